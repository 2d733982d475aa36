package pfcpmsg

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/base/check"
)

// The header of a message (TS 29.244 7.2.2).
const (
	version      = 1
	versionShift = 5
	hasSEID      = 0x01

	uncountedLen     = 4 // the flags, the type and the length itself
	nodeHeaderLen    = 8
	sessionHeaderLen = 16

	maxSequence = 1<<24 - 1
)

// messageNames lists the messages that go-pfcp knows (TS 29.244 7.3).
var messageNames = map[uint8]string{
	message.MsgTypeHeartbeatRequest:             "Heartbeat Request",
	message.MsgTypeHeartbeatResponse:            "Heartbeat Response",
	message.MsgTypePFDManagementRequest:         "PFD Management Request",
	message.MsgTypePFDManagementResponse:        "PFD Management Response",
	message.MsgTypeAssociationSetupRequest:      "Association Setup Request",
	message.MsgTypeAssociationSetupResponse:     "Association Setup Response",
	message.MsgTypeAssociationUpdateRequest:     "Association Update Request",
	message.MsgTypeAssociationUpdateResponse:    "Association Update Response",
	message.MsgTypeAssociationReleaseRequest:    "Association Release Request",
	message.MsgTypeAssociationReleaseResponse:   "Association Release Response",
	message.MsgTypeVersionNotSupportedResponse:  "Version Not Supported Response",
	message.MsgTypeNodeReportRequest:            "Node Report Request",
	message.MsgTypeNodeReportResponse:           "Node Report Response",
	message.MsgTypeSessionSetDeletionRequest:    "Session Set Deletion Request",
	message.MsgTypeSessionSetDeletionResponse:   "Session Set Deletion Response",
	message.MsgTypeSessionEstablishmentRequest:  "Session Establishment Request",
	message.MsgTypeSessionEstablishmentResponse: "Session Establishment Response",
	message.MsgTypeSessionModificationRequest:   "Session Modification Request",
	message.MsgTypeSessionModificationResponse:  "Session Modification Response",
	message.MsgTypeSessionDeletionRequest:       "Session Deletion Request",
	message.MsgTypeSessionDeletionResponse:      "Session Deletion Response",
	message.MsgTypeSessionReportRequest:         "Session Report Request",
	message.MsgTypeSessionReportResponse:        "Session Report Response",
}

// Parse reads a datagram that holds one PFCP message of any type. Use it in place of message.Parse, which
// accepts some truncated datagrams and panics on others. Parse checks the version and every length, takes
// time and memory in proportion to the datagram, and keeps no reference to it. A message of a type that
// go-pfcp does not know is a *message.Generic. Bundled messages (TS 29.244 6.5) are refused.
//
// The values of the IEs are checked by whoever reads them. This package does so; some of go-pfcp's
// getters panic on a value that is too short.
func Parse(datagram []byte) (message.Message, error) {
	if len(datagram) < 2 {
		return nil, check.In("PFCP message", short("header", len(datagram), nodeHeaderLen))
	}
	typ := datagram[1]
	if err := checkMessage(datagram); err != nil {
		return nil, inMessage(typ, err)
	}
	datagram = bytes.Clone(datagram)
	if _, known := messageNames[typ]; !known {
		return message.ParseGeneric(datagram) // message.Parse would also write a line to standard error
	}
	return message.Parse(datagram)
}

// checkMessage refuses all that go-pfcp's parser would refuse, misread or panic on.
func checkMessage(b []byte) error {
	if v := b[0] >> versionShift; v != version {
		return check.Invalid("version", v, "1")
	}
	headerLen := nodeHeaderLen
	if b[0]&hasSEID != 0 {
		headerLen = sessionHeaderLen
	} else if b[1] >= message.MsgTypeSessionEstablishmentRequest && b[1] <= message.MsgTypeSessionReportResponse {
		return missing("SEID")
	}
	if len(b) < headerLen {
		return short("header", len(b), headerLen)
	}
	if n, rest := int(binary.BigEndian.Uint16(b[2:])), len(b)-uncountedLen; n != rest {
		return check.Invalid("message length", n, fmt.Sprintf("the %d octets that follow", rest))
	}
	return checkIEs(b[headerLen:], 0)
}

func checkSequence(typ uint8, seq uint32) error {
	if seq > maxSequence {
		return inMessage(typ, check.Invalid("sequence number", seq, "24 bits"))
	}
	return nil
}

// inMessage names the message in which err was found.
func inMessage(typ uint8, err error) error {
	name, known := messageNames[typ]
	if !known {
		name = fmt.Sprint("message of type ", typ)
	}
	return check.In("PFCP "+name, err)
}
