package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// Request is what the events from an Update SM Context request share (TS 29.502 5.2.2.3). Each such
// event gets exactly one [Reply] with its Ref, in the same step or a later one. All but Ref is optional.
type Request struct {
	Ref session.Ref
	// Serving holds the parts that the request names. Another AMF in it is an AMF change.
	Serving Serving
	// Access is the access that the request is about.
	Access session.Access
	// Presence says whether the UE is in the LADN's service area. Where it is missing from Activate,
	// PathSwitch or HandoverComplete, the UE counts as outside (TS 23.501 5.6.5).
	Presence session.Presence
	// PTI is the procedure transaction identity of a request or a status of the UE, if the request carries one.
	PTI uint8
}

// Activate is upCnxState ACTIVATING: the UE or the AMF wants the user plane (TS 29.502 5.2.2.3.2.2).
type Activate struct {
	Request
	// AccessCanChange lets a non-3GPP session move to 3GPP access. It has moved once its tunnel is up
	// (TS 23.502 4.2.3.2 steps 4 and 15).
	AccessCanChange bool
}

// SetupResponse is the AN's PDU_RES_SETUP_RSP.
type SetupResponse struct {
	Request
	Tunnel   session.Tunnel
	Failed   session.QFISet // the flows that the AN refused
	Security session.SecurityResult
	// Fallback are those of Failed that it refused for EPS or RAT fallback. They stay in the session, to be set
	// up where the UE is going (TS 23.502 4.13.6.1 step 4).
	Fallback session.QFISet
	Flows    session.QFISet // those that it accepted, on any of its tunnels; optional
	Split    *session.Split // its further tunnels, for Config.DualConnectivity
}

// SetupFailure is the AN's PDU_RES_SETUP_FAIL, or a setup response that could not be read.
type SetupFailure struct {
	Request
	Cause     session.NGAPCause
	Malformed bool // the AN may hold a tunnel that the SMF cannot learn
}

// Deactivate is upCnxState DEACTIVATED: the AN has released the UE or this session (TS 29.502
// 5.2.2.3.2.3).
type Deactivate struct {
	Request
	Cause session.NGAPCause
	// Unsure says that the AN has not answered the AMF, and so may still hold the session's resources
	// (5G_AN_NOT_RESPONDING).
	Unsure bool
}

// ReleaseResponse is the AN's PDU_RES_REL_RSP. One that no command has asked for changes nothing.
type ReleaseResponse struct {
	Request
}

// AMFChange is a request that only says who serves the UE, or where (TS 29.502 5.2.2.3.6).
type AMFChange struct {
	Request
}

// PathSwitch is the target AN's PATH_SWITCH_REQ after an Xn handover (TS 29.502 5.2.2.3.3).
type PathSwitch struct {
	Request
	Tunnel session.Tunnel
	Flows  session.QFISet // those that the target accepted, on any of its tunnels; empty means all
	Split  *session.Split // its further tunnels, for Config.DualConnectivity
}

// PathSwitchFailure is the target AN's PATH_SWITCH_SETUP_FAIL.
type PathSwitchFailure struct {
	Request
	Cause session.NGAPCause
}

// HandoverRequired is hoState PREPARING (TS 29.502 5.2.2.3.4.2).
type HandoverRequired struct {
	Request
	DirectForwarding bool // the source has a direct path to the target
}

// HandoverAcknowledge is hoState PREPARED with the target AN's HANDOVER_REQ_ACK.
type HandoverAcknowledge struct {
	Request
	Tunnel     session.Tunnel
	Failed     session.QFISet // the flows that the target refused
	Security   session.SecurityResult
	Split      *session.Split      // its further tunnels, for Config.DualConnectivity
	Forwarding *session.Forwarding // its ends for forwarded data, for Config.DataForwarding
}

// HandoverFailure is hoState PREPARED with the target AN's HANDOVER_RES_ALLOC_FAIL.
type HandoverFailure struct {
	Request
	Cause session.NGAPCause
}

// HandoverComplete is hoState COMPLETED (TS 29.502 5.2.2.3.4.3).
type HandoverComplete struct {
	Request
	// TooLate is the cause HO_FAILURE: the UE has moved without this session.
	TooLate bool
}

// HandoverCancel is hoState CANCELLED (TS 29.502 5.2.2.3.4.4).
type HandoverCancel struct {
	Request
}

func (Activate) event()            {}
func (SetupResponse) event()       {}
func (SetupFailure) event()        {}
func (Deactivate) event()          {}
func (ReleaseResponse) event()     {}
func (AMFChange) event()           {}
func (PathSwitch) event()          {}
func (PathSwitchFailure) event()   {}
func (HandoverRequired) event()    {}
func (HandoverAcknowledge) event() {}
func (HandoverFailure) event()     {}
func (HandoverComplete) event()    {}
func (HandoverCancel) event()      {}

func (r *Request) validate() error {
	if r.Access != 0 {
		if err := r.Access.Validate(); err != nil {
			return err
		}
	}
	if r.Presence != 0 {
		if err := r.Presence.Validate(); err != nil {
			return err
		}
	}
	return check.In("Serving", r.Serving.validate())
}

func (r Request) line(name string, parts ...string) string {
	return line.Of(name, line.Field("ref", r.Ref), line.Of(parts...), line.Value(r.Access),
		line.Value(r.Presence), line.Field("amf", r.Serving.AMF), line.Field("pti", r.PTI))
}

// String returns a line for a log.
func (e Activate) String() string {
	return e.line("Activate", line.If(e.AccessCanChange, "access-can-change"))
}

// String returns a line for a log.
func (e SetupResponse) String() string {
	return e.line("SetupResponse", e.Tunnel.String(), line.Field("split", e.Split), line.Field("failed", e.Failed))
}

// String returns a line for a log.
func (e SetupFailure) String() string {
	return e.line("SetupFailure", line.Value(e.Cause), line.If(e.Malformed, "malformed"))
}

// String returns a line for a log.
func (e Deactivate) String() string {
	return e.line("Deactivate", line.Value(e.Cause), line.If(e.Unsure, "unsure"))
}

// String returns a line for a log.
func (e PathSwitch) String() string {
	return e.line("PathSwitch", e.Tunnel.String(), line.Field("split", e.Split), line.Field("flows", e.Flows))
}

// String returns a line for a log.
func (e HandoverAcknowledge) String() string {
	return e.line("HandoverAcknowledge", e.Tunnel.String(), line.Field("split", e.Split), line.Field("failed", e.Failed),
		line.Field("forwarding", e.Forwarding))
}

// String returns a line for a log.
func (e HandoverComplete) String() string {
	return e.line("HandoverComplete", line.If(e.TooLate, "too-late"))
}

// String returns a line for a log.
func (e ReleaseResponse) String() string { return e.line("ReleaseResponse") }

// String returns a line for a log.
func (e AMFChange) String() string { return e.line("AMFChange") }

// String returns a line for a log.
func (e PathSwitchFailure) String() string { return e.line("PathSwitchFailure", line.Value(e.Cause)) }

// String returns a line for a log.
func (e HandoverRequired) String() string {
	return e.line("HandoverRequired", line.If(e.DirectForwarding, "direct"))
}

// String returns a line for a log.
func (e HandoverFailure) String() string { return e.line("HandoverFailure", line.Value(e.Cause)) }

// String returns a line for a log.
func (e HandoverCancel) String() string { return e.line("HandoverCancel") }
