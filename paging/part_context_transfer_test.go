package paging

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/internal/lab/testenv"
)

func TestAContextIsTransferredOnce(t *testing.T) {
	var c contextTransfer
	testenv.RefusedByTable(t, "contextTransfer has no transition from serving to transferred", c.complete)
	c.start(0, t0)
	c.ueRegisters()
	assert.True(t, c.isLeaving(), "the other AMF still waits")
	c.complete()
	c.start(0, t0)
	assert.Equal(t, transferred, c.state)
	c.ueRegisters()
	assert.True(t, c.isServing())
}
