package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the change of AMF, TS 23.502 4.2.2.2.2 steps 5 and 17, at the AMF that the UE comes to.

func (s *step) takeOver(ev TakeOver) error {
	if err := s.checkTakeOver(ev); err != nil {
		return err
	}
	c := ev.Context
	if !s.isRegistered() {
		s.endAllThatWaits(session.FailureUnspecified)
		// A registration that has fetched the context goes on. A handover has ended by bringing it.
		s.UE = UE{cfg: s.cfg, lastToken: s.lastToken, hostProcedures: s.hostProcedures}
		s.hostProcedures.endHandover()
	}
	if c.On3GPP.Registered || !s.isRegistered() {
		s.mobility.takeOver(c)
	}
	s.connections.on3GPP.takeOver(c.On3GPP, ev.Link3GPP)
	s.connections.onNon3GPP.takeOver(c.OnNon3GPP, ev.LinkNon3GPP)
	if ev.Link3GPP != 0 {
		s.stopCalling()
	}
	s.startPeriodicUpdateTimer()
	var taken session.IDSet
	for _, handed := range c.Sessions {
		if err := s.sessionAdded(SessionAdded{Session: handed}); err != nil {
			return err
		}
		taken = taken.With(handed.ID)
	}
	for id := range taken.All() {
		s.takeOverSession(s.sessions.find(id), c)
	}
	return nil
}

// takeOverSession tells the SMF of the new AMF, and has it deactivate what has not come along for certain.
func (s *step) takeOverSession(sc *sessionContext, c *HandoffContext) {
	sc.watchReachability(sc.wantsReport || c.Watched.Has(sc.ID))
	s.announceAMF(sc)

	if c.Adrift.Has(sc.ID) {
		target := sc.Access.Other()
		sc.move.leaveUnanswered(target)
		if !s.connections.on(target).hasContext() || !c.access(target).Unsettled.Has(sc.ID) {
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
	if c == nil {
		return check.Invalid("Context", "nil", "the one from Handoff")
	}
	for _, a := range bothAccesses {
		if u.CM(a) != Deregistered && (c.access(a).Registered || c.isEmpty()) {
			return check.Invalid("UE", u.String(), "one that is registered on no access of the context")
		}
	}
	for _, handed := range c.Sessions {
		if sc := u.sessions.find(handed.ID); sc != nil && (!sc.MultiAccess || !handed.MultiAccess) {
			return check.Invalid("session", handed.ID, "one that the UE does not have here")
		}
	}
	switch {
	case ev.Link3GPP != 0 && (!c.On3GPP.Registered || u.accessOf(ev.Link3GPP) != 0):
		return check.Invalid("Link3GPP", ev.Link3GPP, "its own, on an access where the UE is registered")
	case ev.LinkNon3GPP != 0 && (!c.OnNon3GPP.Registered || ev.LinkNon3GPP == ev.Link3GPP || u.accessOf(ev.LinkNon3GPP) != 0):
		return check.Invalid("LinkNon3GPP", ev.LinkNon3GPP, "its own, on an access where the UE is registered")
	}
	return check.First(validateOptionalTAI(c.TAI), c.Profile.Validate())
}

// adopt takes a session of which nothing is known but its attributes. Its user plane is taken to be down, unless it has come
// along: the last AMF has its SMF deactivate it when the UE's old connection ends.
func (s *step) adopt(ev Adopt) error {
	a := ev.Session.Access
	err := ev.Session.validate()
	if err == nil && ev.Link != 0 {
		err = s.checkLink(a, ev.Link)
	}
	if err != nil {
		return check.In("Adopt", err)
	}
	s.contextTransfer.ueRegisters()
	if s.CM(a) == Deregistered {
		s.connections.on(a).register()
	}
	if ev.Link != 0 {
		s.connectByHandover(a, ev.Link)
	}
	if err := s.sessionAdded(SessionAdded{Session: ev.Session, Active: ev.Link != 0}); err != nil {
		return check.In("Adopt", err)
	}
	s.announceAMF(s.sessions.find(ev.Session.ID))
	return nil
}

// announceAMF tells an SMF that this AMF serves the UE (TS 29.502 5.2.2.3.6).
func (s *step) announceAMF(sc *sessionContext) {
	sc.updates.forgetAMFChange()
	if !sc.updates.hasUnsentAMFChange() {
		s.enqueue(sc, update{kind: KindAMFChange})
	}
}
