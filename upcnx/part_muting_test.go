package upcnx

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestAMutingDoublesUntilTheUserPlaneIsUp(t *testing.T) {
	var m muting
	length := func(given time.Duration) time.Duration {
		m.start(ueUnreachable, given, &defaults, t0)
		defer m.end()
		return time.Duration(m.until - t0)
	}
	assert.Equal(t, 30*time.Second, length(growingLength))
	assert.Equal(t, time.Second, length(time.Second), "the AMF's own time does not count")
	for _, minutes := range []time.Duration{1, 2, 4, 8, 10, 10} {
		assert.Equal(t, minutes*time.Minute, length(growingLength))
	}
	m.reset()
	assert.Equal(t, 30*time.Second, length(growingLength))
}
