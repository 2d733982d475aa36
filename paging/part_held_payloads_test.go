package paging

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
)

func TestHeldPayloadsAreCountedAndTakenInOrder(t *testing.T) {
	command := payload{ref: 1, session: 5, n2: session.N2ReleaseCommand, isTransfer: true}
	answer := payload{ref: 2, session: 6, n1: true}
	var held heldPayloads
	held.add(command)
	held.add(answer)
	assert.Equal(t, 1, held.countTransfers())
	assert.False(t, held.hasN1For(5))
	assert.True(t, held.hasN1For(6))

	fork := held.clone()
	assert.Equal(t, []payload{answer}, fork.take(func(p payload) bool { return p.n1 }))
	assert.Equal(t, []payload{command}, fork.takeAll())
	assert.Zero(t, fork)
	assert.Equal(t, []payload{command, answer}, held.takeAll())
}
