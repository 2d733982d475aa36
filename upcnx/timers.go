package upcnx

import "github.com/pdusm/pdusm/internal/base/clock"

// timer names a wait of the connection. Each deadline is kept by the part that waits.
type timer uint8

// The timers. Those that are due at one Tick expire in this order: first those that only lift a restriction, so
// that the others find it lifted, and last the one that can end the session.
const (
	amfPauseTimer timer = iota
	amfBackoffTimer
	mutingTimer
	handoverTimer
	setupTimer             // the AMF's answer, the paging, the guard timer, or the AN's answer to a setup request
	n2ReleaseTimer         // the AMF's or the AN's answer to a release command, or the pause before its repeat
	procedureTimer         // as setupTimer for the running procedure, and T3591 and T3592
	forwardingTimer        // the wait for forwarding tunnels, their life, and the indirect forwarding timer
	forwardingRequestTimer // as n4Timer, for those tunnels
	deletionTimer          // as n4Timer, for the deletion
	n4Timer                // the UPF's answer, or the pause after its reject
	timerCount
)

// deadlines is the table of timers. Deadline and Tick both follow from it.
func (c *Conn) deadlines() [timerCount]clock.Instant {
	return [timerCount]clock.Instant{
		amfPauseTimer:          c.amfBackoff.pausedUntil,
		amfBackoffTimer:        c.amfBackoff.until,
		mutingTimer:            c.muting.until,
		handoverTimer:          c.an.handover.deadline,
		setupTimer:             c.serviceRequest.setup.deadline,
		n2ReleaseTimer:         c.an.release.command.deadline,
		procedureTimer:         c.procedures.transfer.deadline,
		forwardingTimer:        c.forwarding.firstDeadline(),
		forwardingRequestTimer: c.forwarding.deadline,
		deletionTimer:          c.deletion.deadline,
		n4Timer:                c.n4.deadline,
	}
}

func (s *step) expire(t timer) {
	switch t {
	case amfPauseTimer:
		s.amfBackoff.endPause()
	case amfBackoffTimer:
		s.amfBackoff.expire()
	case mutingTimer:
		s.unmute()
	case handoverTimer:
		s.an.handover.stopWaiting()
	case setupTimer:
		s.setupExpired()
	case n2ReleaseTimer:
		s.releaseCommandExpired()
	case procedureTimer:
		s.procedureExpired()
	case forwardingTimer:
		s.forwarding.expire(s.now)
	case forwardingRequestTimer:
		s.forwardingRequestExpired()
	case deletionTimer:
		s.deletionExpired()
	case n4Timer:
		s.n4Expired()
	}
}

func (c *Conn) firstDeadline() clock.Instant {
	all := c.deadlines()
	return clock.Earliest(all[:]...)
}

// tick ends the waits that are over. It reads each deadline anew, since one expiry can stop another timer.
func (s *step) tick() {
	for t := range timerCount {
		if s.deadlines()[t].Due(s.now) {
			s.expire(t)
		}
	}
}

// answerDeadline returns when to stop waiting for the answer to a request that is sent now.
func (s *step) answerDeadline() clock.Instant { return s.now.Add(s.cfg.answerWait()) }

// pagingDeadline returns when to stop waiting for a UE that the AMF starts to look for now.
func (s *step) pagingDeadline() clock.Instant { return s.now.Add(s.cfg.pagingWait()) }

// countUpTo counts one more repeat unless the count has reached its limit, and reports whether it did.
func countUpTo(count *uint8, limit uint8) bool {
	if *count >= limit {
		return false
	}
	*count++
	return true
}
