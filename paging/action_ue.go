package paging

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// Deliver sends a payload to the AN or the UE: in a DL NAS TRANSPORT when N2 is zero, else in the NGAP
// procedure for that container, with the payload's N1 message if it has one. With N2 zero, an N2 part
// that the payload has stays behind.
type Deliver struct {
	Link    Link
	Ref     session.Ref
	Session session.ID
	Access  session.Access
	N2      session.N2Type
	Class   Class // of a transfer without a session; ClassNRPPa goes in a Downlink UE Associated NRPPa Transport
	// InitialContext says that the AN has no UE context yet, so this setup request needs an Initial
	// Context Setup.
	InitialContext bool
}

// ContextSetup is one Initial Context Setup Request with an accept and the setup requests that there are, in
// place of [ServiceAccept] and [Deliver]. It comes only with Config.OneContextSetup. Its outcome is
// [SetupResponse] or [ContextSetupFailed].
type ContextSetup struct {
	Accept   ServiceAccept // it names the link
	Sessions session.IDSet
	Setups   [session.MaxID + 1]session.Ref // by session ID; each gets its Free next
}

// Page is one NGAP Paging on 3GPP access. A host that cannot send it steps with [PageFailed].
type Page struct {
	For      session.Access // non-3GPP sets the Paging Origin
	Priority uint8          // the Paging Priority, 1 to 8, or zero for none
	Voice    bool           // the paging cause

	// These let the host choose the area. Strategy counts in Config.Strategies from 1, and zero is none.
	Attempt, Attempts uint8 // the first is 1
	Strategy          uint8
}

// Notification is one NAS NOTIFICATION (TS 24.501 5.6.3).
type Notification struct {
	Link      Link
	Over, For session.Access
}

// ServiceAccept is the SERVICE ACCEPT (TS 24.501 5.6.1.4.1). It comes once every SMF has answered or
// timed out. The AN's answers may still be to come.
type ServiceAccept struct {
	Link   Link
	Access session.Access
	Status List // PDU session status
	// Reactivation is the reactivation result. It holds the sessions that were asked for or allowed to
	// move, and are not being activated. Causes says why, by session ID, where that is known.
	Reactivation List
	Causes       [session.MaxID + 1]session.MMCause

	Registration bool // these go in the REGISTRATION ACCEPT instead
	Paged        bool // the UE has answered a page, and so needs a new 5G-GUTI (TS 23.502 4.2.3.3 step 7)
	// EmergencyFallback has the host ask the AN for it, with the Emergency Fallback Indicator in the Initial
	// Context Setup or in a UE Context Modification (TS 23.502 4.13.4.2 step 4).
	EmergencyFallback bool

	Ref session.Ref // of the request
}

// ServiceReject is the SERVICE REJECT (TS 24.501 5.6.1.5).
type ServiceReject struct {
	Link   Link
	Access session.Access
	Status List // PDU session status
	Cause  session.MMCause
	Ref    session.Ref // of the request
}

// ReleaseLink has the host release an N2 connection. The machine is done with it, and needs no
// [ANRelease].
type ReleaseLink struct {
	Link  Link
	Cause session.NGAPCause
}

// Deactivated answers an [ANReleaseRequest], and has its fields. The SMFs have answered their deactivations, or Config.AnswerWait has
// passed, so the UE Context Release Command can go (TS 23.502 4.2.6 step 5).
type Deactivated struct {
	Link  Link
	Cause session.NGAPCause
	Ref   session.Ref
}

// ReleaseResources has the host send a PDU Session Resource Release Command of its own, for a session that the AN holds or
// may hold, and that no SMF will release. [ReleaseSession] follows. The machine does not need the AN's answer.
type ReleaseResources struct {
	Link    Link
	Session session.ID
}

func (Deliver) action()          {}
func (ContextSetup) action()     {}
func (Page) action()             {}
func (Notification) action()     {}
func (ServiceAccept) action()    {}
func (ServiceReject) action()    {}
func (ReleaseLink) action()      {}
func (ReleaseResources) action() {}
func (Deactivated) action()      {}

// String returns a line for a log.
func (a Deliver) String() string {
	return about("Deliver", a.Session, line.Field("link", a.Link), line.Field("ref", a.Ref), line.Value(a.N2),
		line.Value(a.Class), line.If(a.N2 == 0 && a.Class == 0, "N1"), line.If(a.InitialContext, "initial-context"))
}

// String returns a line for a log.
func (a ContextSetup) String() string {
	return line.Of("ContextSetup", line.Field("sessions", a.Sessions), a.Accept.String())
}

// String returns a line for a log.
func (a Page) String() string {
	return line.Of("Page", fmt.Sprintf("%d/%d", a.Attempt, a.Attempts), line.Field("for", a.For),
		line.Field("priority", a.Priority), line.If(a.Voice, "voice"), line.Field("strategy", a.Strategy))
}

// String returns a line for a log.
func (a Notification) String() string {
	return line.Of("Notification", line.Field("link", a.Link), line.Field("over", a.Over), line.Field("for", a.For))
}

// String returns a line for a log.
func (a ServiceAccept) String() string {
	text := line.Of("ServiceAccept", line.Field("link", a.Link), line.Field("status", a.Status),
		line.Field("failed", a.Reactivation), line.If(a.Registration, "registration"), line.If(a.Paged, "paged"),
		line.If(a.EmergencyFallback, "emergency-fallback"), line.Field("ref", a.Ref))
	for id, cause := range a.Causes {
		text = line.Of(text, line.If(cause != 0, fmt.Sprintf("%d:#%d", id, uint8(cause))))
	}
	return text
}

// String returns a line for a log.
func (a ServiceReject) String() string {
	return line.Of("ServiceReject", line.Field("link", a.Link), a.Cause.String(), line.Field("status", a.Status),
		line.Field("ref", a.Ref))
}

// String returns a line for a log.
func (a ReleaseLink) String() string {
	return line.Of("ReleaseLink", line.Field("link", a.Link), a.Cause.String())
}

// String returns a line for a log.
func (a ReleaseResources) String() string {
	return about("ReleaseResources", a.Session, line.Field("link", a.Link))
}

// String returns a line for a log.
func (a Deactivated) String() string {
	return line.Of("Deactivated", line.Field("link", a.Link), line.Value(a.Cause), line.Field("ref", a.Ref))
}
