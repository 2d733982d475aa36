package ngapie

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// SetupResponse is the PDU Session Resource Setup Response Transfer (TS 38.413 9.3.4.2), with which the AN
// accepts a SetupRequest for one flow at least.
type SetupResponse struct {
	Tunnel     session.Tunnel         // the AN's end, for the downlink
	Flows      session.QFISet         // accepted on Tunnel
	Additional []FlowTunnel           // up to 3 further ends, for dual connectivity
	Failed     []FailedFlow           // optional
	Security   session.SecurityResult // optional
}

// FlowTunnel is a tunnel with the QoS flows that it carries (TS 38.413 9.3.2.8).
type FlowTunnel struct {
	Tunnel session.Tunnel
	Flows  session.QFISet
}

// String returns the tunnel and the flows, as in "192.0.2.1/0x2a{1,5}".
func (f FlowTunnel) String() string { return f.Tunnel.String() + f.Flows.String() }

const setupResponse = "setup response"

// ParseSetupResponse reads a SetupResponse.
func ParseSetupResponse(data []byte) (t SetupResponse, err error) {
	r := per.NewReader(data)
	s, first := begin(&r, "preamble", 4), r.Sequence(1)
	readTunnel(&r, "tunnel", &t.Tunnel)
	t.Flows, _ = associatedFlows.read(&r)
	end(&r, first)
	if s.Next() {
		t.Additional = readFlowTunnels(&r)
	}
	if s.Next() {
		t.Security = readResult(&r)
	}
	if s.Next() {
		t.Failed = readFailed(&r)
	}
	end(&r, s)
	err = finish(&r, setupResponse, &t)
	return t, err
}

func readFlowTunnels(r *per.Reader) (tunnels []FlowTunnel) {
	const field = "additional tunnels"
	r.Field(field)
	for range r.Int(1, maxAdditional) {
		item, s := begin(r, field, 1), r.Sequence(1)
		var f FlowTunnel
		known := readAnyTunnel(r, field, &f.Tunnel)
		f.Flows, _ = associatedFlows.read(r)
		end(r, s)
		end(r, item)
		if known {
			tunnels = append(tunnels, f)
		}
	}
	return tunnels
}

// AppendBinary appends the transfer to dst.
func (t SetupResponse) AppendBinary(dst []byte) ([]byte, error) {
	if err := t.check(); err != nil {
		return dst, in(setupResponse, err)
	}
	w := per.NewWriter(dst)
	w.Sequence(len(t.Additional) > 0, t.Security.Reported, len(t.Failed) > 0, noExtensions)
	FlowTunnel{t.Tunnel, t.Flows}.write(&w)
	if len(t.Additional) > 0 {
		w.Int(uint(len(t.Additional)), 1, maxAdditional)
		for _, f := range t.Additional {
			w.Sequence(noExtensions)
			f.write(&w)
		}
	}
	writeResult(&w, t.Security)
	writeFailed(&w, t.Failed)
	return w.Bytes(), nil
}

func (f FlowTunnel) write(w *per.Writer) {
	w.Sequence(noExtensions)
	writeTunnel(w, &f.Tunnel)
	associatedFlows.write(w, f.Flows, 0)
}

func (t *SetupResponse) check() error {
	flows := t.Flows
	for i, f := range t.Additional {
		if err := checkAccepted(f.Tunnel, f.Flows); err != nil {
			return check.In(fmt.Sprintf("Additional[%d]", i), err)
		}
		flows |= f.Flows
	}
	return check.First(checkAccepted(t.Tunnel, t.Flows), checkAdditional(len(t.Additional)),
		checkFailed(t.Failed, flows), t.Security.Validate())
}

// String describes the transfer for a log.
func (t SetupResponse) String() string {
	return accepted(t.Tunnel, t.Flows, t.Failed, t.Security).
		with(len(t.Additional) > 0, "additional", list[FlowTunnel](t.Additional)).
		of(setupResponse)
}

// accepted describes what an AN says when it takes a session.
func accepted(tunnel session.Tunnel, flows session.QFISet, failed []FailedFlow, r session.SecurityResult) line {
	return line{}.
		with(true, "tunnel", tunnel).
		with(true, "flows", flows).
		with(len(failed) > 0, "failed", list[FailedFlow](failed)).
		with(r.Reported, "security", r)
}
