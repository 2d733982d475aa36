package upcnx

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/session"
)

func forwardTo(t session.Tunnel) n4Modification {
	return n4Modification{downlink: downlink{treatment: Forward, ends: ends{tunnel: t}}}
}

func TestTheUPFMayForwardFromTheRequestUntilItConfirmsTheStop(t *testing.T) {
	var u n4
	u.send(forwardTo(sourceEnd), oneFlow, 1, t0)
	assert.True(t, u.mayForward())
	assert.False(t, u.forwardsTo(ends{tunnel: sourceEnd}) || u.canSend())
	u.accepted()
	assert.True(t, u.forwardsTo(ends{tunnel: sourceEnd}))

	u.send(n4Modification{}, oneFlow, 2, t0)
	assert.False(t, u.forwardsTo(ends{tunnel: sourceEnd}))
	u.rejected()
	assert.True(t, u.mayForward())
	u.send(n4Modification{}, oneFlow, 3, t0)
	u.accepted()
	assert.Zero(t, u)
}

// TS 23.502 4.9.1.2.2 step 5.
func TestAnEndMarkerGoesOnlyFromOneTunnelToAnother(t *testing.T) {
	var u n4
	for i, step := range []struct {
		m    n4Modification
		want bool
	}{{forwardTo(sourceEnd), false}, {forwardTo(sourceEnd), false}, {forwardTo(targetEnd), true}, {n4Modification{}, false}} {
		u.send(step.m, oneFlow, 1, t0)
		assert.Equal(t, step.want, u.last.endMarker, "modification %d", i+1)
		u.accepted()
	}
}

// TS 23.501 5.8.2.9.1. The UPF has applied nothing of what it rejects (TS 29.244 6.3.3.3).
func TestAnEndMarkerOutlastsAReject(t *testing.T) {
	var u n4
	u.send(forwardTo(sourceEnd), oneFlow, 1, t0)
	u.accepted()
	u.send(forwardTo(targetEnd), oneFlow, 2, t0)
	u.rejected()
	u.send(forwardTo(targetEnd), oneFlow, 3, t0)
	assert.True(t, u.last.endMarker)
	u.accepted()
	u.send(forwardTo(targetEnd), oneFlow, 4, t0)
	assert.False(t, u.last.endMarker)
}

func TestRulesThatAreAddedDuringAModificationGetAnother(t *testing.T) {
	var u n4
	u.send(forwardTo(sourceEnd), oneFlow, 1, t0)
	u.oweSetting()
	assert.False(t, u.canSend())
	u.accepted()
	assert.True(t, u.canSend())
	assert.False(t, u.has(forwardTo(sourceEnd).downlink))
}

func TestWhatARejectedModificationWasToDoStaysOwed(t *testing.T) {
	var u n4
	u.send(n4Modification{downlink: downlink{treatment: Buffer}, bufferFor: time.Minute}, oneFlow, 1, t0)
	u.accepted()
	u.oweDiscard(true)
	u.send(n4Modification{discard: true}, oneFlow, 2, t0)
	assert.False(t, u.discardOwed)

	u.rejected()
	assert.True(t, u.discardOwed && u.bufferingEndOwed)
	u.pause(t0)
	testenv.RefusedByTable(t, "n4 has no transition from awaitingRetry to inFlight", func() { u.send(n4Modification{}, oneFlow, 3, t0) })
}

var oneFlow = flowsInUse{all: 1 << 1, withTraffic: 1 << 1}
