package sim

import (
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func qfis(flows []session.Flow) (set session.QFISet) {
	for i := range flows {
		set = set.With(flows[i].QFI)
	}
	return set
}

// Modify has the SMF's host modify a session. The changes must spare its default flow.
func (w *World) Modify(id session.ID, changes upcnx.Changes) {
	w.note(Note, SMF, func() string { return "host: modify " + changes.String() })
	if w.guestSMF != nil {
		w.guestSMF.modify(id, changes)
		return
	}
	w.start(w.primary(id), w.modifySession(id, sm{changes: w.canonicalChanges(&changes)}))
}

// modifySession returns the event for a command that has its changes.
func (w *World) modifySession(id session.ID, command sm) upcnx.ModifySession {
	command.kind, command.add, command.remove = modificationCommand, qfis(command.changes.Flows), command.changes.Remove
	return upcnx.ModifySession{Message: w.keep(id, command), Changes: *command.changes}
}

// TellUE has the SMF's host run the release procedure.
func (w *World) TellUE(id session.ID, skipIfIdle bool) {
	w.say(SMF, "host: release")
	if w.guestSMF != nil {
		w.guestSMF.tellUE(id, skipIfIdle)
		return
	}
	w.start(w.primary(id), upcnx.ReleaseSession{Message: w.keep(id, sm{kind: releaseCommand}), SkipIfIdle: skipIfIdle})
}

// primary returns the leg that carries a session's 5GSM messages.
func (w *World) primary(id session.ID) *leg { return &w.legs[w.find(id, 0)] }

// start steps a leg with an event, and keeps the books if that starts a procedure.
func (w *World) start(l *leg, ev upcnx.Event) {
	switch ev.(type) {
	case upcnx.ModifySession, upcnx.MoveSession, upcnx.ReleaseSession:
		w.owe(signalResult, session.Ref(l.id))
	}
	if modify, ok := ev.(upcnx.ModifySession); ok && modify.Message != 0 {
		modify.Message = w.numberCommand(l, modify.Message)
		ev = modify
	}
	w.stepSMF(l, ev)
}

// executeLife does the SMF host's part in the procedures.
func (w *World) executeLife(l *leg, action upcnx.Action) {
	switch a := action.(type) {
	case upcnx.ProcedureResult:
		w.settle(signalResult, session.Ref(l.id))
		w.concludeAlwaysOn(l, a)
		if !a.Done || a.Ref == 0 || w.kept(a.Ref).changes == nil {
			return
		}
		changes := w.kept(a.Ref).changes
		w.each(l.id, func(o *leg) {
			if o.dropped &^= qfis(changes.Flows) &^ a.Refused; o != l {
				w.afterwards(o, upcnx.ModifySession{Changes: *changes})
			}
		})
	case upcnx.ReleaseFlows:
		l.dropped |= a.Flows
	case upcnx.Resynchronize:
		flows := qfis(l.smf.conn.Context().Flows)
		command := sm{kind: modificationCommand, add: flows, remove: ^flows, indication: w.restateAlwaysOn(l)}
		w.afterwards(l, upcnx.ModifySession{Message: w.keep(l.id, command)})
	case upcnx.DeleteSession:
		l.deleteAtUPF()
		w.each(l.id, func(o *leg) {
			if !o.closing {
				w.afterwards(o, upcnx.ReleaseSession{})
			}
		})
	}
}

func (l *leg) deleteAtUPF() {
	l.closing, l.doomed, l.smf.inFlight = true, l.teids, 0
	l.upf.treatment, l.upf.teid, l.upf.buffered = upcnx.Drop, 0, 0
}

// followUp is an event that a host steps with once it has executed the actions of the present step.
type followUp struct {
	leg   uint32
	event upcnx.Event
}

func (w *World) afterwards(l *leg, ev upcnx.Event) {
	w.followUps = append(w.followUps, followUp{l.index, ev})
}

// releaseDone notifies the AMF once every leg of a session has ended.
func (w *World) releaseDone(id session.ID) {
	done := true
	w.each(id, func(l *leg) { done = done && l.smf.conn.Released() })
	if done {
		w.send(w.statusNotify(id))
	}
}

func (w *World) statusNotified(m *Message) {
	w.each(m.Session, func(l *leg) {
		for i, teid := range l.doomed {
			if teid != 0 && l.teids[i] == teid {
				w.orphans++
			}
		}
	})
	if p := w.guestSMF; p != nil {
		p.answer(p.requests[m], sbimsg.Message{Status: 204})
	}
	w.releaseSession(m.Session)
}

// Orphans returns how many tunnels a release procedure has left in an AN.
func (w *World) Orphans() int { return w.orphans }

// AMFReleases has the AMF ask the SMF for a session's release.
func (w *World) AMFReleases(id session.ID) {
	wish := w.plain(header{Name: StatusNotify, Session: id}, nil)
	w.say(AMF, line.Of("wants session", id.String(), "released"))
	w.owe(payload, wish.ref)
	w.stepAMF(paging.Relay{Ref: wish.ref, Session: id, Kind: paging.KindRelease})
}

// procedureEvent returns what the SMF's host steps with for a request that has no event of its own.
func (w *World) procedureEvent(m *Message, read *sbimsg.Update) upcnx.Event {
	request := read.Request
	switch {
	case read.Release, read.Asks == sbimsg.AsksRelease:
		return upcnx.ReleaseSession{Message: w.keep(m.Session, sm{kind: releaseCommand}), Request: &request, SkipIfIdle: read.Release}
	case read.Asks == sbimsg.AsksModification:
		asked, err := readSM(read.N1, m.Session)
		if err != nil {
			return nil
		}
		ev := w.modifySession(m.Session, sm{answersUE: true, ueRequest: asked.request, changes: m.origin.n1.changes})
		ev.Request = &request
		return ev
	case read.Asks == sbimsg.AsksMove:
		return upcnx.MoveSession{Request: request, Message: w.keep(m.Session, sm{kind: establishmentAccept, pti: establishmentPTI(m.Session)})}
	}
	return read.Procedure
}
