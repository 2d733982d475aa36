package ngapie

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// ModifyIndication is the PDU Session Resource Modify Indication Transfer (TS 38.413 9.3.4.6), with which the
// AN moves flows to other tunnels, as when a secondary node comes or goes.
type ModifyIndication struct {
	Tunnel     session.Tunnel // the AN's end, for the downlink
	Flows      session.QFISet // on Tunnel
	UplinkOnly session.QFISet // those of Flows whose downlink is not on Tunnel, as in FlowTunnel
	Additional []FlowTunnel   // up to 3 further ends, for dual connectivity
}

const modifyIndication = "modify indication"

// ParseModifyIndication reads a ModifyIndication.
func ParseModifyIndication(data []byte) (t ModifyIndication, err error) {
	r := per.NewReader(data)
	s := begin(&r, "preamble", 2)
	t.Flows, t.UplinkOnly = readFlowTunnel(&r, &t.Tunnel)
	if s.Next() {
		t.Additional = readFlowTunnels(&r, nil)
	}
	end(&r, s)
	err = finish(&r, modifyIndication, &t)
	return t, err
}

// AppendBinary appends the transfer to dst.
func (t ModifyIndication) AppendBinary(dst []byte) ([]byte, error) {
	first := FlowTunnel{t.Tunnel, t.Flows, t.UplinkOnly}
	_, err := checkFlowTunnels(t.Additional)
	if err = check.First(first.check(), err); err != nil {
		return dst, in(modifyIndication, err)
	}
	w := per.NewWriter(dst)
	w.Sequence(len(t.Additional) > 0, noExtensions)
	first.write(&w)
	writeFlowTunnels(&w, t.Additional)
	return w.Bytes(), nil
}

// String describes the transfer for a log.
func (t ModifyIndication) String() string {
	return accepted(t.Tunnel, t.Flows, nil, session.SecurityResult{}).
		with(t.UplinkOnly != 0, "uplink only", t.UplinkOnly).
		withAdditional(t.Additional).
		of(modifyIndication)
}

// ModifyConfirm is the PDU Session Resource Modify Confirm Transfer (TS 38.413 9.3.4.7), with which the SMF
// accepts a ModifyIndication for one flow at least.
type ModifyConfirm struct {
	Tunnel     session.Tunnel // the UPF's end, for the uplink
	Flows      session.QFISet // moved as indicated
	Additional []TunnelPair   // up to 3: the UPF's end for each further end of the AN's
	Failed     []FailedFlow   // optional
}

const modifyConfirm = "modify confirm"

// ParseModifyConfirm reads a ModifyConfirm.
func ParseModifyConfirm(data []byte) (t ModifyConfirm, err error) {
	r := per.NewReader(data)
	s := begin(&r, "preamble", 3)
	t.Flows, _ = plainFlows.read(&r)
	readTunnel(&r, "tunnel", &t.Tunnel)
	if s.Next() {
		t.Additional = additionalPairs.read(&r, nil)
	}
	if s.Next() {
		t.Failed = readFailed(&r, failedFlows)
	}
	end(&r, s)
	err = finish(&r, modifyConfirm, &t)
	return t, err
}

// AppendBinary appends the transfer to dst.
func (t ModifyConfirm) AppendBinary(dst []byte) ([]byte, error) {
	err := check.First(checkAccepted(t.Tunnel, t.Flows), additionalPairs.check("Additional", t.Additional),
		checkFailed("Failed", t.Failed, t.Flows))
	if err != nil {
		return dst, in(modifyConfirm, err)
	}
	w := per.NewWriter(dst)
	w.Sequence(len(t.Additional) > 0, len(t.Failed) > 0, noExtensions)
	plainFlows.write(&w, t.Flows, 0)
	writeTunnel(&w, &t.Tunnel)
	additionalPairs.write(&w, t.Additional)
	writeFailed(&w, t.Failed)
	return w.Bytes(), nil
}

// String describes the transfer for a log.
func (t ModifyConfirm) String() string {
	return accepted(t.Tunnel, t.Flows, t.Failed, session.SecurityResult{}).
		with(len(t.Additional) > 0, "additional", list[TunnelPair](t.Additional)).
		of(modifyConfirm)
}
