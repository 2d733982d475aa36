package paging

import (
	"slices"

	"github.com/pdusm/pdusm/session"
)

// parcel is a session's payload for a connected UE. It waits here while the AN is not ready for it: a setup
// request for the accept that it travels with, and a modification or a release for the AN's answer to a setup.
// Each of those waits has its deadline, so a parcel needs none.
type parcel struct {
	ref      session.Ref
	session  session.ID
	access   session.Access
	n2       session.N2Type
	n1       bool
	transfer bool // it came in one, and not in an SMF's answer
}

// changes reports whether an N2 part is about resources that the AN must hold already.
func changes(n2 session.N2Type) bool {
	return n2 == session.N2ModifyRequest || n2 == session.N2ReleaseCommand
}

// pointless reports whether an N2 part would change resources that the AN neither holds nor is about to.
// A release command also goes to an AN that only may hold them.
func (u *UE) pointless(p *slot, a session.Access, n2 session.N2Type) bool {
	l := p.leg(a)
	if n2 == session.N2ModifyRequest {
		return !l.serves() && !u.activating(p.ID, a)
	}
	return n2 == session.N2ReleaseCommand && !l.busy() && (!l.unsure || !u.connections.on(a).hasContext())
}

// gathers reports whether setup requests wait for the accept, to go in one Initial Context Setup.
func (u *UE) gathers(a session.Access) bool {
	on := u.connections.on(a)
	return u.cfg.OneContextSetup && u.serviceRequests.on(a).isRunning() && !on.hasContext() && !on.rejectedPaging
}

// waits reports whether a parcel cannot go yet. Those that are ahead keep a session's messages in order.
func (s *step) waits(c parcel, ahead []parcel) bool {
	p := s.find(c.session)
	switch {
	case c.n2 == session.N2SetupRequest:
		return s.gathers(c.access)
	case changes(c.n2) && (p.leg(c.access).awaiting > 0 || c.transfer && s.hostProcedures.isRunningOn(c.access)),
		c.n2 == session.N2ModifyRequest && !p.leg(c.access).up:
		return true
	}
	return slices.ContainsFunc(ahead, func(o parcel) bool { return o.session == c.session && o.n1 && c.n1 })
}

// deliver takes a payload for the AN or the UE, and sends it as soon as it may.
func (s *step) deliver(c parcel) {
	if c.n2 == session.N2SetupRequest {
		p := s.find(c.session)
		l := p.leg(c.access)
		l.awaiting, l.releasing, p.invited = min(l.awaiting+1, maxCount), false, false
		// An older release command was not meant for these resources.
		s.takeParcels(func(_ int, o *parcel) bool {
			return o.session == c.session && o.access == c.access && o.n2 == session.N2ReleaseCommand && s.strip(o)
		})
	}
	if !s.dispatch(&c, s.parcels) {
		s.parcels = append(s.parcels, c)
	}
}

// dispatch ends a parcel, unless it has to wait.
func (s *step) dispatch(c *parcel, ahead []parcel) bool {
	if s.pointless(s.find(c.session), c.access, c.n2) && s.strip(c) {
		return true
	}
	if s.waits(*c, ahead) {
		return false
	}
	s.send(*c)
	return true
}

// strip drops a parcel's N2 part, and reports whether that was all of it.
func (s *step) strip(c *parcel) bool {
	if c.n2 = 0; !c.n1 {
		s.emit(Free{c.ref, Discarded})
	}
	return !c.n1
}

func (s *step) sendParcels() {
	s.takeParcels(func(i int, c *parcel) bool { return s.dispatch(c, s.parcels[:i]) })
}

// takeParcels removes the parcels for which take, which frees them, returns true.
func (s *step) takeParcels(take func(int, *parcel) bool) {
	for i := 0; i < len(s.parcels); {
		if take(i, &s.parcels[i]) {
			s.parcels = slices.Delete(s.parcels, i, i+1)
		} else {
			i++
		}
	}
}

// loseParcels ends the parcels whose connection has ended. Their SMFs are told what became of the resources,
// so only a lost N1 message needs a notification (TS 29.518 5.2.2.3.2). Without a cause there is none.
func (s *step) loseParcels(cause session.TransferCause, lost func(*parcel) bool) {
	s.takeParcels(func(_ int, c *parcel) bool {
		switch {
		case !lost(c):
			return false
		case c.transfer && c.n1 && cause != 0:
			s.failTransfer(c.ref, c.session, cause)
		default:
			s.emit(Free{c.ref, Discarded})
		}
		return true
	})
}
