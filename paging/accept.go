package paging

import "github.com/pdusm/pdusm/session"

// acceptService is step 12 of TS 23.502 4.2.3.2.
func (s *step) acceptService(a session.Access) {
	v := s.serviceRequests.on(a)
	if !v.isReadyForAccept() {
		return
	}
	accept := ServiceAccept{
		Link: s.connections.on(a).link, Access: a, Status: s.status(a, v.lists),
		Reactivation: List{v.notActivated, v.lists.Uplink.Present || v.lists.Allowed.Present}, Causes: v.causes,
		Registration: v.state == registrationAcceptDue, Paged: v.answersPage, EmergencyFallback: v.serviceType == ServiceEmergencyFallback,
	}
	if s.needsOneContextSetup(a) {
		s.setUpContext(accept)
	} else {
		s.emit(accept)
	}
	v.end()
	s.connections.on(a).sendStatus()
}

// status returns the AMF's PDU session status, for a UE that has sent its own or has a session too many
// (TS 24.501 5.6.1.4.1).
func (u *UE) status(a session.Access, asked Lists) List {
	if !asked.Status.Present && !u.connections.on(a).statusIsOwed {
		return List{}
	}
	return List{u.sessionsOn(a), true}
}

// expireService gives up on the SMFs that have not answered, so that the UE gets its accept.
func (s *step) expireService(a session.Access) {
	if v := s.serviceRequests.on(a); v.deadline.Due(s.now) {
		for id := range v.awaitedSMFs.All() {
			if p := s.find(id); p != nil && s.cancelActivation(p, a) {
				s.deactivate(p, a, 0, p.leg(a).busy())
			}
		}
		v.stopWaiting()
	}
}

// setUpContext sends an accept with the setup requests that have waited for it (TS 23.502 4.2.3.2 step 12).
func (s *step) setUpContext(accept ServiceAccept) {
	c := ContextSetup{Accept: accept}
	s.held.take(func(o payload) bool {
		if o.access != accept.Access || o.n2 != session.N2SetupRequest || c.Sessions.Has(o.session) {
			return false
		}
		c.Sessions, c.Setups[o.session] = c.Sessions.With(o.session), o.ref
		s.find(o.session).leg(o.access).deadline = s.now.Add(s.cfg.answerWait())
		return true
	})
	s.connections.on(accept.Access).setUpContext()
	s.emit(c)
	for id := range c.Sessions.All() {
		s.emit(Free{c.Setups[id], Delivered})
	}
}

// needsOneContextSetup reports whether the accept and the setup requests go to the AN together.
func (u *UE) needsOneContextSetup(a session.Access) bool {
	conn := u.connections.on(a)
	return u.cfg.OneContextSetup && !conn.hasContext() && !conn.rejectedPaging
}
