package tshark

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/session"
)

// Message is something to decode. PFCP, N1 and N2 make one.
type Message struct {
	dissector string // its length is a multiple of four
	data      []byte
	witness   string // a field that shows that the dissector got to the message
	err       error
}

// PFCP returns a whole PFCP message, header included.
func PFCP(message []byte) Message {
	return Message{dissector: "pfcp", data: message, witness: "pfcp.msg_type"}
}

// N1 returns a 5GSM message.
func N1(message []byte) Message {
	return Message{dissector: "nas-5gs\x00", data: message, witness: "nas_5gs.sm.message_type"}
}

// carrier is an NGAP PDU with a list of sessions whose items hold a certain transfer (TS 38.413 9.4.4).
type carrier struct {
	outcome, procedure, list byte
	transfer                 string // its name in the ASN.1, less "Transfer"
}

// The alternatives of an NGAP PDU.
const (
	initiating   = 0x00
	successful   = 0x20
	unsuccessful = 0x40
)

// carriers goes by the n2SmInfoType (TS 29.502 6.1.6.3.12).
var carriers = map[string]carrier{
	"PDU_RES_SETUP_REQ":       {initiating, 29, 74, "PDUSessionResourceSetupRequest"},
	"PDU_RES_SETUP_RSP":       {successful, 29, 75, "PDUSessionResourceSetupResponse"},
	"PDU_RES_SETUP_FAIL":      {successful, 29, 58, "PDUSessionResourceSetupUnsuccessful"},
	"PDU_RES_REL_CMD":         {initiating, 28, 79, "PDUSessionResourceReleaseCommand"},
	"PDU_RES_REL_RSP":         {successful, 28, 70, "PDUSessionResourceReleaseResponse"},
	"PDU_RES_NTY_REL":         {initiating, 30, 67, "PDUSessionResourceNotifyReleased"},
	"PDU_RES_MOD_REQ":         {initiating, 26, 64, "PDUSessionResourceModifyRequest"},
	"PDU_RES_MOD_RSP":         {successful, 26, 65, "PDUSessionResourceModifyResponse"},
	"PDU_RES_MOD_FAIL":        {successful, 26, 54, "PDUSessionResourceModifyUnsuccessful"},
	"PDU_RES_NTY":             {initiating, 30, 66, "PDUSessionResourceNotify"},
	"PDU_RES_MOD_IND":         {initiating, 27, 63, "PDUSessionResourceModifyIndication"},
	"PDU_RES_MOD_CFM":         {successful, 27, 62, "PDUSessionResourceModifyConfirm"},
	"PDU_RES_MOD_IND_FAIL":    {successful, 27, 131, "PDUSessionResourceModifyIndicationUnsuccessful"},
	"PATH_SWITCH_REQ":         {initiating, 25, 76, "PathSwitchRequest"},
	"PATH_SWITCH_SETUP_FAIL":  {initiating, 25, 57, "PathSwitchRequestSetupFailed"},
	"PATH_SWITCH_REQ_ACK":     {successful, 25, 77, "PathSwitchRequestAcknowledge"},
	"PATH_SWITCH_REQ_FAIL":    {unsuccessful, 25, 69, "PathSwitchRequestUnsuccessful"},
	"HANDOVER_REQUIRED":       {initiating, 12, 61, "HandoverRequired"},
	"HANDOVER_REQ_ACK":        {successful, 13, 53, "HandoverRequestAcknowledge"},
	"HANDOVER_RES_ALLOC_FAIL": {successful, 13, 56, "HandoverResourceAllocationUnsuccessful"},
	"HANDOVER_CMD":            {successful, 12, 59, "HandoverCommand"},
	"HANDOVER_PREP_FAIL":      {successful, 12, 78, "HandoverPreparationUnsuccessful"},
}

// N2 returns a bare transfer. tshark takes only whole NGAP PDUs, so it goes into one as that of session
// 1, and the fields of that PDU are among the result's.
func N2(kind session.N2Type, transfer []byte) Message { return N2Named(kind.String(), transfer) }

// N2Named is N2 for the name of a kind, such as "PDU_RES_NTY".
func N2Named(kind string, transfer []byte) Message {
	c, ok := carriers[kind]
	switch {
	case !ok:
		return Message{err: fmt.Errorf("no NGAP PDU is known to carry %v", kind)}
	case len(transfer) > 16000:
		return Message{err: fmt.Errorf("a transfer of %d octets needs fragments", len(transfer))}
	}
	item := []byte{0, 0, 1} // one item, no options, session 1
	if kind == session.N2SetupRequest.String() {
		item = append(item, 0x00, 0x20) // SST 1
	}
	ies := prefixed([]byte{0, 0, 1, 0, c.list, 0}, prefixed(item, transfer))
	pdu := prefixed([]byte{c.outcome, c.procedure, 0}, ies)
	return Message{dissector: "ngap", data: pdu, witness: "ngap." + c.transfer + "Transfer_element"}
}

// prefixed returns head, the length of body (X.691 11.9.3) and body.
func prefixed(head, body []byte) []byte {
	if len(body) < 128 {
		return slices.Concat(head, []byte{byte(len(body))}, body)
	}
	return slices.Concat(head, []byte{0x80 | byte(len(body)>>8), byte(len(body))}, body)
}

// capture returns a pcap file of Wireshark's "upper PDU" link type, where a packet names its dissector.
func capture(messages []Message) ([]byte, error) {
	const magic, version, snapLength, upperPDU = 0xA1B2C3D4, 2<<16 | 4, 1 << 18, 252
	const tagDissector, tagEnd = 12 << 16, 0
	file := appendWords(nil, magic, version, 0, 0, snapLength, upperPDU)
	for i, m := range messages {
		if m.err != nil {
			return nil, fmt.Errorf("message %d: %w", i, m.err)
		}
		packet := append(appendWords(nil, tagDissector|uint32(len(m.dissector))), m.dissector...)
		packet = append(appendWords(packet, tagEnd), m.data...)
		file = append(appendWords(file, uint32(i), 0, uint32(len(packet)), uint32(len(packet))), packet...)
	}
	return file, nil
}

func appendWords(dst []byte, words ...uint32) []byte {
	for _, w := range words {
		dst = binary.BigEndian.AppendUint32(dst, w)
	}
	return dst
}
