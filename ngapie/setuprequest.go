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
}

const setupRequest = "setup request"

// The IEs of the transfer (TS 38.413 9.4.7).
const (
	idAdditional = 126
	idAMBR       = 130
	idType       = 134
	idFlows      = 136
	idSecurity   = 138
	idTunnel     = 139
)

// setupIE is an IE that ParseSetupRequest reads.
type setupIE struct {
	id        uint
	field     string
	mandatory bool
}

var setupIEs = [...]setupIE{
	{idAMBR, "session AMBR", false},
	{idTunnel, "tunnel", true},
	{idAdditional, "additional tunnels", false},
	{idType, "session type", true},
	{idSecurity, "security indication", false},
	{idFlows, "QoS flows", true},
}

// sessionTypes is in the order of TS 38.413 9.3.1.52, which is not that of NAS.
var sessionTypes = []session.Type{
	session.IPv4, session.IPv6, session.IPv4v6, session.Ethernet, session.Unstructured,
}

// ParseSetupRequest reads a SetupRequest. Its IEs may come in any order, each once.
func ParseSetupRequest(data []byte) (t SetupRequest, err error) {
	var seen [len(setupIEs)]bool
	r := per.NewReader(data)
	s := begin(&r, "IE list", 0)
	for n := r.Int(0, maxIEs); n > 0 && r.OK(); n-- {
		r.Field("IE list")
		id := readIE(&r)
		i := slices.IndexFunc(setupIEs[:], func(ie setupIE) bool { return ie.id == id })
		if i < 0 {
			r.Skip()
			continue
		}
		r.Field(setupIEs[i].field)
		if seen[i] {
			r.Refuse("repeated", "each IE once") // TS 38.413 10.3.6
		}
		seen[i] = true
		outer := r.Open()
		t.readIE(&r, setupIEs[i])
		r.Close(outer)
	}
	r.Field("extensions")
	r.SkipAdditions(s)
	for i, ie := range setupIEs {
		if ie.mandatory && !seen[i] {
			r.Field(ie.field)
			r.Refuse("absent", "this mandatory IE")
		}
	}
	err = finish(&r, setupRequest, &t)
	return t, err
}

func (t *SetupRequest) readIE(r *per.Reader, ie setupIE) {
	switch ie.id {
	case idAMBR:
		s := r.Sequence(1)
		t.AMBR = readRates(r)
		end(r, s)
	case idTunnel:
		readTunnel(r, ie.field, &t.Tunnel)
	case idAdditional:
		for range r.Int(1, maxAdditional) {
			s := begin(r, ie.field, 1)
			var tunnel session.Tunnel
			if readAnyTunnel(r, ie.field, &tunnel) {
				t.Additional = append(t.Additional, tunnel)
			}
			end(r, s)
		}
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
	w.Sequence()
	w.Int(3+per.Index(hasAMBR)+per.Index(hasAdditional)+per.Index(hasSecurity), 0, maxIEs)

	if hasAMBR {
		ie := openIE(&w, idAMBR)
		w.Sequence(noExtensions)
		writeRates(&w, t.AMBR)
		w.Close(ie)
	}

	ie := openIE(&w, idTunnel)
	writeTunnel(&w, &t.Tunnel)
	w.Close(ie)

	if hasAdditional {
		ie = openIE(&w, idAdditional)
		w.Int(uint(len(t.Additional)), 1, maxAdditional)
		for i := range t.Additional {
			w.Sequence(noExtensions)
			writeTunnel(&w, &t.Additional[i])
		}
		w.Close(ie)
	}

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
	return w.Bytes(), nil
}

func (t *SetupRequest) check() error {
	if err := t.AMBR.Validate(); err != nil {
		return check.In("session AMBR", err)
	}
	if err := t.Tunnel.Validate(); err != nil {
		return err
	}
	for i, tunnel := range t.Additional {
		if err := tunnel.Validate(); err != nil {
			return check.In(fmt.Sprintf("Additional[%d]", i), err)
		}
	}
	if !slices.Contains(sessionTypes, t.Type) {
		return check.Invalid("session type", t.Type, "one of "+list[session.Type](sessionTypes).String())
	}
	return check.First(checkAdditional(len(t.Additional)), t.Security.Validate(), checkFlows(t.Flows))
}

func checkFlows(flows []session.Flow) error {
	if len(flows) == 0 {
		return check.Invalid("number of QoS flows", 0, "at least one")
	}
	var seen session.QFISet
	for i := range flows {
		f := &flows[i]
		err := f.Validate()
		if seen.Has(f.QFI) {
			err = repeated(f.QFI)
		}
		if err != nil {
			return check.In(fmt.Sprintf("Flows[%d]", i), err)
		}
		seen = seen.With(f.QFI)
	}
	return nil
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
		of(setupRequest)
}
