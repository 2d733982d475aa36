package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the change of AMF, TS 23.502 4.2.2.2.2.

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
}

func (c *HandoffContext) access(a session.Access) *AccessContext {
	if a == session.Access3GPP {
		return &c.On3GPP
	}
	return &c.OnNon3GPP
}

// leave is step 4 at the old AMF. The UE is registering elsewhere, so whatever waits for it here fails, with the cause that
// a new transfer would get. Its SMF repeats it to the new AMF (TS 23.502 4.2.3.3 steps 3a and 3b).
func (s *step) leave() {
	s.failStored(session.RegistrationOngoing, func(*request) bool { return true })
	s.stopCalling()
	s.deferredPage.stopAwaitingWindow()
	s.contextTransfer.start()
}

// settleHandoff is step 5. It waits until no update is left, so that no SMF hears from this AMF after it has heard from
// the next.
func (s *step) settleHandoff() {
	if !s.contextTransfer.isLeaving() || len(s.sessions.withUpdates()) > 0 {
		return
	}
	context := s.handoffContext()
	s.failHeld(session.RegistrationOngoing, func(payload) bool { return true })
	s.contextTransfer.complete()
	s.UE = UE{cfg: s.cfg, lastToken: s.lastToken, contextTransfer: s.contextTransfer}
	s.emit(Handoff{Context: context})
}

func (u *UE) handoffContext() *HandoffContext {
	c := &HandoffContext{
		On3GPP: u.accessContext(session.Access3GPP), OnNon3GPP: u.accessContext(session.AccessNon3GPP),
		Profile: u.mobility.profile, TAI: u.mobility.tai,
		NonAllowedArea: u.mobility.inNonAllowedArea, HighPriority: u.mobility.highPriorityAccess,
	}
	for sc := range u.sessions.all() {
		c.Sessions = append(c.Sessions, sc.Session)
		c.Watched = addIf(c.Watched, sc.ID, sc.wantsReport)
		// The answer to a setup request that is still out will find nobody here.
		c.Adrift = addIf(c.Adrift, sc.ID, sc.move.mayHaveHappened() || sc.isBeingSetUpOnOtherAccess())
	}
	return c
}

func (u *UE) accessContext(a session.Access) AccessContext {
	c := AccessContext{Registered: u.CM(a) != Deregistered, Unsynced: u.connections.on(a).statusIsOwed}
	for sc := range u.sessions.all() {
		isUnsettled := !sc.an.on(a).isSettled() || sc.move.isUnansweredBy(a) || sc.updates.owesResources.has(a)
		c.Legs = addIf(c.Legs, sc.ID, sc.MultiAccess && sc.legs.has(a))
		c.Active = addIf(c.Active, sc.ID, sc.an.on(a).isEstablished())
		c.Unsettled = addIf(c.Unsettled, sc.ID, isUnsettled)
	}
	return c
}

// takeOver is steps 5 and 17 at the new AMF.
func (s *step) takeOver(ev TakeOver) error {
	if err := s.checkTakeOver(ev); err != nil {
		return check.In("TakeOver", err)
	}
	c := ev.Context
	s.UE = UE{cfg: s.cfg, lastToken: s.lastToken}
	s.mobility.takeOver(c)
	s.connections.on3GPP.takeOver(c.On3GPP, ev.Link3GPP)
	s.connections.onNon3GPP.takeOver(c.OnNon3GPP, ev.LinkNon3GPP)
	s.startPeriodicUpdateTimer()
	for _, handed := range c.Sessions {
		if err := s.sessionAdded(SessionAdded{Session: handed}); err != nil {
			return check.In("TakeOver", err)
		}
	}
	for sc := range s.sessions.all() {
		s.takeOverSession(sc, c)
	}
	return nil
}

// takeOverSession tells the SMF of the new AMF, and has it deactivate what has not come along for certain.
func (s *step) takeOverSession(sc *sessionContext, c *HandoffContext) {
	sc.watchReachability(c.Watched.Has(sc.ID))
	s.enqueue(sc, update{kind: KindAMFChange})

	if c.Adrift.Has(sc.ID) {
		target := sc.Access.Other()
		sc.move.leaveUnanswered(target)
		if s.CM(target) != Connected || !c.access(target).Unsettled.Has(sc.ID) {
			sc.move.anHoldsNothing(target)
		}
	}
	for _, a := range bothAccesses {
		from, hasLink := c.access(a), s.CM(a) == Connected
		if sc.MultiAccess && from.Registered && from.Legs.Has(sc.ID) {
			sc.associate(a)
		}
		wasActive := from.Active.Has(sc.ID)
		if wasActive && hasLink {
			sc.an.on(a).establish()
		}
		if wasActive && !hasLink || from.Unsettled.Has(sc.ID) {
			s.deactivateWithoutRecord(sc, a, session.NGAPCoreDetectedMobility)
		}
	}
}

func (u *UE) checkTakeOver(ev TakeOver) error {
	c := ev.Context
	switch {
	case c == nil:
		return check.Invalid("Context", "nil", "the one from Handoff")
	case u.isRegistered():
		return check.Invalid("UE", u.String(), "one that is registered nowhere")
	case ev.Link3GPP != 0 && !c.On3GPP.Registered:
		return check.Invalid("Link3GPP", ev.Link3GPP, "none, since the UE is not registered there")
	case ev.LinkNon3GPP != 0 && (!c.OnNon3GPP.Registered || ev.LinkNon3GPP == ev.Link3GPP):
		return check.Invalid("LinkNon3GPP", ev.LinkNon3GPP, "its own, on an access where the UE is registered")
	}
	return check.First(validateOptionalTAI(c.TAI), c.Profile.Validate())
}
