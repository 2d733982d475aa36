package upcnx

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/enum"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// Report is what the events from a PFCP Session Report Request share. A request gets one
// [Acknowledge].
type Report struct {
	Ref session.Ref
	// Continued marks each event after the first that comes from one request. It is not acknowledged.
	Continued bool
}

// DownlinkData is the UPF's report of buffered data (TS 23.502 4.2.3.3 step 2a).
type DownlinkData struct {
	Report
	QFI     session.QFI // zero or an unknown one stands for the default flow
	DSCP    session.DSCP
	HasDSCP bool
}

// Inactivity is the UPF's report that its inactivity timer has expired (TS 29.244 5.11.2).
type Inactivity struct {
	Report
}

// ErrorIndication is the UPF's report that the AN does not know a tunnel (TS 23.527 5.3.2.1).
type ErrorIndication struct {
	Report
	Tunnel session.Tunnel
}

// SessionDeleted is the UPF's report that it has deleted the session by itself (PSDBU, TS 29.244 5.18.2).
type SessionDeleted struct {
	Report
}

// DownlinkUpdated is the UPF's answer to an [UpdateDownlink]. Silence needs no event.
type DownlinkUpdated struct {
	Token   session.Token
	Outcome Outcome
}

// DeletionAnswered is the UPF's answer to a [DeleteSession] that has a Token. Silence needs no event.
type DeletionAnswered struct {
	Token   session.Token
	Outcome Outcome
}

// ForwardingUpdated is the UPF's answer to an [UpdateForwarding]. Silence needs no event.
type ForwardingUpdated struct {
	Token   session.Token
	Outcome Outcome
	// Ends are the UPF's own ends of the tunnels that it has made, in their order. With fewer the handover goes without forwarding.
	Ends []session.Tunnel
}

// Outcome is what became of an N4 modification or deletion.
type Outcome uint8

// The outcomes of an N4 modification (TS 29.244 8.2.1).
const (
	Accepted    Outcome = iota + 1
	Rejected            // for a reason not listed here
	NoResources         // the UPF is congested or full
	SessionLost         // the UPF has no such session
	// NoAssociation is about the sender, not the session. The host sets its PFCP association up again, and
	// the modification is repeated as after any other reject.
	NoAssociation
)

var outcomeNames = enum.New[Outcome]("outcome", []string{
	Accepted: "accepted", Rejected: "rejected", NoResources: "no-resources", SessionLost: "session-lost",
	NoAssociation: "no-association",
})

// String returns the outcome in words.
func (o Outcome) String() string { return outcomeNames.String(o) }

func (DownlinkData) event()      {}
func (Inactivity) event()        {}
func (ErrorIndication) event()   {}
func (SessionDeleted) event()    {}
func (DownlinkUpdated) event()   {}
func (DeletionAnswered) event()  {}
func (ForwardingUpdated) event() {}

func (r Report) line(name string, parts ...string) string {
	return line.Of(name, line.Field("ref", r.Ref), line.Of(parts...), line.If(r.Continued, "continued"))
}

// String returns a line for a log.
func (e DownlinkData) String() string {
	return e.line("DownlinkData", line.Field("qfi", e.QFI), line.If(e.HasDSCP, fmt.Sprint("dscp=", e.DSCP)))
}

// String returns a line for a log.
func (e Inactivity) String() string { return e.line("Inactivity") }

// String returns a line for a log.
func (e ErrorIndication) String() string { return e.line("ErrorIndication", e.Tunnel.String()) }

// String returns a line for a log.
func (e DownlinkUpdated) String() string {
	return line.Of("DownlinkUpdated", line.Field("token", e.Token), e.Outcome.String())
}

// String returns a line for a log.
func (e DeletionAnswered) String() string {
	return line.Of("DeletionAnswered", line.Field("token", e.Token), e.Outcome.String())
}

// String returns a line for a log.
func (e SessionDeleted) String() string { return e.line("SessionDeleted") }

// String returns a line for a log.
func (e ForwardingUpdated) String() string {
	return line.Of("ForwardingUpdated", line.Field("token", e.Token), e.Outcome.String(), line.If(len(e.Ends) > 0, fmt.Sprint(e.Ends)))
}
