package explore_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/explore"
	"github.com/pdusm/pdusm/internal/lab/scenario"
)

func TestNoOrderWithinTheQuickBudgetsBreaksAProperty(t *testing.T) {
	var out strings.Builder
	total, err := explore.SearchAll(&out, explore.Networks(), false)
	require.NoError(t, err)
	require.Zero(t, total.Violations, out.String())
	assert.Greater(t, total.States, 100_000)
	assert.Regexp(t, `\n\d+ states, 0 violations\n$`, out.String())
}

// After a report, its acknowledgement can come before or after each step of the wake-up.
func TestAWiderBudgetReachesMoreStates(t *testing.T) {
	n := explore.Network{Name: "wake-up", Setup: []string{"session 5", "an-release 3gpp"}, Events: []string{"downlink 5"}}
	states := func(b explore.Budget) int {
		r, err := explore.Search(&n, []explore.Budget{b})
		require.NoError(t, err)
		require.Zero(t, r.Violations)
		return r.States
	}
	assert.Equal(t, 1, states(explore.Budget{}), "nothing can happen")
	assert.Greater(t, states(explore.Budget{Events: 1}), 11, "one order alone has 11 messages")
	assert.Greater(t, states(explore.Budget{Events: 1, Faults: 1}), states(explore.Budget{Events: 1}))
}

func TestTheOrdersThatAreLeftOutLeadNowhereElse(t *testing.T) {
	for _, n := range explore.Networks() {
		if n.Name != "always-on" && n.Name != "deactivation" {
			continue
		}
		reduced, err := explore.Search(&n, n.Quick)
		require.NoError(t, err)
		n.EveryOrder = true
		full, err := explore.Search(&n, n.Quick)
		require.NoError(t, err)

		assert.Less(t, reduced.States, full.States, n.Name)
		assert.Equal(t, full.QuietStates, reduced.QuietStates, n.Name)
		assert.Equal(t, full.Time, reduced.Time, n.Name)
		assert.Equal(t, full.Pages, reduced.Pages, n.Name)
	}
}

// A UE that falls silent loses its data. That is a violation where the silence is not declared a hazard.
func TestAViolationComesWithItsShortestTrace(t *testing.T) {
	n := explore.Network{Name: "silent", Setup: []string{"config pages=1", "session 5", "an-release 3gpp"},
		Events: []string{"service-request 3gpp", "downlink 5", "ue silent"}}
	r, err := explore.Search(&n, []explore.Budget{{Events: 3}})
	require.NoError(t, err)
	require.NotNil(t, r.Trace)
	assert.ErrorContains(t, r.Trace.Violation, "discarded")
	assert.NotContains(t, r.Trace.Scenario, "service-request", "it is not needed")
	assert.Contains(t, r.String(), "N1N2TransferFailure")

	s, err := scenario.Parse("trace", []byte(r.Trace.Scenario))
	require.NoError(t, err)
	run := s.Play(scenario.Options{})
	assert.Empty(t, run.Failures, "every line can be played")
	assert.Positive(t, run.World.UPF.Discarded())
}

// With UPFKeepsBuffer nothing but the SMF's own timer can start a wake-up, so it never stops trying.
func TestANetworkThatNeverFallsQuietIsAViolation(t *testing.T) {
	n := explore.Network{Name: "endless", Setup: []string{"config upf=sticky", "session 5", "an-release 3gpp", "ue silent"},
		Events: []string{"downlink 5"}}
	r, err := explore.Search(&n, []explore.Budget{{Events: 1}})
	require.NoError(t, err)
	require.NotNil(t, r.Trace)
	assert.ErrorContains(t, r.Trace.Violation, "fall quiet")
}

func TestAWrongNetworkIsAnError(t *testing.T) {
	_, err := explore.Search(&explore.Network{Setup: []string{"session 5"}, Events: []string{"uplink 5"}}, nil)
	assert.ErrorContains(t, err, "uplink")
}
