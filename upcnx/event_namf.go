package upcnx

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/line"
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

// ReachabilityReport is the AMF's reachability report (TS 29.518 5.3.1).
type ReachabilityReport struct {
	Reachability session.Reachability
	// Connected is an access on which the AMF says that the UE is CM-CONNECTED, 3GPP access if on both. Without it, a
	// REACHABLE for a UE that has been paged is no news if it follows the subscription within 2 s.
	Connected session.Access
	// CMUnknown says that the AMF has refused a subscription with Connectivity, or has answered it without the CM state.
	// Its REACHABLE then cannot be checked, so the next data pages the UE once more.
	CMUnknown bool
}

// PresenceReport is the AMF's report on the UE's presence in the LADN's service area (TS 23.501 5.6.5).
// The last one counts, so the host leaves out a report whose timeStamp is older than that one's.
type PresenceReport struct {
	Presence session.Presence
}

func (TransferAnswer) event()     {}
func (TransferFailure) event()    {}
func (ReachabilityReport) event() {}
func (PresenceReport) event()     {}

// String returns a line for a log.
func (e TransferAnswer) String() string {
	return line.Of("TransferAnswer", line.Field("token", e.Token), e.Result.String())
}

// String returns a line for a log.
func (e TransferFailure) String() string {
	return line.Of("TransferFailure", line.Field("token", e.Token), line.Value(e.Cause),
		line.Field("retry-after", e.RetryAfter))
}

// String returns a line for a log.
func (e ReachabilityReport) String() string {
	return line.Of("ReachabilityReport", e.Reachability.String(), line.Field("connected", e.Connected),
		line.If(e.CMUnknown, "cm-unknown"))
}

// String returns a line for a log.
func (e PresenceReport) String() string { return "PresenceReport " + e.Presence.String() }
