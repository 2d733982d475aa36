package driver_test

import (
	"bytes"
	"context"
	"errors"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// store is a driver.Store in memory.
type store struct {
	mu        sync.Mutex
	values    map[string][]byte
	deadlines map[string]time.Time
	swaps     int

	beforeSwap func() error // once each
	afterSwap  error
}

func newStore() *store { return &store{values: map[string][]byte{}, deadlines: map[string]time.Time{}} }

func (s *store) options() options {
	return options{
		Store:  s,
		Encode: (*upcnx.Conn).MarshalBinary,
		Decode: func(_ string, value []byte) (upcnx.Conn, error) { return upcnx.Restore(nil, value) },
	}
}

func (s *store) Load(_ context.Context, key string) ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.values[key], nil
}

func (s *store) Swap(_ context.Context, key string, old, value []byte, deadline time.Time) (_ bool, err error) {
	if f := s.beforeSwap; f != nil {
		s.beforeSwap = nil
		if err := f(); err != nil {
			return false, err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !bytes.Equal(s.values[key], old) {
		return false, nil
	}
	s.swaps++
	s.values[key], s.deadlines[key] = value, deadline
	err, s.afterSwap = s.afterSwap, nil
	return err == nil, err
}

func (s *store) Due(_ context.Context, t time.Time) (keys []string, _ error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for key, deadline := range s.deadlines {
		if !deadline.IsZero() && deadline.UnixNano() <= t.UnixNano() {
			keys = append(keys, key)
		}
	}
	return keys, nil
}

func TestNoActionRunsUnlessItsStepIsSaved(t *testing.T) {
	s := newStore()
	r := newRig(t, s.options(), "a")
	s.beforeSwap = func() error { return errors.New("the disk is full") }
	err := r.Step(t.Context(), "a", setupResponse(2))
	require.ErrorIs(t, err, driver.ErrStore)
	assert.EqualError(t, err, "driver: store: saving a: the disk is full")
	r.quiet("a")
	assert.Equal(t, 1, s.swaps, "a step that changes nothing is not saved")
}

func TestAStepThatIsSavedUnbeknownIsTicked(t *testing.T) {
	s := newStore()
	r := newRig(t, s.options(), "a")
	s.afterSwap = errors.New("the answer was lost")
	require.ErrorIs(t, r.Step(t.Context(), "a", setupResponse(2)), driver.ErrStore)
	at, actions := r.nextTick("a")
	r.clock.set(at)
	r.expect(actions)
}

func TestMachinesComeBackWithTheirDeadlines(t *testing.T) {
	s := newStore()
	before := newRig(t, s.options(), "waiting", "idle")
	before.step("waiting", setupResponse(2))
	before.action()
	at, actions := before.nextTick("waiting")
	require.NoError(t, before.Close(t.Context()))

	after := newRig(t, s.options())
	require.NoError(t, after.Resume(t.Context()))
	assert.Equal(t, 1, after.clock.pending())
	after.quiet("idle")
	after.clock.set(at)
	after.expect(actions)
}

func TestOneOfSeveralInstancesTicks(t *testing.T) {
	s := newStore()
	dead, first, second := newRig(t, s.options(), "a"), newRig(t, s.options()), newRig(t, s.options())
	dead.step("a", setupResponse(2))
	at, actions := dead.nextTick("a")
	require.NoError(t, first.Sweep(t.Context()))
	assert.Zero(t, first.clock.pending(), "nothing is due yet")

	first.clock.set(at)
	second.clock.set(at)
	s.beforeSwap = func() error { return first.Sweep(t.Context()) } // it overtakes the second
	require.NoError(t, second.Sweep(t.Context()))
	first.expect(actions)
	second.quiet("a")
}

func TestAStepThatLosesTheRaceIsMadeAgain(t *testing.T) {
	s := newStore()
	var observed tally
	opts := s.options()
	opts.Observe = observed.add
	winner, loser := newRig(t, s.options(), "a"), newRig(t, opts)
	s.beforeSwap = func() error { return winner.Step(t.Context(), "a", upcnx.Release{}) }
	reply, err := loser.Ask(t.Context(), "a", setupResponse)
	require.NoError(t, err)
	assert.EqualValues(t, 404, reply.(upcnx.Reply).Status, "and the first attempt's modification is not sent")
	assert.Equal(t, map[outcomeOf]int{{driver.OpConflict, nil}: 1, {driver.OpStep, nil}: 1}, observed.counts)
}

func TestAReplyMadeElsewhereGoesToTheHandlerThere(t *testing.T) {
	s := newStore()
	here, there := newRig(t, s.options(), "a"), newRig(t, s.options())
	request, err := here.begin("a", setupResponse)
	require.NoError(t, err)
	defer request.Close()
	there.step("a", outcome(here.action()))
	assert.Equal(t, request.Ref, there.action().(upcnx.Reply).Ref)
}

func TestADamagedValueCostsOneKey(t *testing.T) {
	s := newStore()
	r := newRig(t, s.options(), "sound")
	r.step("sound", setupResponse(2))
	s.values["damaged"], s.deadlines["damaged"] = []byte("rubbish"), epoch

	after := newRig(t, s.options())
	err := after.Resume(t.Context())
	require.ErrorIs(t, err, driver.ErrStore)
	require.NotErrorIs(t, err, session.ErrInvalid)
	assert.ErrorContains(t, err, "loading damaged")
	assert.Equal(t, "rubbish", string(s.values["damaged"]))

	require.NoError(t, after.Remove(t.Context(), "damaged"))
	at, actions := r.nextTick("sound")
	after.clock.set(at)
	after.expect(actions)
}
