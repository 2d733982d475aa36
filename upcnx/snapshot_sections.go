package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/snap"
)

// This file has the section of each part in version 3. One function writes it and reads it.

func (l *lifecycle) section(k *snap.Codec) {
	k.Section("lifecycle", *l != lifecycle{}, func() {
		snap.Enum(k, "state", &l.state, lifecycleTable.Last())
		snap.Uint(k, &l.reject)
		snap.Uint(k, &l.acceptPTI)
	})
}

// section leaves out the handover and the release command, which have their own.
func (a *anResources) section(k *snap.Codec) {
	k.Section("an", *a != anResources{handover: a.handover, release: a.release}, func() {
		snap.Enum(k, "state", &a.state, anTable.Last())
		layoutTunnel(k, &a.tunnel)
		snap.Uint(k, &a.releaseCause)
		k.Access(&a.namedAccess)
		snap.Uint(k, &a.dueByName)
	})
}

func (h *n2Handover) section(k *snap.Codec) {
	k.Section("handover", *h != n2Handover{}, func() {
		snap.Enum(k, "state", &h.state, handoverTable.Last())
		layoutTunnel(k, &h.tunnel)
		snap.Uint(k, &h.refusedFlows)
		k.Time(&h.deadline)
		h.outdated.layout(k)
	})
}

func (r *n2Release) section(k *snap.Codec) {
	k.Section("n2-release", *r != n2Release{}, func() {
		r.command.layout(k)
		k.Access(&r.target)
		snap.Uint(k, &r.mayStillArrive)
		snap.Uint(k, &r.endedEarly)
		snap.Uint(k, &r.setbacks)
	})
}

func (u *n4) section(k *snap.Codec) {
	k.Section("n4", *u != n4{}, func() {
		snap.Enum(k, "state", &u.state, n4Table.Last())
		snap.Enum(k, "treatment", &u.last.treatment, Forward)
		layoutTunnel(k, &u.last.tunnel)
		snap.Uint(k, &u.last.bufferFor)
		k.Flags(&u.last.inactivityTimer, &u.last.discard, &u.last.endMarker, &u.forwards, &u.discardOwed, &u.bufferingEndOwed)
		snap.Uint(k, &u.token)
		k.Time(&u.deadline)
		snap.Uint(k, &u.retries)
		snap.Uint(k, &u.unassociated)
		snap.Uint(k, &u.restatements)
	})
}

func (d *n4Deletion) section(k *snap.Codec) {
	k.Section("n4-deletion", *d != n4Deletion{}, func() {
		snap.Enum(k, "state", &d.state, deletionTable.Last())
		snap.Uint(k, &d.token)
		k.Time(&d.deadline)
		snap.Uint(k, &d.retries)
	})
}

func (p *pending) section(k *snap.Codec) {
	k.Section("pending", p.exists(), func() {
		snap.Enum(k, "kind", &p.kind, pendingTable.Last())
		snap.Uint(k, &p.ref)
		snap.Uint(k, &p.cause)
		k.Flags(&p.withAMFChange)
	})
}

func (r *serviceRequest) section(k *snap.Codec) {
	k.Section("service-request", *r != serviceRequest{}, func() {
		snap.Enum(k, "state", &r.data, dataTable.Last())
		layoutPacket(k, &r.packet)
		layoutPacket(k, &r.other)
		snap.Uint(k, &r.requestedARP)
		k.PPI(&r.requestedPPI)
		r.setup.layout(k)
	})
}

func (m *muting) section(k *snap.Codec) {
	k.Section("muting", *m != muting{}, func() {
		snap.Enum(k, "reason", &m.reason, mutingTable.Last())
		k.Time(&m.until)
		snap.Uint(k, &m.failures)
		k.Flags(&m.reportInDoubt)
	})
}

func (w *subscription) section(k *snap.Codec) {
	k.Section("subscription", *w != subscription{}, func() {
		snap.Enum(k, "state", &w.state, subscriptionTable.Last())
		if w.state != notWatching {
			k.Moment(&w.since)
		}
		snap.Uint(k, &w.renewals)
	})
}

func (p *ladnPresence) section(k *snap.Codec) {
	k.Section("ladn", p.isOutside(), func() { snap.Enum(k, "state", &p.state, ladnTable.Last()) })
}

func (b *amfBackoff) section(k *snap.Codec) {
	k.Section("amf-backoff", *b != amfBackoff{}, func() {
		k.Time(&b.pausedUntil)
		snap.Enum(k, "kind", &b.kind, backoffTable.Last())
		k.Time(&b.until)
		snap.Uint(k, &b.level)
		layoutPacket(k, &b.packet)
		snap.Uint(k, &b.refusals)
	})
}

func (p *procedures) section(k *snap.Codec) {
	k.Section("procedures", *p != procedures{}, func() {
		k.Flags(&p.delegated)
		queue := p.queue.all()
		snap.Slice(k, &queue)
		for i := range queue {
			layoutProcedure(k, &queue[i])
		}
		if k.Reading() {
			p.queue = listOf(queue)
		}
		if !p.isEmpty() {
			p.layout(k)
		}
	})
}

func (p *progress) layout(k *snap.Codec) {
	p.transfer.layout(k)
	snap.Uint(k, &p.retransmissions)
	p.ue.layout(k)
	p.an.layout(k)
	snap.Uint(k, &p.refusedFlows)
	snap.Uint(k, &p.fallbackFlows)
}

func (p *peer) layout(k *snap.Codec) {
	snap.Enum(k, "state of a peer", &p.state, peerTable.Last())
	snap.Enum(k, "number of copies", &p.copies, maxRetries)
}

// layoutProcedure codes a procedure as its name and its fields. A release that does not know the name says so.
func layoutProcedure(k *snap.Codec, p *procedure) {
	var name string
	if !k.Reading() {
		name = (*p).name()
	}
	k.String(&name)

	var read procedure
	switch name {
	case n1Message{}.name():
		m, _ := (*p).(n1Message)
		snap.Uint(k, &m.Ref)
		snap.Uint(k, &m.QFI)
		k.Flags(&m.SkipIfIdle)
		read = m
	case modification{}.name():
		m, _ := (*p).(modification)
		if k.Reading() {
			m.changes = new(Changes)
		}
		snap.Uint(k, &m.message)
		k.Flags(&m.ueRequested)
		snap.Uint(k, &m.pti)
		m.changes.layout(k)
		read = m
	case sessionRelease{}.name():
		r, _ := (*p).(sessionRelease)
		snap.Uint(k, &r.message)
		k.Flags(&r.skipIfIdle)
		snap.Uint(k, &r.pti)
		snap.Enum(k, "reason", &r.reason, UnknownToUE)
		read = r
	case move{}.name():
		m, _ := (*p).(move)
		snap.Uint(k, &m.message)
		k.Access(&m.target)
		snap.Uint(k, &m.reject)
		snap.Uint(k, &m.pti)
		k.Flags(&m.notifyFailure)
		read = m
	case anResync{}.name():
		read = anResync{}
	default:
		k.Check(check.Invalid("procedure", name, "one that this release knows"))
	}
	if k.Reading() {
		*p = read
	}
}

func (n1Message) name() string      { return "n1" }
func (modification) name() string   { return "modification" }
func (sessionRelease) name() string { return "release" }
func (move) name() string           { return "move" }
func (anResync) name() string       { return "an-resync" }

func (f *flowSync) section(k *snap.Codec) {
	k.Section("flow-sync", *f != flowSync{}, func() {
		snap.Enum(k, "state", &f.state, flowSyncTable.Last())
		k.Flags(&f.lateAnswers, &f.answerInDoubt)
		snap.Uint(k, &f.resyncs)
		snap.Uint(k, &f.commandsOwed)
		snap.Uint(k, &f.rounds)
	})
}

func (a *anSync) section(k *snap.Codec) {
	k.Section("an-sync", *a != anSync{}, func() {
		a.suspect.layout(k)
		snap.Uint(k, &a.mayLack)
		a.requested.layout(k)
		a.superseded.layout(k)
		snap.Uint(k, &a.repairs)
	})
}

func (q *qosItems) layout(k *snap.Codec) {
	snap.Uint(k, &q.flows)
	k.Flags(&q.ambr)
}

func (d *delivered) section(k *snap.Codec) {
	k.Section("delivered", *d != delivered{}, func() {
		messages := d.messages.all()
		snap.Slice(k, &messages)
		for i := range messages {
			snap.Uint(k, &messages[i].token)
			snap.Uint(k, &messages[i].ref)
			k.Flags(&messages[i].isCommand)
		}
		if k.Reading() {
			d.messages = listOf(messages)
		}
	})
}

func (t *n1n2) layout(k *snap.Codec) {
	snap.Enum(k, "state of a transfer", &t.state, n1n2Table.Last())
	snap.Uint(k, &t.token)
	k.Time(&t.deadline)
	snap.Uint(k, &t.replaced)
	snap.Uint(k, &t.retries)
	snap.Uint(k, &t.guardRetries)
	snap.Uint(k, &t.restarts)
}
