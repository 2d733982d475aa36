package ngapie

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// PathSwitchRequest is the Path Switch Request Transfer (TS 38.413 9.3.4.8), with which the target of an
// Xn handover asks for the downlink.
type PathSwitchRequest struct {
	Tunnel session.Tunnel // the target's end, for the downlink
	Flows  session.QFISet // accepted; those whose downlink Additional does not take are on Tunnel
	// Additional holds further ends, for dual connectivity. Those in use come first, and the rest are zero.
	// It is an array so that the struct is comparable; AdditionalTunnels gives it as a list.
	Additional [maxAdditional]FlowTunnel

	// The User Plane Security Information (TS 38.413 9.3.1.60) has both of these, or is absent.
	Security   session.SecurityResult // what the target performs
	Indication session.Security       // what the source told it to, for the SMF to verify
}

// AdditionalTunnels returns the part of t.Additional that is in use, or nil.
func (t *PathSwitchRequest) AdditionalTunnels() []FlowTunnel { return inUse(&t.Additional) }

const pathSwitchRequest = "path switch request"

// ParsePathSwitchRequest reads a PathSwitchRequest.
func ParsePathSwitchRequest(data []byte) (t PathSwitchRequest, err error) {
	r := per.NewReader(data)
	s := begin(&r, "preamble", 3)
	readTunnel(&r, "tunnel", &t.Tunnel)
	readFlag(&r, &s, "tunnel reuse")
	if s.Next() {
		security := begin(&r, "user-plane security information", 1)
		t.Security, t.Indication = readResult(&r), readIndication(&r)
		end(&r, security)
	}
	t.Flows, _ = plainFlows.read(&r)
	endWith(&r, s, idFlowTunnels, func() { readFlowTunnels(&r, t.Additional[:0]) })
	err = finish(&r, pathSwitchRequest, &t)
	return t, err
}

// AppendBinary appends the transfer to dst.
func (t PathSwitchRequest) AppendBinary(dst []byte) ([]byte, error) {
	if err := t.check(); err != nil {
		return dst, in(pathSwitchRequest, err)
	}
	w := per.NewWriter(dst)
	additional := t.AdditionalTunnels()
	w.Sequence(false, t.Security.Reported, len(additional) > 0)
	writeTunnel(&w, &t.Tunnel)
	if t.Security.Reported {
		w.Sequence(noExtensions)
		writeResult(&w, t.Security)
		writeIndication(&w, t.Indication)
	}
	plainFlows.write(&w, t.Flows, 0)
	if len(additional) > 0 {
		ie := openExtension(&w, idFlowTunnels)
		writeFlowTunnels(&w, additional)
		w.Close(ie)
	}
	return w.Bytes(), nil
}

func (t *PathSwitchRequest) check() error {
	_, err := checkFlowTunnels(t.AdditionalTunnels())
	err = check.First(checkAccepted(t.Tunnel, t.Flows), err, t.Security.Validate(), t.Indication.Validate())
	if err == nil && t.Security.Reported == t.Indication.IsZero() {
		return check.Invalid("security indication", t.Indication,
			"one if and only if a security result is reported")
	}
	return err
}

// String describes the transfer for a log.
func (t PathSwitchRequest) String() string {
	return accepted(t.Tunnel, t.Flows, nil, t.Security).
		with(!t.Indication.IsZero(), "indication", t.Indication).
		withAdditional(t.AdditionalTunnels()).
		of(pathSwitchRequest)
}

// PathSwitchAcknowledge is the Path Switch Request Acknowledge Transfer (TS 38.413 9.3.4.9), with which
// the SMF accepts a PathSwitchRequest.
type PathSwitchAcknowledge struct {
	Tunnel   session.Tunnel   // optional: the UPF's end, for the uplink
	Security session.Security // optional: replaces the indication that the target has
	// Additional has the UPF's end for each further end of the target's. Those in use come first, and the rest are zero.
	Additional [maxAdditional]TunnelPair
}

const pathSwitchAcknowledge = "path switch acknowledge"

var pathSwitchAcknowledgeExtensions = []knownIE{{idTunnelPairs, additionalTunnels, dispensable}}

// ParsePathSwitchAcknowledge reads a PathSwitchAcknowledge.
func ParsePathSwitchAcknowledge(data []byte) (t PathSwitchAcknowledge, err error) {
	r := per.NewReader(data)
	s := begin(&r, "preamble", 3)
	if s.Next() {
		readAnyTunnel(&r, "tunnel", &t.Tunnel)
	}
	if s.Next() {
		t.Security = readIndication(&r)
	}
	endWithAny(&r, s, pathSwitchAcknowledgeExtensions, func(knownIE) {
		if additionalPairs.read(&r, t.Additional[:0]); !r.OK() {
			clear(t.Additional[:])
		}
	})
	err = finish(&r, pathSwitchAcknowledge, &t)
	return t, err
}

// AppendBinary appends the transfer to dst.
func (t PathSwitchAcknowledge) AppendBinary(dst []byte) ([]byte, error) {
	additional := inUse(&t.Additional)
	err := check.First(checkOptional("Tunnel", t.Tunnel), t.Security.Validate(), additionalPairs.check("Additional", additional))
	if err != nil {
		return dst, in(pathSwitchAcknowledge, err)
	}
	w := per.NewWriter(dst)
	w.Sequence(!t.Tunnel.IsZero(), !t.Security.IsZero(), len(additional) > 0)
	writeTunnel(&w, &t.Tunnel)
	writeIndication(&w, t.Security)
	writePairsExtension(&w, additional)
	return w.Bytes(), nil
}

// String describes the transfer for a log.
func (t PathSwitchAcknowledge) String() string {
	additional := append(list[TunnelPair](nil), inUse(&t.Additional)...)
	return line{}.
		with(!t.Tunnel.IsZero(), "tunnel", t.Tunnel).
		with(!t.Security.IsZero(), "security", t.Security).
		with(len(additional) > 0, "additional", additional).
		of(pathSwitchAcknowledge)
}
