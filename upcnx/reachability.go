package upcnx

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file has what the SMF does about a UE that cannot be reached, and about its return: step 3c of
// TS 23.502 4.2.3.3, and the reachability reports of TS 29.518 5.3.1.

// ueNotReached is step 3c, for the reactions muteUnreachable, muteNonAllowedArea and muteSession.
func (s *step) ueNotReached(do reaction, r *session.TransferResult) {
	switch {
	case do == muteNonAllowedArea && s.ctx.Prioritized,
		r.Cause == session.AttemptingToReachUE && s.cfg.KeepNotifying:
		// A prioritized service may be served in any area, and the setting asks for the same: the next packet tries anew.
		s.giveUpData()
		s.amfBackoff.pause(s.now, r.RetryAfter)
	case do == muteNonAllowedArea:
		s.muteAndDiscard(nonAllowedArea, r.RetryAfter)
	case do == muteSession:
		s.muteAndDiscard(sessionRefused, r.RetryAfter)
	case r.MaxWait > 0 && s.cfg.ExtendedBuffering && s.serviceRequest.hasData():
		s.startExtendedBuffering(max(r.MaxWait, r.RetryAfter))
	default:
		s.muteAndDiscard(ueUnreachable, r.RetryAfter)
	}
}

// startExtendedBuffering keeps the data while the UE sleeps. Each wait counts as a retry, so that an AMF whose
// estimates never hold cannot keep it for ever. The first is granted even where retries are off.
func (s *step) startExtendedBuffering(wait time.Duration) {
	if !s.serviceRequest.setup.countRetry(max(s.cfg.retries(), 1)) {
		s.muteAndDiscard(ueUnreachable, growingLength)
		return
	}
	s.mute(extendedBuffering, wait)
	s.emit(WatchReachability{Filter: session.ReachableForData})
}

// muteAndDiscard has the UPF discard the data and stop its reports, and subscribes to the UE's return.
func (s *step) muteAndDiscard(reason mutingReason, length time.Duration) {
	// If the last report was not about this session, a new subscription would only bring the same one at once.
	reportWasMisleading := s.muting.reportInDoubt
	s.discardData()
	s.mute(reason, length)
	switch {
	case reason == ueUnreachable && !reportWasMisleading:
		s.emit(WatchReachability{Filter: session.ReachableForData})
	case reason == nonAllowedArea:
		s.emit(WatchReachability{Filter: session.StatusChange})
	}
}

// mute keeps downlink data from waking the UE. settleN4 then sets the UPF to treatmentWithoutTunnel.
func (s *step) mute(reason mutingReason, length time.Duration) {
	s.muting.start(reason, length, s.cfg, s.now)
}

// unmute ends the muting, and with it a request's word that the UE is outside the LADN.
func (s *step) unmute() {
	s.muting.end()
	if s.ladn.state == outsideByRequest {
		s.ladn.become(insideLADN)
	}
}

func (s *step) unmuteIf(reason mutingReason) {
	if s.muting.reason == reason {
		s.unmute()
	}
}

// ueIsReachable takes note that the UE is in touch with the network. What the AMF has said about reaching it is
// then out of date.
func (s *step) ueIsReachable() {
	s.amfBackoff.clear()
	if s.muting.isUEOutOfReach() {
		s.unmute()
	}
	if s.procedures.transfer.state == paging {
		s.transferDelivered() // the AMF tells of a failure only, so success shows as the UE's return
	}
}

// ueIsConnected is ueIsReachable for news that shows the UE in CM-CONNECTED on the session's access.
func (s *step) ueIsConnected() {
	s.ueIsReachable()
	s.lastCM = CMConnected
}

// reachabilityReport takes the AMF's event notification.
func (s *step) reachabilityReport(ev ReachabilityReport) error {
	if err := ev.Reachability.Validate(); err != nil {
		return check.In("ReachabilityReport", err)
	}
	switch {
	case s.lifecycle.isReleased():
	case s.lifecycle.isReleasing() && ev.Reachability != session.Reachable:
		// There is no user plane to mute, and the release command has its own answers.
	case ev.Reachability == session.Unreachable:
		s.reportedUnreachable()
	case ev.Reachability == session.Reachable, s.ctx.Prioritized:
		s.reportedReachable()
	default:
		s.reportedInNonAllowedArea()
	}
	return nil
}

// reportedUnreachable mutes only a connection that is down. A tunnel or a setup under way is newer evidence.
func (s *step) reportedUnreachable() {
	s.lastCM = CMIdle
	if s.an.hasTunnel() {
		s.lastCM = CMConnected
	}
	if s.isDown() && !s.muting.isOn() {
		s.muteAndDiscard(ueUnreachable, growingLength)
	}
}

func (s *step) reportedReachable() {
	if s.muting.reason == ueUnreachable {
		// The report is about the UE and names no access. It is in doubt for a non-3GPP session, and where data has
		// stayed in the UPF's buffer, which would have the UE paged again after each report.
		s.muting.doubtReport(s.serviceRequest.hasData() || s.ctx.Access != session.Access3GPP)
	}
	s.ueIsReachable()
	s.unmuteIf(nonAllowedArea)
}

// reportedInNonAllowedArea takes REGULATORY_ONLY, which is a trigger of TS 23.502 4.3.7 step 1.
func (s *step) reportedInNonAllowedArea() {
	switch {
	case s.ctx.Access != session.Access3GPP:
		// Service areas restrict no other access (TS 23.501 5.3.4.1.1).
	case s.muting.reason == nonAllowedArea && s.isDown():
		s.emit(WatchReachability{Filter: session.StatusChange}) // no news, but the report has ended the subscription
	default:
		s.muteAndDiscard(nonAllowedArea, growingLength)
		s.deactivateOutsideArea()
	}
}
