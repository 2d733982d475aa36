package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/enum"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// CM is a UE's registration and connection management state on one access (TS 23.501 5.3.2, 5.3.3).
type CM uint8

// The states on an access.
const (
	Deregistered CM = iota
	Idle
	Connected // RRC inactive included
)

var cmNames = enum.New[CM]("CM state", []string{Deregistered: "deregistered", Idle: "idle", Connected: "connected"})

// String returns the state's name in lower case.
func (c CM) String() string { return cmNames.String(c) }

// Content is what a transfer carries.
type Content uint8

// The contents of a transfer.
const (
	Data       Content = iota + 1 // an N2 setup request, for downlink data
	Signalling                    // an N1 message alone
	ANControl                     // an N2 release or modify request, which concerns a connected UE only

	// These have no session.
	Service     // SMS, LPP or location services for the UE, or EnableUEReachability
	Mobility    // a UE policy or the AMF's own signalling, which no service area restricts (TS 23.501 5.3.4.1.1)
	Positioning // NRPPa, for the AN on 3GPP access
)

var contentNames = enum.New[Content]("content", []string{
	Data: "data", Signalling: "signalling", ANControl: "AN control",
	Service: "service", Mobility: "mobility", Positioning: "positioning",
})

// String returns the content in words.
func (c Content) String() string { return contentNames.String(c) }

func (c Content) hasSession() bool { return c == Data || c == Signalling || c == ANControl }

// Situation is what the AMF knows when a transfer arrives.
type Situation struct {
	On3GPP, OnNon3GPP CM
	// SeparateAMFs says that another AMF serves the access that is not the session's.
	SeparateAMFs bool

	// Access is the session's, or the target access of a multi-access session. Without a session it is the
	// access that is asked for, or zero when either will do.
	Access      session.Access
	Content     Content
	MultiAccess bool
	SkipIfIdle  bool // skipInd, on a transfer that has an N1 message

	// NonAllowedArea says that the UE is in one, and neither it nor the session has priority. An emergency session has,
	// and so has the positioning of a UE with such a session.
	NonAllowedArea bool
	MICO           bool
	Dozing         bool // in eDRX, outside its paging time window
	Restricted     bool // the UE's paging restrictions cover this session
	Voice          bool // voice data, for a UE that uses the paging cause
	// Immovable says that this non-3GPP session may not come to 3GPP access: its slice is not allowed
	// there, or the UE has only control-plane sessions there (TS 24.501 5.6.2.2.1).
	Immovable bool
}

func (s *Situation) validate() error {
	err := check.First(cmNames.Validate(s.On3GPP), cmNames.Validate(s.OnNon3GPP), contentNames.Validate(s.Content))
	if s.Access != 0 || s.Content.hasSession() {
		return check.First(err, s.Access.Validate())
	}
	return err
}

// Policy holds the operator's choices in [Decide].
type Policy struct {
	// NotifyOverNon3GPP notifies a UE that is connected on non-3GPP access, instead of paging it.
	NotifyOverNon3GPP bool
	// Async is asynchronous type communication: a transfer is stored instead of paging for it.
	Async bool
}

// Verdict is what the AMF does with a transfer.
type Verdict uint8

// The verdicts.
const (
	VerdictDeliver Verdict = iota + 1
	VerdictPage
	VerdictNotify
	VerdictStore
	VerdictReject // with status 200 when skipInd asked for it
)

var verdictNames = enum.New[Verdict]("verdict", []string{
	VerdictDeliver: "deliver", VerdictPage: "page", VerdictNotify: "notify",
	VerdictStore: "store", VerdictReject: "reject",
})

// String returns the verdict in a word.
func (v Verdict) String() string { return verdictNames.String(v) }

// Decision is a verdict, and the answer for the SMF.
type Decision struct {
	Verdict Verdict
	Over    session.Access // the access to deliver, page or notify over
	For     session.Access // the access type that the page or the notification names
	Status  session.Status
	Cause   session.TransferCause
}

// String returns the decision as in "page over=3gpp for=3gpp 202 ATTEMPTING_TO_REACH_UE".
func (d Decision) String() string {
	return line.Of(d.Verdict.String(), line.Field("over", d.Over), line.Field("for", d.For),
		line.Value(d.Status), line.Value(d.Cause))
}

// callsUE reports whether the UE is paged or notified.
func (d Decision) callsUE() bool { return d.Verdict == VerdictPage || d.Verdict == VerdictNotify }

// result returns the answer for the SMF.
func (d Decision) result() session.TransferResult {
	return session.TransferResult{Status: d.Status, Cause: d.Cause}
}

func deliver(over session.Access) Decision {
	return Decision{Verdict: VerdictDeliver, Over: over, Status: 200, Cause: session.TransferInitiated}
}

// pageFor returns a page that names an access type. Only 3GPP access has paging.
func pageFor(accessType session.Access) Decision {
	return Decision{Verdict: VerdictPage, Over: session.Access3GPP, For: accessType, Status: 202, Cause: session.AttemptingToReachUE}
}

// notifyFor returns a notification that names an access type, and goes over the other access.
func notifyFor(accessType session.Access) Decision {
	over := accessType.Other()
	return Decision{Verdict: VerdictNotify, Over: over, For: accessType, Status: 202, Cause: session.AttemptingToReachUE}
}

func reject(status session.Status, cause session.TransferCause) Decision {
	return Decision{Verdict: VerdictReject, Status: status, Cause: cause}
}
