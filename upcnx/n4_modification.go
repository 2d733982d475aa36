package upcnx

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file keeps the UPF's downlink in line with the session, by the N4 Session Modification of TS 23.502 4.4.1.3
// (TS 29.244 6.3.3). No procedure sends one itself: each changes the facts, and settleN4 follows.

// wantedDownlink returns the setting that the facts call for.
func (c *Conn) wantedDownlink() downlink {
	if !c.an.hasTunnel() {
		return downlink{treatment: c.treatmentWithoutTunnel()}
	}
	// An always-on session has no inactivity timer (TS 23.502 4.3.7).
	return downlink{treatment: Forward, ends: c.an.ends, inactivityTimer: c.cfg.Inactivity > 0 && !c.ctx.AlwaysOn}
}

// treatmentWithoutTunnel returns what the UPF is to do with downlink data while the AN has no tunnel.
func (c *Conn) treatmentWithoutTunnel() Treatment {
	switch {
	case c.cfg.N3Profile != BufferNotify:
		return c.cfg.N3Profile
	case c.ladn.isOutside():
		return Drop
	case !c.muting.isOn():
		return BufferNotify
	case c.muting.reason == nonAllowedArea && c.cfg.KeepNotifying:
		return BufferNotify
	case c.muting.keepsData():
		return Buffer
	}
	return Drop
}

// settleN4 starts a modification if the UPF lacks the wanted setting, or is owed a discard.
func (s *step) settleN4() {
	if !s.n4.canSend() || s.lifecycle.isEnding() || s.awaitsFirstTunnel() {
		return
	}
	m := n4Modification{downlink: s.wantedDownlink()}
	// A tunnel delivers the data instead. The discard stays owed until it has, since the tunnel may yet fail.
	m.discard = s.n4.discardOwed && !s.an.hasTunnel()
	if s.n4.has(m.downlink) && !m.discard {
		return
	}

	if m.discard && s.ctx.MultiAccess {
		// The order to discard would empty the other leg's buffer too (TS 29.244 8.2.31). So this leg drops for a
		// moment, which also makes the UPF report anew (TS 23.501 5.8.2.19.2).
		m.treatment = Drop
	}
	if s.muting.reason == extendedBuffering && m.treatment == Buffer {
		// The data must outlast the UE's sleep. The time for paging is added, so that the UPF's timer cannot end before
		// the SMF has ended the extended buffering itself.
		const mostSeconds = 1 << 31
		wait := time.Duration(s.muting.until.Add(s.cfg.pagingWait()) - s.now)
		m.bufferFor = min(max(wait, 0)/time.Second+1, mostSeconds) * time.Second
	}
	s.n4.send(m, s.flowsInUse(), s.newToken(), s.answerDeadline())
	s.emit(s.updateDownlink())
}

// updateDownlink returns the action for the modification in flight.
func (c *Conn) updateDownlink() UpdateDownlink {
	m := c.n4.last
	a := UpdateDownlink{
		Token: c.n4.token, Treatment: m.treatment, Tunnel: m.tunnel, Split: m.split, EndMarker: m.endMarker, Unmoved: m.unmoved,
		Discard:      m.discard && !c.ctx.MultiAccess,
		EndBuffering: c.n4.bufferingEndOwed && m.bufferFor == 0,
		// The timer is one-shot (TS 29.244 5.11.2), so it is set each time that forwarding starts.
		SetInactivity: m.treatment == Forward && c.cfg.Inactivity > 0,
	}
	if m.inactivityTimer {
		a.Inactivity = c.cfg.Inactivity
	}
	if m.bufferFor != 0 {
		a.BufferFor, a.BufferPackets = m.bufferFor, c.cfg.BufferPackets
	}
	if c.ctx.MultiAccess {
		a.Leg = c.ctx.Access
	}
	return a
}

// downlinkUpdated takes the UPF's answer.
func (s *step) downlinkUpdated(ev DownlinkUpdated) error {
	if err := outcomeNames.Validate(ev.Outcome); err != nil {
		return check.In("DownlinkUpdated", err)
	}
	if !s.n4.isInFlight() || ev.Token != s.n4.token {
		return nil
	}
	switch ev.Outcome {
	case Accepted:
		s.n4.accepted()
		s.forwarding.resume()
		if s.isForwarding() {
			s.completeActivation()
		}
	case SessionLost:
		s.decideToRelease(LostByUPF)
	case NoAssociation:
		s.n4LacksAssociation()
	case NoResources:
		s.n4Rejected(session.InsufficientResources)
	default:
		s.n4Rejected(session.SystemFailure)
	}
	return nil
}

// n4Rejected repeats a modification that must hold in the end. When no retry is left the downlink is out of the
// SMF's control, and the session ends.
func (s *step) n4Rejected(cause session.UpdateCause) {
	s.n4.rejected()
	if mustHold := s.failWhatNeededN4(cause); !mustHold {
		return
	}
	if s.n4.countRetry(s.cfg.retries()) {
		s.n4.pause(s.now.Add(s.cfg.guard()))
	} else {
		s.decideToRelease(UPFFailed)
	}
}

// n4LacksAssociation takes a reject that says nothing about this session, so it uses up no retry. The host
// is setting the association up again, and a new tunnel is worth waiting for that as long as the retries last.
func (s *step) n4LacksAssociation() {
	s.n4.rejected()
	if !s.n4.countUnassociated() {
		s.decideToRelease(UPFFailed)
		return
	}
	if s.n4.lastAskedFor(s.an.ends) && s.procedureNeedsN4() {
		if s.n4.countRetry(s.cfg.retries()) {
			s.n4.pause(s.now.Add(s.cfg.guard()))
			return
		}
		s.n4.resetRetries()
	}
	if mustHold := s.failWhatNeededN4(session.SystemFailure); mustHold {
		s.n4.pause(s.now.Add(s.cfg.guard()))
	}
}

// failWhatNeededN4 fails the activation or the request that needed a rejected modification. It reports whether
// the modification must still hold in the end.
func (s *step) failWhatNeededN4(cause session.UpdateCause) (mustHold bool) {
	if s.n4.last.treatment == Forward {
		if !s.n4.lastAskedFor(s.an.ends) {
			return false // that tunnel is no longer wanted
		}
		if s.procedureNeedsN4() {
			s.failPending(500, cause)
			s.abandonTunnel()
			return false
		}
	}
	if s.n4.mayForward() && !s.an.hasTunnel() {
		s.failPending(500, cause) // it waits for the UPF to stop forwarding, and the AMF cannot wait for the retries
	}
	return true
}

// n4Expired repeats a modification that got no answer, with its token. The UPF may have applied it, so no other
// can be sent before it is answered.
func (s *step) n4Expired() {
	if !s.n4.isInFlight() {
		s.n4.endPause()
		return
	}
	needed := s.procedureNeedsN4()
	s.failPending(504, session.UPFNotResponding)
	if needed && s.an.hasTunnel() {
		s.abandonTunnel()
	}
	if !s.n4.countRetry(s.cfg.retries()) {
		s.decideToRelease(UPFFailed)
		return
	}
	s.n4.awaitRepeat(s.answerDeadline())
	s.emit(s.updateDownlink())
}

// procedureNeedsN4 reports whether an activation or a request depends on the modification. None depends on one
// that only changes the inactivity timer of a working tunnel, or covers the rules of a new flow.
func (c *Conn) procedureNeedsN4() bool { return c.pending.exists() || c.state != Activated }

// abandonTunnel gives up an AN tunnel that the UPF could not be brought to use. If the UPF is silent it may be
// forwarding there all the same, so the release command waits for its answer. If that never comes, the session
// ends with no command, and the host tells the peers.
func (s *step) abandonTunnel() {
	s.deactivateAN(session.NGAPNoUserPlaneResources)
	s.retrySetup(s.cfg.guard())
}

// acknowledge answers a PFCP Session Report Request. It reports whether the session still has a user plane.
func (s *step) acknowledge(r Report) bool {
	if !r.Continued {
		s.emit(Acknowledge{Ref: r.Ref, Released: s.lifecycle.isEnding()})
	}
	return !s.lifecycle.isEnding()
}
