package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is what registration and deregistration mean for the sessions (TS 23.502 4.2.2.2, 4.2.2.3). The procedures
// themselves are the host's.

// registration serves the lists of a Registration Request as those of a Service Request (TS 24.501 5.5.1.3.4).
func (s *step) registration(ev Registration) error {
	err := check.First(s.checkLink(ev.Access, ev.Link), registrationNames.Optional(ev.Type), anContextNames.Validate(ev.Context))
	if err != nil {
		return check.In("Registration", err)
	}
	a, lists := ev.Access, ev.clean(ev.Access)
	conn, running := s.connections.on(a), s.serviceRequests.on(a)
	s.hostProcedures.endRegistration(a)
	s.contextTransfer.ueRegisters()
	conn.register()
	s.connect(a, ev.Link)
	if ev.Context == ContextExists {
		conn.setUpContext()
	}
	if ev.Type.isInitial() {
		s.endOldSessions(a)
	}

	s.confirmMoves(a, lists)
	s.synchronizeSessions(a, lists.Status)
	s.freeUnanswered(running.ref)
	running.start(registrationAcceptDue, 0, lists, s.acceptDeadline(a))
	running.describe(ev.Ref, ev.Context)
	s.serve(a, lists.Allowed.Present)
	return nil
}

// endOldSessions is for an initial registration. The UE has nothing of its earlier one on that access (TS 24.501 5.5.1.2.8 f).
func (s *step) endOldSessions(a session.Access) {
	s.failTransfersOfSessionsOn(a)
	for id := range s.sessions.on(a).All() {
		s.releaseLocallyOn(s.sessions.find(id), a, InitialRegistration)
	}
	s.connections.on(a).statusIsKnown()
}

// failTransfersOfSessionsOn comes before the release of those sessions, after which their SMFs could not be told.
func (s *step) failTransfersOfSessionsOn(a session.Access) {
	ending := s.sessions.on(a)
	s.failStored(session.FailureUnspecified, func(r *request) bool {
		return ending.Has(r.Session) && s.situation(r).Access == a
	})
}

// deregistration releases the sessions of an access.
func (s *step) deregistration(ev Deregistration) error {
	if err := ev.Access.Validate(); err != nil {
		return check.In("Deregistration", err)
	}
	a := ev.Access
	s.failTransfersOfSessionsOn(a)
	s.endRegistration(a, session.NGAPDeregister)
	for id := range s.sessions.on(a).All() {
		sc := s.sessions.find(id)
		if sc.wantsReport && !s.isRegistered() {
			s.report(sc, session.Unreachable)
		}
		s.releaseLocallyOn(sc, a, UEDeregistered)
	}
	return nil
}

// endRegistration leaves the UE deregistered on an access.
func (s *step) endRegistration(a session.Access, cause session.NGAPCause) {
	s.disconnect(a, cause)
	s.connections.on(a).deregister()
	if a == session.Access3GPP {
		s.deferredPage.stopAwaitingWindow()
	}
}

// forget answers and frees all that waits, and starts the UE value anew.
func (s *step) forget() {
	s.failStored(session.UEContextNotFound, (*request).staysOpen)
	s.endAllThatWaits(session.FailureUnspecified)
	s.UE = UE{cfg: s.cfg, lastToken: s.lastToken}
}

// endAllThatWaits gives each Ref that the machine has its last action. Transfers fail with the cause.
func (s *step) endAllThatWaits(cause session.TransferCause) {
	s.failStored(cause, func(*request) bool { return true })
	s.failHeld(cause, func(payload) bool { return true })
	for _, a := range bothAccesses {
		s.abortRequest(a)
		s.dropIndications(a)
		s.endDeactivationWait(a)
	}
	for sc := range s.sessions.all() {
		s.discardUpdates(sc)
	}
}
