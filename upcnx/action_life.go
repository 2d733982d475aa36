package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// ProcedureResult ends a [ModifySession], a [ReleaseSession] or a [MoveSession]. The host can then free the
// message. After a modification that adds flows, the host gives the UPF their rules before it executes the
// [UpdateDownlink] that follows.
type ProcedureResult struct {
	Ref session.Ref // the procedure's Message
	// Refused are the flows that the AN would not add or change, in a modification that is otherwise done.
	Refused session.QFISet
	// Fallback are those that it refused for EPS or RAT fallback. Their PCC rules stay (TS 23.502 4.13.6.1).
	Fallback session.QFISet
	// Done says that the procedure has taken effect. Otherwise the session is as it was. A release ends the
	// session in any case, and is done if the UE has answered or was not to be told.
	Done bool
}

// Resynchronize says that the UE may have other flows than the Context, after a modification that has partly
// or wholly failed (TS 23.502 4.3.3.2 steps 1d and 7), or whose answer may have been a late one to another.
// It comes when the UE is in touch. The host runs a
// [ModifySession] without Changes, whose command sets the UE right.
type Resynchronize struct{}

// DeleteSession has the host delete the N4 session and free the UE's address (TS 23.502 4.3.4.2 step 2).
type DeleteSession struct {
	// Token is zero, unless Config.ConfirmDeletion is set and the UPF may have the session. The outcome is then
	// [DeletionAnswered]. If the UPF stays silent the same action comes again, as an [UpdateDownlink] does.
	Token session.Token
	// Reason is zero, unless the connection has started the release by itself: see Config.ReleaseCommand. After LostByUPF
	// the UPF needs no request, and its SEID may be another session's.
	Reason Reason
}

// MoveFailed has the host tell the AMF that the session is still on Access after a move (TS 29.502 5.2.2.5.1).
type MoveFailed struct {
	Access session.Access
}

// StatusNotify has the host tell the AMF that the SM context is released (TS 23.502 4.3.4.2 step 11).
type StatusNotify struct{}

// Undelivered says that a [Signal] whose fate was Delivered has come back from the AN (TS 29.518 5.2.2.3.2).
type Undelivered struct {
	Ref   session.Ref
	Cause session.TransferCause
}

func (ProcedureResult) action() {}
func (Resynchronize) action()   {}
func (DeleteSession) action()   {}
func (MoveFailed) action()      {}
func (StatusNotify) action()    {}
func (Undelivered) action()     {}

// String returns a line for a log.
func (a ProcedureResult) String() string {
	return line.Of("ProcedureResult", line.Field("ref", a.Ref), line.If(a.Done, "done"), line.If(!a.Done, "failed"),
		line.Field("refused", a.Refused), line.Field("fallback", a.Fallback))
}

// String returns a line for a log.
func (Resynchronize) String() string { return "Resynchronize" }

// String returns a line for a log.
func (a DeleteSession) String() string {
	return line.Of("DeleteSession", line.Field("token", a.Token), line.Value(a.Reason))
}

// String returns a line for a log.
func (a MoveFailed) String() string { return "MoveFailed " + a.Access.String() }

// String returns a line for a log.
func (StatusNotify) String() string { return "StatusNotify" }

// String returns a line for a log.
func (a Undelivered) String() string {
	return line.Of("Undelivered", line.Field("ref", a.Ref), line.Value(a.Cause))
}
