package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// Event is something that happened to a connection. Events are passed by value. Write their literals
// with field names, since fields may be added.
type Event interface {
	String() string
	event()
}

// Tick says that the time of [Conn.Deadline] may have come. An early or repeated one does nothing.
type Tick struct{}

// Establish says that the host has sent the setup request that goes with a PDU session establishment
// (TS 23.502 4.3.2.2.1 step 11). The connection then waits for the AN's answer, and assumes nothing
// about what the UPF does with the downlink meanwhile. Only a new connection takes it.
type Establish struct {
	// Reject, unless it is zero, stands for the PDU Session Establishment Reject. If the AN refuses the setup, it is the
	// Message of the [Reply] to that (step 15).
	Reject session.Ref
	// PTI is that of the UE's request, and so of the accept. It may be zero: see [UEStatus].
	PTI uint8
}

// Wake activates the connection as downlink data would, whatever the N3 profile. While the UE counts
// as unreachable, it takes effect once that ends.
type Wake struct {
	QFI session.QFI // the flow whose priority counts; zero for the default flow
}

// Sleep deactivates the connection at the host's word (TS 23.502 4.3.7), and gives up a wake-up.
type Sleep struct{}

// Signal sends the UE an N1 message that has no N2 part. Messages go out in order, and each gets one
// [SignalResult].
type Signal struct {
	Ref        session.Ref // the message, which stays with the host
	QFI        session.QFI // the flow whose priority counts; zero for the default flow
	SkipIfIdle bool        // an idle UE is not worth paging for it (skipInd)
}

// Modify replaces the session's attributes: after a change of UPF or of the always-on status, or after a
// PDU session modification that the host has run itself, not by [ModifySession].
// The ID and MultiAccess cannot change. Start from a copy of
// [Conn.Context], since the connection itself changes the access, the flows and N9.
type Modify struct {
	Context Context
}

// RulesChanged says that the host has changed the session's rules at the UPF, as by new FARs for a flow that it has, or by
// another UPF. The downlink's setting is sent again, even if it is the same.
type RulesChanged struct{}

// Release ends the session with no word to any peer; [ReleaseSession] is the procedure. Whatever is
// outstanding is answered, and [Released] follows.
type Release struct{}

func (Tick) event()         {}
func (Establish) event()    {}
func (Wake) event()         {}
func (Sleep) event()        {}
func (Signal) event()       {}
func (Modify) event()       {}
func (RulesChanged) event() {}
func (Release) event()      {}

// String returns a line for a log.
func (Tick) String() string { return "Tick" }

// String returns a line for a log.
func (e Establish) String() string {
	return line.Of("Establish", line.Field("reject", e.Reject), line.Field("pti", e.PTI))
}

// String returns a line for a log.
func (e Wake) String() string { return line.Of("Wake", line.Field("qfi", e.QFI)) }

// String returns a line for a log.
func (Sleep) String() string { return "Sleep" }

// String returns a line for a log.
func (e Modify) String() string { return "Modify " + e.Context.String() }

// String returns a line for a log.
func (RulesChanged) String() string { return "RulesChanged" }

// String returns a line for a log.
func (Release) String() string { return "Release" }

// String returns a line for a log.
func (e Signal) String() string {
	return line.Of("Signal", line.Field("ref", e.Ref), line.Field("qfi", e.QFI), line.If(e.SkipIfIdle, "skip-if-idle"))
}
