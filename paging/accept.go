package paging

import "github.com/pdusm/pdusm/session"

// This file is step 12 of TS 23.502 4.2.3.2: the accept, for a Service Request or a registration.

// settleAccept sends the accept once no SMF is awaited. The AN's answers to the setup requests may still be to come.
func (s *step) settleAccept(a session.Access) {
	conn, running := s.connections.on(a), s.serviceRequests.on(a)
	if !running.isReadyForAccept() {
		return
	}
	lists := running.lists
	accept := ServiceAccept{
		Link: conn.link, Access: a,
		Status:            s.sessionStatus(a, lists),
		Reactivation:      List{IDs: running.notActivated, Present: lists.Uplink.Present || lists.Allowed.Present},
		Causes:            running.causes,
		Registration:      running.state == registrationAcceptDue,
		Paged:             running.answersPage,
		EmergencyFallback: running.serviceType == ServiceEmergencyFallback,
		Ref:               running.ref,
	}
	hasSetups := s.held.hasSetupFor(a) && !s.acceptComesFirst(a)
	wantsContext := !running.contextIsOptional || hasSetups || accept.EmergencyFallback
	if s.needsOneContextSetup(a) && wantsContext {
		s.sendContextSetup(accept)
	} else {
		s.emit(accept)
	}
	running.end()
	conn.acceptGoes()
}

// sessionStatus returns the AMF's PDU session status, for a UE that has sent its own or has a session too many
// (TS 24.501 5.6.1.4.1).
func (u *UE) sessionStatus(a session.Access, fromUE Lists) List {
	if fromUE.Status.Present {
		return List{IDs: u.sessions.on(a), Present: true}
	}
	if !u.connections.on(a).statusIsOwed {
		return List{}
	}
	// The UE has not said where it has the sessions whose move is in doubt, and would release one that the status lacks.
	status := ListOf()
	for sc := range u.sessions.all() {
		status.IDs = addIf(status.IDs, sc.ID, sc.mayBeOn(a))
	}
	return status
}

// acceptWaitExpired gives up on the SMFs that have not answered, so that the UE gets its accept. They may have begun the
// activation, and are told to end it.
func (s *step) acceptWaitExpired(a session.Access) {
	running := s.serviceRequests.on(a)
	for id := range running.awaitedSMFs.All() {
		if sc := s.sessions.find(id); sc != nil && s.cancelActivation(sc, a) {
			s.deactivateByRecord(sc, a, 0)
		}
	}
	running.stopWaiting()
}

// needsOneContextSetup reports whether an accept and the setup requests go to the AN together.
func (u *UE) needsOneContextSetup(a session.Access) bool {
	conn := u.connections.on(a)
	return u.cfg.OneContextSetup && !conn.hasContext() && !conn.rejectedPaging
}

// acceptComesFirst reports whether a Registration Accept is due that nothing may overtake, or travel beside. On non-3GPP
// access it is the first that the UE gets over its signalling IPsec SA (TS 23.502 4.12.2.2 steps 11 to 14).
func (u *UE) acceptComesFirst(a session.Access) bool {
	return a == session.AccessNon3GPP && u.serviceRequests.on(a).state == registrationAcceptDue
}

// sendContextSetup sends an accept with the setup requests that have waited for it. The message has room for one of each
// session, so a second follows by itself.
func (s *step) sendContextSetup(accept ServiceAccept) {
	a, setup := accept.Access, ContextSetup{Accept: accept}
	for _, p := range s.held.takeAll() {
		if p.access != a || p.n2 != session.N2SetupRequest || setup.Sessions.Has(p.session) || s.acceptComesFirst(a) {
			s.held.add(p)
			continue
		}
		setup.Sessions, setup.Setups[p.session] = setup.Sessions.With(p.session), p.ref
		s.sessions.find(p.session).an.on(a).setupSent(s.answerDeadline())
	}
	s.connections.on(a).setUpContext()
	s.emit(setup)
	for id := range setup.Sessions.All() {
		s.emit(Free{Ref: setup.Setups[id], Fate: Delivered})
	}
}
