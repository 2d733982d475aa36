package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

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

// leave ends the calls to a UE that is registering elsewhere (TS 29.518 5.2.2.3.2).
func (s *step) leave() {
	s.failStored(session.RegistrationOngoing, func(*request) bool { return true })
	s.stopCalling()
	s.deferredPage.stopAwaitingWindow()
	s.contextTransfer.start()
}

func (s *step) handOff() {
	if !s.contextTransfer.isLeaving() || len(s.updates) > 0 {
		return
	}
	c := &HandoffContext{Profile: s.mobility.profile, TAI: s.mobility.tai, NonAllowedArea: s.mobility.inNonAllowedArea, HighPriority: s.mobility.highPriorityAccess}
	for _, p := range s.slots {
		c.Sessions = append(c.Sessions, p.Session)
		p.unanswered(p.Access.Other())
		c.Watched, c.Adrift = addIf(c.Watched, p.ID, p.watched), addIf(c.Adrift, p.ID, p.adrift)
	}
	for _, a := range bothAccesses {
		on := c.access(a)
		on.Registered, on.Unsynced = s.CM(a) != Deregistered, s.connections.on(a).statusIsOwed
		for _, p := range s.slots {
			l := p.leg(a)
			on.Legs = addIf(on.Legs, p.ID, p.MultiAccess && l.exists)
			on.Active = addIf(on.Active, p.ID, l.up)
			on.Unsettled = addIf(on.Unsettled, p.ID, l.awaiting > 0 || l.releasing || l.overdue || l.untold || l.unsure && !l.up)
		}
	}
	s.failHeld(session.RegistrationOngoing, func(payload) bool { return true })
	s.contextTransfer.complete()
	s.UE = UE{cfg: s.cfg, tokens: s.tokens, contextTransfer: s.contextTransfer}
	s.emit(Handoff{c})
}

func addIf(ids session.IDSet, id session.ID, cond bool) session.IDSet {
	if cond {
		return ids.With(id)
	}
	return ids
}

// takeOver is step 17 of TS 23.502 4.2.2.2.2.
func (s *step) takeOver(ev TakeOver) error {
	if err := s.checkTakeOver(ev); err != nil {
		return check.In("TakeOver", err)
	}
	c := ev.Context
	s.UE = UE{cfg: s.cfg, tokens: s.tokens}
	s.mobility.takeOver(c)
	s.connections.on3GPP.takeOver(c.On3GPP, ev.Link3GPP)
	s.connections.onNon3GPP.takeOver(c.OnNon3GPP, ev.LinkNon3GPP)
	s.markIdle()
	for _, handed := range c.Sessions {
		if err := s.sessionAdded(SessionAdded{Session: handed}); err != nil {
			return check.In("TakeOver", err)
		}
	}
	for i := range s.slots {
		p := &s.slots[i]
		p.watched, p.adrift = c.Watched.Has(p.ID), c.Adrift.Has(p.ID)
		s.enqueue(update{session: p.ID, kind: KindAMFChange})
		for _, a := range bothAccesses {
			on, l, connected := c.access(a), p.leg(a), s.CM(a) == Connected
			l.exists = l.exists || p.MultiAccess && on.Registered && on.Legs.Has(p.ID)
			l.up = connected && on.Active.Has(p.ID)
			l.overdue = connected && p.adrift && p.Access != a && on.Unsettled.Has(p.ID)
			if on.Unsettled.Has(p.ID) || on.Active.Has(p.ID) && !connected {
				s.deactivate(p, a, session.NGAPCoreDetectedMobility, connected)
			}
		}
	}
	return nil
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
	case !c.TAI.IsZero() && c.TAI.Validate() != nil:
		return c.TAI.Validate()
	}
	return c.Profile.Validate()
}
