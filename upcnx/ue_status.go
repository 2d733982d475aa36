package upcnx

import "github.com/pdusm/pdusm/session"

// This file takes the UE's 5GSM STATUS, TS 24.501 6.5.3.

func (s *step) ueStatus(ev *UEStatus) error {
	if ok, err := s.admit("UEStatus", &ev.Request, nil); !ok {
		return err
	}
	s.emit(Reply{Ref: ev.Ref, Status: 204})

	m, isMoving := s.awaitingAN().(move)
	isAboutAccept := ev.PTI != 0 && (ev.PTI == s.lifecycle.acceptPTI || isMoving && ev.PTI == m.pti)
	lacksSession := ev.Cause == session.SMInvalidSessionID || ev.Cause == session.SMPTIMismatch && isAboutAccept
	if !lacksSession && s.abortsProcedure(ev) {
		s.abortForUE()
	}
	// The news comes after the abort, as in modificationComplete, and before the end of the session.
	s.takeNews(&ev.Request)
	s.ueIsConnected()
	s.ueHasSpoken = true

	switch {
	case !lacksSession:
	case s.lifecycle.isReleasing():
		s.releaseWithoutUE()
	default:
		s.decideToRelease(UnknownToUE)
	}
	return nil
}

// abortsProcedure reports whether a status is about the procedure that runs, if one does.
func (c *Conn) abortsProcedure(ev *UEStatus) bool {
	switch ev.Cause {
	case session.SMInvalidMandatoryInfo, session.SMUnknownMessageType:
		return true
	case session.SMPTIMismatch, session.SMInvalidPTI:
		return !c.procedures.isEmpty() && c.describeFirst().pti == ev.PTI
	}
	return false
}

// abortForUE ends the procedure whose message the UE has not acted on. One that has sent it nothing yet goes on.
func (s *step) abortForUE() {
	switch p := s.awaitingUE().(type) {
	case modification:
		s.procedures.ue.reject()
		s.failModification(p)
	case sessionRelease:
		s.releaseWithoutUE()
	default:
		if m, ok := s.awaitingAN().(move); ok {
			s.failMove(m, true) // the accept has come with resources on the target access
		}
	}
}
