package sim

import (
	"fmt"
	"time"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// smf is the host of one connection.
type smf struct {
	*smfMachine
	ahead    time.Duration
	inFlight session.Token // the N4 modification that has no answer yet
	alwaysOn alwaysOnHost  // on the primary leg
	// establishing says that the host has sent the accept, and that the session has not been activated yet.
	establishing bool
}

// smfMachine is a connection that no longer changes, so forks share it.
type smfMachine struct {
	conn upcnx.Conn
	hash uint64 // of its snapshot; zero until it is needed
}

func (w *World) smfReceives(m *Message) {
	if m.Session == 0 {
		return // it is for another network function
	}
	if status := w.plan.updateStatus; status != 0 && m.Name == UpdateSMContext {
		if w.plan.updateStatus = 0; status == 404 {
			w.disowned++
		}
		w.send(w.proxyError(m, status))
		return
	}
	w.watchModificationComplete(m)
	if w.guestSMF != nil {
		w.guestSMF.receives(m)
		return
	}
	i := w.find(m.Session, m.Access)
	l := &w.legs[i]
	if m.isAboutAccept() {
		w.acceptAnswered(l, m)
		return
	}
	switch m.Name {
	case ReachabilityReport, PresenceReport:
		w.each(m.Session, func(l *leg) { w.stepSMF(l, m.smfEvents[0]) })
		return
	case SessionModificationResponse:
		if uint32(l.smf.inFlight) == m.txn {
			l.smf.inFlight = 0
		}
	case SessionReport:
		w.owe(acknowledgement, m.ref)
	case UpdateSMContext:
		w.owe(smfReply, m.ref)
		w.tellOtherLeg(l, m)
	}
	for _, ev := range m.smfEvents {
		w.start(l, ev)
	}
}

// tellOtherLeg passes an AMF change on to the other connection of a multi-access session.
func (w *World) tellOtherLeg(l *leg, m *Message) {
	if change, ok := m.smfEvents[0].(upcnx.AMFChange); ok && l.only != 0 {
		change.Ref, change.Access = 0, 0
		w.stepSMF(&w.legs[w.find(l.id, l.only.Other())], change)
	}
}

func (w *World) tickSMF(l *leg) {
	w.stepSMF(l, upcnx.Tick{})
	if at, ok := l.smf.conn.Deadline(); ok && !at.After(w.clock(l.smf.ahead)) {
		w.must(fmt.Errorf("the SMF's deadline for session %v outlasts its tick", l.id))
	}
}

func (w *World) stepSMF(l *leg, ev upcnx.Event) {
	next, before := &smfMachine{conn: l.smf.conn}, l.smf.conn.State()
	var room [6]upcnx.Action
	actions, err := next.conn.AppendStep(room[:0], w.clock(l.smf.ahead), ev)
	w.must(err)
	if w.cfg.Snapshots {
		data, err := next.conn.MarshalBinary()
		w.must(err)
		next.conn, err = upcnx.Restore(&w.cfg.SMF, data)
		w.must(err)
	}
	l.smf.smfMachine = next
	if after := next.conn.State(); after != before && !next.conn.Released() {
		if _, ok := upcnx.Transition(before, after); !ok {
			w.must(fmt.Errorf("session %v went from %v to %v, which the table does not have", l.id, before, after))
		}
		w.note(Note, SMF, func() string { return l.label() + " " + after.String() })
	}
	if l.smf.establishing {
		w.addReject(l, actions)
	}
	for _, a := range actions {
		w.executeSMF(l, a)
	}
	if l.smf.establishing && next.conn.State() == upcnx.Activated {
		w.endEstablishment(l)
	}
	for len(w.followUps) > 0 {
		next := w.followUps[0]
		w.followUps = w.followUps[1:]
		w.start(&w.legs[next.leg], next.event)
	}
}

func (w *World) executeSMF(l *leg, action upcnx.Action) {
	switch a := action.(type) {
	case upcnx.UpdateDownlink:
		if l.smf.inFlight != 0 && l.smf.inFlight != a.Token {
			w.must(fmt.Errorf("session %v has two N4 modifications in flight", l.id))
		}
		l.smf.inFlight = a.Token
		w.send(w.modification(l, a))
	case upcnx.Acknowledge:
		w.settle(acknowledgement, a.Ref)
		w.send(w.reportResponse(l, a))
	case upcnx.Transfer:
		a.Message = w.withIndication(l, a.Message)
		w.send(w.transfer(l, a))
	case upcnx.Reply:
		if a.Ref != 0 {
			w.settle(smfReply, a.Ref)
			a.Message = w.withIndication(l, a.Message)
			w.reply(l, a)
		}
	case upcnx.WatchReachability:
		w.send(w.subscription(l, a))
	case upcnx.SignalResult:
		w.settle(signalResult, session.Ref(l.id))
		w.note(Note, SMF, func() string { return l.label() + " N1 " + a.Fate.String() })
	case upcnx.AccessChanged:
		w.note(Note, SMF, func() string { return l.label() + " now on " + a.Access.String() })
	case upcnx.Rediscover:
		w.say(SMF, "finds the new AMF")
	case upcnx.Released:
		w.note(Note, SMF, func() string { return l.label() + " released: " + a.Reason.String() })
		w.withAlwaysOnStats(l.smf.alwaysOn.status.Release)
		if a.Reason == upcnx.ReleaseDone {
			w.releaseDone(l.id)
			return
		}
		if l.isRefusedByAN(a) {
			w.establishmentRefused(l)
			return
		}
		if a.Reason == upcnx.UnknownToAMF || a.Reason == upcnx.DisownedByAMF || a.Reason == upcnx.LostByUPF {
			w.blame(l.id, SMF, a.Reason, true)
		}
		w.releaseSession(l.id)
	case upcnx.StatusNotify: // it goes once every leg has ended
	case upcnx.ProcedureResult:
		w.note(Note, SMF, func() string {
			return line.Of(l.label(), "procedure", line.If(a.Done, "done"), line.If(!a.Done, "failed"), line.Field("but for", a.Refused))
		})
		w.executeLife(l, a)
	case upcnx.Undelivered:
		w.note(Note, SMF, func() string { return l.label() + " N1 undelivered" })
	default:
		w.note(Note, SMF, func() string { return l.label() + " " + a.String() })
		w.executeLife(l, a)
	}
}

func (w *World) reply(l *leg, a upcnx.Reply) {
	activation, _ := w.byRef(a.Ref).smfEvents[0].(upcnx.Activate)
	if !w.plan.defersSetup || !activation.AccessCanChange || a.N2 != session.N2SetupRequest {
		w.send(w.updateResponse(a))
		return
	}
	// The transfer is the host's own. It has no token, so the machine takes no notice of its answer.
	w.plan.defersSetup = false
	w.send(w.updateResponse(upcnx.Reply{Ref: a.Ref, Status: 204}))
	w.send(w.transfer(l, upcnx.Transfer{N2: a.N2, Context: a.Context}))
}

// servingAMF returns the number of the AMF that the SMF knows.
func (l *leg) servingAMF() uint8 { return l.smf.conn.Serving().AMF[15] - 1 }

func (l *legInfo) label() string {
	if l.only != 0 {
		return "session " + l.id.String() + "/" + l.only.String()
	}
	return "session " + l.id.String()
}
