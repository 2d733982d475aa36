package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file says what each word of the AMF on an N1N2MessageTransfer means (TS 29.518 5.2.2.3.1, 5.2.2.3.2), and
// hands it to the transfer that it is about.

// reaction is what the SMF does about that word.
type reaction uint8

const (
	// The AMF has taken the transfer.

	awaitPeer       reaction = iota + 1 // it has been passed on, so wait for the AN or the UE
	awaitPaging                         // the UE is being paged or notified
	awaitConnection                     // it is stored until the UE connects by itself

	// It is to be sent again.

	guardRegistration // when any AMF speaks, since the UE may be on its way to another
	guardHandover     // the same, or else when the guard timer expires
	waitForPriority   // when the AMF's paging for another request is over, unless that is this session's own
	retry             // after a pause
	retrySlowly       // after pauses that grow, to outlast a wait of the AMF's own
	releaseAndRetry   // after the AN has released what it may have set up
	relocate          // when the host has changed the UPF or the SMF; an N1 message fails instead

	// It has ended.

	holdBackPacket     // give up this flow and PPI for a moment
	muteUnreachable    // the UE cannot be reached
	muteNonAllowedArea // the UE is in a non-allowed area
	muteSession        // the UE could be reached, but not for this session
	skip               // the UE is idle, and the message was not worth a page
	fail               // the message fails, and that says nothing about others
	failAndPause       // the same, and the next transfer waits for retryAfter
	nothingToRelease   // no AN has the UE
	forgetSession      // the AMF does not have the session, or has it with another SMF
)

// meaning is what one word of the AMF means for each kind of transfer, and what it shows of the UE.
type meaning struct {
	setup   reaction // for a setup request: see setupAnswered
	message reaction // for an N1 message or the transfer of a procedure: see procedureAnswered
	release reaction // for an N2 release command alone: see releaseCommandAnswered
	ue      ueNews
}

type ueNews uint8

const (
	noNews ueNews = iota
	showsConnected
	showsIdle
	mayBeUnknown // to this AMF
)

// meanings is the table of the AMF's causes (TS 29.518 6.1.3.5.3.1, 6.1.6.3.6, 6.1.7.3).
var meanings = [...]meaning{
	// The columns are {setup request, N1 message, release command, what it shows of the UE}.

	// 200 and 202
	session.TransferInitiated:       {awaitPeer, awaitPeer, awaitPeer, showsConnected},
	session.N1NotTransferred:        {retry, skip, retry, showsIdle},
	session.N2NotTransferred:        {relocate, relocate, nothingToRelease, noNews},
	session.AttemptingToReachUE:     {awaitPaging, awaitPaging, nothingToRelease, showsIdle},
	session.WaitingForAsyncTransfer: {awaitConnection, awaitConnection, nothingToRelease, showsIdle},
	// 403 and 404
	session.UEInNonAllowedArea: {muteNonAllowedArea, muteNonAllowedArea, nothingToRelease, noNews},
	session.RelocationRequired: {relocate, relocate, nothingToRelease, noNews},
	session.RejectUnspecified:  {retry, retry, retry, noNews},
	session.InvalidSMContext:   {forgetSession, forgetSession, forgetSession, noNews},
	session.UEContextNotFound:  {forgetSession, forgetSession, forgetSession, noNews},
	// 409
	session.HigherPriorityOngoing:     {waitForPriority, waitForPriority, retry, noNews},
	session.RegistrationOngoing:       {guardRegistration, guardRegistration, retry, noNews},
	session.HandoverOngoing:           {guardHandover, guardHandover, retry, showsConnected},
	session.ServiceRequestOngoing:     {retrySlowly, retrySlowly, retry, noNews},
	session.UEInCMIdle:                {retry, retry, nothingToRelease, showsIdle},
	session.MaxActiveSessionsExceeded: {holdBackPacket, fail, nothingToRelease, noNews},
	session.PagingRestricted:          {holdBackPacket, fail, nothingToRelease, noNews},
	// 503 and 504
	session.AMFCongested:    {retry, retry, retry, noNews},
	session.UENotReachable:  {muteUnreachable, muteUnreachable, nothingToRelease, noNews},
	session.UENotResponding: {muteUnreachable, muteUnreachable, nothingToRelease, noNews},
	// In failure notifications only
	session.UENotReachableForSession: {muteSession, failAndPause, nothingToRelease, noNews},
	session.ANNotResponding:          {releaseAndRetry, retry, retry, noNews},
	session.FailureUnspecified:       {retry, retry, retry, noNews},
}

// bare404 is the meaning of a 404 without a cause. It may come from a proxy, or from an AMF that is restarting, so
// it proves nothing (TS 29.500 5.2.7.2) until it has outlasted the retries.
var bare404 = meaning{retrySlowly, retrySlowly, retry, mayBeUnknown}

// isSuccess reports whether the AMF has taken the transfer.
func (m meaning) isSuccess() bool {
	return m.setup == awaitPeer || m.setup == awaitPaging || m.setup == awaitConnection
}

// meaningOfAnswer looks an answer up. A known cause counts whatever status it comes with, since deployed AMFs pair
// them differently, except that a cause of success needs a 2xx. Otherwise the status decides.
func meaningOfAnswer(r *session.TransferResult) meaning {
	m := meanings[r.Cause]
	contradicted := m.isSuccess() && !r.Status.OK()
	switch {
	case r.Cause != 0 && !contradicted:
		return m
	case r.Status == 202:
		return meanings[session.AttemptingToReachUE]
	case r.Status.OK():
		return meanings[session.TransferInitiated]
	case r.Status == 404:
		return bare404
	}
	return meanings[session.FailureUnspecified] // the error may be a proxy's, so it says nothing about the UE
}

// meaningOfFailure looks a failure notification up.
func meaningOfFailure(cause session.TransferCause) meaning {
	switch {
	case cause == session.AttemptingToReachUE: // some AMFs repeat the cause of their 202 when the paging has failed
		return meanings[session.UENotResponding]
	case cause == 0, meanings[cause].isSuccess():
		return meanings[session.FailureUnspecified]
	}
	return meanings[cause]
}

// amfAnswer is the AMF's answer to a transfer or its failure notification, with its meaning.
type amfAnswer struct {
	session.TransferResult // a notification has no status, and neither has an answer that will not come
	meaning
	isNotification bool
}

func (s *step) transferAnswer(ev *TransferAnswer) error {
	if err := ev.Result.Validate(); err != nil {
		return check.In("TransferAnswer", err)
	}
	s.routeAnswer(ev.Token, &amfAnswer{TransferResult: ev.Result, meaning: meaningOfAnswer(&ev.Result)})
	return nil
}

func (s *step) transferFailure(ev *TransferFailure) error {
	r := session.TransferResult{Cause: ev.Cause, RetryAfter: ev.RetryAfter}
	if err := r.Validate(); err != nil {
		return check.In("TransferFailure", err)
	}
	a := amfAnswer{TransferResult: r, meaning: meaningOfFailure(ev.Cause), isNotification: true}
	if m, ok := s.delivered.take(ev.Token); ok {
		s.messageCameBack(m, &a)
	}
	s.routeAnswer(ev.Token, &a)
	return nil
}

// routeAnswer hands the AMF's word to the transfer that waits for it. One about an earlier try is ignored.
func (s *step) routeAnswer(token session.Token, a *amfAnswer) {
	setup := &s.serviceRequest.setup
	switch {
	case setup.expects(token, a.isNotification):
		s.learnFrom(a)
		s.setupAnswered(a)
	case s.procedures.transfer.expects(token, a.isNotification):
		s.learnFrom(a)
		s.procedureAnswered(a)
	case s.an.release.command.expects(token, a.isNotification):
		s.learnFrom(a)
		s.releaseCommandAnswered(a)
	case token != 0 && token == s.an.release.endedEarly:
		s.endedCommandAnswered(a)
	case token == setup.replaced && !a.isSuccess():
		setup.forgetReplaced()
	}
}

// learnFrom notes what an answer shows of the UE and of the AMF, whichever transfer it is for. A bare 404 that has
// come for every retry is changed to mean CONTEXT_NOT_FOUND.
func (s *step) learnFrom(a *amfAnswer) {
	switch a.ue {
	case showsConnected:
		s.lastCM = CMConnected
	case showsIdle:
		s.lastCM = CMIdle
	}
	if a.ue != mayBeUnknown {
		s.bare404s = 0
		return
	}
	s.bare404s++
	if s.bare404s > max(s.cfg.retries(), 1) {
		a.meaning = meanings[session.UEContextNotFound]
	}
}

// backOffByPriority leaves the AMF to the request that it is paging for, which has at least the priority level
// ours. Transfers of equal and lower priority wait for the AMF's retryAfter, or else for Config.Block.
func (s *step) backOffByPriority(ours uint8, r *session.TransferResult) {
	s.amfBackoff.stopPriority(ours, r.HighestARP.Priority, s.now.Add(cmp.Or(r.RetryAfter, s.cfg.block())))
}
