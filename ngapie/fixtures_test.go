package ngapie_test

import (
	"net/netip"
	"slices"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

var (
	v4   = session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 1}
	v6   = session.Tunnel{IPv6: netip.MustParseAddr("2001:db8::1"), TEID: 0xFFFFFFFE}
	dual = session.Tunnel{IPv4: v4.IPv4, IPv6: v6.IPv6, TEID: 1}

	plainFlow = session.Flow{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}
	voiceGBR  = session.GBR{
		Maximum:    session.Rates{Downlink: 128_000, Uplink: 64_000},
		Guaranteed: session.Rates{Downlink: 256, Uplink: 0},
		Notify:     true,
	}
	strict = session.Security{
		Integrity: session.ProtectionRequired, Confidentiality: session.ProtectionPreferred, FullRate: true,
	}
	lax = session.Security{
		Integrity: session.ProtectionNotNeeded, Confidentiality: session.ProtectionNotNeeded,
	}
	ciphered = session.SecurityResult{Reported: true, Confidentiality: true}
	noRadio  = []ngapie.FailedFlow{{QFI: 5, Cause: session.NGAPRadioResourcesNotAvailable}}
)

// Pieces for pack, worked out from the ASN.1 of TS 38.413 9.4.5.
const (
	v4Bits       = "0 00 0 00011111 xc0000201 x00000001"
	v6Bits       = "0 00 0 01111111 x20010db8000000000000000000000001 xfffffffe"
	dualBits     = "0 00 0 10011111 xc0000201 x20010db8000000000000000000000001 x00000001"
	strictBits   = "010 000 001 01"
	laxBits      = "000 010 010"
	cipheredBits = "00 01 00"
	noRadioBits  = "000000 00 0000101 000 0010110"
	arp8Bits     = "00 0111 00 00"
	flowBits     = "000 0000001 00000 00 00000 0 x09 " + arp8Bits
	voiceBits    = "0 010 x01f400 0 001 xfa00 0 001 x0100 0 000 x00"

	tunnelIE = "x008b 00 ( " + v4Bits + " )"
	typeIE   = "x0086 00 ( 0000 )"
	flowsIE  = "x0088 00 ( 000000 " + flowBits + " )"

	unknownIE  = "x5555 01 ( xaa )"
	extensions = "x0001 " + unknownIE + " x5556 00 ( xbbcc )" // iE-Extensions with two entries
	additions  = "0 000001 01 ( xdd )"                        // the second of two additions
)

// fixture is a transfer and its bytes.
type fixture struct {
	name  string
	value transfer
	data  []byte
}

func request(flows ...session.Flow) ngapie.SetupRequest {
	return ngapie.SetupRequest{Tunnel: v4, Type: session.IPv4, Flows: flows}
}

// requestWith returns the bytes of a setup request with the given QoS flow list.
func requestWith(list ...string) []byte {
	return pack(append(append([]string{"0 x0003", tunnelIE, typeIE, "x0088 00 ("}, list...), ")")...)
}

// exact holds transfers that are written as, and read from, these very bytes.
var exact = slices.Concat([]fixture{
	{"the least setup request", request(plainFlow), pack("0 x0003", tunnelIE, typeIE, flowsIE)},
	{"rates above 32 bits", ngapie.SetupRequest{
		AMBR:   session.Rates{Downlink: 4e12, Uplink: 10e9},
		Tunnel: session.Tunnel{IPv4: netip.MustParseAddr("10.10.11.11"), TEID: 0x08000002},
		Type:   session.IPv4,
		Flows:  []session.Flow{{QFI: 1, FiveQI: 5, ARP: session.ARP{Priority: 12, MayPreempt: true}}},
	}, unhex("0000040082000d1403a3529440004002540be400008b000a01f00a0a0b0b08000002" +
		"00860001000088000700010000052d00")},
	{"every IE of a setup request", ngapie.SetupRequest{
		AMBR: session.Rates{Downlink: 1e6}, Tunnel: dual, Additional: []session.Tunnel{v6, v4},
		Type: session.Ethernet, Security: strict, Flows: []session.Flow{plainFlow},
	}, pack("0 x0006 x0082 00 ( 00 0 010 x0f4240 0 000 x00 ) x008b 00 (", dualBits, ")",
		"x007e 00 ( 01 00", v6Bits, "00", v4Bits, ") x0086 00 ( 0011 ) x008a 00 (", strictBits, ")", flowsIE)},
	{"no forwarding", ngapie.SetupRequest{Tunnel: v4, Type: session.IPv4, Flows: []session.Flow{plainFlow},
		NoForwarding: true}, pack("0 x0004", tunnelIE, "x007f 00 ( 0 )", typeIE, flowsIE)},
	{"a direct path", ngapie.SetupRequest{Tunnel: v4, Type: session.IPv4, Flows: []session.Flow{plainFlow},
		DirectForwarding: true}, pack("0 x0004", tunnelIE, typeIE, flowsIE, "x0016 01 ( 0 )")},
	{"GBR flow with an E-RAB ID", request(plainFlow,
		session.Flow{QFI: 63, FiveQI: 1, ARP: session.ARP{Priority: 15, Preemptable: true}, GBR: voiceGBR, EBI: 6},
	), requestWith("000001", flowBits, "010 0111111 01000 00 00000 0 x01 00 1110 00 01 01000",
		voiceBits, "0 00110")},
	{"the least dynamic 5QI", request(session.Flow{QFI: 2, ARP: plainFlow.ARP,
		Dynamic: session.Characteristics{Priority: 1, DelayBudget: 600, ErrorScalar: 1, ErrorExponent: 6},
	}), requestWith("000000 000 0000010 00000 01 000000 00000000 0 x0258 00 00001 00110", arp8Bits)},
	{"delay-critical dynamic 5QI", request(session.Flow{QFI: 2, FiveQI: 200, ARP: plainFlow.ARP, GBR: voiceGBR,
		Dynamic: session.Characteristics{Priority: 127, DelayBudget: 1023, ErrorScalar: 9, ErrorExponent: 9,
			DelayCritical: true, AveragingWindow: 2000, MaxBurst: 4095},
	}), requestWith("000000 000 0000010 01000 01 011110 01111110 0 x03ff 00 01001 01001",
		"0 xc8 00 0 x07d0 0 x0fff", arp8Bits, "01000", voiceBits, "0")},
	{"what a dynamic GBR flow must have", request(session.Flow{QFI: 2, ARP: plainFlow.ARP, GBR: voiceGBR,
		Dynamic: session.Characteristics{Priority: 1},
	}), requestWith("000000 000 0000010 01000 01 001100 00000000 0 x0000 00 00000 00000",
		"01 0 x0000", arp8Bits, "01000", voiceBits, "0")},

	{"the least setup response", ngapie.SetupResponse{Tunnel: v4, Flows: qfis(1)},
		unhex("0003e0c0000201000000010001")},
	{"both address families", ngapie.SetupResponse{Tunnel: dual, Flows: qfis(1)},
		unhex("0013e0c000020120010db8000000000000000000000001000000010001")},
	{"QFI 0", ngapie.SetupResponse{Tunnel: v6, Flows: qfis(0)}, pack("00000 00", v6Bits, "000000 000 0000000")},
	{"every part of a setup response", ngapie.SetupResponse{
		Tunnel: v4, Flows: qfis(1, 63), Additional: []ngapie.FlowTunnel{{Tunnel: v6, Flows: qfis(2)}},
		Security: ciphered, Failed: noRadio,
	}, pack("01110 00", v4Bits, "000001 000 0000001 000 0111111 00 00 00", v6Bits, "000000 000 0000010",
		cipheredBits, noRadioBits)},

	{"cause past the root", ngapie.SetupFailure{Cause: session.GroupRadioNetwork.Cause(45)}, unhex("0200")},
	{"cause in the root", ngapie.SetupFailure{Cause: session.NGAPMultipleSessionInstances}, unhex("00e0")},
	{"release command", ngapie.ReleaseCommand{Cause: session.NGAPNormalRelease}, pack("00 010 000")},
	{"release response", ngapie.ReleaseResponse{}, pack("00")},
	{"notify released", ngapie.NotifyReleased{Cause: session.NGAPUserInactivity}, pack("00 000 0010100")},
	{"transport cause", ngapie.PathSwitchSetupFailure{Cause: session.GroupTransport.Cause(1)}, pack("00 001 01")},
	{"protocol cause", ngapie.PathSwitchFailure{Cause: session.GroupProtocol.Cause(6)}, pack("00 011 0110")},
	{"misc cause", ngapie.HandoverAllocationFailure{Cause: session.NGAPNoUserPlaneResources}, pack("000 100 0001")},
	{"the highest cause", ngapie.HandoverPreparationFailure{Cause: session.GroupNAS.Cause(255)},
		pack("00 010 1 1 x01fb")},

	{"the least path switch request", ngapie.PathSwitchRequest{Tunnel: v4, Flows: qfis(9)},
		pack("0000", v4Bits, "000000 00 0001001")},
	{"path switch request with security",
		ngapie.PathSwitchRequest{Tunnel: v6, Flows: qfis(1, 2), Security: ciphered, Indication: strict},
		pack("0010", v6Bits, "00", cipheredBits, strictBits, "000001 00 0000001 00 0000010")},
	{"empty path switch acknowledge", ngapie.PathSwitchAcknowledge{}, pack("0000")},
	{"no integrity, so no rate", ngapie.PathSwitchAcknowledge{Tunnel: v4, Security: lax},
		pack("0110", v4Bits, laxBits)},
	{"integrity at 64 kbit/s", ngapie.PathSwitchAcknowledge{Security: session.Security{
		Integrity: session.ProtectionPreferred, Confidentiality: session.ProtectionRequired,
	}}, pack("0010 010 001 000 00")},

	{"indirect forwarding", ngapie.HandoverRequired{}, pack("000")},
	{"direct forwarding", ngapie.HandoverRequired{DirectForwarding: true}, pack("010 0")},
	{"the least handover acknowledge", ngapie.HandoverAcknowledge{Tunnel: v4, Flows: qfis(1)},
		pack("000000", v4Bits, "000000 000 0000001")},
	{"every part of a handover acknowledge", ngapie.HandoverAcknowledge{
		Tunnel: v4, Flows: qfis(1, 2), Failed: noRadio, Security: ciphered, Forwarding: v6, Forwarded: qfis(2),
	}, pack("011100", v4Bits, v6Bits, cipheredBits, "000001 000 0000001 010 0000010 0", noRadioBits)},
	{"empty handover command", ngapie.HandoverCommand{}, pack("00000")},
	{"handover command with forwarding", ngapie.HandoverCommand{Forwarding: dual, Forwarded: qfis(7)},
		pack("01100", dualBits, "000000 00 0000111")},
}, exactChanges, exactTunnels)

// richer holds bytes with more in them than the struct has fields for.
var richer = slices.Concat([]fixture{
	{"unknown extension", ngapie.SetupResponse{Tunnel: v4, Flows: qfis(1)},
		unhex("0803e0c0000201000000010001000055554001aa")},
	{"extensions and additions at every level", ngapie.SetupResponse{
		Tunnel: v4, Flows: qfis(1, 2), Security: ciphered, Failed: noRadio,
	}, pack("10111 11 0 11 0 00011111 xc0000201 x00000001", extensions, additions,
		"000001 111 0000001 01", extensions, additions, "100 0000010", additions, extensions, additions,
		"11 01 00", extensions, additions, "000000 01 0000101 000 0010110", extensions, extensions, additions)},
	{"unknown QFIs, tunnel and result", ngapie.SetupResponse{
		Tunnel: v4, Flows: qfis(1), Security: session.SecurityResult{Reported: true},
	}, pack("01110 00", v4Bits, "000001 000 1 ( x40 ) 000 0000001 00 00 00 1", unknownIE, "000000 000 0000010",
		"00 10000000 10000001", "000000 00 1 ( x41 ) 000 0010110")},

	{"unknown IEs, in any order", request(plainFlow),
		pack("1 x0005", flowsIE, "x0081 00 ( 0 x00 )", typeIE, "x5555 00 ( xaa )", tunnelIE, additions)},
	{"unknown values of a setup request", ngapie.SetupRequest{
		AMBR: session.Rates{Downlink: session.MaxBitRate, Uplink: 1}, Tunnel: v4, Additional: []session.Tunnel{v4},
		Security: session.Security{Integrity: session.ProtectionRequired}, Flows: []session.Flow{plainFlow},
	}, pack("0 x0006 x0082 00 ( 01 1 ( x048c27395000 ) 0 000 x01", extensions, ")", tunnelIE,
		"x007e 01 ( 01 00 1", unknownIE, "00", v4Bits, ") x0086 00 ( 10000000 )",
		"x008a 00 ( 010 000 10000000 10000000 )", flowsIE)},
	{"optional QoS parameters", request(session.Flow{QFI: 1, FiveQI: 9, Priority: 20, ARP: plainFlow.ARP, GBR: voiceGBR, EBI: 5}),
		requestWith("000000 010 0000001 01110 00 01110 0 x09 00010011 0 x07d0 1 ( x1e8480 )", arp8Bits,
			"01110", voiceBits, "0 0 x03e8 0 x0001", "0 0 00101")},
	{"unknown QoS values", request(
		session.Flow{QFI: 1, ARP: plainFlow.ARP},
		session.Flow{QFI: 2, ARP: plainFlow.ARP},
		session.Flow{QFI: 3, ARP: plainFlow.ARP, Dynamic: session.Characteristics{Priority: 1, MaxBurst: 4095}},
	), requestWith("000011", "000 0000001 00000 10", unknownIE, "00 0111 10000000 10000000",
		"010 0000010 00000 00 00000 1 ( x0100 )", arp8Bits, "1 ( x10 )",
		"000 1 ( x40 ) 00000 00 00000 0 x09", arp8Bits,
		"000 0000011 00000 01 000010 00000000 0 x0000 00 00000 00000 1 ( x1e8480 )", arp8Bits)},

	{"criticality diagnostics", ngapie.SetupFailure{Cause: session.GroupProtocol.Cause(1)},
		pack("011 011 0001 011110 x1d 00 00 x01 00 00 x008b 01 00 01 x0082 00", extensions)},
	{"unknown cause group", ngapie.ReleaseCommand{Cause: session.NGAPUnspecified}, pack("00 101", unknownIE)},
	{"cause above 255", ngapie.NotifyReleased{Cause: session.NGAPUnspecified}, pack("00 010 1 1 x01fc")},
	{"release response with extensions", ngapie.ReleaseResponse{}, pack("11", extensions, additions)},
	{"reused tunnel", ngapie.PathSwitchRequest{Tunnel: v4, Flows: qfis(9)},
		pack("0101", v4Bits, "0 000000 00 0001001", extensions)},
	{"unknown optional tunnel", ngapie.PathSwitchAcknowledge{Security: lax}, pack("0110 1", unknownIE, laxBits)},
	{"unknown forwarding path", ngapie.HandoverRequired{}, pack("010 10000000")},
	{"DRBs in a handover acknowledge", ngapie.HandoverAcknowledge{Tunnel: v4, Flows: qfis(1),
		DRBs: []session.DRBForwarding{{ID: 1, Downlink: v4, Uplink: v6}, {ID: 32}}},
		pack("000011", v4Bits, "000000 000 0000001 00001 0110 000000", v4Bits, v6Bits, "0000 011111", extensions)},
}, richerChanges, richerTunnels)
