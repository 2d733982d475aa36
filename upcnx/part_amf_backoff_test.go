package upcnx

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// stopped returns the ARP priority levels that must wait.
func stopped(b amfBackoff) (levels []uint8) {
	for level := uint8(1); level <= 15; level++ {
		if b.stops(session.ARP{Priority: level}) {
			levels = append(levels, level)
		}
	}
	return levels
}

// TS 29.518 5.2.2.3.1.2.
func TestABackoffByPriorityStopsEqualAndLower(t *testing.T) {
	for highest, want := range map[uint8][]uint8{0: {14, 15}, 12: {12, 13, 14, 15}, 15: {14, 15}} {
		var b amfBackoff
		b.stopPriority(14, highest, t0)
		assert.Equal(t, want, stopped(b), "the AMF's own is %d", highest)
	}
}

func TestAPauseAndABackoffByPriorityEachKeepTheirOwnEnd(t *testing.T) {
	var b amfBackoff
	b.stopPriority(14, 13, t0+9*second)
	b.pause(t0, time.Second)
	b.stopPriority(15, 0, t0+second)
	b.stopPacket(packet{qfi: 1}, time.Minute, &defaults, t0)
	assert.Equal(t, amfBackoff{pausedUntil: t0 + second, kind: backoffByPriority, level: 13, until: t0 + 9*second}, b)

	failed := b
	failed.pagingFailed(13)
	assert.Len(t, stopped(failed), 15)
	b.endPause()
	assert.Equal(t, []uint8{13, 14, 15}, stopped(b))
}

func TestABackoffByPacketStopsNothingElseAndStaysShort(t *testing.T) {
	var b amfBackoff
	for _, seconds := range []clock.Instant{2, 4, 8, 8} {
		b.stopPacket(packet{qfi: 1}, 0, &defaults, t0)
		assert.Equal(t, t0+seconds*second, b.until)
		assert.True(t, b.holdsBack(packet{qfi: 1}))
		assert.False(t, b.holdsBack(packet{qfi: 1, ppi: session.PPI{Value: 5, Set: true}}))
		assert.Empty(t, stopped(b))
		b.expire()
	}
	b.clear()
	assert.Zero(t, b)
}
