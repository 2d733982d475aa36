package paging

import (
	"cmp"
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file sends every Update SM Context (TS 29.502 5.2.2.3), and takes its outcome.

// enqueue puts an update behind those that the session has. settleUpdates sends it in its turn.
func (s *step) enqueue(sc *sessionContext, u update) {
	u.arrival = s.sessions.lastArrival() + 1
	sc.updates.add(u)
}

// settleUpdates sends the first update of each session, unless it is under way.
func (s *step) settleUpdates() {
	for _, sc := range s.sessions.withUpdates() {
		if sc.updates.first.state != nothingSent {
			continue
		}
		u, token := sc.updates.queue[0], s.newToken()
		sc.updates.send(token, s.answerDeadline())
		s.emit(sc.updateAction(u, token))
	}
}

func (sc *sessionContext) updateAction(u update, token session.Token) Update {
	action := Update{
		Ref: u.ref, Token: token, Cause: u.cause, ReleaseCause: u.releaseCause, Session: sc.ID, Kind: u.kind, Access: u.access,
		MultiAccess: sc.MultiAccess, AccessCanChange: u.accessCanChange, Unsure: u.unsure,
	}
	switch {
	case (u.kind == KindUplink || u.kind == KindRelease) && !sc.MultiAccess:
		// A 5GSM message may come over the other access, and that moves no session.
		action.Access, action.OverNon3GPP = 0, u.access == session.AccessNon3GPP
	case u.access == 0 && u.handover == noHandoverStep:
		action.OverNon3GPP = !sc.isAssociatedWith(session.Access3GPP)
	}
	return action
}

func (s *step) newToken() session.Token {
	s.lastToken = max(s.lastToken+1, 1) // none is zero, even after the count has wrapped
	return s.lastToken
}

func (s *step) updateAnswer(ev UpdateAnswer) error {
	err := check.First(ev.Status.Validate(), ev.State.Validate(), ev.Cause.Validate(), ev.N2.Validate(),
		check.Duration("RetryAfter", ev.RetryAfter))
	if err != nil {
		return check.In("UpdateAnswer", err)
	}
	for sc := range s.sessions.all() {
		if sc.updates.awaits(ev.Token) {
			s.takeAnswer(sc, &ev)
			return nil
		}
	}
	s.discardAnswer(&ev)
	return nil
}

func (e *UpdateAnswer) hasPayload() bool { return e.N1 || e.N2 != 0 }

// isBare404 reports whether an answer is a 404 that proves nothing. A proxy gives one too (TS 29.500 5.2.7.2).
func (e *UpdateAnswer) isBare404() bool {
	return e.Status == 404 && e.Cause != session.SMContextNotFound
}

// mayNotHaveReachedSMF reports whether the SMF may know nothing of the update. An error with a payload is the SMF's own
// (TS 29.502 5.2.2.3.1 step 2b), and so is one with an upCnxState.
func (e *UpdateAnswer) mayNotHaveReachedSMF() bool {
	if e.Status != 0 && e.hasPayload() {
		return false
	}
	isPassingTrouble := e.Status == 0 || e.Status == 408 || e.Status == 429 || e.Status >= 500
	return e.isBare404() || isPassingTrouble && e.State == 0
}

// discardPayload is returned in place of an access for an answer whose payload must not be used.
const discardPayload session.Access = 0

// takeAnswer applies the outcome of a session's first update.
func (s *step) takeAnswer(sc *sessionContext, ev *UpdateAnswer) {
	isLost := ev.mayNotHaveReachedSMF()
	if isLost && sc.updates.mayRepeat(s.cfg.retries()) {
		sc.updates.repeatAt(s.now.Add(s.pauseBeforeRepeat(ev)), ev.isBare404())
		s.discardAnswer(ev)
		return
	}

	// A release needs proof: the SMF's own cause, or a bare 404 for the last repeat when the previous answer was one too.
	isUnknownToSMF := ev.Status == 404 && (!ev.isBare404() || isLost && sc.updates.first.hadBare404)
	u := sc.updates.finishFirst()
	if isLost {
		s.freeUpdate(u, Failed)
	} else {
		s.freeUpdate(u, Delivered)
	}
	switch {
	case isUnknownToSMF:
		s.releaseUnknownSession(sc, u, ev)
		return
	case isLost:
		s.oweFactOf(sc, u, ev.RetryAfter)
	default:
		s.smfAnswers(sc)
	}
	s.useAnswer(sc, u, ev)
}

// useAnswer goes on with the procedure of an update that has ended, and disposes of the answer's payload.
func (s *step) useAnswer(sc *sessionContext, u update, ev *UpdateAnswer) {
	if u.isIndication && !u.isObsolete && s.indicationAnswered(sc, u.access, ev) {
		return
	}
	s.passOnAnswer(sc, s.goOnAfter(sc, u, ev), ev)
}

// passOnAnswer gives the payload of an answer, if it has one, to the AN on an access.
func (s *step) passOnAnswer(sc *sessionContext, a session.Access, ev *UpdateAnswer) {
	if !ev.hasPayload() || s.CM(a) != Connected {
		s.discardAnswer(ev)
		return
	}
	p := payload{ref: ev.Ref, session: sc.ID, access: a, n1: ev.N1, n2: ev.N2}
	// An SMF repeats a command that gets no answer, but not the setup request that an accept has promised. A session has
	// one first setup request at a time, so those need no bound.
	isFirstSetup := p.n2 == session.N2SetupRequest && !sc.an.on(a).awaitsSetupAnswer()
	if s.held.countAnswersFor(sc.ID) >= maxHeldAnswers && s.mustWaitForAN(p) && !isFirstSetup {
		s.discardAnswer(ev)
		return
	}
	s.deliver(p)
}

func (s *step) discardAnswer(ev *UpdateAnswer) {
	if ev.hasPayload() {
		s.emit(Free{Ref: ev.Ref, Fate: Discarded})
	}
}

// pauseBeforeRepeat returns how long an SMF is left alone after an error. A proxy gets longer to learn its route.
func (s *step) pauseBeforeRepeat(ev *UpdateAnswer) time.Duration {
	if ev.isBare404() {
		return cmp.Or(ev.RetryAfter, s.cfg.answerWait())
	}
	return cmp.Or(ev.RetryAfter, time.Second)
}

// releaseUnknownSession ends a session that its SMF does not have. The UE or the AN still gets the SMF's reject of
// what it has asked for.
func (s *step) releaseUnknownSession(sc *sessionContext, u update, ev *UpdateAnswer) {
	if u.kind.isRelayed() {
		s.useAnswer(sc, u, ev)
	} else {
		s.discardAnswer(ev)
	}
	s.oweStatusFor(sc)
	s.releaseLocally(sc, UnknownToSMF)
}

// goOnAfter gives the outcome of an update to the procedure that it belongs to. It returns the access for the answer's
// payload.
func (s *step) goOnAfter(sc *sessionContext, u update, ev *UpdateAnswer) session.Access {
	switch u.kind {
	case KindActivate:
		if u.isObsolete {
			return discardPayload
		}
		return s.activationAnswered(sc, u, ev)
	case KindUplink, KindMove, KindRelease:
		return s.relayAnswered(sc, u, ev)
	case KindForward:
		s.handoverStepAnswered(sc, u.handover, ev)
		return discardPayload // the host reads the answer
	case KindAMFChange:
		return discardPayload
	}
	return s.newsOfANAnswered(sc, u, ev)
}

// newsOfANAnswered is goOnAfter for an update that has told the SMF what became of the AN's resources.
func (s *step) newsOfANAnswered(sc *sessionContext, u update, ev *UpdateAnswer) session.Access {
	saidNothingIsHeld := u.kind == KindReleaseResponse || u.kind == KindSetupFailure
	smfKeepsTunnel := ev.State == session.Activated || ev.State == session.Activating // the latter until its UPF confirms
	// After a move that its target has refused, the tunnel that the SMF keeps is on the other access.
	isUpElsewhere := u.kind == KindSetupFailure && !sc.MultiAccess && sc.usesAN(u.access.Other())
	switch {
	case saidNothingIsHeld && smfKeepsTunnel && !sc.usesAN(u.access) && !isUpElsewhere:
		// The AN holds nothing, and the SMF thinks that it does. Say that the SMF sends a release command, which is delayed,
		// and then sets up a new tunnel. The command arrives and releases that one. The SMF takes the response for a stale
		// one, and keeps its tunnel. If a further setup was under way then, this shows only once the AN has refused that.
		s.deactivate(sc, u.access, session.NGAPUserInactivity)
		return discardPayload
	case ev.N2 == session.N2SetupRequest:
		return discardPayload // nobody has asked for one
	case ev.N2 != 0 && u.isObsolete:
		return discardPayload // it was made for a link that has ended
	}
	return u.access
}

// updateWaitsExpired repeats or gives up the updates that have had no answer in time, and ends the pauses that are over.
// The sessions are independent, so their order here decides only that of the Frees.
func (s *step) updateWaitsExpired() {
	for _, sc := range slices.Backward(s.sessions.withUpdates()) {
		switch updates := &sc.updates; {
		case !updates.first.deadline.Due(s.now):
		case updates.first.state == awaitingRepeat:
			updates.endPause()
		case updates.mayRepeat(s.cfg.retries()):
			updates.repeatNow()
		default:
			s.takeAnswer(sc, &UpdateAnswer{}) // as if the host had said that none will come
		}
	}
}

// discardUpdates frees the payloads of the updates of a session that is about to be dropped.
func (s *step) discardUpdates(sc *sessionContext) {
	for _, u := range slices.Backward(sc.updates.queue) {
		s.freeUpdate(u, Discarded)
	}
}

func (s *step) freeUpdate(u update, fate Fate) {
	if u.kind.HasRef() {
		s.emit(Free{Ref: u.ref, Fate: fate})
	}
}
