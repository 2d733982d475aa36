package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the N2 based handover, TS 23.502 4.9.1.3 (TS 29.502 5.2.2.3.4). The SMF sends no transfer until
// it ends, or until its next step is overdue (Config.AnswerWait): see amfProcedureIsOpen.
//
// A change of UPF (steps 5 and 6) is the host's. data_forwarding.go has steps 11d and 11e.

// handoverRequired is steps 4 and 7 of the preparation, 4.9.1.3.2.
func (s *step) handoverRequired(ev *HandoverRequired) error {
	if ok, err := s.receive("HandoverRequired", &ev.Request, nil); !ok {
		return err
	}
	// Step 7, for a session that is not accepted (TS 29.502 5.2.2.3.4.2 step 2b).
	if barred := s.barred(); barred != 0 || s.lifecycle.isReleasing() || s.hasLeft(session.Access3GPP) {
		r := preparationFailure(ev.Ref, session.NGAPReleaseByCore)
		r.Cause = cmp.Or(barred, r.Cause)
		s.emit(r)
		return nil
	}

	// Step 7. Only a session with a user plane is set up at the target.
	r := Reply{Ref: ev.Ref, Status: 200, Handover: session.HoPreparing}
	if s.usesAN() {
		r.N2, r.Context, r.Path = session.N2SetupRequest, s.ctx, s.cfg.forwardingPath(ev.DirectForwarding)
	} else {
		// What is on its way to the source goes again once the handover has ended (4.9.1.3.1).
		s.serviceRequest.setup.end()
		s.an.release.interrupt(unnamedAccess)
	}
	s.ueIsConnected()
	s.an.handover.prepare(ev.DirectForwarding && s.cfg.DataForwarding, s.answerDeadline())
	s.emit(r)
	return nil
}

// handoverAcknowledge is steps 11a and 11f. The downlink stays with the source for now.
func (s *step) handoverAcknowledge(ev *HandoverAcknowledge) error {
	invalid := check.First(s.cfg.checkEnds(ev.Tunnel, ev.Split), s.cfg.checkForwarding(ev.Forwarding))
	if ok, err := s.receive("HandoverAcknowledge", &ev.Request, invalid); !ok {
		return err
	}
	if !s.ctx.Security.MetBy(ev.Security) {
		s.emit(preparationFailure(ev.Ref, session.NGAPReleaseByCore))
		s.refusedByN2Target(true)
		return nil
	}
	s.an.handover.acknowledge(s.cfg.wholeSession(ev.Tunnel, ev.Split), ev.Failed, s.answerDeadline())
	s.answerWaitingAcknowledge() // an earlier one, which this overtakes
	switch {
	case s.cfg.DataForwarding && s.an.handover.hasDirectPath: // a snapshot may have the path from another Config
		s.emit(handoverCommand(ev.Ref, ev.Forwarding.Clone()))
	case s.cfg.IndirectForwarding > 0 && len(ev.Forwarding.Downlinks()) > 0 && !s.lifecycle.isReleasing():
		s.forwardIndirectly(ev.Ref, ev.Forwarding)
	default:
		s.forwarding.abandonCurrent() // that of an earlier acknowledge
		s.emit(handoverCommand(ev.Ref, nil))
	}
	return nil
}

// handoverCommand is the reply of step 11f.
func handoverCommand(ref session.Ref, to *session.Forwarding) Reply {
	return Reply{Ref: ref, Status: 200, Handover: session.HoPrepared, N2: session.N2HandoverCommand, Forwarding: to}
}

// handoverFailure is step 11a for a session that the target has refused.
func (s *step) handoverFailure(ev *HandoverFailure) error {
	if ok, err := s.receive("HandoverFailure", &ev.Request, ev.Cause.Validate()); !ok {
		return err
	}
	s.emit(preparationFailure(ev.Ref, ev.Cause))
	s.refusedByN2Target(s.ctx.failsSecurity(ev.Cause))
	return nil
}

// preparationFailure is the reply of TS 29.502 5.2.2.3.4.2 step 4b.
func preparationFailure(ref session.Ref, cause session.NGAPCause) Reply {
	return Reply{Ref: ref, Status: 403, Cause: session.HandoverAllocationFailure,
		N2: session.N2HandoverPreparationFailure, NGAPCause: cmp.Or(cause, session.NGAPUnspecified)}
}

// handoverComplete is step 7 of the execution, 4.9.1.3.3. settleN4 then points the UPF at the target, with an end
// marker (step 10). A repeated one finds no handover, and changes nothing.
func (s *step) handoverComplete(ev *HandoverComplete) error {
	if ok, err := s.receive("HandoverComplete", &ev.Request, nil); !ok {
		return err
	}
	s.replyAfterUPF(&ev.Request, pendingHandoverComplete)
	s.requirePresence(ev.Presence)
	handover := s.an.handover
	s.an.handover.end()
	outdated := s.an.handover.takeOutdated()

	switch {
	case s.hasLeft(session.Access3GPP): // the session has moved to non-3GPP access, but the target has set it up
		s.an.needReleaseOn(session.Access3GPP)
	case handover.state == handoverRefused && !s.an.release.command.isUnderWay() && !s.lifecycle.isReleasing():
		s.an.released(unnamedAccess) // the source lets go of the whole UE
	case ev.TooLate, handover.state == handoverPreparing:
		s.ueMovedWithoutSession()
	case handover.state == handoverPrepared:
		s.forwarding.completeHandover()
		s.acceptTunnel(handover.ends, handover.refusedFlows)
		s.resyncAN(outdated, outdated.flows)
	}
	return nil
}

// replyToHandoverComplete is step 11.
func (s *step) replyToHandoverComplete() {
	r := Reply{Status: 200, Handover: session.HoCompleted}
	if !s.an.hasTunnel() {
		r.State, r.Cause = session.Deactivated, s.pending.cause
	}
	s.replyToPending(r)
}

// handoverCancel is 4.9.1.4. The downlink is still with the source, unless the target has refused the session. The
// source's release command then goes now. settleForwarding removes any forwarding tunnels.
func (s *step) handoverCancel(ev *HandoverCancel) error {
	if ok, err := s.receive("HandoverCancel", &ev.Request, nil); !ok {
		return err
	}
	s.an.handover.end()
	s.emit(Reply{Ref: ev.Ref, Status: 200, Handover: session.HoCancelled})
	return nil
}
