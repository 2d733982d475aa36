package paging

import "github.com/pdusm/pdusm/session"

// serveAllowed processes the List of Allowed PDU Sessions (TS 23.501 5.6.8). Only a session with pending
// data moves, and every other one in the list is reported as not activated (TS 24.501 9.11.3.42).
func (s *step) serveAllowed() {
	const here = session.Access3GPP
	v := s.serviceRequests.on(here)
	for id := range (s.sessionsOn(session.AccessNon3GPP) | v.lists.Allowed.IDs).All() {
		p := s.find(id)
		switch {
		case p == nil:
			v.reportNotActivated(id, 0)
		case s.belongs(p, here) && v.lists.Uplink.IDs.Has(id), p.leg(here).serves():
		case s.activating(id, here):
			v.awaitSMF(id, s.now)
		case p.MultiAccess, !s.hasStoredData(p, session.AccessNon3GPP), s.CM(session.AccessNon3GPP) == Connected:
			v.reportNotActivated(id, 0)
		case !v.lists.Allowed.IDs.Has(id), p.NotAllowedOn3GPP, s.obstacle(p, here) != 0:
			v.reportNotActivated(id, s.obstacle(p, here))
			s.failStored(session.UENotReachableForSession, func(m *request) bool { return m.Session == id })
		default:
			// The SMF sends the setup request again for the new access (TS 23.502 4.2.3.2 step 11). An N1
			// message alone stays, since a reachability report can make its SMF take it for delivered.
			s.discardStored(func(m *request) bool { return m.Session == id && m.content() == Data })
			s.activate(p, here, true)
		}
	}
}

// unanswered takes note that the AN on an access will not answer a setup request. If that was to move the
// session, the UE may have got it.
func (p *slot) unanswered(a session.Access) {
	if p.leg(a).awaiting > 0 && !p.MultiAccess && p.Access != a {
		p.adrift, p.leg(a).overdue = true, true
	}
}

// unanswered is that of the slot. A UE that has asked for the move may have left its old tunnel too, so that
// is given up, and the next activation shows where it is.
func (s *step) unanswered(p *slot, a session.Access) {
	p.unanswered(a)
	if !p.moving || a == p.Access {
		return
	}
	if p.moving = false; p.leg(a).overdue && p.leg(p.Access).busy() {
		s.deactivate(p, p.Access, 0, true)
	}
}

// locate completes the moves that the AN has not confirmed, where the UE's lists show that they took place.
func (s *step) locate(a session.Access, lists Lists) {
	for i := range s.slots {
		p := &s.slots[i]
		named := (lists.Status.IDs | lists.Uplink.IDs).Has(p.ID)
		moved := lists.Status.Present && !named
		if a != p.Access {
			moved = named || !lists.Status.Present && lists.Allowed.Present && !lists.Allowed.IDs.Has(p.ID)
		}
		if p.adrift && moved {
			p.attach(p.Access.Other())
		}
	}
}

// hasLeft reports whether the session's user plane is on the other access. Its SMF knows of one tunnel
// only, and would take the end of resources on this access for the end of that one.
func (p *slot) hasLeft(a session.Access) bool {
	return !p.MultiAccess && p.Access != a && p.leg(p.Access).up
}

// setUp records the AN's resources, and sees to it that a single-access session has no others. Late
// answers can leave it with a tunnel on each access. Unless the UE has asked for the move, the SMF names
// only one of them in a release command, so the other goes with its connection.
func (s *step) setUp(p *slot, a session.Access) {
	other, twice := a.Other(), p.hasLeft(a) && !p.moving
	if p.arrive(a); !p.MultiAccess {
		s.cancelActivation(p, other)
	}
	if twice {
		s.releaseLink(other, session.NGAPCoreDetectedMobility)
	}
}
