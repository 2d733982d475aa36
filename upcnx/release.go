package upcnx

import (
	"github.com/pdusm/pdusm/session"
)

// releaseSession is steps 2 and 3 of TS 23.502 4.3.4.2.
func (s *step) releaseSession(ev *ReleaseSession) error {
	if _, err := s.carry("ReleaseSession", ev.Request); err != nil {
		return err
	}
	if ev.ANReleased && s.carrier != nil {
		s.carrier.Status, s.carrier.State = 200, session.Deactivated // TS 29.502 5.2.2.3.2.3
	}
	if s.ending() {
		if ev.ANReleased {
			s.releasedByAN()
		}
		s.emit(ProcedureResult{Ref: ev.Message})
		return nil
	}
	if ev.Request != nil {
		s.signOfLife()
	}
	other := s.access().Other()
	moving := s.signals.running(move) && s.signals.queue[0].access == other
	s.dropErrands(0)
	s.deactivateAN(session.NGAPNormalRelease)
	if s.request.kind != noRequest {
		s.answer()
	}
	s.emit(DeleteSession{})
	s.start(errand{kind: sessionRelease, Signal: Signal{Ref: ev.Message, SkipIfIdle: ev.SkipIfIdle}})
	if moving && s.stale != 0 {
		s.vacate(s.access()) // by name, since the AMF may have the session on the other by now
		s.stale = 0
	}
	if moving {
		s.vacate(other)
	}
	s.closing, s.stale = true, keepIf(!ev.ANReleased, s.stale)
	s.upf, s.attempt, s.command, s.data = upf{}, attempt{}, n2Release{}, data{}
	return nil
}

func keepIf(cond bool, cause session.NGAPCause) session.NGAPCause {
	if cond {
		return cause
	}
	return 0
}

// releaseComplete is step 10a.
func (s *step) releaseComplete(ev *ReleaseComplete) error {
	if ok, err := s.accept("ReleaseComplete", &ev.Request, nil); !ok {
		return err
	}
	s.emit(Reply{Ref: ev.Ref, Status: 204})
	if g := &s.signals; g.running(sessionRelease) {
		g.ue.done, g.ue.sent = true, max(g.ue.sent, 1)
		s.takeOverCommand()
	}
	s.takeNews(&ev.Request)
	return nil
}

// closed is step 11.
func (s *step) closed() {
	told := s.signals.ue.sent > 0
	e := s.signals.pop()
	if s.request.kind != noRequest {
		s.answer()
	}
	if s.carrier != nil {
		s.replyCarrier()
	}
	s.emit(ProcedureResult{Ref: e.Ref, Done: told || e.Ref == 0})
	s.emit(StatusNotify{})
	s.release(ReleaseDone)
	s.closing = s.ctx.MultiAccess
}

// release ends the session, and answers whatever is outstanding.
func (s *step) release(reason Reason) {
	if s.released {
		return
	}
	s.failRequest(404, session.SMContextNotFound)
	s.dropErrands(0)
	*s.Conn = Conn{cfg: s.cfg, ctx: s.ctx, serving: s.serving, tokens: s.tokens, state: s.state, released: true}
	s.emit(Released{reason})
}

// forgotten ends a session that the AMF does not know, or has with another SMF (TS 29.518 5.2.2.3.1.2).
func (s *step) forgotten(cause session.TransferCause) {
	if cause == session.InvalidSMContext {
		s.release(DisownedByAMF)
	} else {
		s.release(UnknownToAMF)
	}
}

// releaseForSecurity ends a session whose required protection the AN cannot give (TS 23.502 4.2.3.2
// step 15). The waiting request is the one that said so.
func (s *step) releaseForSecurity() {
	s.an = tunnel{}
	s.request.cause = session.ReleasedForUPSecurity
	s.answer()
	s.release(SecurityNotMet)
}
