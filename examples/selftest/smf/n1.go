package smf

import (
	"errors"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// command is a 5GSM message, which the connection knows only by its Ref. One that says whether the session is always-on is
// written when it goes out, since only then is it known what has become of those before it.
type command struct {
	n1           []byte
	modification *modification // it is the command for this
	movePTI      uint8         // or else, without n1, the accept for the request to move that has this PTI
}

// modification is what a PDU Session Modification Command is written from.
type modification struct {
	upcnx.Changes
	pti     uint8 // of the UE's request; zero if the network has started it
	request alwayson.Request
}

func (s *SMF) keep(n1 []byte) session.Ref { return s.keepCommand(command{n1: n1}) }

func (s *SMF) keepCommand(c command) session.Ref {
	ref := session.Ref(s.next())
	s.commands[ref] = c
	return ref
}

func (s *SMF) modification(p *pdu, m *modification) upcnx.ModifySession {
	p.told |= qfis(m.Flows)
	return upcnx.ModifySession{Message: s.keepCommand(command{modification: m}), Changes: m.Changes}
}

// n1 returns the bytes of an action's message, which are the same each time that it is sent.
func (s *SMF) n1(p *pdu, ref session.Ref) []byte {
	if ref == decidedRelease {
		return releaseCommand(p.ID, 0)
	}
	c, exists := s.commands[ref]
	if !exists || c.n1 != nil {
		return c.n1
	}
	switch m := c.modification; {
	case m == nil: // the UE takes an accept without the IE for a no (TS 24.501 6.4.1.3)
		c.n1 = establishmentAccept(p.ID, c.movePTI, alwayson.AtEstablishment(false, p.alwaysOn.AlwaysOn()))
	case m.pti != 0:
		c.n1 = modificationCommand(p.ID, m.pti, p.alwaysOn.ModifyByUE(m.request, p.policy, nil), m.Flows, m.Remove)
	default:
		c.n1 = modificationCommand(p.ID, 0, p.alwaysOn.ModifyByNetwork(p.policy, nil), m.Flows, m.Remove)
	}
	s.commands[ref] = c
	return c.n1
}

// concludeAlwaysOn takes the result of a procedure. Only that of a modification command which has gone out counts.
func (s *SMF) concludeAlwaysOn(p *pdu, result upcnx.ProcedureResult) {
	switch c := s.commands[result.Ref]; {
	case c.modification == nil || c.n1 == nil:
	case result.Done:
		p.alwaysOn.Complete(nil)
	default:
		p.alwaysOn.Abort()
	}
}

// passOnAlwaysOn tells a session's connections if that has changed.
func (s *SMF) passOnAlwaysOn(p *pdu) (err error) {
	for _, l := range p.legs {
		if ctx := *l.conn.Context(); ctx.AlwaysOn != p.alwaysOn.AlwaysOn() && !p.deleted {
			ctx.AlwaysOn = p.alwaysOn.AlwaysOn()
			err = errors.Join(err, s.step(l, upcnx.Modify{Context: ctx}))
		}
	}
	return err
}

// SetAlwaysOn changes the profile of a session's DNN. The UE hears of it with the next modification.
func (s *SMF) SetAlwaysOn(id session.ID, enabled bool) error {
	s.session(id).policy.Enabled = enabled
	return nil
}

// AlwaysOn tells whether a session is always-on.
func (s *SMF) AlwaysOn(id session.ID) bool { return s.session(id).alwaysOn.AlwaysOn() }
