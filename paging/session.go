package paging

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// Session is what the AMF knows of a PDU session. All but ID and Access is optional.
type Session struct {
	DNN    session.DNN
	SMF    session.NFID // a transfer that names another is refused
	ID     session.ID
	Access session.Access // for a multi-access session, one on which it has a leg

	MultiAccess      bool
	ControlPlaneOnly bool
	Prioritized      bool // a regulatory prioritized service, which is served in a non-allowed area too
	Emergency        bool // it suspends eDRX, and ends MICO until the next ProfileChanged without such a session
	Voice            bool // for the paging cause and the paging restrictions
	NotAllowedOn3GPP bool // its S-NSSAI is not in the Allowed NSSAI for 3GPP access
	// Relocating says that its SM context is on its way to another SMF or I-SMF, so transfers of both are
	// accepted (TS 29.518 5.2.2.3.1.2).
	Relocating bool
}

func (s *Session) validate() error { return check.First(s.ID.Validate(), s.Access.Validate()) }

// slot is a session with its user plane on each access.
type slot struct {
	Session
	watched bool // its SMF wants the next reachability report
	invited bool // its SMF has been told that it may move to 3GPP access, and has not acted yet
	adrift  bool // the AN has not answered the setup request for that move, so only the UE knows where it is
	moving  bool // the UE has asked to bring it to the other access, and its SMF will release the old one
	untold  bool // its SMF may not know that this AMF serves the UE
	legs    [2]leg
}

// leg is the AMF's own record of a session's resources in one AN.
type leg struct {
	deadline  clock.Instant // for the AN's answers
	awaiting  uint8         // how many setup requests are outstanding
	up        bool
	releasing bool // the last request that the AN got was a release command
	overdue   bool // this AN may hold the resources of a move, so no other may set the session up
	unsure    bool // the AN has left it open whether it holds the resources
	exists    bool // a multi-access session has this leg, with or without a user plane
	named     bool // the SMF has named this access in a release command, so it can tell the answer from the other's
	untold    bool // the SMF may have missed what became of these resources
}

func (l *leg) busy() bool { return l.up || l.awaiting > 0 || l.releasing || l.overdue }

// serves reports whether the leg is up or on its way up.
func (l *leg) serves() bool { return (l.up || l.awaiting > 0) && !l.releasing }

func (l *leg) clear() { *l = leg{exists: l.exists, untold: l.untold} }

func (p *slot) leg(a session.Access) *leg { return &p.legs[a-1] }

// on reports whether the session belongs to an access.
func (p *slot) on(a session.Access) bool {
	if p.MultiAccess {
		return p.leg(a).exists
	}
	return p.Access == a
}

// belongs is on as the UE sees it, for which a session that is moving has moved.
func (u *UE) belongs(p *slot, a session.Access) bool {
	if p.MultiAccess {
		return p.on(a)
	}
	return u.route(&Transfer{}, p) == a
}

// attach puts the session on an access. Only a multi-access session stays on the other too.
func (p *slot) attach(a session.Access) {
	p.leg(a).exists = true
	if !p.MultiAccess {
		p.Access, p.leg(a.Other()).exists, p.adrift, p.moving = a, false, false, p.moving && p.Access == a
		p.legs[0].overdue, p.legs[1].overdue = false, false
	}
}

func (u *UE) find(id session.ID) *slot {
	for i := range u.slots {
		if u.slots[i].ID == id {
			return &u.slots[i]
		}
	}
	return nil
}

// sessionsOn returns the sessions of an access. Callers range over it when they may remove some.
func (u *UE) sessionsOn(a session.Access) (ids session.IDSet) {
	for i := range u.slots {
		if u.slots[i].on(a) {
			ids = ids.With(u.slots[i].ID)
		}
	}
	return ids
}

func (s *step) sessionAdded(ev SessionAdded) error {
	if err := ev.Session.validate(); err != nil {
		return check.In("SessionAdded", err)
	}
	access := ev.Session.Access
	if cm := s.CM(access); cm == Deregistered || ev.Active && cm == Idle {
		return check.Invalid("SessionAdded: CM state on "+access.String(), cm, "one that fits the session")
	}
	p := s.find(ev.Session.ID)
	if p == nil {
		byID := func(p slot, id session.ID) int { return int(p.ID) - int(id) }
		at, _ := slices.BinarySearchFunc(s.slots, ev.Session.ID, byID)
		s.slots = slices.Insert(s.slots, at, slot{})
		p = &s.slots[at]
	}
	p.Session = ev.Session
	s.suspendMICO()
	if p.attach(access); ev.Active {
		p.leg(access).up = true
		s.connections.on(access).setUpContext()
	}
	return nil
}

func (s *step) sessionRemoved(ev SessionRemoved) error {
	if err := ev.Session.Validate(); err != nil {
		return check.In("SessionRemoved", err)
	}
	s.remove(ev.Session)
	return nil
}

// remove forgets a session, with all that is pending for it.
func (s *step) remove(id session.ID) {
	s.discardStored(func(m *request) bool { return m.Session == id })
	for _, p := range s.held.take(func(p payload) bool { return p.session == id }) {
		s.emit(Free{p.ref, Discarded})
	}
	for i := len(s.updates) - 1; i >= 0; i-- {
		if s.updates[i].session == id {
			s.finishUpdate(i, Discarded)
		}
	}
	for _, a := range bothAccesses {
		s.serviceRequests.on(a).activationFails(id, 0)
	}
	s.slots = slices.DeleteFunc(s.slots, func(p slot) bool { return p.ID == id })
}

// releaseOn releases a session locally on one access. A multi-access session lives on if it has
// another leg (TS 24.501 5.6.1.4.1).
func (s *step) releaseOn(a session.Access, id session.ID, reason Reason) {
	p := s.find(id)
	if !p.MultiAccess || !p.on(a.Other()) {
		s.remove(id)
		s.emit(ReleaseSession{Session: id, Reason: reason})
		return
	}
	if s.cancelActivation(p, a) || p.leg(a).busy() {
		s.deactivate(p, a, 0, s.CM(a) == Connected)
	}
	p.leg(a).exists, p.Access = false, a.Other()
	s.emit(ReleaseSession{Session: id, Leg: a, Reason: reason})
}

// synchronizeSessions releases the sessions of an access that the UE says it does not have.
func (s *step) synchronizeSessions(a session.Access, status List) {
	if status.Present {
		for id := range (s.sessionsOn(a) &^ status.IDs).All() {
			if s.belongs(s.find(id), a) {
				s.releaseOn(a, id, StatusMismatch)
			}
		}
	}
}

// full reports whether an NB-IoT UE can take no further user plane (TS 23.502 4.2.3.2 step 4).
func (u *UE) isAtUserPlaneLimit(p *slot, a session.Access) bool {
	if !u.mobility.profile.NBIoT || a != session.Access3GPP {
		return false
	}
	var active uint8
	for i := range u.slots {
		if q := &u.slots[i]; q != p && (q.leg(a).serves() || u.activating(q.ID, a)) {
			active++
		}
	}
	return active >= u.mobility.profile.MaxActive
}

func (p *slot) isServedBy(smf session.NFID) bool {
	return smf.IsZero() || p.SMF.IsZero() || smf == p.SMF || p.Relocating
}

func (p *slot) watchReachability() { p.watched = true }

func (u *UE) isUpOrComingUp(p *slot, a session.Access) bool {
	return p.leg(a).serves() || u.activating(p.ID, a)
}

func (u *UE) isSetupUnderWay(p *slot, a session.Access) bool {
	return p.leg(a).awaiting > 0 && !p.leg(a).releasing || u.activating(p.ID, a) || u.behind(p.ID, a)
}
