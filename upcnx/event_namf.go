package upcnx

import (
	"time"

	"github.com/pdusm/pdusm/internal/line"
	"github.com/pdusm/pdusm/session"
)

// TransferAnswer is the AMF's answer to a [Transfer]. A zero Result says that none will come.
type TransferAnswer struct {
	Token  session.Token
	Result session.TransferResult
}

// TransferFailure is the AMF's failure notification for a [Transfer] (TS 29.518 5.2.2.3.2). It can
// overtake the answer, so the host finds the Token best by putting it in the callback URI. The host
// answers 204 itself.
type TransferFailure struct {
	Token      session.Token
	Cause      session.TransferCause
	RetryAfter time.Duration
}

// ReachabilityChanged is the AMF's reachability report (TS 29.518 5.3.1).
type ReachabilityChanged struct {
	Reachability session.Reachability
}

// PresenceChanged is the AMF's report on the UE's presence in the LADN's service area (TS 23.501 5.6.5).
// The last one counts, so the host leaves out a report whose timeStamp is older than that one's.
type PresenceChanged struct {
	Presence session.Presence
}

func (TransferAnswer) event()      {}
func (TransferFailure) event()     {}
func (ReachabilityChanged) event() {}
func (PresenceChanged) event()     {}

func (e TransferAnswer) String() string {
	return line.Of("TransferAnswer", line.Field("token", e.Token), e.Result.String())
}

func (e TransferFailure) String() string {
	return line.Of("TransferFailure", line.Field("token", e.Token), line.Value(e.Cause),
		line.Field("retry-after", e.RetryAfter))
}

func (e ReachabilityChanged) String() string { return "ReachabilityChanged " + e.Reachability.String() }
func (e PresenceChanged) String() string     { return "PresenceChanged " + e.Presence.String() }
