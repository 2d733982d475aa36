package paging

import (
	"github.com/pdusm/pdusm/internal/base/enum"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// Event is something that happened to a UE. Events are passed by value. Write their literals with
// field names, since fields may be added.
type Event interface {
	String() string
	event()
}

// Tick says that the time of [UE.Deadline] may have come. An early or repeated one does nothing.
type Tick struct{}

// SessionAdded tells of a new session, a new leg of a multi-access session, or new attributes. For a
// reused session ID, [SessionRemoved] comes first.
type SessionAdded struct {
	Session Session
	Active  bool // the AN has its resources already; else its setup request comes as a Transfer
}

// SessionRemoved says that a session is released. What is pending for it is discarded.
type SessionRemoved struct {
	Session session.ID
}

// Forward puts an Update SM Context of the host's own, such as a path switch, in
// line with the machine's. It comes back once as an [Update] of the kind KindForward. The host reads the
// SMF's answer itself, and reports its status with [UpdateAnswer]. For a 5GSM message, [Relay] does more of
// the work. Both are an error while 128 updates are queued for the session.
type Forward struct {
	Ref     session.Ref
	Session session.ID
	// Handover marks a step of a handover on 3GPP access. If the SMF refuses it or stays silent, the session is deactivated,
	// unless the UE stays at the source. That is so for a step that follows [ProcedureStarted], if no [Moved] comes.
	Handover bool
}

// AreaChanged says where the UE is on 3GPP access. When a NAS message brings the news, this comes first.
type AreaChanged struct {
	TAI            session.TAI // zero when it is not known
	NonAllowedArea bool        // TS 23.501 5.3.4.1.1; false while the AMF cannot tell
}

// ProfileChanged replaces what the UE has negotiated.
type ProfileChanged struct {
	Profile Profile
}

// ProcedureStarted has transfers rejected for the time being, until [ProcedureEnded], [Registration]
// or [Moved] (TS 29.518 5.2.2.3.1.2).
type ProcedureStarted struct {
	Procedure Procedure
	Access    session.Access // of a registration; with zero it holds up both
}

// ProcedureEnded says that the registration or the handover has failed or is cancelled. It ends the
// procedures that fit its fields, and a zero field fits all.
type ProcedureEnded struct {
	Procedure Procedure
	Access    session.Access
}

// Procedure is a procedure of the host that transfers must wait for.
type Procedure uint8

// The procedures.
const (
	Registering Procedure = iota + 1
	HandingOver
)

var procedureNames = enum.New[Procedure]("procedure", []string{Registering: "registration", HandingOver: "handover"})

// String returns the procedure's name.
func (p Procedure) String() string { return procedureNames.String(p) }

// PageFailed says that the host could not build or send the last [Page].
type PageFailed struct{}

// Forget says that the host is about to drop the UE value. All that waits gets its answer and its [Free], and stored
// transfers fail. No session is released. The UE is then registered nowhere.
type Forget struct{}

func (Tick) event()             {}
func (SessionAdded) event()     {}
func (SessionRemoved) event()   {}
func (Forward) event()          {}
func (AreaChanged) event()      {}
func (ProfileChanged) event()   {}
func (ProcedureStarted) event() {}
func (ProcedureEnded) event()   {}
func (PageFailed) event()       {}
func (Forget) event()           {}

// String returns a line for a log.
func (Tick) String() string { return "Tick" }

// String returns a line for a log.
func (e SessionRemoved) String() string { return about("SessionRemoved", e.Session) }

// String returns a line for a log.
func (e ProcedureStarted) String() string {
	return line.Of("ProcedureStarted", e.Procedure.String(), line.Value(e.Access))
}

// String returns a line for a log.
func (e ProcedureEnded) String() string {
	return line.Of("ProcedureEnded", line.Value(e.Procedure), line.Value(e.Access))
}

// String returns a line for a log.
func (PageFailed) String() string { return "PageFailed" }

// String returns a line for a log.
func (Forget) String() string { return "Forget" }

// String returns a line for a log.
func (e Forward) String() string {
	return about("Forward", e.Session, line.Field("ref", e.Ref), line.If(e.Handover, "handover"))
}

// String returns a line for a log.
func (e SessionAdded) String() string {
	return about("SessionAdded", e.Session.ID, line.Value(e.Session.Access), line.If(e.Active, "active"))
}

// String returns a line for a log.
func (e AreaChanged) String() string {
	return line.Of("AreaChanged", e.TAI.String(), line.If(e.NonAllowedArea, "non-allowed"))
}

// String returns a line for a log.
func (e ProfileChanged) String() string {
	p := e.Profile
	return line.Of("ProfileChanged", line.If(p.MICO, "mico"), line.Field("edrx", p.EDRX.Cycle),
		line.Field("restriction", p.Restriction), line.If(p.NBIoT, "nb-iot"))
}

// about returns the log line of an event or an action that concerns one session.
func about(name string, id session.ID, parts ...string) string {
	return line.Of(name, line.Field("session", id), line.Of(parts...))
}
