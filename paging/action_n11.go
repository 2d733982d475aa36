package paging

import (
	"github.com/pdusm/pdusm/internal/base/enum"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// Reply answers a [Transfer].
type Reply struct {
	Ref    session.Ref
	Result session.TransferResult
}

// TransferFailure is the failure notification for a [Transfer] that was accepted (TS 29.518
// 5.2.2.3.2). It goes to that transfer's callback URI, if it had one.
type TransferFailure struct {
	Ref     session.Ref
	Session session.ID
	Cause   session.TransferCause
}

// Update is an Update SM Context request (TS 29.502 5.2.2.3), to which the host adds the UE's location
// and its presence in a LADN's area. Its outcome is [UpdateAnswer].
//
// One at most is outstanding per session. When it comes again with a new Token, or the next one comes,
// the host abandons the old request: the SMF must not see it later.
type Update struct {
	Ref   session.Ref // the AN's container, or the host's request; see Kind
	Token session.Token
	Cause session.NGAPCause
	// ReleaseCause is that of the [Relay], with KindRelease.
	ReleaseCause session.RequestCause

	Session     session.ID
	Kind        UpdateKind
	Access      session.Access // the access that it is about; zero where that says nothing new
	MultiAccess bool
	// OverNon3GPP says, where Access is zero, that the location to give is that on non-3GPP access.
	OverNon3GPP bool
	// AccessCanChange lets a non-3GPP session move to 3GPP access, with KindActivate.
	AccessCanChange bool
	// Unsure says that the AN may still hold the resources, with KindDeactivate (5G_AN_NOT_RESPONDING).
	Unsure bool
}

// UpdateKind is what an [Update] says.
type UpdateKind uint8

// The kinds of update.
const (
	KindActivate   UpdateKind = iota + 1 // upCnxState ACTIVATING
	KindDeactivate                       // upCnxState DEACTIVATED
	KindAMFChange                        // this AMF now serves the UE

	KindSetupResponse   // PDU_RES_SETUP_RSP
	KindSetupFailure    // PDU_RES_SETUP_FAIL
	KindReleaseResponse // PDU_RES_REL_RSP
	KindReleaseNotify   // upCnxState DEACTIVATED with PDU_RES_NTY_REL
	KindForward         // the host's own

	// These come only from a [Relay].
	KindUplink  // a 5GSM message of the UE
	KindMove    // its request to bring the session to the access that it came over
	KindModify  // the AN's PDU_RES_MOD_RSP, PDU_RES_MOD_FAIL, PDU_RES_MOD_IND or PDU_RES_NTY
	KindRelease // the AMF asks for the session's release
)

var kindNames = enum.New[UpdateKind]("update kind", []string{
	KindActivate: "activate", KindDeactivate: "deactivate", KindAMFChange: "amf-change", KindSetupResponse: "set-up",
	KindSetupFailure: "setup-failed", KindReleaseResponse: "released", KindReleaseNotify: "released-by-an", KindForward: "forwarded",
	KindUplink: "uplink", KindMove: "move", KindModify: "modify", KindRelease: "release",
})

// String returns the kind in words.
func (k UpdateKind) String() string { return kindNames.String(k) }

// HasRef reports whether an update of this kind carries a payload.
func (k UpdateKind) HasRef() bool {
	switch k {
	case KindActivate, KindDeactivate, KindAMFChange:
		return false
	}
	return kindNames.Has(k)
}

func (k UpdateKind) isActivationOrDeactivation() bool {
	return k == KindActivate || k == KindDeactivate
}

func (k UpdateKind) isRelayed() bool {
	return k == KindUplink || k == KindMove || k == KindModify || k == KindRelease
}

// isRepeated reports whether an update of this kind is sent again if it may have been lost. Most are, since the SMF must
// get them and hearing one twice does no harm. But the UE would not wait that long for an activation or a move, and what
// the host forwards is the host's to repeat.
func (k UpdateKind) isRepeated() bool { return k != KindActivate && k != KindMove && k != KindForward }

// ReachabilityReport is for an SMF that watches, or that was told that the UE cannot be served, when the
// UE next sends a NAS message or changes area (TS 29.518 5.3.1). On entering a non-allowed area the SMFs
// of the active sessions get one too. The host sends it where the SMF has subscribed.
type ReachabilityReport struct {
	Session      session.ID
	Reachability session.Reachability
}

func (Reply) action()              {}
func (TransferFailure) action()    {}
func (Update) action()             {}
func (ReachabilityReport) action() {}

// String returns a line for a log.
func (a Reply) String() string { return line.Of("Reply", line.Field("ref", a.Ref), a.Result.String()) }

// String returns a line for a log.
func (a TransferFailure) String() string {
	return about("TransferFailure", a.Session, line.Field("ref", a.Ref), a.Cause.String())
}

// String returns a line for a log.
func (a Update) String() string {
	return about("Update", a.Session, line.Field("token", a.Token), a.Kind.String(), line.Value(a.Access),
		line.Field("ref", a.Ref), line.Value(a.Cause), string(a.ReleaseCause), line.If(a.AccessCanChange, "access-can-change"),
		line.If(a.Unsure, "unsure"))
}

// String returns a line for a log.
func (a ReachabilityReport) String() string {
	return about("ReachabilityReport", a.Session, a.Reachability.String())
}
