package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// service is a Service Request, or the same part of a registration, that waits for the SMFs.
type service struct {
	deadline clock.Instant // zero when there is none
	lists    Lists
	waiting  session.IDSet // the SMF has not answered
	failed   session.IDSet
	causes   [session.MaxID + 1]session.MMCause
	kind     ServiceType

	registration, paged bool
}

func (v *service) running() bool { return v.deadline != 0 }

// await has the Service Accept wait for a session's SMF, whose answer decides the result.
func (v *service) await(id session.ID) {
	if v.running() {
		v.waiting, v.failed, v.causes[id] = v.waiting.With(id), v.failed.Without(id), 0
	}
}

// end records the outcome for a session that is being waited for.
func (v *service) end(id session.ID, ok bool, cause session.MMCause) {
	if !v.waiting.Has(id) {
		return
	}
	if v.waiting = v.waiting.Without(id); !ok {
		v.fail(id, cause)
	}
}

// fail reports a session as failed, if the UE has named it.
func (v *service) fail(id session.ID, cause session.MMCause) {
	if (v.lists.Uplink.IDs | v.lists.Allowed.IDs).Has(id) {
		v.failed, v.causes[id] = v.failed.With(id), cause
	}
}

// serviceRequest is TS 24.501 5.6.1.4.1 and 5.6.1.5, and TS 23.502 4.2.3.2 steps 3 and 4.
func (s *step) serviceRequest(ev ServiceRequest) error {
	if err := check.First(s.checkLink(ev.Access, ev.Link), check.Range("service type", ev.Type, 0, 15)); err != nil {
		return check.In("ServiceRequest", err)
	}
	a, lists := s.access(ev.Access), ev.clean(ev.Access)
	if !a.registered {
		s.emit(ServiceReject{Link: ev.Link, Access: ev.Access, Cause: session.MMImplicitlyDeregistered})
		s.emit(ReleaseLink{ev.Link, session.NGAPNormalRelease})
		return nil
	}
	known := a.link == ev.Link
	if v := &a.service; known && v.running() && !v.registration && v.kind == ev.Type && v.lists == lists {
		return nil // TS 24.501 5.6.1.8
	}
	s.connect(ev.Access, ev.Link)
	if !serviceNames.Has(ev.Type) { // a reserved value in a mandatory IE (TS 24.501 5.6.1.8, 9.11.3.50)
		s.rejectService(ev, List{}, session.MMInvalidMandatoryInfo, known)
		return nil
	}
	s.locate(ev.Access, lists)
	s.synchronize(ev.Access, lists.Status)

	// A UE that is configured for high priority access gives that type in place of an ordinary one (TS 24.501 5.6.1.2.1).
	s.highPriority = ev.Type == ServiceHighPriority || s.highPriority && !ev.Type.ordinary()
	if ev.Access == session.Access3GPP && s.confined() && ev.Type.ordinary() {
		s.rejectService(ev, s.status(ev.Access, lists), session.MMRestrictedServiceArea, known)
		s.reportReachability()
		return nil
	}
	if a.declined = ev.RejectPaging; a.declined {
		s.failStored(session.PagingRestricted, func(m *message) bool { return m.Class != classReach })
		lists.Uplink, lists.Allowed = List{}, List{}
	}
	// A UE that answers a call for its non-3GPP sessions without the list allows none to move.
	answers := ev.Type == ServiceMobileTerminated && s.call.access == session.AccessNon3GPP
	// The paging may have ended before its answer came.
	paged := ev.Type == ServiceMobileTerminated && !known && s.call.over == 0
	s.serve(ev.Access, service{lists: lists, kind: ev.Type, paged: paged}, lists.Allowed.Present || answers)
	return nil
}

// rejectService ends a request, and the connection if that was opened for it.
func (s *step) rejectService(ev ServiceRequest, status List, cause session.MMCause, known bool) {
	s.access(ev.Access).service = service{}
	s.emit(ServiceReject{ev.Link, ev.Access, status, cause})
	if !known {
		s.releaseLink(ev.Access, session.NGAPNormalRelease)
	}
}

func (s *step) registration(ev Registration) error {
	if err := s.checkLink(ev.Access, ev.Link); err != nil {
		return check.In("Registration", err)
	}
	s.procedures.end(Registering, ev.Access)
	lists := ev.clean(ev.Access)
	s.access(ev.Access).registered, s.access(ev.Access).declined, s.gone = true, false, false
	s.connect(ev.Access, ev.Link)
	s.locate(ev.Access, lists)
	s.synchronize(ev.Access, lists.Status)
	s.serve(ev.Access, service{lists: lists, registration: true}, lists.Allowed.Present)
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
func (s *step) serve(a session.Access, request service, mayMove bool) {
	v := &s.access(a).service
	request.paged = a == session.Access3GPP && (request.paged || s.call.pages() || s.call.paused || v.paged)
	request.deadline = s.now.Add(s.cfg.answerWait())
	if *v = request; s.gathers(a) {
		v.deadline = min(v.deadline, s.now.Add(s.cfg.acceptWait()))
	}
	if a == session.Access3GPP {
		s.call = call{}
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
	v, p := &s.access(a).service, s.find(id)
	switch {
	case p == nil, p.ControlPlaneOnly, !s.belongs(p, a):
		v.fail(id, 0)
	case p.leg(a).serves():
	case s.activating(id, a):
		v.await(id)
	case s.obstacle(p, a) != 0:
		v.fail(id, s.obstacle(p, a))
	case s.storedData(p, a) != nil && !s.occupied(a):
		// The UE is being paged for it too, so flush brings it up.
	default:
		s.activate(p, a, !p.on(a))
	}
}

// obstacle returns why a session can have no user plane on an access now, if it cannot.
func (u *UE) obstacle(p *slot, a session.Access) session.MMCause {
	switch {
	case a == session.Access3GPP && u.confined() && !p.Prioritized:
		return session.MMRestrictedServiceArea
	case u.full(p, a):
		return session.MMInsufficientUserPlane
	}
	return 0
}
