package scenario

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/sim"
)

func mustParse(t *testing.T, text string) *Scenario {
	s, err := Parse("f", []byte(text))
	require.NoError(t, err)
	return s
}

func TestWhatACommentSays(t *testing.T) {
	for comment, want := range map[string]sim.Clause{
		"The UE is paged. TS 23.502 4.2.3.3 steps 3a and 4b": "TS 23.502 4.2.3.3 steps 3a and 4b",
		"TS 24.501 6.3.2.5 a, 6.4.1.3 (five times).":         "TS 24.501 6.3.2.5 a, 6.4.1.3",
		"See TS 29.244 6.4, and then TS 23.527 4.":           "TS 29.244 6.4; TS 23.527 4",
		"choice":                    sim.Choice,
		"Choice: the timer is ours": sim.Choice,
		"As TS 23.502 4.2.6 allows. The library’s choice.":     sim.Choice,
		"The UE has no choice, and nothing here cites a text.": "",
	} {
		assert.Equal(t, want, basisIn(comment), comment)
	}
}

func TestALineHasTheNearestBasis(t *testing.T) {
	var got []sim.Clause
	for _, st := range mustParse(t, `# TS 23.502 4.2.6
		session 5
		downlink 5  # choice
		downlink 5  # only a remark
		# A comment of two lines.
		# TS 29.244 6.4
		downlink 5
		downlink 5
		# Only a remark.
		downlink 5`).steps {
		if st.kind != Comment {
			got = append(got, st.basis)
		}
	}
	const title, above = "TS 23.502 4.2.6", "TS 29.244 6.4"
	assert.Equal(t, []sim.Clause{title, sim.Choice, title, above, above, title}, got)
}

func TestEveryBuiltinLineHasABasis(t *testing.T) {
	for _, name := range Names() {
		s, err := Builtin(name)
		require.NoError(t, err)
		for _, st := range s.steps {
			assert.True(t, st.kind == Comment || st.basis != "", "%s:%d cites no clause, and is not marked as a choice", name, st.line)
		}
	}
}

func TestEveryBuiltinPassesWithClausesOnly(t *testing.T) {
	for _, name := range Names() {
		s, err := Builtin(name)
		require.NoError(t, err)
		assert.Empty(t, s.Play(Options{ClausesOnly: true}).Failures, name)
	}
}

func TestClausesOnly(t *testing.T) {
	const idle = "# TS 23.502 4.2.3.3\nsession 5\nan-release 3gpp\n"
	play := func(t *testing.T, lines string) *Run {
		return mustParse(t, idle+lines).Play(Options{ClausesOnly: true})
	}

	t.Run("omits an expectation that is a choice, and gives the clause of one that is not", func(t *testing.T) {
		run := play(t, "expect delivered 5 1 # choice\nexpect delivered 5 2")
		assert.EqualError(t, errors.Join(run.Skipped...), "f:4: expect delivered 5 1: it is the library's choice")
		assert.EqualError(t, errors.Join(run.Failures...), "f:5: expect delivered 5 2: wanted 2, got 0 (TS 23.502 4.2.3.3)")
	})
	t.Run("ends at a command that is a choice", func(t *testing.T) {
		const rest = "downlink 5 # choice\nexpect delivered 5 9"
		assert.True(t, play(t, rest).Abandoned)
		run := play(t, "expect delivered 5 0\n"+rest)
		assert.False(t, run.Abandoned, "what has been checked by then is a verdict")
		assert.Empty(t, run.Failures)
	})
	t.Run("waits as long as the host's timer takes", func(t *testing.T) {
		for setting, want := range map[string]time.Duration{"1s": time.Second, "9s": 9 * time.Second} {
			run := play(t, "config t3513="+setting+"\nlose Paging\ndownlink 5\nwait 4s # choice\nexpect delivered 5 1\nexpect sent Paging 2")
			assert.Empty(t, run.Failures)
			assert.Equal(t, want, run.World.Now())
		}
	})
	t.Run("does not wait for ever", func(t *testing.T) {
		run := play(t, "config upf=sticky\nue silent\ndownlink 5\nwait 4s # choice\nexpect delivered 5 1")
		assert.Len(t, run.Failures, 1)
		assert.LessOrEqual(t, run.World.Now(), longestWait)
	})
	t.Run("takes idle and deactivated for one state, as N11 does", func(t *testing.T) {
		assert.Empty(t, play(t, "expect state 5 deactivated").Failures)
		assert.Len(t, play(t, "expect state 5 activated").Failures, 1)
	})
}
