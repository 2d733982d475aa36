package sim

import (
	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file is what the host of the network's own SMF does to negotiate always-on (TS 24.501 6.4.1.3, 6.3.2.2).

// alwaysOnHost is what it keeps for one session.
//
// Invariant: status has a modification pending only for command, which has gone out and has no result yet.
type alwaysOnHost struct {
	status     alwayson.Status
	command    session.Ref
	indication alwayson.Indication // in that command, however often it is sent
	commands   uint8               // how many there have been
}

// profileChanged has nothing to do, since the host reads the profile for each command.
func (*ownSMF) profileChanged(session.ID) {}

func (o *ownSMF) alwaysOn(id session.ID) bool { return o.leg(id, 0).alwaysOn.status.AlwaysOn() }

// withAlwaysOnStats calls a method of a Status, and adds what that does to the gauges to the network's.
func (o *ownSMF) withAlwaysOnStats(method func(*alwayson.Stats)) {
	var stats alwayson.Stats
	method(&stats)
	i := 0
	for sample := range stats.All() {
		if sample.Gauge {
			o.gauges[i] += sample.Value
			i++
		}
	}
}

// numberCommand returns a Ref for a modification command that no other which waits or runs has. Equal messages are one value
// here, and the host must know which of two equal commands a ProcedureResult is for.
func (o *ownSMF) numberCommand(l *leg, ref session.Ref) session.Ref {
	command := o.kept(ref)
	if !command.isChange() {
		return ref
	}
	l.alwaysOn.commands++
	command.number = l.alwaysOn.commands
	return o.keep(l.ID, command)
}

// withIndication returns the N1 message of an action as it goes on the wire.
//
// A command gets its indication when it first goes out, and not when it is queued: only then is it known what has become of
// those before it.
func (o *ownSMF) withIndication(l *leg, ref session.Ref) session.Ref {
	if ref == 0 {
		return 0
	}
	if ref == decidedRelease {
		return o.releaseCommand(l.ID, 0)
	}
	d, host := o.kept(ref), &l.alwaysOn
	switch {
	case d.kind == gsm.EstablishmentAccept: // of a move, whose UE takes a missing IE for a no (TS 24.501 6.4.1.3)
		d.indication = alwayson.AtEstablishment(false, host.status.AlwaysOn())
	case d.isChange():
		if host.command != ref {
			host.command, host.indication = ref, o.decideAlwaysOn(l, d)
		}
		d.indication = host.indication
	}
	return o.keep(l.ID, d)
}

func (o *ownSMF) decideAlwaysOn(l *leg, command draft) (indication alwayson.Indication) {
	status, policy := &l.alwaysOn.status, o.w.SMF.alwaysOnPolicy(l.ID)
	o.withAlwaysOnStats(func(stats *alwayson.Stats) {
		if command.pti != 0 {
			indication = status.ModifyByUE(command.ueRequest, policy, stats)
		} else {
			indication = status.ModifyByNetwork(policy, stats)
		}
	})
	return indication
}

// restateAlwaysOn returns the indication for the command that sets the UE right.
func (o *ownSMF) restateAlwaysOn(l *leg) (indication alwayson.Indication) {
	o.withAlwaysOnStats(func(stats *alwayson.Stats) { indication = l.alwaysOn.status.Resynchronize(stats) })
	return indication
}

// concludeAlwaysOn takes the result of any procedure, and gives the connections a change of always-on that has taken effect.
func (o *ownSMF) concludeAlwaysOn(l *leg, result upcnx.ProcedureResult) {
	host := &l.alwaysOn
	if result.Ref == 0 || result.Ref != host.command {
		return
	}
	host.command, host.indication = 0, alwayson.Absent
	if !result.Done {
		host.status.Abort()
		return
	}
	var changed bool
	o.withAlwaysOnStats(func(stats *alwayson.Stats) { changed = host.status.Complete(stats) })
	if !changed {
		return
	}
	o.w.noteAlwaysOn(SMF, l.ID, host.status.AlwaysOn())
	o.each(l.ID, func(l *leg) {
		if l.isLive() {
			ctx := *l.conn.Context()
			ctx.AlwaysOn = host.status.AlwaysOn()
			o.afterwards(l, upcnx.Modify{Context: ctx})
		}
	})
}
