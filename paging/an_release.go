package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the AN Release, TS 23.502 4.2.6, whoever begins it.

func (s *step) anRelease(ev ANRelease) error {
	if err := check.First(ev.Link.validate(), ev.Cause.Validate()); err != nil {
		return check.In("ANRelease", err)
	}
	if a := s.accessOf(ev.Link); a != 0 {
		s.disconnect(a, ev.Cause)
	}
	return nil
}

// anReleaseRequest is step 1, with steps 5 to 7 before step 2.
func (s *step) anReleaseRequest(ev ANReleaseRequest) error {
	if err := check.First(ev.Link.validate(), ev.Cause.Validate()); err != nil {
		return check.In("ANReleaseRequest", err)
	}
	if s.awaitsReleaseCommand(ev.Link) {
		s.freeUnanswered(ev.Ref) // the command for the first will do
		return nil
	}
	a := s.accessOf(ev.Link)
	if a == 0 {
		s.emit(Deactivated(ev))
		return nil
	}
	s.disconnect(a, ev.Cause)
	s.endDeactivationWait(a) // for an older link
	s.deactivationWaits.on(a).start(ev, s.answerDeadline())
	return nil
}

// awaitsReleaseCommand reports whether a link has ended here, though its AN has yet to be told, and can still send on it.
func (u *UE) awaitsReleaseCommand(link Link) bool {
	return u.deactivationWaits.on3GPP.isFor(link) || u.deactivationWaits.onNon3GPP.isFor(link)
}

// settleLinksInRelease ends such a link again if an event that cannot be ignored, such as a registration, has taken it up.
func (s *step) settleLinksInRelease() {
	for _, waitsOn := range bothAccesses {
		request := s.deactivationWaits.on(waitsOn).request
		if a := s.accessOf(request.Link); a != 0 {
			s.disconnect(a, request.Cause)
		}
	}
}

// settleDeactivationWait lets the host go on with step 2 once steps 5 to 7 are done.
func (s *step) settleDeactivationWait(a session.Access) {
	if !s.deactivationWaits.on(a).isRunning() {
		return
	}
	for sc := range s.sessions.all() {
		if sc.updates.hasDeactivation(a) {
			return
		}
	}
	s.endDeactivationWait(a)
}

func (s *step) endDeactivationWait(a session.Access) {
	if wait := s.deactivationWaits.on(a); wait.isRunning() {
		s.emit(Deactivated(wait.request))
		wait.end()
	}
}

// releaseLink is an AN release that the AMF begins, at step 2. It does not wait for the AN to confirm.
func (s *step) releaseLink(a session.Access, cause session.NGAPCause) {
	link := s.connections.on(a).link
	s.disconnect(a, cause)
	s.emit(ReleaseLink{Link: link, Cause: cause})
}

// disconnect makes the UE idle on an access. Whatever was asked for on its link ends with it.
func (s *step) disconnect(a session.Access, cause session.NGAPCause) {
	for sc := range s.sessions.all() {
		s.disconnectSession(sc, a, cause)
	}
	s.failHeld(session.FailureUnspecified, func(p payload) bool { return p.access == a })
	s.connections.on(a).release()
	s.abortRequest(a)
	s.dropIndications(a)
	if s.pagingProcedure.notifiesOver() == a {
		s.stopCalling() // settlePaging pages instead
	}
	if a == session.Access3GPP {
		s.startPeriodicUpdateTimer()
		s.hostProcedures.endHandover()
	}
}

// disconnectSession is step 5. The SMF is told to deactivate if it has a user plane on this link, or has been asked for one.
func (s *step) disconnectSession(sc *sessionContext, a session.Access, cause session.NGAPCause) {
	wasActivating := s.cancelActivation(sc, a)
	wasOffered := a == session.Access3GPP && sc.move.isOffered()
	if wasOffered {
		sc.move.endOffer()
	}
	if wasActivating || wasOffered || sc.usesAN(a) {
		s.deactivate(sc, a, cause)
	}
	s.abandonMoveTo(sc, a)
	sc.forgetAN(a)
	sc.updates.linkEnds(a)
}
