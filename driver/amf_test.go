package driver_test

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

const cell = session.Access3GPP

type amfOptions = driver.Options[string, paging.UE]

// amfRig is a driver of UEs on a clock that stands still. Its handler keeps each action for the test.
type amfRig struct {
	*driver.AMF[string, paging.UE]
	t       *testing.T
	actions chan paging.Action
	clock   *clock
}

// newAMFRig has the UE "a", which is connected on link 1 with session 5 active. With no room the handler waits for the test.
func newAMFRig(t *testing.T, opts amfOptions, room int) *amfRig {
	r := &amfRig{t: t, actions: make(chan paging.Action, room), clock: &clock{now: epoch}}
	opts.Clock, opts.Logger = r.clock, slog.New(slog.DiscardHandler)
	var err error
	r.AMF, err = driver.NewAMF(func(ctx context.Context, _ string, _ paging.UE, a paging.Action) {
		select {
		case r.actions <- a:
		case <-ctx.Done():
		}
	}, opts)
	require.NoError(t, err)
	t.Cleanup(func() { _ = r.Close(ended()) })
	require.NoError(t, r.Add("a", activeUE(t)))
	return r
}

func activeUE(t *testing.T) paging.UE {
	ue, err := paging.New(nil)
	require.NoError(t, err)
	for _, ev := range []paging.Event{
		paging.Registration{Access: cell, Link: 1}, paging.SessionAdded{Session: paging.Session{ID: 5, Access: cell}, Active: true},
	} {
		_, err := ue.Step(epoch, ev)
		require.NoError(t, err)
	}
	return ue
}

// begin starts a request, which must not have its answer yet.
func (r *amfRig) begin(event func(session.Ref) paging.Event) *driver.Request[paging.Action] {
	request, err := r.Begin(r.t.Context(), "a", func(_ *paging.UE, ref session.Ref) ([]paging.Event, error) {
		return []paging.Event{event(ref)}, nil
	})
	require.NoError(r.t, err)
	r.t.Cleanup(request.Close)
	require.NoError(r.t, r.WaitIdle(r.t.Context()))
	_, err = request.Wait(ended())
	require.ErrorIs(r.t, err, context.Canceled)
	return request
}

func (r *amfRig) step(events ...paging.Event) {
	require.NoError(r.t, r.Step(r.t.Context(), "a", events...))
}

// handled returns what the handler has had since the last call.
func (r *amfRig) handled() (actions []paging.Action) {
	require.NoError(r.t, r.WaitIdle(r.t.Context()))
	for len(r.actions) > 0 {
		actions = append(actions, <-r.actions)
	}
	return actions
}

// answers requires that a request ends with an action, and that the handler has had it by then.
func (r *amfRig) answers(request *driver.Request[paging.Action], want paging.Action) {
	reply, err := request.Wait(r.t.Context())
	require.NoError(r.t, err)
	assert.Equal(r.t, want, reply)
	assert.Contains(r.t, r.handled(), want)
}

func TestARequestStaysOpenWhileTheUEIsPaged(t *testing.T) {
	r := newAMFRig(t, amfOptions{}, 16)
	r.step(paging.ANRelease{Link: 1})
	request := r.begin(func(ref session.Ref) paging.Event { return paging.EnableReachability{Ref: ref} })
	r.step(paging.ServiceRequest{Access: cell, Link: 2, Type: paging.ServiceMobileTerminated})
	reply, err := request.Wait(t.Context())
	require.NoError(t, err)
	assert.Equal(t, paging.Reached{Ref: request.Ref, Link: 2, Access: cell}, reply)
}

func TestWaitingForAForwardsTurn(t *testing.T) {
	forward := func(ref session.Ref) paging.Event { return paging.Forward{Ref: ref, Session: 5} }
	r := newAMFRig(t, amfOptions{}, 16)
	r.step(forward(2))
	first, second := r.begin(forward), r.begin(forward)
	r.step(paging.UpdateAnswer{Token: 1, Status: 200})
	r.answers(first, paging.Update{Ref: first.Ref, Token: 2, Session: 5, Kind: paging.KindForward})
	r.step(paging.SessionRemoved{Session: 5})
	r.answers(second, paging.Free{Ref: second.Ref, Fate: paging.Discarded})
}

func TestWaitingForTheAccept(t *testing.T) {
	asks := func(ref session.Ref) paging.Event {
		return paging.Registration{Access: cell, Link: 2, Ref: ref, Lists: paging.Lists{Uplink: paging.ListOf(5)}}
	}
	r := newAMFRig(t, amfOptions{}, 16)
	replaced, request := r.begin(asks), r.begin(asks)
	r.answers(replaced, paging.Free{Ref: replaced.Ref, Fate: paging.Discarded})
	r.step(paging.UpdateAnswer{Token: 1, Status: 200, Ref: 2, N2: session.N2SetupRequest})
	r.answers(request, paging.ServiceAccept{Access: cell, Link: 2, Ref: request.Ref, Registration: true, Reactivation: paging.ListOf()})
}

// TS 23.502 4.2.6 step 5.
func TestWaitingForTheDeactivations(t *testing.T) {
	r := newAMFRig(t, amfOptions{}, 16)
	request := r.begin(func(ref session.Ref) paging.Event { return paging.ANReleaseRequest{Link: 1, Ref: ref} })
	r.step(paging.UpdateAnswer{Token: 1, Status: 200})
	r.answers(request, paging.Deactivated{Link: 1, Ref: request.Ref})
}

func TestRemoveFreesThePayloads(t *testing.T) {
	stored := amfOptions{Store: newStore(), Encode: (*paging.UE).MarshalBinary,
		Decode: func(_ string, value []byte) (paging.UE, error) { return paging.Restore(nil, value) }}
	for _, opts := range []amfOptions{{}, stored} {
		r := newAMFRig(t, opts, 16)
		r.step(paging.ANRelease{Link: 1}, paging.Transfer{Ref: 2, Session: 5, N1: true}, paging.Relay{Ref: 4, Session: 5, Kind: paging.KindRelease})
		request := r.begin(func(ref session.Ref) paging.Event { return paging.Reach{Ref: ref} })
		relay := r.begin(func(ref session.Ref) paging.Event {
			return paging.Relay{Ref: ref, Session: 5, Kind: paging.KindRelease}
		})
		r.handled()

		require.NoError(t, r.Remove(t.Context(), "a"))
		_, err := request.Wait(t.Context())
		require.ErrorIs(t, err, driver.ErrNotFound)
		// An error would tell this caller that its payload was never taken, and it would free that a second time.
		end, err := relay.Wait(t.Context())
		require.NoError(t, err)
		assert.Equal(t, paging.Free{Ref: relay.Ref, Fate: paging.Discarded}, end)
		assert.Subset(t, r.handled(), []paging.Action{paging.Free{Ref: 2, Fate: paging.Failed}, paging.Free{Ref: 4, Fate: paging.Discarded}, end})
		_, err = r.State(t.Context(), "a")
		require.ErrorIs(t, err, driver.ErrNotFound)
	}
}

func TestASlowHandlerShedsNewRequestsAndNoEventOfTheAN(t *testing.T) {
	r := newAMFRig(t, amfOptions{Queue: 2}, 0)
	oldLinks := func(ref session.Ref) paging.Event { return paging.ReleaseResponse{Link: 9, Session: 5, Ref: ref} } // one action each
	byUpdate := func(ev paging.Event) error {
		return r.Update(t.Context(), "a", func(*paging.UE) ([]paging.Event, error) { return []paging.Event{ev}, nil })
	}
	for i := range 250 {
		r.step(oldLinks(session.Ref(2 * i)))
		require.NoError(t, byUpdate(paging.UpdateAnswer{Token: 9, Status: 200, N1: true, Ref: 2}))
	}
	transfer := paging.Transfer{Ref: 2, Session: 5, N1: true}
	require.ErrorIs(t, r.Step(t.Context(), "a", transfer), driver.ErrOverloaded)
	require.ErrorIs(t, byUpdate(transfer), driver.ErrOverloaded)

	// Even the reserve has its end, at 256 times Queue. The handler may have taken one action.
	taken := 500
	for ; r.Step(t.Context(), "a", oldLinks(2)) == nil; taken++ {
		require.LessOrEqual(t, taken, 512)
	}
	require.GreaterOrEqual(t, taken, 512)
	for range taken {
		testenv.Receive(t, r.actions)
	}
	require.NoError(t, r.WaitIdle(t.Context()))
	r.step(transfer)
}

// Vital events can keep the driver beyond Busy for as long as they come, and the waits that they begin must end all the same.
func TestAUEIsTickedWhileTheDriverIsBusy(t *testing.T) {
	r := newAMFRig(t, amfOptions{Busy: 1}, 16)
	require.NoError(t, r.Add("b", activeUE(t)))
	release := paging.ANReleaseRequest{Link: 1, Ref: 2}
	require.NoError(t, r.Step(t.Context(), "b", release))
	r.step(paging.Forward{Ref: 4, Session: 5}, paging.UpdateAnswer{Token: 1, Status: 200}, paging.ANRelease{Link: 1},
		paging.UpdateAnswer{Token: 2, Status: 503, RetryAfter: time.Hour})
	r.begin(func(ref session.Ref) paging.Event { return paging.Forward{Ref: ref, Session: 5} }) // which keeps "a" busy

	r.clock.set(epoch.Add(10 * time.Second))
	assert.Contains(t, r.handled(), paging.Deactivated(release))
}

func TestKeysBeyondBusyWaitForAGoroutine(t *testing.T) {
	const keys, busy = 2000, 8
	var inHandler, most, deactivated atomic.Int32
	gate := make(chan struct{})
	d, err := driver.NewAMF(func(_ context.Context, _ int, _ paging.UE, a paging.Action) {
		n := inHandler.Add(1)
		defer inHandler.Add(-1)
		for old := most.Load(); n > old && !most.CompareAndSwap(old, n); {
			old = most.Load()
		}
		<-gate
		if update, _ := a.(paging.Update); update.Kind == paging.KindDeactivate {
			deactivated.Add(1)
		}
	}, driver.Options[int, paging.UE]{Busy: busy, Clock: &clock{now: epoch}})
	require.NoError(t, err)
	ue := activeUE(t)
	for key := range keys + 1 {
		require.NoError(t, d.Add(key, ue))
	}
	for key := range keys / 2 {
		require.NoError(t, d.Step(t.Context(), key, paging.ANRelease{Link: 1}))
	}
	require.ErrorIs(t, d.Step(t.Context(), keys, paging.Transfer{Ref: 2, Session: 5, N1: true}), driver.ErrOverloaded)
	require.Eventually(t, func() bool { return inHandler.Load() == busy }, patience, time.Millisecond)

	// The other half comes while the first drains.
	var wg sync.WaitGroup
	for key := keys / 2; key < keys; key++ {
		spawn(&wg, func() { assert.NoError(t, d.Step(t.Context(), key, paging.ANRelease{Link: 1})) })
	}
	close(gate)
	wg.Wait()
	require.NoError(t, d.Close(t.Context()))
	assert.EqualValues(t, keys, deactivated.Load())
	assert.EqualValues(t, busy, most.Load())
}
