package upcnx

import (
	"cmp"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the Network Triggered Service Request for downlink data, TS 23.502 4.2.3.3. When the UE is reached,
// it goes on in ue_service_request.go. When it is not, step 3c is in reachability.go.

// downlinkData is step 2a: the UPF reports a packet.
func (s *step) downlinkData(ev *DownlinkData) error {
	if ev.DSCP > 63 {
		return check.Invalid("DownlinkData: DSCP", ev.DSCP, "0 to 63")
	}
	if !s.acknowledge(ev.Report) { // step 2b
		return nil
	}
	if s.isForwarding() {
		// The report may only be older than the forwarding. But the UPF may as well buffer, as when the SMF is restored from
		// an old backup, and it will not report this flow again (TS 29.244 5.2.3.1). Setting the downlink again suits both.
		if s.n4.countRestatement() {
			s.n4.oweSetting()
		}
		return nil
	}
	if s.cfg.N3Profile != BufferNotify {
		return nil // some UPFs report without being asked to
	}
	if s.cfg.KeepNotifying {
		s.unmuteIf(nonAllowedArea) // the AMF is asked anew for each report
	}
	if s.treatmentWithoutTunnel() == Drop && !s.cfg.UPFKeepsBuffer {
		return nil // the data is discarded, or is about to be
	}

	flow := s.ctx.flow(ev.QFI)
	p := packet{qfi: flow.QFI}
	if ev.HasDSCP && s.ctx.isIP() { // TS 23.501 5.4.3.2
		p.ppi = s.cfg.ppi(s.ctx.DNN, flow.FiveQI, ev.DSCP)
	}
	// A packet that the AMF will not page for would hide the flow's next one, which may be voice. So it is
	// discarded, unless that would take other data with it, or this UPF cannot discard.
	canDiscard := !s.serviceRequest.hasData() && !s.cfg.UPFKeepsBuffer
	if p.ppi.Set && s.amfBackoff.holdsBack(p) && canDiscard {
		s.discardData()
		return nil
	}
	s.notePacket(p)
	return nil
}

// wake is the host's trigger in place of step 2a.
func (s *step) wake(ev Wake) error {
	if s.lifecycle.isEnding() {
		return ErrReleased
	}
	if !s.isForwarding() {
		s.requestActivation(ev.QFI)
	}
	return nil
}

// requestActivation has the user plane brought up as if data had come on a flow. Zero is the default flow.
func (s *step) requestActivation(qfi session.QFI) { s.notePacket(packet{qfi: s.ctx.flow(qfi).QFI}) }

func (s *step) notePacket(p packet) {
	s.serviceRequest.report(p, s.ctx, &s.amfBackoff, s.cfg.ResendOnPPIChange)
	if s.wantsToWakeUE() {
		s.n4.oweDiscard(false) // a discard of older data would take the new with it
	}
}

// wantsToWakeUE reports whether data waits, and step 3a lets the SMF contact the AMF for it.
func (c *Conn) wantsToWakeUE() bool {
	return c.serviceRequest.hasData() && !c.muting.isOn() && !c.ladn.isOutside()
}

// settleDownlinkData is step 3a: it sends the AMF the setup request, as soon as nothing is in its way.
func (s *step) settleDownlinkData() {
	if !s.wantsToWakeUE() || s.an.hasTunnel() {
		return
	}
	// Whatever its priority, it must not cross the AMF's own procedure, a release command or a move.
	if s.amfProcedureIsOpen() || s.an.isReleasing(s.access()) || s.moveTarget() != 0 {
		return
	}
	r := &s.serviceRequest
	flow := s.ctx.flow(r.packet.qfi)
	if s.amfBackoff.stops(flow.ARP) || s.amfBackoff.holdsBack(r.packet) {
		return
	}
	// While the AMF works on one request, another goes only for a better ARP or another PPI.
	replaces := r.setup.isWithAMF() && r.hasNews(flow.ARP)
	if r.setup.isUnderWay() && !replaces {
		return
	}

	s.lifecycle.endEstablishment()
	s.an.nameAccess(0) // this request is for the session's present access
	token := s.newToken()
	r.request(flow.ARP, token, s.answerDeadline())
	s.emit(Transfer{
		Token: token, Context: s.ctx, N2: session.N2SetupRequest,
		ARP: flow.ARP, FiveQI: flow.FiveQI, PPI: r.packet.ppi, ExtendedBuffering: s.cfg.ExtendedBuffering,
	})
}

// setupAnswered is steps 3b and 5: the AMF's answer to the setup request, or its failure notification.
func (s *step) setupAnswered(a *amfAnswer) {
	setup := &s.serviceRequest.setup
	switch a.setup {
	case awaitPeer: // step 4a: the UE is connected
		setup.await(passedOn, s.answerDeadline())
	case awaitPaging: // steps 4b and 4c
		setup.await(paging, s.pagingDeadline())
	case awaitConnection:
		setup.await(stored, s.pagingDeadline())

	case guardRegistration, guardHandover: // endGuardTimers sends it again when an AMF speaks
		if a.RetryAfter > 0 {
			s.retrySetup(a.RetryAfter)
		} else {
			setup.startGuard(s.cfg, s.now, a.setup == guardHandover)
		}
	case waitForPriority:
		ours := s.serviceRequest.requestedARP // read first: the last retry gives the data up, and this with it
		// If this request replaced one of our own, the AMF is taken to be paging for that. The SMF then waits for the
		// outcome of that paging, which serves all the session's data, and does not send this request again.
		if !setup.revertToReplaced(s.pagingDeadline()) {
			s.retrySetup(0)
		}
		s.backOffByPriority(ours, &a.TransferResult)
	case retry:
		s.retrySetup(cmp.Or(a.RetryAfter, s.cfg.guard()))
	case retrySlowly:
		s.retrySetup(cmp.Or(a.RetryAfter, s.cfg.growingPause(setup.retries)))
	case releaseAndRetry: // the AN has not answered the AMF, and may have set the session up all the same
		s.an.needRelease(session.NGAPReleaseByCore)
		s.retrySetup(cmp.Or(a.RetryAfter, s.cfg.guard()))

	case holdBackPacket:
		// A paging restriction may spare voice (TS 23.501 5.38.5), so only more of the same has to wait.
		setup.end()
		refused := s.serviceRequest.packet
		if !s.serviceRequest.turnToOtherPacket() {
			s.giveUpData()
		}
		s.amfBackoff.stopPacket(refused, a.RetryAfter, s.cfg, s.now)
	case relocate: // the data waits for the host's Modify
		setup.end()
		s.emit(Relocate{Cause: a.Cause})
		s.postponeSetup(a.RetryAfter)
	case muteUnreachable, muteNonAllowedArea, muteSession:
		setup.end()
		s.ueNotReached(a.setup, &a.TransferResult) // step 3c
	case forgetSession:
		s.endForgottenSession(a.Cause)
	}
}

// setupExpired acts on the silence of whoever the setup request waits for.
func (s *step) setupExpired() {
	switch setup := &s.serviceRequest.setup; setup.state {
	case sent: // the AMF
		s.retrySetup(0)
	case paging: // the failure notification of step 5 is lost, or the AMF has withheld it
		setup.end()
		s.muteUntilUEReturns(watchingPagedUE, growingLength)
	case stored:
		setup.end()
		s.postponeSetup(growingLength)
	case guardingRegistration, guardingHandover: // step 3b; for a handover 4.9.1.2.1 and 4.9.1.3.1
		if setup.repeatsAfterGuard(s.cfg) {
			s.retrySetup(0)
		} else {
			setup.end()
			s.muteUntilUEReturns(watchingPagedUE, growingLength)
		}
	case passedOn: // the AN, which may have set the session up: it may be only its answer that is lost
		s.deactivateAN(session.NGAPReleaseByCore)
		s.retrySetup(0)
	}
}

// retrySetup ends a try that has failed. If data waits and a retry is left, settleDownlinkData sends the next
// after the pause.
func (s *step) retrySetup(pause time.Duration) {
	s.serviceRequest.setup.endForRepeat()
	if !s.wantsToWakeUE() {
		return
	}
	if !s.serviceRequest.setup.countRetry(s.cfg.retries()) {
		s.outOfRetries()
	}
	s.amfBackoff.pause(s.now, pause)
}

// restartSetup is retrySetup for a try that a procedure of the UE has cut short. That uses up no retry.
func (s *step) restartSetup() {
	if s.wantsToWakeUE() && s.serviceRequest.setup.countRestart() {
		s.serviceRequest.setup.endForRepeat()
	} else {
		s.retrySetup(0)
	}
}

// postponeSetup keeps the data for a retry after a longer time, during which the UPF reports nothing.
func (s *step) postponeSetup(length time.Duration) {
	if s.serviceRequest.setup.countRetry(s.cfg.retries()) {
		s.mute(postponed, length)
	} else {
		s.outOfRetries()
	}
}

// outOfRetries gives the data up. That says nothing about the UE, so the UPF goes on reporting, and only the next
// transfer of this priority is put off.
func (s *step) outOfRetries() {
	level := s.ctx.flow(s.serviceRequest.packet.qfi).ARP.Priority
	s.giveUpData()
	s.backOffByPriority(level, &session.TransferResult{})
}

// giveUpData ends a wake-up, and leaves the next packet to start another. Discarding is what makes the UPF report
// again (TS 29.244 5.2.4.3).
func (s *step) giveUpData() {
	s.discardData()
	switch {
	case s.muting.isOn():
	case s.serviceRequest.hasData(): // this UPF keeps its buffer and will not report again, so a timer takes its place
		s.mute(postponed, growingLength)
	case s.ctx.MultiAccess: // the leg rests for a while, so that the UPF turns to the other access
		s.mute(sessionRefused, growingLength)
	}
}

// discardData has the UPF drop what it has buffered and reported. With a UPF that ignores this, the data still waits.
func (s *step) discardData() {
	reported := s.cfg.N3Profile == BufferNotify
	s.n4.oweDiscard(reported)
	if reported && s.cfg.UPFKeepsBuffer {
		s.serviceRequest.startOver()
	} else {
		s.serviceRequest.clearData()
	}
}
