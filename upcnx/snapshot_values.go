package upcnx

import (
	"encoding/binary"
	"net/netip"

	"github.com/pdusm/pdusm/internal/base/snap"
	"github.com/pdusm/pdusm/session"
)

// This file codes the values that all versions of the snapshot have in the same form. None of it may change.

// layout leaves out the flows' priority levels, which version 1 lacks.
func (c *Context) layout(k *snap.Codec) {
	snap.Uint(k, &c.ID)
	snap.Uint(k, &c.Access)
	k.SNSSAI(&c.SNSSAI)
	k.DNN(&c.DNN)
	snap.Uint(k, &c.Type)
	snap.Uint(k, &c.SSCMode)
	layoutRates(k, &c.AMBR)
	snap.Uint(k, &c.Security.Integrity)
	snap.Uint(k, &c.Security.Confidentiality)
	k.Flags(&c.Security.FullRate, &c.AlwaysOn, &c.MultiAccess, &c.LADN, &c.Prioritized)
	snap.Slice(k, &c.Flows)
	for i := range c.Flows {
		layoutFlow(k, &c.Flows[i])
	}
	layoutTunnel(k, &c.Uplink)
	k.Area(&c.Area)
	snap.Uint(k, &c.N9)
}

func layoutPriorities(k *snap.Codec, flows []session.Flow) {
	for i := range flows {
		snap.Uint(k, &flows[i].Priority)
	}
}

// layout leaves out the time of the location, which version 1 lacks.
func (s *Serving) layout(k *snap.Codec) {
	k.Bytes(s.AMF[:])
	k.PLMN(&s.PLMN)
	k.TAI(&s.Location.TAI)
	snap.Uint(k, &s.Location.Cell)
}

func (ch *Changes) layout(k *snap.Codec) {
	snap.Slice(k, &ch.Flows)
	for i := range ch.Flows {
		layoutFlow(k, &ch.Flows[i])
		snap.Uint(k, &ch.Flows[i].Priority)
	}
	snap.Uint(k, &ch.Remove)
	layoutRates(k, &ch.AMBR)
}

func layoutFlow(k *snap.Codec, f *session.Flow) {
	snap.Uint(k, &f.QFI)
	snap.Uint(k, &f.FiveQI)
	k.ARP(&f.ARP)
	snap.Uint(k, &f.EBI)
	dynamic, gbr := f.IsDynamic(), f.IsGBR()
	k.Flags(&dynamic, &gbr, &f.Dynamic.DelayCritical, &f.GBR.Notify)
	if d := &f.Dynamic; dynamic {
		snap.Uint(k, &d.Priority)
		snap.Uint(k, &d.DelayBudget)
		snap.Uint(k, &d.ErrorScalar)
		snap.Uint(k, &d.ErrorExponent)
		snap.Uint(k, &d.AveragingWindow)
		snap.Uint(k, &d.MaxBurst)
	}
	if gbr {
		layoutRates(k, &f.GBR.Maximum)
		layoutRates(k, &f.GBR.Guaranteed)
	}
}

func layoutRates(k *snap.Codec, r *session.Rates) {
	snap.Uint(k, &r.Downlink)
	snap.Uint(k, &r.Uplink)
}

// layoutTunnel codes which addresses a tunnel has, then those, and then the TEID if it has any.
func layoutTunnel(k *snap.Codec, t *session.Tunnel) {
	has4, has6 := t.IPv4.IsValid(), t.IPv6.IsValid()
	k.Flags(&has4, &has6)
	if has4 {
		layoutAddress(k, &t.IPv4, 4)
	}
	if has6 {
		layoutAddress(k, &t.IPv6, 16)
	}
	if has4 || has6 {
		var teid [4]byte
		binary.BigEndian.PutUint32(teid[:], t.TEID)
		k.Bytes(teid[:])
		if k.Reading() {
			t.TEID = binary.BigEndian.Uint32(teid[:])
		}
	}
}

func layoutAddress(k *snap.Codec, a *netip.Addr, size int) {
	all := a.As16() // an IPv4 address is at its end
	octets := all[len(all)-size:]
	k.Bytes(octets)
	if k.Reading() {
		*a, _ = netip.AddrFromSlice(octets) // it fails only for another size
	}
}

func layoutPacket(k *snap.Codec, p *packet) {
	snap.Uint(k, &p.qfi)
	k.PPI(&p.ppi)
}
