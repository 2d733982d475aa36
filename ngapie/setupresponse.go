package ngapie

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// SetupResponse is the PDU Session Resource Setup Response Transfer (TS 38.413 9.3.4.2), with which the AN
// accepts a SetupRequest for one flow at least.
type SetupResponse struct {
	Tunnel     session.Tunnel         // the AN's end, for the downlink
	Flows      session.QFISet         // accepted on Tunnel
	UplinkOnly session.QFISet         // those of Flows whose downlink is not on Tunnel, as in FlowTunnel
	Additional []FlowTunnel           // up to 3 further ends, for dual connectivity
	Failed     []FailedFlow           // optional
	Security   session.SecurityResult // optional
}

const setupResponse = "setup response"

// ParseSetupResponse reads a SetupResponse.
func ParseSetupResponse(data []byte) (t SetupResponse, err error) {
	r := per.NewReader(data)
	s := begin(&r, "preamble", 4)
	t.Flows, t.UplinkOnly = readFlowTunnel(&r, &t.Tunnel)
	if s.Next() {
		t.Additional = readFlowTunnels(&r, nil)
	}
	if s.Next() {
		t.Security = readResult(&r)
	}
	if s.Next() {
		t.Failed = readFailed(&r, failedFlows)
	}
	end(&r, s)
	err = finish(&r, setupResponse, &t)
	return t, err
}

// AppendBinary appends the transfer to dst.
func (t SetupResponse) AppendBinary(dst []byte) ([]byte, error) {
	if err := t.check(); err != nil {
		return dst, in(setupResponse, err)
	}
	w := per.NewWriter(dst)
	w.Sequence(len(t.Additional) > 0, t.Security.Reported, len(t.Failed) > 0, noExtensions)
	FlowTunnel{t.Tunnel, t.Flows, t.UplinkOnly}.write(&w)
	writeFlowTunnels(&w, t.Additional)
	writeResult(&w, t.Security)
	writeFailed(&w, t.Failed)
	return w.Bytes(), nil
}

func (t *SetupResponse) check() error {
	further, err := checkFlowTunnels(t.Additional)
	return check.First(err, FlowTunnel{t.Tunnel, t.Flows, t.UplinkOnly}.check(),
		checkFailed("Failed", t.Failed, t.Flows|further), t.Security.Validate())
}

// String describes the transfer for a log.
func (t SetupResponse) String() string {
	return accepted(t.Tunnel, t.Flows, t.Failed, t.Security).
		with(t.UplinkOnly != 0, "uplink only", t.UplinkOnly).
		withAdditional(t.Additional).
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
