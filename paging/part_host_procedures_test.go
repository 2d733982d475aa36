package paging

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEachProcedureOfTheHostEndsAtItsOwnDeadline(t *testing.T) {
	var h hostProcedures
	h.startRegistration(wifi, t0)
	h.startHandover(t0 + second)
	assert.Equal(t, t0, h.firstDeadline())
	h.expire(t0)
	assert.False(t, h.isRunningOn(wifi))
	assert.True(t, h.isRunningOn(cell))
	h.expire(t0 + second)
	assert.Zero(t, h)
}

func TestARegistrationOnAnUnknownAccessEndsOnEither(t *testing.T) {
	var h hostProcedures
	h.startRegistration(0, t0)
	assert.True(t, h.isRegisteringOn(cell) && h.isRegisteringOn(wifi))
	h.endRegistration(wifi)
	assert.Zero(t, h)
}
