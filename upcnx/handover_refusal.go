package upcnx

import "github.com/pdusm/pdusm/session"

// This file has what follows when an Xn or an N2 handover leaves the session behind.

// refusedByXnTarget follows a path switch without this session. The UE has moved already.
func (s *step) refusedByXnTarget(forSecurity bool) {
	s.an.handover.end()
	if s.hasLeft(session.Access3GPP) {
		return // the session is on non-3GPP access by now, and the handover is nothing to it
	}
	s.ueMovedWithoutSession()
	s.releaseIfUnprotected(forSecurity)
}

// refusedByN2Target is step 11a of TS 23.502 4.9.1.3.2. The connection is deactivated, and the source is told so unless the UE
// leaves it. The AMF need not say whether it does, so the command goes when the next step of the handover is overdue.
func (s *step) refusedByN2Target(forSecurity bool) {
	s.an.handover.end()
	if s.hasLeft(session.Access3GPP) {
		return
	}
	if s.usesAN() {
		s.deactivateAN(session.NGAPReleaseByCore)
		s.an.handover.refuse(s.answerDeadline())
	}
	s.releaseIfUnprotected(forSecurity)
}

// releaseIfUnprotected releases a session that the target has refused because of a protection which it requires.
func (s *step) releaseIfUnprotected(isUnprotected bool) {
	if isUnprotected && !s.lifecycle.isReleasing() {
		s.decideToRelease(SecurityNotMet)
	}
}

// releaseWaitsForHandover reports whether the source's command is held back. That ends as soon as anything waits for it.
func (c *Conn) releaseWaitsForHandover() bool {
	return c.an.handover.state == handoverRefused && !c.wantsToWakeUE() && !c.lifecycle.isReleasing() && c.moveTarget() == 0
}

// ueMovedWithoutSession deactivates a session that was not handed over. The source lets go of the whole UE, so
// there is no release command (TS 23.502 4.3.7 step 1).
func (s *step) ueMovedWithoutSession() {
	s.stopUsingTunnel()
	if s.serviceRequest.awaitsAN() {
		s.restartSetup() // the request went to the source
	}
}
