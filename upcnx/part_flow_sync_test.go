package upcnx

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

var once, twice = peer{state: answered, copies: 1}, peer{state: answered, copies: 2}

func TestTheAnswerAfterARepeatedCommandIsInDoubt(t *testing.T) {
	var f flowSync
	f.ueAnswered(false)
	f.modificationDone(twice, once)
	assert.Equal(t, ueInSync, f.state, "both copies said the same")

	f.modificationDone(peer{}, once) // the UE has no part in this one
	f.ueAnswered(false)
	f.modificationDone(once, once)
	assert.Equal(t, ueMayDiffer, f.state)

	f.hostTold()
	f.ueAnswered(false)
	f.modificationDone(once, peer{})
	assert.Equal(t, ueInSync, f.state)
	assert.False(t, f.lateAnswers)
}

func TestTheTriesToMakeSureOfAUEAreBounded(t *testing.T) {
	var f flowSync
	for range maxResyncs {
		f.doubt()
		assert.True(t, f.needsResync())
		f.hostTold()
	}
	f.doubt()
	assert.Equal(t, ueInSync, f.state, "a further doubt is dropped")

	f.markMayDiffer()
	assert.False(t, f.needsResync())
	f.resetResyncs()
	assert.True(t, f.needsResync(), "but a failure is kept for the next tries")
}

func TestAFailedModificationThatReachedNobodyLeavesNoDoubt(t *testing.T) {
	var f flowSync
	f.modificationFailed(peer{}, peer{})
	assert.Zero(t, f)
	f.modificationFailed(peer{copies: 1}, peer{})
	assert.Equal(t, flowSync{state: ueMayDiffer, lateAnswers: true}, f)
}
