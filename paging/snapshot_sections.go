package paging

import "github.com/pdusm/pdusm/internal/base/snap"

// Each part lays out its own section of version 3, for writing and for reading.

func (c *contextTransfer) section(k *snap.Codec) {
	k.Section("contextTransfer", !c.isServing(), func() {
		snap.Enum(k, "state", &c.state, contextTable.Last())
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
		k.Flags(&c.rejectedPaging, &c.anIsSilent, &c.statusIsOwed)
	})
}

func (r *serviceRequest) section(k *snap.Codec, tag snap.Tag) {
	k.Section(tag, r.isRunning(), func() {
		snap.Enum(k, "state", &r.state, serviceTable.Last())
		k.Time(&r.deadline)
		snap.Uint(k, &r.serviceType)
		k.Flags(&r.answersPage, &r.lists.Uplink.Present, &r.lists.Status.Present, &r.lists.Allowed.Present)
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
