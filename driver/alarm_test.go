package driver_test

import (
	"context"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/upcnx"
)

func TestAMachineIsTickedAtItsDeadline(t *testing.T) {
	r := newRig(t, options{}, "a")
	assert.Zero(t, r.clock.pending(), "an idle machine has no timer")
	r.step("a", setupResponse(2))
	modification := r.action()
	at, actions := r.nextTick("a")

	r.clock.set(at.Add(-1))
	r.quiet("a")
	r.clock.set(at)
	r.expect(actions)

	r.step("a", upcnx.Release{}, outcome(modification))
	r.clock.set(at.Add(time.Hour))
	assert.Zero(t, r.clock.pending())
}

// ticking is a machine whose deadline the test sets.
type ticking struct {
	at    time.Time
	ticks []time.Time
}

func (m *ticking) Deadline() (time.Time, bool) { return m.at, !m.at.IsZero() }

func (m *ticking) AppendStep(dst []paging.Action, now time.Time, _ paging.Event) ([]paging.Action, error) {
	if now.Equal(epoch.Add(time.Minute)) {
		panic("an unlucky time")
	}
	m.at, m.ticks = time.Time{}, append(m.ticks, now)
	return dst, nil
}

func TestTheTimerFollowsTheDeadline(t *testing.T) {
	for name, c := range map[string]struct{ deadlines, ticks []int }{ // in seconds
		"earlier":       {[]int{9, 3}, []int{3}},
		"later":         {[]int{3, 9}, []int{9}},
		"gone":          {[]int{3, 0}, nil},
		"back again":    {[]int{3, 0, 5}, []int{5}},
		"after a panic": {[]int{60}, []int{61}},
	} {
		t.Run(name, func(t *testing.T) {
			second := func(n int) time.Time { return epoch.Add(time.Duration(n) * time.Second) }
			clock := &clock{now: epoch}
			d, err := driver.NewAMF(func(context.Context, int, ticking, paging.Action) {},
				driver.Options[int, ticking]{Clock: clock, Logger: new(logbook).logger()})
			require.NoError(t, err)
			require.NoError(t, d.Add(0, ticking{}))
			for _, n := range c.deadlines {
				require.NoError(t, d.Update(t.Context(), 0, func(m *ticking) ([]paging.Event, error) {
					if m.at = second(n); n == 0 {
						m.at = time.Time{}
					}
					return nil, nil
				}))
				require.Equal(t, 1, clock.pending())
			}
			for n := range 70 {
				clock.set(second(n))
			}
			var want []time.Time
			for _, n := range c.ticks {
				want = append(want, second(n))
			}
			m, err := d.State(t.Context(), 0)
			require.NoError(t, err)
			assert.Equal(t, want, m.ticks)
			assert.Zero(t, clock.pending())
		})
	}
}

func TestGoroutinesDoNotGrowWithTheKeysAndEndWithClose(t *testing.T) {
	before := runtime.NumGoroutine()
	atMost := func(n int) {
		for start := time.Now(); runtime.NumGoroutine() > n; time.Sleep(time.Millisecond) {
			require.Less(t, time.Since(start), patience, "%d goroutines", runtime.NumGoroutine())
		}
	}
	d := answering(t, 2000)
	for key := range 2000 {
		require.NoError(t, driverCycle(d, key))
	}
	atMost(before + 256)
	require.NoError(t, d.Close(t.Context()))
	atMost(before)
}
