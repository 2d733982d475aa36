package sim

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// draft is what the UE, or the host of the network's own SMF, writes a 5GSM message from (TS 24.501 8.3).
type draft struct {
	kind       gsm.Type
	pti        uint8
	cause      session.SMCause     // of a reject, a release command or a status
	request    alwayson.Request    // in a request of the UE
	indication alwayson.Indication // in an accept or a command
	changes    *upcnx.Changes      // in a modification command; canonical
	defaultQFI session.QFI         // in an accept

	// The rest is not in the 5GSM message.

	newSession   *Session        // that an establishment request asks for; nil if it is to move a session
	notForwarded session.MMCause // with which the AMF returns a request to the UE
	restates     bool            // the command changes nothing at the SMF, and only sets the UE right
	ueRequest    alwayson.Request
	number       uint8 // tells equal commands apart while they wait their turn
}

// The causes of TS 24.501 9.11.4.2 that package session has no use for.
const (
	regularDeactivation session.SMCause = 36
	protocolError       session.SMCause = 111
)

// statusDraft is the N1 message of "signalling". The UE does not answer it (TS 24.501 6.5.2).
var statusDraft = draft{kind: gsm.Status, cause: protocolError}

func (d draft) String() string {
	switch {
	case d.notForwarded != 0:
		return fmt.Sprint(d.kind, " not forwarded #", uint8(d.notForwarded))
	case d.kind == gsm.EstablishmentRequest && d.newSession == nil:
		return "move request"
	}
	return (&sm{kind: d.kind, cause: d.cause, request: d.request, indication: d.indication}).String()
}

func (d draft) bytes(id session.ID) []byte {
	n1 := d.kind.Header(uint8(id), d.pti)
	switch d.kind {
	case gsm.EstablishmentRequest:
		n1 = append(n1, 0xff, 0xff) // integrity protection at full rate, both ways
	case gsm.EstablishmentAccept:
		const sscMode1AndIPv4 = 0x11
		defaultRule := []byte{0, 9, 1, 0, 6, 0x31, 0x31, 1, 1, 0xff, byte(d.defaultQFI)} // it matches all packets
		sessionAMBR := []byte{6, unitMbps, 0, 100, unitMbps, 0, 50}
		n1 = slices.Concat(n1, []byte{sscMode1AndIPv4}, defaultRule, sessionAMBR)
	case gsm.EstablishmentReject, gsm.ModificationCommandReject, gsm.ReleaseCommand, gsm.Status:
		n1 = append(n1, byte(d.cause))
	}
	if octet, present := d.request.Octet(); present {
		n1 = append(n1, octet)
	}
	if octet, present := d.indication.Octet(); present {
		n1 = append(n1, octet)
	}
	if list := flowDescriptions(d.changes); len(list) > 0 {
		n1 = append(binary.BigEndian.AppendUint16(append(n1, ieiFlowDescriptions), uint16(len(list))), list...)
	}
	return n1
}

// The coding of the QoS flow descriptions (TS 24.501 9.11.4.12), and the units of a bit rate (9.11.4.14).
const (
	ieiFlowDescriptions = 0x79
	createFlow          = 1 << 5
	deleteFlow          = 2 << 5
	hasParameters       = 1 << 6
	parameter5QI        = 1 // the four bit rates of a GBR flow follow it

	unitKbps = 1
	unitMbps = 6
)

func flowDescriptions(changes *upcnx.Changes) (list []byte) {
	if changes == nil {
		return nil
	}
	for _, f := range changes.Flows {
		var rates []session.BitRate
		if f.IsGBR() {
			rates = []session.BitRate{f.GBR.Guaranteed.Uplink, f.GBR.Guaranteed.Downlink, f.GBR.Maximum.Uplink, f.GBR.Maximum.Downlink}
		}
		list = append(list, byte(f.QFI), createFlow, hasParameters|byte(1+len(rates)), parameter5QI, 1, byte(f.FiveQI))
		for i, rate := range rates {
			list = binary.BigEndian.AppendUint16(append(list, parameter5QI+1+byte(i), 3, unitKbps), uint16(rate/1000))
		}
	}
	for qfi := range changes.Remove.All() {
		list = append(list, byte(qfi), deleteFlow, 0)
	}
	return list
}
