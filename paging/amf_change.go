package paging

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the change of AMF, TS 23.502 4.2.2.2.2, at the AMF that the UE leaves. take_over.go has the other side.

// HandoffContext is what one AMF hands to the next (TS 23.502 4.2.2.2.2 step 5). Stored transfers are not in
// it: their SMFs are told to repeat them, and do when the new AMF calls.
type HandoffContext struct {
	Sessions          []Session
	On3GPP, OnNon3GPP AccessContext
	Watched           session.IDSet // their SMFs want the next reachability report
	Adrift            session.IDSet // they may have moved to the other access, though no AN has said so
	Profile           Profile
	TAI               session.TAI
	NonAllowedArea    bool
	HighPriority      bool // the UE has asked for service with high priority access
}

// AccessContext is the part of a [HandoffContext] that belongs to one access.
type AccessContext struct {
	Registered bool
	Unsynced   bool          // a session is released, and the UE has not been told
	Legs       session.IDSet // the multi-access sessions that have a leg here
	Active     session.IDSet // the AN holds their resources
	Unsettled  session.IDSet // the AN has not answered a request for them
	// LacksContext says that the UE is connected, and that the AN has had no Initial Context Setup.
	LacksContext bool
}

func (c *HandoffContext) access(a session.Access) *AccessContext {
	if a == session.Access3GPP {
		return &c.On3GPP
	}
	return &c.OnNon3GPP
}

func (c *HandoffContext) isEmpty() bool { return !c.On3GPP.Registered && !c.OnNon3GPP.Registered }

// leave is step 4. The UE is registering elsewhere, so whatever waits for it here fails, with the cause that a new transfer
// would get. Its SMF repeats it to the new AMF (TS 23.502 4.2.3.3 steps 3a and 3b).
func (s *step) leave(ev Leave) error {
	if err := validateOptionalAccess(ev.Access); err != nil {
		return check.In("Leave", err)
	}
	if ev.Access != 0 && s.CM(ev.Access) == Deregistered && s.isRegistered() {
		// It may have left already, and an empty context would take the place of the one that the host has kept.
		return check.Invalid("Leave: Access", ev.Access, "one on which the UE is registered here")
	}
	s.contextTransfer.start(ev.Access, s.answerDeadline())
	s.failStored(session.RegistrationOngoing, s.isForNextAMF)
	if s.contextTransfer.takes(session.Access3GPP) {
		s.deferredPage.endPage()
		s.deferredPage.stopAwaitingWindow()
	}
	return nil
}

// isForNextAMF reports whether a request needs a session or an access that is leaving, or has left. One for the access
// that stays is not, even if the UE must be paged for it: no update from the next AMF would make its SMF repeat it.
func (u *UE) isForNextAMF(r *request) bool {
	transfer := &u.contextTransfer
	switch {
	case transfer.departed.Has(r.sessionID()):
		return true
	case transfer.isServing():
		return false
	}
	if sc := u.sessions.find(r.Session); sc != nil && !sc.MultiAccess && u.isLeaving(sc) {
		return true
	}
	situation := u.situation(r)
	return transfer.takes(situation.neededAccess())
}

// isLeaving reports whether a session, or a leg of it, is to go to the next AMF.
func (u *UE) isLeaving(sc *sessionContext) bool {
	transfer := &u.contextTransfer
	return transfer.isLeaving() && (transfer.access == 0 || sc.isAssociatedWith(transfer.access))
}

// settleOverloadedSMFs gives up at once on an SMF that wants to be left alone for longer than the next AMF waits.
func (s *step) settleOverloadedSMFs() {
	for sc := range s.sessions.all() {
		if s.isLeaving(sc) && sc.updates.pausesUntil(s.contextTransfer.deadline) {
			s.leaveUpdatesToNextAMF(sc)
		}
	}
}

// settleHandoff is step 5, and reports whether it has been taken. It waits until no update is left, so that no SMF hears from
// this AMF after it has heard from the next.
func (s *step) settleHandoff() bool {
	if !s.contextTransfer.isLeaving() {
		return false
	}
	for sc := range s.sessions.all() {
		if s.isLeaving(sc) && !sc.updates.isEmpty() {
			return false
		}
	}
	s.handOff()
	return true
}

// handoffWaitExpired gives up on the SMFs, since the UE's registration at the next AMF cannot wait for ever.
func (s *step) handoffWaitExpired() {
	for sc := range s.sessions.all() {
		if s.isLeaving(sc) {
			s.leaveUpdatesToNextAMF(sc)
		}
	}
	// What has waited for those SMFs is answered while the links are still here.
	s.settleAccept(session.Access3GPP)
	s.settleAccept(session.AccessNon3GPP)
	s.settleIndications()
	s.handOff()
}

// leaveUpdatesToNextAMF gives up a session's updates. The context will say on which access the SMF and the AN may disagree.
func (s *step) leaveUpdatesToNextAMF(sc *sessionContext) {
	s.indications.noAnswerFor(sc.ID)
	retryAfter := sc.updates.pauseLeft(s.now) // which still holds for a leg that stays
	for !sc.updates.isEmpty() {
		u := sc.updates.finishFirst()
		s.freeUpdate(u, Failed)
		switch {
		case u.kind == KindActivate:
			s.serviceRequests.on(u.access).activationFails(sc.ID, 0)
			sc.updates.oweResources(u.access)
		case u.handover == stepAtTarget:
			sc.updates.oweResources(session.Access3GPP)
		}
		s.oweFactOf(sc, u, retryAfter)
	}
}

func (s *step) handOff() {
	context, a := s.handoffContext(), s.contextTransfer.access
	if a != 0 && s.CM(a.Other()) != Deregistered {
		s.handOffOneAccess(a)
	} else {
		s.endAllThatWaits(session.RegistrationOngoing)
		s.contextTransfer.complete()
		s.UE = UE{cfg: s.cfg, lastToken: s.lastToken, contextTransfer: s.contextTransfer}
	}
	s.emit(Handoff{Context: context})
}

// handOffOneAccess drops what has gone, and keeps the rest of the context (TS 29.518 5.2.2.2.2.1).
func (s *step) handOffOneAccess(a session.Access) {
	s.failStored(session.RegistrationOngoing, s.isForNextAMF)
	s.failHeld(session.RegistrationOngoing, func(p payload) bool { return p.access == a })
	var departed session.IDSet
	for id := range s.sessions.on(a).All() {
		sc := s.sessions.find(id)
		if sc.MultiAccess && sc.isAssociatedWith(a.Other()) {
			sc.forgetAN(a)
			sc.updates.forgetResources(a)
			sc.dropLeg(a)
			if sc.updates.owesAnything() {
				s.scheduleReminder(0)
			}
		} else {
			s.forgetSession(sc)
			departed = departed.With(id)
		}
	}
	s.endRegistration(a, session.NGAPCoreDetectedMobility)
	if a == session.Access3GPP {
		s.mobility.setArea(session.TAI{}, false)
	}
	s.contextTransfer.completeOneAccess(departed)
}

func (u *UE) handoffContext() *HandoffContext {
	c := &HandoffContext{
		Profile: u.mobility.profile, TAI: u.mobility.tai,
		NonAllowedArea: u.mobility.inNonAllowedArea, HighPriority: u.mobility.highPriorityAccess,
	}
	for _, a := range bothAccesses {
		if u.contextTransfer.takes(a) {
			*c.access(a) = u.accessContext(a)
		}
	}
	for sc := range u.sessions.all() {
		if !u.isLeaving(sc) {
			continue
		}
		handed := sc.Session
		handed.Access = cmp.Or(u.contextTransfer.access, sc.Access) // a multi-access session may name its other leg
		c.Sessions = append(c.Sessions, handed)
		c.Watched = addIf(c.Watched, sc.ID, sc.wantsReport)
		// The answer to a setup request that is still out will find nobody here.
		c.Adrift = addIf(c.Adrift, sc.ID, sc.move.mayHaveHappened() || sc.isBeingSetUpOnOtherAccess())
	}
	return c
}

func (u *UE) accessContext(a session.Access) AccessContext {
	conn := u.connections.on(a)
	c := AccessContext{Registered: conn.cm() != Deregistered, Unsynced: conn.statusIsOwed, LacksContext: conn.state == connected}
	for sc := range u.sessions.all() {
		if !u.isLeaving(sc) {
			continue
		}
		isUnsettled := !sc.an.on(a).isSettled() || sc.move.isUnansweredBy(a) || sc.updates.owesResources.has(a)
		c.Legs = addIf(c.Legs, sc.ID, sc.MultiAccess && sc.legs.has(a))
		c.Active = addIf(c.Active, sc.ID, sc.an.on(a).isEstablished())
		c.Unsettled = addIf(c.Unsettled, sc.ID, isUnsettled)
	}
	return c
}

// stay undoes the change. The SMFs are told who serves the UE, since those whose transfers were turned away wait to hear that
// (TS 23.502 4.2.3.3 step 3a).
func (s *step) stay(ev Stay) error {
	switch {
	case ev.Context == nil && s.contextTransfer.isLeaving():
		s.cancelLeave()
		return nil
	case ev.Context == nil:
		return check.Invalid("Stay: Context", "nil", "the one from Handoff, since no Leave is waiting")
	case ev.Context.isEmpty() && s.isRegistered():
		return nil // the UE has deregistered from the access that was leaving, so nothing has gone
	}
	return check.In("Stay", s.takeOver(TakeOver(ev)))
}

func (s *step) cancelLeave() {
	for sc := range s.sessions.all() {
		if s.isLeaving(sc) {
			s.announceAMF(sc)
		}
	}
	s.contextTransfer.cancel()
}
