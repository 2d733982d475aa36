package driver_test

import (
	"context"
	"log/slog"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/upcnx"
)

func TestWaitIdleWaitsForActionsAlone(t *testing.T) {
	r := newRig(t, options{}, "a")
	require.NoError(t, r.WaitIdle(ended()))

	request, err := r.begin("a", setupResponse)
	require.NoError(t, err)
	defer request.Close()
	require.ErrorIs(t, r.WaitIdle(ended()), context.Canceled, "the handler has the UpdateDownlink")

	update := r.action()
	require.NoError(t, r.WaitIdle(t.Context()), "although a request is open, and a deadline is set")

	r.step("a", outcome(update))
	require.NoError(t, r.WaitIdle(t.Context()))
	_, err = request.Wait(ended())
	require.NoError(t, err, "the reply is there")
}

// The count has no lock, so the race detector also checks that WaitIdle orders the handlers before its return.
func TestWaitIdleFollowsStepsFromKeyToKey(t *testing.T) {
	const keys = 100
	handled := 0
	var d *driver.SMF[int, upcnx.Conn]
	d = driver.New(func(ctx context.Context, key int, _ upcnx.Action) {
		if handled++; key+1 < keys {
			assert.NoError(t, d.Step(ctx, key+1, inactivity(2)))
		}
	})
	for key := range keys {
		require.NoError(t, d.Add(key, idleConn(t)))
	}
	for round := 1; round <= 50; round++ {
		require.NoError(t, d.Step(t.Context(), 0, inactivity(2)))
		var others sync.WaitGroup
		for range 3 {
			spawn(&others, func() { assert.NoError(t, d.WaitIdle(t.Context())) })
		}
		require.NoError(t, d.WaitIdle(t.Context()))
		require.Equal(t, round*keys, handled)
		others.Wait()
	}
	require.NoError(t, d.Close(t.Context()))
}

func TestWaitIdleAfterAPanic(t *testing.T) {
	handled := 0
	d, err := driver.NewSMF(func(context.Context, string, upcnx.Conn, upcnx.Action) {
		handled++
		panic("in the handler")
	}, options{Logger: slog.New(slog.DiscardHandler)})
	require.NoError(t, err)
	require.NoError(t, d.Add("a", idleConn(t)))
	require.NoError(t, d.Step(t.Context(), "a", inactivity(2), inactivity(4)))
	require.NoError(t, d.WaitIdle(t.Context()))
	require.Equal(t, 2, handled)
	require.NoError(t, d.Close(t.Context()))
}

func TestWaitIdleAfterCloseHasDroppedActions(t *testing.T) {
	r := newRig(t, options{}, "a")
	r.step("a", inactivity(2), inactivity(4))
	require.ErrorIs(t, r.Close(ended()), context.Canceled)
	require.NoError(t, r.WaitIdle(t.Context()))
}
