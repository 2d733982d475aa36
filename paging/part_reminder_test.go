package paging

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestThePausesOfTheReminderDoubleAndEnd(t *testing.T) {
	var r reminder
	for _, seconds := range []time.Duration{45, 60, 120, 240, 480, 960} {
		r.schedule(t0, 30*time.Second, 45*time.Second)
		r.schedule(t0+second, 30*time.Second, 0)
		assert.Equal(t, t0.Add(seconds*time.Second), r.deadline)
		r.endPause()
	}
	r.schedule(t0, 30*time.Second, 0)
	assert.Zero(t, r.deadline)
	r.reset()
	r.schedule(t0, 30*time.Second, 0)
	assert.Equal(t, t0+30*second, r.deadline)
}
