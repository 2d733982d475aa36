package sbimsg

import (
	"cmp"
	"strings"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// event returns what an Update SM Context request means to a connection (TS 29.502 5.2.2.3), or nil.
func (r *reader) event(u *Update, d value) upcnx.Event {
	ngapCause := ngapCause(d.Get("ngApCause"))
	if ev := r.containerEvent(u, ngapCause); ev != nil {
		return ev
	}
	var (
		stateName    = r.text(d.Get("upCnxState"))
		state        = named[session.UpCnxState](stateName)
		handoverName = r.text(d.Get("hoState"))
		handover     = named[session.HoState](handoverName)
		cause        = session.RequestCause(strings.ToUpper(r.text(d.Get("cause"))))
		canChange    = r.flag(d.Get("anTypeCanBeChanged"))
		switched     = r.flag(d.Get("toBeSwitched"))
		switchFailed = r.flag(d.Get("failedToBeSwitched"))
	)
	switch {
	case u.N2Type == session.N2ReleaseResponse && state != session.Deactivated:
		// With DEACTIVATED it is a deactivation, whose cause counts (5.2.2.3.2.3).
		return upcnx.ReleaseResponse{Request: u.Request}
	case switchFailed:
		return upcnx.PathSwitchFailure{Request: u.Request, Cause: ngapCause}
	case switched, handover == session.HoPrepared:
		r.refuse(mandatoryMissing, "/n2SmInfoType", "want the container of the target AN")
	case handover == session.HoPreparing:
		return upcnx.HandoverRequired{Request: u.Request}
	case handover == session.HoCancelled:
		return upcnx.HandoverCancel{Request: u.Request}
	case handover == session.HoCompleted, cause == session.CauseHandoverFailure && state == 0:
		return upcnx.HandoverComplete{Request: u.Request, TooLate: cause == session.CauseHandoverFailure}
	case state == session.Deactivated, cause == session.CauseANNotResponding:
		return upcnx.Deactivate{Request: u.Request, Cause: ngapCause, Unsure: cause == session.CauseANNotResponding}
	case u.N2Type != 0:
		// The container is the host's. A usage report may come with the cases above, but starts no activation.
	case state == session.Activating, canChange:
		return upcnx.Activate{Request: u.Request, AccessCanChange: canChange}
	case u.N1 != nil, stateName != "", cause != "", handover == 0 && isStep(handoverName):
		// A procedure of the host's, such as SUSPENDED.
	case u.Request.Serving != upcnx.Serving{}, u.Request.Presence != 0, u.GUAMI != GUAMI{}:
		return upcnx.AMFChange{Request: u.Request}
	}
	return nil
}

// isStep reports whether an hoState names a step of a handover, known or not.
func isStep(name string) bool { return name != "" && !strings.EqualFold(name, "NONE") }

// containerEvent returns the event that the AN's container stands for, or nil. A failure is one whether its
// cause can be decoded or not: the AMF's copy, amfCause, then stands in.
func (r *reader) containerEvent(u *Update, amfCause session.NGAPCause) upcnx.Event {
	switch u.N2Type {
	case session.N2SetupResponse:
		t, err := ngapie.ParseSetupResponse(u.N2)
		if err != nil || t.Tunnel.Validate() != nil {
			return upcnx.SetupFailure{Request: u.Request, Malformed: true}
		}
		return upcnx.SetupResponse{Request: u.Request, Tunnel: t.Tunnel, Flows: t.Flows | u.also(t.Additional),
			Failed: qfisOf(t.Failed), Fallback: fallbacks(t.Failed), Security: t.Security, Split: splitOf(t.Additional)}
	case session.N2SetupFailure:
		t, _ := ngapie.ParseSetupFailure(u.N2)
		return upcnx.SetupFailure{Request: u.Request, Cause: cmp.Or(t.Cause, amfCause)}
	case session.N2NotifyReleased:
		t, _ := ngapie.ParseNotifyReleased(u.N2)
		return upcnx.Deactivate{Request: u.Request, Cause: cmp.Or(t.Cause, amfCause)}
	case session.N2PathSwitchRequest:
		t, err := ngapie.ParsePathSwitchRequest(u.N2)
		if err = cmp.Or(err, t.Tunnel.Validate()); err != nil && r.err == nil {
			p := problem(403, session.N2SMError.String(), "/n2SmInfo", err.Error())
			p.pathSwitch = true
			r.err = p
		}
		further := t.AdditionalTunnels()
		return upcnx.PathSwitch{Request: u.Request, Tunnel: t.Tunnel, Flows: t.Flows | u.also(further), Split: splitOf(further)}
	case session.N2PathSwitchSetupFailure:
		t, _ := ngapie.ParsePathSwitchSetupFailure(u.N2)
		return upcnx.PathSwitchFailure{Request: u.Request, Cause: cmp.Or(t.Cause, amfCause)}
	case session.N2HandoverRequired:
		t, _ := ngapie.ParseHandoverRequired(u.N2) // the handover can do without a direct path
		return upcnx.HandoverRequired{Request: u.Request, DirectForwarding: t.DirectForwarding}
	case session.N2HandoverAcknowledge:
		t, err := ngapie.ParseHandoverAcknowledge(u.N2)
		if err != nil || t.Tunnel.Validate() != nil {
			return upcnx.HandoverFailure{Request: u.Request, Cause: syntaxError}
		}
		u.also(t.Additional)
		return upcnx.HandoverAcknowledge{Request: u.Request, Tunnel: t.Tunnel, Failed: qfisOf(t.Failed), Security: t.Security,
			Split: splitOf(t.Additional), Forwarding: t.DataForwarding()}
	case session.N2HandoverAllocationFailure:
		t, _ := ngapie.ParseHandoverAllocationFailure(u.N2)
		return upcnx.HandoverFailure{Request: u.Request, Cause: cmp.Or(t.Cause, amfCause)}
	}
	return nil
}
