package ngapie_test

import (
	"fmt"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

// at returns an end that its TEID tells from the others, and bitsAt its piece for pack.
func at(teid uint32) session.Tunnel { return session.Tunnel{IPv4: v4.IPv4, TEID: teid} }

func bitsAt(teid uint32) string { return fmt.Sprintf("0 00 0 00011111 xc0000201 x%08x", teid) }

func command(f session.Forwarding) ngapie.HandoverCommand { return ngapie.NewHandoverCommand(&f) }

// acknowledgeWith returns the bytes of the least handover acknowledge with these iE-Extensions.
func acknowledgeWith(extensions ...string) []byte {
	return pack(append([]string{"000001", v4Bits, "000000 000 0000001"}, extensions...)...)
}

func everyDRB() (drbs []session.DRBForwarding) {
	for id := range uint8(32) {
		drbs = append(drbs, session.DRBForwarding{ID: id + 1, Downlink: dual, Uplink: dual})
	}
	return drbs
}

var (
	uplinkSplit = []ngapie.FlowTunnel{{Tunnel: v6, Flows: qfis(1, 2), UplinkOnly: qfis(1)}}
	twoDRBs     = []session.DRBForwarding{{ID: 1, Downlink: at(0x40), Uplink: at(0x41)}, {ID: 32, Uplink: at(0x42)}}

	// fullAcknowledge has a further tunnel with an end and a flow, one with a flow alone, and one with neither.
	fullAcknowledge = ngapie.HandoverAcknowledge{
		Tunnel: v4, Flows: qfis(1), Forwarding: at(0x10), Forwarded: qfis(1), DRBs: twoDRBs,
		Additional: []ngapie.FlowTunnel{
			{Tunnel: at(2), Flows: qfis(2, 3)}, {Tunnel: at(3), Flows: qfis(4)}, {Tunnel: at(4), Flows: qfis(5)},
		},
		AdditionalForwarding: []ngapie.FlowTunnel{{Tunnel: at(0x11), Flows: qfis(2)}, {Flows: qfis(4)}, {}},
		UplinkForwarding:     at(0x20), AdditionalUplinkForwarding: []session.Tunnel{at(0x21), at(0x22)},
	}
	fullForwarding = session.Forwarding{
		Downlink: session.FlowTunnel{Tunnel: at(0x10), Flows: qfis(1)}, Further: []session.FlowTunnel{{Tunnel: at(0x11), Flows: qfis(2)}},
		DRBs: twoDRBs, Uplink: at(0x20), FurtherUplinks: []session.Tunnel{at(0x21), at(0x22)},
	}
)

// More pieces for pack.
const (
	shortAddress    = "0 00 0 00000111 x01 x00000001"
	uplinkSplitBits = "00 00 00 " + v6Bits + " 000001 010 0000001 00 000 0000010"
)

var (
	twoDRBsBits = "00001 0110 000000 " + bitsAt(0x40) + " " + bitsAt(0x41) + " 0010 011111 " + bitsAt(0x42)
	uplinkIE    = "x00a4 00 ( " + bitsAt(0x20) + " )"
	uplinksIE   = "x00ac 00 ( 01 00 " + bitsAt(0x21) + " 00 " + bitsAt(0x22) + " )"
	furtherIE   = "x0098 01 ( 00 00 00 " + bitsAt(0x11) + " 000000 000 0000010 )"
)

// exactTunnels is the part of exact with data forwarding beyond the first tunnel, and with the mapping indication.
var exactTunnels = []fixture{
	{"every forwarding end of a handover acknowledge", fullAcknowledge,
		pack("010011", v4Bits, bitsAt(0x10), "000000 010 0000001 0", twoDRBsBits, "x0002 x0099 01 ( 10",
			"010", bitsAt(2), "000001 010 0000010 0 000 0000011", bitsAt(0x11),
			"000", bitsAt(3), "000000 010 0000100 0",
			"000", bitsAt(4), "000000 000 0000101 )", uplinkIE, uplinksIE)},
	{"an acknowledge with an end for the uplink alone", ngapie.HandoverAcknowledge{Tunnel: v4, Flows: qfis(1), UplinkForwarding: at(0x20)},
		acknowledgeWith("x0000", uplinkIE)},
	{"every forwarding end of a handover command", command(fullForwarding),
		pack("01111", bitsAt(0x10), "000000 00 0000001", twoDRBsBits, "x0002", furtherIE, uplinkIE, uplinksIE)},
	{"DRBs in a handover command", command(session.Forwarding{DRBs: []session.DRBForwarding{{ID: 4, Uplink: v4}}}),
		pack("00010 00000 0010 000011", v4Bits)},
	{"a command with further ends for the uplink alone", command(session.Forwarding{FurtherUplinks: fullForwarding.FurtherUplinks}),
		pack("00001 x0000", uplinksIE)},

	{"split path switch acknowledge", ngapie.PathSwitchAcknowledge{Tunnel: v4,
		Additional: [3]ngapie.TunnelPair{{Uplink: at(0x20), Downlink: at(2)}, {Uplink: at(0x21), Downlink: at(3)}}},
		pack("0101", v4Bits, "x0000 x009a 01 ( 01 00", bitsAt(0x20), bitsAt(2), "00", bitsAt(0x21), bitsAt(3), ")")},

	{"uplink only in a setup response", ngapie.SetupResponse{Tunnel: v4, Flows: qfis(1, 2), UplinkOnly: qfis(2), Additional: uplinkSplit},
		pack("01000 00", v4Bits, "000001 000 0000001 010 0000010 00", uplinkSplitBits)},
	{"uplink only in an indication", ngapie.ModifyIndication{Tunnel: v4, Flows: qfis(1), UplinkOnly: qfis(1)},
		pack("000 00", v4Bits, "000000 010 0000001 00")},
	{"uplink only in a modify response", ngapie.ModifyResponse{Additional: uplinkSplit}, pack("0000100", uplinkSplitBits)},
	{"uplink only in a path switch", ngapie.PathSwitchRequest{Tunnel: v4, Flows: qfis(1), Additional: [3]ngapie.FlowTunnel{uplinkSplit[0]}},
		pack("0001", v4Bits, "000000 00 0000001 x0000 x009b 01 (", uplinkSplitBits, ")")},
}

// richerTunnels is the same part of richer.
var richerTunnels = []fixture{
	// Flow 1 has "dl", 2 a value of a later release, 3 is there for each direction, and 4 has "ul".
	{"other mapping indications", ngapie.ModifyIndication{Tunnel: v4, Flows: qfis(1, 2, 3, 4), UplinkOnly: qfis(4)},
		pack("000 00", v4Bits, "000100 010 0000001 01 010 0000010 10000000 010 0000011 00 010 0000011 01 010 0000100 00")},
	{"a command's extensions in any order", command(session.Forwarding{Further: fullForwarding.Further, Uplink: at(0x20)}),
		pack("10001 x0002", uplinkIE, unknownIE, furtherIE, additions)},
	{"a further tunnel that is unknown, with a forwarding end", ngapie.HandoverAcknowledge{Tunnel: v4, Flows: qfis(1),
		Additional: split, AdditionalForwarding: []ngapie.FlowTunnel{{Tunnel: at(0x12)}}},
		acknowledgeWith("x0000 x0099 01 ( 01 010 1", unknownIE, "000000 010 0000011 0", bitsAt(0x11),
			"010", v6Bits, "000000 000 0000010", bitsAt(0x12), ")")},
	{"forwarding ends that are unknown", ngapie.HandoverCommand{},
		pack("00001 x0001 x00a4 00 ( 1", unknownIE, ") x00ac 00 ( 00 00 1", unknownIE, ")")},
}

// faultyExtensions have a fault within an extension that the session can do without.
var faultyExtensions = []fixture{
	{"an address of 8 bits", ngapie.HandoverAcknowledge{Tunnel: v4, Flows: qfis(1), AdditionalUplinkForwarding: fullForwarding.FurtherUplinks},
		acknowledgeWith("x0001 x00a4 00 (", shortAddress, ")", uplinksIE)},
	{"an end without the extensions that it announces", ngapie.HandoverAcknowledge{Tunnel: v4, Flows: qfis(1)},
		acknowledgeWith("x0000 x00a4 00 ( 0 01 0 00011111 xc0000201 x00000001 )")},
	{"a list that ends early", ngapie.HandoverAcknowledge{Tunnel: v4, Flows: qfis(1), UplinkForwarding: at(0x20)},
		acknowledgeWith("x0001 x00ac 00 ( 01 00", v4Bits, ")", uplinkIE)},
	{"four ends for the uplink", ngapie.HandoverCommand{},
		pack("00001 x0000 x00ac 00 ( 11 00", v4Bits, "00", v4Bits, "00", v4Bits, "00", v4Bits, ")")},
	{"four further tunnels", ngapie.HandoverCommand{Forwarding: v4},
		pack("01001", v4Bits, "x0000 x0098 01 ( 11", splitItem, splitItem, splitItem, splitItem, ")")},
	{"a faulty second tunnel", ngapie.HandoverCommand{}, pack("00001 x0000 x0098 01 ( 01", splitItem, "00 00", shortAddress, ")")},
	{"an extension twice", command(session.Forwarding{Uplink: at(0x20)}), pack("00001 x0001", uplinkIE, "x00a4 00 (", v6Bits, ")")},
	{"a faulty second pair", ngapie.PathSwitchAcknowledge{Tunnel: v4},
		pack("0101", v4Bits, "x0000 x009a 01 ( 01 00", v4Bits, v6Bits, "00", v4Bits, shortAddress, ")")},
}

// senseless holds transfers that the ASN.1 allows. Each is named by the reason why it is not written.
var senseless = []fixture{
	{`DRBs: invalid ID "2": want each DRB once`,
		ngapie.HandoverAcknowledge{Tunnel: v4, Flows: qfis(1), DRBs: []session.DRBForwarding{{ID: 2, Downlink: v4}, {ID: 2, Downlink: v6}}},
		pack("000010", v4Bits, "000000 000 0000001 00001 0100 000001", v4Bits, "0100 000001", v6Bits)},
	{`DRBs: invalid ID "33"`, command(session.Forwarding{DRBs: []session.DRBForwarding{{ID: 33, Downlink: v4}}}),
		pack("00010 00000 0100 1 ( x40 )", v4Bits)},
	{`AdditionalForwarding[0]: invalid forwarded QoS flows "{2}"`, ngapie.HandoverAcknowledge{
		Tunnel: v4, Flows: qfis(2), Forwarding: at(0x10), Forwarded: qfis(2),
		Additional: split, AdditionalForwarding: []ngapie.FlowTunnel{{Tunnel: at(0x11), Flows: qfis(2)}},
	}, pack("010001", v4Bits, bitsAt(0x10), "000000 010 0000010 0 x0000 x0099 01 ( 00 010", v6Bits, "000000 010 0000010 0", bitsAt(0x11), ")")},
	{`Further: invalid QoS flows "{2}"`,
		command(session.Forwarding{Downlink: session.FlowTunnel{Tunnel: v4, Flows: qfis(2)}, Further: fullForwarding.Further}),
		pack("01101", v4Bits, "000000 00 0000010 x0000", furtherIE)},
}
