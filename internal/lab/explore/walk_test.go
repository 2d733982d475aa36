package explore

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

func TestAShareOfTheWalksEndsWell(t *testing.T) {
	var out strings.Builder
	bad, err := WalkAll(&out, 1, 500, (*Trace).String)
	require.NoError(t, err)
	require.Zero(t, bad, out.String())
	require.Equal(t, "500 walks, 0 end badly\n", out.String())
}

// deafSMF hears nothing of N4, and agrees to all on N11.
func deafSMF(*sim.SMFPort) sim.GuestSMF {
	return sim.GuestSMF{
		Establish: func(sim.Established) (sim.Handles, error) {
			return sim.Handles{URI: "http://smf.test/1", FARs: map[session.Access]uint32{session.Access3GPP: 1, session.AccessNon3GPP: 2}}, nil
		},
		Serve:     func(r sim.Request) error { return r.Reply(sbimsg.Message{Status: 204}) },
		ReceiveN4: func([]byte) error { return nil },
		Deadline:  func() (time.Time, bool) { return time.Time{}, false },
	}
}

func TestAWalkThatEndsBadlyIsShrunk(t *testing.T) {
	guest := sim.Guest{SMF: deafSMF}
	fails := func(lines []string) bool {
		s, err := scenario.Parse("shrunk", []byte(strings.Join(lines, "\n")))
		return err == nil && len(s.Play(scenario.Options{Guest: guest}).Failures) > 0
	}
	for seed := uint64(1); seed <= 4; seed++ {
		trace, _, err := WalkGuest(seed, guest)
		require.NoError(t, err)
		require.NotNil(t, trace, "walk %d", seed)
		require.Contains(t, trace.With(guest), "FAILED")

		// Of ten events or more, one is enough to show this SMF up: a title, a session, that event, and the expectation.
		lines := strings.Split(strings.TrimSpace(trace.Scenario), "\n")
		require.True(t, fails(lines), trace.Scenario)
		lines = slices.DeleteFunc(lines, func(l string) bool { return l == "pause" || l == "resume" || l == "register non-3gpp" })
		require.Len(t, lines, 4, trace.Scenario)
		require.False(t, fails(slices.Delete(lines, 2, 3)), trace.Scenario)
	}
}
