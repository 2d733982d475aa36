package paging

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAMoveWithoutAnAnswerStaysInDoubtUntilItIsConfirmed(t *testing.T) {
	var c accessChange
	c.request()
	c.leaveUnanswered(wifi)
	assert.Equal(t, accessChange{state: presumedMoved, silentAN: wifi}, c)
	c.anHoldsNothing(cell)
	assert.True(t, c.isUnansweredBy(wifi), "the old AN says nothing of the new one")
	c.anHoldsNothing(wifi)
	assert.Equal(t, accessChange{state: presumedNotMoved}, c)
	c.confirmAccess()
	assert.Zero(t, c)
}

// The table is written out by hand. These are the rules that it must keep in every state.
func TestAnEventOfAMoveChangesItsOwnFactOnly(t *testing.T) {
	for state := range moveTable.Last() + 1 {
		before := accessChange{state: state}
		if before.isPresumedMoved() {
			before.silentAN = cell
		}
		after := func(event func(*accessChange)) *accessChange {
			c := before
			event(&c)
			assert.NoError(t, c.validate(), state)
			return &c
		}

		for _, event := range []func(*accessChange){
			(*accessChange).offer, (*accessChange).endOffer, (*accessChange).request, (*accessChange).endRequest,
		} {
			assert.Equal(t, before.mayHaveHappened(), after(event).mayHaveHappened(), state)
			assert.Equal(t, before.isPresumedMoved(), after(event).isPresumedMoved(), state)
		}
		assert.Equal(t, !before.isPresumedMoved(), after((*accessChange).offer).isOffered(), state)
		assert.False(t, after((*accessChange).endOffer).isOffered(), state)
		assert.Equal(t, before.isRequested(), after((*accessChange).endOffer).isRequested(), state)
		assert.True(t, after((*accessChange).request).isRequested(), state)
		assert.False(t, after((*accessChange).endRequest).isRequested(), state)
		assert.Equal(t, before.isOffered(), after((*accessChange).endRequest).isOffered(), state)

		assert.Equal(t, presumedMoved, after(func(c *accessChange) { c.leaveUnanswered(cell) }).state, state)
		released := after(func(c *accessChange) { c.anHoldsNothing(cell) })
		assert.False(t, released.isPresumedMoved(), state)
		assert.Equal(t, before.mayHaveHappened(), released.mayHaveHappened(), state)
		confirmed := after((*accessChange).confirmAccess)
		assert.False(t, confirmed.mayHaveHappened(), state)
		for _, c := range []*accessChange{released, confirmed} {
			assert.Equal(t, before.isOffered(), c.isOffered(), state)
			assert.Equal(t, before.isRequested(), c.isRequested(), state)
		}
	}
}
