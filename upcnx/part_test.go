package upcnx

import (
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// The files part_*_test.go test each part by itself. All other tests go through Step.

const (
	t0     = clock.Instant(time.Hour)
	second = clock.Instant(time.Second)
)

var (
	sourceEnd = session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 1}
	targetEnd = session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.2"), TEID: 2}
)

// No event can cause this, so the connection is put together by hand.
func TestAChangeThatATableLacksIsAnErrorAndChangesNothing(t *testing.T) {
	c := Conn{cfg: &defaults, serving: &Serving{}, ctx: &Context{Session: session.Session{Flows: []session.Flow{{QFI: 1}}}}}
	c.an.setEnds(ends{tunnel: sourceEnd})
	c.serviceRequest.setup.send(1, t0)
	before := c
	actions, err := c.Step(time.Unix(0, 0), TransferFailure{Token: 1, Cause: session.ANNotResponding})
	assert.EqualError(t, err, "upcnx: anResources has no transition from established to releaseDue")
	assert.Empty(t, actions)
	assert.Equal(t, before, c)
}
