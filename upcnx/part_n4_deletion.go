package upcnx

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// n4Deletion is the N4 Session Deletion of a release (TS 29.244 6.3.4), for a host that tells its outcome.
//
// Invariant: it has a deadline exactly while it is under way, and a token exactly while a request is in flight.
type n4Deletion struct {
	state    deletionState
	token    session.Token
	deadline clock.Instant
	retries  uint8
}

type deletionState uint8

const (
	noDeletion deletionState = iota
	deletionInFlight
	deletionAwaitingRetry
)

var deletionTable = chart.New[deletionState]("n4Deletion", []string{
	noDeletion: "none", deletionInFlight: "inFlight", deletionAwaitingRetry: "awaitingRetry",
}, fsm.Events{
	{Name: "send", Src: []string{"none", "awaitingRetry"}, Dst: "inFlight"},
	{Name: "rejected", Src: []string{"inFlight"}, Dst: "awaitingRetry"},
	{Name: "deleted, or given up", Src: []string{"inFlight", "awaitingRetry"}, Dst: "none"},
})

func (d *n4Deletion) become(next deletionState, token session.Token, deadline clock.Instant) {
	d.state, d.token, d.deadline = deletionTable.Change(d.state, next), token, deadline
}

func (d *n4Deletion) end() { *d = n4Deletion{state: deletionTable.Change(d.state, noDeletion)} }

// countRetry counts a retry, and reports whether the limit had one left.
func (d *n4Deletion) countRetry(limit uint8) bool { return countUpTo(&d.retries, limit) }

func (d *n4Deletion) isUnderWay() bool { return d.state != noDeletion }

func (d *n4Deletion) validate() error {
	return check.First(
		check.Holds(d.isUnderWay() == (d.deadline != 0), "an N4 deletion has a deadline exactly while it is under way"),
		check.Holds((d.state == deletionInFlight) == (d.token != 0), "an N4 deletion has a token exactly while it is in flight"))
}
