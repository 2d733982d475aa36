package ngapie

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// HandoverRequired is the Handover Required Transfer (TS 38.413 9.3.4.14), with which the source starts
// an N2 handover.
type HandoverRequired struct {
	DirectForwarding bool // the source can forward data to the target without a UPF
}

const handoverRequired = "handover required"

// ParseHandoverRequired reads a HandoverRequired.
func ParseHandoverRequired(data []byte) (t HandoverRequired, err error) {
	r := per.NewReader(data)
	s := begin(&r, "preamble", 2)
	t.DirectForwarding = readFlag(&r, &s, "direct forwarding")
	end(&r, s)
	err = finish(&r, handoverRequired, &t)
	return t, err
}

// AppendBinary appends the transfer to dst.
func (t HandoverRequired) AppendBinary(dst []byte) ([]byte, error) {
	w := per.NewWriter(dst)
	w.Sequence(t.DirectForwarding, noExtensions)
	writeFlag(&w, t.DirectForwarding)
	return w.Bytes(), nil
}

// String describes the transfer for a log.
func (t HandoverRequired) String() string {
	return line{}.flag(t.DirectForwarding, "direct forwarding").of(handoverRequired)
}

// HandoverAcknowledge is the Handover Request Acknowledge Transfer (TS 38.413 9.3.4.11), with which the
// target of an N2 handover accepts a SetupRequest for one flow at least.
type HandoverAcknowledge struct {
	Tunnel     session.Tunnel         // the target's end, for the downlink
	Flows      session.QFISet         // accepted on Tunnel
	Additional []FlowTunnel           // up to 3 further ends, for dual connectivity, without their data forwarding
	Failed     []FailedFlow           // optional
	Security   session.SecurityResult // optional

	Forwarding session.Tunnel // optional: the target's end, for forwarded downlink data
	Forwarded  session.QFISet // those of Flows for which the target accepts forwarded data
}

const handoverAcknowledge = "handover acknowledge"

// ParseHandoverAcknowledge reads a HandoverAcknowledge.
func ParseHandoverAcknowledge(data []byte) (t HandoverAcknowledge, err error) {
	r := per.NewReader(data)
	s := begin(&r, "preamble", 5)
	readTunnel(&r, "tunnel", &t.Tunnel)
	if s.Next() {
		readAnyTunnel(&r, "forwarding tunnel", &t.Forwarding)
	}
	if s.Next() {
		t.Security = readResult(&r)
	}
	t.Flows, t.Forwarded = forwardingFlows.read(&r)
	if s.Next() {
		t.Failed = readFailed(&r, failedFlows)
	}
	if s.Next() {
		skipDRBs(&r)
	}
	endWith(&r, s, idHandoverTunnels, func() { t.Additional = readHandoverTunnels(&r) })
	err = finish(&r, handoverAcknowledge, &t)
	return t, err
}

// AppendBinary appends the transfer to dst.
func (t HandoverAcknowledge) AppendBinary(dst []byte) ([]byte, error) {
	if err := t.check(); err != nil {
		return dst, in(handoverAcknowledge, err)
	}
	w := per.NewWriter(dst)
	w.Sequence(!t.Forwarding.IsZero(), t.Security.Reported, len(t.Failed) > 0, false, len(t.Additional) > 0)
	writeTunnel(&w, &t.Tunnel)
	writeTunnel(&w, &t.Forwarding)
	writeResult(&w, t.Security)
	forwardingFlows.write(&w, t.Flows, t.Forwarded)
	writeFailed(&w, t.Failed)
	writeHandoverTunnels(&w, t.Additional)
	return w.Bytes(), nil
}

func (t *HandoverAcknowledge) check() error {
	further, err := checkFlowTunnels(t.Additional)
	err = check.First(checkAccepted(t.Tunnel, t.Flows), err, checkFailed("Failed", t.Failed, t.Flows|further),
		t.Security.Validate(), checkOptional("Forwarding", t.Forwarding))
	if err == nil && t.Forwarded&^t.Flows != 0 {
		return check.Invalid("forwarded QoS flows", t.Forwarded, "a subset of "+t.Flows.String())
	}
	return err
}

// String describes the transfer for a log.
func (t HandoverAcknowledge) String() string {
	return accepted(t.Tunnel, t.Flows, t.Failed, t.Security).
		withForwarding(t.Forwarding, t.Forwarded).
		withAdditional(t.Additional).
		of(handoverAcknowledge)
}

// HandoverCommand is the Handover Command Transfer (TS 38.413 9.3.4.10), with which the SMF tells the
// source of an N2 handover that the session moves. The zero HandoverCommand asks for no data forwarding.
type HandoverCommand struct {
	Forwarding session.Tunnel // optional: where the source forwards downlink data to
	Forwarded  session.QFISet // optional: the flows to forward
}

const handoverCommand = "handover command"

// ParseHandoverCommand reads a HandoverCommand.
func ParseHandoverCommand(data []byte) (t HandoverCommand, err error) {
	r := per.NewReader(data)
	s := begin(&r, "preamble", 4)
	if s.Next() {
		readAnyTunnel(&r, "forwarding tunnel", &t.Forwarding)
	}
	if s.Next() {
		t.Forwarded, _ = plainFlows.read(&r)
	}
	if s.Next() {
		skipDRBs(&r)
	}
	end(&r, s)
	err = finish(&r, handoverCommand, &t)
	return t, err
}

// AppendBinary appends the transfer to dst.
func (t HandoverCommand) AppendBinary(dst []byte) ([]byte, error) {
	if err := checkOptional("Forwarding", t.Forwarding); err != nil {
		return dst, in(handoverCommand, err)
	}
	w := per.NewWriter(dst)
	w.Sequence(!t.Forwarding.IsZero(), t.Forwarded != 0, false, noExtensions)
	writeTunnel(&w, &t.Forwarding)
	plainFlows.write(&w, t.Forwarded, 0)
	return w.Bytes(), nil
}

// String describes the transfer for a log.
func (t HandoverCommand) String() string {
	return line{}.withForwarding(t.Forwarding, t.Forwarded).of(handoverCommand)
}

func (l line) withForwarding(tunnel session.Tunnel, flows session.QFISet) line {
	return l.with(!tunnel.IsZero(), "forwarding", tunnel).with(flows != 0, "forwarded", flows)
}
