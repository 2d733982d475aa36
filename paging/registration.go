package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is what registration and deregistration mean for the sessions (TS 23.502 4.2.2.2, 4.2.2.3). The procedures
// themselves are the host's.

// registration serves the lists of a Registration Request as those of a Service Request (TS 24.501 5.5.1.3.4).
func (s *step) registration(ev Registration) error {
	if err := s.checkLink(ev.Access, ev.Link); err != nil {
		return check.In("Registration", err)
	}
	a, lists := ev.Access, ev.clean(ev.Access)
	s.hostProcedures.endRegistration(a)
	s.contextTransfer.ueRegisters()
	s.connections.on(a).register()
	s.connect(a, ev.Link)

	s.confirmMoves(a, lists)
	s.synchronizeSessions(a, lists.Status)
	s.serviceRequests.on(a).start(registrationAcceptDue, 0, lists, s.acceptDeadline(a))
	s.serve(a, lists.Allowed.Present)
	return nil
}

// deregistration releases the sessions of an access. Their SMFs first hear of the transfers that have failed.
func (s *step) deregistration(ev Deregistration) error {
	if err := ev.Access.Validate(); err != nil {
		return check.In("Deregistration", err)
	}
	a, ending := ev.Access, s.sessions.on(ev.Access)
	s.failStored(session.FailureUnspecified, func(r *request) bool {
		return ending.Has(r.Session) && s.situation(r).Access == a
	})
	s.disconnect(a, session.NGAPDeregister)
	s.connections.on(a).deregister()
	if a == session.Access3GPP {
		s.deferredPage.stopAwaitingWindow()
	}
	for id := range ending.All() {
		sc := s.sessions.find(id)
		if sc.wantsReport && !s.isRegistered() {
			s.report(sc, session.Unreachable)
		}
		s.releaseLocallyOn(sc, a, UEDeregistered)
	}
	return nil
}
