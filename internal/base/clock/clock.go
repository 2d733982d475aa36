// Package clock holds the deadlines of the machines in eight bytes each. It reads no clock.
package clock

import (
	"math"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Instant is a time in nanoseconds since 1970. As a deadline, zero is none.
type Instant int64

// lastSecond is the end of the year 2199, well inside the range of an Instant.
const lastSecond = 7258118399

// At returns the instant of t.
func At(t time.Time) (Instant, error) {
	if uint64(t.Unix()) > lastSecond {
		return 0, outOfRange(t)
	}
	return Instant(t.UnixNano()), nil
}

func outOfRange(t time.Time) error {
	return check.Invalid("now", t.UTC().Format(time.RFC3339), "a time in the years 1970 to 2199")
}

// Add returns the deadline d after i. It does not overflow.
func (i Instant) Add(d time.Duration) Instant {
	return i + min(Instant(d), math.MaxInt64-i)
}

// Due reports whether the deadline is set and has come.
func (i Instant) Due(now Instant) bool { return i != 0 && i <= now }

// Time returns the deadline, and whether it is set.
func (i Instant) Time() (time.Time, bool) {
	if i == 0 {
		return time.Time{}, false
	}
	return time.Unix(0, int64(i)), true
}

// Earliest returns the first of the deadlines that are set, or zero.
func Earliest(deadlines ...Instant) Instant {
	var first Instant
	for _, d := range deadlines {
		if d != 0 && (first == 0 || d < first) {
			first = d
		}
	}
	return first
}
