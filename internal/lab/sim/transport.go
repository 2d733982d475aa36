package sim

import (
	"errors"
	"slices"
	"time"
)

// transport is what lies between the nodes: the messages under way, and the time.
//
// Invariant: violation, once set, stays, unless it only says that a guest cannot be asked something.
type transport struct {
	*tables
	// Observe, if set, is told all that happens.
	Observe func(Entry)

	now        time.Duration
	flight     []*Message // oldest first
	unanswered []*Message // the Session Modification Requests of which no response has reached the SMF
	violation  error
}

// epoch is the time at which every network starts.
var epoch = time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)

// Now returns the time since the start.
func (t *transport) Now() time.Duration { return t.now }

// Pass lets time pass, and fires nothing. The driver stops at each deadline to call Expire.
func (t *transport) Pass(d time.Duration) { t.now += max(d, 0) }

// clock returns the time at a node whose timers have fired early by so much in all.
func (t *transport) clock(ahead time.Duration) time.Time { return epoch.Add(t.now + ahead) }

// Violation returns the first breach of a property that must hold in every state.
func (t *transport) Violation() error { return t.violation }

// must records err, which may be nil, as a violation.
func (t *transport) must(err error) {
	if t.violation == nil && err != nil && t.demands(err) {
		t.violation = err
	}
}

// demands reports whether this network holds an error against its nodes.
func (t *transport) demands(err error) bool {
	return !t.cfg.ClausesOnly || ClauseOf(err) != Choice
}

// Excuse forgets that the guest could not be asked the last thing, and reports whether that was so.
func (t *transport) Excuse() bool {
	lacking := errors.Is(t.violation, errors.ErrUnsupported)
	if lacking {
		t.violation = nil
	}
	return lacking
}

// Flight returns the messages under way, oldest first. It is good until the network next changes.
func (t *transport) Flight() []*Message { return t.flight }

// InOrder reports whether the transport lets message i arrive now. An N2 connection keeps the order of
// each direction. N4, N11 and paging keep none.
func (t *transport) InOrder(i int) bool {
	m := t.flight[i]
	return m.link == 0 || !slices.ContainsFunc(t.flight[:i], m.sameChannel)
}

func (m *Message) sameChannel(o *Message) bool {
	return o.link == m.link && (o.Name.To() == AMF) == (m.Name.To() == AMF)
}

func (t *transport) send(m *Message) {
	t.flight = append(t.flight, m)
	if m.Name == SessionModification && !slices.Contains(t.unanswered, m) {
		t.unanswered = append(t.unanswered, m)
	}
	t.log(Sent, m)
}

// showAtOnce shows a message that is never under way.
func (t *transport) showAtOnce(m *Message) {
	t.log(Sent, m)
	t.log(Arrived, m)
}

func (t *transport) take(i int) *Message {
	m := t.flight[i]
	t.flight = slices.Delete(t.flight, i, i+1)
	return m
}

// arrive takes note of a message that has reached its receiver.
func (t *transport) arrive(m *Message) {
	if m.Name == SessionModificationResponse {
		t.unanswered = slices.DeleteFunc(t.unanswered, func(request *Message) bool { return request == m.origin })
	}
	t.log(Arrived, m)
}

// mayComeAgain reports whether a copy of a Session Modification Request is under way, or its SMF has reason to send one.
func (t *transport) mayComeAgain(m *Message) bool {
	return slices.Contains(t.unanswered, m) || slices.Contains(t.flight, m)
}

// purge loses the messages for which gone is true.
func (t *transport) purge(gone func(*Message) bool) {
	for i := 0; i < len(t.flight); {
		if gone(t.flight[i]) {
			t.Lose(i)
		} else {
			i++
		}
	}
}

// Lose drops message i.
func (t *transport) Lose(i int) { t.log(Lost, t.take(i)) }
