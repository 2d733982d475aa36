package sim

import (
	"fmt"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file is the negotiation of always-on (TS 24.501 6.4.1.3, 6.3.2.2): the part of the SMF's host, the UE's, and the
// checks that the two agree.

// alwaysOnBooks is what the SMF's host keeps for all sessions.
type alwaysOnBooks struct {
	enabled session.IDSet // the profile of their DNN has always-on
	given   session.IDSet // the driver has said what their profile has
	// gauges are the values of alwayson.Stats that can fall. A Stats cannot be copied, and a network must be.
	gauges [2]int64
}

// alwaysOnHost is what the SMF's host keeps for one session.
//
// Invariant: status has a modification pending only for command, which has gone out and has no result yet.
type alwaysOnHost struct {
	status     alwayson.Status
	command    session.Ref
	indication alwayson.Indication // in that command, however often it is sent
	commands   uint8               // how many there have been
}

// SetAlwaysOn changes the profile of a session's DNN, and sends nothing. The session need not exist.
func (w *World) SetAlwaysOn(id session.ID, enabled bool) {
	if err := w.CanInspectAlwaysOn(); err != nil {
		w.must(err)
		return
	}
	b := &w.alwaysOn
	b.given, b.enabled = b.given.With(id), b.enabled.Without(id)
	if enabled {
		b.enabled = b.enabled.With(id)
	}
	if p := w.guestSMF; p != nil && w.Exists(id) && p.live(id) {
		p.step("SetAlwaysOn", func() error { return p.guest.SetAlwaysOn(id, enabled) })
	}
}

func (w *World) alwaysOnPolicy(id session.ID) alwayson.Policy {
	return alwayson.Policy{Enabled: w.alwaysOn.enabled.Has(id)}
}

// withAlwaysOnStats calls a method of a Status, and adds what that does to the gauges to the network's.
func (w *World) withAlwaysOnStats(method func(*alwayson.Stats)) {
	var stats alwayson.Stats
	method(&stats)
	i := 0
	for sample := range stats.All() {
		if sample.Gauge {
			w.alwaysOn.gauges[i] += sample.Value
			i++
		}
	}
}

// startAlwaysOn makes up the negotiation of a session that is there from the start.
func (w *World) startAlwaysOn(l *leg) {
	w.withAlwaysOnStats(func(stats *alwayson.Stats) {
		l.ueAlwaysOn.takeAccept(l.smf.alwaysOn.status.Establish(alwayson.NoRequest, alwayson.Policy{Enabled: l.AlwaysOn}, stats))
	})
	switch b := &w.alwaysOn; {
	case b.given.Has(l.id):
		w.SetAlwaysOn(l.id, b.enabled.Has(l.id)) // for a guest, which has had no session to be told of
	case l.AlwaysOn:
		b.enabled = b.enabled.With(l.id)
	}
}

// numberCommand returns a Ref for a modification command that no other which waits or runs has. Equal messages are one value
// here, and the host must know which of two equal commands a ProcedureResult is for.
func (w *World) numberCommand(l *leg, ref session.Ref) session.Ref {
	command := w.kept(ref)
	if command.changes == nil {
		return ref
	}
	l.smf.alwaysOn.commands++
	command.number = l.smf.alwaysOn.commands
	return w.keep(l.id, command)
}

// withIndication returns the N1 message of an action as it goes on the wire.
//
// A command gets its indication when it first goes out, and not when it is queued: only then is it known what has become of
// those before it.
func (w *World) withIndication(l *leg, ref session.Ref) session.Ref {
	if ref == 0 || ref == signalRef {
		return ref
	}
	m, host := w.kept(ref), &l.smf.alwaysOn
	switch {
	case m.kind == establishmentAccept: // of a move, whose UE takes a missing IE for a no (TS 24.501 6.4.1.3)
		m.indication = alwayson.AtEstablishment(false, host.status.AlwaysOn())
	case m.changes != nil:
		if host.command != ref {
			host.command, host.indication = ref, w.decideAlwaysOn(l, m)
		}
		m.indication = host.indication
	}
	return w.keep(l.id, m)
}

func (w *World) decideAlwaysOn(l *leg, command sm) (indication alwayson.Indication) {
	status, policy := &l.smf.alwaysOn.status, w.alwaysOnPolicy(l.id)
	w.withAlwaysOnStats(func(stats *alwayson.Stats) {
		if command.answersUE {
			indication = status.ModifyByUE(command.ueRequest, policy, stats)
		} else {
			indication = status.ModifyByNetwork(policy, stats)
		}
	})
	return indication
}

// restateAlwaysOn returns the indication for the command that sets the UE right.
func (w *World) restateAlwaysOn(l *leg) (indication alwayson.Indication) {
	w.withAlwaysOnStats(func(stats *alwayson.Stats) { indication = l.smf.alwaysOn.status.Resynchronize(stats) })
	return indication
}

// concludeAlwaysOn takes the result of any procedure, and gives the connections a change of always-on that has taken effect.
func (w *World) concludeAlwaysOn(l *leg, result upcnx.ProcedureResult) {
	host := &l.smf.alwaysOn
	if result.Ref == 0 || result.Ref != host.command {
		return
	}
	host.command, host.indication = 0, alwayson.Absent
	if !result.Done {
		host.status.Abort()
		return
	}
	var changed bool
	w.withAlwaysOnStats(func(stats *alwayson.Stats) { changed = host.status.Complete(stats) })
	if !changed {
		return
	}
	w.noteAlwaysOn(SMF, l.id, host.status.AlwaysOn())
	w.each(l.id, func(l *leg) {
		if !l.closing && !l.smf.conn.Released() {
			ctx := *l.smf.conn.Context()
			ctx.AlwaysOn = host.status.AlwaysOn()
			w.afterwards(l, upcnx.Modify{Context: ctx})
		}
	})
}

func (w *World) noteAlwaysOn(node Node, id session.ID, on bool) {
	w.note(Note, node, func() string { return line.Of("session", id.String(), "is", line.If(!on, "no longer"), "always-on") })
}

// ueAlwaysOn is what the UE has made of the indications for a session.
type ueAlwaysOn struct {
	on   bool
	last alwayson.Indication // in the last accept or command that has reached it; it has no effect on what follows
}

// takeAccept is TS 24.501 6.4.1.3: without the IE the session is not always-on.
func (u *ueAlwaysOn) takeAccept(i alwayson.Indication) { u.on, u.last = i == alwayson.Required, i }

// takeCommand is TS 24.501 6.3.2.3: without the IE the session stays as it is.
func (u *ueAlwaysOn) takeCommand(i alwayson.Indication) {
	u.last = i
	if i != alwayson.Absent {
		u.on = i == alwayson.Required
	}
}

// rejectCommand is TS 24.501 6.3.2.4: the IE is discarded with the rest.
func (u *ueAlwaysOn) rejectCommand(i alwayson.Indication) { u.last = i }

// Indication returns the IE in the last accept or modification command that has reached the UE. The session must exist.
func (w *World) Indication(id session.ID) alwayson.Indication { return w.primary(id).ueAlwaysOn.last }

// CanInspectAlwaysOn returns an error that wraps errors.ErrUnsupported if the SMF does not negotiate always-on.
func (w *World) CanInspectAlwaysOn() error {
	if !w.negotiatesAlwaysOn() {
		return lacks{SMF, "method SetAlwaysOn"}
	}
	return nil
}

func (w *World) negotiatesAlwaysOn() bool {
	return w.guestSMF == nil || w.guestSMF.guest.SetAlwaysOn != nil
}

// AlwaysOn reports whether the SMF, and whether the UE, has a session as always-on. The session must exist, and
// [World.CanInspectAlwaysOn] must have no error.
func (w *World) AlwaysOn(id session.ID) (atSMF, atUE bool) {
	l := w.primary(id)
	atSMF = l.smf.alwaysOn.status.AlwaysOn()
	if p := w.guestSMF; p != nil {
		p.try("AlwaysOn", func() error {
			atSMF = p.guest.AlwaysOn(id)
			return nil
		})
	}
	return atSMF, l.ueAlwaysOn.on && !l.released && !l.ueGone
}

// OnOrOff is the word for a switch.
func OnOrOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

// sameAlwaysOn returns how the SMF, its connection and the UE differ on always-on, if they do. While the session is down,
// the UE cannot be set right.
func (w *World) sameAlwaysOn(l *leg) error {
	if !w.negotiatesAlwaysOn() {
		return nil
	}
	atSMF, atUE := w.AlwaysOn(l.id)
	if atConn := l.smf.conn.Context().AlwaysOn; w.guestSMF == nil && atConn != atSMF {
		return fmt.Errorf("the SMF has always-on %s, but its connection %s", OnOrOff(atSMF), OnOrOff(atConn))
	}
	if w.mustAgreeWithUE(l) && l.upf.treatment == upcnx.Forward && atUE != atSMF {
		return fmt.Errorf("the SMF has always-on %s, but the UE %s", OnOrOff(atSMF), OnOrOff(atUE))
	}
	return nil
}

// checkGauges holds the statistics against the sessions that are always-on.
func (w *World) checkGauges() error {
	if w.guestSMF != nil {
		return nil
	}
	var sessions int64
	for i := range w.legs {
		if l := &w.legs[i]; l.smf.alwaysOn.status.AlwaysOn() && !l.smf.conn.Released() {
			sessions++
		}
	}
	for _, gauge := range w.alwaysOn.gauges {
		if gauge != sessions {
			return fmt.Errorf("a gauge counts %d always-on sessions, but there are %d", gauge, sessions)
		}
	}
	return nil
}
