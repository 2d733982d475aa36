package upcnx

import "github.com/pdusm/pdusm/session"

// This file has what follows when an Xn or an N2 handover leaves the session behind.

// refusedByTarget ends a handover whose target will not take the session. The session is released if that is
// because of a protection which it requires, and otherwise deactivated.
func (s *step) refusedByTarget(forSecurity bool) {
	s.an.handover.end()
	switch {
	case s.hasLeft(session.Access3GPP):
		// The session is on non-3GPP access by now, and the handover is nothing to it.
	case forSecurity && !s.lifecycle.isReleasing():
		s.endSession(SecurityNotMet)
	default:
		s.ueMovedWithoutSession()
	}
}

// ueMovedWithoutSession deactivates a session that was not handed over. The source lets go of the whole UE, so
// there is no release command (TS 23.502 4.3.7 step 1).
func (s *step) ueMovedWithoutSession() {
	s.stopUsingTunnel()
	if s.serviceRequest.awaitsAN() {
		s.restartSetup() // the request went to the source
	}
}
