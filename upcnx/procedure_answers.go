package upcnx

import (
	"cmp"
	"time"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// This file follows the transfer of the running procedure until it is delivered or has failed. That is the Network
// Triggered Service Request of TS 23.502 4.2.3.3 again, for an N1 message in place of data.

// procedureAnswered is steps 3b and 5: the AMF's answer to the transfer, or its failure notification.
func (s *step) procedureAnswered(a *amfAnswer) {
	p, d := &s.procedures, s.describeFirst()
	isMove := d.target != 0 // its transfer is for the other access, so the answer says nothing about this one
	if p.transfer.state == paging {
		s.amfBackoff.pagingFailed(d.flow.ARP.Priority)
	}
	if thatIsAll := s.noteWhatArrived(a, isMove); thatIsAll {
		return
	}

	switch a.message {
	case awaitPeer:
		s.transferDelivered()
	case awaitPaging, awaitConnection:
		p.transfer.await(paging, s.deadlineAfter202(a.message))
		if a.message == awaitPaging {
			// The AMF would now refuse data of equal or lower priority. That waits for Config.Block, 15 s by default,
			// and not for the whole of this paging.
			s.backOffByPriority(d.flow.ARP.Priority, &a.TransferResult)
		}
		s.watchReachability(watchingPagedUE) // nothing else would tell of success

	case guardRegistration, guardHandover: // endGuardTimers sends it again when an AMF speaks
		if a.RetryAfter > 0 {
			s.retryProcedure(a.RetryAfter, a.Cause)
		} else {
			p.transfer.startGuard(s.cfg, s.now, a.message == guardHandover)
		}
	case waitForPriority:
		s.retryProcedure(0, a.Cause)
		s.backOffByPriority(d.flow.ARP.Priority, &a.TransferResult)
	case retry:
		if isMove && a.Cause == session.UEInCMIdle { // the UE has left the target
			s.failFirst(Failed, a.Cause)
		} else {
			s.retryProcedure(cmp.Or(a.RetryAfter, s.cfg.guard()), a.Cause)
		}
	case retrySlowly:
		s.retryProcedure(cmp.Or(a.RetryAfter, s.cfg.growingPause(p.transfer.retries)), a.Cause)

	case skip:
		s.failFirst(Skipped, 0)
	case fail:
		s.failFirst(Failed, a.Cause)
	case relocate:
		s.emit(Relocate{Cause: a.Cause})
		s.failFirst(Failed, a.Cause)
	case failAndPause:
		s.failFirst(Failed, a.Cause)
		if !isMove {
			s.amfBackoff.pause(s.now, a.RetryAfter)
		}
	case muteUnreachable, muteNonAllowedArea:
		s.failFirst(Failed, a.Cause)
		if !isMove {
			s.messageNotDelivered(a.message, &a.TransferResult)
		}
	case forgetSession:
		p.transfer.end()
		s.abandonProcedures(a.Cause)
		s.endForgottenSession(a.Cause)
	}
}

// deadlineAfter202 returns when to stop waiting for a UE that is not connected. For a command that is when T3591 or T3592
// expires, but no repeat may go while the AMF may still be paging (TS 29.518 5.2.2.3.1.2).
func (s *step) deadlineAfter202(do reaction) clock.Instant {
	if !s.procedures.ue.isInLastTransfer() {
		return s.pagingDeadline()
	}
	expiry := s.now.Add(s.describeFirst().ueTimer)
	if do == awaitConnection {
		return expiry
	}
	return max(expiry, s.pagingDeadline())
}

// noteWhatArrived takes what the AMF's word shows of which peer has got the transfer. It reports whether that is
// all that the word says.
func (s *step) noteWhatArrived(a *amfAnswer, isMove bool) (thatIsAll bool) {
	p := &s.procedures
	// An AN also returns a message that it has sent, if it cannot tell that the UE got it (TS 38.413 8.6.4).
	_, isModification := p.first().(modification)
	if isModification && p.transfer.state == passedOn && p.ue.isInLastTransfer() && a.Cause == session.UENotResponding {
		s.flowSync.markMayDiffer()
	}
	if a.Status == 202 && p.ue.hasAnswered() && p.ue.isInLastTransfer() {
		s.flowSync.markMayDiffer() // the UE was not connected, so its answer is likely one to an earlier command
	}
	// Withdraw first. Only an answer to the last transfer can be withdrawn, and what follows may take a peer out of that transfer.
	if !a.isSuccess() {
		p.withdrawAnswers()
	}

	anHasNoSession := a.ue == showsIdle || a.Cause == session.N2NotTransferred
	if anHasNoSession && p.an.isInLastTransfer() && !isMove {
		if s.n2PartNotDelivered(a.Cause) {
			return true
		}
	}

	// Only a refusal with a cause proves that nothing went out. An AN that is silent may have got it.
	if !a.isSuccess() && a.Cause != 0 && a.Cause != session.ANNotResponding {
		p.missedBoth()
	}
	return false
}

// n2PartNotDelivered takes an answer which shows that no AN has the session to modify or release
// (TS 29.518 5.2.2.3.1.2). It reports whether that is all that the answer says.
func (s *step) n2PartNotDelivered(cause session.TransferCause) (thatIsAll bool) {
	s.procedures.an.missed()
	s.stopUsingTunnel()
	s.an.released(unnamedAccess)
	if cause == session.UEInCMIdle || cause == session.N2NotTransferred {
		// The AMF has passed nothing on (TS 29.518 6.1.6.3.6), so an N1 message goes again by itself.
		s.procedures.ue.missed()
		s.restartProcedure()
		return true
	}
	return !s.needsUE()
}

// transferDelivered follows the AMF's 200, or the return of a UE that it was paging. That ends an N1 message, and
// any other procedure now waits for its answers.
func (s *step) transferDelivered() {
	if m, ok := s.procedures.first().(n1Message); ok {
		s.endN1Message(m, Delivered, 0)
	} else {
		s.awaitAnswers()
	}
}

// awaitAnswers starts the timer for the UE's answer, such as T3591, or the wait for the AN alone.
func (s *step) awaitAnswers() {
	deadline := s.answerDeadline()
	if timer := s.describeFirst().ueTimer; timer != 0 && s.needsUE() {
		deadline = s.now.Add(timer)
	}
	s.procedures.transfer.await(passedOn, deadline)
}

// messageNotDelivered is step 3c after an N1 message. It mutes only a connection that is down: a tunnel or a setup
// under way has evidence of its own.
func (s *step) messageNotDelivered(do reaction, r *session.TransferResult) {
	if s.isDown() && !s.lifecycle.isReleasing() {
		s.ueNotReached(do, r)
	} else {
		s.amfBackoff.pause(s.now, r.RetryAfter)
	}
}

// messageCameBack takes a failure notification for a message whose procedure has ended.
func (s *step) messageCameBack(m deliveredMessage, a *amfAnswer) {
	if m.isCommand {
		s.flowSync.markMayDiffer() // so the answer that ended the modification was one to another command
	} else {
		s.emit(Undelivered{Ref: m.ref, Cause: a.Cause})
	}
	if a.message == muteUnreachable && !s.muting.isOn() {
		s.messageNotDelivered(a.message, &a.TransferResult)
	}
}

// procedureExpired acts on the silence of whoever the running procedure waits for.
func (s *step) procedureExpired() {
	switch p := &s.procedures; p.transfer.state {
	case sent: // the AMF
		s.retryProcedure(0, 0)
	case paging: // neither the UE nor a failure notification has come
		if p.ue.isInLastTransfer() && p.countRetransmission(s.describeFirst().retransmissions) {
			p.transfer.endForRepeat()
		} else {
			s.failFirst(Unconfirmed, 0)
		}
	case passedOn: // the UE or the AN
		if p.countRetransmission(s.describeFirst().retransmissions) {
			p.transfer.endForRepeat()
		} else {
			s.failFirst(Failed, 0)
		}
	default: // any AMF, after a temporary reject
		// Only an N1 message can show the UE to be unreachable. What is for the AN alone is tried again in any case.
		if p.transfer.repeatsAfterGuard(s.cfg) || !s.needsUE() {
			s.retryProcedure(0, 0)
		} else {
			s.failFirst(Failed, session.UENotReachable)
			s.messageNotDelivered(muteUnreachable, &session.TransferResult{})
		}
	}
}

// retryProcedure ends a try that has failed. If a retry is left, the procedure sends the next after the pause.
func (s *step) retryProcedure(pause time.Duration, cause session.TransferCause) {
	switch transfer := &s.procedures.transfer; {
	case transfer.countRetry(s.cfg.retries()):
		transfer.endForRepeat()
		s.amfBackoff.pause(s.now, pause)
	case transfer.token != 0 && cause == 0:
		s.failFirst(Unconfirmed, 0) // no AMF has said that the last try failed
	default:
		s.failFirst(Failed, cause)
	}
}

// restartProcedure is retryProcedure for a try that a procedure of the UE has cut short. That uses up no retry.
func (s *step) restartProcedure() {
	if s.procedures.transfer.countRestart() {
		s.procedures.transfer.endForRepeat()
	} else {
		s.retryProcedure(0, 0)
	}
}

// procedureLosesAN tells the running procedure that the AN which it may have asked no longer has the session. What
// that AN has answered is void. If it has not answered, nobody will, and an N1 message that went along may be lost.
// So the transfer goes again, with an N2 part only if another AN has the session by then.
func (s *step) procedureLosesAN() {
	p := &s.procedures
	if p.running() == nil || s.moveTarget() != 0 { // a move speaks to the AN of the other access
		return
	}
	unanswered := p.an.state == asked
	p.forgetAN()
	if unanswered {
		p.withdrawAnswers()
		s.restartProcedure()
	}
}
