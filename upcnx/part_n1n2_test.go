package upcnx

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TS 29.518 5.2.2.3.2: a failure notification can overtake the answer, or follow it.
func TestATryHasOneAnswerButCanStillFail(t *testing.T) {
	var x n1n2
	assert.False(t, x.expects(0, true))
	x.send(7, t0)
	assert.True(t, x.expects(7, false) && x.expects(7, true))
	assert.False(t, x.expects(6, false) || x.expects(6, true))

	x.await(paging, t0)
	assert.False(t, x.expects(7, false))
	assert.True(t, x.expects(7, true))
	x.end()
	assert.Zero(t, x)
}

func TestAReplacedTransferStandsUnlessItHasFailed(t *testing.T) {
	var x n1n2
	x.send(1, t0)
	assert.False(t, x.revertToReplaced(t0))
	x.await(paging, t0)
	x.send(2, t0)
	failed := x

	require.True(t, x.revertToReplaced(t0+second))
	assert.Equal(t, n1n2{state: paging, token: 1, deadline: t0 + second}, x)
	failed.forgetReplaced()
	assert.False(t, failed.revertToReplaced(t0))
}

// TS 23.502 4.2.3.3 step 3b, 4.9.1.2.1.
func TestWhichGuardTimerIsFollowedByARepeat(t *testing.T) {
	for _, row := range []struct {
		cfg      Config
		handover bool
		want     []bool // at each expiry
	}{
		{Config{}, false, []bool{false}},
		{Config{}, true, []bool{true, true, true}},
		{Config{GuardRetries: 2}, false, []bool{true, true, false}},
		{Config{GuardRetries: 2, Retries: -1}, false, []bool{false}},
		{Config{GiveUpOnHandover: true}, true, []bool{false}},
	} {
		var x n1n2
		for i, want := range row.want {
			x.send(1, t0)
			x.startGuard(&row.cfg, t0, row.handover)
			assert.Zero(t, x.token)
			assert.Equal(t, want, x.repeatsAfterGuard(&row.cfg), "expiry %d of %+v", i+1, row)
			x.end()
		}
	}
}

func TestRetriesAndRestartsAreCountedApart(t *testing.T) {
	var x n1n2
	for range maxRestarts {
		require.True(t, x.countRestart())
	}
	assert.False(t, x.countRestart())
	assert.True(t, x.countRetry(1))
	x.end()
	assert.False(t, x.countRetry(1), "the count outlasts the try")
	x.resetCounts()
	assert.True(t, x.countRetry(1) && x.countRestart())
}
