package upfmodel

import (
	"iter"
	"slices"

	"github.com/pdusm/pdusm/session"
)

// ForwardingTunnel is a PDR that takes packets from an AN, with a FAR that sends them to an AN again, as for indirect forwarding
// (TS 23.502 4.9.1.3.2 step 11d).
type ForwardingTunnel struct {
	Local session.Tunnel
	FAR   FAR
}

// ForwardingTunnels returns those that the rules have, oldest first.
func (r *Rules) ForwardingTunnels() iter.Seq[ForwardingTunnel] {
	return func(yield func(ForwardingTunnel) bool) {
		for i := range r.pdrs {
			p := &r.pdrs[i]
			if p.source != Access || p.local.IsZero() {
				continue
			}
			if f := r.findFAR(p.far); f >= 0 && r.fars[f].Destination == Access && !yield(ForwardingTunnel{p.local, r.fars[f]}) {
				return
			}
		}
	}
}

// ForwardsFrom returns where the packets go that an AN sends to an end of the UPF's, if it is that of a forwarding tunnel.
func (r *Rules) ForwardsFrom(local session.Tunnel) session.Tunnel {
	for t := range r.ForwardingTunnels() {
		if t.Local == local && t.FAR.Action&FORW != 0 && !t.FAR.NotGTPU {
			return t.FAR.Tunnel
		}
	}
	return session.Tunnel{}
}

// FARs returns all that the model knows, read-only.
func (r *Rules) FARs() []FAR { return r.fars }

// MakesForwardingTunnels reports whether a modification does that, and changes no FAR.
func (m *Modification) MakesForwardingTunnels() bool {
	return len(m.FARs) > 0 && !slices.ContainsFunc(m.FARs, func(f FARChange) bool { return !f.Create || f.Destination != Access }) &&
		slices.ContainsFunc(m.PDRs, func(p PDRChange) bool { return p.Create && p.Source == Access })
}

// OnlyRemoves reports whether a modification removes PDRs or FARs, and changes no other rule.
func (m *Modification) OnlyRemoves() bool {
	return len(m.RemovedPDRs)+len(m.RemovedFARs) > 0 && len(m.RemovedQERs)+len(m.PDRs)+len(m.FARs)+len(m.QERs) == 0
}
