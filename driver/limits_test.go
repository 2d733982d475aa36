package driver_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/upcnx"
)

func TestTooManyActionsAreRefused(t *testing.T) {
	r := newRig(t, options{Queue: 2}, "a", "b")
	r.step("a", inactivity(2), inactivity(4), inactivity(6)) // the handler has one at most
	err := r.Step(t.Context(), "a", downlinkData(8))
	require.ErrorIs(t, err, driver.ErrOverloaded)
	assert.ErrorContains(t, err, "actions of the key wait for the handler")
	r.quiet("b")
	for range 3 {
		r.action()
	}
	r.quiet("a")
}

func TestTooManyStepsAreRefused(t *testing.T) {
	r := newRig(t, options{Queue: 1}, "a")
	release := r.hold("a")
	require.ErrorIs(t, r.Step(t.Context(), "a", inactivity(2)), driver.ErrOverloaded)
	release()
	r.quiet("a")
}

func TestTooManyRequestsLeaveRoomForTheirAnswer(t *testing.T) {
	r := newRig(t, options{Queue: 1}, "a")
	request, err := r.begin("a", setupResponse)
	require.NoError(t, err)
	defer request.Close()
	modification := r.action()
	_, err = r.Ask(t.Context(), "a", inactivity)
	require.ErrorIs(t, err, driver.ErrOverloaded)

	r.step("a", outcome(modification))
	_, err = request.Wait(t.Context())
	require.NoError(t, err)
}

func TestTooManyBusyKeysAreRefusedAndATickComesAgain(t *testing.T) {
	var log logbook
	r := newRig(t, options{Busy: 1, Logger: log.logger()}, "b")
	conn := idleConn(t)
	_, err := conn.Step(epoch, setupResponse(2))
	require.NoError(t, err)
	require.NoError(t, r.Add("a", conn))

	at, actions := r.nextTick("a")
	release := r.hold("b")
	require.ErrorIs(t, r.Step(t.Context(), "a", inactivity(2)), driver.ErrOverloaded)
	r.clock.set(at)
	assert.Contains(t, log.String(), `key=a error="driver: overloaded: 1 keys are busy"`)
	release()
	r.clock.set(at.Add(time.Second))
	r.expect(actions)
}

func TestCloseDrains(t *testing.T) {
	r := newRig(t, options{}, "busy", "at rest")
	request, err := r.begin("busy", setupResponse)
	require.NoError(t, err)
	defer request.Close()
	closed := make(chan error, 2)
	for range 2 {
		go func() { closed <- r.Close(t.Context()) }()
	}
	require.Eventually(t, func() bool { return errors.Is(r.Step(t.Context(), "at rest"), driver.ErrClosed) },
		patience, time.Millisecond)
	require.ErrorIs(t, r.Add("new", idleConn(t)), driver.ErrClosed)
	_, err = r.Ask(t.Context(), "busy", inactivity)
	require.ErrorIs(t, err, driver.ErrClosed)

	modification := r.action()
	assert.Empty(t, closed)
	r.step("busy", outcome(modification))
	reply, err := request.Wait(t.Context())
	require.NoError(t, err)
	assert.EqualValues(t, 200, reply.(upcnx.Reply).Status)
	require.NoError(t, errors.Join(testenv.Receive(t, closed), testenv.Receive(t, closed)))

	assert.Zero(t, r.clock.pending())
	require.ErrorIs(t, r.Step(t.Context(), "busy"), driver.ErrClosed)
	conn, err := r.State(t.Context(), "busy")
	require.NoError(t, err)
	assert.Equal(t, upcnx.Activated, conn.State())
}

func TestCloseGivesUp(t *testing.T) {
	r := newRig(t, options{}, "a")
	open, err := r.begin("a", setupResponse) // the handler stays with its action
	require.NoError(t, err)
	defer open.Close()
	answered, err := r.begin("a", inactivity)
	require.NoError(t, err)
	defer answered.Close()

	require.ErrorIs(t, r.Close(ended()), context.Canceled)
	_, err = open.Wait(t.Context())
	require.ErrorIs(t, err, driver.ErrClosed)
	_, err = answered.Wait(t.Context())
	require.NoError(t, err)
	assert.Zero(t, r.clock.pending())
	require.NoError(t, r.Close(t.Context()), "the handler's context has ended")
}

func TestCloseGoesOnTickingForAnOpenRequest(t *testing.T) {
	r := newRig(t, options{}, "busy", "at rest")
	request, err := r.begin("busy", setupResponse)
	require.NoError(t, err)
	defer request.Close()
	r.action()
	go func() { _ = r.Close(t.Context()) }()
	require.Eventually(t, func() bool { return errors.Is(r.Step(t.Context(), "at rest"), driver.ErrClosed) },
		patience, time.Millisecond)
	go func() {
		for {
			select {
			case <-r.actions:
			case <-t.Context().Done():
				return
			}
		}
	}()
	at, _ := r.nextTick("busy")
	r.clock.set(at)
	reply, err := request.Wait(t.Context())
	require.NoError(t, err)
	assert.EqualValues(t, 504, reply.(upcnx.Reply).Status)
}
