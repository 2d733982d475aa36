// Package pfcpmsg is the N4 edge: it turns the actions of [upcnx] into PFCP messages, and PFCP messages
// into its events (TS 29.244). Messages and IEs are go-pfcp's, so a host can add to them and read the
// rest. The socket, the association, the sequence numbers and the rules of a session stay with the host,
// which can leave the first three to driver/pfcpudp.
//
//	upcnx.UpdateDownlink           Session.ModificationRequest, or Session.ModificationIEs
//	upcnx.UpdateForwarding         Session.ForwardingRequest, or Session.ForwardingIEs
//	upcnx.Acknowledge              Session.ReportResponse
//	Session Modification Response  ReadModificationResponse, or Session.ReadForwardingResponse
//	Session Report Request         Session.ReadReport
//
// A datagram goes through [Parse] first. A host with another PFCP library uses datagrams alone, and names
// no type of go-pfcp's:
//
//	upcnx.UpdateDownlink           Session.AppendModificationRequest
//	upcnx.UpdateForwarding         Session.AppendForwardingRequest
//	upcnx.Acknowledge              Session.AppendReportResponse
//	Session Modification Response  ParseModificationResponse, or Session.ParseForwardingResponse
//	Session Report Request         Session.ParseReport
//
// Every error names the message and the field, and wraps
// [session.ErrInvalid]. Write a [Session] with field names, since fields may be added.
package pfcpmsg
