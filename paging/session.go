package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is how sessions come and go at the AMF. Their establishment and their release are the host's.

// Session is what the AMF knows of a PDU session. All but ID and Access is optional.
type Session struct {
	DNN    session.DNN
	SMF    session.NFID // a transfer that names another is refused
	ID     session.ID
	Access session.Access // for a multi-access session, one on which it has a leg

	MultiAccess      bool
	ControlPlaneOnly bool
	Prioritized      bool // a regulatory prioritized service, which is served in a non-allowed area too
	// Emergency makes it Prioritized, and lets positioning through in a non-allowed area. It suspends eDRX, and ends MICO
	// until the next ProfileChanged without such a session.
	Emergency        bool
	Voice            bool // for the paging cause and the paging restrictions
	NotAllowedOn3GPP bool // its S-NSSAI is not in the Allowed NSSAI for 3GPP access
	// Relocating says that its SM context is on its way to another SMF or I-SMF, so transfers of both are
	// accepted (TS 29.518 5.2.2.3.1.2).
	Relocating bool
}

// isPrioritized reports whether the session is served in a non-allowed area (TS 23.501 5.3.4.1.1, 5.16.4.3).
func (s *Session) isPrioritized() bool { return s.Prioritized || s.Emergency }

func (s *Session) validate() error { return check.First(s.ID.Validate(), s.Access.Validate()) }

func (s *step) sessionAdded(ev SessionAdded) error {
	if err := ev.Session.validate(); err != nil {
		return check.In("SessionAdded", err)
	}
	a := ev.Session.Access
	switch cm := s.CM(a); {
	case cm == Deregistered:
		return check.Invalid("SessionAdded: CM state on "+a.String(), cm, "a Registration on that access first")
	case cm == Idle && ev.Active:
		return check.Invalid("SessionAdded: CM state on "+a.String(), cm, "connected, for a session that is Active")
	}
	s.sessions = s.sessions.with(ev.Session)
	s.contextTransfer.sessionIsHere(ev.Session.ID)
	s.endMICOForEmergency()
	if ev.Active {
		s.sessions.find(ev.Session.ID).arrive(a)
		s.connections.on(a).setUpContext()
	}
	return nil
}

func (s *step) sessionRemoved(ev SessionRemoved) error {
	if err := ev.Session.Validate(); err != nil {
		return check.In("SessionRemoved", err)
	}
	if sc := s.sessions.find(ev.Session); sc != nil {
		s.oweStatusFor(sc)
		s.forgetSession(sc)
	}
	return nil
}

// oweStatusFor has the next accept tell the UE that a session is gone (TS 23.502 4.3.4.2 NOTE 6). Only the SMF knows whether
// the UE has had a release command, and a status does no harm if it has.
func (s *step) oweStatusFor(sc *sessionContext) {
	for _, a := range bothAccesses {
		if sc.mayBeOn(a) {
			s.connections.on(a).oweStatus()
		}
	}
}

// forgetSession drops a session, with all that is pending for it.
func (s *step) forgetSession(sc *sessionContext) {
	id := sc.ID
	s.discardStored(func(r *request) bool { return r.Session == id })
	for _, p := range s.held.take(func(p payload) bool { return p.session == id }) {
		s.emit(Free{Ref: p.ref, Fate: Discarded})
	}
	s.discardUpdates(sc)
	s.indications.noAnswerFor(id)
	for _, a := range bothAccesses {
		s.serviceRequests.on(a).activationFails(id, 0)
	}
	s.sessions = s.sessions.without(id)
}

// releaseLocally has the host release a session with no word to the UE.
func (s *step) releaseLocally(sc *sessionContext, reason Reason) {
	for _, a := range bothAccesses {
		// An AN without a UE context holds nothing, though a setup request may be waiting for it.
		conn := s.connections.on(a)
		if conn.hasContext() && sc.mayBeHeldBy(a) && !sc.an.on(a).isReleasing() {
			s.emit(ReleaseResources{Link: conn.link, Session: sc.ID})
		}
	}
	release := ReleaseSession{Session: sc.ID, Reason: reason}
	s.forgetSession(sc)
	s.emit(release)
}

// releaseLocallyOn is releaseLocally for one access. A multi-access session lives on if it has another leg
// (TS 24.501 5.6.1.4.1).
func (s *step) releaseLocallyOn(sc *sessionContext, a session.Access, reason Reason) {
	if !sc.MultiAccess || !sc.isAssociatedWith(a.Other()) {
		s.releaseLocally(sc, reason)
		return
	}
	wasActivating := s.cancelActivation(sc, a)
	if wasActivating || sc.usesAN(a) {
		s.deactivateWithoutRecord(sc, a, 0)
	}
	sc.dropLeg(a)
	s.emit(ReleaseSession{Session: sc.ID, Leg: a, Reason: reason})
}

// synchronizeSessions releases the sessions of an access that the UE's PDU session status lacks (TS 24.501 5.6.1.4.1).
// One that is moving away is spared, since the UE lists it on the other access already.
func (s *step) synchronizeSessions(a session.Access, status List) {
	if !status.Present {
		return
	}
	for id := range s.sessions.on(a).All() {
		if sc := s.sessions.find(id); !status.IDs.Has(id) && sc.countsAsOn(a) {
			s.releaseLocallyOn(sc, a, StatusMismatch)
		}
	}
}
