package upcnx

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/session"
)

var threeFlows = &Context{Session: session.Session{Flows: []session.Flow{
	{QFI: 1, ARP: session.ARP{Priority: 8}}, {QFI: 2, ARP: session.ARP{Priority: 10}}, {QFI: 3, ARP: session.ARP{Priority: 2}},
}}}

// TS 23.502 4.2.3.3 step 3a.
func TestASetupRequestSpeaksForThePacketWithTheBestARP(t *testing.T) {
	var r serviceRequest
	r.report(packet{qfi: 1}, threeFlows, &amfBackoff{}, false)
	r.request(session.ARP{Priority: 8}, 1, t0)
	r.report(packet{qfi: 2}, threeFlows, &amfBackoff{}, false)
	assert.Equal(t, packet{qfi: 1}, r.packet)
	assert.False(t, r.hasNews(session.ARP{Priority: 8}))

	r.report(packet{qfi: 3}, threeFlows, &amfBackoff{}, false)
	assert.Equal(t, packet{qfi: 3}, r.packet)
	assert.True(t, r.hasNews(session.ARP{Priority: 2}))

	require.True(t, r.turnToOtherPacket())
	assert.Equal(t, packet{qfi: 1}, r.packet)
	assert.Equal(t, dataReported, r.data)
	assert.False(t, r.turnToOtherPacket())
}

// TS 23.501 5.38.5.
func TestAPacketThatIsHeldBackGivesWayToAnyOther(t *testing.T) {
	var backoff amfBackoff
	backoff.stopPacket(packet{qfi: 3}, 0, &defaults, t0)
	for _, order := range [][2]session.QFI{{3, 2}, {2, 3}} {
		var r serviceRequest
		r.report(packet{qfi: order[0]}, threeFlows, &backoff, false)
		r.report(packet{qfi: order[1]}, threeFlows, &backoff, false)
		assert.Equal(t, packet{qfi: 2}, r.packet)
	}
}

func TestOnlyDataCanBeRequested(t *testing.T) {
	var r serviceRequest
	testenv.RefusedByTable(t, "serviceRequest has no transition from noData to requested",
		func() { r.request(session.ARP{Priority: 8}, 1, t0) })
}
