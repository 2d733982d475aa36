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

// modifyIndication says that the AN has a new end of the tunnel (TS 29.502 5.2.2.3.7). The confirm waits until the
// UPF uses it.
func (s *step) modifyIndication(ev *ModifyIndication) error {
	if ok, err := s.receive("ModifyIndication", &ev.Request, ev.Tunnel.Validate()); !ok {
		return err
	}
	if !s.an.hasTunnel() || s.hasLeft(ev.Access) {
		s.emit(withN2Failure(Reply{Ref: ev.Ref, Status: 403, Cause: session.N2SMError}, session.N2ModifyIndicationFailure))
		return nil
	}
	s.replyAfterUPF(&ev.Request, pendingModifyIndication)
	s.an.setTunnel(ev.Tunnel)
	return nil
}
