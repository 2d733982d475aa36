package driver_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func TestAReplyComesInALaterStep(t *testing.T) {
	r := newRig(t, options{}, "a")
	request, err := r.begin("a", setupResponse)
	require.NoError(t, err)
	defer request.Close()
	modification := r.action()
	_, err = request.Wait(ended())
	require.ErrorIs(t, err, context.Canceled)

	r.step("a", outcome(modification))
	for _, ctx := range []context.Context{t.Context(), ended()} {
		reply, err := request.Wait(ctx)
		require.NoError(t, err)
		assert.Regexp(t, "^Reply ref=[0-9]+ 200 ACTIVATED$", reply.String())
		assert.Equal(t, request.Ref, reply.(upcnx.Reply).Ref)
	}
	r.quiet("a")
}

func TestAReplyKeepsItsPlaceAmongTheActions(t *testing.T) {
	r := newRig(t, options{}, "a")
	r.step("a", inactivity(2))
	request, err := r.begin("a", inactivity)
	require.NoError(t, err)
	defer request.Close()
	_, err = request.Wait(ended())
	require.ErrorIs(t, err, context.Canceled)
	r.action()
	reply, err := request.Wait(t.Context())
	require.NoError(t, err)
	assert.Equal(t, upcnx.Acknowledge{Ref: request.Ref}, reply)
}

func TestASignalIsAnsweredByItsResult(t *testing.T) {
	r := newRig(t, options{}, "a")
	request, err := r.begin("a", func(ref session.Ref) upcnx.Event { return upcnx.Signal{Ref: ref} })
	require.NoError(t, err)
	defer request.Close()
	r.step("a", upcnx.TransferAnswer{
		Token: r.action().(upcnx.Transfer).Token, Result: session.TransferResult{Status: 200, Cause: session.TransferInitiated},
	})
	reply, err := request.Wait(t.Context())
	require.NoError(t, err)
	assert.Equal(t, upcnx.SignalResult{Ref: request.Ref, Fate: upcnx.Delivered}, reply)
}

// With room for one request and one busy key, anything left behind would be refused.
func TestACallerThatHasLeftLeaksNothing(t *testing.T) {
	r := newRig(t, options{Queue: 1, Busy: 1}, "a", "b")
	ctx, cancel := context.WithCancel(t.Context())
	left := make(chan error)
	go func() {
		_, err := r.Ask(ctx, "a", setupResponse)
		left <- err
	}()
	modification := r.action()
	cancel()
	require.ErrorIs(t, testenv.Receive(t, left), context.Canceled)
	require.Eventually(t, func() bool { return r.Step(t.Context(), "b") == nil }, patience, time.Millisecond)

	r.step("a", outcome(modification))
	assert.IsType(t, upcnx.Reply{}, r.action(), "the handler gets the reply that nobody waits for")
	require.NoError(t, r.Close(t.Context()))
}

func TestAReplyThatIsQueuedWhenItsCallerLeavesGoesToTheHandler(t *testing.T) {
	r := newRig(t, options{}, "a")
	r.step("a", inactivity(2))
	request, err := r.begin("a", inactivity)
	require.NoError(t, err)
	request.Close()
	r.action()
	assert.Equal(t, upcnx.Acknowledge{Ref: request.Ref}, r.action())
}
