package ngapie

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// HandoverAcknowledge is the Handover Request Acknowledge Transfer (TS 38.413 9.3.4.11), with which the
// target of an N2 handover accepts a SetupRequest for one flow at least.
type HandoverAcknowledge struct {
	Tunnel     session.Tunnel         // the target's end, for the downlink
	Flows      session.QFISet         // accepted on Tunnel
	Additional []FlowTunnel           // up to 3 further ends, for dual connectivity
	Failed     []FailedFlow           // optional
	Security   session.SecurityResult // optional

	Forwarding session.Tunnel // optional: the target's end, for forwarded downlink data
	Forwarded  session.QFISet // those of Flows for which the target accepts forwarded data
	// AdditionalForwarding has the same two for each item of Additional, at its index, and either may be zero. It is nil if all are.
	AdditionalForwarding []FlowTunnel
	DRBs                 []session.DRBForwarding // up to 32, for data that is forwarded by DRB

	UplinkForwarding           session.Tunnel   // optional: the target's end, for forwarded uplink data
	AdditionalUplinkForwarding []session.Tunnel // up to 3 further ones
}

const handoverAcknowledge = "handover acknowledge"

var handoverAcknowledgeExtensions = []knownIE{
	{idHandoverTunnels, additionalTunnels, optional},
	{idUplinkForwarding, uplinkForwarding, dispensable},
	{idAdditionalUplinkForwarding, uplinkForwarding, dispensable},
}

// DataForwarding returns the target's ends for forwarded data, or nil if it has none. [NewHandoverCommand] passes them on to the
// source. A further tunnel counts only with a forwarding end and a flow to forward, since the command needs both.
func (t HandoverAcknowledge) DataForwarding() *session.Forwarding {
	f := session.Forwarding{
		Downlink: session.FlowTunnel{Tunnel: t.Forwarding, Flows: t.Forwarded}, DRBs: t.DRBs,
		Uplink: t.UplinkForwarding, FurtherUplinks: t.AdditionalUplinkForwarding,
	}
	for _, further := range t.AdditionalForwarding {
		if !further.Tunnel.IsZero() && further.Flows != 0 {
			f.Further = append(f.Further, session.FlowTunnel{Tunnel: further.Tunnel, Flows: further.Flows})
		}
	}
	return ifAnyEnd(f)
}

// ParseHandoverAcknowledge reads a HandoverAcknowledge.
func ParseHandoverAcknowledge(data []byte) (t HandoverAcknowledge, err error) {
	r := per.NewReader(data)
	s := begin(&r, "preamble", 5)
	readTunnel(&r, "tunnel", &t.Tunnel)
	if s.Next() {
		readAnyTunnel(&r, forwardingTunnel, &t.Forwarding)
	}
	if s.Next() {
		t.Security = readResult(&r)
	}
	t.Flows, t.Forwarded = forwardingFlows.read(&r)
	if s.Next() {
		t.Failed = readFailed(&r, failedFlows)
	}
	if s.Next() {
		t.DRBs = readDRBs(&r)
	}
	endWithAny(&r, s, handoverAcknowledgeExtensions, func(ie knownIE) {
		if ie.id == idHandoverTunnels {
			t.readAdditional(&r)
		} else {
			readUplinkForwarding(&r, ie.id, &t.UplinkForwarding, &t.AdditionalUplinkForwarding)
		}
	})
	err = finish(&r, handoverAcknowledge, &t)
	return t, err
}

// readAdditional reads an AdditionalDLUPTNLInformationForHOList.
func (t *HandoverAcknowledge) readAdditional(r *per.Reader) {
	var forwarding [maxAdditional]FlowTunnel
	for range r.Int(1, maxAdditional) {
		s := begin(r, additionalTunnels, 2)
		var n3, forwarded FlowTunnel
		known := readAnyTunnel(r, additionalTunnels, &n3.Tunnel)
		n3.Flows, forwarded.Flows = forwardingFlows.read(r)
		if s.Next() {
			readAnyTunnel(r, forwardingTunnel, &forwarded.Tunnel)
		}
		end(r, s)
		if known {
			forwarding[len(t.Additional)] = forwarded
			t.Additional = append(t.Additional, n3)
		}
	}
	if inUse(&forwarding) != nil {
		t.AdditionalForwarding = append(t.AdditionalForwarding, forwarding[:len(t.Additional)]...)
	}
}

// AppendBinary appends the transfer to dst.
func (t HandoverAcknowledge) AppendBinary(dst []byte) ([]byte, error) {
	if err := check.First(t.check(), t.checkForwarding()); err != nil {
		return dst, in(handoverAcknowledge, err)
	}
	hasAdditional, hasUplink, hasUplinks := len(t.Additional) > 0, !t.UplinkForwarding.IsZero(), len(t.AdditionalUplinkForwarding) > 0
	w := per.NewWriter(dst)
	w.Sequence(!t.Forwarding.IsZero(), t.Security.Reported, len(t.Failed) > 0, len(t.DRBs) > 0, hasAdditional || hasUplink || hasUplinks)
	writeTunnel(&w, &t.Tunnel)
	writeTunnel(&w, &t.Forwarding)
	writeResult(&w, t.Security)
	forwardingFlows.write(&w, t.Flows, t.Forwarded)
	writeFailed(&w, t.Failed)
	writeDRBs(&w, t.DRBs)
	beginExtensions(&w, hasAdditional, hasUplink, hasUplinks)
	if hasAdditional {
		t.writeAdditional(&w)
	}
	writeUplinkForwarding(&w, &t.UplinkForwarding, t.AdditionalUplinkForwarding)
	return w.Bytes(), nil
}

func (t *HandoverAcknowledge) writeAdditional(w *per.Writer) {
	var forwarding [maxAdditional]FlowTunnel
	copy(forwarding[:], t.AdditionalForwarding)
	ie := openIE(w, idHandoverTunnels)
	w.Int(uint(len(t.Additional)), 1, maxAdditional)
	for i, n3 := range t.Additional {
		w.Sequence(!forwarding[i].Tunnel.IsZero(), noExtensions)
		writeTunnel(w, &n3.Tunnel)
		forwardingFlows.write(w, n3.Flows, forwarding[i].Flows)
		writeTunnel(w, &forwarding[i].Tunnel)
	}
	w.Close(ie)
}

func (t *HandoverAcknowledge) check() error {
	for i, f := range t.Additional {
		if err := checkNoMapping(f); err != nil {
			return check.In(fmt.Sprintf("Additional[%d]", i), err)
		}
	}
	further, err := checkFlowTunnels(t.Additional)
	return check.First(checkAccepted(t.Tunnel, t.Flows), err, checkFailed("Failed", t.Failed, t.Flows|further), t.Security.Validate())
}

const forwardedFlows = "forwarded QoS flows"

func (t *HandoverAcknowledge) checkForwarding() error {
	return check.First(checkOptional("Forwarding", t.Forwarding), checkSubset(forwardedFlows, t.Forwarded, t.Flows),
		t.checkAdditionalForwarding(), checkDRBs(t.DRBs), checkOptional("UplinkForwarding", t.UplinkForwarding),
		check.In("AdditionalUplinkForwarding", checkTunnels("tunnels", t.AdditionalUplinkForwarding)))
}

func (t *HandoverAcknowledge) checkAdditionalForwarding() error {
	if n := len(t.AdditionalForwarding); n != 0 && n != len(t.Additional) {
		return check.Invalid("number of AdditionalForwarding", n, "none, or one for each of Additional")
	}
	seen := t.Forwarded
	for i, f := range t.AdditionalForwarding {
		err := check.First(checkOptional("Tunnel", f.Tunnel), checkSubset(forwardedFlows, f.Flows, t.Additional[i].Flows), checkNoMapping(f))
		if twice := f.Flows & seen; twice != 0 {
			err = check.Invalid(forwardedFlows, twice, "each forwarded to one tunnel only")
		}
		if err != nil {
			return check.In(fmt.Sprintf("AdditionalForwarding[%d]", i), err)
		}
		seen |= f.Flows
	}
	return nil
}

func checkNoMapping(f FlowTunnel) error {
	if f.UplinkOnly != 0 {
		return check.Invalid("uplink-only QoS flows", f.UplinkOnly, "none, since this transfer has no mapping indication")
	}
	return nil
}

// String describes the transfer for a log.
func (t HandoverAcknowledge) String() string {
	return accepted(t.Tunnel, t.Flows, t.Failed, t.Security).
		withForwarding(t.Forwarding, t.Forwarded).
		withAdditional(t.Additional).
		with(len(t.AdditionalForwarding) > 0, "additional forwarding", list[FlowTunnel](t.AdditionalForwarding)).
		withOtherForwarding(&session.Forwarding{DRBs: t.DRBs, Uplink: t.UplinkForwarding, FurtherUplinks: t.AdditionalUplinkForwarding}).
		of(handoverAcknowledge)
}
