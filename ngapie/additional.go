package ngapie

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// With dual connectivity a session has up to three further tunnels. The lists below leave out an item that
// is not GTP-U, and none is written if it is empty.
const additionalTunnels = "additional tunnels"

func checkAdditional(n int) error {
	if n > maxAdditional {
		return check.Invalid("number of additional tunnels", n, "at most 3")
	}
	return nil
}

func checkTunnels(field string, tunnels []session.Tunnel) error {
	for i, tunnel := range tunnels {
		if err := tunnel.Validate(); err != nil {
			return check.In(fmt.Sprintf("%s[%d]", field, i), err)
		}
	}
	return checkAdditional(len(tunnels))
}

// inUse returns an array's entries up to the last that is not zero, or nil.
func inUse[T comparable](entries *[maxAdditional]T) []T {
	var zero T
	for n := len(entries); n > 0; n-- {
		if entries[n-1] != zero {
			return entries[:n]
		}
	}
	return nil
}

// writeTunnelsIE writes an IE or an extension whose value is a UPTransportLayerInformationList.
func writeTunnelsIE(w *per.Writer, id uint, tunnels []session.Tunnel) {
	if len(tunnels) == 0 {
		return
	}
	ie := openIE(w, id)
	w.Int(uint(len(tunnels)), 1, maxAdditional)
	for i := range tunnels {
		w.Sequence(noExtensions)
		writeTunnel(w, &tunnels[i])
	}
	w.Close(ie)
}

func readTunnels(r *per.Reader, field string) (tunnels []session.Tunnel) {
	for range r.Int(1, maxAdditional) {
		s := begin(r, field, 1)
		var tunnel session.Tunnel
		if readAnyTunnel(r, field, &tunnel) {
			tunnels = append(tunnels, tunnel)
		}
		end(r, s)
	}
	return tunnels
}

// FlowTunnel is a tunnel with the QoS flows that it carries (TS 38.413 9.3.2.8).
type FlowTunnel struct {
	Tunnel session.Tunnel
	Flows  session.QFISet
	// UplinkOnly are those of Flows with the mapping indication "ul": their downlink is not on this tunnel. A
	// HandoverAcknowledge cannot say that. The indication "dl" is passed over, since the UPF takes the uplink from any tunnel.
	UplinkOnly session.QFISet
}

// String returns the tunnel and the flows, as in "192.0.2.1/0x2a{1,5}", or "192.0.2.1/0x2a{1,5}ul{5}" with UplinkOnly.
func (f FlowTunnel) String() string {
	if f.UplinkOnly != 0 {
		return f.Tunnel.String() + f.Flows.String() + "ul" + f.UplinkOnly.String()
	}
	return f.Tunnel.String() + f.Flows.String()
}

func (f FlowTunnel) check() error {
	return check.First(checkAccepted(f.Tunnel, f.Flows), checkSubset("uplink-only QoS flows", f.UplinkOnly, f.Flows))
}

func (f FlowTunnel) write(w *per.Writer) {
	w.Sequence(noExtensions)
	writeTunnel(w, &f.Tunnel)
	associatedFlows.write(w, f.Flows, f.UplinkOnly)
}

// readFlowTunnel reads the first tunnel of a session, which must be GTP-U, and returns its flows.
func readFlowTunnel(r *per.Reader, tunnel *session.Tunnel) (flows, uplinkOnly session.QFISet) {
	s := r.Sequence(1)
	readTunnel(r, "tunnel", tunnel)
	flows, uplinkOnly = associatedFlows.read(r)
	end(r, s)
	return flows, uplinkOnly
}

// checkFlowTunnels returns the flows that the tunnels carry.
func checkFlowTunnels(tunnels []FlowTunnel) (flows session.QFISet, _ error) {
	for i, f := range tunnels {
		if err := f.check(); err != nil {
			return 0, check.In(fmt.Sprintf("Additional[%d]", i), err)
		}
		flows |= f.Flows
	}
	return flows, checkAdditional(len(tunnels))
}

// writeFlowTunnels writes a QosFlowPerTNLInformationList.
func writeFlowTunnels(w *per.Writer, tunnels []FlowTunnel) {
	if len(tunnels) == 0 {
		return
	}
	w.Int(uint(len(tunnels)), 1, maxAdditional)
	for _, f := range tunnels {
		w.Sequence(noExtensions)
		f.write(w)
	}
}

// readFlowTunnels appends to tunnels.
func readFlowTunnels(r *per.Reader, tunnels []FlowTunnel) []FlowTunnel {
	r.Field(additionalTunnels)
	for range r.Int(1, maxAdditional) {
		item, s := begin(r, additionalTunnels, 1), r.Sequence(1)
		var f FlowTunnel
		known := readAnyTunnel(r, additionalTunnels, &f.Tunnel)
		f.Flows, f.UplinkOnly = associatedFlows.read(r)
		end(r, s)
		end(r, item)
		if known {
			tunnels = append(tunnels, f)
		}
	}
	return tunnels
}

// withAdditional copies the tunnels, which may be part of a transfer on the stack.
func (l line) withAdditional(tunnels []FlowTunnel) line {
	return l.with(len(tunnels) > 0, "additional", append(list[FlowTunnel](nil), tunnels...))
}
