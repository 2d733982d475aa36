package upcnx

import "github.com/pdusm/pdusm/session"

// This file ends a session without the release procedure, or after it.

// endSession ends the session at once, and answers whatever is outstanding. It tells no peer.
func (s *step) endSession(reason Reason) {
	if s.lifecycle.isReleased() {
		return
	}
	s.failPending(404, session.SMContextNotFound)
	s.dropForwarding()
	s.abandonProcedures(0)
	if reason == ReleaseDone && s.ctx.MultiAccess {
		s.lifecycle.become(legReleased)
	} else {
		s.lifecycle.become(released)
	}
	// Every other part comes to rest.
	s.Conn = Conn{cfg: s.cfg, ctx: s.ctx, serving: s.serving, lifecycle: s.lifecycle, state: s.state, lastToken: s.lastToken}
	s.emit(Released{Reason: reason})
}

// endForgottenSession ends a session that the AMF does not know, or has with another SMF (TS 29.518 5.2.2.3.1.2).
func (s *step) endForgottenSession(cause session.TransferCause) {
	if cause == session.InvalidSMContext {
		s.endSession(DisownedByAMF)
	} else {
		s.endSession(UnknownToAMF)
	}
}

// sessionDeleted releases a session that the UPF has deleted by itself (TS 29.244 5.18.2).
func (s *step) sessionDeleted(ev SessionDeleted) error {
	s.deletion.end() // no request may follow, since the SEID may soon be another session's
	if s.acknowledge(ev.Report) {
		s.decideToRelease(LostByUPF)
	}
	return nil
}
