package driver_test

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func TestActionsKeepTheOrderOfTheirSteps(t *testing.T) {
	r := newRig(t, options{}, "a")
	for ref := session.Ref(2); ref < 100; ref += 4 {
		r.step("a", inactivity(ref), inactivity(ref+2))
	}
	for ref := session.Ref(2); ref < 102; ref += 2 {
		require.Equal(t, upcnx.Acknowledge{Ref: ref}, r.action())
	}
}

// hold keeps a key's turn until release is called.
func (r *rig) hold(key string) (release func()) {
	inside, proceed, done := make(chan bool), make(chan bool), make(chan error)
	go func() {
		done <- r.Update(context.Background(), key, func(*upcnx.Conn) ([]upcnx.Event, error) {
			inside <- true
			<-proceed
			return nil, nil
		})
	}()
	testenv.Receive(r.t, inside)
	return func() {
		close(proceed)
		require.NoError(r.t, testenv.Receive(r.t, done))
	}
}

func TestASlowKeyHoldsUpNoOther(t *testing.T) {
	r := newRig(t, options{}, "handler", "step")
	r.step("handler", inactivity(2)) // whose action nobody takes
	defer r.hold("step")()
	for i := range 1000 { // enough to share every lock with those two
		key := string(rune('a' + i))
		require.NoError(t, r.Add(key, idleConn(t)))
		r.quiet(key)
	}
}

func TestAStepCanGiveUpItsPlaceInLine(t *testing.T) {
	r := newRig(t, options{}, "a")
	release := r.hold("a")
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Millisecond)
	defer cancel()
	require.ErrorIs(t, r.Step(ctx, "a", inactivity(2)), context.DeadlineExceeded)
	release()
	require.ErrorIs(t, r.Step(ended(), "a", inactivity(2)), context.Canceled)
	r.quiet("a")
}

func TestAHandlerMayStepAgain(t *testing.T) {
	d := answering(t, 1)
	require.NoError(t, driverCycle(d, 0))
	conn, err := d.State(t.Context(), 0)
	require.NoError(t, err)
	assert.Equal(t, upcnx.Activated, conn.State())
}

func TestAStepIsAllOrNothing(t *testing.T) {
	r, refusal := newRig(t, options{}, "a"), errors.New("no")
	require.ErrorIs(t, r.Step(t.Context(), "a", downlinkData(2), nil), session.ErrInvalid)
	require.ErrorIs(t, r.Update(t.Context(), "a", func(c *upcnx.Conn) ([]upcnx.Event, error) {
		*c = upcnx.Conn{}
		return nil, refusal
	}), refusal)
	require.Panics(t, func() {
		_ = r.Update(t.Context(), "a", func(c *upcnx.Conn) ([]upcnx.Event, error) {
			*c = upcnx.Conn{}
			panic("the host's")
		})
	})
	conn, err := r.State(t.Context(), "a")
	require.NoError(t, err)
	assert.Equal(t, idleConn(t), conn)
	assert.Zero(t, r.clock.pending())
	r.quiet("a")
}

func TestAHandlerSeesTheStateOfItsOwnStep(t *testing.T) {
	type counted struct {
		upcnx.Conn
		steps int
	}
	seen := make(chan int)
	d, err := driver.NewSMF(func(_ context.Context, _ int, s counted, _ upcnx.Action) { seen <- s.steps },
		driver.Options[int, counted]{})
	require.NoError(t, err)
	require.NoError(t, d.Add(0, counted{Conn: idleConn(t)}))
	for range 3 {
		require.NoError(t, d.Update(t.Context(), 0, func(s *counted) ([]upcnx.Event, error) {
			s.steps++
			return []upcnx.Event{inactivity(2)}, nil
		}))
	}
	assert.Equal(t, []int{1, 2, 3}, []int{testenv.Receive(t, seen), testenv.Receive(t, seen), testenv.Receive(t, seen)})
	require.NoError(t, d.Close(t.Context()))
}

func TestKeysComeAndGo(t *testing.T) {
	for name, opts := range map[string]options{"in memory": {}, "stored": newStore().options()} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, opts, "a")
			require.ErrorIs(t, r.Add("a", activeConn(t)), driver.ErrExists)
			request, err := r.begin("a", setupResponse)
			require.NoError(t, err)
			defer request.Close()

			require.NoError(t, r.Remove(t.Context(), "a"))
			_, err = request.Wait(t.Context())
			require.ErrorIs(t, err, driver.ErrNotFound)
			assert.IsType(t, upcnx.UpdateDownlink{}, r.action(), "what was queued still runs")
			assert.Zero(t, r.clock.pending())
			require.ErrorIs(t, r.Step(t.Context(), "a", inactivity(2)), driver.ErrNotFound)
			require.ErrorIs(t, r.Remove(t.Context(), "a"), driver.ErrNotFound)
			_, err = r.State(t.Context(), "a")
			require.ErrorIs(t, err, driver.ErrNotFound)

			require.NoError(t, r.Add("a", idleConn(t)))
			r.quiet("a")
		})
	}
}

func TestAPanicDoesNotWedgeTheKey(t *testing.T) {
	var log logbook
	var observed tally
	handled := make(chan upcnx.Action, 1)
	d, err := driver.NewSMF(func(_ context.Context, _ string, _ upcnx.Conn, a upcnx.Action) {
		switch a.(upcnx.Acknowledge).Ref {
		case 2:
			panic("out of order")
		case 4:
			runtime.Goexit()
		}
		handled <- a
	}, options{Logger: log.logger(), Observe: observed.add})
	require.NoError(t, err)
	require.NoError(t, d.Add("a", idleConn(t)))
	require.NoError(t, d.Step(t.Context(), "a", inactivity(2), inactivity(4), inactivity(6)))
	assert.Equal(t, upcnx.Acknowledge{Ref: 6}, testenv.Receive(t, handled))
	require.NoError(t, d.Close(t.Context()))

	assert.Contains(t, log.String(), `level=ERROR msg="the handler has panicked" key=a action="Acknowledge ref=2" panic="out of order"`)
	assert.Contains(t, log.String(), `level=DEBUG msg=step key=a events="[Inactivity ref=2 Inactivity ref=4`)
	assert.Equal(t, map[outcomeOf]int{
		{driver.OpAdd, nil}: 1, {driver.OpStep, nil}: 1, {driver.OpAction, nil}: 1, {driver.OpAction, driver.ErrPanicked}: 2,
	}, observed.counts)
}

type outcomeOf struct {
	op  driver.Op
	err error
}

type tally struct {
	mu     sync.Mutex
	counts map[outcomeOf]int
}

func (t *tally) add(o driver.Observation) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.counts == nil {
		t.counts = map[outcomeOf]int{}
	}
	t.counts[outcomeOf{o.Op, o.Err}]++
}

func TestObservationsTellTheTime(t *testing.T) {
	var last driver.Observation
	r := newRig(t, options{Observe: func(o driver.Observation) { last = o }}, "a")
	require.NoError(t, r.Update(t.Context(), "a", func(*upcnx.Conn) ([]upcnx.Event, error) {
		r.clock.set(epoch.Add(time.Second))
		return nil, nil
	}))
	assert.Equal(t, driver.Observation{Op: driver.OpStep, Took: time.Second}, last)
}

func TestBadOptionsAreRefused(t *testing.T) {
	handle := func(context.Context, string, upcnx.Conn, upcnx.Action) {}
	for want, opts := range map[string]options{"Queue": {Queue: -1}, "Busy": {Busy: -1}, "Decode": {Store: newStore()}} {
		_, err := driver.NewSMF(handle, opts)
		require.ErrorIs(t, err, session.ErrInvalid)
		assert.ErrorContains(t, err, want)
	}
	_, err := driver.NewSMF(nil, options{})
	assert.ErrorContains(t, err, "handler")
}
