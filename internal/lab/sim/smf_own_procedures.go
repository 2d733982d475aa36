package sim

import (
	"math"

	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file is what the host of the network's own SMF does in a modification, a release and a move (TS 23.502 4.3.3, 4.3.4,
// 4.9.2).

// decidedRelease stands for the command of any release that a connection has decided on. No message has this Ref.
const decidedRelease session.Ref = math.MaxUint32

// keep returns the Ref under which the host keeps a 5GSM message.
func (o *ownSMF) keep(id session.ID, d draft) session.Ref {
	return o.w.plain(header{Name: DLNASTransport, Session: id, content: d}, nil).ref
}

func (o *ownSMF) kept(ref session.Ref) draft {
	d, _ := o.w.byRef(ref).content.(draft)
	return d
}

func (o *ownSMF) order(id session.ID, ev upcnx.Event) {
	o.each(id, func(l *leg) {
		if !l.conn.Released() && (!l.deleted || ev == upcnx.Release{}) {
			o.w.note(Note, SMF, func() string { return "host: " + ev.String() })
			o.step(l, ev)
		}
	})
}

func (o *ownSMF) signal(id session.ID, skipIfIdle bool) {
	if l := o.leg(id, o.w.UPF.steer(id)); !l.conn.Released() {
		o.start(l, upcnx.Signal{Ref: o.keep(id, statusDraft), SkipIfIdle: skipIfIdle})
	}
}

func (o *ownSMF) modify(id session.ID, changes *upcnx.Changes) {
	o.start(o.leg(id, 0), o.modifySession(id, draft{changes: changes}))
}

// grant has nothing to note, since the PTI tells the changes.
func (*ownSMF) grant(session.ID, uint8, *upcnx.Changes) bool { return true }

func (o *ownSMF) releaseWithUE(id session.ID, skipIfIdle bool) {
	o.start(o.leg(id, 0), upcnx.ReleaseSession{Message: o.releaseCommand(id, 0), SkipIfIdle: skipIfIdle})
}

func (o *ownSMF) releaseCommand(id session.ID, pti uint8) session.Ref {
	return o.keep(id, draft{kind: gsm.ReleaseCommand, pti: pti, cause: regularDeactivation})
}

// modifySession returns the event for a command that has its changes.
func (o *ownSMF) modifySession(id session.ID, command draft) upcnx.ModifySession {
	command.kind = gsm.ModificationCommand
	return upcnx.ModifySession{Message: o.keep(id, command), Changes: *command.changes}
}

// procedureEvent returns what the host steps with for a request that has no event of its own. It grants all that is asked.
func (o *ownSMF) procedureEvent(l *leg, m *Message) upcnx.Event {
	read := &m.update.Update
	request := read.Request
	if l.only != 0 {
		request.Access = 0 // the 5GSM messages of a multi-access session belong to its first leg, whichever access they take
	}
	switch read.Kind {
	case sbimsg.KindReleaseByAMF:
		return upcnx.ReleaseSession{Message: o.releaseCommand(l.ID, 0), Request: &request, SkipIfIdle: true}
	case sbimsg.KindReleaseByUE:
		return upcnx.ReleaseSession{Message: o.releaseCommand(l.ID, m.n1.pti), Request: &request}
	case sbimsg.KindModificationByUE:
		ev := o.modifySession(l.ID, draft{pti: m.n1.pti, ueRequest: m.n1.request, changes: o.w.wish(m.n1.pti)})
		ev.Request = &request
		return ev
	case sbimsg.KindMoveByUE:
		accept := draft{kind: gsm.EstablishmentAccept, pti: m.n1.pti, defaultQFI: l.defaultFlow()}
		return upcnx.MoveSession{Request: request, Message: o.keep(l.ID, accept), Reject: o.establishmentReject(l.ID), NotifyFailure: true}
	}
	switch ev := read.Procedure.(type) {
	case nil: // it says nothing that a connection has use for, and this gets it a 204
		return upcnx.AMFChange{Request: request}
	case upcnx.ModificationComplete:
		ev.Request = request
		return ev
	case upcnx.ReleaseComplete:
		ev.Request = request
		return ev
	case upcnx.UEStatus:
		ev.Request = request
		return ev
	}
	return read.Procedure
}

// start steps a leg with an event, and keeps the books if that starts a procedure.
func (o *ownSMF) start(l *leg, ev upcnx.Event) {
	switch ev.(type) {
	case upcnx.Signal, upcnx.ModifySession, upcnx.MoveSession, upcnx.ReleaseSession:
		o.w.Judge.owe(procedureResult, session.Ref(l.ID))
	}
	if modify, ok := ev.(upcnx.ModifySession); ok && modify.Message != 0 {
		l.told |= qfis(modify.Changes.Flows)
		modify.Message = o.numberCommand(l, modify.Message)
		ev = modify
	}
	o.step(l, ev)
}

// conclude gives the other leg of a multi-access session the changes that have taken effect.
func (o *ownSMF) conclude(l *leg, result upcnx.ProcedureResult) {
	o.w.Judge.settle(procedureResult, session.Ref(l.ID))
	o.concludeAlwaysOn(l, result)
	if result.Ref == 0 || !o.kept(result.Ref).isChange() {
		return
	}
	changes := o.kept(result.Ref).changes
	if !result.Done {
		// A removal stands though the UE has not answered.
		changes = &upcnx.Changes{Remove: changes.Remove &^ qfis(l.conn.Context().Flows)}
		if changes.Remove == 0 {
			return
		}
	}
	o.each(l.ID, func(other *leg) {
		other.dropped &^= qfis(changes.Flows) &^ result.Refused
		if other != l {
			o.afterwards(other, upcnx.ModifySession{Changes: *changes})
		}
	})
}

// isChange reports whether a message is a command that changes the session.
func (d draft) isChange() bool { return d.kind == gsm.ModificationCommand && !d.restates }

func (o *ownSMF) doHostsPart(l *leg, action upcnx.Action) {
	switch a := action.(type) {
	case upcnx.ReleaseFlows:
		l.dropped |= a.Flows
	case upcnx.Resynchronize:
		// The UE has the flows of the leg that carries the commands. The other may lag, or its AN may have refused some.
		carrier := o.leg(l.ID, 0)
		flows := carrier.conn.Context().Flows
		changes := o.w.canonicalChanges(&upcnx.Changes{Flows: flows, Remove: carrier.told &^ qfis(flows)})
		command := draft{kind: gsm.ModificationCommand, changes: changes, restates: true, indication: o.restateAlwaysOn(carrier)}
		o.afterwards(l, upcnx.ModifySession{Message: o.keep(l.ID, command)})
	case upcnx.MoveFailed:
		o.notifyMoveFailed(l, a)
	case upcnx.DeleteSession:
		if a.Reason == upcnx.LostByUPF {
			o.w.Judge.blame(l.ID, SMF, a.Reason, true)
		}
		o.deleteAtUPF(l)
		o.each(l.ID, func(other *leg) {
			if !other.deleted {
				o.afterwards(other, upcnx.ReleaseSession{})
			}
		})
	}
}

func (o *ownSMF) deleteAtUPF(l *leg) {
	l.deleted, l.inFlight = true, 0
	o.w.deleteAtUPF(l.ID)
}

// released tells the peers that still know a session.
func (o *ownSMF) released(l *leg, a upcnx.Released) {
	o.withAlwaysOnStats(l.alwaysOn.status.Release)
	switch {
	case a.Reason == upcnx.ReleaseDone:
		if o.leg(l.ID, session.Access3GPP).conn.Released() && o.leg(l.ID, session.AccessNon3GPP).conn.Released() {
			o.w.submit(o.statusNotify(l.ID))
		}
	case l.isRefusedByAN(a):
		o.establishmentRefused(l)
	default:
		if a.Reason == upcnx.UnknownToAMF || a.Reason == upcnx.DisownedByAMF || a.Reason == upcnx.LostByUPF {
			o.w.Judge.blame(l.ID, SMF, a.Reason, true)
		}
		o.w.releaseSession(l.ID)
	}
}

func (o *ownSMF) releaseContext(id session.ID) {
	o.each(id, func(l *leg) {
		l.inFlight = 0
		o.step(l, upcnx.Release{})
	})
}
