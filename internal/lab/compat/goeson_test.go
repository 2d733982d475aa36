package compat_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var update = flag.Bool("update", false, "rewrite the files that say how each stored machine goes on")

// lastToken is beyond every token in the corpus.
const lastToken = 100

// The files were first written by 95de090, so each later change of them is a change of behaviour.
func TestAStoredConnGoesOnAsBefore(t *testing.T) {
	for _, release := range releases {
		var got []string
		for i, r := range recordsOf[connView](t, release, "conn.jsonl") {
			c, err := upcnx.Restore(nil, r.Snapshot)
			require.NoError(t, err)
			silent, answered := story{t: t, conn: c, now: r.Now}, story{t: t, conn: c, now: r.Now}
			silent.peersAreSilent()
			answered.peersAnswer()
			got = append(got, fmt.Sprintf("%d silent:%s", i+1, &silent.text), fmt.Sprintf("%d answered:%s", i+1, &answered.text))
		}
		compareStories(t, "testdata/conn-"+release+".txt", got)
	}
}

func compareStories(t *testing.T, file string, got []string) {
	if *update {
		require.NoError(t, os.WriteFile(file, []byte(strings.Join(got, "\n")+"\n"), 0o644))
	}
	text, err := os.ReadFile(file)
	require.NoError(t, err)
	want := strings.Split(strings.TrimSpace(strings.ReplaceAll(string(text), "\r\n", "\n")), "\n")
	require.Len(t, got, len(want), file)
	for i := range want {
		assert.Equal(t, want[i], got[i], file)
	}
}

// runOut moves now from deadline to deadline and ticks a machine at each, until it has none. It tells the first few, and
// returns how long all have taken.
func runOut[A fmt.Stringer](t *testing.T, text *strings.Builder, now *time.Time, told int,
	deadline func() (time.Time, bool), tick func() ([]A, error),
) time.Duration {
	start := *now
	for n := 0; ; n++ {
		require.Less(t, n, maxSteps, "the machine does not come to rest")
		at, waits := deadline()
		if !waits {
			return now.Sub(start)
		}
		*now = later(*now, at)
		actions, err := tick()
		require.NoError(t, err)
		if n < told {
			fmt.Fprintf(text, " | %v %v", now.Sub(start), actions)
		}
	}
}

// story is what a restored connection does, with a bar between one step and the next.
type story struct {
	t    *testing.T
	conn upcnx.Conn
	now  time.Time
	text strings.Builder
}

func (s *story) step(ev upcnx.Event) {
	actions, err := s.conn.Step(s.now, ev)
	require.NoError(s.t, err)
	if len(actions) > 0 {
		fmt.Fprintf(&s.text, " | %v", actions)
	}
}

// peersAreSilent tells the next three deadlines, and then how long it takes until there is none.
func (s *story) peersAreSilent() {
	tick := func() ([]upcnx.Action, error) { return s.conn.Step(s.now, upcnx.Tick{}) }
	took := runOut(s.t, &s.text, &s.now, 3, s.conn.Deadline, tick)
	fmt.Fprintf(&s.text, " | %v after %v", s.conn.State(), took)
}

// peersAnswer has the UPF and the AMF accept whatever they are asked, and the AN and the UE give each answer
// that they have, whether or not it is waited for.
func (s *story) peersAnswer() {
	for _, ev := range []upcnx.Event{
		upcnx.Tick{},
		upcnx.ModifyResponse{Request: upcnx.Request{Ref: 901}},
		upcnx.ModificationComplete{Request: upcnx.Request{Ref: 902}},
		upcnx.ReleaseResponse{Request: upcnx.Request{Ref: 903}},
		upcnx.ReleaseComplete{Request: upcnx.Request{Ref: 904}},
		upcnx.HandoverComplete{Request: upcnx.Request{Ref: 905, Presence: session.InArea}},
		upcnx.SetupResponse{Request: upcnx.Request{Ref: 906}, Tunnel: gnb},
	} {
		s.step(ev)
		for token := range session.Token(lastToken) {
			s.step(upcnx.DownlinkUpdated{Token: token, Outcome: upcnx.Accepted})
			s.step(upcnx.TransferAnswer{Token: token, Result: session.TransferResult{Status: 200, Cause: session.TransferInitiated}})
		}
	}
	fmt.Fprintf(&s.text, " | %v", s.conn.State())
}
