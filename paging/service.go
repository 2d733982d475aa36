package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// serviceRequest is TS 24.501 5.6.1.4.1 and 5.6.1.5, and TS 23.502 4.2.3.2 steps 3 and 4.
func (s *step) serviceRequest(ev ServiceRequest) error {
	if err := check.First(s.checkLink(ev.Access, ev.Link), check.Range("service type", ev.Type, 0, 15)); err != nil {
		return check.In("ServiceRequest", err)
	}
	a, lists := s.connections.on(ev.Access), ev.clean(ev.Access)
	if a.cm() == Deregistered {
		s.emit(ServiceReject{Link: ev.Link, Access: ev.Access, Cause: session.MMImplicitlyDeregistered})
		s.emit(ReleaseLink{ev.Link, session.NGAPNormalRelease})
		return nil
	}
	known := a.link == ev.Link
	if known && s.serviceRequests.on(ev.Access).isRepeatedBy(ev.Type, lists) {
		return nil // TS 24.501 5.6.1.8
	}
	s.connect(ev.Access, ev.Link)
	if !serviceNames.Has(ev.Type) { // a reserved value in a mandatory IE (TS 24.501 5.6.1.8, 9.11.3.50)
		s.rejectService(ev, List{}, session.MMInvalidMandatoryInfo, known)
		return nil
	}
	s.locate(ev.Access, lists)
	s.synchronizeSessions(ev.Access, lists.Status)

	s.mobility.learnPriority(ev.Type)
	if ev.Access == session.Access3GPP && s.mobility.isAreaRestricted() && ev.Type.isSignallingOrData() {
		s.rejectService(ev, s.status(ev.Access, lists), session.MMRestrictedServiceArea, known)
		s.reportReachability()
		return nil
	}
	if a.setRejectedPaging(ev.RejectPaging); ev.RejectPaging {
		s.failStored(session.PagingRestricted, func(m *request) bool { return m.operation != ownSignalling })
		lists.Uplink, lists.Allowed = List{}, List{}
	}
	// A UE that answers a call for its non-3GPP sessions without the list allows none to move.
	answers := ev.Type == ServiceMobileTerminated && s.pagingProcedure.content.accessType == session.AccessNon3GPP
	// The paging may have ended before its answer came.
	paged := ev.Type == ServiceMobileTerminated && !known && s.pagingProcedure.notifiesOver() == 0
	s.serve(ev.Access, serviceAcceptDue, ev.Type, lists, paged, lists.Allowed.Present || answers)
	return nil
}

// rejectService ends a request, and the connection if that was opened for it.
func (s *step) rejectService(ev ServiceRequest, status List, cause session.MMCause, known bool) {
	s.serviceRequests.on(ev.Access).end()
	s.emit(ServiceReject{ev.Link, ev.Access, status, cause})
	if !known {
		s.releaseLink(ev.Access, session.NGAPNormalRelease)
	}
}

func (s *step) registration(ev Registration) error {
	if err := s.checkLink(ev.Access, ev.Link); err != nil {
		return check.In("Registration", err)
	}
	s.hostProcedures.endRegistration(ev.Access)
	lists := ev.clean(ev.Access)
	s.connections.on(ev.Access).register()
	s.contextTransfer.ueRegisters()
	s.connect(ev.Access, ev.Link)
	s.locate(ev.Access, lists)
	s.synchronizeSessions(ev.Access, lists.Status)
	s.serve(ev.Access, registrationAcceptDue, 0, lists, false, lists.Allowed.Present)
	return nil
}

// clean drops the spare bits, and the allowed list where it has no meaning.
func (l Lists) clean(a session.Access) Lists {
	if a != session.Access3GPP {
		l.Allowed = List{}
	}
	return Lists{l.Uplink.clean(), l.Status.clean(), l.Allowed.clean()}
}

// serve processes the lists, whatever the service type. It replaces a request that is running.
func (s *step) serve(a session.Access, state serviceState, kind ServiceType, lists Lists, paged, mayMove bool) {
	v := s.serviceRequests.on(a)
	wait := s.cfg.answerWait()
	if s.needsOneContextSetup(a) {
		wait = min(wait, s.cfg.acceptWait())
	}
	v.start(state, kind, lists, s.now.Add(wait))
	if a == session.Access3GPP && (paged || s.pagingProcedure.hasPaged()) {
		v.answerPage()
	}
	if a == session.Access3GPP {
		s.stopCalling()
	}
	for id := range v.lists.Uplink.IDs.All() {
		s.serveUplink(a, id)
	}
	if a == session.Access3GPP && mayMove {
		s.serveAllowed()
	}
	s.reportReachability()
}

// serveUplink activates a session that the UE asks for, exactly once.
func (s *step) serveUplink(a session.Access, id session.ID) {
	v, p := s.serviceRequests.on(a), s.find(id)
	switch {
	case p == nil, p.ControlPlaneOnly, !s.belongs(p, a):
		v.reportNotActivated(id, 0)
	case p.leg(a).serves():
	case s.activating(id, a):
		v.awaitSMF(id, s.now)
	case s.obstacle(p, a) != 0:
		v.reportNotActivated(id, s.obstacle(p, a))
	case s.hasStoredData(p, a) && !s.hostProcedures.isRunningOn(a):
		// The UE is being paged for it too, so flush brings it up.
	default:
		s.activate(p, a, !p.on(a))
	}
}

// obstacle returns why a session can have no user plane on an access now, if it cannot.
func (u *UE) obstacle(p *slot, a session.Access) session.MMCause {
	switch {
	case a == session.Access3GPP && u.mobility.isAreaRestricted() && !p.Prioritized:
		return session.MMRestrictedServiceArea
	case u.isAtUserPlaneLimit(p, a):
		return session.MMInsufficientUserPlane
	}
	return 0
}
