package upcnx

import "github.com/pdusm/pdusm/session"

// This file is the PDU Session Release, TS 23.502 4.3.4.2, and the end of a session without that procedure.

// sessionRelease is the procedure of a ReleaseSession.
type sessionRelease struct {
	message    session.Ref // the PDU Session Release Command; zero if the UE is not told
	skipIfIdle bool
}

func (r sessionRelease) describe(ctx *Context, cfg *Config) description {
	return description{hasMessage: r.message != 0, message: r.message, skipIfIdle: r.skipIfIdle, flow: ctx.defaultFlow(),
		ueTimer: cfg.t3592(), retransmissions: nasRetransmissions}
}

func (r sessionRelease) abandoned(Fate, session.TransferCause) Action {
	return ProcedureResult{Ref: r.message}
}

// releaseSession comes after step 1, and does step 2.
func (s *step) releaseSession(ev *ReleaseSession) error {
	if err := s.takeTrigger("ReleaseSession", ev.Request); err != nil {
		return err
	}
	if ev.ANReleased && s.trigger != nil {
		s.trigger.Status, s.trigger.State = 200, session.Deactivated // TS 29.502 5.2.2.3.2.3
	}
	if s.lifecycle.isEnding() { // a second release fails, but what it says of the AN counts
		if ev.ANReleased {
			s.an.released(unnamedAccess)
		}
		s.emit(ProcedureResult{Ref: ev.Message})
		return nil
	}
	if ev.Request != nil {
		s.ueIsReachable()
	}

	// Whatever else was going on ends here.
	m, moving := s.procedures.running().(move)
	moving = moving && m.target != s.access()
	s.abandonProcedures(0)
	s.deactivateAN(session.NGAPNormalRelease)
	s.answerPending()
	if moving {
		// The target may have set the session up, and the AMF may have it on either access. So each gets a command that
		// names it, the present one first, and the UE's command goes alone.
		s.an.leave(s.access())
		s.an.needReleaseOn(m.target)
	}
	if ev.ANReleased {
		s.an.released(unnamedAccess)
	}
	s.an.release.reset() // a command under way goes again, beside the UE's
	s.serviceRequest, s.flowSync, s.anSync, s.delivered = serviceRequest{}, flowSync{}, anSync{}, delivered{}

	// Step 2. The N4 session goes at once, so no modification of it is waited for.
	s.emit(DeleteSession{})
	s.n4 = n4{}
	s.lifecycle.become(releasing)
	s.procedures.delegate()
	s.procedures.addLast(sessionRelease{message: ev.Message, skipIfIdle: ev.SkipIfIdle})
	return nil
}

// advanceRelease is step 3: it sends the UE its command, with the AN's beside it if the AN may hold resources.
// Once the UE needs nothing more, a command that an AN still needs is left to n2_release.go.
func (s *step) advanceRelease(r sessionRelease) {
	if s.needsUE() {
		var t Transfer
		if s.an.isReleaseDue(unnamedAccess) && !s.an.release.command.isUnderWay() {
			t.N2, t.Cause = session.N2ReleaseCommand, s.an.releaseCause
		}
		s.sendWhenPossible(t)
		return
	}
	if !s.an.isAnyReleaseDue() { // step 7a is releaseResponse
		s.notifyReleased(r)
	}
}

// releaseComplete is step 10a: the UE has answered.
func (s *step) releaseComplete(ev *ReleaseComplete) error {
	if ok, err := s.admit("ReleaseComplete", &ev.Request, nil); !ok {
		return err
	}
	s.emit(Reply{Ref: ev.Ref, Status: 204})
	p := &s.procedures
	if _, running := p.running().(sessionRelease); running {
		// If the AN has yet to respond to the command that went along, the N2 release waits for that from here on,
		// at first for the rest of T3592.
		commandIsOut := p.an.isInLastTransfer() && (p.transfer.state == sent || p.transfer.state == passedOn)
		if commandIsOut && s.an.isReleaseDue(unnamedAccess) && !s.an.release.command.isUnderWay() {
			s.an.release.takeOver(p.transfer)
		}
		p.finishWithUE(done)
	}
	s.takeNews(&ev.Request) // last, as in modificationComplete
	return nil
}

// releaseUnanswered goes on without the UE: it cannot be reached, T3592 has expired for the fifth time
// (TS 24.501 6.3.3.5), or it is idle and was to be skipped (step 3b). It learns of the release from its next PDU
// session status.
func (s *step) releaseUnanswered(fate Fate) {
	if fate == Skipped {
		s.procedures.finishWithUE(done) // as the host has asked
	} else {
		s.procedures.finishWithUE(givenUp)
	}
}

// notifyReleased is step 11: the UE and every AN have answered, or are no longer waited for.
func (s *step) notifyReleased(r sessionRelease) {
	result := ProcedureResult{Ref: r.message, Done: s.procedures.ue.state != givenUp}
	s.procedures.removeFirst()
	s.answerPending()
	s.answerTrigger()
	s.emit(result)
	s.emit(StatusNotify{})
	s.endSession(ReleaseDone)
}

// endSession ends the session at once, and answers whatever is outstanding. It tells no peer.
func (s *step) endSession(reason Reason) {
	if s.lifecycle.isReleased() {
		return
	}
	s.failPending(404, session.SMContextNotFound)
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

// sessionDeleted ends a session that the UPF has deleted by itself (TS 29.244 5.18.2).
func (s *step) sessionDeleted(ev SessionDeleted) error {
	if s.acknowledge(ev.Report) {
		s.endSession(LostByUPF)
	}
	return nil
}
