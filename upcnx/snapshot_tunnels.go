package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/snap"
	"github.com/pdusm/pdusm/session"
)

// tunnelSections has what dual connectivity and data forwarding add to the parts. A connection that uses neither writes none.
func (c *Conn) tunnelSections(k *snap.Codec) {
	c.ctx.furtherUplinksSection(k)
	c.an.splitSection(k, "an.split")
	c.an.handover.splitSection(k, "handover.split")
	c.an.handover.directPathSection(k)
	c.n4.last.splitSection(k, "n4.split")
	c.n4.unmovedSection(k)
	c.anSync.removedSection(k)
	c.pending.confirmation.section(k)
	c.forwarding.section(k)
}

func (c *Context) furtherUplinksSection(k *snap.Codec) {
	k.Section("context.further-uplinks", len(c.FurtherUplinks) > 0, func() {
		snap.Slice(k, &c.FurtherUplinks)
		for i := range c.FurtherUplinks {
			layoutTunnel(k, &c.FurtherUplinks[i])
		}
	})
}

// splitSection leaves out the first tunnel, which is in the section of the part.
func (e *ends) splitSection(k *snap.Codec, tag snap.Tag) {
	k.Section(tag, e.split != nil, func() { layoutSplit(k, &e.split) })
}

func (h *n2Handover) directPathSection(k *snap.Codec) {
	k.Section("handover.direct-path", h.hasDirectPath, func() { k.Flags(&h.hasDirectPath) })
}

func (u *n4) unmovedSection(k *snap.Codec) {
	k.Section("n4.unmoved", u.last.unmoved != 0, func() { snap.Uint(k, &u.last.unmoved) })
}

func (a *anSync) removedSection(k *snap.Codec) {
	k.Section("an-sync.removed", a.removed != 0, func() { snap.Uint(k, &a.removed) })
}

func (c *confirmation) section(k *snap.Codec) {
	k.Section("pending.confirmation", *c != confirmation{}, func() {
		snap.Uint(k, &c.switched)
		snap.Uint(k, &c.unknown)
		layoutSplit(k, &c.split)
	})
}

func (f *forwarding) section(k *snap.Codec) {
	k.Section("forwarding", *f != forwarding{}, func() {
		sets := f.sets.all()
		snap.Slice(k, &sets)
		for i := range sets {
			sets[i].layout(k)
		}
		if k.Reading() {
			f.sets = listOf(sets)
		}
		k.Flags(&f.holdsReply)
		snap.Uint(k, &f.acknowledge)
		snap.Enum(k, "state of the request", &f.requestState, forwardingRequestTable.Last())
		snap.Uint(k, &f.request.Token)
		snap.Uint(k, &f.request.First)
		snap.Uint(k, &f.request.Count)
		layoutForwarding(k, &f.request.To)
		layoutTunnel(k, &f.request.Uplink)
		k.Time(&f.deadline)
		snap.Uint(k, &f.retries)
	})
}

func (t *tunnelSet) layout(k *snap.Codec) {
	snap.Enum(k, "state of the tunnels", &t.state, tunnelSetTable.Last())
	snap.Uint(k, &t.first)
	snap.Uint(k, &t.count)
	k.Time(&t.until)
	layoutForwarding(k, &t.to)
	layoutForwarding(k, &t.atUPF)
}

// layoutPresence codes whether a pointer is set, and reports that. A reader gets a new value to fill in.
func layoutPresence[T any](k *snap.Codec, p **T) bool {
	isSet := *p != nil
	k.Flags(&isSet)
	if isSet && k.Reading() {
		*p = new(T)
	}
	return isSet
}

func layoutSplit(k *snap.Codec, p **session.Split) {
	if layoutPresence(k, p) {
		for i := range *p {
			layoutFlowTunnel(k, &(*p)[i])
		}
	}
}

// layoutForwarding codes the ends for the downlink, which are all that a connection keeps.
func layoutForwarding(k *snap.Codec, p **session.Forwarding) {
	if !layoutPresence(k, p) {
		return
	}
	f := *p
	layoutFlowTunnel(k, &f.Downlink)
	snap.Slice(k, &f.Further)
	for i := range f.Further {
		layoutFlowTunnel(k, &f.Further[i])
	}
	snap.Slice(k, &f.DRBs)
	for i := range f.DRBs {
		snap.Uint(k, &f.DRBs[i].ID)
		layoutTunnel(k, &f.DRBs[i].Downlink)
	}
}

func layoutFlowTunnel(k *snap.Codec, f *session.FlowTunnel) {
	layoutTunnel(k, &f.Tunnel)
	snap.Uint(k, &f.Flows)
}
