package driver_test

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// A host has a lock of its own for each session, and its handler takes that too. Ask under the lock would wait for
// a reply that is queued behind the handler. So the host begins under the lock, and waits without it.
func ExampleDriver_Begin() {
	type smContext struct { // the host's own, and here the driver's key
		sync.Mutex
		lastRequest string
	}
	ctx, sm := context.Background(), new(smContext)

	var d *driver.SMF[*smContext, upcnx.Conn]
	d = driver.New(func(ctx context.Context, sm *smContext, a upcnx.Action) {
		sm.Lock()
		defer sm.Unlock()
		if a, ok := a.(upcnx.UpdateDownlink); ok {
			fmt.Println("to the UPF:", a.Treatment, "after a", sm.lastRequest)
			must(d.Step(ctx, sm, upcnx.DownlinkUpdated{Token: a.Token, Outcome: upcnx.Accepted}))
		}
	})
	conn, err := newConn()
	must(err)
	must(d.Add(sm, conn))

	sm.Lock()
	sm.lastRequest = "setup response"
	request, err := d.Begin(ctx, sm, func(_ *upcnx.Conn, ref session.Ref) ([]upcnx.Event, error) {
		return []upcnx.Event{upcnx.SetupResponse{Request: upcnx.Request{Ref: ref}, Tunnel: gnb}}, nil
	})
	sm.Unlock() // before the wait, so that the handler can run
	must(err)
	defer request.Close()

	reply, err := request.Wait(ctx)
	must(err)
	fmt.Println("to the AMF:", reply.(upcnx.Reply).State)
	must(d.Close(ctx))
	// Output:
	// to the UPF: forward after a setup response
	// to the AMF: ACTIVATED
}

// The report is acknowledged in its own step, and even that reply waits behind the handler.
func TestAskUnderTheHandlersLockEndsOnlyWithItsContext(t *testing.T) {
	var lock sync.Mutex
	var handled []upcnx.Action
	d := driver.New(func(_ context.Context, _ string, a upcnx.Action) {
		lock.Lock()
		defer lock.Unlock()
		handled = append(handled, a)
	})
	require.NoError(t, d.Add("a", idleConn(t)))
	ctx, giveUp := context.WithCancel(t.Context())
	defer giveUp()

	lock.Lock()
	require.NoError(t, d.Step(ctx, "a", inactivity(2)))
	go func() { // gives up once the Ask has made its step, which sets a deadline
		defer giveUp()
		for waits := false; !waits && ctx.Err() == nil; runtime.Gosched() {
			conn, _ := d.State(ctx, "a")
			_, waits = conn.Deadline()
		}
	}()
	_, err := d.Ask(ctx, "a", downlinkData)
	lock.Unlock()

	require.ErrorIs(t, err, context.Canceled)
	require.NoError(t, d.Close(t.Context()))
	require.IsType(t, upcnx.Acknowledge{}, handled[1], "the reply has gone to the handler")
}
