package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// This file is the UE Triggered Service Request, TS 23.502 4.2.3.2 (TS 24.501 5.6.1), by which a UE also answers a page
// or a notification. A Registration Request joins it at serve.

// serviceRequest is steps 2 and 3: the AMF takes the request up, or rejects it.
func (s *step) serviceRequest(ev ServiceRequest) error {
	err := check.First(s.checkLink(ev.Access, ev.Link), check.Range("service type", ev.Type, 0, 15), anContextNames.Validate(ev.Context))
	if err != nil {
		return check.In("ServiceRequest", err)
	}
	if s.awaitsReleaseCommand(ev.Link) {
		s.freeUnanswered(ev.Ref) // the release aborts it, and the UE asks again (TS 24.501 5.6.1.7)
		return nil
	}
	a, lists := ev.Access, ev.clean(ev.Access)
	conn := s.connections.on(a)
	if conn.cm() == Deregistered {
		s.emit(ServiceReject{Link: ev.Link, Access: a, Cause: session.MMImplicitlyDeregistered, Ref: ev.Ref})
		s.emit(ReleaseLink{Link: ev.Link, Cause: session.NGAPNormalRelease})
		return nil
	}
	isNewLink := conn.link != ev.Link
	if !serviceNames.Has(ev.Type) {
		s.rejectMalformedService(ev, isNewLink)
		return nil
	}
	if ev.RejectPaging {
		lists.Uplink, lists.Allowed = List{}, List{}
	}
	if !isNewLink && conn.rejectedPaging == ev.RejectPaging && s.serviceRequests.on(a).isRepeatedBy(ev.Type, lists) {
		s.freeUnanswered(ev.Ref) // the accept of the first will do (TS 24.501 5.6.1.8)
		return nil
	}
	s.connect(a, ev.Link)
	if ev.Context == ContextExists {
		conn.setUpContext()
	}

	s.confirmMoves(a, lists)
	s.synchronizeSessions(a, lists.Status)
	s.mobility.learnPriority(ev.Type)
	if a == session.Access3GPP && s.mobility.isAreaRestricted() && ev.Type.isSignallingOrData() { // TS 24.501 5.6.1.5
		s.rejectService(ev, session.MMRestrictedServiceArea, isNewLink)
		s.reportReachability()
		return nil
	}

	conn.setRejectedPaging(ev.RejectPaging)
	if ev.RejectPaging { // TS 23.502 4.2.3.3 step 6a
		s.failStored(session.PagingRestricted, func(r *request) bool { return r.operation != ownSignalling })
	}

	running, isAnswer := s.serviceRequests.on(a), ev.Type == ServiceMobileTerminated
	s.freeUnanswered(running.ref)
	running.start(serviceAcceptDue, ev.Type, lists, s.acceptDeadline(a))
	running.describe(ev.Ref, ev.Context)
	// A UE that leaves idle with this service type has heard a page, even if the paging has ended since. But it gives the
	// same type for a notification over non-3GPP access.
	isBeingNotified := s.pagingProcedure.notifiesOver() != 0
	if isAnswer && a == session.Access3GPP && isNewLink && !isBeingNotified {
		running.answerPage()
	}
	// A UE that is called for non-3GPP access and answers without a List of Allowed PDU Sessions allows none.
	answersForNon3GPP := isAnswer && s.pagingProcedure.content.accessType == session.AccessNon3GPP
	s.serve(a, lists.Allowed.Present || answersForNon3GPP)
	return nil
}

// rejectMalformedService answers a request with a reserved value in a mandatory IE (TS 24.501 9.11.3.50). The UE stays in
// the mode that it was in, so a link that it has is not replaced (5.6.1.8 b).
func (s *step) rejectMalformedService(ev ServiceRequest, isNewLink bool) {
	s.emit(s.serviceReject(ev, session.MMInvalidMandatoryInfo))
	if isNewLink {
		s.emit(ReleaseLink{Link: ev.Link, Cause: session.NGAPNormalRelease})
	} else {
		s.abortRequest(ev.Access)
	}
}

// rejectService ends a request, and the link if that was opened for it.
func (s *step) rejectService(ev ServiceRequest, cause session.MMCause, isNewLink bool) {
	s.abortRequest(ev.Access)
	s.emit(s.serviceReject(ev, cause))
	if isNewLink {
		s.releaseLink(ev.Access, session.NGAPNormalRelease)
	}
}

func (u *UE) serviceReject(ev ServiceRequest, cause session.MMCause) ServiceReject {
	status := u.sessionStatus(ev.Access, ev.clean(ev.Access))
	return ServiceReject{Link: ev.Link, Access: ev.Access, Status: status, Cause: cause, Ref: ev.Ref}
}

// abortRequest ends the request that runs on an access, if any, without an accept.
func (s *step) abortRequest(a session.Access) {
	s.freeUnanswered(s.serviceRequests.on(a).ref)
	s.serviceRequests.on(a).end()
}

// freeUnanswered tells a host that waits for the answer to a request that none will come.
func (s *step) freeUnanswered(ref session.Ref) {
	if ref != 0 {
		s.emit(Free{Ref: ref, Fate: Discarded})
	}
}

// acceptDeadline returns how long the accept of a request that comes now waits for the SMFs. The wait is shorter if it
// holds up the setup requests of the other sessions too.
func (s *step) acceptDeadline(a session.Access) clock.Instant {
	wait := s.cfg.answerWait()
	if s.needsOneContextSetup(a) {
		wait = min(wait, s.cfg.acceptWait())
	}
	return s.now.Add(wait)
}

// serve is step 4 for the request that has just started: the lists count whatever the service type (TS 24.501 5.6.1.4.1).
// The sessions that the UE was paged for follow in settleStoredData.
func (s *step) serve(a session.Access, decidesMoves bool) {
	running := s.serviceRequests.on(a)
	if a == session.Access3GPP {
		if s.pagingProcedure.hasPaged() {
			running.answerPage()
		}
		s.stopCalling()
	}
	for id := range running.lists.Uplink.IDs.All() {
		s.serveUplinkDataStatus(a, id)
	}
	if a == session.Access3GPP && decidesMoves {
		s.serveAllowedList()
	}
	s.reportReachability()
}

// serveUplinkDataStatus activates a session of the List Of PDU Sessions To Be Activated, exactly once.
func (s *step) serveUplinkDataStatus(a session.Access, id session.ID) {
	running, sc := s.serviceRequests.on(a), s.sessions.find(id)
	if sc == nil || sc.ControlPlaneOnly || !sc.countsAsOn(a) {
		running.reportNotActivated(id, 0)
		return
	}
	switch obstacle := s.obstacleToUserPlane(sc, a); {
	case sc.isBeingSetUp(a):
		// The request has crossed the setup, and the UE has what it asks for, or is about to.
	case sc.an.on(a).isUpOrComingUp() && sc.move.isRequested():
		// The SMF is setting it up on the other access. Asked now, it would forget the tunnel that it has to release here.
	case sc.updates.isActivating(a):
		running.awaitSMF(id, s.now)
	case obstacle != 0:
		running.reportNotActivated(id, obstacle)
	case s.hasStoredData(sc, a) && !s.hostProcedures.isRunningOn(a):
		// Its setup request is here already, and settleStoredData brings the session up.
	default:
		// The SMF is asked even if the AN is said to hold the session, since the UE has just said that it has no user
		// plane (TS 24.501 5.6.1.4.1; TS 29.502 5.2.2.3.2.2 step 2a).
		sc.an.on(a).deniedByUE()
		s.activate(sc, a)
	}
}

// obstacleToUserPlane returns why a session can have none on an access now, or zero if it can.
func (u *UE) obstacleToUserPlane(sc *sessionContext, a session.Access) session.MMCause {
	switch {
	case u.isBarredByArea(sc, a):
		return session.MMRestrictedServiceArea
	case u.isAtUserPlaneLimit(sc, a):
		return session.MMInsufficientUserPlane
	}
	return 0
}

// isBarredByArea reports whether a non-allowed area keeps a session from a user plane (TS 23.501 5.3.4.1.1).
func (u *UE) isBarredByArea(sc *sessionContext, a session.Access) bool {
	return a == session.Access3GPP && u.mobility.isAreaRestricted() && !sc.isPrioritized()
}

// isAtUserPlaneLimit reports whether the other sessions of an NB-IoT UE leave no user plane for this one.
func (u *UE) isAtUserPlaneLimit(sc *sessionContext, a session.Access) bool {
	profile := u.mobility.profile
	if !profile.NBIoT || a != session.Access3GPP {
		return false
	}
	var active uint8
	for other := range u.sessions.all() {
		if other.ID != sc.ID && other.isUpOrComingUp(a) {
			active++
		}
	}
	return active >= profile.MaxActive
}

// activate asks the SMF for a setup request. A session that is not confirmed on that access yet may change to it.
func (s *step) activate(sc *sessionContext, a session.Access) {
	s.enqueueActivation(sc, update{kind: KindActivate, access: a, accessCanChange: !sc.MultiAccess && sc.Access != a})
}

// enqueueActivation is the Update SM Context of step 4. An accept that is due on its access waits for the answer.
func (s *step) enqueueActivation(sc *sessionContext, activation update) {
	a := activation.access
	// connect has queued a deactivation with this cause if the UE has left another link for this one. For a session that
	// follows the UE, the activation does that work too.
	sc.updates.withdrawDeactivation(a, session.NGAPCoreDetectedMobility)
	s.enqueue(sc, activation)
	s.serviceRequests.on(a).awaitSMF(sc.ID, s.now)
}

// cancelActivation gives up an activation on an access, and reports whether there was one.
func (s *step) cancelActivation(sc *sessionContext, a session.Access) bool {
	found := sc.updates.cancelActivation(a)
	if found {
		s.serviceRequests.on(a).activationFails(sc.ID, 0)
	}
	return found
}

// activationAnswered is step 11. It returns the access for the answer's payload.
func (s *step) activationAnswered(sc *sessionContext, activation update, ev *UpdateAnswer) session.Access {
	a := activation.access
	running := s.serviceRequests.on(a)
	switch {
	case s.isBarredByArea(sc, a):
		// The UE has entered the area meanwhile. A reachability report would not stop the SMF, which takes an activation
		// for newer than any report.
		running.activationFails(sc.ID, session.MMRestrictedServiceArea)
		s.deactivateByRecord(sc, a, 0)
		return discardPayload
	case ev.Status.OK() && ev.N2 == session.N2SetupRequest:
		running.activationGoesAhead(sc.ID)
		return a
	case ev.Status.OK() && ev.State == 0 && activation.accessCanChange:
		sc.move.offer() // its setup request will come as a transfer
		running.activationGoesAhead(sc.ID)
		return a
	}

	running.activationFails(sc.ID, reactivationErrorCause(ev.Cause))
	isLeftAtAN := sc.an.on(a).state == uncertain && ev.N2 != session.N2ReleaseCommand
	if ev.State != session.Deactivated || isLeftAtAN {
		s.deactivateByRecord(sc, a, 0) // the SMF may be waiting for the AN, or has yet to release what that may hold
	}
	if ev.N2 == session.N2SetupRequest {
		return discardPayload
	}
	return a
}

// reactivationErrorCause returns what the UE is told of an SMF's refusal, if anything (TS 24.501 5.6.1.4.1).
func reactivationErrorCause(cause session.UpdateCause) session.MMCause {
	switch cause {
	case session.OutOfLADNArea:
		return session.MMLADNNotAvailable
	case session.PrioritizedServicesOnly:
		return session.MMRestrictedServiceArea
	case session.InsufficientUPResources, session.InsufficientResources:
		return session.MMInsufficientUserPlane
	case session.SliceAdmissionRefused:
		return session.MMNoResourcesForSlice
	}
	return 0
}
