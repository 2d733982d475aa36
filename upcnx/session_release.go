package upcnx

import "github.com/pdusm/pdusm/session"

// This file is the PDU Session Release, TS 23.502 4.3.4.2. Its step 2 is in n4_deletion.go.

// sessionRelease is the procedure of a ReleaseSession, or of a release that the connection has decided on.
type sessionRelease struct {
	message    session.Ref // the PDU Session Release Command; zero if the UE is not told
	pti        uint8
	skipIfIdle bool
	reason     Reason // zero if the host has started it, and so gets a result
}

func (r sessionRelease) describe(ctx *Context, cfg *Config) description {
	return description{hasMessage: r.message != 0, message: r.message, pti: r.pti, skipIfIdle: r.skipIfIdle, flow: ctx.defaultFlow(),
		ueTimer: cfg.t3592(), retransmissions: cfg.retransmissions()}
}

func (r sessionRelease) abandoned(Fate, session.TransferCause) Action {
	if r.reason != 0 {
		return nil
	}
	return ProcedureResult{Ref: r.message}
}

// releaseSession is step 1 for a release that the host starts.
func (s *step) releaseSession(ev *ReleaseSession) error {
	if err := s.takeTrigger("ReleaseSession", ev.Request); err != nil {
		return err
	}
	if ev.ANReleased && s.trigger != nil {
		s.trigger.Status, s.trigger.State = 200, session.Deactivated // TS 29.502 5.2.2.3.2.3
	}
	if s.lifecycle.isEnding() {
		s.secondRelease(ev)
		return nil
	}
	if ev.Request != nil {
		s.ueIsReachable()
	}
	s.beginRelease(sessionRelease{message: ev.Message, pti: ptiOf(ev.Request), skipIfIdle: ev.SkipIfIdle}, ev.ANReleased)
	return nil
}

// secondRelease fails, but what it says of the AN and the UE counts for the first. If the AMF asks for a release that the UE
// is not to hear of, the UE has given the session's ID to a new one, which waits for this to end (TS 29.502 5.2.2.3.11).
func (s *step) secondRelease(ev *ReleaseSession) {
	if ev.ANReleased {
		s.an.released(unnamedAccess)
	}
	if ev.Request != nil && ev.Message == 0 {
		s.releaseWithoutUE()
	}
	s.emit(ProcedureResult{Ref: ev.Message})
}

// releaseWithoutUE sends the UE no further command, if a release runs. An AN that has not responded gets its own anew.
func (s *step) releaseWithoutUE() {
	if s.lifecycle.isReleasing() && s.needsUE() {
		s.procedures.finishWithUE(givenUp)
	}
}

// decideToRelease is step 1d, for a session that cannot go on. By default it ends at once, and the host tells the peers.
func (s *step) decideToRelease(reason Reason) {
	switch {
	case s.cfg.ReleaseCommand == 0:
		s.endSession(reason)
	case reason == UnknownToUE:
		s.beginRelease(sessionRelease{reason: reason}, false)
	default:
		s.failPending(500, session.SystemFailure) // a request that still waits has waited for the UPF
		s.beginRelease(sessionRelease{message: s.cfg.ReleaseCommand, reason: reason}, false)
	}
}

// beginRelease ends whatever else was going on, and does step 2.
func (s *step) beginRelease(r sessionRelease, anHasReleased bool) {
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
	if anHasReleased {
		s.an.released(unnamedAccess)
	}
	s.an.release.reset() // a command under way goes again, beside the UE's
	s.serviceRequest, s.flowSync, s.anSync, s.delivered = serviceRequest{}, flowSync{}, anSync{}, delivered{}

	s.dropForwarding()
	s.n4 = n4{} // the N4 session goes at once, so no modification of it is waited for
	s.lifecycle.become(releasing)
	s.procedures.delegate()
	s.procedures.addLast(r)
	s.deleteSession()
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
	if !s.an.isAnyReleaseDue() && !s.deletion.isUnderWay() { // step 7a is releaseResponse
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

// notifyReleased is step 11: the UPF, the UE and every AN have answered, or are no longer waited for.
func (s *step) notifyReleased(r sessionRelease) {
	result := ProcedureResult{Ref: r.message, Done: s.procedures.ue.state != givenUp}
	s.procedures.removeFirst()
	s.answerPending()
	s.answerTrigger()
	if r.reason == 0 {
		s.emit(result)
	}
	s.emit(StatusNotify{})
	s.endSession(ReleaseDone)
}
