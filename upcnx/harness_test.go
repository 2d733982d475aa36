package upcnx_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// The default timers.
const (
	answerWait = 10 * time.Second
	pagingWait = time.Minute
	guardTime  = 2 * time.Second
	blockTime  = 15 * time.Second
	backoff    = 30 * time.Second
	retries    = 5
)

var (
	start = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

	gnb    = session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 1}
	target = session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.2"), IPv6: netip.MustParseAddr("2001:db8::2"), TEID: 2}

	oldAMF, newAMF = session.NFID{1}, session.NFID{2}

	// The flows of the session under test. voice has the priority of the default flow.
	normal = session.Flow{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}
	bulk   = session.Flow{QFI: 2, FiveQI: 8, ARP: session.ARP{Priority: 10, Preemptable: true}}
	urgent = session.Flow{QFI: 3, FiveQI: 5, ARP: session.ARP{Priority: 2, MayPreempt: true}}
	video  = session.Flow{QFI: 5, FiveQI: 7, ARP: session.ARP{Priority: 6}} // not one of them at first
	voice  = session.Flow{QFI: 4, FiveQI: 1, ARP: session.ARP{Priority: 8}, GBR: session.GBR{
		Maximum: session.Rates{Downlink: 128e3, Uplink: 128e3}, Guaranteed: session.Rates{Downlink: 64e3, Uplink: 64e3},
	}}
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newContext(changes ...func(*upcnx.Context)) upcnx.Context {
	ctx := upcnx.Context{
		Session: session.Session{
			ID: 5, Access: session.Access3GPP, Type: session.IPv4,
			SNSSAI: must(session.ParseSNSSAI("1-00000a")), DNN: must(session.ParseDNN("internet")),
			Flows: []session.Flow{normal, bulk, urgent, voice},
		},
		Uplink: session.Tunnel{IPv4: netip.MustParseAddr("198.51.100.1"), TEID: 9},
		Area:   session.Area{must(session.ParseTAI("001-01-00002a"))},
	}
	for _, change := range changes {
		change(&ctx)
	}
	return ctx
}

func alwaysOn(c *upcnx.Context)    { c.AlwaysOn = true }
func ladn(c *upcnx.Context)        { c.LADN = true }
func multiAccess(c *upcnx.Context) { c.MultiAccess = true }
func non3GPP(c *upcnx.Context)     { c.Access = session.AccessNon3GPP }
func prioritized(c *upcnx.Context) { c.Prioritized = true }

func protected(c *upcnx.Context) {
	c.Security = session.Security{Integrity: session.ProtectionRequired, Confidentiality: session.ProtectionRequired}
}

// rig is a connection with a clock. Its methods step the connection and require exactly the given
// actions. Tokens and contexts are left out of that comparison: the rig keeps the last of each.
type rig struct {
	*testing.T
	upcnx.Conn
	cfg *upcnx.Config
	now time.Time

	n4, n11, n4Forwarding session.Token
	sent                  *upcnx.Context
}

// idle returns a new connection.
func idle(t *testing.T, cfg *upcnx.Config, changes ...func(*upcnx.Context)) *rig {
	t.Helper()
	conn, err := upcnx.New(cfg, newContext(changes...), upcnx.Serving{AMF: oldAMF})
	require.NoError(t, err)
	return &rig{T: t, Conn: conn, cfg: cfg, now: start}
}

// active returns a connection that forwards to gnb.
func active(t *testing.T, cfg *upcnx.Config, changes ...func(*upcnx.Context)) *rig {
	t.Helper()
	r := idle(t, cfg, changes...)
	r.play(upcnx.Establish{}, upcnx.SetupResponse{Tunnel: gnb})
	r.play(r.outcome(upcnx.Accepted))
	r.rests(upcnx.Activated)
	return r
}

// asking returns a connection whose setup request for the default flow has no answer yet.
func asking(t *testing.T, cfg *upcnx.Config, changes ...func(*upcnx.Context)) *rig {
	t.Helper()
	r := idle(t, cfg, changes...)
	r.on(data(normal), ack, setup(normal))
	return r
}

// paged returns a connection whose UE is being paged for the default flow.
func paged(t *testing.T, cfg *upcnx.Config, changes ...func(*upcnx.Context)) *rig {
	t.Helper()
	r := asking(t, cfg, changes...)
	r.on(r.answer(202, session.AttemptingToReachUE))
	return r
}

// play steps through events, and returns what the last one did. A twin that is restored from a
// snapshot before each step must do the same.
func (r *rig) play(events ...upcnx.Event) (actions []upcnx.Action) {
	r.Helper()
	for _, ev := range events {
		twin, err := upcnx.Restore(r.cfg, r.snapshot())
		require.NoError(r, err)
		actions, err = r.Step(r.now, ev)
		require.NoError(r, err)
		require.Equal(r, actions, must(twin.Step(r.now, ev)), "a restored connection differs on %v", ev)
		for i, a := range actions {
			actions[i] = r.keep(a)
		}
	}
	return actions
}

func (r *rig) keep(action upcnx.Action) upcnx.Action {
	switch a := action.(type) {
	case upcnx.UpdateDownlink:
		r.n4, a.Token = a.Token, 0
		return a
	case upcnx.UpdateForwarding:
		r.n4Forwarding, a.Token = a.Token, 0
		return a
	case upcnx.Transfer:
		r.n11, r.sent, a.Token, a.Context = a.Token, a.Context, 0, nil
		return a
	case upcnx.Reply:
		r.sent, a.Context = a.Context, nil
		return a
	}
	return action
}

func (r *rig) on(ev upcnx.Event, want ...upcnx.Action) {
	r.Helper()
	require.Equal(r, want, r.play(ev), "on %v", ev)
}

// ignores requires that an event does nothing and changes nothing.
func (r *rig) ignores(ev upcnx.Event) {
	r.Helper()
	before := r.snapshot()
	r.on(ev)
	require.Equal(r, before, r.snapshot(), "on %v", ev)
}

// accepted has the UPF accept the last modification.
func (r *rig) accepted(want ...upcnx.Action) {
	r.Helper()
	r.on(r.outcome(upcnx.Accepted), want...)
}

// after lets d pass. Nothing may happen before its end.
func (r *rig) after(d time.Duration, want ...upcnx.Action) {
	r.Helper()
	end := r.now.Add(d)
	r.now = end.Add(-1)
	r.on(upcnx.Tick{})
	r.now = end
	if len(want) > 0 {
		at, _ := r.Conn.Deadline()
		require.WithinDuration(r, end, at, 0, "the deadline")
	}
	r.on(upcnx.Tick{}, want...)
}

func (r *rig) is(want upcnx.State) {
	r.Helper()
	require.Equal(r, want.String(), r.State().String())
}

// rests requires a state in which nothing is being waited for.
func (r *rig) rests(want upcnx.State) {
	r.Helper()
	r.is(want)
	at, waits := r.Conn.Deadline()
	require.False(r, waits, "a deadline in %v", at.Sub(r.now))
}

// comesUp finishes an activation from the AN's answer on.
func (r *rig) comesUp() {
	r.Helper()
	r.on(upcnx.SetupResponse{Request: ref(90), Tunnel: gnb}, forward(gnb))
	r.is(upcnx.Activating)
	r.accepted(reply(90, session.Activated))
	r.rests(upcnx.Activated)
}

// goesIdle plays an AN release for user inactivity.
func (r *rig) goesIdle() {
	r.Helper()
	r.on(anRelease(91), notify)
	r.accepted(reply(91, session.Deactivated))
	r.rests(upcnx.Idle)
}

// rearms requires that a muted connection is Idle again after d, and not before.
func (r *rig) rearms(d time.Duration) {
	r.Helper()
	r.accepted()
	r.is(upcnx.Deactivated)
	r.after(d, notify)
	r.accepted()
	r.rests(upcnx.Idle)
}

func (r *rig) snapshot() []byte { return must(r.MarshalBinary()) }
