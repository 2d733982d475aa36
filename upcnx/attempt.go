package upcnx

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// attempt is the exchange with the AMF and the AN that sets up the AN's resources.
type attempt struct {
	deadline clock.Instant
	token    session.Token // of the transfer whose answer or failure counts
	earlier  session.Token // of the transfer that token replaces, which stands if the AMF refuses token
	phase    phase

	tries // of this activation
}

// phase is what an attempt waits for.
type phase uint8

const (
	quiet     phase = iota
	asking          // the answer to a setup request
	paging          // the UE, which the AMF is trying to reach
	stored          // the UE, for which the AMF keeps the request without paging
	guarding        // any word from an AMF, after a temporary reject
	settingUp       // the AN's answer to the setup request; for an errand, the answers of the UE and the AN

	askingRelease  // the answer to a release command
	releasing      // the AN's answer to it
	pausingRelease // the time to repeat it
)

func (p phase) activates() bool { return p != quiet && p <= settingUp }
func (p phase) releases() bool  { return p > settingUp }

func (a *attempt) enter(p phase, deadline clock.Instant) { a.phase, a.deadline = p, deadline }

func (a *attempt) ask(p phase, token session.Token, deadline clock.Instant) {
	a.phase, a.token, a.deadline = p, token, deadline
}

// end stops waiting. Outcomes of the transfers so far will be ignored.
func (a *attempt) end() { a.phase, a.deadline, a.token, a.earlier = quiet, 0, 0, 0 }

func (a *attempt) endActivation() {
	if a.phase.activates() {
		a.end()
	}
}

// endTransfer stops waiting for the AMF to bring the UE. A request that shows the UE does this first,
// so that it does not count as a retry, which could be the one too many.
func (a *attempt) endTransfer() {
	if a.phase != settingUp {
		a.endActivation()
	}
}

// busy reports whether a procedure of the AMF must end before the SMF starts one.
func (c *Conn) busy() bool { return c.request.kind != noRequest || c.handover.deadline != 0 }

// retry ends the attempt. If data waits, wakeUE makes the next one after the pause, as long as
// retries are left.
func (s *step) retry(pause time.Duration) {
	s.attempt.endActivation()
	if s.wantsWaking() {
		s.countRetry()
		s.pause(pause)
	}
}

// restart is retry for an attempt that another procedure of the UE has cut short.
func (s *step) restart() {
	if s.wantsWaking() && s.attempt.interrupted() {
		s.attempt.endActivation()
	} else {
		s.retry(0)
	}
}

// countRetry gives the data up when no retry is left. That says nothing about the UE, so the UPF goes on
// reporting, and only the next transfer is put off.
func (s *step) countRetry() bool {
	if s.attempt.retries < s.cfg.retries() {
		s.attempt.retries++
		return true
	}
	level := s.ctx.flow(s.data.qfi).ARP.Priority
	s.giveUp()
	s.yield(&session.TransferResult{}, level)
	return false
}

func (s *step) attemptExpired() {
	switch s.attempt.phase {
	case asking:
		s.retry(0)
	case paging:
		s.attempt.end()
		s.mute(unreachable, 0) // the failure notification is lost, or was withheld (TS 23.502 4.2.3.3 step 5)
	case stored:
		s.attempt.end()
		if s.countRetry() {
			s.keep(parked, 0)
		}
	case guarding:
		if s.attempt.outlivesGuard(s.cfg) {
			s.retry(0)
		} else {
			s.attempt.end()
			s.mute(unreachable, 0) // TS 23.502 4.2.3.3 step 3b
		}
	case settingUp:
		s.deactivateAN(session.NGAPReleaseByCore) // it may be the answer that was lost
		s.retry(0)
	}
}
