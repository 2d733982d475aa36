package smf

import (
	"encoding/binary"

	"github.com/pdusm/pdusm/session"
)

// A real SMF has a NAS library. These messages hold only what the simulated UE reads (TS 24.501 8.3).

func establishmentAccept(id session.ID, pti uint8) []byte { return []byte{0x2e, byte(id), pti, 0xc2} }

func releaseCommand(id session.ID, pti uint8) []byte {
	const regularDeactivation = 36
	return []byte{0x2e, byte(id), pti, 0xd3, regularDeactivation}
}

func modificationCommand(id session.ID, pti uint8, add []session.Flow, remove session.QFISet) []byte {
	// The authorized QoS flow descriptions (TS 24.501 9.11.4.12)
	const iei, create, del, oneParameter, fiveQI = 0x79, 0x20, 0x40, 0x41, 1
	var list []byte
	for _, f := range add {
		list = append(list, byte(f.QFI), create, oneParameter, fiveQI, 1, byte(f.FiveQI))
	}
	for qfi := range remove.All() {
		list = append(list, byte(qfi), del, 0)
	}
	n1 := []byte{0x2e, byte(id), pti, 0xcb}
	if list == nil {
		return n1
	}
	return append(binary.BigEndian.AppendUint16(append(n1, iei), uint16(len(list))), list...)
}
