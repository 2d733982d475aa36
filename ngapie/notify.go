package ngapie

import (
	"math/bits"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// Notify is the PDU Session Resource Notify Transfer (TS 38.413 9.3.4.5), with which the AN tells what has
// become of some flows. Each field is optional, and a flow is named once at most.
type Notify struct {
	Fulfilled    session.QFISet // their guaranteed bit rate is kept again
	NotFulfilled session.QFISet // their guaranteed bit rate cannot be kept
	Released     []FailedFlow   // by the AN
}

const notify = "notify"

// The values of a Notification Cause.
const (
	fulfilled = iota
	notFulfilled
	notificationCauses
)

// ParseNotify reads a Notify.
func ParseNotify(data []byte) (t Notify, err error) {
	r := per.NewReader(data)
	s := begin(&r, "preamble", 3)
	if s.Next() {
		t.readFlows(&r)
	}
	if s.Next() {
		t.Released = readFailed(&r, releasedFlows)
	}
	end(&r, s)
	err = finish(&r, notify, &t)
	return t, err
}

// readFlows reads a QosFlowNotifyList.
func (t *Notify) readFlows(r *per.Reader) {
	r.Field("QoS flows")
	for n := r.Int(1, maxFlows); n > 0 && r.OK(); n-- {
		s := r.Sequence(1)
		switch q := readQFI(r); r.Enum(notificationCauses) {
		case fulfilled:
			t.Fulfilled = t.Fulfilled.With(q)
		case notFulfilled:
			t.NotFulfilled = t.NotFulfilled.With(q)
		}
		end(r, s)
	}
}

// AppendBinary appends the transfer to dst.
func (t Notify) AppendBinary(dst []byte) ([]byte, error) {
	if err := t.check(); err != nil {
		return dst, in(notify, err)
	}
	flows := t.Fulfilled | t.NotFulfilled
	w := per.NewWriter(dst)
	w.Sequence(flows != 0, len(t.Released) > 0, noExtensions)
	if flows != 0 {
		w.Int(uint(bits.OnesCount64(uint64(flows))), 1, maxFlows)
	}
	for q := range session.MaxQFI + 1 {
		if flows.Has(q) {
			w.Sequence(noExtensions)
			writeQFI(&w, q)
			w.Enum(per.Index(t.NotFulfilled.Has(q)), notificationCauses)
		}
	}
	writeFailed(&w, t.Released)
	return w.Bytes(), nil
}

func (t *Notify) check() error {
	if both := t.Fulfilled & t.NotFulfilled; both != 0 {
		return check.Invalid("QoS flows", both, "each either fulfilled or not")
	}
	return checkFailed("Released", t.Released, t.Fulfilled|t.NotFulfilled)
}

// String describes the transfer for a log.
func (t Notify) String() string {
	return line{}.
		with(t.Fulfilled != 0, "fulfilled", t.Fulfilled).
		with(t.NotFulfilled != 0, "not fulfilled", t.NotFulfilled).
		with(len(t.Released) > 0, "released", list[FailedFlow](t.Released)).
		of(notify)
}
