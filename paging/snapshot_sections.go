package paging

import (
	"github.com/pdusm/pdusm/internal/base/snap"
	"github.com/pdusm/pdusm/session"
)

// Each part lays out its own section of version 3, for writing and for reading.

func (c *contextTransfer) section(k *snap.Codec) {
	k.Section("contextTransfer", *c != contextTransfer{}, func() {
		snap.Enum(k, "state", &c.state, contextTable.Last())
		k.Access(&c.access)
		k.Time(&c.deadline)
		snap.Uint(k, &c.departed)
	})
}

func (m *mobility) section(k *snap.Codec) {
	k.Section("mobility", *m != mobility{}, func() {
		k.TAI(&m.tai)
		k.Flags(&m.inNonAllowedArea, &m.highPriorityAccess)
		m.profile.layout(k)
		snap.Uint(k, &m.micoIdleSince)
	})
}

func (p *Profile) layout(k *snap.Codec) {
	k.Flags(&p.MICO, &p.VoicePagingCause, &p.HighPriority, &p.NBIoT)
	snap.Uint(k, &p.MaxActive)
	snap.Uint(k, &p.Restriction)
	snap.Uint(k, &p.Exempt)
	snap.Uint(k, &p.PeriodicUpdate)
	snap.Uint(k, &p.EDRX.Cycle)
	snap.Uint(k, &p.EDRX.Window)
	snap.Uint(k, &p.EDRX.Offset)
}

func (h *hostProcedures) section(k *snap.Codec) {
	k.Section("hostProcedures", *h != hostProcedures{}, func() {
		k.Time(&h.handoverUntil)
		k.Time(&h.registrationUntil.on3GPP)
		k.Time(&h.registrationUntil.onNon3GPP)
		k.Flags(&h.accessIsUnknown)
	})
}

func (c *connection) section(k *snap.Codec, tag snap.Tag) {
	k.Section(tag, *c != connection{}, func() {
		snap.Enum(k, "state", &c.state, connectionTable.Last())
		snap.Uint(k, &c.link)
		k.Flags(&c.rejectedPaging, &c.anIsSilent, &c.statusIsOwed, &c.statusWasSent)
	})
}

func (r *serviceRequest) section(k *snap.Codec, tag snap.Tag) {
	k.Section(tag, r.isRunning(), func() {
		snap.Enum(k, "state", &r.state, serviceTable.Last())
		k.Time(&r.deadline)
		snap.Uint(k, &r.serviceType)
		k.Flags(&r.answersPage, &r.lists.Uplink.Present, &r.lists.Status.Present, &r.lists.Allowed.Present, &r.contextIsOptional)
		snap.Uint(k, &r.ref)
		snap.Uint(k, &r.lists.Uplink.IDs)
		snap.Uint(k, &r.lists.Status.IDs)
		snap.Uint(k, &r.lists.Allowed.IDs)
		snap.Uint(k, &r.awaitedSMFs)
		snap.Uint(k, &r.notActivated)
		for id := range r.notActivated.All() {
			snap.Uint(k, &r.causes[id])
		}
	})
}

func (p *pagingProcedure) section(k *snap.Codec) {
	k.Section("pagingProcedure", *p != pagingProcedure{}, func() {
		snap.Enum(k, "state", &p.state, pagingTable.Last())
		p.content.layout(k)
		snap.Uint(k, &p.schedule.interval)
		snap.Uint(k, &p.schedule.attempts)
		snap.Uint(k, &p.schedule.strategy)
		snap.Uint(k, &p.attempt)
		k.Time(&p.deadline)
		k.Flags(&p.hasFallenBack)
	})
}

func (d *deferredPage) section(k *snap.Codec) {
	k.Section("deferredPage", d.state != nothingDeferred, func() {
		snap.Enum(k, "state", &d.state, deferredTable.Last())
		k.Time(&d.windowAt)
		d.content.layout(k)
	})
}

func (c *pageContent) layout(k *snap.Codec) {
	k.Access(&c.accessType)
	snap.Uint(k, &c.priority)
	k.Flags(&c.voice)
}

func (t *storedTransfers) section(k *snap.Codec) {
	k.Section("storedTransfers", t.len() > 0, func() {
		snap.Slice(k, &t.requests)
		for i := range t.requests {
			t.requests[i].layout(k)
		}
	})
}

func (r *request) layout(k *snap.Codec) {
	snap.Uint(k, &r.operation)
	snap.Uint(k, &r.Ref)
	snap.Uint(k, &r.Session)
	snap.Enum(k, "session", &r.namedSession, session.MaxID)
	snap.Uint(k, &r.Class)
	k.Access(&r.Target)
	k.Flags(&r.N1, &r.SkipIfIdle, &r.ExtendedBuffering)
	snap.Uint(k, &r.N2)
	k.ARP(&r.ARP)
	snap.Uint(k, &r.FiveQI)
	k.PPI(&r.PPI)
	k.Area(&r.Area)
	k.Time(&r.storedUntil)
	snap.Uint(k, &r.calls)
}

func (h *heldPayloads) section(k *snap.Codec) {
	k.Section("heldPayloads", !h.isEmpty(), func() {
		snap.Slice(k, &h.payloads)
		for i := range h.payloads {
			p := &h.payloads[i]
			snap.Uint(k, &p.ref)
			snap.Uint(k, &p.session)
			k.Access(&p.access)
			snap.Uint(k, &p.n2)
			k.Flags(&p.n1, &p.isTransfer)
		}
	})
}

func (m *modifyIndications) section(k *snap.Codec) {
	k.Section("modifyIndications", len(m.open) > 0, func() {
		snap.Slice(k, &m.open)
		for i := range m.open {
			m.open[i].layout(k)
		}
	})
}

func (n *indication) layout(k *snap.Codec) {
	k.Access(&n.access)
	k.Time(&n.deadline)
	snap.Uint(k, &n.sessions)
	snap.Uint(k, &n.awaited)
	snap.Uint(k, &n.confirmed)
	snap.Uint(k, &n.refused)
	for id := range (n.confirmed | n.refused).All() {
		snap.Uint(k, &n.containers[id])
	}
}

func (w *deactivationWait) section(k *snap.Codec, tag snap.Tag) {
	k.Section(tag, w.isRunning(), func() {
		snap.Uint(k, &w.request.Link)
		snap.Uint(k, &w.request.Cause)
		snap.Uint(k, &w.request.Ref)
		k.Time(&w.deadline)
	})
}

func (r *reminder) section(k *snap.Codec) {
	k.Section("reminder", *r != reminder{}, func() {
		k.Time(&r.deadline)
		snap.Enum(k, "reminders", &r.count, maxReminders)
	})
}
