package upcnx

import "github.com/pdusm/pdusm/session"

// amfChange is TS 29.502 5.2.2.3.6. Its reply has no content, and comes before a repeated transfer.
func (s *step) amfChange(ev *AMFChange) error {
	newAMF := s.isNewAMF(ev.Serving.AMF)
	if ok, err := s.receive("AMFChange", &ev.Request, nil); !ok {
		return err
	}
	if newAMF && s.attempt.phase == settingUp && s.data.pending {
		s.deactivateAN(session.NGAPReleaseByCore) // the AN's answer would go to the old AMF
		s.restart()
	}
	s.emit(Reply{Ref: ev.Ref, Status: 204})
	return nil
}

func (c *Conn) isNewAMF(amf session.NFID) bool { return !amf.IsZero() && amf != c.serving.AMF }

func (s *step) updateServing(news Serving) {
	old := *s.serving
	if old.updated(news) == old {
		return
	}
	next := old.updated(news)
	s.serving = &next
	if next.AMF != old.AMF {
		s.emit(Rediscover{Old: old.AMF, New: next.AMF})
		s.startOverAtNewAMF()
	}
}

// startOverAtNewAMF repeats what was waiting at the old AMF (TS 23.502 4.2.3.3 step 3a), and forgets
// what that AMF said about the UE.
func (s *step) startOverAtNewAMF() {
	s.block = block{}
	s.lift()
	s.command.end()
	if phase := s.attempt.phase; phase.activates() && phase != settingUp {
		s.restart()
	}
	if phase := s.signals.phase; phase != quiet && phase != settingUp {
		s.restartSignal()
	}
}

// endGuards repeats what was rejected for the time being, since an AMF has spoken (TS 23.502 4.2.3.3
// step 3b).
func (s *step) endGuards() {
	if s.attempt.phase == guarding {
		s.restart()
	}
	if s.signals.phase == guarding {
		s.restartSignal()
	}
}
