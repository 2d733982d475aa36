package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

func (l Link) validate() error {
	if l == 0 {
		return check.Invalid("Link", l, "the name of an N2 connection")
	}
	return nil
}

// checkLink refuses a link that cannot be a connection on the access a.
func (u *UE) checkLink(a session.Access, link Link) error {
	if err := check.First(a.Validate(), link.validate()); err != nil {
		return err
	}
	if u.accessOf(link) == a.Other() {
		return check.Invalid("Link", link, "one that is not in use on "+a.Other().String())
	}
	return nil
}

// connect takes note that the UE speaks over link. If that is new, the old connection is released, and
// all that lived on it is deactivated (TS 23.502 4.2.3.2 step 4).
func (s *step) connect(a session.Access, link Link) {
	if old := s.connections.on(a).link; old != 0 && old != link {
		s.releaseLink(a, session.NGAPCoreDetectedMobility)
	}
	if s.CM(a) == Idle {
		s.connections.on(a).connect(link)
	}
	if a == session.Access3GPP {
		s.deferredPage.stopAwaitingWindow()
		s.mobility.ueIsConnected()
	}
}

// releaseLink ends the present connection on an access, and has the host release it.
func (s *step) releaseLink(a session.Access, cause session.NGAPCause) {
	link := s.connections.on(a).link
	s.disconnect(a, cause)
	s.emit(ReleaseLink{link, cause})
}

// disconnect is the AN release, TS 23.502 4.2.6 step 5. What was asked for on this connection ends with it.
func (s *step) disconnect(a session.Access, cause session.NGAPCause) {
	for i := range s.slots {
		p := &s.slots[i]
		if s.cancelActivation(p, a) || p.leg(a).busy() || p.invited && a == session.Access3GPP {
			s.deactivate(p, a, cause, false)
		}
		s.unanswered(p, a)
		p.leg(a).clear()
		p.invited = p.invited && a != session.Access3GPP
	}
	for i := range s.updates {
		if q := &s.updates[i]; q.access == a {
			q.void = true
		}
	}
	s.failHeld(session.FailureUnspecified, func(c payload) bool { return c.access == a })
	s.connections.on(a).release()
	s.serviceRequests.on(a).end()
	if s.pagingProcedure.notifiesOver() == a {
		s.stopCalling()
	}
	if a == session.Access3GPP {
		s.markIdle()
		s.hostProcedures.endHandover()
	}
}

func (s *step) markIdle() {
	if s.CM(session.Access3GPP) == Idle {
		s.mobility.ueIsIdle(s.now)
	}
}

func (s *step) anRelease(ev ANRelease) error {
	if err := check.First(ev.Link.validate(), ev.Cause.Validate()); err != nil {
		return check.In("ANRelease", err)
	}
	if a := s.accessOf(ev.Link); a != 0 {
		s.disconnect(a, ev.Cause)
	}
	return nil
}

func (s *step) contextEstablished(ev ContextEstablished) error {
	if err := ev.Link.validate(); err != nil {
		return check.In("ContextEstablished", err)
	}
	if a := s.accessOf(ev.Link); a != 0 {
		s.connections.on(a).setUpContext()
	}
	return nil
}

// moved ends a handover. What the source AN has not answered, it never will.
func (s *step) moved(ev Moved) error {
	const a = session.Access3GPP
	if err := s.checkLink(a, ev.Link); err != nil {
		return check.In("Moved", err)
	}
	if cm := s.CM(a); cm != Connected {
		return check.Invalid("Moved: CM state", cm, "connected")
	}
	for i := range s.slots {
		p := &s.slots[i]
		l, there := p.leg(a), ev.Sessions.Has(p.ID)
		if !there && l.busy() {
			s.deactivate(p, a, session.NGAPCoreDetectedMobility, false)
		}
		s.unanswered(p, a)
		leftOver := !p.on(a) && l.up && !l.overdue // its SMF is releasing these resources
		inDoubt := p.adrift && p.Access == a       // the AN holds it, but the UE may have taken it elsewhere
		if l.clear(); there && (leftOver || inDoubt) {
			l.up = true
		} else if there {
			p.arrive(a)
		}
	}
	s.connections.on(a).handOver(ev.Link)
	s.hostProcedures.endHandover()
	s.failHeld(session.HandoverOngoing, func(c payload) bool { return c.access == a && c.n2 == session.N2SetupRequest })
	return nil
}

func (s *step) deregistration(ev Deregistration) error {
	if err := ev.Access.Validate(); err != nil {
		return check.In("Deregistration", err)
	}
	a, ending := ev.Access, s.sessionsOn(ev.Access)
	s.failStored(session.FailureUnspecified, func(m *request) bool {
		return ending.Has(m.Session) && s.route(&m.Transfer, s.find(m.Session)) == a
	})
	s.disconnect(a, session.NGAPDeregister)
	s.connections.on(a).deregister()
	if a == session.Access3GPP {
		s.deferredPage.stopAwaitingWindow()
	}
	for id := range ending.All() {
		if p := s.find(id); p.watched && s.CM(a.Other()) == Deregistered {
			s.report(p, session.Unreachable)
		}
		s.releaseOn(a, id, UEDeregistered)
	}
	return nil
}
