package upcnx

import "github.com/pdusm/pdusm/session"

// This file follows the UE to another AMF (TS 29.502 5.2.2.3.6), and repeats the transfers that were waiting for
// an AMF to speak (TS 23.502 4.2.3.3 steps 3a and 3b). Any Update SM Context request can do either.

// amfChange is a request that only says who serves the UE. Its reply comes before a repeated transfer.
func (s *step) amfChange(ev *AMFChange) error {
	newAMF := s.isNewAMF(ev.Serving.AMF)
	if ok, err := s.receive("AMFChange", &ev.Request, nil); !ok {
		return err
	}
	if newAMF && s.serviceRequest.awaitsAN() && s.serviceRequest.hasData() {
		// The AN's answer would go to the old AMF, so the SMF would never learn the tunnel.
		s.deactivateAN(session.NGAPReleaseByCore)
		s.restartSetup()
	}
	s.emit(Reply{Ref: ev.Ref, Status: 204})
	return nil
}

func (c *Conn) isNewAMF(amf session.NFID) bool { return !amf.IsZero() && amf != c.serving.AMF }

// updateServing takes the parts of Serving that a request names.
func (s *step) updateServing(news Serving) {
	old := *s.serving
	if old.updated(news) == old {
		return
	}
	next := old.updated(news) // this one goes to the heap, so it is made only once something has changed
	s.serving = &next
	if next.AMF != old.AMF {
		s.emit(Rediscover{Old: old.AMF, New: next.AMF})
		s.startOverAtNewAMF()
	}
}

// startOverAtNewAMF forgets what the old AMF said about the UE, and repeats what was waiting there (step 3a).
// A setup request or a procedure's message that it has passed on is left alone here, since the AN or the UE may
// still answer; amfChange makes an exception. A release command does no harm twice, so that goes again in any case.
func (s *step) startOverAtNewAMF() {
	s.amfBackoff.clear()
	s.unmute()
	s.an.release.interrupt(s.an.release.target)
	if setup := &s.serviceRequest.setup; setup.isWithAMF() || setup.isGuarding() {
		s.restartSetup()
	}
	if transfer := &s.procedures.transfer; transfer.isWithAMF() || transfer.isGuarding() {
		s.restartProcedure()
	}
}

// endGuardTimers repeats what was temporarily rejected, since an AMF has spoken (step 3b). If it has spoken to
// prepare a handover, the repeat then waits for the end of that: see amfProcedureIsOpen.
func (s *step) endGuardTimers() {
	if s.serviceRequest.setup.isGuarding() {
		s.restartSetup()
	}
	if s.procedures.transfer.isGuarding() {
		s.restartProcedure()
	}
}
