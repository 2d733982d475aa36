package smf

import (
	"encoding/binary"
	"slices"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/session"
)

// A real SMF has a NAS library. These messages hold only what the simulated UE reads (TS 24.501 8.3).

func establishmentAccept(id session.ID, pti uint8, indication alwayson.Indication) []byte {
	const sscMode1AndIPv4 = 0x11
	defaultRule := []byte{0, 9, 1, 0, 6, 0x31, 0x31, 1, 1, 0xff, 1}
	sessionAMBR := []byte{6, 6, 0, 100, 6, 0, 50}
	return slices.Concat([]byte{0x2e, byte(id), pti, 0xc2, sscMode1AndIPv4}, defaultRule, sessionAMBR, indicationIE(indication))
}

func establishmentReject(id session.ID, pti uint8) []byte {
	return []byte{0x2e, byte(id), pti, 0xc3, byte(session.SMInsufficientResources)}
}

func indicationIE(i alwayson.Indication) []byte {
	if octet, present := i.Octet(); present {
		return []byte{octet}
	}
	return nil
}

// requestIE finds the Always-on PDU session requested IE, which the simulated UE puts last.
func requestIE(n1 []byte) alwayson.Request {
	request, _ := alwayson.ParseRequest(n1[len(n1)-1]) // any other octet gives NoRequest
	return request
}

func releaseCommand(id session.ID, pti uint8) []byte {
	const regularDeactivation = 36
	return []byte{0x2e, byte(id), pti, 0xd3, regularDeactivation}
}

func modificationCommand(id session.ID, pti uint8, indication alwayson.Indication, add []session.Flow, remove session.QFISet) []byte {
	// The authorized QoS flow descriptions (TS 24.501 9.11.4.12)
	const iei, create, del, oneParameter, fiveQI = 0x79, 0x20, 0x40, 0x41, 1
	var list []byte
	for _, f := range add {
		list = append(list, byte(f.QFI), create, oneParameter, fiveQI, 1, byte(f.FiveQI))
	}
	for qfi := range remove.All() {
		list = append(list, byte(qfi), del, 0)
	}
	n1 := append([]byte{0x2e, byte(id), pti, 0xcb}, indicationIE(indication)...)
	if list == nil {
		return n1
	}
	return append(binary.BigEndian.AppendUint16(append(n1, iei), uint16(len(list))), list...)
}
