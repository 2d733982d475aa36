package smf

import (
	"errors"

	"github.com/pdusm/pdusm/upcnx"
)

// step gives a connection an event and executes its actions. Those that call for a further step come last.
func (s *SMF) step(l *leg, ev upcnx.Event) error {
	actions, err := l.conn.Step(s.net.Now(), ev)
	for _, a := range actions {
		err = errors.Join(err, s.send(l, a))
	}
	for _, a := range actions {
		err = errors.Join(err, s.followUp(l, a))
	}
	if p := l.pdu; p.establishing && l.conn.State() == upcnx.Activated {
		p.establishing = false
		err = errors.Join(err, s.stepAll(p, l, upcnx.Wake{})) // the second leg of a multi-access session
	}
	return err
}

// stepAll steps every leg of a session but one, which may be nil.
func (s *SMF) stepAll(p *pdu, but *leg, ev upcnx.Event) (err error) {
	for _, l := range p.legs {
		if l != but && !l.conn.Released() {
			err = errors.Join(err, s.step(l, ev))
		}
	}
	return err
}

func (s *SMF) send(l *leg, action upcnx.Action) error {
	switch a := action.(type) {
	case upcnx.UpdateDownlink:
		return s.updateDownlink(l, a)
	case upcnx.UpdateForwarding:
		return s.updateForwarding(l, a)
	case upcnx.Acknowledge:
		return s.acknowledge(l, a)
	case upcnx.Transfer:
		return s.transfer(l, a)
	case upcnx.Reply:
		return s.reply(l.pdu, a)
	case upcnx.WatchReachability:
		return s.watch(l, a)
	case upcnx.MoveFailed:
		return s.notifyMoveFailed(l.pdu, a)
	case upcnx.ProcedureResult: // here, since the next command may go out in this very step
		s.concludeAlwaysOn(l.pdu, a)
	}
	return nil
}

func (s *SMF) followUp(l *leg, action upcnx.Action) error {
	switch p := l.pdu; a := action.(type) {
	case upcnx.SignalResult:
		delete(s.commands, a.Ref)
	case upcnx.ProcedureResult:
		m := s.commands[a.Ref].modification
		delete(s.commands, a.Ref)
		if m == nil {
			return nil
		}
		if a.Done {
			return errors.Join(s.passOnAlwaysOn(p), s.stepAll(p, l, upcnx.ModifySession{Changes: m.Changes}))
		}
		if gone := m.Remove &^ qfis(l.conn.Context().Flows); gone != 0 { // a removal stands though the UE has not answered
			return s.stepAll(p, l, upcnx.ModifySession{Changes: upcnx.Changes{Remove: gone}})
		}
	case upcnx.Resynchronize:
		flows := p.legs[0].conn.Context().Flows // that leg has carried the commands
		n1 := modificationCommand(p.ID, 0, p.alwaysOn.Resynchronize(nil), flows, p.told&^qfis(flows))
		return s.step(l, upcnx.ModifySession{Message: s.keep(n1)})
	case upcnx.DeleteSession:
		if !p.deleted {
			p.deleted = a.Reason == upcnx.LostByUPF // which needs no request
			return errors.Join(s.deleteAtUPF(p), s.stepAll(p, l, upcnx.ReleaseSession{}))
		}
	case upcnx.Released:
		return s.released(l, a.Reason)
	}
	return nil
}

// released tells the peers that still know a session, once its last leg has ended.
func (s *SMF) released(l *leg, reason upcnx.Reason) error {
	p := l.pdu
	other := p.leg(l.conn.Context().Access.Other())
	if p.ended || reason == upcnx.ReleaseDone && !other.conn.Released() {
		return nil
	}
	p.ended = true
	p.alwaysOn.Release(nil)
	err := s.stepAll(p, l, upcnx.Release{})
	if reason != upcnx.LostByUPF {
		err = errors.Join(err, s.deleteAtUPF(p))
	}
	if reason != upcnx.UnknownToAMF && reason != upcnx.DisownedByAMF {
		err = errors.Join(err, s.notifyStatus(p))
	}
	return err
}
