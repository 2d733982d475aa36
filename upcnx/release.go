package upcnx

import "github.com/pdusm/pdusm/session"

// release ends the session, and answers whatever is outstanding.
func (s *step) release(reason Reason) {
	if s.released {
		return
	}
	s.failRequest(404, session.SMContextNotFound)
	for len(s.signals.queue) > 0 {
		fate := Failed
		if s.signals.token != 0 {
			fate = Unconfirmed
		}
		s.finishSignal(fate, 0)
	}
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
