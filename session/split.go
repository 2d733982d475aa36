package session

import (
	"iter"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// FlowTunnel is one end of a tunnel, with the QoS flows whose downlink it takes.
type FlowTunnel struct {
	Tunnel Tunnel
	Flows  QFISet
}

// String returns the end and the flows, as in "192.0.2.1/0x2a{1,5}".
func (f FlowTunnel) String() string { return f.Tunnel.String() + f.Flows.String() }

// Split is the further N3 tunnels that an AN has for a session, with dual connectivity (TS 23.501 5.11.1). A flow that it
// does not name is on the first tunnel. Entries that are not in use are zero.
//
// A nil *Split has no further tunnel. One in an event or an action is read-only.
type Split [3]FlowTunnel

// All returns the entries that are in use.
func (s *Split) All() iter.Seq[FlowTunnel] {
	return func(yield func(FlowTunnel) bool) {
		if s == nil {
			return
		}
		for _, f := range s {
			if f != (FlowTunnel{}) && !yield(f) {
				return
			}
		}
	}
}

// Flows returns the flows that are on further tunnels.
func (s *Split) Flows() (flows QFISet) {
	for f := range s.All() {
		flows |= f.Flows
	}
	return flows
}

// TunnelOf returns the AN's end for a flow's downlink, which is first unless the flow is on a further tunnel.
func (s *Split) TunnelOf(qfi QFI, first Tunnel) Tunnel {
	for f := range s.All() {
		if f.Flows.Has(qfi) {
			return f.Tunnel
		}
	}
	return first
}

// Validate refuses an invalid end, and a flow whose downlink would be on two tunnels.
func (s *Split) Validate() error {
	var seen QFISet
	for f := range s.All() {
		if err := f.Tunnel.Validate(); err != nil {
			return err
		}
		if twice := f.Flows & seen; twice != 0 {
			return check.Invalid("QoS flows", twice, "each on one further tunnel only")
		}
		seen |= f.Flows
	}
	return nil
}

// String returns the entries, as in "192.0.2.1/0x2a{1,5}+192.0.2.2/0x1{2}", or "" if there are none.
func (s *Split) String() string {
	var entries []string
	for f := range s.All() {
		entries = append(entries, f.String())
	}
	return strings.Join(entries, "+")
}
