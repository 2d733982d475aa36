package main

import (
	"encoding/binary"

	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/session"
)

// Two of this SMF's 5GSM messages go through the connection. They are so short that each is its own Ref, so none
// has to be stored: the Ref has the octet of the PTI, up to six of content, and the message type. A whole SMF keeps
// its messages in the record under their Refs, until the ProcedureResult.

// The causes (TS 24.501 9.11.4.2).
const (
	causeNotSupported        = 32
	causeRegularDeactivation = 36
)

// refOf leaves out the last bit of the type, which is set in both: odd Refs are the driver's.
func refOf(kind gsm.Type, pti byte, content ...byte) session.Ref {
	octets := [8]byte{0: pti, 7: byte(kind) &^ 1}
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
	kind := gsm.Type(octets[7] | 1)
	header := kind.Header(byte(id), octets[0])
	if kind == gsm.ModificationCommand {
		return append(append(header, sessionAMBR, 6), octets[1:7]...)
	}
	return append(header, octets[1])
}

// releaseCommand is TS 24.501 8.3.14. The PTI is that of the UE's request, or zero.
func releaseCommand(pti byte) session.Ref {
	return refOf(gsm.ReleaseCommand, pti, causeRegularDeactivation)
}

// modificationCommand is 8.3.9, with a Session-AMBR alone.
func modificationCommand(ambr session.Rates) session.Ref {
	return refOf(gsm.ModificationCommand, 0, append(nasRate(ambr.Downlink), nasRate(ambr.Uplink)...)...)
}

// modificationReject is 8.3.8, with the PTI of the UE's request (6.4.2.4.1).
func modificationReject(id session.ID, pti byte) []byte {
	return append(gsm.ModificationReject.Header(byte(id), pti), causeNotSupported)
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
