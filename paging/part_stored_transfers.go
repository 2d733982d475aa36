package paging

import (
	"iter"
	"slices"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// storedTransfers is what waits for the UE (TS 23.502 4.2.3.3 step 3b): for it to connect, for its accept, or for the
// end of a registration or a handover. It is a list, and has no states. What a request waits for is decided anew at
// every step.
//
// Invariant: the requests are in the order of their arrival, and each has a deadline. Whoever takes one out either
// ends it or puts it back.
type storedTransfers struct {
	requests []request
}

func (t *storedTransfers) clone() storedTransfers { return storedTransfers{slices.Clone(t.requests)} }

func (t *storedTransfers) len() int { return len(t.requests) }

// all yields the requests, oldest first, to be read only.
func (t *storedTransfers) all() iter.Seq[*request] {
	return func(yield func(*request) bool) {
		for i := range t.requests {
			if !yield(&t.requests[i]) {
				return
			}
		}
	}
}

// add stores a new request until a deadline.
func (t *storedTransfers) add(r request, until clock.Instant) {
	r.storedUntil = until
	r.Area = slices.Clone(r.Area) // the host may reuse its slice
	r.SMF = session.NFID{}        // it has been checked, and is not needed again
	t.putBack(r)
}

func (t *storedTransfers) putBack(r request) { t.requests = append(t.requests, r) }

// takeAll empties the store, and returns what was in it.
func (t *storedTransfers) takeAll() []request {
	all := t.requests
	t.requests = nil
	return all
}

// take removes the requests that match, and returns them.
func (t *storedTransfers) take(matches func(*request) bool) (taken []request) {
	all := t.takeAll()
	for i := range all {
		if matches(&all[i]) {
			taken = append(taken, all[i])
		} else {
			t.putBack(all[i])
		}
	}
	return taken
}

// maxCalls limits the paging procedures for one request. It needs a second only if the UE has answered the first, and has
// lost its connection before the request could be passed on.
const maxCalls = 20

// countCall counts a new paging procedure for the requests that need it.
func (t *storedTransfers) countCall(needsIt func(*request) bool) {
	for i := range t.requests {
		if r := &t.requests[i]; r.calls < maxCalls && needsIt(r) {
			r.calls++
		}
	}
}

func (t *storedTransfers) firstDeadline() (first clock.Instant) {
	for r := range t.all() {
		first = clock.Earliest(first, r.storedUntil)
	}
	return first
}
