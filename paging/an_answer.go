package paging

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the AN's answers to setup requests and release commands, and its silence. An answer is passed on whether or not
// it is awaited, because it says what the AN holds.

// setupResponse is steps 14 and 15 of TS 23.502 4.2.3.2.
func (s *step) setupResponse(ev SetupResponse) error {
	if err := ev.Link.validate(); err != nil {
		return check.In("SetupResponse", err)
	}
	a, missing := s.accessOf(ev.Link), ev.Requested
	for _, result := range ev.Results {
		s.takeSetupResult(a, result)
		missing = missing.Without(result.Session)
	}
	if a == 0 {
		return nil
	}
	// The AN has answered the request, and has said nothing of these.
	for id := range missing.All() {
		if sc := s.sessions.find(id); sc != nil && sc.an.on(a).awaitsSetupAnswer() {
			s.deactivateUnsure(sc, a, 0)
			s.abandonMoveTo(sc, a)
			sc.an.on(a).setupAnswered()
		}
	}
	return nil
}

// takeSetupResult records the answer for one session, and passes it on. The access is zero if the link has ended.
func (s *step) takeSetupResult(a session.Access, result SetupResult) {
	sc := s.sessions.find(result.Session)
	if sc == nil || a == 0 {
		s.emit(Free{Ref: result.Ref, Fate: Discarded})
		return
	}
	s.connections.on(a).anAnswers()
	sc.an.on(a).setupAnswered()
	if result.Failed {
		s.moveRefusedBy(sc, a)
		s.forwardANsAnswer(sc, update{kind: KindSetupFailure, access: a, ref: result.Ref})
		return
	}
	s.completeSetup(sc, a)
	s.forwardANsAnswer(sc, update{kind: KindSetupResponse, access: a, ref: result.Ref})
}

// contextSetupFailed is TS 38.413 8.3.1.3. Whatever has followed the request has found no context either, and an accept in
// it is lost, so the link is released and the next one starts afresh.
func (s *step) contextSetupFailed(ev ContextSetupFailed) error {
	if err := check.First(ev.Cause.Validate(), ev.Link.validate()); err != nil {
		return check.In("ContextSetupFailed", err)
	}
	a := s.accessOf(ev.Link)
	for _, result := range ev.Results {
		result.Failed = true
		s.takeSetupResult(a, result)
	}
	if a != 0 {
		s.connections.on(a).acceptIsLost()
		s.releaseLink(a, cmp.Or(ev.Cause, session.NGAPReleaseByCore))
	}
	return nil
}

// releaseResponse is steps 8 and 9 of TS 23.502 4.3.7, or the AN's word that it has released a session by itself.
func (s *step) releaseResponse(ev ReleaseResponse) error {
	if err := check.First(ev.Link.validate(), ev.Cause.Validate()); err != nil {
		return check.In("ReleaseResponse", err)
	}
	a, sc := s.accessOf(ev.Link), s.sessions.find(ev.Session)
	if sc == nil || a == 0 {
		s.emit(Free{Ref: ev.Ref, Fate: Discarded})
		return nil
	}
	smfAwaitsIt := sc.an.on(a).releaseNamesAccess && !ev.Notified
	s.connections.on(a).anAnswers()
	sc.releasedBy(a)
	if sc.isUpOnOtherThan(a) && !smfAwaitsIt {
		s.emit(Free{Ref: ev.Ref, Fate: Discarded})
		return nil
	}
	answer := update{kind: KindReleaseResponse, access: a, ref: ev.Ref, cause: ev.Cause}
	if ev.Notified {
		answer.kind = KindReleaseNotify
	}
	s.forwardANsAnswer(sc, answer)
	return nil
}

// forwardANsAnswer queues an AN's answer for the SMF. NGAP cannot repeat it, so a full queue does not refuse it: the
// container is given up. The SMF is later told to deactivate instead (remind), which brings it in line with the AN again.
func (s *step) forwardANsAnswer(sc *sessionContext, answer update) {
	if !sc.updates.isFull() {
		s.enqueue(sc, answer)
		return
	}
	s.freeUpdate(answer, Failed)
	sc.updates.oweResources(answer.access)
	s.scheduleReminder(0)
}

// anWaitExpired gives up on the answers that the AN on an access owes, and has the SMFs make sure that it holds nothing.
// An AN that stays silent a second time has lost the UE.
func (s *step) anWaitExpired(a session.Access) {
	conn := s.connections.on(a)
	if conn.anIsSilent {
		s.releaseLink(a, session.NGAPRadioConnectionLost)
		return
	}
	conn.anStaysSilent()
	for sc := range s.sessions.all() {
		if sc.an.on(a).deadline.Due(s.now) {
			s.deactivateUnsure(sc, a, 0)
			s.abandonMoveTo(sc, a)
			sc.an.on(a).stopWaiting()
		}
	}
}
