package ngapie_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

func TestMalformedBytesAreRefused(t *testing.T) {
	setup, response := ngapie.SetupRequest{}, ngapie.SetupResponse{}
	for _, c := range []fixture{
		{`tunnel "absent"`, setup, pack("0 x0002", typeIE, flowsIE)},
		{`session type "absent"`, setup, pack("0 x0002", tunnelIE, flowsIE)},
		{`QoS flows "absent"`, setup, pack("0 x0002", tunnelIE, typeIE)},
		{`tunnel "repeated"`, setup, pack("0 x0004", tunnelIE, typeIE, tunnelIE, flowsIE)},
		{`tunnel "6 bits"`, setup, pack("0 x0003 x008b 00 ( 0 00 0 00000101 x54 x01020304 )", typeIE, flowsIE)},
		{`tunnel: truncated`, setup, pack("0 x0003 x008b 00 ( 0 00 0 00011111 xc0000201 )", typeIE, flowsIE)},
		{`session type "5"`, setup, pack("0 x0003", tunnelIE, "x0086 00 ( 0101 )", flowsIE)},
		{`session type: truncated`, setup, pack("0 x0003", tunnelIE, "x0086 00 ( )", flowsIE)},
		{`IE list "3"`, setup, pack("0 x0003 x008b 11 (", v4Bits, ")", typeIE, flowsIE)},
		{`IE list: truncated`, setup, pack("0 xffff", tunnelIE, typeIE, flowsIE)},
		{`session AMBR "4000000000001"`, setup, pack("0 x0001 x0082 00 ( 00 0 101 x03a352944001 0 000 x00 )")},
		{`ARP "16"`, setup, requestWith("000000 000 0000001 00000 00 00000 0 x09 00 1111 00 00")},
		{`QoS parameters "3"`, setup, requestWith("000000 000 0000001 00000 11")},
		{`tunnel "64 bits"`, response, pack("00000 00 0 00 0 00111111 xc0000201c0000201 x00000001 x0001")},
		{`tunnel "over 160 bits"`, response, pack("00000 00 0 00 1 x01 x80 x00000001 x0001")},
		{`tunnel "choice-Extensions"`, response, pack("00000 00 1", unknownIE, "x0001")},
		{`QoS flows: truncated`, response, pack("00000 00", v4Bits, "111111 001 0000001", extensions)},
		{`additional tunnels "4"`, response, pack("01000 00", v4Bits, "x0001 11")},
		{`extensions: truncated`, response, pack("00001 00", v4Bits, "x0001 xfffe", unknownIE)},
		{`extensions: truncated`, ngapie.ReleaseResponse{}, pack("10 1 xbfff")},
		{`released QoS flows "repeated"`, ngapie.ModifyRequest{}, pack("0 x0002", releaseIE, releaseIE)},
		{`additional tunnels "repeated"`, ngapie.PathSwitchRequest{},
			pack("0001", v4Bits, "000000 00 0001001 x0001", splitIE, splitIE)},
		{`tunnel "choice-Extensions"`, ngapie.ModifyIndication{}, pack("000 00 1", unknownIE, "x0001")},
		{`cause "7"`, ngapie.SetupFailure{}, pack("000 110 0000000")},
		{`cause "45"`, ngapie.SetupFailure{}, pack("000 000 0101101")},
		{`security indication "3"`, ngapie.PathSwitchAcknowledge{}, pack("0010 000 011 000")},
		{`forwarding tunnel "8 bits"`, ngapie.HandoverCommand{}, pack("01000 0 00 0 00000111 x01 x00000001")},
		{`data forwarding DRBs "8 bits"`, ngapie.HandoverCommand{}, pack("00010 00000 0100 000000", shortAddress)},
		{`data forwarding DRBs: truncated`, ngapie.HandoverCommand{}, pack("00010 11111 0100 000000", v4Bits)},
		{`data forwarding DRBs "8 bits"`, ngapie.HandoverAcknowledge{},
			pack("000010", v4Bits, "000000 000 0000001 00000 0010 000000", shortAddress)},
		{`additional tunnels "4"`, ngapie.HandoverAcknowledge{}, acknowledgeWith("x0000 x0099 01 ( 11 )")},
		{`forwarding tunnel "8 bits"`, ngapie.HandoverAcknowledge{},
			acknowledgeWith("x0000 x0099 01 ( 00 010", v6Bits, "000000 010 0000010 0", shortAddress, ")")},
		{`uplink forwarding tunnels: truncated`, ngapie.HandoverAcknowledge{}, acknowledgeWith("x0000 x00a4 00 x7f", v4Bits)},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := parseLike(c.value, c.data)
			require.ErrorIs(t, err, session.ErrInvalid)
			require.ErrorContains(t, err, kindOf(c.value).name+" transfer: invalid "+c.name)
			assert.Zero(t, got)
		})
	}
}

func TestInvalidValuesAreRefusedAndNothingIsWritten(t *testing.T) {
	type (
		setup       = ngapie.SetupRequest
		response    = ngapie.SetupResponse
		acknowledge = ngapie.HandoverAcknowledge
	)
	setupWith := func(change func(*setup)) setup {
		r := request(plainFlow)
		change(&r)
		return r
	}
	one := qfis(1)
	failing := func(failed ...ngapie.FailedFlow) response {
		return response{Tunnel: v4, Flows: one, Failed: failed}
	}
	swapped, noAddress := session.Tunnel{IPv4: v6.IPv6}, session.Tunnel{TEID: 1}
	half := session.Security{Integrity: session.ProtectionRequired}
	unreported := session.SecurityResult{Integrity: true}
	second := ngapie.FlowTunnel{Tunnel: v4, Flows: qfis(5)}
	acknowledgeThat := func(change func(*acknowledge)) acknowledge {
		a := acknowledge{Tunnel: v4, Flows: one, Additional: split}
		change(&a)
		return a
	}
	forwardingFurther := func(f ...ngapie.FlowTunnel) acknowledge {
		return acknowledgeThat(func(a *acknowledge) { a.AdditionalForwarding = f })
	}
	fourEnds, tooManyDRBs := []session.Tunnel{v4, v4, v4, v4}, append(everyDRB(), session.DRBForwarding{ID: 1})

	for _, c := range []struct {
		want  string
		value transfer
	}{
		{`invalid tunnel ""`, setup{}},
		{"invalid tunnel IPv4", setupWith(func(r *setup) { r.Tunnel = swapped })},
		{"session AMBR: uplink: invalid", setupWith(func(r *setup) { r.AMBR.Uplink = session.MaxBitRate + 1 })},
		{"Additional[1]: invalid tunnel", setupWith(func(r *setup) { r.Additional = []session.Tunnel{v4, {}} })},
		{`invalid number of additional tunnels "4"`,
			setupWith(func(r *setup) { r.Additional = []session.Tunnel{v4, v4, v4, v4} })},
		{"invalid session type", setupWith(func(r *setup) { r.Type = 0 })},
		{"invalid session type", setupWith(func(r *setup) { r.Type = 6 })},
		{"upConfid: invalid", setupWith(func(r *setup) { r.Security = half })},
		{`invalid number of QoS flows "0"`, request()},
		{`Flows[1]: invalid QFI "1": want each flow once`, request(plainFlow, plainFlow)},
		{`Flows[0]: invalid QFI "64"`, setupWith(func(r *setup) { r.Flows[0].QFI = 64 })},
		{"Flows[0]: invalid ARP", setupWith(func(r *setup) { r.Flows[0].ARP.Priority = 16 })},

		{"invalid tunnel", response{Flows: one}},
		{`invalid QoS flows "{}"`, response{Tunnel: v4}},
		{"invalid security result", response{Tunnel: v4, Flows: one, Security: unreported}},
		{"Additional[0]: invalid QoS flows",
			response{Tunnel: v4, Flows: one, Additional: []ngapie.FlowTunnel{{Tunnel: v4}}}},
		{"invalid number of additional tunnels",
			response{Tunnel: v4, Flows: one, Additional: slices.Repeat([]ngapie.FlowTunnel{second}, 4)}},
		{`Failed[0]: invalid QFI "5"`,
			response{Tunnel: v4, Flows: one, Additional: []ngapie.FlowTunnel{second}, Failed: noRadio}},
		{`Failed[0]: invalid QFI "64"`, failing(ngapie.FailedFlow{QFI: 64, Cause: session.NGAPUnspecified})},
		{`Failed[1]: invalid QFI "5"`, failing(noRadio[0], noRadio[0])},
		{"Failed[0]: invalid cause", failing(ngapie.FailedFlow{QFI: 2})},

		{"session AMBR: uplink: invalid", ngapie.ModifyRequest{AMBR: session.Rates{Uplink: session.MaxBitRate + 1}}},
		{"Flows[0]: invalid 5QI", ngapie.ModifyRequest{Flows: []session.Flow{{QFI: 1}}}},
		{`Bearers[0]: invalid QFI "1"`,
			ngapie.ModifyRequest{Flows: []session.Flow{plainFlow}, Bearers: []ngapie.FlowBearer{{QFI: 1}}}},
		{`Bearers[0]: invalid QFI "64"`, ngapie.ModifyRequest{Bearers: []ngapie.FlowBearer{{QFI: 64}}}},
		{`Bearers[0]: invalid EBI "16"`, ngapie.ModifyRequest{Bearers: []ngapie.FlowBearer{{QFI: 1, EBI: 16}}}},
		{`Released[0]: invalid QFI "5"`,
			ngapie.ModifyRequest{Bearers: []ngapie.FlowBearer{{QFI: 5}}, Released: noRadio}},
		{"Moved[0]: Downlink: invalid tunnel", ngapie.ModifyRequest{Moved: []ngapie.TunnelPair{{Uplink: v4}}}},
		{`invalid number of Moved "5"`, ngapie.ModifyRequest{Moved: slices.Repeat(pair, 5)}},
		{"Additional[0]: invalid tunnel", ngapie.ModifyRequest{Additional: []session.Tunnel{noAddress}}},
		{"Tunnel: invalid tunnel", ngapie.ModifyResponse{Tunnel: noAddress}},
		{"Uplink: invalid tunnel", ngapie.ModifyResponse{Uplink: noAddress}},
		{`Failed[0]: invalid QFI "5"`, ngapie.ModifyResponse{Flows: qfis(5), Failed: noRadio}},
		{`invalid number of Moved "4"`, ngapie.ModifyResponse{Moved: slices.Repeat(pair, 4)}},
		{`invalid QoS flows "{1}"`, ngapie.Notify{Fulfilled: one, NotFulfilled: one}},
		{`Released[0]: invalid QFI "5"`, ngapie.Notify{NotFulfilled: qfis(5), Released: noRadio}},
		{"invalid QoS flows", ngapie.ModifyIndication{Tunnel: v4}},
		{"invalid tunnel", ngapie.ModifyConfirm{Flows: one}},
		{`Failed[0]: invalid QFI "5"`, ngapie.ModifyConfirm{Tunnel: v4, Flows: qfis(5), Failed: noRadio}},
		{"Additional[0]: invalid tunnel",
			ngapie.PathSwitchRequest{Tunnel: v4, Flows: one, Additional: [3]ngapie.FlowTunnel{1: second}}},
		{`Failed[0]: invalid QFI "5"`, ngapie.HandoverAcknowledge{
			Tunnel: v4, Flows: one, Additional: []ngapie.FlowTunnel{second}, Failed: noRadio,
		}},

		{`invalid cause "none"`, ngapie.SetupFailure{}},
		{"invalid NGAP cause group", ngapie.ReleaseCommand{Cause: 0x600}},
		{"invalid NGAP cause group", ngapie.NotifyReleased{Cause: 20}},

		{"invalid QoS flows", ngapie.PathSwitchRequest{Tunnel: v4}},
		{"invalid security indication", ngapie.PathSwitchRequest{Tunnel: v4, Flows: one, Security: ciphered}},
		{"invalid security indication", ngapie.PathSwitchRequest{Tunnel: v4, Flows: one, Indication: strict}},
		{"upConfid: invalid",
			ngapie.PathSwitchRequest{Tunnel: v4, Flows: one, Security: ciphered, Indication: half}},
		{"Tunnel: invalid tunnel", ngapie.PathSwitchAcknowledge{Tunnel: noAddress}},
		{"upConfid: invalid", ngapie.PathSwitchAcknowledge{Security: half}},
		{"invalid tunnel", ngapie.HandoverAcknowledge{Flows: one}},
		{"Forwarding: invalid tunnel", ngapie.HandoverAcknowledge{Tunnel: v4, Flows: one, Forwarding: swapped}},
		{`Failed[0]: invalid QFI "5"`, ngapie.HandoverAcknowledge{Tunnel: v4, Flows: qfis(5), Failed: noRadio}},
		{`invalid forwarded QoS flows "{2}"`,
			ngapie.HandoverAcknowledge{Tunnel: v4, Flows: one, Forwarded: qfis(2)}},
		{"Forwarding: invalid tunnel", ngapie.HandoverCommand{Forwarding: noAddress}},

		{`invalid uplink-only QoS flows "{2}"`, response{Tunnel: v4, Flows: one, UplinkOnly: qfis(2)}},
		{`invalid uplink-only QoS flows "{2}"`, ngapie.ModifyIndication{Tunnel: v4, Flows: one, UplinkOnly: qfis(2)}},
		{`Additional[0]: invalid uplink-only QoS flows "{2}"`,
			ngapie.ModifyResponse{Additional: []ngapie.FlowTunnel{{Tunnel: v4, Flows: one, UplinkOnly: qfis(2)}}}},
		{"Additional[0]: Uplink: invalid tunnel", ngapie.PathSwitchAcknowledge{Additional: [3]ngapie.TunnelPair{1: pair[0]}}},
		{"Additional[0]: Downlink: invalid tunnel", ngapie.PathSwitchAcknowledge{Additional: [3]ngapie.TunnelPair{{Uplink: v4}}}},

		{"Additional[0]: invalid uplink-only", acknowledgeThat(func(a *acknowledge) { a.Additional = uplinkSplit })},
		{`invalid number of additional tunnels "4"`, acknowledgeThat(func(a *acknowledge) {
			a.Additional, a.AdditionalForwarding = slices.Repeat(split, 4), make([]ngapie.FlowTunnel, 4)
		})},
		{`invalid number of AdditionalForwarding "2"`, forwardingFurther(split[0], split[0])},
		{"AdditionalForwarding[0]: Tunnel: invalid tunnel", forwardingFurther(ngapie.FlowTunnel{Tunnel: noAddress})},
		{`AdditionalForwarding[0]: invalid forwarded QoS flows "{5}"`, forwardingFurther(second)},
		{"AdditionalForwarding[0]: invalid uplink-only", forwardingFurther(ngapie.FlowTunnel{UplinkOnly: one})},
		{`invalid number of DRBs "33"`, acknowledgeThat(func(a *acknowledge) { a.DRBs = tooManyDRBs })},
		{`DRBs: invalid ID "0"`, acknowledgeThat(func(a *acknowledge) { a.DRBs = []session.DRBForwarding{{Downlink: v4}} })},
		{"UplinkForwarding: invalid tunnel", acknowledgeThat(func(a *acknowledge) { a.UplinkForwarding = swapped })},
		{`AdditionalUplinkForwarding: invalid number of additional tunnels "4"`,
			acknowledgeThat(func(a *acknowledge) { a.AdditionalUplinkForwarding = fourEnds })},
		{"AdditionalUplinkForwarding: tunnels[0]: invalid tunnel",
			acknowledgeThat(func(a *acknowledge) { a.AdditionalUplinkForwarding = []session.Tunnel{{}} })},

		{`invalid number of DRBs "33"`, command(session.Forwarding{DRBs: tooManyDRBs})},
		{"DRBs: invalid tunnel", command(session.Forwarding{DRBs: []session.DRBForwarding{{ID: 1, Uplink: noAddress}}})},
		{"Further: invalid tunnel", command(session.Forwarding{Further: []session.FlowTunnel{{Flows: one}}})},
		{"Further: invalid QoS flows", command(session.Forwarding{Further: []session.FlowTunnel{{Tunnel: v4}}})},
		{`Further: invalid number of tunnels "4"`, command(session.Forwarding{Further: []session.FlowTunnel{
			{Tunnel: v4, Flows: qfis(1)}, {Tunnel: v4, Flows: qfis(2)}, {Tunnel: v4, Flows: qfis(3)}, {Tunnel: v4, Flows: qfis(4)},
		}})},
		{"Uplink: invalid tunnel", command(session.Forwarding{Uplink: swapped})},
		{`FurtherUplinks: invalid number of tunnels "4"`, command(session.Forwarding{FurtherUplinks: fourEnds})},
	} {
		t.Run(c.want, func(t *testing.T) {
			before := bytes.Repeat([]byte{0xEE}, 200)
			buf := slices.Clone(before)
			got, err := c.value.AppendBinary(buf[:3])
			require.ErrorIs(t, err, session.ErrInvalid)
			require.ErrorContains(t, err, kindOf(c.value).name+" transfer: "+c.want)
			assert.Equal(t, before[:3], got)
			assert.Equal(t, before, buf)
		})
	}
}
