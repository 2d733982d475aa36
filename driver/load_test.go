package driver_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// numbered is a connection that counts its actions, so that a handler can tell whether it misses any.
type numbered struct {
	upcnx.Conn
	steps, actions int
}

func (n *numbered) AppendStep(dst []upcnx.Action, now time.Time, ev upcnx.Event) ([]upcnx.Action, error) {
	out, err := n.Conn.AppendStep(dst, now, ev)
	n.steps++
	n.actions += len(out) - len(dst)
	return out, err
}

// hurried is a clock on which a second passes in a millisecond.
type hurried struct{ start time.Time }

func (c hurried) Now() time.Time { return epoch.Add(1000 * time.Since(c.start)) }

func (hurried) AfterFunc(d time.Duration, f func()) func() bool {
	return time.AfterFunc(d/1000, f).Stop
}

// Callers that leave, peers that are slow or silent, timers, panics and short queues, all on a few keys. It is
// meant for the race detector.
func TestUnderLoad(t *testing.T) {
	const keys, callers, calls = 8, 16, 400
	var (
		d        *driver.SMF[int, numbered]
		executed [keys]atomic.Int64
		lastStep [keys]int // unguarded: a key's handlers must not overlap
		peers    sync.WaitGroup
	)
	d, err := driver.NewSMF(func(ctx context.Context, key int, n numbered, a upcnx.Action) {
		executed[key].Add(1)
		assert.GreaterOrEqual(t, n.steps, lastStep[key])
		lastStep[key] = n.steps
		switch ev, luck := outcome(a), rand.N(50); {
		case luck == 0:
			panic("bad luck")
		case ev == nil, luck == 1:
		case luck%2 == 0:
			_ = d.Step(ctx, key, ev) // one that is refused is like silence
		default:
			spawn(&peers, func() { _ = d.Step(ctx, key, ev) })
		}
	}, driver.Options[int, numbered]{Queue: 4, Busy: keys - 1, Clock: hurried{time.Now()}, Logger: slog.New(slog.DiscardHandler)})
	require.NoError(t, err)
	for key := range keys {
		require.NoError(t, d.Add(key, numbered{Conn: idleConn(t)}))
	}

	var wg sync.WaitGroup
	var answered atomic.Int64
	for range callers {
		spawn(&wg, func() {
			for range calls {
				ctx, cancel := context.WithTimeout(t.Context(), rand.N(time.Millisecond))
				var asked session.Ref
				key := rand.N(keys)
				reply, err := d.Ask(ctx, key, func(ref session.Ref) upcnx.Event {
					asked = ref
					return cycle[rand.N(len(cycle))](ref)
				})
				cancel()
				if err == nil {
					assert.Contains(t, reply.String(), fmt.Sprint("ref=", asked))
					executed[key].Add(1)
					answered.Add(1)
				} else if !errors.Is(err, driver.ErrOverloaded) {
					assert.ErrorIs(t, err, context.DeadlineExceeded)
				}
			}
		})
	}
	wg.Wait()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	require.NoError(t, d.Close(ctx))
	peers.Wait()

	assert.Positive(t, answered.Load())
	for key := range keys {
		n, err := d.State(t.Context(), key)
		require.NoError(t, err)
		assert.EqualValues(t, n.actions, executed[key].Load(), "each action went to the handler or to its caller, once")
	}
}

// Instances step one key at once, add it and remove it. No step is lost, and none is made twice.
func TestInstancesUnderLoad(t *testing.T) {
	const instances, callers, calls = 3, 4, 200
	s, conn := newStore(), idleConn(t)
	opts := driver.Options[string, numbered]{
		Store:  s,
		Encode: func(n *numbered) ([]byte, error) { return fmt.Append(nil, n.steps), nil },
		Decode: func(_ string, value []byte) (numbered, error) {
			n := numbered{Conn: conn}
			_, err := fmt.Sscan(string(value), &n.steps)
			return n, err
		},
	}
	s.values["counted"] = []byte("0")
	var wg sync.WaitGroup
	var present atomic.Int64
	for range instances {
		d, err := driver.NewSMF(func(_ context.Context, _ string, _ numbered, a upcnx.Action) { t.Error(a) }, opts)
		require.NoError(t, err)
		defer func() { require.NoError(t, d.Close(t.Context())) }()
		for range callers {
			spawn(&wg, func() {
				for range calls {
					_, err := d.Ask(t.Context(), "counted", inactivity)
					assert.NoError(t, err)
					if d.Add("fleeting", numbered{Conn: conn}) == nil {
						present.Add(1)
					}
					if d.Remove(t.Context(), "fleeting") == nil {
						present.Add(-1)
					}
				}
			})
		}
	}
	wg.Wait()
	assert.Equal(t, fmt.Sprint(instances*callers*calls), string(s.values["counted"]))
	assert.Zero(t, present.Load())
}
