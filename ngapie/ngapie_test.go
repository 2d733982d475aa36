package ngapie_test

import (
	"encoding/hex"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

var fixtures = slices.Concat(exact, richer)

func TestWrite(t *testing.T) {
	written := map[string]bool{}
	for _, f := range exact {
		written[kindOf(f.value).n2Type] = true
		t.Run(f.name, func(t *testing.T) {
			got, err := f.value.AppendBinary([]byte{0xFF})
			require.NoError(t, err)
			assert.Equal(t, "ff"+hex.EncodeToString(f.data), hex.EncodeToString(got))
		})
	}
	assert.Len(t, written, len(kinds), "a kind has no fixture")
}

func TestRead(t *testing.T) {
	for _, f := range fixtures {
		t.Run(f.name, func(t *testing.T) {
			for _, data := range [][]byte{slices.Clone(f.data), slices.Concat(f.data, []byte{0xFF, 0})} {
				got, err := parseLike(f.value, data)
				require.NoError(t, err)
				clear(data) // the result must not depend on it
				assert.Equal(t, f.value, got)
			}
		})
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for _, f := range fixtures {
		t.Run(f.name, func(t *testing.T) { requireTruncationsRefused(t, f.value, f.data) })
	}
}

func TestEveryCauseSurvives(t *testing.T) {
	for group := session.GroupRadioNetwork; group <= session.GroupMisc; group++ {
		for value := range 256 {
			want := ngapie.ReleaseCommand{Cause: group.Cause(uint8(value))}
			data, err := want.AppendBinary(nil)
			require.NoError(t, err)
			got, err := ngapie.ParseReleaseCommand(data)
			require.NoError(t, err)
			require.Equal(t, want, got)
		}
	}
}

// TS 38.413 9.3.1.52 has Ethernet before Unstructured; NAS has them the other way round.
func TestSessionTypes(t *testing.T) {
	for sessionType, bits := range map[session.Type]string{
		session.IPv4: "000", session.IPv6: "001", session.IPv4v6: "010",
		session.Ethernet: "011", session.Unstructured: "100",
	} {
		r := request(plainFlow)
		r.Type = sessionType
		got, err := r.AppendBinary(nil)
		require.NoError(t, err)
		assert.Equal(t, pack("0 x0003", tunnelIE, "x0086 00 ( 0", bits, ")", flowsIE), got, sessionType)
	}
}

// largestRequest has a list of flows that needs a length of two octets.
func largestRequest() ngapie.SetupRequest {
	most := session.Rates{Downlink: session.MaxBitRate, Uplink: session.MaxBitRate}
	r := ngapie.SetupRequest{AMBR: most, Tunnel: dual, Additional: []session.Tunnel{dual, dual, dual},
		Type: session.IPv4v6, Security: strict}
	for q := range session.MaxQFI {
		r.Flows = append(r.Flows, session.Flow{QFI: q + 1, FiveQI: 255, ARP: plainFlow.ARP, EBI: 15,
			Dynamic: session.Characteristics{Priority: 1, MaxBurst: 1},
			GBR:     session.GBR{Maximum: most, Guaranteed: most, Notify: true}})
	}
	return r
}

func TestLargestTransfers(t *testing.T) {
	const all = ^session.QFISet(0)
	for _, want := range []transfer{
		largestRequest(),
		ngapie.SetupResponse{Tunnel: dual, Flows: all},
		ngapie.HandoverAcknowledge{Tunnel: dual, Flows: all, Forwarded: all},
		ngapie.HandoverAcknowledge{Tunnel: dual, Flows: 1, DRBs: everyDRB(), AdditionalUplinkForwarding: []session.Tunnel{dual, dual, dual},
			Additional:           slices.Repeat([]ngapie.FlowTunnel{{Tunnel: dual, Flows: all}}, 3),
			AdditionalForwarding: []ngapie.FlowTunnel{{Tunnel: dual}, {Tunnel: dual}, {Tunnel: dual, Flows: all}}},
		command(session.Forwarding{DRBs: everyDRB(), FurtherUplinks: []session.Tunnel{dual, dual, dual},
			Further: []session.FlowTunnel{{Tunnel: dual, Flows: 1}, {Tunnel: dual, Flows: 2}, {Tunnel: dual, Flows: all &^ 3}}}),
	} {
		data, err := want.AppendBinary(nil)
		require.NoError(t, err)
		got, err := parseLike(want, data)
		require.NoError(t, err)
		assert.Equal(t, want, got)
		requireTruncationsRefused(t, want, data)
	}
}

func TestWritingDoesNotAllocate(t *testing.T) {
	buf := make([]byte, 0, 4096)
	for _, f := range append(slices.Clone(exact), fixture{name: "largest", value: largestRequest()}) {
		assert.Zero(t, testing.AllocsPerRun(10, func() { _, _ = f.value.AppendBinary(buf) }), f.name)
	}
}

func TestReadingAllocatesOnlyTheSlicesOfTheResult(t *testing.T) {
	for _, f := range fixtures {
		elements := 0
		switch v := f.value.(type) {
		case ngapie.SetupRequest:
			elements = len(v.Additional) + len(v.Flows)
		case ngapie.SetupResponse:
			elements = len(v.Additional) + len(v.Failed)
		case ngapie.HandoverAcknowledge:
			elements = len(v.Additional) + len(v.Failed) + len(v.AdditionalForwarding) + len(v.DRBs) + len(v.AdditionalUplinkForwarding)
		case ngapie.HandoverCommand:
			if f := v.DataForwarding(); v != (ngapie.HandoverCommand{Forwarding: v.Forwarding, Forwarded: v.Forwarded}) {
				elements = 1 + len(f.Further) + len(f.DRBs) + len(f.FurtherUplinks) // one for what holds the lists
			}
		case ngapie.ModifyRequest:
			elements = len(v.Flows) + len(v.Bearers) + len(v.Released) + len(v.Moved) + len(v.Additional)
		case ngapie.ModifyResponse:
			elements = len(v.Additional) + len(v.Failed) + len(v.Moved)
		case ngapie.Notify:
			elements = len(v.Released)
		case ngapie.ModifyIndication:
			elements = len(v.Additional)
		case ngapie.ModifyConfirm:
			elements = len(v.Additional) + len(v.Failed)
		}
		k := kindOf(f.value)
		assert.LessOrEqual(t, testing.AllocsPerRun(10, func() { k.discard(f.data) }), float64(elements), f.name)
	}
}

func TestString(t *testing.T) {
	const tunnel = "tunnel 192.0.2.1/0x1"
	full := request(plainFlow, plainFlow)
	full.AMBR = session.Rates{Downlink: 2e6, Uplink: 1e6}
	full.Additional, full.Security = []session.Tunnel{v4}, strict
	for _, c := range []struct {
		value transfer
		want  string
	}{
		{request(plainFlow), tunnel + "; type IPV4; flows [1:9:8]"},
		{full, tunnel + "; additional [192.0.2.1/0x1]; type IPV4; flows [1:9:8 1:9:8]; " +
			"AMBR 2 Mbps down, 1 Mbps up; security integrity REQUIRED, confidentiality PREFERRED, full rate"},
		{ngapie.SetupResponse{Tunnel: v4, Flows: qfis(1, 2), Failed: noRadio, Security: ciphered,
			Additional: []ngapie.FlowTunnel{{Tunnel: v4, Flows: qfis(3)}}},
			tunnel + "; flows {1,2}; failed [5:radio-resources-not-available]; " +
				"security integrity false, confidentiality true; additional [192.0.2.1/0x1{3}]"},
		{ngapie.PathSwitchRequest{Tunnel: v4, Flows: qfis(1), Indication: lax},
			tunnel + "; flows {1}; indication integrity NOT_NEEDED, confidentiality NOT_NEEDED"},
		{ngapie.PathSwitchAcknowledge{Tunnel: v4}, tunnel},
		{ngapie.ModifyRequest{Flows: []session.Flow{plainFlow}, Bearers: []ngapie.FlowBearer{{QFI: 2, EBI: 6}},
			Released: noRadio, Moved: []ngapie.TunnelPair{{Uplink: v4, Downlink: v4}}},
			"flows [1:9:8]; bearers [2:6]; released [5:radio-resources-not-available]; " +
				"moved [192.0.2.1/0x1<>192.0.2.1/0x1]"},
		{ngapie.ModifyResponse{Tunnel: v4, Flows: qfis(2)}, tunnel + "; flows {2}"},
		{ngapie.Notify{Fulfilled: qfis(1), NotFulfilled: qfis(2)}, "fulfilled {1}; not fulfilled {2}"},
		{ngapie.HandoverRequired{DirectForwarding: true}, "direct forwarding"},
		{ngapie.HandoverAcknowledge{Tunnel: v4, Flows: qfis(1), Forwarded: qfis(1)},
			tunnel + "; flows {1}; forwarded {1}"},
		{ngapie.HandoverCommand{Forwarding: v4}, "forwarding 192.0.2.1/0x1"},
		{command(session.Forwarding{DRBs: []session.DRBForwarding{{ID: 3, Downlink: v4}}}), "other forwarding drb3:192.0.2.1/0x1"},
		{ngapie.HandoverAcknowledge{Tunnel: v4, Flows: qfis(1), Additional: []ngapie.FlowTunnel{{Tunnel: v4, Flows: qfis(2)}},
			AdditionalForwarding: []ngapie.FlowTunnel{{Flows: qfis(2)}}, UplinkForwarding: v4},
			tunnel + "; flows {1}; additional [192.0.2.1/0x1{2}]; additional forwarding [{2}]; other forwarding uplink:192.0.2.1/0x1"},
		{ngapie.ModifyIndication{Tunnel: v4, Flows: qfis(1), UplinkOnly: qfis(1),
			Additional: []ngapie.FlowTunnel{{Tunnel: v4, Flows: qfis(1, 2), UplinkOnly: qfis(2)}}},
			tunnel + "; flows {1}; uplink only {1}; additional [192.0.2.1/0x1{1,2}ul{2}]"},
		{ngapie.PathSwitchAcknowledge{Additional: [3]ngapie.TunnelPair{{Uplink: v4, Downlink: v4}}},
			"additional [192.0.2.1/0x1<>192.0.2.1/0x1]"},
		{ngapie.ReleaseCommand{Cause: session.NGAPUserInactivity}, "cause user-inactivity"},
	} {
		assert.Equal(t, kindOf(c.value).name+": "+c.want, c.value.String())
	}
	for _, f := range exact {
		assert.Regexp(t, "^"+kindOf(f.value).name+"(: .+)?$", f.value.String())
	}
}
