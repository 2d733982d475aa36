package paging

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/internal/lab/testenv"
)

func TestWhatIsKnownOfALinkEndsWithIt(t *testing.T) {
	var c connection
	c.register()
	c.connect(7)
	c.setUpContext()
	c.setRejectedPaging(true)
	c.anStaysSilent()
	c.oweStatus()
	assert.Equal(t, Connected, c.cm())

	c.release()
	assert.Equal(t, connection{state: idle, statusIsOwed: true}, c)
	c.connect(8)
	assert.False(t, c.hasContext())
	c.handOver(9)
	assert.Equal(t, connection{state: connectedWithContext, link: 9, statusIsOwed: true}, c)

	c.release()
	c.deregister()
	assert.Zero(t, c)
}

func TestOnlyARegisteredUEConnects(t *testing.T) {
	var c connection
	c.release()
	assert.Equal(t, Deregistered, c.cm())
	testenv.RefusedByTable(t, "connection has no transition from deregistered to connected", func() { c.connect(7) })
	c.register()
	testenv.RefusedByTable(t, "connection has no transition from idle to connectedWithContext", c.setUpContext)
}
