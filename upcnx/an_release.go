package upcnx

import "github.com/pdusm/pdusm/session"

// This file is the AN Release, TS 23.502 4.2.6 (TS 29.502 5.2.2.3.2.3). The AN has let go of the UE or of this
// session by itself, so it normally needs no release command.

// deactivate is step 5. Once the tunnel is out of use, settleN4 does step 6a, and settlePending step 7.
func (s *step) deactivate(ev *Deactivate) error {
	if ok, err := s.receive("Deactivate", &ev.Request, ev.Cause.Validate()); !ok {
		return err
	}
	if s.deactivatedOnOtherAccess(ev) {
		s.emit(Reply{Ref: ev.Ref, Status: 200, State: session.Deactivated})
		return nil
	}
	s.replyAfterUPF(&ev.Request, pendingDeactivation)

	if s.lifecycle.isReleasing() && s.an.isReleaseDue(unnamedAccess) {
		s.procedureLosesAN() // the session's release has no tunnel to drop, but its command may have gone to this AN
	}
	if s.an.hasTunnel() && !ev.Unsure && !keepsGBRFlows(ev.Cause) && !s.cfg.KeepGBRFlows {
		s.releaseFlows(s.ctx.gbrFlows()) // step 6a
	}
	s.stopUsingTunnel() // a modification that was waiting for this AN goes again, to the UE alone
	s.an.handover.end()
	if s.serviceRequest.setup.isUnderWay() {
		s.restartSetup() // the setup request, even a stored one, may have gone to the connection that has ended
	}

	if ev.Unsure {
		s.anHasNotAnswered(unnamedAccess)
		return nil
	}
	s.an.released(unnamedAccess)
	s.an.nameAccess(0)
	s.lastCM = CMIdle
	return nil
}

// releaseIntermediateUPF is an option of step 6a, for a connection that has just gone down.
func (s *step) releaseIntermediateUPF() {
	if s.ctx.N9 == OwnUPF && s.cfg.ReleaseIntermediateUPF && !s.lifecycle.isEnding() {
		s.editContext().N9 = NoN9
		s.emit(ReleaseIntermediateUPF{})
	}
}
