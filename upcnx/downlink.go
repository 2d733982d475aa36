package upcnx

import (
	"cmp"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/internal/base/enum"
	"github.com/pdusm/pdusm/session"
)

// Treatment is what the UPF does with downlink packets.
type Treatment uint8

// The treatments.
const (
	BufferNotify Treatment = iota // keep them, and report the first of each flow
	Buffer                        // keep them
	Drop                          // discard them
	Forward                       // send them to the AN's tunnel
)

var treatmentNames = enum.New[Treatment]("treatment", []string{
	BufferNotify: "buffer+notify", Buffer: "buffer", Drop: "drop", Forward: "forward",
})

// String returns "buffer+notify", "buffer", "drop" or "forward".
func (t Treatment) String() string { return treatmentNames.String(t) }

// MarshalText returns the same name as String.
func (t Treatment) MarshalText() ([]byte, error) { return treatmentNames.Marshal(t) }

// UnmarshalText reads a name, in any letter case.
func (t *Treatment) UnmarshalText(text []byte) error { return treatmentNames.Unmarshal(t, text) }

// downlink is how the UPF is to be set.
type downlink struct {
	tunnel    tunnel
	treatment Treatment
	timed     bool // with the inactivity timer running
}

// upf is what the UPF has been told, and what it has confirmed.
type upf struct {
	deadline  clock.Instant // for the answer; without a token, for the retry after a reject
	token     session.Token // of the modification in flight
	bufferFor uint32        // seconds of extended buffering, in that modification
	sent      downlink      // confirmed, unless it is in flight or unsure
	retries   uint8

	forwards  bool // the last modification that it accepted made it forward
	unsure    bool // it has rejected sent, or has not been set by this connection yet
	discard   bool // the next modification without a tunnel is to drop what is buffered
	discards  bool // the one in flight does that
	endMarker bool // the one in flight asks for an end marker
	cutsShort bool // it has yet to confirm the early end of an extended buffering
}

// want makes d the setting that the facts call for.
func (c *Conn) want(d *downlink) {
	if d.tunnel = c.an; c.an.exists() {
		d.treatment, d.timed = Forward, c.timed()
	} else {
		d.treatment, d.timed = c.restingTreatment(), false
	}
}

func (c *Conn) timed() bool { return c.cfg.Inactivity > 0 && !c.ctx.AlwaysOn }

// inLine reports whether the UPF has been sent what is wanted. Every step asks, so it copies nothing.
func (c *Conn) inLine() bool {
	if c.an.exists() {
		return c.upf.sent.tunnel == c.an && c.upf.sent.timed == c.timed()
	}
	return c.upf.sent.treatment == c.restingTreatment()
}

// forwarding reports whether the UPF has confirmed that it forwards to the present AN tunnel.
func (c *Conn) forwarding() bool {
	return c.upf.token == 0 && !c.upf.unsure && c.an.exists() && c.upf.sent.tunnel == c.an
}

// mayForward reports whether the UPF could be sending packets to any tunnel.
func (c *Conn) mayForward() bool {
	return c.upf.forwards || c.upf.token != 0 && c.upf.sent.treatment == Forward
}

// syncUPF is the one place that starts a modification. It runs when none is in flight or waits for its retry.
func (s *step) syncUPF() {
	u := &s.upf
	// A tunnel delivers the data instead, but the wish stays until it has: the tunnel may yet fail.
	discard := u.discard && !s.an.exists()
	if s.inLine() && !u.unsure && !discard {
		return
	}
	if s.tokens == 0 && u.unsure && s.attempt.phase == settingUp {
		return // after Establish the first modification is the one that forwards, if all goes well
	}
	u.endMarker = u.forwards && s.an.exists() && s.an != u.sent.tunnel
	s.want(&u.sent)
	u.discards, u.discard = discard, u.discard && !discard
	if u.discards && s.ctx.MultiAccess {
		// The order covers the whole session's buffer, and so the other leg's too (TS 29.244 8.2.31). An
		// end of buffering also makes the UPF report anew (TS 23.501 5.8.2.19.2).
		u.sent.treatment = Drop
	}
	u.cutsShort, u.bufferFor = u.cutsShort || u.bufferFor != 0, 0
	if s.hold.reason == asleep && u.sent.treatment == Buffer {
		// The data must outlast the UE's sleep and the paging that follows it.
		wait := time.Duration(s.hold.until.Add(s.cfg.pagingWait()) - s.now)
		u.bufferFor = uint32(min(max(wait, 0)/time.Second+1, 1<<31))
	}
	u.token, u.unsure = s.newToken(), false
	s.sendModification()
}

func (s *step) sendModification() {
	u := &s.upf
	a := UpdateDownlink{
		Token: u.token, Treatment: u.sent.treatment,
		Discard: u.discards && !s.ctx.MultiAccess, EndMarker: u.endMarker, EndBuffering: u.cutsShort && u.bufferFor == 0,
		// The timer is one-shot (TS 29.244 5.11.2), so it is set each time that forwarding starts.
		SetInactivity: u.sent.treatment == Forward && s.cfg.Inactivity > 0,
	}
	u.sent.tunnel.unpackInto(&a.Tunnel)
	if u.sent.timed {
		a.Inactivity = s.cfg.Inactivity
	}
	if u.bufferFor != 0 {
		a.BufferFor, a.BufferPackets = time.Duration(u.bufferFor)*time.Second, s.cfg.BufferPackets
	}
	if s.ctx.MultiAccess {
		a.Leg = s.ctx.Access
	}
	u.deadline = s.now.Add(s.cfg.answerWait())
	s.emit(a)
}

func (s *step) downlinkUpdated(ev DownlinkUpdated) error {
	if !outcomeNames.Has(ev.Outcome) {
		return check.In("DownlinkUpdated", outcomeNames.Validate(ev.Outcome))
	}
	u := &s.upf
	if ev.Token == 0 || ev.Token != u.token {
		return nil
	}
	u.token, u.deadline = 0, 0
	switch ev.Outcome {
	case Accepted:
		u.forwards, u.retries, u.cutsShort = u.sent.treatment == Forward, 0, false
		if s.forwarding() {
			s.activated()
		}
	case SessionLost:
		s.release(LostByUPF)
	case NoAssociation:
		// It says nothing about this session, so no number of them ends it.
		if u.unsure = true; s.keepsTunnel() || s.upfRejected(session.SystemFailure) {
			u.deadline = s.now.Add(s.cfg.guard())
		}
	default:
		cause := session.SystemFailure
		if ev.Outcome == NoResources {
			cause = session.InsufficientResources
		}
		if s.upfRejected(cause) && s.retryUPF() {
			u.deadline = s.now.Add(s.cfg.guard())
		}
	}
	return nil
}

// keepsTunnel reports whether an activation may wait for one more try of its modification, and counts that.
func (s *step) keepsTunnel() bool {
	u := &s.upf
	if !s.an.exists() || u.sent.tunnel != s.an || !s.awaitsUPF() {
		return false
	}
	if u.retries++; u.retries > s.cfg.retries() {
		u.retries = 0
	}
	return u.retries != 0
}

// upfRejected fails the activation that needed the modification. Any other modification must hold in
// the end, and then it reports that it is to be tried again.
func (s *step) upfRejected(cause session.UpdateCause) (again bool) {
	u := &s.upf
	u.unsure = true
	if u.sent.treatment == Forward && u.sent.tunnel != s.an {
		return false // it is no longer wanted
	}
	if u.sent.treatment == Forward && s.awaitsUPF() {
		s.failRequest(500, cause)
		s.abandonTunnel()
		return false
	}
	u.discard = u.discard || u.discards
	if s.mayForward() && !s.an.exists() {
		s.failRequest(500, cause)
	}
	return true
}

// upfExpired repeats a modification that got no answer. The UPF may have applied it, so no other can
// be sent before it is answered.
func (s *step) upfExpired() {
	if s.upf.token == 0 {
		s.upf.deadline = 0
		return
	}
	needed := s.awaitsUPF()
	s.failRequest(504, session.UPFNotResponding)
	if needed && s.an.exists() {
		s.abandonTunnel()
	}
	if s.retryUPF() {
		s.sendModification()
	}
}

// awaitsUPF reports whether a procedure needs the modification. None needs one that only changes the
// inactivity timer of a working tunnel.
func (c *Conn) awaitsUPF() bool { return c.request.kind != noRequest || c.state != Activated }

// retryUPF counts a retry, or ends the session when none is left: its downlink is out of control.
func (s *step) retryUPF() bool {
	if s.upf.retries >= s.cfg.retries() {
		s.release(UPFFailed)
		return false
	}
	s.upf.retries++
	return true
}

// abandonTunnel gives up an AN tunnel that the UPF could not be brought to use.
func (s *step) abandonTunnel() {
	s.dropTunnel()
	s.stale = cmp.Or(s.stale, session.NGAPNoUserPlaneResources)
	s.retry(s.cfg.guard())
}
