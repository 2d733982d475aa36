package ngapie

import (
	"fmt"
	"math/bits"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

func writeQFI(w *per.Writer, q session.QFI) { w.ExtInt(uint(q), 0, uint(session.MaxQFI)) }

// readQFI returns a value above session.MaxQFI, which no QFISet holds, for a QFI of a later release.
func readQFI(r *per.Reader) session.QFI { return session.QFI(r.ExtInt(0, uint(session.MaxQFI))) }

// flowList is one of the lists of QFIs. They differ in the optional enumeration that follows each QFI,
// and the value is the number of its root values.
type flowList uint

const (
	plainFlows      flowList = 0 // QosFlowAcceptedList and others with nothing but the QFI
	forwardingFlows flowList = 1 // QosFlowListWithDataForwarding: data forwarding accepted
	associatedFlows flowList = 2 // AssociatedQosFlowList: mapped to the uplink or the downlink only
)

// write gives the flows in marked the first value of the enumeration. An empty list is not written.
func (l flowList) write(w *per.Writer, flows, marked session.QFISet) {
	if flows == 0 {
		return
	}
	w.Int(uint(bits.OnesCount64(uint64(flows))), 1, maxFlows)
	for q := range session.MaxQFI + 1 {
		if !flows.Has(q) {
			continue
		}
		if l == plainFlows {
			w.Sequence(noExtensions)
		} else {
			w.Sequence(marked.Has(q), noExtensions)
		}
		writeQFI(w, q)
		if marked.Has(q) {
			w.Enum(0, uint(l))
		}
	}
}

func (l flowList) read(r *per.Reader) (flows, marked session.QFISet) {
	r.Field("QoS flows")
	var unmarked session.QFISet
	for n := r.Int(1, maxFlows); n > 0 && r.OK(); n-- {
		s := r.Sequence(1 + per.Index(l != plainFlows))
		q := readQFI(r)
		flows = flows.With(q)
		if l != plainFlows && s.Next() && r.Enum(uint(l)) == 0 {
			marked = marked.With(q)
		} else {
			unmarked = unmarked.With(q)
		}
		end(r, s)
	}
	if l == associatedFlows { // a flow that is listed once for each direction has both
		marked &^= unmarked
	}
	return flows, marked
}

// checkAccepted refuses a tunnel that is invalid or carries nothing.
func checkAccepted(tunnel session.Tunnel, flows session.QFISet) error {
	if err := tunnel.Validate(); err != nil || flows != 0 {
		return err
	}
	return check.Invalid("QoS flows", flows, "at least one")
}

// checkSubset refuses a mark on a flow that its list does not have.
func checkSubset(field string, marked, flows session.QFISet) error {
	if marked&^flows != 0 {
		return check.Invalid(field, marked, "a subset of "+flows.String())
	}
	return nil
}

// FailedFlow is a QoS flow that could not be set up or changed, or that is released, with the reason (TS 38.413 9.3.1.13).
type FailedFlow struct {
	QFI   session.QFI
	Cause session.NGAPCause
}

// String returns the QFI and the cause, as in "5:radio-resources-not-available".
func (f FailedFlow) String() string { return fmt.Sprintf("%d:%v", f.QFI, f.Cause) }

// checkFailed also refuses a flow that is named twice, here or among those in named.
func checkFailed(field string, failed []FailedFlow, named session.QFISet) error {
	for i, f := range failed {
		err := checkCause(f.Cause)
		switch {
		case f.QFI > session.MaxQFI:
			err = check.Invalid("QFI", f.QFI, "at most 63")
		case named.Has(f.QFI):
			err = repeated(f.QFI)
		}
		if err != nil {
			return check.In(fmt.Sprintf("%s[%d]", field, i), err)
		}
		named = named.With(f.QFI)
	}
	return nil
}

func repeated(q session.QFI) error { return check.Invalid("QFI", q, "each flow once") }

// writeFailed writes nothing for an empty list.
func writeFailed(w *per.Writer, failed []FailedFlow) {
	if len(failed) == 0 {
		return
	}
	w.Int(uint(len(failed)), 1, maxFlows)
	for _, f := range failed {
		w.Sequence(noExtensions)
		writeQFI(w, f.QFI)
		writeCause(w, f.Cause)
	}
}

// The names of the lists of flows with a cause, for errors.
const (
	failedFlows   = "failed QoS flows"
	releasedFlows = "released QoS flows"
)

func readFailed(r *per.Reader, field string) (failed []FailedFlow) {
	r.Field(field)
	for n := r.Int(1, maxFlows); n > 0 && r.OK(); n-- {
		s := begin(r, field, 1)
		if f := (FailedFlow{readQFI(r), readCause(r)}); f.QFI <= session.MaxQFI {
			failed = append(failed, f)
		}
		end(r, s)
	}
	return failed
}
