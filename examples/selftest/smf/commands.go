package smf

import (
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Sleep deactivates a session.
func (s *SMF) Sleep(id session.ID) error { return s.stepAll(s.session(id), nil, upcnx.Sleep{}) }

// Wake activates a session.
func (s *SMF) Wake(id session.ID) error { return s.stepAll(s.session(id), nil, upcnx.Wake{}) }

// Signal sends the UE a 5GSM message.
func (s *SMF) Signal(id session.ID, n1 []byte, skipIfIdle bool) error {
	return s.step(s.session(id).liveliest(), upcnx.Signal{Ref: s.keep(n1), SkipIfIdle: skipIfIdle})
}

// Modify runs a modification.
func (s *SMF) Modify(id session.ID, changes upcnx.Changes) error {
	p := s.session(id)
	return s.step(p.legs[0], s.modification(p, &modification{Changes: changes}))
}

// Grant notes what the PCF allows for a request of the UE.
func (s *SMF) Grant(id session.ID, pti uint8, changes upcnx.Changes) error {
	s.session(id).granted[pti] = changes
	return nil
}

// Release ends a session with no word to the UE.
func (s *SMF) Release(id session.ID) error { return s.stepAll(s.session(id), nil, upcnx.Release{}) }

// ReleaseWithUE runs the release procedure.
func (s *SMF) ReleaseWithUE(id session.ID, skipIfIdle bool) error {
	return s.step(s.session(id).legs[0], upcnx.ReleaseSession{Message: s.keep(releaseCommand(id, 0)), SkipIfIdle: skipIfIdle})
}

// decidedRelease stands for the command of a release that a connection has decided on. The other Refs are larger.
const decidedRelease session.Ref = 1

// UseReleaseProcedure has the UE and the AN told when a connection gives its session up.
func (s *SMF) UseReleaseProcedure() error {
	s.settings.SMF.ReleaseCommand = decidedRelease
	return nil
}

// liveliest returns a leg that is activated, or else the first.
func (p *pdu) liveliest() *leg {
	for _, l := range p.legs {
		if l.conn.State() == upcnx.Activated {
			return l
		}
	}
	return p.legs[0]
}
