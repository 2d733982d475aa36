package pfcpmsg

import (
	"slices"

	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// AppendModificationRequest appends the datagram of [Session.ModificationRequest] to dst. On error it
// returns dst as it was.
func (s Session) AppendModificationRequest(dst []byte, a upcnx.UpdateDownlink, seq uint32) ([]byte, error) {
	m, err := s.ModificationRequest(a, seq)
	if err != nil {
		return dst, err
	}
	return appendMessage(dst, m)
}

// AppendForwardingRequest appends the datagram of [Session.ForwardingRequest] to dst. On error it returns dst
// as it was.
func (s Session) AppendForwardingRequest(dst []byte, a upcnx.UpdateForwarding, seq uint32) ([]byte, error) {
	m, err := s.ForwardingRequest(a, seq)
	if err != nil {
		return dst, err
	}
	return appendMessage(dst, m)
}

// AppendReportResponse appends the datagram of [Session.ReportResponse] to dst. On error it returns dst as
// it was.
func (s Session) AppendReportResponse(dst []byte, a upcnx.Acknowledge, seq uint32) ([]byte, error) {
	if err := checkSequence(message.MsgTypeSessionReportResponse, seq); err != nil {
		return dst, err
	}
	return appendMessage(dst, s.ReportResponse(a, seq))
}

// ParseModificationResponse is [Parse] and [ReadModificationResponse]. It refuses any other message.
func ParseModificationResponse(datagram []byte, token session.Token) (upcnx.DownlinkUpdated, error) {
	m, err := parseAs[*message.SessionModificationResponse](datagram, message.MsgTypeSessionModificationResponse)
	if err != nil {
		return upcnx.DownlinkUpdated{}, err
	}
	return ReadModificationResponse(m, token)
}

// ParseForwardingResponse is [Parse] and [Session.ReadForwardingResponse]. It refuses any other message.
func (s Session) ParseForwardingResponse(datagram []byte, a upcnx.UpdateForwarding) (upcnx.ForwardingUpdated, error) {
	m, err := parseAs[*message.SessionModificationResponse](datagram, message.MsgTypeSessionModificationResponse)
	if err != nil {
		return upcnx.ForwardingUpdated{}, err
	}
	return s.ReadForwardingResponse(m, a)
}

// ParseDeletionResponse is [Parse] and [ReadDeletionResponse]. It refuses any other message.
func ParseDeletionResponse(datagram []byte, token session.Token) (upcnx.DeletionAnswered, error) {
	m, err := parseAs[*message.SessionDeletionResponse](datagram, message.MsgTypeSessionDeletionResponse)
	if err != nil {
		return upcnx.DeletionAnswered{}, err
	}
	return ReadDeletionResponse(m, token)
}

// ParseReport is [Parse] and [Session.ReadReport]. It refuses any other message.
func (s Session) ParseReport(datagram []byte, ref session.Ref) (Report, error) {
	m, err := parseAs[*message.SessionReportRequest](datagram, message.MsgTypeSessionReportRequest)
	if err != nil {
		return Report{}, err
	}
	return s.ReadReport(m, ref)
}

func appendMessage(dst []byte, m message.Message) ([]byte, error) {
	n := m.MarshalLen()
	b := slices.Grow(dst, n)[:len(dst)+n]
	clear(b[len(dst):])
	if err := m.MarshalTo(b[len(dst):]); err != nil {
		return dst, inMessage(m.MessageType(), err)
	}
	return b, nil
}

func parseAs[M message.Message](datagram []byte, typ uint8) (M, error) {
	parsed, err := Parse(datagram)
	m, ok := parsed.(M)
	if err == nil && !ok {
		err = inMessage(typ, check.Invalid("message type", parsed.MessageType(), "that of a "+messageNames[typ]))
	}
	return m, err
}
