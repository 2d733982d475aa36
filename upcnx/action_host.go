package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/enum"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// Rediscover says that another AMF serves the UE. The host forgets what it knows of the old one and
// finds the new one, before it executes a Transfer that follows.
type Rediscover struct {
	Old, New session.NFID
}

// Relocate says that the UE is where this UPF or this SMF cannot serve it. The data is kept, and the
// wake-up goes on once the host has stepped with [Modify].
type Relocate struct {
	Cause session.TransferCause // N2NotTransferred or RelocationRequired
}

// ReleaseFlows hands the host QoS flows to remove from the UPF and, by a PDU session modification,
// from the UE (TS 23.502 4.2.3.2 step 18a, 4.2.6 step 6a). They are gone from the Context already.
// The modification starts once the AMF's request has its [Reply]; [Signal] and [ModifySession] wait for that.
type ReleaseFlows struct {
	Flows session.QFISet
}

// ReleaseIntermediateUPF has the host release its intermediate UPF and let the anchor buffer instead
// (TS 23.502 4.2.6 step 6a). The host then gives the new uplink tunnel with [Modify].
type ReleaseIntermediateUPF struct{}

// AccessChanged says that the session has moved to another access.
type AccessChanged struct {
	Access session.Access
}

// SignalResult tells the fate of a [Signal]. The host can then free the message.
type SignalResult struct {
	Ref   session.Ref
	Fate  Fate
	Cause session.TransferCause // why it failed, if that is known
}

// Fate is what became of an N1 message. Only the UE's own answer proves that it arrived.
type Fate uint8

// The fates of an N1 message.
const (
	Delivered   Fate = iota + 1 // the AMF passed it on, or took it and has since reached the UE
	Skipped                     // the UE was idle, and SkipIfIdle was set
	Unconfirmed                 // the AMF may have it, and has told of neither success nor failure
	Failed
)

var fateNames = enum.New[Fate]("fate", []string{
	Delivered: "delivered", Skipped: "skipped", Unconfirmed: "unconfirmed", Failed: "failed",
})

// String returns the fate in a word.
func (f Fate) String() string { return fateNames.String(f) }

// Released is the last action of a connection. The host now tells those peers that still know the session
// (TS 23.502 4.3.4).
type Released struct {
	Reason Reason
}

// Reason is why a session has ended.
type Reason uint8

// The reasons for a release.
const (
	ByHost         Reason = iota + 1
	UnknownToAMF          // CONTEXT_NOT_FOUND, or a 404 for every retry
	DisownedByAMF         // INVALID_SM_CONTEXT; the AMF must get no status notification (TS 29.518 5.2.2.3.1.2)
	LostByUPF             // the UPF does not have the session
	UPFFailed             // the UPF has refused or ignored every retry
	SecurityNotMet        // the AN cannot give a required protection (TS 23.502 4.2.3.2 step 15)
	// NotEstablished says that the AN has refused the setup of [Establish]. The [Reply] of the same step needs a PDU
	// Session Establishment Reject (TS 23.502 4.3.2.2.1 step 15), which the host adds unless it has given Establish one.
	NotEstablished
	ReleaseDone // the procedure of [ReleaseSession] has run, so no peer is left to tell
	UnknownToUE // the UE's 5GSM STATUS says that it does not have the session (TS 24.501 6.5.3)
)

var reasonNames = enum.New[Reason]("reason", []string{
	ByHost: "by-host", UnknownToAMF: "unknown-to-amf", DisownedByAMF: "disowned-by-amf",
	LostByUPF: "lost-by-upf", UPFFailed: "upf-failed", SecurityNotMet: "security-not-met",
	NotEstablished: "not-established", ReleaseDone: "release-done", UnknownToUE: "unknown-to-ue",
})

// String returns the reason in words.
func (r Reason) String() string { return reasonNames.String(r) }

func (Rediscover) action()             {}
func (Relocate) action()               {}
func (ReleaseFlows) action()           {}
func (ReleaseIntermediateUPF) action() {}
func (AccessChanged) action()          {}
func (SignalResult) action()           {}
func (Released) action()               {}

// String returns a line for a log.
func (a Rediscover) String() string { return "Rediscover " + a.New.String() }

// String returns a line for a log.
func (a Relocate) String() string { return "Relocate " + a.Cause.String() }

// String returns a line for a log.
func (a ReleaseFlows) String() string { return "ReleaseFlows " + a.Flows.String() }

// String returns a line for a log.
func (ReleaseIntermediateUPF) String() string { return "ReleaseIntermediateUPF" }

// String returns a line for a log.
func (a AccessChanged) String() string { return "AccessChanged " + a.Access.String() }

// String returns a line for a log.
func (a Released) String() string { return "Released " + a.Reason.String() }

// String returns a line for a log.
func (a SignalResult) String() string {
	return line.Of("SignalResult", line.Field("ref", a.Ref), a.Fate.String(), line.Value(a.Cause))
}
