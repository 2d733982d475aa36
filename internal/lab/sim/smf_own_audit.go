package sim

import (
	"slices"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file tells the judge of the network's own SMF, and checks what upcnx promises its host.

func (o *ownSMF) inspect(id session.ID, leg session.Access) View {
	conn := &o.leg(id, leg).conn
	return View{conn.State(), conn.Released(), conn.Context().Access, qfis(conn.Context().Flows)}
}

func (o *ownSMF) spareFlows(id session.ID, leg session.Access) session.QFISet {
	return o.leg(id, leg).dropped
}

func (o *ownSMF) isMuted(id session.ID, leg session.Access) bool {
	l := o.leg(id, leg)
	return l.hasDeadline() && l.conn.State() == upcnx.Deactivated
}

// isSpent is true for the answer to a transfer that its connection has forgotten. Tokens are never issued twice, so what is
// forgotten stays so.
func (o *ownSMF) isSpent(m *Message) bool {
	if m.Name != N1N2MessageTransferResponse || m.Session == 0 || m.isAboutAccept() {
		return false
	}
	// A failure notification has an effect for as long as the connection knows the token in any way.
	l := o.leg(m.Session, m.Access)
	fork := l.conn
	actions, err := fork.Step(o.w.clock(l.ahead), upcnx.TransferFailure{Token: session.Token(m.txn)})
	return err == nil && len(actions) == 0 && fork == l.conn
}

func (l *leg) hasDeadline() bool {
	_, ok := l.conn.Deadline()
	return ok
}

func (l *leg) checkTransition(before, after upcnx.State) error {
	if _, ok := upcnx.Transition(before, after); !ok {
		return breach(Choice, "%s went from %v to %v, which the table does not have", l.label(), before, after)
	}
	return nil
}

func (l *leg) checkOneInFlight(next session.Token) error {
	if l.inFlight != 0 && l.inFlight != next {
		return breach(Choice, "%s has two N4 modifications in flight", l.label())
	}
	return nil
}

func (o *ownSMF) audit() error {
	var alwaysOn int64
	for i := range o.legs {
		l := &o.legs[i]
		state := l.conn.State()
		isMuted := state == upcnx.Deactivated && o.w.cfg.SMF.N3Profile == upcnx.BufferNotify && !l.LADN && l.isLive()
		if (state == upcnx.Activating || isMuted || l.inFlight != 0) && !l.hasDeadline() {
			return breach(Choice, "%s is %v and waits without a deadline", l.label(), state)
		}
		if l.alwaysOn.status.AlwaysOn() && !l.conn.Released() {
			alwaysOn++
		}
	}
	for _, gauge := range o.gauges {
		if gauge != alwaysOn {
			return breach(Choice, "a gauge counts %d always-on sessions, but there are %d", gauge, alwaysOn)
		}
	}
	for _, d := range o.w.Judge.debts {
		if !o.willPay(d) {
			return breach(Choice, "the %v is outstanding without a deadline", d.kind)
		}
	}
	return nil
}

// willPay reports whether a timer runs for a debt of the SMF's.
func (o *ownSMF) willPay(d debt) bool {
	switch d.kind {
	case acknowledgement: // that comes at once
		return false
	case smfReply:
		m := o.w.byRef(d.ref)
		return o.leg(m.Session, m.Access).hasDeadline()
	case procedureResult:
		return slices.ContainsFunc(o.legsOf(session.ID(d.ref)), func(l leg) bool { return l.hasDeadline() })
	}
	return true
}

func (o *ownSMF) auditAtRest(id session.ID, leg session.Access) error {
	w, conn := o.w, &o.leg(id, leg).conn
	if held := w.AN.tunnel(id, conn.Context().Access); conn.Tunnel() != held.onWire() {
		return breach(Choice, "the SMF has the tunnel %s, but the AN %v", orNone(conn.Tunnel()), held)
	}
	isMuted := w.cfg.SMF.N3Profile == upcnx.BufferNotify && w.UPF.treatment(id, leg) == upcnx.Drop
	if state := conn.State(); isMuted && state != upcnx.Deactivated || w.UPF.treatment(id, leg) == upcnx.BufferNotify && state != upcnx.Idle {
		return breach(Choice, "the SMF has it %v, but the UPF does %v", state, w.UPF.treatment(id, leg))
	}
	if atSMF, atConn := o.alwaysOn(id), conn.Context().AlwaysOn; atConn != atSMF {
		return breach(Choice, "the SMF has always-on %s, but its connection %s", OnOrOff(atSMF), OnOrOff(atConn))
	}
	return nil
}
