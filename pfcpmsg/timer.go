package pfcpmsg

import (
	"math"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
)

// DL Buffering Duration is one octet: a unit in the three high bits, and a value (TS 29.244 8.2.29).
const (
	unitShift    = 5
	maxValue     = 1<<unitShift - 1
	unitInfinite = 7
)

var bufferingUnits = [...]time.Duration{
	0: 2 * time.Second, 1: time.Minute, 2: 10 * time.Minute, 3: time.Hour, 4: 10 * time.Hour,
}

// bufferingDuration returns the shortest duration that is not below d. go-pfcp's constructor makes an
// odd number of seconds infinite, and wraps a value above 31.
func bufferingDuration(d time.Duration) *ie.IE {
	for code, unit := range bufferingUnits {
		if n := unitsIn(d, unit); n <= maxValue {
			return ie.NewUint8IE(ie.DLBufferingDuration, uint8(code<<unitShift)|uint8(n))
		}
	}
	return ie.NewUint8IE(ie.DLBufferingDuration, unitInfinite<<unitShift)
}

// inactivityTimer is TS 29.244 8.2.83. go-pfcp's constructor rounds down, and so would turn a timer of
// less than a second off.
func inactivityTimer(d time.Duration) *ie.IE {
	return ie.NewUint32IE(ie.UserPlaneInactivityTimer, uint32(min(unitsIn(d, time.Second), math.MaxUint32)))
}

// unitsIn divides and rounds up.
func unitsIn(d, unit time.Duration) int64 {
	n := int64(d / unit)
	if d%unit != 0 {
		n++
	}
	return n
}
