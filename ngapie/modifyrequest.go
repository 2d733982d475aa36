package ngapie

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// ModifyRequest is the PDU Session Resource Modify Request Transfer (TS 38.413 9.3.4.3), with which the SMF
// changes the resources of a session. Each part is optional, and a flow is named once at most.
type ModifyRequest struct {
	AMBR     session.Rates
	Flows    []session.Flow // to add, or to replace the flow that has the QFI
	Bearers  []FlowBearer   // flows that are listed with those, but without QoS parameters
	Released []FailedFlow   // to release

	Moved      []TunnelPair     // up to 4 tunnels whose Uplink is new
	Additional []session.Tunnel // up to 3 further ends at the UPF, for dual connectivity
}

// FlowBearer is a QoS flow of which a ModifyRequest tells the EPS bearer at most. It is kept apart from the
// Flows, so that nobody takes it for a flow whose 5QI and ARP are zero.
type FlowBearer struct {
	QFI session.QFI
	EBI uint8 // 1 to 15, or 0
}

// String returns the QFI and the EBI, as in "2:6".
func (b FlowBearer) String() string { return fmt.Sprintf("%d:%d", b.QFI, b.EBI) }

const modifyRequest = "modify request"

var modifyIEs = []knownIE{
	{idAMBR, "session AMBR", optional},
	{idMovedTunnels, "tunnel pairs", optional},
	{idChangedFlows, "QoS flows", optional},
	{idReleasedFlows, releasedFlows, optional},
	{idAdditional, additionalTunnels, optional},
}

// ParseModifyRequest reads a ModifyRequest. Its IEs may come in any order, each once.
func ParseModifyRequest(data []byte) (t ModifyRequest, err error) {
	r := per.NewReader(data)
	readIEs(&r, modifyIEs, func(ie knownIE) {
		switch ie.id {
		case idAMBR:
			t.AMBR = readAMBR(&r)
		case idMovedTunnels:
			t.Moved = allPairs.read(&r, nil)
		case idChangedFlows:
			t.readFlows(&r)
		case idReleasedFlows:
			t.Released = readFailed(&r, ie.field)
		case idAdditional:
			t.Additional = readTunnels(&r, ie.field)
		}
	})
	err = finish(&r, modifyRequest, &t)
	return t, err
}

// readFlows reads a QosFlowAddOrModifyRequestList.
func (t *ModifyRequest) readFlows(r *per.Reader) {
	for n := r.Int(1, maxFlows); n > 0 && r.OK(); n-- {
		s := begin(r, "QoS flows", 3)
		f, hasQoS := session.Flow{QFI: readQFI(r)}, s.Next()
		if hasQoS {
			readQoS(r, &f)
		}
		f.EBI = readEBI(r, &s)
		end(r, s)
		switch {
		case f.QFI > session.MaxQFI:
		case hasQoS:
			t.Flows = append(t.Flows, f)
		default:
			t.Bearers = append(t.Bearers, FlowBearer{f.QFI, f.EBI})
		}
	}
}

// AppendBinary appends the transfer to dst.
func (t ModifyRequest) AppendBinary(dst []byte) ([]byte, error) {
	if err := t.check(); err != nil {
		return dst, in(modifyRequest, err)
	}
	hasMoved, hasFlows, hasReleased := len(t.Moved) > 0, len(t.Flows)+len(t.Bearers) > 0, len(t.Released) > 0
	w := per.NewWriter(dst)
	beginIEs(&w, 0, t.AMBR != session.Rates{}, hasMoved, hasFlows, hasReleased, len(t.Additional) > 0)
	writeAMBR(&w, t.AMBR)
	if hasMoved {
		ie := openIE(&w, idMovedTunnels)
		allPairs.write(&w, t.Moved)
		w.Close(ie)
	}
	if hasFlows {
		ie := openIE(&w, idChangedFlows)
		t.writeFlows(&w)
		w.Close(ie)
	}
	if hasReleased {
		ie := openIE(&w, idReleasedFlows)
		writeFailed(&w, t.Released)
		w.Close(ie)
	}
	writeTunnelsIE(&w, idAdditional, t.Additional)
	return w.Bytes(), nil
}

func (t *ModifyRequest) writeFlows(w *per.Writer) {
	w.Int(uint(len(t.Flows)+len(t.Bearers)), 1, maxFlows)
	for i := range t.Flows {
		f := &t.Flows[i]
		w.Sequence(true, f.EBI != 0, noExtensions)
		writeQFI(w, f.QFI)
		writeQoS(w, f)
		writeEBI(w, f.EBI)
	}
	for _, b := range t.Bearers {
		w.Sequence(false, b.EBI != 0, noExtensions)
		writeQFI(w, b.QFI)
		writeEBI(w, b.EBI)
	}
}

func (t *ModifyRequest) check() error {
	named, err := checkFlows(t.Flows)
	if err != nil {
		return err
	}
	for i, b := range t.Bearers {
		err := check.First(check.Range("QFI", b.QFI, 1, session.MaxQFI), check.Range("EBI", b.EBI, 0, maxEBI))
		if named.Has(b.QFI) {
			err = repeated(b.QFI)
		}
		if err != nil {
			return check.In(fmt.Sprintf("Bearers[%d]", i), err)
		}
		named = named.With(b.QFI)
	}
	return check.First(check.In("session AMBR", t.AMBR.Validate()), checkFailed("Released", t.Released, named),
		allPairs.check("Moved", t.Moved), checkTunnels("Additional", t.Additional))
}

// String describes the transfer for a log.
func (t ModifyRequest) String() string {
	return line{}.
		with(len(t.Flows) > 0, "flows", list[session.Flow](t.Flows)).
		with(len(t.Bearers) > 0, "bearers", list[FlowBearer](t.Bearers)).
		with(len(t.Released) > 0, "released", list[FailedFlow](t.Released)).
		with(t.AMBR != session.Rates{}, "AMBR", t.AMBR).
		with(len(t.Moved) > 0, "moved", list[TunnelPair](t.Moved)).
		with(len(t.Additional) > 0, "additional", list[session.Tunnel](t.Additional)).
		of(modifyRequest)
}
