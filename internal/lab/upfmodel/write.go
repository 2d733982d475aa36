// Package upfmodel is the UPF's half of N4, for the simulated network: the messages, and the rules that they leave. It
// shares no code with pfcpmsg, so that each can judge the other.
package upfmodel

import (
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/session"
)

// CreatedPDR is an F-TEID that the UPF has allotted.
type CreatedPDR struct {
	ID     uint16
	Tunnel session.Tunnel
}

// ModificationResponse returns a Session Modification Response. Here and below, seid is the SMF's.
func ModificationResponse(seid uint64, seq uint32, cause uint8, created ...CreatedPDR) []byte {
	ies := []*ie.IE{ie.NewCause(cause)}
	for _, p := range created {
		ies = append(ies, ie.NewCreatedPDR(ie.NewPDRID(p.ID), fteid(p.Tunnel)))
	}
	return marshal(message.NewSessionModificationResponse(0, 0, seid, seq, 0, ies...))
}

// DeletionResponse returns a Session Deletion Response.
func DeletionResponse(seid uint64, seq uint32, cause uint8) []byte {
	return marshal(message.NewSessionDeletionResponse(0, 0, seid, seq, 0, ie.NewCause(cause)))
}

// DownlinkReport returns a Session Report Request for a buffered packet. QFI 0 is left out.
func DownlinkReport(
	seid uint64, seq uint32, pdr uint16, qfi session.QFI, dscp session.DSCP, hasDSCP bool,
) []byte {
	data := ie.NewDownlinkDataReport(ie.NewPDRID(pdr))
	if hasDSCP || qfi != 0 {
		data.Add(ie.NewDownlinkDataServiceInformation(hasDSCP, qfi != 0, uint8(dscp), uint8(qfi)))
	}
	return report(seid, seq, ie.NewReportType(0, 0, 0, 1), data)
}

// InactivityReport returns a Session Report Request for the expiry of the inactivity timer.
func InactivityReport(seid uint64, seq uint32) []byte {
	return report(seid, seq, ie.NewReportType(1, 0, 0, 0))
}

// DeletionReport returns the last Session Report Request of a session that the UPF deletes by itself, and
// that has no usage to report: UISR and PSDBU (TS 29.244 5.18.2).
func DeletionReport(seid uint64, seq uint32) []byte {
	return report(seid, seq, ie.NewUint8IE(ie.ReportType, 0x40), ie.NewPFCPSRReqFlags(0x01))
}

// ErrorIndicationReport returns a Session Report Request for a tunnel that its far end does not know.
func ErrorIndicationReport(seid uint64, seq uint32, t session.Tunnel) []byte {
	return report(seid, seq, ie.NewReportType(0, 1, 0, 0), ie.NewErrorIndicationReport(fteid(t)))
}

// fteid is TS 29.244 8.2.3.
func fteid(t session.Tunnel) *ie.IE {
	var flags uint8
	if t.IPv4.IsValid() {
		flags |= 0x01
	}
	if t.IPv6.IsValid() {
		flags |= 0x02
	}
	return ie.NewFTEID(flags, t.TEID, t.IPv4.AsSlice(), t.IPv6.AsSlice(), 0)
}

func report(seid uint64, seq uint32, ies ...*ie.IE) []byte {
	return marshal(message.NewSessionReportRequest(0, 0, seid, seq, 0, ies...))
}

func marshal(m message.Message) []byte {
	b := make([]byte, m.MarshalLen())
	_ = m.MarshalTo(b) // it fails only for lack of room
	return b
}
