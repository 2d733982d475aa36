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

func checkTunnels(tunnels []session.Tunnel) error {
	for i, tunnel := range tunnels {
		if err := tunnel.Validate(); err != nil {
			return check.In(fmt.Sprintf("Additional[%d]", i), err)
		}
	}
	return checkAdditional(len(tunnels))
}

// writeAdditional writes the IE Additional UL NG-U UP TNL Information.
func writeAdditional(w *per.Writer, tunnels []session.Tunnel) {
	if len(tunnels) == 0 {
		return
	}
	ie := openIE(w, idAdditional)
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
}

// String returns the tunnel and the flows, as in "192.0.2.1/0x2a{1,5}".
func (f FlowTunnel) String() string { return f.Tunnel.String() + f.Flows.String() }

func (f FlowTunnel) write(w *per.Writer) {
	w.Sequence(noExtensions)
	writeTunnel(w, &f.Tunnel)
	associatedFlows.write(w, f.Flows, 0)
}

// readFlowTunnel reads the first tunnel of a session, which must be GTP-U, and returns its flows.
func readFlowTunnel(r *per.Reader, tunnel *session.Tunnel) session.QFISet {
	s := r.Sequence(1)
	readTunnel(r, "tunnel", tunnel)
	flows, _ := associatedFlows.read(r)
	end(r, s)
	return flows
}

// checkFlowTunnels returns the flows that the tunnels carry.
func checkFlowTunnels(tunnels []FlowTunnel) (flows session.QFISet, _ error) {
	for i, f := range tunnels {
		if err := checkAccepted(f.Tunnel, f.Flows); err != nil {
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
		f.Flows, _ = associatedFlows.read(r)
		end(r, s)
		end(r, item)
		if known {
			tunnels = append(tunnels, f)
		}
	}
	return tunnels
}

// writeHandoverTunnels writes iE-Extensions with an AdditionalDLUPTNLInformationForHOList.
func writeHandoverTunnels(w *per.Writer, tunnels []FlowTunnel) {
	if len(tunnels) == 0 {
		return
	}
	ie := openExtension(w, idHandoverTunnels)
	w.Int(uint(len(tunnels)), 1, maxAdditional)
	for _, f := range tunnels {
		w.Sequence(false, noExtensions)
		writeTunnel(w, &f.Tunnel)
		forwardingFlows.write(w, f.Flows, 0)
	}
	w.Close(ie)
}

func readHandoverTunnels(r *per.Reader) (tunnels []FlowTunnel) {
	for range r.Int(1, maxAdditional) {
		s := begin(r, additionalTunnels, 2)
		var f FlowTunnel
		known := readAnyTunnel(r, additionalTunnels, &f.Tunnel)
		f.Flows, _ = forwardingFlows.read(r)
		if s.Next() {
			readAnyTunnel(r, "forwarding tunnel", new(session.Tunnel))
		}
		end(r, s)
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
