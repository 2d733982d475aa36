package ngapie

import (
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// SetupRequest is the PDU Session Resource Setup Request Transfer (TS 38.413 9.3.4.1), with which the SMF
// asks the AN for the resources of a session. The target of an N2 handover gets one too.
type SetupRequest struct {
	AMBR       session.Rates    // optional, but the AN needs it if a flow has no guaranteed bit rate
	Tunnel     session.Tunnel   // the UPF's end, for the uplink
	Additional []session.Tunnel // up to 3 further ends at the UPF, for dual connectivity
	Type       session.Type
	Security   session.Security // optional
	Flows      []session.Flow   // at least one

	// These are for the target of an N2 handover.
	NoForwarding     bool // Data Forwarding Not Possible, when there is neither a direct path nor one through a UPF
	DirectForwarding bool // Direct Forwarding Path Availability, from the source's HandoverRequired
}

const setupRequest = "setup request"

var setupIEs = []knownIE{
	{idAMBR, "session AMBR", optional},
	{idTunnel, "tunnel", mandatory},
	{idAdditional, "additional tunnels", optional},
	{idNoForwarding, "data forwarding not possible", optional},
	{idType, "session type", mandatory},
	{idSecurity, "security indication", optional},
	{idFlows, "QoS flows", mandatory},
	{idDirectForwarding, "direct forwarding", optional},
}

// sessionTypes is in the order of TS 38.413 9.3.1.52, which is not that of NAS.
var sessionTypes = []session.Type{
	session.IPv4, session.IPv6, session.IPv4v6, session.Ethernet, session.Unstructured,
}

// ParseSetupRequest reads a SetupRequest. Its IEs may come in any order, each once.
func ParseSetupRequest(data []byte) (t SetupRequest, err error) {
	r := per.NewReader(data)
	readIEs(&r, setupIEs, func(ie knownIE) { t.readIE(&r, ie) })
	err = finish(&r, setupRequest, &t)
	return t, err
}

func (t *SetupRequest) readIE(r *per.Reader, ie knownIE) {
	switch ie.id {
	case idAMBR:
		t.AMBR = readAMBR(r)
	case idTunnel:
		readTunnel(r, ie.field, &t.Tunnel)
	case idAdditional:
		t.Additional = readTunnels(r, ie.field)
	case idNoForwarding:
		t.NoForwarding = r.Enum(1) == 0
	case idDirectForwarding:
		t.DirectForwarding = r.Enum(1) == 0
	case idType:
		if i := int(r.Enum(uint(len(sessionTypes)))); i < len(sessionTypes) {
			t.Type = sessionTypes[i]
		}
	case idSecurity:
		t.Security = readIndication(r)
	case idFlows:
		for n := r.Int(1, maxFlows); n > 0 && r.OK(); n-- {
			if f := readFlow(r); f.QFI <= session.MaxQFI {
				t.Flows = append(t.Flows, f)
			}
		}
	}
}

// AppendBinary appends the transfer to dst.
func (t SetupRequest) AppendBinary(dst []byte) ([]byte, error) {
	if err := t.check(); err != nil {
		return dst, in(setupRequest, err)
	}
	hasAMBR, hasAdditional, hasSecurity := t.AMBR != session.Rates{}, len(t.Additional) > 0, !t.Security.IsZero()
	w := per.NewWriter(dst)
	beginIEs(&w, 3, hasAMBR, hasAdditional, t.NoForwarding, hasSecurity, t.DirectForwarding)
	writeAMBR(&w, t.AMBR)

	ie := openIE(&w, idTunnel)
	writeTunnel(&w, &t.Tunnel)
	w.Close(ie)

	writeTunnelsIE(&w, idAdditional, t.Additional)
	writeFlagIE(&w, idNoForwarding, t.NoForwarding)

	ie = openIE(&w, idType)
	w.Enum(uint(slices.Index(sessionTypes, t.Type)), uint(len(sessionTypes)))
	w.Close(ie)

	if hasSecurity {
		ie = openIE(&w, idSecurity)
		writeIndication(&w, t.Security)
		w.Close(ie)
	}

	ie = openIE(&w, idFlows)
	w.Int(uint(len(t.Flows)), 1, maxFlows)
	for i := range t.Flows {
		writeFlow(&w, &t.Flows[i])
	}
	w.Close(ie)

	writeFlagIE(&w, idDirectForwarding, t.DirectForwarding)
	return w.Bytes(), nil
}

func (t *SetupRequest) check() error {
	if err := t.AMBR.Validate(); err != nil {
		return check.In("session AMBR", err)
	}
	if err := t.Tunnel.Validate(); err != nil {
		return err
	}
	if err := checkTunnels("Additional", t.Additional); err != nil {
		return err
	}
	if !slices.Contains(sessionTypes, t.Type) {
		return check.Invalid("session type", t.Type, "one of "+list[session.Type](sessionTypes).String())
	}
	if len(t.Flows) == 0 {
		return check.Invalid("number of QoS flows", 0, "at least one")
	}
	_, err := checkFlows(t.Flows)
	return check.First(t.Security.Validate(), err)
}

// checkFlows returns the QFIs of flows that are valid, and each there once.
func checkFlows(flows []session.Flow) (seen session.QFISet, _ error) {
	for i := range flows {
		f := &flows[i]
		err := f.Validate()
		if seen.Has(f.QFI) {
			err = repeated(f.QFI)
		}
		if err != nil {
			return 0, check.In(fmt.Sprintf("Flows[%d]", i), err)
		}
		seen = seen.With(f.QFI)
	}
	return seen, nil
}

// String describes the transfer for a log.
func (t SetupRequest) String() string {
	return line{}.
		with(true, "tunnel", t.Tunnel).
		with(len(t.Additional) > 0, "additional", list[session.Tunnel](t.Additional)).
		with(true, "type", t.Type).
		with(true, "flows", list[session.Flow](t.Flows)).
		with(t.AMBR != session.Rates{}, "AMBR", t.AMBR).
		with(!t.Security.IsZero(), "security", t.Security).
		flag(t.NoForwarding, "no forwarding").
		flag(t.DirectForwarding, "direct forwarding").
		of(setupRequest)
}
