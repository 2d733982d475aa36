package upcnx

import (
	"time"

	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// n4 says what the UPF has been told to do with the downlink, and what it is still owed (TS 29.244 5.2.3).
//
// Invariant: one N4 Session Modification is in flight at most, and no other follows until it is answered. A UPF
// that is silent may have applied it, and could otherwise apply a repeat of it after its successor.
type n4 struct {
	state n4State
	// last is the modification in flight, or else the setting that the last one asked for.
	last     n4Modification
	token    session.Token // exactly while a modification is in flight
	deadline clock.Instant // for its answer, or for the retry after a reject
	retries  uint8         // since the UPF last accepted one
	// unassociated counts the rejects for want of an association since then.
	unassociated uint16
	// restatements counts the reports of downlink data that have had the present tunnel's setting sent again.
	restatements uint8

	// forwards says that the last modification which the UPF accepted made it forward.
	forwards bool
	// discardOwed says that the next modification without a tunnel is to drop what is buffered.
	discardOwed bool
	// bufferingEndOwed says that the UPF has yet to confirm the early end of an extended buffering.
	bufferingEndOwed bool
}

// downlink is a setting of the UPF. It has a tunnel exactly when it forwards.
type downlink struct {
	treatment Treatment
	ends
	inactivityTimer bool // it runs
}

// n4Modification is a setting, and what the UPF is to do once as it takes that setting.
type n4Modification struct {
	downlink
	bufferFor time.Duration // extended buffering, in whole seconds
	discard   bool
	endMarker bool // it stays set until the UPF has accepted it
	// unmoved are the flows that get no end marker while others do.
	unmoved session.QFISet
}

type n4State uint8

const (
	// n4Confirmed: the UPF has the last setting.
	n4Confirmed n4State = iota
	// n4Unknown: it may have another, on some rules at least. It is sent the wanted one, even if that is the same.
	n4Unknown
	n4InFlight
	// n4InFlightOutdated: the host has added rules since the modification was sent, so another must follow.
	n4InFlightOutdated
	// n4AwaitingRetry: the UPF has rejected a modification, and is left alone for a moment.
	n4AwaitingRetry
)

var n4Table = chart.New[n4State]("n4", []string{
	n4Confirmed: "confirmed", n4Unknown: "unknown", n4InFlight: "inFlight",
	n4InFlightOutdated: "inFlightOutdated", n4AwaitingRetry: "awaitingRetry",
}, fsm.Events{
	{Name: "send", Src: []string{"confirmed", "unknown"}, Dst: "inFlight"},
	{Name: "accepted", Src: []string{"inFlight"}, Dst: "confirmed"},
	{Name: "rejected", Src: []string{"inFlight"}, Dst: "unknown"},
	{Name: "new rules", Src: []string{"confirmed"}, Dst: "unknown"},
	{Name: "new rules", Src: []string{"inFlight"}, Dst: "inFlightOutdated"},
	{Name: "answered", Src: []string{"inFlightOutdated"}, Dst: "unknown"},
	{Name: "pause after a reject", Src: []string{"unknown"}, Dst: "awaitingRetry"},
	{Name: "the pause is over", Src: []string{"awaitingRetry"}, Dst: "unknown"},
})

// newN4 returns the part for a UPF that has this setting.
func newN4(d downlink) n4 { return n4{last: n4Modification{downlink: d}} }

func (u *n4) become(next n4State, token session.Token, deadline clock.Instant) {
	u.state = n4Table.Change(u.state, next)
	u.token, u.deadline = token, deadline
	if !u.isInFlight() {
		u.last.discard = false
	}
}

// flowsInUse are the flows for which the UPF may have rules, and those of them that have traffic. They differ while a
// modification adds or removes flows.
type flowsInUse struct{ all, withTraffic session.QFISet }

// flowsToMark returns the flows that leave a tunnel if the UPF is told to forward to e. If it has rejected the last switch it is
// still on the old tunnels, so the flows of that switch count again.
func (u *n4) flowsToMark(e ends, flows session.QFISet) session.QFISet {
	moved := e.flowsElsewhereIn(u.last.ends, flows)
	if u.last.endMarker {
		moved |= flows &^ u.last.unmoved
	}
	return moved
}

// send starts a modification. It adds the end marker when a flow with traffic goes from one tunnel to another.
func (u *n4) send(m n4Modification, flows flowsInUse, token session.Token, deadline clock.Instant) {
	if u.forwards && m.treatment == Forward {
		if moved := u.flowsToMark(m.ends, flows.all); moved&flows.withTraffic != 0 {
			m.endMarker, m.unmoved = true, flows.all&^moved
		}
	}
	if m.discard {
		u.discardOwed = false
	}
	if u.last.bufferFor != 0 {
		u.bufferingEndOwed = true
	}
	u.last = m
	u.become(n4InFlight, token, deadline)
}

// awaitRepeat waits anew for the answer to the modification in flight, which is being sent again.
func (u *n4) awaitRepeat(deadline clock.Instant) { u.deadline = deadline }

func (u *n4) accepted() {
	u.forwards, u.retries, u.bufferingEndOwed = u.last.treatment == Forward, 0, false
	u.last.endMarker, u.last.unmoved, u.unassociated = false, 0, 0
	if u.state == n4InFlightOutdated {
		u.become(n4Unknown, 0, 0)
	} else {
		u.become(n4Confirmed, 0, 0)
	}
}

// rejected ends the modification in flight. A discard that it asked for is owed again.
func (u *n4) rejected() {
	u.discardOwed = u.discardOwed || u.last.discard
	u.become(n4Unknown, 0, 0)
}

func (u *n4) pause(until clock.Instant) { u.become(n4AwaitingRetry, 0, until) }

func (u *n4) endPause() { u.become(n4Unknown, 0, 0) }

// oweSetting has the setting sent again, even if it is the same. Some rules at the UPF may have another: the host has added
// or changed them, or a report suggests so.
func (u *n4) oweSetting() {
	switch u.state {
	case n4Confirmed:
		u.become(n4Unknown, 0, 0)
	case n4InFlight:
		u.become(n4InFlightOutdated, u.token, u.deadline)
	}
}

func (u *n4) oweDiscard(owed bool) { u.discardOwed = owed }

// countRetry counts a retry, and reports whether the limit had one left.
func (u *n4) countRetry(limit uint8) bool { return countUpTo(&u.retries, limit) }

// maxUnassociated outlasts any setup of an association: by default it is an hour's worth. A UPF keeps no session for an
// SMF that has had none for so long (TS 29.244 6.2.8).
const maxUnassociated = 1800

// countUnassociated counts a reject for want of an association, and reports whether the session outlives it.
func (u *n4) countUnassociated() bool {
	u.unassociated++
	return u.unassociated < maxUnassociated
}

// maxRestatements ends the exchange with a UPF that reports data whatever it is told.
const maxRestatements = 20

// countRestatement counts one, and reports whether one was left.
func (u *n4) countRestatement() bool { return countUpTo(&u.restatements, maxRestatements) }

func (u *n4) resetRestatements() { u.restatements = 0 }

func (u *n4) resetRetries() { u.retries = 0 }

func (u *n4) isInFlight() bool { return u.state == n4InFlight || u.state == n4InFlightOutdated }

// canSend reports whether a new modification may start.
func (u *n4) canSend() bool { return u.state == n4Confirmed || u.state == n4Unknown }

// has reports whether the UPF has confirmed this setting.
func (u *n4) has(d downlink) bool {
	return u.state == n4Confirmed && u.last.treatment == d.treatment && u.last.inactivityTimer == d.inactivityTimer && u.last.hasSameEnds(d.ends)
}

// forwardsTo reports whether the UPF has confirmed that it forwards to these ends.
func (u *n4) forwardsTo(e ends) bool { return u.state == n4Confirmed && u.lastAskedFor(e) }

// lastAskedFor reports whether the last modification was to make the UPF forward to these ends.
func (u *n4) lastAskedFor(e ends) bool { return u.last.treatment == Forward && u.last.hasSameEnds(e) }

// mayForward reports whether the UPF could be sending packets to any tunnel.
func (u *n4) mayForward() bool { return u.forwards || u.isInFlight() && u.last.treatment == Forward }

func (u *n4) validate() error {
	return check.First(u.last.validateEnds(),
		check.Holds(u.isInFlight() == (u.token != 0), "an N4 modification has a token exactly while it is in flight"),
		check.Holds(u.canSend() == (u.deadline == 0), "an N4 modification has a deadline exactly while it waits"),
		check.Holds((u.last.treatment == Forward) == !u.last.tunnel.IsZero(), "the UPF has a tunnel exactly when it forwards"))
}
