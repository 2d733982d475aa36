package paging

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/clock"
)

// reminder says when the SMFs hear again what they have missed. One timer serves all the sessions, and it has no states.
//
// Invariant: the pauses double and are few, so a UE whose SMF is gone comes to rest. After the last, an SMF hears what it
// has missed once it has answered another update.
type reminder struct {
	deadline clock.Instant
	count    uint8 // of the pauses since the SMFs last had everything
}

const (
	maxReminders = 6
	// longestFirstPause keeps the doubling from overflow.
	longestFirstPause = time.Hour
)

// schedule starts the next pause, unless one runs. It lasts for retryAfter at least.
func (r *reminder) schedule(now clock.Instant, firstPause, retryAfter time.Duration) {
	if r.deadline != 0 || r.count >= maxReminders {
		return
	}
	pause := min(firstPause, longestFirstPause) << r.count
	r.deadline = now.Add(max(pause, retryAfter))
	r.count++
}

func (r *reminder) endPause() { r.deadline = 0 }

func (r *reminder) reset() { *r = reminder{} }
