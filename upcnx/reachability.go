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
		s.watchArea()
	case do == muteSession:
		s.muteAndDiscard(sessionRefused, r.RetryAfter)
	case r.MaxWait > 0 && s.cfg.ExtendedBuffering && s.serviceRequest.hasData():
		s.startExtendedBuffering(max(r.MaxWait, r.RetryAfter))
	case r.Cause == session.UENotReachable:
		s.muteUntilUEReturns(watchingUnreachableUE, r.RetryAfter)
	default:
		s.muteUntilUEReturns(watchingPagedUE, r.RetryAfter)
	}
}

// startExtendedBuffering keeps the data while the UE sleeps. Each wait counts as a retry, so that an AMF whose
// estimates never hold cannot keep it for ever. The first is granted even where retries are off.
func (s *step) startExtendedBuffering(wait time.Duration) {
	if !s.serviceRequest.setup.countRetry(max(s.cfg.retries(), 1)) {
		s.muteUntilUEReturns(watchingUnreachableUE, growingLength)
		return
	}
	s.mute(extendedBuffering, wait)
	s.watchReachability(watchingUnreachableUE)
}

// muteAndDiscard has the UPF discard the data and stop its reports.
func (s *step) muteAndDiscard(reason mutingReason, length time.Duration) {
	s.discardData()
	s.mute(reason, length)
}

// muteUntilUEReturns is muteAndDiscard for a UE that has not been reached, with a subscription to its return.
func (s *step) muteUntilUEReturns(watch subscriptionState, length time.Duration) {
	// If the last report was not about this session, a new subscription would only bring the same one at once.
	reportWasMisleading := s.muting.reportInDoubt
	s.muteAndDiscard(ueUnreachable, length)
	if !reportWasMisleading {
		s.watchReachability(watch)
	}
}

// watchReachability subscribes to UE_REACHABLE_DL_TRAFFIC, as watchingPagedUE or as watchingUnreachableUE.
func (s *step) watchReachability(as subscriptionState) {
	if s.maySubscribe() {
		s.subscription.begin(as, s.now)
		s.emit(WatchReachability{Filter: session.ReachableForData})
	}
}

// watchArea subscribes to UE_REACHABILITY_STATUS_CHANGE, for a UE in a non-allowed area (TS 29.518 5.2.2.3.1.2).
func (s *step) watchArea() {
	if s.maySubscribe() {
		s.subscription.end()
		s.emit(WatchReachability{Filter: session.StatusChange})
	}
}

// maySubscribe counts the subscriptions that reports cause, since the AMF may answer each with a report that calls for the
// next. Without a subscription the muting ends by its timer.
func (s *step) maySubscribe() bool {
	if s.isReport {
		return s.subscription.countRenewal()
	}
	s.subscription.resetRenewals()
	return true
}

// settleSubscription forgets a subscription once nothing waits for the UE. The host keeps it, and a report still counts.
func (s *step) settleSubscription() {
	if !s.muting.isUEOutOfReach() && s.procedures.transfer.state != paging {
		s.subscription.end()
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
	err := ev.Reachability.Validate()
	if ev.Connected != 0 {
		err = check.First(err, check.In("Connected", ev.Connected.Validate()))
	}
	if err != nil {
		return check.In("ReachabilityReport", err)
	}
	s.isReport = true
	switch {
	case s.lifecycle.isReleased():
	case s.lifecycle.isReleasing() && ev.Reachability != session.Reachable:
		// There is no user plane to mute, and the release command has its own answers.
	case ev.Reachability == session.Unreachable:
		s.reportedUnreachable()
	case ev.Reachability == session.Reachable, s.ctx.Prioritized:
		s.reportedReachable(ev)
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
		s.muteUntilUEReturns(watchingUnreachableUE, growingLength)
	}
}

// reportedReachable takes REACHABLE. That is no news if the AMF says it at once of a UE that it has paged.
func (s *step) reportedReachable(ev ReachabilityReport) {
	if ev.CMUnknown {
		s.cmStateIsUnknown()
		return
	}
	// A connection on 3GPP access serves any session, since the UE can be notified over it (TS 23.502 4.2.3.3 step 4c).
	isConnected := ev.Connected == session.Access3GPP || ev.Connected == s.ctx.Access
	isImmediate := s.subscription.isNewerThan(immediateWithin, s.now)
	watch := s.subscription.state

	if isImmediate && !isConnected && watch != watchingUnreachableUE {
		if watch == watchingPagedUE { // the report has ended the subscription
			s.subscription.begin(watchingConnectivity, s.now)
			s.emit(WatchReachability{Filter: session.ReachableForData, Connectivity: true})
		}
		return
	}

	if s.muting.reason == ueUnreachable {
		// The report is believed. But a new subscription could bring the same one again, and so a page after each, if:
		mayBeAboutOtherAccess := s.ctx.Access != session.Access3GPP // since it need not name one
		dataStaysBuffered := s.serviceRequest.hasData()
		mayBeSlowAnswer := !isConnected && watch == watchingPagedUE && s.subscription.isNewerThan(s.cfg.answerWait(), s.now)
		s.muting.doubtReport(mayBeAboutOtherAccess || dataStaysBuffered || isImmediate || mayBeSlowAnswer)
	}
	s.ueIsReachable()
	s.unmuteIf(nonAllowedArea)
}

// cmStateIsUnknown is for an AMF that will not tell the CM state. Its REACHABLE is then believed, but only once.
func (s *step) cmStateIsUnknown() {
	if s.subscription.state == watchingConnectivity && s.muting.reason == ueUnreachable {
		s.muting.doubtReport(true)
		s.unmute()
	}
}

// reportedInNonAllowedArea takes REGULATORY_ONLY, which is a trigger of TS 23.502 4.3.7 step 1.
func (s *step) reportedInNonAllowedArea() {
	switch {
	case s.ctx.Access != session.Access3GPP:
		// Service areas restrict no other access (TS 23.501 5.3.4.1.1).
	case s.muting.reason == nonAllowedArea && s.isDown():
		s.watchArea() // no news, but the report has ended the subscription
	default:
		s.muteAndDiscard(nonAllowedArea, growingLength)
		s.watchArea()
		s.deactivateOutsideArea()
	}
}
