package upfmodel_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/session"
)

// established has the default flow 1 on PDR 10 and flow 2 on PDR 20, which share FAR 4. Flow 3 has no rule of its own.
func established() *upfmodel.Rules {
	return upfmodel.NewRules(upfmodel.Start{
		DefaultFlow: 1, PDRs: map[session.QFI]uint16{1: 10, 2: 20}, FARs: []upfmodel.FAR{{ID: 4, Action: upfmodel.BUFF}}, Uplink: tunnel,
	})
}

func apply(t *testing.T, rules *upfmodel.Rules, ies ...*ie.IE) (*upfmodel.Rules, error) {
	datagram, err := message.NewSessionModificationRequest(0, 0, 1, 2, 0, ies...).Marshal()
	require.NoError(t, err)
	m, err := upfmodel.ReadModification(datagram)
	require.NoError(t, err)
	return rules.Apply(&m)
}

func createFAR(id uint32) *ie.IE { return ie.NewCreateFAR(ie.NewFARID(id), ie.NewApplyAction(2)) }

func createPDR(id uint16, precedence uint32, source uint8, more ...*ie.IE) *ie.IE {
	return ie.NewCreatePDR(append(more, ie.NewPDRID(id), ie.NewPrecedence(precedence), ie.NewPDI(ie.NewSourceInterface(source)))...)
}

func createQER(id uint32, qfi, downlinkGate uint8) *ie.IE {
	return ie.NewCreateQER(ie.NewQERID(id), ie.NewGateStatus(ie.GateStatusOpen, downlinkGate), ie.NewQFI(qfi))
}

// TS 29.244 5.2.1: of the PDRs that match, that with the lowest precedence value decides.
func TestAPacketGoesWhereTheRulesLead(t *testing.T) {
	type way struct {
		pdr uint16
		far uint32
		gap upfmodel.Gap
	}
	const core, open, closed = ie.SrcInterfaceCore, ie.GateStatusOpen, ie.GateStatusClosed
	usual, second := way{10, 4, ""}, way{20, 4, ""}
	for name, c := range map[string]struct {
		ies  []*ie.IE
		want [3]way // of the flows 1 to 3
	}{
		"at the start": {nil, [3]way{usual, second, usual}},
		"another FAR for one PDR": {
			[]*ie.IE{createFAR(5), ie.NewUpdatePDR(ie.NewPDRID(20), ie.NewFARID(5))}, [3]way{usual, {20, 5, ""}, usual}},
		"a FAR that no PDR names": {[]*ie.IE{createFAR(5)}, [3]way{usual, second, usual}},
		"the FAR removed": {[]*ie.IE{ie.NewRemoveFAR(ie.NewFARID(4))},
			[3]way{{10, 4, upfmodel.NoFAR}, {20, 4, upfmodel.NoFAR}, {10, 4, upfmodel.NoFAR}}},
		"the FAR made anew":        {[]*ie.IE{ie.NewRemoveFAR(ie.NewFARID(4)), createFAR(4)}, [3]way{usual, second, usual}},
		"a flow's own PDR removed": {[]*ie.IE{ie.NewRemovePDR(ie.NewPDRID(20))}, [3]way{usual, usual, usual}},
		"the default PDR removed": {[]*ie.IE{ie.NewRemovePDR(ie.NewPDRID(10))},
			[3]way{{gap: upfmodel.NoPDR}, second, {gap: upfmodel.NoPDR}}},
		"a PDR for the flow of its QER": {
			[]*ie.IE{createFAR(5), createQER(1, 3, open), createPDR(30, 9, core, ie.NewFARID(5), ie.NewQERID(1))},
			[3]way{usual, second, {30, 5, ""}}},
		"a closed gate": {
			[]*ie.IE{createQER(1, 3, closed), createPDR(30, 9, core, ie.NewFARID(4), ie.NewQERID(1))},
			[3]way{usual, second, {30, 4, upfmodel.ClosedGate}}},
		"two PDRs for all packets": {
			[]*ie.IE{createFAR(5), createPDR(30, 9, core, ie.NewFARID(4)), createPDR(31, 8, core, ie.NewFARID(5))},
			[3]way{{31, 5, ""}, second, {31, 5, ""}}},
		"an uplink PDR": {[]*ie.IE{createFAR(5), createPDR(30, 1, ie.SrcInterfaceAccess, ie.NewFARID(5))}, [3]way{usual, second, usual}},
		"rules that the model has not been told of": {
			[]*ie.IE{ie.NewRemovePDR(ie.NewPDRID(99)), ie.NewUpdateFAR(ie.NewFARID(99), ie.NewApplyAction(1))}, [3]way{usual, second, usual}},
	} {
		before := established()
		rules, err := apply(t, before, c.ies...)
		require.NoError(t, err, name)
		for i, want := range c.want {
			route := rules.Route(session.QFI(i+1), 0)
			assert.Equal(t, want, way{route.PDR, route.ID, route.Gap}, "%s: QFI %d", name, i+1)
			assert.Equal(t, want.gap != "", route.Action == upfmodel.DROP, name)
		}
		assert.Equal(t, established(), before, "%s: the old rules have changed", name)
	}
}

// TS 29.244 7.5.4.3.
func TestAnUpdateKeepsWhatItDoesNotName(t *testing.T) {
	action := func(flags uint8, more ...*ie.IE) *ie.IE {
		return ie.NewUpdateFAR(append(more, ie.NewFARID(4), ie.NewApplyAction(flags))...)
	}
	rules := established()
	for _, update := range []*ie.IE{
		action(2, ie.NewUpdateForwardingParameters(ie.NewOuterHeaderCreation(0x100, 9, "192.0.2.1", "", 0, 0, 0))), action(4), action(2),
	} {
		var err error
		rules, err = apply(t, rules, update)
		require.NoError(t, err)
	}
	assert.Equal(t, upfmodel.FAR{ID: 4, Action: upfmodel.FORW, Tunnel: session.Tunnel{IPv4: tunnel.IPv4, TEID: 9}}, rules.Route(1, 0).FAR)
}

func TestEachAccessOfAMultiAccessSessionHasItsFAR(t *testing.T) {
	rules := upfmodel.NewRules(upfmodel.Start{DefaultFlow: 1, FARs: []upfmodel.FAR{{ID: 4}, {ID: 5}}, Uplink: tunnel})
	assert.EqualValues(t, 4, rules.Route(1, session.Access3GPP).ID)
	assert.EqualValues(t, 5, rules.Route(1, session.AccessNon3GPP).ID)
}

// TS 29.244 5.5.3.
func TestTheUPFAllotsAnFTEID(t *testing.T) {
	const ipv4AndChoose = 0x05
	rules, err := apply(t, established(), ie.NewCreatePDR(ie.NewPDRID(30), ie.NewPrecedence(1), ie.NewFARID(9),
		ie.NewPDI(ie.NewSourceInterface(ie.SrcInterfaceAccess), ie.NewFTEID(ipv4AndChoose, 0, nil, nil, 0))))
	require.NoError(t, err)
	assert.Equal(t, []session.Tunnel{tunnel, rules.Chosen(30)}, rules.Uplinks())
	assert.NotEqual(t, tunnel, rules.Chosen(30))
}

func TestRulesThatCannotBeChanged(t *testing.T) {
	rules, err := apply(t, established(), ie.NewRemovePDR(ie.NewPDRID(20)))
	require.NoError(t, err)
	for want, change := range map[string]*ie.IE{
		"Create FAR: FAR ID: wanted one that is free, got 4":                            createFAR(4),
		"Create PDR: PDR ID: wanted one that is free, got 10":                           createPDR(10, 1, ie.SrcInterfaceCore, ie.NewFARID(4)),
		"Update PDR: PDR ID: wanted a rule that exists, got 20, which has been removed": ie.NewUpdatePDR(ie.NewPDRID(20)),
		"Remove PDR: PDR ID: wanted a rule that exists, got 20, which has been removed": ie.NewRemovePDR(ie.NewPDRID(20)),
	} {
		_, err := apply(t, rules, change)
		assert.EqualError(t, err, want)
	}
}

// TS 23.502 4.9.1.3.2 step 11d.
func TestAForwardingTunnelLeadsFromAnANToAnAN(t *testing.T) {
	pdr := func(id uint16) *ie.IE {
		const chooseIPv4 = 0x05
		return ie.NewCreatePDR(ie.NewPDRID(id), ie.NewPrecedence(1), ie.NewFARID(uint32(id)),
			ie.NewPDI(ie.NewSourceInterface(ie.SrcInterfaceAccess), ie.NewFTEID(chooseIPv4, 0, nil, nil, 0)))
	}
	far := func(id uint32, destination uint8) *ie.IE {
		return ie.NewCreateFAR(ie.NewFARID(id), ie.NewApplyAction(2), ie.NewForwardingParameters(
			ie.NewDestinationInterface(destination), ie.NewOuterHeaderCreation(0x0100, 7, "192.0.2.7", "", 0, 0, 0)))
	}
	rules, err := apply(t, established(), pdr(30), far(30, ie.DstInterfaceAccess), pdr(31), far(31, ie.DstInterfaceCore))
	require.NoError(t, err)
	assert.Equal(t, "192.0.2.7/0x7", rules.ForwardsFrom(rules.Chosen(30)).String())
	assert.Zero(t, rules.ForwardsFrom(rules.Chosen(31)), "that is an uplink")

	rules, err = apply(t, rules, ie.NewRemovePDR(ie.NewPDRID(30)))
	require.NoError(t, err)
	assert.Zero(t, rules.ForwardsFrom(rules.Chosen(30)))
}

func TestAFlowsOwnFARIsFor3GPPAccess(t *testing.T) {
	rules := upfmodel.NewRules(upfmodel.Start{
		DefaultFlow: 1, PDRs: map[session.QFI]uint16{2: 20}, FARs: []upfmodel.FAR{{ID: 4}, {ID: 5}}, FlowFARs: map[session.QFI]uint32{2: 6},
	})
	assert.EqualValues(t, 4, rules.Route(1, session.Access3GPP).ID)
	assert.EqualValues(t, 6, rules.Route(2, session.Access3GPP).ID)
	assert.EqualValues(t, 5, rules.Route(2, session.AccessNon3GPP).ID)
}

// TS 29.244 5.2.7.1.
func TestAMultiAccessPacketFollowsTheMAROfItsPDR(t *testing.T) {
	mar := func(id uint16, on3GPP uint32) *ie.IE {
		return ie.NewCreateMAR(ie.NewMARID(id), ie.NewTGPPAccessForwardingActionInformation(ie.NewFARID(on3GPP)),
			ie.NewNonTGPPAccessForwardingActionInformation(ie.NewFARID(5)))
	}
	update := func(id uint16) *ie.IE {
		return ie.NewUpdateMAR(ie.NewMARID(id), ie.NewUpdateTGPPAccessForwardingActionInformation(ie.NewFARID(7)))
	}
	rules, err := apply(t, upfmodel.NewRules(upfmodel.Start{DefaultFlow: 1, FARs: []upfmodel.FAR{{ID: 4}, {ID: 5}}, Uplink: tunnel}),
		createFAR(6), createFAR(7), mar(2, 6), createQER(1, 3, ie.GateStatusOpen), createPDR(30, 9, ie.SrcInterfaceCore, ie.NewMARID(2), ie.NewQERID(1)))
	require.NoError(t, err)

	for name, c := range map[string]struct {
		ies  []*ie.IE
		want [2]uint32 // the FARs of the flows 1 and 3 on 3GPP access
	}{
		"a new flow has its own":        {nil, [2]uint32{4, 6}},
		"that is updated":               {[]*ie.IE{update(2)}, [2]uint32{4, 7}},
		"that is removed":               {[]*ie.IE{ie.NewRemoveMAR(ie.NewMARID(2))}, [2]uint32{4, 0}},
		"the establishment's updated":   {[]*ie.IE{update(1)}, [2]uint32{7, 6}},
		"the establishment's made anew": {[]*ie.IE{ie.NewRemoveMAR(ie.NewMARID(1)), mar(1, 7)}, [2]uint32{7, 6}},
	} {
		t.Run(name, func(t *testing.T) {
			next, err := apply(t, rules, c.ies...)
			require.NoError(t, err)
			assert.Equal(t, c.want, [2]uint32{next.Route(1, session.Access3GPP).ID, next.Route(3, session.Access3GPP).ID})
			assert.Equal(t, uint32(5), next.Route(1, session.AccessNon3GPP).ID)
		})
	}
}
