package upcnx_test

import (
	"time"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Short names for the events and actions that most tests need.

const reportRef, messageRef = 70, 80

var (
	reachable      = upcnx.ReachabilityReport{Reachability: session.Reachable}
	connected      = upcnx.ReachabilityReport{Reachability: session.Reachable, Connected: session.Access3GPP}
	cmUnknown      = upcnx.ReachabilityReport{Reachability: session.Reachable, CMUnknown: true}
	unreachable    = upcnx.ReachabilityReport{Reachability: session.Unreachable}
	regulatoryOnly = upcnx.ReachabilityReport{Reachability: session.RegulatoryOnly}
	report         = upcnx.Report{Ref: reportRef}
	inactivity     = upcnx.Inactivity{Report: report}
	signal         = upcnx.Signal{Ref: messageRef}

	ack       = upcnx.Acknowledge{Ref: reportRef}
	notify    = upcnx.UpdateDownlink{Treatment: upcnx.BufferNotify}
	buffer    = upcnx.UpdateDownlink{Treatment: upcnx.Buffer}
	rearm     = upcnx.UpdateDownlink{Treatment: upcnx.BufferNotify, Discard: true}
	mute      = upcnx.UpdateDownlink{Treatment: upcnx.Drop, Discard: true}
	watch     = upcnx.WatchReachability{Filter: session.ReachableForData}
	watchCM   = upcnx.WatchReachability{Filter: session.ReachableForData, Connectivity: true}
	watchArea = upcnx.WatchReachability{Filter: session.StatusChange}
	message   = upcnx.Transfer{Message: messageRef, ARP: normal.ARP, FiveQI: normal.FiveQI}
	moved     = upcnx.Rediscover{Old: oldAMF, New: newAMF}
)

func ref(n session.Ref) upcnx.Request { return upcnx.Request{Ref: n} }

func fromNewAMF(n session.Ref) upcnx.Request {
	return upcnx.Request{Ref: n, Serving: upcnx.Serving{AMF: newAMF}}
}

func data(f session.Flow) upcnx.DownlinkData { return upcnx.DownlinkData{Report: report, QFI: f.QFI} }

func anRelease(n session.Ref) upcnx.Deactivate {
	return upcnx.Deactivate{Request: ref(n), Cause: session.NGAPUserInactivity}
}

func (r *rig) outcome(o upcnx.Outcome) upcnx.DownlinkUpdated {
	return upcnx.DownlinkUpdated{Token: r.n4, Outcome: o}
}

func (r *rig) answer(status session.Status, cause session.TransferCause) upcnx.TransferAnswer {
	return r.result(session.TransferResult{Status: status, Cause: cause})
}

func (r *rig) retryAfter(status session.Status, cause session.TransferCause, d time.Duration) upcnx.TransferAnswer {
	return r.result(session.TransferResult{Status: status, Cause: cause, RetryAfter: d})
}

func (r *rig) result(result session.TransferResult) upcnx.TransferAnswer {
	return upcnx.TransferAnswer{Token: r.n11, Result: result}
}

func (r *rig) failure(cause session.TransferCause) upcnx.TransferFailure {
	return upcnx.TransferFailure{Token: r.n11, Cause: cause}
}

func forward(t session.Tunnel) upcnx.UpdateDownlink {
	return upcnx.UpdateDownlink{Treatment: upcnx.Forward, Tunnel: t}
}

func switchTo(t session.Tunnel) upcnx.UpdateDownlink {
	return upcnx.UpdateDownlink{Treatment: upcnx.Forward, Tunnel: t, EndMarker: true}
}

func setup(f session.Flow) upcnx.Transfer {
	return upcnx.Transfer{N2: session.N2SetupRequest, ARP: f.ARP, FiveQI: f.FiveQI}
}

func command(cause session.NGAPCause) upcnx.Transfer {
	return upcnx.Transfer{N2: session.N2ReleaseCommand, Cause: cause}
}

func reply(n session.Ref, state session.UpCnxState) upcnx.Reply {
	return upcnx.Reply{Ref: n, Status: 200, State: state}
}

func setupReply(n session.Ref) upcnx.Reply {
	return upcnx.Reply{Ref: n, Status: 200, State: session.Activating, N2: session.N2SetupRequest}
}

func noContent(n session.Ref) upcnx.Reply { return upcnx.Reply{Ref: n, Status: 204} }

// down is a reply that says DEACTIVATED, and why.
func down(n session.Ref, status session.Status, cause session.UpdateCause) upcnx.Reply {
	return upcnx.Reply{Ref: n, Status: status, State: session.Deactivated, Cause: cause}
}

func fate(f upcnx.Fate, cause session.TransferCause) upcnx.SignalResult {
	return upcnx.SignalResult{Ref: messageRef, Fate: f, Cause: cause}
}

func flows(fs ...session.Flow) (set session.QFISet) {
	for _, f := range fs {
		set = set.With(f.QFI)
	}
	return set
}
