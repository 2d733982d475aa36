package upcnx

import "github.com/pdusm/pdusm/session"

// This file is the Xn based handover, TS 23.502 4.9.1.2.2 (TS 29.502 5.2.2.3.3). The UE is at the target already
// when the SMF hears of it.

// pathSwitch is step 2. settleN4 then points the UPF at the target, with an end marker (steps 3 to 5),
// and settlePending sends the acknowledge (step 6).
func (s *step) pathSwitch(ev *PathSwitch) error {
	if ok, err := s.receive("PathSwitch", &ev.Request, s.cfg.checkEnds(ev.Tunnel, ev.Split)); !ok {
		return err
	}
	if s.hasLeft(session.Access3GPP) || s.staysOnNon3GPP() {
		s.emit(withN2Failure(Reply{Ref: ev.Ref, Status: 403, Cause: session.N2SMError}, session.N2PathSwitchFailure))
		return nil
	}
	s.replyAfterUPF(&ev.Request, pendingPathSwitch)
	if s.cfg.DualConnectivity {
		s.pending.setConfirmation(confirmation{split: cloneSplit(ev.Split)})
	}
	s.requirePresence(ev.Presence)
	s.an.handover.end()

	var refusedFlows session.QFISet
	if ev.Flows != 0 {
		refusedFlows = ^ev.Flows // the target lists only those that it has accepted
	}
	s.acceptTunnel(s.cfg.wholeSession(ev.Tunnel, ev.Split), refusedFlows)
	s.checkANFlows(ev.Flows, refusedFlows)
	return nil
}

// pathSwitchFailure is step 2 for a session that the target has refused.
func (s *step) pathSwitchFailure(ev *PathSwitchFailure) error {
	if ok, err := s.receive("PathSwitchFailure", &ev.Request, ev.Cause.Validate()); !ok {
		return err
	}
	s.emit(Reply{Ref: ev.Ref, Status: 204})
	s.refusedByXnTarget(s.ctx.failsSecurity(ev.Cause))
	return nil
}
