package ngapie

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// ModifyResponse is the PDU Session Resource Modify Response Transfer (TS 38.413 9.3.4.4), with which the AN
// accepts a ModifyRequest, or a part of it. Each field is optional: released flows and a new AMBR are not
// mentioned, so the zero ModifyResponse accepts those.
type ModifyResponse struct {
	Flows  session.QFISet // added or modified
	Failed []FailedFlow   // not added, or left as they were

	Tunnel     session.Tunnel // the AN's new end, for the downlink
	Uplink     session.Tunnel // the UPF's end of the tunnel that Tunnel is for
	Moved      []TunnelPair   // up to 3 further tunnels whose Downlink is new
	Additional []FlowTunnel   // up to 3 further ends, for dual connectivity
}

const modifyResponse = "modify response"

// ParseModifyResponse reads a ModifyResponse.
func ParseModifyResponse(data []byte) (t ModifyResponse, err error) {
	r := per.NewReader(data)
	s := begin(&r, "preamble", 6)
	if s.Next() {
		readAnyTunnel(&r, "tunnel", &t.Tunnel)
	}
	if s.Next() {
		readAnyTunnel(&r, "uplink tunnel", &t.Uplink)
	}
	if s.Next() {
		t.Flows, _ = plainFlows.read(&r)
	}
	if s.Next() {
		t.Additional = readFlowTunnels(&r, nil)
	}
	if s.Next() {
		t.Failed = readFailed(&r, failedFlows)
	}
	endWith(&r, s, idTunnelPairs, func() { t.Moved = additionalPairs.read(&r, nil) })
	err = finish(&r, modifyResponse, &t)
	return t, err
}

// AppendBinary appends the transfer to dst.
func (t ModifyResponse) AppendBinary(dst []byte) ([]byte, error) {
	if err := t.check(); err != nil {
		return dst, in(modifyResponse, err)
	}
	w := per.NewWriter(dst)
	w.Sequence(!t.Tunnel.IsZero(), !t.Uplink.IsZero(), t.Flows != 0,
		len(t.Additional) > 0, len(t.Failed) > 0, len(t.Moved) > 0)
	writeTunnel(&w, &t.Tunnel)
	writeTunnel(&w, &t.Uplink)
	plainFlows.write(&w, t.Flows, 0)
	writeFlowTunnels(&w, t.Additional)
	writeFailed(&w, t.Failed)
	writePairsExtension(&w, t.Moved)
	return w.Bytes(), nil
}

// check lets a failed flow be on an additional tunnel, where it goes on as it was.
func (t *ModifyResponse) check() error {
	_, err := checkFlowTunnels(t.Additional)
	return check.First(checkOptional("Tunnel", t.Tunnel), checkOptional("Uplink", t.Uplink), err,
		checkFailed("Failed", t.Failed, t.Flows), additionalPairs.check("Moved", t.Moved))
}

// String describes the transfer for a log.
func (t ModifyResponse) String() string {
	return line{}.
		with(!t.Tunnel.IsZero(), "tunnel", t.Tunnel).
		with(!t.Uplink.IsZero(), "uplink", t.Uplink).
		with(t.Flows != 0, "flows", t.Flows).
		with(len(t.Failed) > 0, "failed", list[FailedFlow](t.Failed)).
		with(len(t.Moved) > 0, "moved", list[TunnelPair](t.Moved)).
		withAdditional(t.Additional).
		of(modifyResponse)
}
