package ngapie_test

import (
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

var (
	pair  = []ngapie.TunnelPair{{Uplink: v4, Downlink: v6}}
	split = []ngapie.FlowTunnel{{Tunnel: v6, Flows: qfis(2)}}
)

// More pieces for pack.
const (
	pairBits  = "00 00 " + v4Bits + " " + v6Bits
	splitItem = "00 00 " + v6Bits + " 000000 000 0000010"
	splitIE   = "x009b 01 ( 00 " + splitItem + " )"
	releaseIE = "x0089 00 ( " + noRadioBits + " )"
	qosBits   = "00000 00 00000 0 x09 " + arp8Bits
)

// exactChanges is the part of exact that modifies a session, or splits it over several tunnels.
var exactChanges = []fixture{
	{"empty modify request", ngapie.ModifyRequest{}, pack("0 x0000")},
	{"one more flow", ngapie.ModifyRequest{Flows: []session.Flow{plainFlow}},
		pack("0 x0001 x0087 00 ( 000000 0100 0000001", qosBits, ")")},
	{"one flow less", ngapie.ModifyRequest{Released: noRadio}, pack("0 x0001", releaseIE)},
	{"every part of a modify request", ngapie.ModifyRequest{
		AMBR: session.Rates{Downlink: 1e6}, Flows: []session.Flow{plainFlow}, Released: noRadio,
		Bearers: []ngapie.FlowBearer{{QFI: 2, EBI: 6}, {QFI: 3}}, Moved: pair, Additional: []session.Tunnel{v4},
	}, pack("0 x0005 x0082 00 ( 00 0 010 x0f4240 0 000 x00 ) x008c 00 (", pairBits, ")",
		"x0087 00 ( 000010 0100 0000001", qosBits, "0010 0000010 00110 0000 0000011 )", releaseIE,
		"x007e 00 ( 00 00", v4Bits, ")")},

	{"empty modify response", ngapie.ModifyResponse{}, pack("0000000")},
	{"one flow modified", ngapie.ModifyResponse{Flows: qfis(2)}, pack("0001000 000000 00 0000010")},
	{"every part of a modify response", ngapie.ModifyResponse{
		Tunnel: v4, Uplink: dual, Flows: qfis(2), Additional: split, Failed: noRadio, Moved: pair,
	}, pack("0111111", v4Bits, dualBits, "000000 00 0000010 00", splitItem, noRadioBits,
		"x0000 x009a 01 (", pairBits, ")")},
	{"modify failure", ngapie.ModifyFailure{Cause: session.NGAPRadioResourcesNotAvailable}, pack("000 000 0010110")},

	{"one flow fulfilled", ngapie.Notify{Fulfilled: qfis(2)}, pack("0100 000000 00 0000010 00")},
	{"one flow released", ngapie.Notify{Released: noRadio}, pack("0010", noRadioBits)},
	{"every part of a notify", ngapie.Notify{NotFulfilled: qfis(1), Fulfilled: qfis(2), Released: noRadio},
		pack("0110 000001 00 0000001 01 00 0000010 00", noRadioBits)},

	{"the least modify indication", ngapie.ModifyIndication{Tunnel: v4, Flows: qfis(1)},
		pack("000 00", v4Bits, "000000 000 0000001")},
	{"split modify indication", ngapie.ModifyIndication{Tunnel: v4, Flows: qfis(1), Additional: split},
		pack("010 00", v4Bits, "000000 000 0000001 00", splitItem)},
	{"the least modify confirm", ngapie.ModifyConfirm{Tunnel: v4, Flows: qfis(1)},
		pack("0000 000000 00 0000001", v4Bits)},
	{"every part of a modify confirm",
		ngapie.ModifyConfirm{Tunnel: v4, Flows: qfis(1), Additional: pair, Failed: noRadio},
		pack("0110 000000 00 0000001", v4Bits, pairBits, noRadioBits)},
	{"modify indication failure", ngapie.ModifyIndicationFailure{Cause: session.NGAPNoUserPlaneResources},
		pack("00 100 0001")},

	{"split path switch",
		ngapie.PathSwitchRequest{Tunnel: v4, Flows: qfis(9), Additional: [3]ngapie.FlowTunnel{split[0], split[0]}},
		pack("0001", v4Bits, "000000 00 0001001 x0000 x009b 01 ( 01", splitItem, splitItem, ")")},
	{"split handover", ngapie.HandoverAcknowledge{Tunnel: v4, Flows: qfis(1), Additional: split},
		pack("000001", v4Bits, "000000 000 0000001 x0000 x0099 01 ( 00 000", v6Bits, "000000 000 0000010 )")},
}

// richerChanges is the same part of richer.
var richerChanges = []fixture{
	{"unknown parts of a modify request", ngapie.ModifyRequest{Flows: []session.Flow{plainFlow}, Released: noRadio},
		pack("1 x0004", releaseIE, unknownIE, "x008c 00 ( 00 00 1", unknownIE, v4Bits, ")",
			"x0087 00 ( 000001 0000 1 ( x40 ) 1101 0000001", qosBits, extensions, additions, ")", additions)},
	{"unknown parts of a modify response", ngapie.ModifyResponse{Flows: qfis(2)},
		pack("1101001 1", unknownIE, "000000 01 0000010", extensions, extensions, additions)},
	{"unknown notification", ngapie.Notify{NotFulfilled: qfis(2)},
		pack("0101 000001 00 0000001 10000000 01 0000010 01", extensions, extensions)},
	{"split path switch among extensions",
		ngapie.PathSwitchRequest{Tunnel: v4, Flows: qfis(9), Additional: [3]ngapie.FlowTunnel{split[0]}},
		pack("1001", v4Bits, "000000 00 0001001 x0002", unknownIE, splitIE, unknownIE, additions)},
}
