package pfcpmsg

import (
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// ReadModificationResponse returns the event for the UPF's answer to the action with that token (TS
// 29.244 7.5.5). The host finds the token by the sequence number: an answer for a lost session has SEID 0.
//
// Every cause of acceptance counts as Accepted. A host that has offered the UPF partial success checks
// the failed rules itself.
func ReadModificationResponse(
	m *message.SessionModificationResponse, token session.Token,
) (upcnx.DownlinkUpdated, error) {
	if m == nil {
		return upcnx.DownlinkUpdated{}, inMessage(message.MsgTypeSessionModificationResponse, missing("message"))
	}
	outcome, err := readOutcome(m.Cause)
	if err != nil {
		return upcnx.DownlinkUpdated{}, inMessage(message.MsgTypeSessionModificationResponse, err)
	}
	return upcnx.DownlinkUpdated{Token: token, Outcome: outcome}, nil
}

// ReadDeletionResponse returns the event for the UPF's answer to a upcnx.DeleteSession with that token (TS 29.244 7.5.7).
// Its usage reports are the host's to read.
func ReadDeletionResponse(m *message.SessionDeletionResponse, token session.Token) (upcnx.DeletionAnswered, error) {
	if m == nil {
		return upcnx.DeletionAnswered{}, inMessage(message.MsgTypeSessionDeletionResponse, missing("message"))
	}
	outcome, err := readOutcome(m.Cause)
	if err != nil {
		return upcnx.DeletionAnswered{}, inMessage(message.MsgTypeSessionDeletionResponse, err)
	}
	return upcnx.DeletionAnswered{Token: token, Outcome: outcome}, nil
}

// readOutcome follows TS 29.244 8.2.1, where an unknown cause counts as the first of its range.
func readOutcome(cause *ie.IE) (upcnx.Outcome, error) {
	b, err := value("Cause", cause, 1)
	if err != nil {
		return 0, err
	}
	switch b[0] {
	case 0:
		return 0, check.Invalid("Cause", 0, "1 to 255")
	case ie.CauseSessionContextNotFound:
		return upcnx.SessionLost, nil
	case ie.CauseNoEstablishedPFCPAssociation:
		return upcnx.NoAssociation, nil
	case ie.CausePFCPEntityInCongestion, ie.CauseNoResourcesAvailable:
		return upcnx.NoResources, nil
	}
	if b[0] < ie.CauseRequestRejected {
		return upcnx.Accepted, nil
	}
	return upcnx.Rejected, nil
}

// ReportResponse returns the Session Report Response to the request with that sequence number (TS 29.244
// 7.5.9). A refusal has the cause "session context not found" and SEID 0 (7.2.2.4.2), so the zero
// Session can refuse a report for a session that the host does not know.
func (s Session) ReportResponse(a upcnx.Acknowledge, seq uint32) *message.SessionReportResponse {
	seid, cause := s.SEID, ie.CauseRequestAccepted
	if a.Released {
		seid, cause = 0, ie.CauseSessionContextNotFound
	}
	return message.NewSessionReportResponse(0, 0, seid, seq, 0, ie.NewCause(cause))
}
