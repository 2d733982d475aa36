package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// ModifySession runs a PDU session modification (TS 23.502 4.3.3.2). It takes its turn with the N1 messages and
// the other procedures, and gets one [ProcedureResult]. The Context changes only then.
//
// Flows that the network removes stay removed even if the UE does not answer (step 11). If that is all the Changes, the
// result is done. Otherwise it is failed, and [ReleaseFlows] follows.
type ModifySession struct {
	// Message is the PDU Session Modification Command, which stays with the host. With zero only the AN is
	// told, as on the second leg of a multi-access session.
	Message session.Ref
	Changes Changes
	// Request is the Update SM Context in which the UE, the AN or the AMF has asked for it, if one has. It
	// gets its [Reply] in this step, with the command if that can go now.
	//
	// A request of the UE is ignored if a modification command waits for its answer, or if it repeats one that has not
	// had its turn (TS 24.501 6.3.2.5 d). The Reply then has no content, and the modification fails.
	Request *Request
	// ByNetwork says that Request is the AN's or the AMF's, and so is never ignored.
	ByNetwork bool
}

// ReleaseSession runs the PDU session release (TS 23.502 4.3.4.2): [DeleteSession] at once, and when the UE
// and the AN have answered [ProcedureResult], [StatusNotify] and [Released].
type ReleaseSession struct {
	// Message is the PDU Session Release Command, which stays with the host. With zero the UE is not told.
	// With zero and a Request, as for a duplicate session ID, it hears no more of a release that runs already either.
	Message session.Ref
	// Request is as in [ModifySession]. For an AN's PDU_RES_NTY_REL it stands in place of [Deactivate].
	Request    *Request
	SkipIfIdle bool // an idle UE is not worth paging for it (skipInd)
	// ANReleased says that the AN needs no command: it has released the session itself, or the AMF has set
	// skipN2PduSessionResRelInd.
	ANReleased bool
}

// MoveSession is the UE's request to bring the session to the access of Request, which the host has accepted
// (TS 23.502 4.9.2). It gets its [Reply] in this step, and one [ProcedureResult].
type MoveSession struct {
	Request
	// Message is the PDU Session Establishment Accept, which stays with the host.
	Message session.Ref
	// Reject, unless it is zero, stands for the PDU Session Establishment Reject. It is the Message of the Reply if the
	// move cannot start, or of that to the target AN's refusal (TS 23.502 4.3.2.2.1 step 15). Both precede the result.
	Reject session.Ref
	// NotifyFailure says that the AMF has the feature HOFAIL, and so gets [MoveFailed].
	NotifyFailure bool
}

// UEStatus is the UE's 5GSM STATUS (TS 24.501 6.5.3). Cause #43 releases the session as UnknownToUE, and so does #47 with the
// PTI of the last accept. #96 and #97 abort the procedure whose command the UE has not answered, and #47 and #81 do so if it
// has the PTI of the Request. Any other cause changes nothing.
type UEStatus struct {
	Request
	Cause session.SMCause
}

// ModificationComplete is the UE's answer to the command of a [ModifySession].
type ModificationComplete struct {
	Request
	Rejected bool // it is a PDU Session Modification Command Reject
}

// ReleaseComplete is the UE's answer to the command of a [ReleaseSession].
type ReleaseComplete struct {
	Request
}

// ModifyResponse is the AN's PDU_RES_MOD_RSP.
type ModifyResponse struct {
	Request
	Tunnel session.Tunnel // its new end, if that has changed
	// The flows that it has added or changed, those that it has refused, and those of the latter that it has
	// refused for EPS or RAT fallback.
	Flows, Failed, Fallback session.QFISet
	// Split puts flows on further tunnels, for Config.DualConnectivity. A new flow that it does not name is on the first.
	Split *session.Split
}

// ModifyFailure is the AN's PDU_RES_MOD_FAIL. It has passed no N1 message on.
type ModifyFailure struct {
	Request
	Cause session.NGAPCause
}

// ModifyIndication is the AN's PDU_RES_MOD_IND: it has new ends for the downlink (TS 29.502 5.2.2.3.7; TS 23.502 4.14.1).
type ModifyIndication struct {
	Request
	Tunnel session.Tunnel
	// With Config.DualConnectivity only the flows that these name move: Flows to Tunnel, and the others as Split says. Without
	// that setting, or without both, all flows move to Tunnel.
	Flows session.QFISet
	Split *session.Split
}

// Notify is the AN's PDU_RES_NTY (TS 23.502 4.3.3.2 step 1e).
type Notify struct {
	Request
	Released session.QFISet // these go to the host in a [ReleaseFlows]
	// These say whose guaranteed bit rate is no longer met, and whose is met again. They are for the PCF.
	Unfulfilled, Fulfilled session.QFISet
}

func (ModifySession) event()        {}
func (ReleaseSession) event()       {}
func (MoveSession) event()          {}
func (ModificationComplete) event() {}
func (UEStatus) event()             {}
func (ReleaseComplete) event()      {}
func (ModifyResponse) event()       {}
func (ModifyFailure) event()        {}
func (ModifyIndication) event()     {}
func (Notify) event()               {}

// String returns a line for a log.
func (e ModifySession) String() string {
	return line.Of("ModifySession", line.Field("message", e.Message), e.Changes.String(), askedIn(e.Request))
}

// String returns a line for a log.
func (e ReleaseSession) String() string {
	return line.Of("ReleaseSession", line.Field("message", e.Message), line.If(e.SkipIfIdle, "skip-if-idle"),
		line.If(e.ANReleased, "an-released"), askedIn(e.Request))
}

func askedIn(r *Request) string {
	if r == nil {
		return ""
	}
	return r.line("in")
}

// String returns a line for a log.
func (e MoveSession) String() string { return e.line("MoveSession", line.Field("message", e.Message)) }

// String returns a line for a log.
func (e ModificationComplete) String() string {
	return e.line("ModificationComplete", line.If(e.Rejected, "rejected"))
}

// String returns a line for a log.
func (e UEStatus) String() string { return e.line("UEStatus", line.Value(e.Cause)) }

// String returns a line for a log.
func (e ReleaseComplete) String() string { return e.line("ReleaseComplete") }

// String returns a line for a log.
func (e ModifyResponse) String() string {
	return e.line("ModifyResponse", e.Tunnel.String(), line.Field("split", e.Split), line.Field("flows", e.Flows), line.Field("failed", e.Failed))
}

// String returns a line for a log.
func (e ModifyFailure) String() string { return e.line("ModifyFailure", line.Value(e.Cause)) }

// String returns a line for a log.
func (e ModifyIndication) String() string {
	return e.line("ModifyIndication", e.Tunnel.String(), line.Field("flows", e.Flows), line.Field("split", e.Split))
}

// String returns a line for a log.
func (e Notify) String() string {
	return e.line("Notify", line.Field("released", e.Released), line.Field("unfulfilled", e.Unfulfilled),
		line.Field("fulfilled", e.Fulfilled))
}
