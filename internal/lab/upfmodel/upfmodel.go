// Package upfmodel is the UPF's half of the N4 wire, for simulated networks and mock UPFs. It is a codec
// without behaviour. It shares no code with pfcpmsg, so that each can judge the other.
package upfmodel

import (
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/session"
)

// ModificationResponse returns a Session Modification Response. Here and in the reports, seid is the SMF's.
func ModificationResponse(seid uint64, seq uint32, cause uint8) []byte {
	return marshal(message.NewSessionModificationResponse(0, 0, seid, seq, 0, ie.NewCause(cause)))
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
	var flags uint8 // TS 29.244 8.2.3
	if t.IPv4.IsValid() {
		flags |= 0x01
	}
	if t.IPv6.IsValid() {
		flags |= 0x02
	}
	remote := ie.NewFTEID(flags, t.TEID, t.IPv4.AsSlice(), t.IPv6.AsSlice(), 0)
	return report(seid, seq, ie.NewReportType(0, 1, 0, 0), ie.NewErrorIndicationReport(remote))
}

func report(seid uint64, seq uint32, ies ...*ie.IE) []byte {
	return marshal(message.NewSessionReportRequest(0, 0, seid, seq, 0, ies...))
}

func marshal(m message.Message) []byte {
	b := make([]byte, m.MarshalLen())
	_ = m.MarshalTo(b) // it fails only for lack of room
	return b
}
