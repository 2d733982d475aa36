package upcnx

import (
	"cmp"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// hold keeps downlink data from waking the UE for a while (TS 23.502 4.2.3.3 step 3c). It always has
// an end, because the AMF reports no change for a UE that has merely missed a page (TS 29.518 5.3.1).
type hold struct {
	until    clock.Instant
	reason   holdReason
	failures uint8 // holds since the last activation, for the back-off
	onTrial  bool  // a report has ended the last one, and the next transfer shows whether it was about this session
}

type holdReason uint8

const (
	free holdReason = iota

	// These drop the data.
	unreachable
	restricted // the UE is in a non-allowed area
	refused    // the UE is reachable, so news that it is changes nothing

	// These keep it.
	asleep // extended buffering
	parked // the AMF has the request, or the next try needs the host or time
)

// restingTreatment returns the treatment for a connection without an AN tunnel.
func (c *Conn) restingTreatment() Treatment {
	switch reason := c.hold.reason; {
	case c.cfg.N3Profile != BufferNotify:
		return c.cfg.N3Profile
	case c.outside():
		return Drop
	case reason == free, reason == restricted && c.cfg.KeepNotifying:
		return BufferNotify
	case reason >= asleep:
		return Buffer
	}
	return Drop
}

// notReached is step 3c, for the reactions lose, restrict and refuse.
func (s *step) notReached(r *session.TransferResult, do reaction) {
	switch {
	case do == restrict && s.ctx.Prioritized, r.Cause == session.AttemptingToReachUE && s.cfg.KeepNotifying:
		s.giveUp()
		s.pause(r.RetryAfter)
	case do == restrict:
		s.mute(restricted, r.RetryAfter)
	case do == refuse:
		s.mute(refused, r.RetryAfter)
	case r.MaxWait > 0 && s.cfg.ExtendedBuffering && s.data.pending:
		if s.attempt.retries == 0 {
			s.attempt.retries++ // the first wait is granted even where retries are off
		} else if s.attempt.retries++; s.attempt.retries > s.cfg.retries() {
			s.mute(unreachable, 0)
			return
		}
		s.keep(asleep, max(r.MaxWait, r.RetryAfter))
		s.emit(WatchReachability{session.ReachableForData})
	default:
		s.mute(unreachable, r.RetryAfter)
	}
}

// mute discards the data and stops the reports, for d or else by the back-off.
func (s *step) mute(reason holdReason, d time.Duration) {
	// A report is about the UE, which may be in reach on the other access only. A new subscription would be answered at once.
	misled := s.hold.onTrial
	s.discardData()
	s.keep(reason, d)
	switch {
	case reason == unreachable && !misled:
		s.emit(WatchReachability{session.ReachableForData})
	case reason == restricted:
		s.emit(WatchReachability{session.StatusChange})
	}
}

// keep starts a hold, for d or else by the back-off.
func (s *step) keep(reason holdReason, d time.Duration) {
	backoff, grows := s.cfg.backoff(s.hold.failures)
	if grows && d == 0 {
		s.hold.failures++
	}
	s.hold.reason, s.hold.until, s.hold.onTrial = reason, s.now.Add(cmp.Or(d, backoff)), false
}

func (s *step) lift() {
	s.hold.reason, s.hold.until = free, 0
	if s.ladn == saidOutside {
		s.ladn = inside
	}
}

// giveUp ends a wake-up, and leaves the next packet to start another. Discarding is what makes the UPF
// report again (TS 29.244 5.2.4.3); where that is not possible, a hold takes its place. A leg rests for a
// while too, so that the UPF turns to the other access.
func (s *step) giveUp() {
	s.discardData()
	switch {
	case s.hold.reason != free:
	case s.data.pending:
		s.keep(parked, 0)
	case s.ctx.MultiAccess:
		s.keep(refused, 0)
	}
}

func (s *step) discardData() {
	s.attempt.tries = tries{}
	notifying := s.cfg.N3Profile == BufferNotify
	s.upf.discard = notifying
	if notifying && s.cfg.UPFKeepsBuffer {
		s.data.askedARP, s.data.askedPPI = 0, session.PPI{}
	} else {
		s.data = data{}
	}
}

// signOfLife takes note that the UE is in touch with the network.
func (s *step) signOfLife() {
	s.block = block{}
	if s.hold.reason == unreachable || s.hold.reason == asleep {
		s.lift()
	}
	if s.signals.phase == paging {
		s.finishSignal(Delivered, 0)
	}
}

// reachabilityReport is the end of TS 23.502 4.2.3.2, and a trigger of 4.3.7.
func (s *step) reachabilityReport(ev ReachabilityReport) error {
	if err := ev.Reachability.Validate(); err != nil || s.released {
		return check.In("ReachabilityReport", err)
	}
	switch {
	case s.closing && ev.Reachability != session.Reachable:
	case ev.Reachability == session.Unreachable:
		s.connected = s.an.exists()
		if s.resting() && s.hold.reason == free {
			s.mute(unreachable, 0)
		}
	case ev.Reachability == session.Reachable, s.ctx.Prioritized:
		if s.hold.reason == unreachable {
			s.hold.onTrial = s.data.pending || s.ctx.Access != session.Access3GPP
		}
		s.signOfLife()
		if s.hold.reason == restricted {
			s.lift()
		}
	case s.ctx.Access != session.Access3GPP: // service areas restrict no other access (TS 23.501 5.3.4.1.1)
	case s.hold.reason == restricted && s.resting():
		s.emit(WatchReachability{session.StatusChange}) // no news, but the report has ended the subscription
	default:
		s.mute(restricted, 0)
		s.shutOut()
	}
	return nil
}

// resting reports whether the connection is down and nobody is working on it.
func (c *Conn) resting() bool { return !c.an.exists() && !c.attempt.phase.activates() }
