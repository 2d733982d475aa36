package upcnx_test

import (
	"errors"
	"flag"
	"os"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// TestMain seeds the properties. The command line can still choose other values.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"seed": "23502", "checks": "2000", "nofailfile": "true"} {
		if err := flag.Set("rapid."+name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// world is a connection and what its peers have seen of it.
type world struct {
	cfg  *upcnx.Config
	conn upcnx.Conn
	now  time.Time

	refs         session.Ref
	owed         map[session.Ref]string // the type of the action that must answer
	inFlight     upcnx.UpdateDownlink
	applied      upcnx.UpdateDownlink // the last one that the UPF accepted
	reported     bool                 // the UPF has told of data, and will not again until its buffer is emptied
	deleted      bool
	deletion     session.Token
	lastTransfer session.Token

	forwarding upcnx.UpdateForwarding // in flight
	// tunnels are the numbers of the forwarding tunnels that the UPF has been asked to make, and not since to remove.
	tunnels [upcnx.MaxForwardingTunnels]bool
}

func TestAnyEventsUnderAnyConfig(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := &world{cfg: anyConfig(t), now: start, owed: map[session.Ref]string{}}
		w.conn = must(upcnx.New(w.cfg, anyContext(t, heads(t, 2)), upcnx.Serving{AMF: oldAMF}))
		w.applied.Treatment = w.cfg.N3Profile
		for range rapid.IntRange(1, 100).Draw(t, "steps") {
			if heads(t, 3) && w.expire(t) {
				continue
			}
			w.now = w.now.Add(mostly(t, time.Minute, 0, time.Second))
			w.step(t, w.anyEvent(t))
		}
		w.fallQuiet(t, coin(t))
	})
}

// fallQuiet lets the deadlines run out while the AMF stays silent, and the UPF too unless it answers.
func (w *world) fallQuiet(t *rapid.T, upfAnswers bool) {
	upfAnswers = upfAnswers && !w.cfg.UPFKeepsBuffer // behind such a UPF the SMF never stops paging
	for n := 0; ; n++ {
		require.Less(t, n, 1000, "the connection does not fall quiet")
		if upfAnswers && w.inFlight.Token != 0 {
			w.step(t, upcnx.DownlinkUpdated{Token: w.inFlight.Token, Outcome: upcnx.Accepted})
		} else if upfAnswers && w.forwarding.Token != 0 {
			w.step(t, upcnx.ForwardingUpdated{Token: w.forwarding.Token, Outcome: upcnx.Accepted, Ends: w.forwarding.To.Downlinks()})
		} else if !w.expire(t) {
			break
		}
	}
	require.Empty(t, w.owed, "references without an answer")
	require.True(t, !w.deleted || w.conn.Released(), "a release does not end")
	if !w.conn.Released() {
		require.Equal(t, w.conn.Tunnel(), w.applied.Tunnel, "SMF and UPF agree on the tunnel")
		require.Equal(t, w.conn.Split(), w.applied.Split)
		require.True(t, !upfAnswers || !slices.Contains(w.tunnels[:], true), "a forwarding tunnel is left")
		require.Equal(t, w.conn.State() == upcnx.Idle, w.applied.Treatment == upcnx.BufferNotify)
		require.False(t, w.reported && w.conn.State() == upcnx.Idle, "data is stranded at the UPF")
	}
}

// expire ticks at the deadline, if there is one, which must then be over.
func (w *world) expire(t *rapid.T) bool {
	at, waits := w.conn.Deadline()
	if !waits {
		return false
	}
	if at.After(w.now) {
		w.now = at
	}
	w.step(t, upcnx.Tick{})
	next, waits := w.conn.Deadline()
	require.True(t, !waits || next.After(w.now), "a tick left the deadline where it was")
	return true
}

func (w *world) step(t *rapid.T, ev upcnx.Event) {
	from, before := w.conn.State(), must(w.conn.MarshalBinary())
	twin := must(upcnx.Restore(w.cfg, before))
	actions, err := w.conn.Step(w.now, ev)
	t.Log(w.now.Sub(start), ev, "=>", actions, err)

	after := must(w.conn.MarshalBinary())
	twinActions, _ := twin.Step(w.now, ev)
	require.Equal(t, actions, twinActions, "a restored connection acts alike")
	require.Equal(t, after, must(twin.MarshalBinary()))
	if err != nil {
		require.True(t, errors.Is(err, session.ErrInvalid) || errors.Is(err, upcnx.ErrReleased), err)
		require.Equal(t, before, after, "an error changes nothing")
		require.Empty(t, actions)
		return
	}

	w.sent(ev)
	for i, a := range actions {
		w.received(t, a, i == len(actions)-1)
	}
	to := w.conn.State()
	_, legal := upcnx.Transition(from, to)
	_, waits := w.conn.Deadline()
	require.True(t, legal || from == to, "%v to %v", from, to)
	require.True(t, waits || to != upcnx.Activating && len(w.owed) == 0, "a wait without a deadline")
	require.True(t, to != upcnx.Activated || w.applied.Treatment == upcnx.Forward, "activated without the UPF's word")
}

func (w *world) sent(ev upcnx.Event) {
	fields := reflect.ValueOf(ev)
	switch ev := ev.(type) {
	case upcnx.Signal:
		w.owed[ev.Ref] = "SignalResult"
	case upcnx.ModifySession, upcnx.ReleaseSession, upcnx.MoveSession:
		w.owed[messageOf(w.refs)] = "ProcedureResult"
		if !fields.FieldByName("Request").IsZero() {
			w.owed[w.refs] = "Reply"
		}
	case upcnx.DownlinkData, upcnx.Inactivity, upcnx.ErrorIndication:
		if !fields.FieldByName("Continued").Bool() {
			w.owed[w.refs] = "Acknowledge"
		}
		if _, isData := ev.(upcnx.DownlinkData); isData && w.applied.Treatment == upcnx.BufferNotify {
			w.reported = true
		}
	case upcnx.DownlinkUpdated:
		if ev.Token == w.inFlight.Token {
			if ev.Outcome == upcnx.Accepted {
				w.applied = w.inFlight
				w.reported = w.reported && !w.applied.Discard && w.applied.Treatment <= upcnx.Buffer
			}
			w.inFlight = upcnx.UpdateDownlink{}
		}
	case upcnx.ForwardingUpdated:
		if ev.Token == w.forwarding.Token {
			w.forwarding = upcnx.UpdateForwarding{}
		}
	default:
		if fields.FieldByName("Request").IsValid() {
			w.owed[w.refs] = "Reply"
		}
	}
}

func (w *world) received(t *rapid.T, action upcnx.Action, last bool) {
	answers := func(ref session.Ref) {
		require.Equal(t, w.owed[ref], reflect.TypeOf(action).Name(), "%v is not owed", action)
		delete(w.owed, ref)
	}
	switch a := action.(type) {
	case upcnx.Reply:
		answers(a.Ref)
	case upcnx.Acknowledge:
		answers(a.Ref)
	case upcnx.SignalResult:
		answers(a.Ref)
	case upcnx.ProcedureResult:
		answers(a.Ref)
	case upcnx.DeleteSession:
		w.inFlight, w.applied, w.deleted = upcnx.UpdateDownlink{}, upcnx.UpdateDownlink{}, true
		w.deletion = a.Token
	case upcnx.UpdateDownlink:
		require.False(t, w.deleted, "the UPF no longer has the session")
		require.True(t, w.inFlight.Token == 0 || a == w.inFlight, "%v while %v is in flight", a, w.inFlight)
		require.Equal(t, a.Treatment == upcnx.Forward, !a.Tunnel.IsZero())
		require.False(t, a.Discard && (a.Treatment == upcnx.Forward || a.Leg != 0), a)
		w.inFlight = a
	case upcnx.UpdateForwarding:
		require.False(t, w.deleted, "the UPF no longer has the session")
		for n := a.First; n < a.First+a.Count && a.Token != w.forwarding.Token; n++ {
			require.False(t, a.To != nil && w.tunnels[n], "%v makes a tunnel twice", a)
			w.tunnels[n] = a.To != nil
		}
		w.forwarding = a
	case upcnx.Transfer:
		require.Greater(t, a.Token, w.lastTransfer)
		require.False(t, a.N2 == session.N2ReleaseCommand && a.Target == 0 && w.applied.Treatment == upcnx.Forward,
			"the UPF stops first")
		w.lastTransfer = a.Token
	case upcnx.Released:
		require.True(t, last, "an action follows the release")
		w.inFlight = upcnx.UpdateDownlink{}
	}
}
