package session_test

import (
	"net/netip"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
)

func endAt(node byte) session.Tunnel {
	return session.Tunnel{IPv4: netip.AddrFrom4([4]byte{192, 0, 2, node}), TEID: uint32(node)}
}

func flowAt(node byte, qfi session.QFI) session.FlowTunnel {
	return session.FlowTunnel{Tunnel: endAt(node), Flows: session.QFISet(0).With(qfi)}
}

func TestAFlowThatASplitDoesNotNameIsOnTheFirstTunnel(t *testing.T) {
	split := &session.Split{flowAt(2, 5), {}, flowAt(3, 6)}
	assert.Equal(t, []session.FlowTunnel{flowAt(2, 5), flowAt(3, 6)}, slices.Collect(split.All()))
	assert.Equal(t, endAt(3), split.TunnelOf(6, endAt(1)))
	assert.Equal(t, endAt(1), split.TunnelOf(7, endAt(1)))
	assert.Equal(t, "192.0.2.2/0x2{5}+192.0.2.3/0x3{6}", split.String())
	assert.NoError(t, split.Validate())

	split = nil
	assert.Equal(t, endAt(1), split.TunnelOf(6, endAt(1)))
	assert.Zero(t, split.Flows())
	assert.NoError(t, split.Validate())
}

func TestForwardingListsItsEndsForTheDownlinkInOrder(t *testing.T) {
	f := &session.Forwarding{
		Downlink: flowAt(1, 1), Further: []session.FlowTunnel{flowAt(2, 2)},
		DRBs:   []session.DRBForwarding{{ID: 1, Uplink: endAt(4)}, {ID: 32, Downlink: endAt(3)}},
		Uplink: endAt(5), FurtherUplinks: []session.Tunnel{endAt(6)},
	}
	assert.Equal(t, []session.Tunnel{endAt(1), endAt(2), endAt(3)}, f.Downlinks())
	assert.Equal(t, "192.0.2.1/0x1{1}+192.0.2.2/0x2{2}+drb1-uplink:192.0.2.4/0x4+drb32:192.0.2.3/0x3+uplink:192.0.2.5/0x5+uplink:192.0.2.6/0x6",
		f.String())
	assert.NoError(t, f.Validate())

	assert.Empty(t, (*session.Forwarding)(nil).Downlinks())
	assert.ErrorIs(t, (&session.Forwarding{Further: []session.FlowTunnel{{Flows: 2}}}).Validate(), session.ErrInvalid)
	assert.ErrorIs(t, (&session.Forwarding{FurtherUplinks: []session.Tunnel{{}}}).Validate(), session.ErrInvalid)
}

func TestACloneOfForwardingSharesNoList(t *testing.T) {
	build := func() *session.Forwarding {
		return &session.Forwarding{
			Further: []session.FlowTunnel{flowAt(1, 2)}, DRBs: []session.DRBForwarding{{ID: 1}}, FurtherUplinks: []session.Tunnel{endAt(2)},
		}
	}
	original := build()
	clone := original.Clone()
	assert.Equal(t, original, clone)
	clone.Further[0].Flows, clone.DRBs[0].ID, clone.FurtherUplinks[0].TEID = 0, 2, 99
	assert.Equal(t, build(), original)
	assert.Nil(t, (*session.Forwarding)(nil).Clone())
}
