package main

import (
	"encoding/binary"

	"github.com/pdusm/pdusm/session"
)

// Two of this SMF's 5GSM messages go through the connection. They are so short that each is its own Ref, so none
// has to be stored: the Ref has the octet of the PTI, up to six of content, and the message type. A whole SMF keeps
// its messages in the record under their Refs, until the ProcedureResult.

// The protocol (TS 24.501 9.2), message types (9.7) and causes (9.11.4.2).
const (
	discriminator = 0x2e

	typeModificationReject  = 0xca
	typeModificationCommand = 0xcb
	typeReleaseCommand      = 0xd3

	causeNotSupported        = 32
	causeRegularDeactivation = 36
)

// refOf leaves out the last bit of the type, which is set in both: odd Refs are the driver's.
func refOf(messageType, pti byte, content ...byte) session.Ref {
	octets := [8]byte{0: pti, 7: messageType &^ 1}
	copy(octets[1:7], content)
	return session.Ref(binary.BigEndian.Uint64(octets[:]))
}

// n1Message returns the message that a Ref stands for, or nil for zero.
func n1Message(id session.ID, ref session.Ref) []byte {
	const sessionAMBR = 0x2a
	if ref == 0 {
		return nil
	}
	octets := binary.BigEndian.AppendUint64(nil, uint64(ref))
	header := []byte{discriminator, byte(id), octets[0], octets[7] | 1}
	if header[3] == typeModificationCommand {
		return append(append(header, sessionAMBR, 6), octets[1:7]...)
	}
	return append(header, octets[1])
}

// releaseCommand is TS 24.501 8.3.14. The PTI is that of the UE's request, or zero.
func releaseCommand(pti byte) session.Ref {
	return refOf(typeReleaseCommand, pti, causeRegularDeactivation)
}

// modificationCommand is 8.3.9, with a Session-AMBR alone.
func modificationCommand(ambr session.Rates) session.Ref {
	return refOf(typeModificationCommand, 0, append(nasRate(ambr.Downlink), nasRate(ambr.Uplink)...)...)
}

// modificationReject is 8.3.8, with the PTI of the UE's request (6.4.2.4.1).
func modificationReject(id session.ID, pti byte) []byte {
	return []byte{discriminator, byte(id), pti, typeModificationReject, causeNotSupported}
}

// nasRate returns the finest unit in which a rate fits two octets, and the rate in it, rounded up (9.11.4.14).
// The units are 1, 4, 16, 64 and 256 Kbps, then the same in Mbps, and so on.
func nasRate(rate session.BitRate) []byte {
	for unit, scale := byte(0), uint64(1000); ; unit++ {
		if unit > 0 && unit%5 == 0 {
			scale *= 1000
		}
		size := scale << (2 * (unit % 5))
		if n := (uint64(rate) + size - 1) / size; n <= 0xffff {
			return binary.BigEndian.AppendUint16([]byte{unit + 1}, uint16(n))
		}
	}
}
