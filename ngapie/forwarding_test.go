package ngapie_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

// requirePassedOn checks that the source finds these ends in the command that is made of them.
func requirePassedOn(t *testing.T, f *session.Forwarding) {
	t.Helper()
	require.NoError(t, f.Validate())
	data, err := ngapie.NewHandoverCommand(f).AppendBinary(nil)
	require.NoError(t, err)
	got, err := ngapie.ParseHandoverCommand(data)
	require.NoError(t, err)
	require.Equal(t, f, got.DataForwarding())
}

// TS 23.502 4.9.1.3.2 step 11f.
func TestTheCommandRepeatsTheTargetsEnds(t *testing.T) {
	type acknowledge = ngapie.HandoverAcknowledge
	byDRB := []session.DRBForwarding{{ID: 1, Downlink: v4}}
	for name, c := range map[string]struct {
		target acknowledge
		want   *session.Forwarding
	}{
		"every end":                 {fullAcknowledge, &fullForwarding},
		"no forwarding":             {acknowledge{Tunnel: v4, Flows: qfis(1), Additional: split}, nil},
		"flows without an end":      {acknowledge{Forwarded: qfis(1), AdditionalForwarding: []ngapie.FlowTunnel{{Flows: qfis(2)}}}, nil},
		"a further end for no flow": {acknowledge{AdditionalForwarding: []ngapie.FlowTunnel{{Tunnel: v4}}}, nil},
		"a DRB without an end":      {acknowledge{DRBs: []session.DRBForwarding{{ID: 1}}}, nil},
		"flows by DRB": {acknowledge{Forwarded: qfis(1), DRBs: byDRB},
			&session.Forwarding{Downlink: session.FlowTunnel{Flows: qfis(1)}, DRBs: byDRB}},
		"a further tunnel alone": {acknowledge{AdditionalForwarding: split},
			&session.Forwarding{Further: []session.FlowTunnel{{Tunnel: v6, Flows: qfis(2)}}}},
		"a DRB's uplink alone":   {acknowledge{DRBs: twoDRBs[1:]}, &session.Forwarding{DRBs: twoDRBs[1:]}},
		"the uplink alone":       {acknowledge{UplinkForwarding: v4}, &session.Forwarding{Uplink: v4}},
		"a further uplink alone": {acknowledge{AdditionalUplinkForwarding: []session.Tunnel{v4}}, &session.Forwarding{FurtherUplinks: []session.Tunnel{v4}}},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, c.want, c.target.DataForwarding())
			requirePassedOn(t, c.want)
		})
	}
}

func TestACommandForTheFirstTunnelEqualsItsLiteral(t *testing.T) {
	first := ngapie.HandoverCommand{Forwarding: at(0x10), Forwarded: qfis(1)}
	assert.True(t, first == command(session.Forwarding{Downlink: fullForwarding.Downlink}))
	assert.Zero(t, ngapie.NewHandoverCommand(nil))
}

func TestACommandSharesNoList(t *testing.T) {
	given := fullForwarding
	given.DRBs = slices.Clone(given.DRBs)
	c := ngapie.NewHandoverCommand(&given)
	clear(given.DRBs)
	clear(c.DataForwarding().DRBs)
	assert.Equal(t, &fullForwarding, c.DataForwarding())
}

func TestFaultyDispensableExtensionsArePassedOver(t *testing.T) {
	for _, f := range faultyExtensions {
		t.Run(f.name, func(t *testing.T) {
			got, err := parseLike(f.value, f.data)
			require.NoError(t, err)
			assert.Equal(t, f.value, got)
			requireTruncationsRefused(t, f.value, f.data)
		})
	}
}

func TestSenselessForwardingIsReadButNotWritten(t *testing.T) {
	for _, f := range senseless {
		t.Run(f.name, func(t *testing.T) {
			got, err := parseLike(f.value, f.data)
			require.NoError(t, err)
			assert.Equal(t, f.value, got)
			_, err = got.AppendBinary(nil)
			require.ErrorIs(t, err, session.ErrInvalid)
			assert.ErrorContains(t, err, kindOf(got).name+" transfer: "+f.name)
		})
	}
}
