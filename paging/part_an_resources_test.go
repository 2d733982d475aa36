package paging

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// TS 23.502 4.2.3.2 steps 12 and 14; 4.3.7 steps 6 and 8.
func TestResourcesAreSetUpAndReleased(t *testing.T) {
	var r anResources
	r.requestSetup()
	assert.True(t, r.isUpOrComingUp())
	assert.Zero(t, r.deadline, "the request may wait for the accept")
	r.setupSent(t0)
	r.setupAnswered()
	r.establish()
	assert.Equal(t, anResources{state: established}, r)

	r.nameAccessInRelease()
	r.releaseCommandSent(t0)
	r.releaseCommandSent(t0 + second)
	assert.Equal(t, t0, r.deadline, "a repeated command does not put the end off")
	assert.True(t, r.isEstablished())
	assert.False(t, r.isUpOrComingUp())
	r.released()
	assert.Zero(t, r)
}

func TestEachSetupRequestNeedsItsAnswer(t *testing.T) {
	var r anResources
	r.requestSetup()
	r.requestSetup()
	r.setupSent(t0)
	r.setupAnswered()
	r.released()
	assert.Equal(t, anResources{unansweredSetups: 1, deadline: t0}, r)
	r.setupAnswered()
	r.setupAnswered()
	assert.Zero(t, r)
}

func TestSilenceLeavesOpenWhatTheANHolds(t *testing.T) {
	var r anResources
	r.requestSetup()
	r.setupSent(t0)
	r.stopWaiting()
	assert.Equal(t, anResources{state: uncertain}, r)
	assert.False(t, r.isSettled() || r.isInUse())

	r.releaseCommandSent(t0)
	assert.Equal(t, anResources{state: releasingUncertain}, r, "no SMF counts on these, so no timer runs")
	r.establish() // the late answer to the setup request
	assert.Equal(t, releasing, r.state)
	r.requestSetup()
	r.doubt()
	assert.Equal(t, established, r.state)
	r.reset()
	assert.Zero(t, r)
}
