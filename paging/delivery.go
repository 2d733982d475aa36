package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file gives payloads to the AN of a connected UE, whether they come in a transfer or in an SMF's answer.

// passOn hands over a request that has been accepted, now that the UE is connected on an access.
func (s *step) passOn(r *request, a session.Access) {
	link := s.connections.on(a).link
	switch {
	case r.isSessionManagement():
		sc := s.sessions.find(r.Session)
		if r.movesSession(sc) {
			sc.move.request() // the host may have given the UE's request to the SMF by itself
		}
		if r.N2 == session.N2ReleaseCommand && r.Target != 0 {
			sc.an.on(a).nameAccessInRelease()
		}
		s.deliver(r.payload(a))
	case r.staysOpen():
		s.emit(Reached{Ref: r.Ref, Link: link, Access: a})
	default:
		s.emit(Deliver{Link: link, Ref: r.Ref, Access: a, Class: r.Class})
		s.emit(Free{Ref: r.Ref, Fate: Delivered})
	}
}

func (r *request) payload(a session.Access) payload {
	return payload{ref: r.Ref, session: r.Session, access: a, n1: r.N1, n2: r.N2, isTransfer: true}
}

// deliver takes a session's payload, and sends it as soon as it may go.
func (s *step) deliver(p payload) {
	if p.n2 == session.N2SetupRequest {
		sc := s.sessions.find(p.session)
		sc.an.on(p.access).requestSetup()
		sc.move.endOffer()
		s.cancelHeldReleases(p.session, p.access)
	}
	s.sendOrHold(p)
}

// cancelHeldReleases drops the release commands that wait, since they were not meant for the resources of a newer setup
// request. Their N1 messages stay.
func (s *step) cancelHeldReleases(id session.ID, a session.Access) {
	for _, p := range s.held.takeAll() {
		switch {
		case p.session != id || p.access != a || p.n2 != session.N2ReleaseCommand:
			s.held.add(p)
		case p.n1:
			p.n2 = 0
			s.held.add(p)
		default:
			s.emit(Free{Ref: p.ref, Fate: Discarded})
		}
	}
}

// settleHeldPayloads tries again, in order, all that has waited for the AN.
func (s *step) settleHeldPayloads() {
	for _, p := range s.held.takeAll() {
		s.sendOrHold(p)
	}
}

func (s *step) sendOrHold(p payload) {
	if s.hasNothingToChange(s.sessions.find(p.session), p.access, p.n2) {
		if !p.n1 {
			s.emit(Free{Ref: p.ref, Fate: Discarded})
			return
		}
		p.n2 = 0 // the N1 message goes alone
	}
	if s.mustWaitForAN(p) {
		s.held.add(p)
	} else {
		s.send(p)
	}
}

// changesResources reports whether an N2 part is about resources that the AN must hold already.
func changesResources(n2 session.N2Type) bool {
	return n2 == session.N2ModifyRequest || n2 == session.N2ReleaseCommand
}

// hasNothingToChange reports whether an N2 part would change resources that the AN neither holds nor is about to. The SMF
// has made it for a user plane that it took for active (TS 23.502 4.3.4.2 step 3b).
func (u *UE) hasNothingToChange(sc *sessionContext, a session.Access, n2 session.N2Type) bool {
	switch n2 {
	case session.N2ModifyRequest:
		return !sc.isUpOrComingUp(a)
	case session.N2ReleaseCommand:
		// A release does no harm where the AN only may hold the session. Without a UE context it can hold none.
		mayHold := sc.an.on(a).state == uncertain && u.connections.on(a).hasContext()
		return !sc.usesAN(a) && !mayHold
	}
	return false
}

// mustWaitForAN reports whether a payload cannot go yet.
func (u *UE) mustWaitForAN(p payload) bool {
	resources := u.sessions.find(p.session).an.on(p.access)
	switch {
	case u.acceptComesFirst(p.access):
		return true
	case p.n2 == session.N2SetupRequest:
		return u.serviceRequests.on(p.access).isRunning() && u.needsOneContextSetup(p.access)
	case changesResources(p.n2) && resources.awaitsSetupAnswer():
		return true // only the answer to the setup shows whether there is anything to change
	case changesResources(p.n2) && p.isTransfer && u.hostProcedures.isRunningOn(p.access):
		return true // a procedure has begun while it waited, and another AN may have the session afterwards
	case p.n2 == session.N2ModifyRequest && !resources.isEstablished():
		return true // the SMF has yet to answer the activation
	}
	return p.n1 && u.held.hasN1For(p.session) // nor may its N1 message pass an older one of the session
}

func (s *step) send(p payload) {
	conn, resources := s.connections.on(p.access), s.sessions.find(p.session).an.on(p.access)
	action := Deliver{Link: conn.link, Ref: p.ref, Session: p.session, Access: p.access, N2: p.n2}
	switch p.n2 {
	case session.N2SetupRequest:
		action.InitialContext = !conn.hasContext()
		conn.setUpContext()
		resources.setupSent(s.answerDeadline())
	case session.N2ReleaseCommand:
		resources.releaseCommandSent(s.answerDeadline())
	}
	s.emit(action)
	s.emit(Free{Ref: p.ref, Fate: Delivered})
}

// failHeld ends held payloads that can no longer be sent. Their SMFs hear by an update what has become of the resources,
// so only the N1 message of a transfer needs a failure notification (TS 29.518 5.2.2.3.2).
func (s *step) failHeld(cause session.TransferCause, matches func(payload) bool) {
	for _, p := range s.held.take(matches) {
		if p.isTransfer && p.n1 {
			s.failTransfer(p.ref, p.session, cause)
		} else {
			s.emit(Free{Ref: p.ref, Fate: Discarded})
		}
	}
}

// nasNonDelivery tells an SMF that an N1 message has failed after its 200 (TS 29.518 5.2.2.3.2).
func (s *step) nasNonDelivery(ev NASNonDelivery) error {
	if err := check.First(ev.Cause.Validate(), check.Range("Session", ev.Session, 0, session.MaxID)); err != nil {
		return check.In("NASNonDelivery", err)
	}
	cause := session.FailureUnspecified
	switch ev.Cause {
	case session.NGAPXnHandover, session.NGAPIntraSystemHandover, session.NGAPInterSystemHandover:
		cause = session.HandoverOngoing
	case session.NGAPRadioConnectionLost, ngapInactiveUnreachable:
		cause = session.UENotResponding
	}
	s.failTransfer(ev.Ref, ev.Session, cause)
	return nil
}

// ngapInactiveUnreachable is "ue-in-rrc-inactive-state-not-reachable" (TS 38.413 9.3.1.2).
const ngapInactiveUnreachable session.NGAPCause = 0x100 + 40
