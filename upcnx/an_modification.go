package upcnx

import (
	"slices"

	"github.com/pdusm/pdusm/session"
)

// This file has the changes that the AN makes by itself.

// notify is step 1e of TS 23.502 4.3.3.2: the AN has released flows, or cannot meet their bit rates.
func (s *step) notify(ev *Notify) error {
	if ok, err := s.receive("Notify", &ev.Request, nil); !ok {
		return err
	}
	s.emit(Reply{Ref: ev.Ref, Status: 204})
	if s.lifecycle.isReleasing() || s.hasLeft(ev.Access) {
		return nil
	}
	p := &s.procedures
	if m, ok := p.running().(modification); ok && p.an.hasAnswered() {
		// A flow that it has only just accepted is not in the session yet, and now must not get there.
		p.setRefusedFlows(p.refusedFlows|ev.Released&qfis(m.changes.Flows), p.fallbackFlows)
	}
	s.an.forgetFlows(ev.Released) // settleSplit would keep one that the running modification adds anew
	s.flowsLostByAN(ev.Released)
	return nil
}

// flowsLostByAN takes out flows that the AN no longer has. Without the default flow it can serve nothing.
func (s *step) flowsLostByAN(flows session.QFISet) {
	if flows.Has(s.ctx.defaultFlow().QFI) {
		s.deactivateAN(session.NGAPReleaseByCore)
	}
	s.releaseFlows(flows)
}

// releaseFlows takes flows out of the session and hands them to the host. The default flow stays.
func (s *step) releaseFlows(flows session.QFISet) {
	gone := flows & qfis(s.ctx.Flows[1:])
	if gone == 0 {
		return
	}
	s.sessionChanges(qosItems{flows: gone})
	kept := slices.DeleteFunc(slices.Clone(s.ctx.Flows), func(f session.Flow) bool { return gone.Has(f.QFI) })
	s.editContext().Flows = kept
	s.emit(ReleaseFlows{Flows: gone})
}

// modifyIndication is steps 1 and 2 of TS 23.502 4.14.1: the AN has new ends for some flows, or for all (TS 29.502 5.2.2.3.7).
// settleN4 does steps 3 to 6, and the confirm waits for that.
func (s *step) modifyIndication(ev *ModifyIndication) error {
	if ok, err := s.receive("ModifyIndication", &ev.Request, s.cfg.checkEnds(ev.Tunnel, ev.Split)); !ok {
		return err
	}
	canSwitch := s.an.hasTunnel() && !s.hasLeft(ev.Access)
	movesNamedFlows := s.cfg.DualConnectivity && (ev.Flows != 0 || ev.Split != nil)
	next, confirm := ends{tunnel: ev.Tunnel}, confirmation{} // otherwise all flows move
	if canSwitch && movesNamedFlows {
		named, known := ev.namedFlows()&^noFlow, s.flowsAtAN()
		confirm = confirmation{switched: named & known, unknown: named &^ known, split: cloneSplit(ev.Split)}
		next, canSwitch = s.endsAfterIndication(ev)
		canSwitch = canSwitch && confirm.switched != 0
	}
	if !canSwitch {
		s.emit(withN2Failure(Reply{Ref: ev.Ref, Status: 403, Cause: session.N2SMError}, session.N2ModifyIndicationFailure))
		return nil
	}
	s.replyAfterUPF(&ev.Request, pendingModifyIndication)
	s.pending.setConfirmation(confirm)
	s.an.setEnds(next)
	return nil
}
