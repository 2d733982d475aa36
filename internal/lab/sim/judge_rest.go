package sim

import (
	"cmp"
	"fmt"

	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file checks that the nodes of a quiet network agree.

// agreement returns the first way in which they do not.
func (j *judge) agreement() error {
	if err := j.checkAllPaid(); err != nil {
		return err
	}
	for _, a := range bothAccesses {
		if active, tells := j.w.AMF.node.active(a); tells && active != j.w.AN.held(a) {
			return breach("TS 23.502 4.2.6", "on %v the AN holds the sessions %v, but the AMF records %v", a, j.w.AN.held(a), active)
		}
	}
	for i := range j.sessions {
		b := &j.sessions[i]
		for _, leg := range b.legs() {
			if err := j.checkLegAtRest(b, leg); err != nil {
				return fmt.Errorf("%s: %w", legLabel(b.ID, leg), err)
			}
		}
	}
	return nil
}

func (j *judge) checkLegAtRest(b *book, leg session.Access) error {
	switch {
	case b.isReleased:
		return nil
	case b.deleted:
		return breach("TS 23.502 4.3.4.2 step 11", "the SMF has deleted it at the UPF, and never tells the AMF")
	case !j.w.UE.Established(b.ID):
		return breach("TS 24.501 5.6.1.4.1", "the UE has never had its accept, and the network keeps it")
	}
	held := j.heldTunnel(b.ID, leg)
	if leg == 0 && !j.w.AN.tunnel(b.ID, held.access().Other()).isZero() {
		return breach("TS 23.502 4.9.2", "the ANs of both accesses hold it")
	}
	for _, err := range []error{
		j.checkRulesAtRest(b, leg, held), j.checkNoForwardingLeft(b), j.checkSMFAtRest(b, leg, held), j.checkAlwaysOn(b, leg, held),
		j.w.SMF.node.auditAtRest(b.ID, leg),
	} {
		if err != nil && j.w.demands(err) {
			return err
		}
	}
	return nil
}

// heldTunnel returns the tunnel that an AN holds for a leg, if one does.
func (j *judge) heldTunnel(id session.ID, leg session.Access) tunnel {
	if leg != 0 {
		return j.w.AN.tunnel(id, leg)
	}
	return cmp.Or(j.w.AN.tunnel(id, session.Access3GPP), j.w.AN.tunnel(id, session.AccessNon3GPP))
}

// flowsInUse returns the flows that the UPF must have rules for: those of the AN, or else those that will come back.
func (j *judge) flowsInUse(s *sessionInfo, leg session.Access) session.QFISet {
	flows := j.book(s.ID).lasting
	if held := j.heldTunnel(s.ID, leg); !held.isZero() {
		flows |= j.w.AN.flows(s.ID, held.access())
	}
	return flows
}

func (j *judge) checkRulesAtRest(b *book, leg session.Access, held tunnel) error {
	upf, profile := &j.w.UPF, j.w.cfg.SMF.N3Profile
	var unusual error
	for qfi := range j.flowsInUse(b.sessionInfo, leg).All() {
		route := upf.route(b.ID, qfi, leg)
		switch treatment := treatmentOf(route.Action); {
		case treatment == upcnx.Forward && !j.takesFlow(b, leg, held, qfi, route):
			return breach("TS 23.502 4.2.6 step 6a", "the UPF forwards QFI %v to %s, but the AN holds %v", qfi, orNone(route.Tunnel),
				j.w.AN.session(b.ID).on(held.access()).of(qfi))
		case treatment != upcnx.Forward && !held.isZero():
			return breach("TS 23.502 4.2.3.2 step 18a", "the AN holds %v, but for QFI %v the UPF does %s", held, qfi, treatmentText(route))
		case held.isZero() && !followsProfile(route, profile):
			unusual = cmp.Or(unusual,
				breach(Choice, "it has no tunnel, but for QFI %v the UPF does %s instead of %v", qfi, treatmentText(route), profile))
		}
	}
	if buffered, _ := upf.packets(b.ID, leg); buffered > 0 && upf.treatment(b.ID, leg) == upcnx.BufferNotify {
		return cmp.Or(unusual, breach(Choice, "data waits at the UPF, and nobody wakes the UE"))
	}
	return unusual
}

// followsProfile reports whether a flow without a tunnel is treated as the N3 profile says. An SMF that would have the UPF
// notify may have it drop instead, while the UE is out of reach.
func followsProfile(route upfmodel.Route, profile upcnx.Treatment) bool {
	if route.Gap == upfmodel.NoPDR {
		return false
	}
	treatment := treatmentOf(route.Action)
	return treatment == profile || treatment == upcnx.Drop && profile == upcnx.BufferNotify
}

// checkSMFAtRest compares the SMF's view with its peers'. While a leg is down, the UE cannot be set right.
func (j *judge) checkSMFAtRest(b *book, leg session.Access, held tunnel) error {
	w := j.w
	if !w.SMF.has(Inspection) {
		return nil
	}
	v := w.SMF.node.inspect(b.ID, leg)
	switch {
	case v.Released:
		return breach("TS 29.502 5.2.2.5.1", "the SMF has released it, and never tells the AMF")
	case (v.State == upcnx.Activated) == held.isZero():
		return breach("TS 29.502 5.2.2.3.2.1", "the SMF has it %v, but the AN holds %v", v.State, held)
	case held.isZero():
		return nil
	}
	spare := w.SMF.node.spareFlows(b.ID, leg) &^ v.Flows
	atAMF, tells := w.AMF.node.access(b.ID)
	if !tells {
		atAMF = held.access()
	}
	switch atAN, atUE := w.AN.flows(b.ID, held.access()), w.UE.flows(b.ID); {
	case leg == 0 && (v.Access != held.access() || atAMF != held.access() || w.UE.access(b.ID) != held.access()):
		return breach("TS 23.502 4.9.2", "its tunnel is on %v, but the SMF has it on %v, the AMF on %v, and the UE on %v",
			held.access(), v.Access, atAMF, w.UE.access(b.ID))
	case atAN&^spare != v.Flows:
		return breach("TS 23.502 4.3.3.2", "the SMF has the flows %v, but the AN %v", v.Flows, atAN)
	case b.mustAgreeWithUE(leg) && atUE&^spare != v.Flows:
		return breach("TS 23.502 4.3.3.2", "the SMF has the flows %v, but the UE %v", v.Flows, atUE)
	}
	return nil
}

// mustAgreeWithUE reports whether the UE's view of a session is held against this leg.
func (b *book) mustAgreeWithUE(leg session.Access) bool {
	return leg == b.legOn(0) && !b.completes.mayMislead
}

func (j *judge) checkAlwaysOn(b *book, leg session.Access, held tunnel) error {
	if !j.w.SMF.has(AlwaysOnNegotiation) || !b.mustAgreeWithUE(leg) || held.isZero() {
		return nil
	}
	if atSMF, atUE := j.w.SMF.AlwaysOn(b.ID), j.w.UE.AlwaysOn(b.ID); atSMF != atUE {
		return breach("TS 24.501 6.3.2.2", "the SMF has always-on %s, but the UE %s", OnOrOff(atSMF), OnOrOff(atUE))
	}
	return nil
}
