package upcnx_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// refuses requires an error with the given words, and no change.
func (r *rig) refuses(ev upcnx.Event, words string) {
	r.Helper()
	before, dst := r.snapshot(), []upcnx.Action{watch}
	actions, err := r.AppendStep(dst, r.now, ev)
	assert.ErrorIs(r, err, session.ErrInvalid)
	assert.ErrorContains(r, err, words)
	assert.Equal(r, dst, actions)
	assert.Equal(r, before, r.snapshot())
}

func TestInvalidEventIsNamedAndChangesNothing(t *testing.T) {
	r := guarded(t, nil, session.RegistrationOngoing)
	req, badCause := fromNewAMF(1), session.NGAPCause(0x900)
	for _, row := range []struct {
		ev    upcnx.Event
		words string
	}{
		{nil, "event"},
		{&upcnx.Tick{}, "by value"},
		{upcnx.Establish{}, "a new connection"},
		{upcnx.DownlinkData{DSCP: 64, HasDSCP: true}, `DSCP "64"`},
		{upcnx.ErrorIndication{}, "ErrorIndication: invalid tunnel"},
		{upcnx.DownlinkUpdated{Token: 1}, `outcome "0"`},
		{upcnx.SetupResponse{Request: req}, "SetupResponse: invalid tunnel"},
		{upcnx.PathSwitch{Request: req, Tunnel: session.Tunnel{IPv4: netip.IPv6Loopback()}}, `IPv4 "::1"`},
		{upcnx.HandoverAcknowledge{Request: req}, "HandoverAcknowledge: invalid tunnel"},
		{upcnx.SetupFailure{Request: req, Cause: badCause}, `group "9"`},
		{upcnx.Deactivate{Request: req, Cause: badCause}, `group "9"`},
		{upcnx.PathSwitchFailure{Request: req, Cause: badCause}, `group "9"`},
		{upcnx.HandoverFailure{Request: req, Cause: badCause}, `group "9"`},
		{r.answer(600, 0), `status "600"`},
		{r.answer(200, 99), `cause "99"`},
		{r.retryAfter(409, 0, -time.Second), `retryAfter "-1s"`},
		{r.failure(99), `TransferFailure: invalid transfer cause "99"`},
		{upcnx.ReachabilityReport{}, "ReachabilityReport"},
		{upcnx.PresenceReport{}, "PresenceReport"},
		{upcnx.PresenceReport{Presence: 9}, `"9"`},
		{upcnx.Modify{}, "Modify"},
		{upcnx.Modify{Context: newContext(func(c *upcnx.Context) { c.ID = 6 })}, `ID "6"`},
		{upcnx.Modify{Context: newContext(multiAccess)}, "MultiAccess"},
	} {
		r.refuses(row.ev, row.words)
	}
	for words, bad := range map[string]upcnx.Request{
		`"7"`:     {Access: 7},
		`"9"`:     {Presence: 9},
		"Serving": {Serving: upcnx.Serving{Location: session.Location{TAI: session.TAI{TAC: 1}}}},
	} {
		for _, ev := range requests(bad) {
			r.refuses(ev, words)
		}
	}
}

func TestLegRefusesWhatIsForTheOtherAccess(t *testing.T) {
	r := active(t, nil, multiAccess)
	for _, ev := range requests(upcnx.Request{Access: session.AccessNon3GPP}) {
		r.refuses(ev, `Access "non-3gpp"`)
	}
	r.refuses(upcnx.Modify{Context: newContext(multiAccess, non3GPP)}, `Access "non-3gpp"`)
}

func TestTimeOutOfRangeIsRefused(t *testing.T) {
	r := idle(t, nil)
	for _, r.now = range []time.Time{{}, time.Date(2200, 1, 1, 0, 0, 0, 0, time.UTC)} {
		r.refuses(data(normal), "now")
	}
}

func TestZeroConnRefusesEverything(t *testing.T) {
	var conn upcnx.Conn
	_, err := conn.Step(start, upcnx.Tick{})
	assert.ErrorIs(t, err, session.ErrInvalid)
	_, err = conn.MarshalBinary()
	assert.ErrorIs(t, err, session.ErrInvalid)
	assert.Zero(t, conn.Serving())
	assert.Nil(t, conn.Context())
	assert.Equal(t, "no connection", conn.String())
}

func TestEarlyAndRepeatedTicksDoNothing(t *testing.T) {
	for _, m := range moments(t) {
		m.ignores(upcnx.Tick{})
		if at, waits := m.Conn.Deadline(); waits {
			m.now = at.Add(-1)
			m.ignores(upcnx.Tick{})
			m.now = at
			m.play(upcnx.Tick{})
			m.ignores(upcnx.Tick{})
		}
	}
}

func TestOldTokensAreIgnored(t *testing.T) {
	for _, m := range moments(t) {
		for token := range max(m.n4, m.n11) + 3 {
			if token == 0 || token != m.n4 {
				m.ignores(upcnx.DownlinkUpdated{Token: token, Outcome: upcnx.SessionLost})
			}
			if token == 0 || token != m.n11 {
				m.ignores(upcnx.TransferAnswer{Token: token, Result: session.TransferResult{Status: 404}})
				m.ignores(upcnx.TransferFailure{Token: token, Cause: session.UENotResponding})
			}
		}
	}
}

func TestSecondAnswerIsIgnored(t *testing.T) {
	for _, r := range []*rig{paged(t, nil), pagedForSignal(t, nil)} {
		r.ignores(r.answer(404, session.UEContextNotFound))
	}
	r := active(t, nil)
	r.ignores(r.outcome(upcnx.SessionLost))
}

func TestCopyingForks(t *testing.T) {
	events := append(requests(fromNewAMF(1)), upcnx.Signal{Ref: 2}, upcnx.Release{}, regulatoryOnly,
		upcnx.Modify{Context: newContext(alwaysOn)})
	for _, m := range moments(t) {
		before := m.snapshot()
		for _, ev := range events {
			fork := *m.rig
			fork.play(ev)
			require.Equal(t, before, m.snapshot(), "a fork took %v", ev)
		}
	}

	r := signalling(t, nil)
	r.play(signal, signal)
	fork := *r
	r.play(upcnx.Signal{Ref: 1})
	fork.play(upcnx.Signal{Ref: 2})
	assert.Contains(t, r.play(upcnx.Release{}), upcnx.SignalResult{Ref: 1, Fate: upcnx.Failed})
}

// The events are made in the loop from values that vary, so one that escaped to the heap would count.
func TestCycleAllocatesOncePerActionAtMost(t *testing.T) {
	conn := active(t, nil).Conn
	out := make([]upcnx.Action, 0, 8)
	var n session.Ref
	allocs := testing.AllocsPerRun(100, func() {
		n++
		out = must(conn.AppendStep(out[:0], start, anRelease(n)))
		token := out[0].(upcnx.UpdateDownlink).Token
		out = must(conn.AppendStep(out, start, upcnx.DownlinkUpdated{Token: token, Outcome: upcnx.Accepted}))
		out = must(conn.AppendStep(out, start,
			upcnx.DownlinkData{Report: upcnx.Report{Ref: n}, DSCP: 46, HasDSCP: true}))
		out = must(conn.AppendStep(out, start, upcnx.TransferAnswer{Token: out[3].(upcnx.Transfer).Token,
			Result: session.TransferResult{Status: 202, Cause: session.AttemptingToReachUE}}))
		out = must(conn.AppendStep(out, start, upcnx.SetupResponse{Request: ref(n), Tunnel: gnb}))
		token = out[4].(upcnx.UpdateDownlink).Token
		out = must(conn.AppendStep(out, start, upcnx.DownlinkUpdated{Token: token, Outcome: upcnx.Accepted}))
	})
	require.Len(t, out, 6)
	assert.Equal(t, reply(n, session.Activated), out[5])
	assert.LessOrEqual(t, allocs, float64(len(out)))
}
