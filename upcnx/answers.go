package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// reaction is what the SMF does about the AMF's word on a transfer.
type reaction uint8

const (
	awaitAN    reaction = iota + 1 // it has been passed on
	awaitUE                        // the UE is being paged or notified
	awaitAsync                     // it is stored until the UE connects
	guard                          // wait for any AMF to speak, since the UE may be on its way to another
	outwait                        // the same during a handover, after which no AMF need speak
	yield                          // block equal and lower priority, then try again
	repeat                         // try again after a pause
	doubt                          // the same after a 404 that proves nothing
	holdBack                       // leave out this flow and PPI for a moment
	relocate                       // the host must change the UPF or the SMF first
	lose                           // the UE cannot be reached
	restrict                       // the UE is in a non-allowed area
	refuse                         // the UE could be reached, but not for this session
	forget                         // release the session
)

// reactions holds the causes of TS 29.518 6.1.3.5.3.1, 6.1.6.3.6 and 6.1.7.3. A known cause counts
// whatever status it comes with, since deployed AMFs pair them differently.
var reactions = [...]reaction{
	session.TransferInitiated:         awaitAN,
	session.N1NotTransferred:          repeat,
	session.N2NotTransferred:          relocate,
	session.AttemptingToReachUE:       awaitUE,
	session.WaitingForAsyncTransfer:   awaitAsync,
	session.UEInNonAllowedArea:        restrict,
	session.InvalidSMContext:          forget,
	session.RelocationRequired:        relocate,
	session.UEContextNotFound:         forget,
	session.HigherPriorityOngoing:     yield,
	session.RegistrationOngoing:       guard,
	session.HandoverOngoing:           outwait,
	session.ServiceRequestOngoing:     repeat,
	session.UEInCMIdle:                repeat,
	session.MaxActiveSessionsExceeded: holdBack,
	session.PagingRestricted:          holdBack,
	session.UENotReachable:            lose,
	session.UENotResponding:           lose,
	session.UENotReachableForSession:  refuse,
	session.ANNotResponding:           repeat,
	session.FailureUnspecified:        repeat,
	session.RejectUnspecified:         repeat,
	session.AMFCongested:              repeat,
}

// toAnswer returns the reaction to an answer. Without a known cause the status decides, and an error may
// come from a proxy, so it says nothing about the UE (TS 29.500 5.2.7.2).
func toAnswer(r *session.TransferResult) reaction {
	do := reactions[r.Cause]
	switch {
	case do > awaitAsync, do != 0 && r.Status.OK():
		return do
	case r.Status == 202:
		return awaitUE
	case r.Status.OK():
		return awaitAN
	case r.Status == 404:
		return doubt
	}
	return repeat
}

// toFailure returns the reaction to a failure notification. Some AMFs repeat the cause of their 202 in it
// when the paging has failed.
func toFailure(cause session.TransferCause) reaction {
	switch do := reactions[cause]; {
	case do > awaitAsync:
		return do
	case do == awaitUE:
		return lose
	}
	return repeat
}

func (s *step) transferAnswer(ev *TransferAnswer) error {
	if err := ev.Result.Validate(); err != nil {
		return check.In("TransferAnswer", err)
	}
	// A transfer has one answer. Once that is in, its token stands for a failure notification only.
	a := &s.attempt
	answered := ev.Token == a.token && a.phase != asking || ev.Token == s.command.token && s.command.phase != askingRelease ||
		ev.Token == s.signals.token && s.signals.phase != asking
	if !answered {
		s.react(ev.Token, &ev.Result, toAnswer(&ev.Result))
	}
	return nil
}

func (s *step) transferFailure(ev *TransferFailure) error {
	r := session.TransferResult{Cause: ev.Cause, RetryAfter: ev.RetryAfter}
	if err := r.Validate(); err != nil {
		return check.In("TransferFailure", err)
	}
	s.cameBack(ev.Token, &r, toFailure(ev.Cause))
	s.react(ev.Token, &r, toFailure(ev.Cause))
	return nil
}

func (s *step) react(token session.Token, r *session.TransferResult, do reaction) {
	a := &s.attempt
	switch token {
	case 0:
	case a.earlier:
		if do > awaitAsync {
			a.earlier = 0
		}
	case a.token, s.signals.token, s.command.token:
		s.answered(token, r, s.weigh(r, do))
	}
}

// weigh notes what an answer shows of the UE and of the AMF. A 404 that outlasts the retries counts as proof.
func (s *step) weigh(r *session.TransferResult, do reaction) reaction {
	switch {
	case do == awaitAN, do == outwait:
		s.connected = true
	case do == awaitUE, do == awaitAsync, r.Cause == session.UEInCMIdle, r.Cause == session.N1NotTransferred:
		s.connected = false
	}
	if do != doubt {
		s.doubts = 0
	} else if s.doubts++; s.doubts > max(s.cfg.retries(), 1) {
		return forget
	}
	return do
}

func (s *step) answered(token session.Token, r *session.TransferResult, do reaction) {
	switch {
	case token == s.signals.token:
		s.signalAnswered(r, do)
	case do == forget:
		s.forgotten(r.Cause)
	case token == s.command.token:
		s.releaseAnswered(r, do)
	default:
		if r.Cause == session.ANNotResponding {
			s.stale = session.NGAPReleaseByCore
		}
		s.setupAnswered(r, do)
	}
}
