package paging

import (
	"github.com/pdusm/pdusm/internal/base/enum"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// Action is something for the host to do. Actions are comparable values. A host skips an action of a
// type that it does not know: one that it could not do without comes only with an event or a setting
// that is as new.
type Action interface {
	String() string
	action()
}

// Free is the last action that names a Ref. The host can drop the payload.
type Free struct {
	Ref  session.Ref
	Fate Fate
}

// Fate is how a payload has ended.
type Fate uint8

// The fates of a payload.
const (
	Delivered Fate = iota + 1 // to the AN or the UE, or to the SMF
	Discarded                 // it was refused at once, something newer has taken its place, or it has lost its point
	Failed                    // a transfer, after its TransferFailure; any other payload may not have reached its SMF
)

var fateNames = enum.New[Fate]("fate", []string{Delivered: "delivered", Discarded: "discarded", Failed: "failed"})

// String returns the fate in a word.
func (f Fate) String() string { return fateNames.String(f) }

// ReleaseSession has the host release a session locally, in the AMF and at its SMF, with no word to the
// UE. The machine has forgotten it. If an AN still has its resources, a [ReleaseResources] comes first.
type ReleaseSession struct {
	Session session.ID
	Leg     session.Access // when only this leg of a multi-access session goes
	Reason  Reason
}

// Reason is why a session is released.
type Reason uint8

// The reasons for a release.
const (
	StatusMismatch Reason = iota + 1 // the UE's PDU session status lacks it
	UEDeregistered
	UnknownToSMF // CONTEXT_NOT_FOUND, or a 404 that a retry gets too
	InitialRegistration
)

var reasonNames = enum.New[Reason]("reason", []string{
	StatusMismatch: "status-mismatch", UEDeregistered: "ue-deregistered", UnknownToSMF: "unknown-to-smf",
	InitialRegistration: "initial-registration",
})

// String returns the reason in words.
func (r Reason) String() string { return reasonNames.String(r) }

// Handoff gives the host the context for the next AMF. The host abandons any [Update] of its sessions that is still open, and
// keeps the context until it knows that no [Stay] will be needed. Transfers for what has gone are turned away from now on.
type Handoff struct {
	Context *HandoffContext
}

func (Free) action()           {}
func (ReleaseSession) action() {}
func (Handoff) action()        {}

// String returns a line for a log.
func (a Free) String() string { return line.Of("Free", line.Field("ref", a.Ref), a.Fate.String()) }

// String returns a line for a log.
func (Handoff) String() string { return "Handoff" }

// String returns a line for a log.
func (a ReleaseSession) String() string {
	return about("ReleaseSession", a.Session, line.Field("leg", a.Leg), a.Reason.String())
}
