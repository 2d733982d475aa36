package driver_test

import (
	"context"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// patience is how long a test waits for what must happen.
const patience = 10 * time.Second

var (
	epoch = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	gnb   = session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.10"), TEID: 2}
	paged = session.TransferResult{Status: 202, Cause: session.AttemptingToReachUE}
)

func newConn() (upcnx.Conn, error) {
	slice, _ := session.ParseSNSSAI("1")
	dnn, _ := session.ParseDNN("internet")
	return upcnx.New(nil, upcnx.Context{
		Session: session.Session{
			ID: 5, Access: session.Access3GPP, SNSSAI: slice, DNN: dnn, Type: session.IPv4,
			Flows: []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}},
		},
		Uplink: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 1},
	}, upcnx.Serving{})
}

func idleConn(t testing.TB) upcnx.Conn {
	conn, err := newConn()
	if err != nil {
		t.Fatal(err)
	}
	return conn
}

func activeConn(t testing.TB) upcnx.Conn {
	conn := idleConn(t)
	actions, err := conn.Step(epoch, setupResponse(2))
	require.NoError(t, err)
	_, err = conn.Step(epoch, outcome(actions[0]))
	require.NoError(t, err)
	return conn
}

func deactivate(ref session.Ref) upcnx.Event {
	return upcnx.Deactivate{Request: upcnx.Request{Ref: ref}, Cause: session.NGAPUserInactivity}
}

func downlinkData(ref session.Ref) upcnx.Event {
	return upcnx.DownlinkData{Report: upcnx.Report{Ref: ref}, QFI: 1}
}

func setupResponse(ref session.Ref) upcnx.Event {
	return upcnx.SetupResponse{Request: upcnx.Request{Ref: ref}, Tunnel: gnb}
}

// inactivity is acknowledged in the same step. To an idle connection it does nothing else.
func inactivity(ref session.Ref) upcnx.Event { return upcnx.Inactivity{Report: upcnx.Report{Ref: ref}} }

// outcome is a willing peer's answer to an action, or nil.
func outcome(a upcnx.Action) upcnx.Event {
	switch a := a.(type) {
	case upcnx.UpdateDownlink:
		return upcnx.DownlinkUpdated{Token: a.Token, Outcome: upcnx.Accepted}
	case upcnx.Transfer:
		return upcnx.TransferAnswer{Token: a.Token, Result: paged}
	}
	return nil
}

func spawn(wg *sync.WaitGroup, f func()) {
	wg.Add(1)
	go func() {
		defer wg.Done()
		f()
	}()
}

func ended() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

type options = driver.Options[string, upcnx.Conn]

// rig is a driver on a clock of the test's. Its handler waits until the test has taken the action.
type rig struct {
	*driver.SMF[string, upcnx.Conn]
	t       *testing.T
	clock   *clock
	actions chan upcnx.Action
}

// newRig adds an idle connection for each key.
func newRig(t *testing.T, opts options, keys ...string) *rig {
	r := &rig{t: t, clock: &clock{now: epoch}, actions: make(chan upcnx.Action)}
	opts.Clock = r.clock
	if opts.Logger == nil {
		opts.Logger = slog.New(slog.DiscardHandler)
	}
	var err error
	r.SMF, err = driver.NewSMF(func(ctx context.Context, _ string, _ upcnx.Conn, a upcnx.Action) {
		select {
		case r.actions <- a:
		case <-ctx.Done():
		}
	}, opts)
	require.NoError(t, err)
	t.Cleanup(func() { _ = r.Close(ended()) })
	for _, key := range keys {
		require.NoError(t, r.Add(key, idleConn(t)))
	}
	return r
}

func (r *rig) step(key string, events ...upcnx.Event) {
	r.t.Helper()
	require.NoError(r.t, r.Step(r.t.Context(), key, events...))
}

func (r *rig) begin(key string, event func(session.Ref) upcnx.Event) (*driver.Request[upcnx.Action], error) {
	return r.Begin(r.t.Context(), key, func(_ *upcnx.Conn, ref session.Ref) ([]upcnx.Event, error) {
		return []upcnx.Event{event(ref)}, nil
	})
}

func (r *rig) action() upcnx.Action { return testenv.Receive(r.t, r.actions) }

// quiet checks that the key has no action queued: a reply would wait behind it.
func (r *rig) quiet(key string) {
	r.t.Helper()
	ctx, cancel := context.WithTimeout(r.t.Context(), patience)
	defer cancel()
	_, err := r.Ask(ctx, key, inactivity)
	require.NoError(r.t, err)
}

// nextTick returns a key's deadline, and what a copy of its machine does then.
func (r *rig) nextTick(key string) (time.Time, []upcnx.Action) {
	r.t.Helper()
	conn, err := r.State(r.t.Context(), key)
	require.NoError(r.t, err)
	at, _ := conn.Deadline()
	actions, err := conn.Step(at, upcnx.Tick{})
	require.NoError(r.t, err)
	require.NotEmpty(r.t, actions)
	return at, actions
}

func (r *rig) expect(actions []upcnx.Action) {
	r.t.Helper()
	for _, a := range actions {
		require.Equal(r.t, fmt.Sprint(a), fmt.Sprint(r.action()))
	}
}

// clock stands still until it is set.
type clock struct {
	mu     sync.Mutex
	now    time.Time
	timers []*timer
}

type timer struct {
	at time.Time
	f  func()
}

func (c *clock) Now() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.now
}

func (c *clock) AfterFunc(d time.Duration, f func()) func() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	t := &timer{c.now.Add(d), f}
	c.timers = append(c.timers, t)
	return func() bool { return c.take(func(other *timer) bool { return other == t }) != nil }
}

func (c *clock) take(match func(*timer) bool) (t *timer) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := slices.IndexFunc(c.timers, match); i >= 0 {
		t = c.timers[i]
		c.timers = slices.Delete(c.timers, i, i+1)
	}
	return t
}

// set returns when the timers that are due by then have run.
func (c *clock) set(now time.Time) {
	c.mu.Lock()
	c.now = now
	c.mu.Unlock()
	due := func(t *timer) bool { return !t.at.After(now) }
	for t := c.take(due); t != nil; t = c.take(due) {
		t.f()
	}
}

func (c *clock) pending() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.timers)
}

// logbook is a log that tests can read.
type logbook struct{ testenv.Log }

func (l *logbook) logger() *slog.Logger {
	return slog.New(slog.NewTextHandler(l, &slog.HandlerOptions{Level: slog.LevelDebug}))
}
