package paging

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestASessionCountsAsMovedBeforeItHasMoved(t *testing.T) {
	var sc sessionContext
	sc.describe(Session{ID: 5, Access: wifi})
	sc.arrive(wifi)
	sc.move.request()
	assert.True(t, sc.countsAsOn(wifi), "the request alone moves nothing")

	sc.an.on3GPP.requestSetup()
	assert.True(t, sc.countsAsOn(cell))
	assert.True(t, sc.isAssociatedWith(wifi))
	assert.Equal(t, wifi, sc.accessOfResources())

	sc.an.on3GPP.setupAnswered()
	sc.arrive(cell)
	assert.Equal(t, only3GPP, sc.legs)
	assert.Zero(t, sc.move)
	assert.True(t, sc.isUpOnOtherThan(wifi) && sc.usesAN(wifi))
}

func TestAMultiAccessSessionGainsALegAndLeavesNone(t *testing.T) {
	var sc sessionContext
	sc.describe(Session{ID: 5, Access: wifi, MultiAccess: true})
	sc.arrive(wifi)
	sc.arrive(cell)
	assert.True(t, sc.isAssociatedWith(cell) && sc.isAssociatedWith(wifi))
	assert.False(t, sc.isUpOnOtherThan(cell) || sc.isUpOnOtherThan(wifi))
	sc.dropLeg(wifi)
	assert.Equal(t, cell, sc.Access)
	assert.False(t, sc.countsAsOn(wifi))
}
