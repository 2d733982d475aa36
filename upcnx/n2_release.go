package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/session"
)

// This file releases an AN's resources: steps 5 to 9 of TS 23.502 4.3.7, which are also steps 3 to 7 of 4.3.4.2
// and step 3 of 4.9.2. Whatever has made a release due, its command is sent and repeated here. Only a command
// that goes beside a PDU Session Release Command is sent by session_release.go, until the UE has answered.
//
// A release becomes due by deactivateAN, needRelease, needReleaseOn or leave: after a deactivation by the SMF, a
// setup whose outcome is unknown or whose tunnel cannot be used, a move, and in the session's release.

// settleN2Release is step 5: it sends the command that is due, as soon as nothing is in its way.
func (s *step) settleN2Release() {
	if s.usesAN() {
		// If the session has come back to an access that it had left, the resources there are its own again. This ends
		// only a release by name. One for unnamedAccess stays due until the AN has answered the setup request.
		s.an.returnTo(s.access())
	}
	if !s.an.isAnyReleaseDue() || s.an.release.command.isUnderWay() || s.amfProcedureIsOpen() {
		return
	}
	target, ok := s.nextReleaseTarget()
	if !ok {
		return
	}

	t := Transfer{Context: s.ctx, N2: session.N2ReleaseCommand, Cause: session.NGAPReleaseByCore, Target: target}
	if target == unnamedAccess {
		t.Cause = s.an.releaseCause
		if _, moving := s.procedures.running().(move); moving {
			t.Target = s.access() // the AMF may have the session on the other access by now
		}
	}
	s.an.release.aim(target)
	command := &s.an.release.command
	if s.trigger != nil && s.lifecycle.isReleasing() && target == unnamedAccess { // 4.3.4.2 steps 3a and 3d
		s.sendInTriggerReply(&t)
		command.sendWithoutTransfer(s.answerDeadline())
		return
	}
	t.Token = s.newToken()
	command.send(t.Token, s.answerDeadline())
	s.emit(t)
}

// nextReleaseTarget picks the release whose command can go now.
//
// The session's own access goes first, since a setup request waits for it. But the UPF must have stopped forwarding
// there (step 4), or its packets would meet an AN that no longer knows the tunnel.
func (s *step) nextReleaseTarget() (target session.Access, ok bool) {
	upfHasStopped := !s.n4.mayForward()

	// The usual case.
	if s.an.isReleaseDue(unnamedAccess) {
		settingUp := s.serviceRequest.setup.isUnderWay() // the AN's answer will show what it holds
		goesWithN1 := s.lifecycle.isReleasing() && s.needsUE()
		return unnamedAccess, upfHasStopped && !settingUp && !goesWithN1 && !s.releaseWaitsForHandover()
	}

	// Around a move the command names its access.
	own, other := s.access(), s.access().Other()
	if s.an.isReleaseDue(own) && upfHasStopped && !s.isMovingAwayFrom(own) {
		return own, true
	}
	if s.an.isReleaseDue(other) && !s.isMovingAwayFrom(other) {
		return other, true
	}
	return 0, false
}

// isMovingAwayFrom reports whether it is the turn of a move to the other access. This one is then released after
// the move, as its step 3.
func (c *Conn) isMovingAwayFrom(access session.Access) bool { return c.moveTarget() == access.Other() }

// releaseCommandAnswered takes the AMF's answer to the command, or its failure notification.
func (s *step) releaseCommandAnswered(a *amfAnswer) {
	r := &s.an.release
	// A command that names its access follows a move, whose setup response may still be on its way and bring the very tunnel
	// that the command takes away. So once it is passed on, only the AN's response accounts for it.
	if a.Status != 0 && (r.target == unnamedAccess || a.release != awaitPeer) {
		r.reachedAMF()
	}
	switch {
	case a.release == forgetSession:
		s.endForgottenSession(a.Cause)
	case r.target == unnamedAccess && !s.an.isReleaseDue(r.target): // the AN has responded meanwhile
		s.an.released(r.target)
	case a.release == awaitPeer: // step 6
		r.command.await(passedOn, s.answerDeadline())
	case a.release == retry: // by default after 2, 4, 8 and 16 s, and then after 32 s each time
		r.command.pause(s.now.Add(cmp.Or(a.RetryAfter, s.cfg.growingPause(r.command.retries+1))))
	case a.release == nothingToRelease: // the AMF has no way to an AN, so no AN has the UE
		s.an.released(r.target)
		if a.Cause != session.UEInCMIdle { // an idle UE can be paged at once
			s.amfBackoff.pause(s.now, a.RetryAfter)
		}
	}
}

// endedCommandAnswered takes the AMF's answer to a command for the other access that counts as done already.
func (s *step) endedCommandAnswered(a *amfAnswer) {
	s.an.release.forgetEarlyEnd()
	if a.release == retry && s.moveTarget() == 0 && s.an.release.countSetback() {
		s.an.needReleaseOn(s.access().Other())
	}
}

// releaseResponse is step 9.
func (s *step) releaseResponse(ev *ReleaseResponse) error {
	if ok, err := s.receive("ReleaseResponse", &ev.Request, nil); !ok {
		return err
	}
	if ev.Access == 0 && s.procedures.delegated && s.an.hasTunnel() && s.an.release.mayHaveHit(s.access()) {
		// It may be from either access. The tunnel cannot be trusted, and its AN cannot be assumed to have let go of it.
		s.replyAfterUPF(&ev.Request, pendingDeactivation)
		s.deactivateAN(session.NGAPReleaseByCore)
		s.an.release.reachedAN(s.access())
		return nil
	}
	if s.releasedOnOtherAccess(ev.Access) || s.hasLeft(ev.Access) {
		s.emit(Reply{Ref: ev.Ref, Status: 204})
		return nil
	}
	if s.an.hasTunnel() && !s.an.release.mayHaveHit(s.access()) {
		// Any command was sent once and passed on before this tunnel was asked for. So none can have hit the tunnel,
		// and the response is a late one, or only carries usage data (TS 29.502 5.2.2.3.2.3).
		s.emit(Reply{Ref: ev.Ref, Status: 200, State: s.upCnxState()})
		return nil
	}

	s.replyAfterUPF(&ev.Request, pendingDeactivation)
	s.stopUsingTunnel() // a slow command has hit a later tunnel than the one that it was meant for
	if s.an.release.awaitsAMF() && s.wantsToWakeUE() {
		// This may be the response to an earlier command. The setup request waits for the AMF's answer to the last
		// one, since it could overtake that command and lose its tunnel to it.
		s.an.clearDue(unnamedAccess)
		return nil
	}
	s.an.release.reachedAN(unnamedAccess)
	s.an.release.reachedAN(s.access())
	s.an.released(unnamedAccess)
	return nil
}

// minCommandRetries is how often at least a command is repeated that no AMF takes. A procedure of the AMF, or its
// restart, can take minutes, and the AN still holds the resources afterwards.
const minCommandRetries = 20

// releaseCommandExpired has the command repeated when the AMF or the AN is silent, or a pause is over.
//
// In the end the release is given up, and counts as done. That is safe: an AN that still holds the resources
// refuses the next setup as a duplicate, which makes the release due again.
func (s *step) releaseCommandExpired() {
	r := &s.an.release
	limit := s.cfg.retries() // for a command that the AN has got and ignored
	if r.command.state != passedOn {
		limit = max(limit, minCommandRetries)
	}
	if s.an.isReleaseDue(r.target) && r.command.countRetry(limit) { // both kinds of repeat go into the one count
		r.command.endForRepeat()
	} else {
		s.an.released(r.target)
	}
}

// anHasNotAnswered takes the AMF's word that an AN has not answered it, and so may hold resources. A command that was
// passed on has not done its work, and may have gone to an AN that the UE has left, so it goes again without waiting for
// its timer. The AMF may say the same of each command, so these repeats have a limit of their own.
func (s *step) anHasNotAnswered(target session.Access) {
	if !s.an.release.countSetback() {
		return
	}
	if target == unnamedAccess {
		s.an.needRelease(session.NGAPReleaseByCore)
	} else {
		s.an.needReleaseOn(target)
	}
	if s.an.release.command.state == passedOn {
		s.an.release.interrupt(target)
	}
}
