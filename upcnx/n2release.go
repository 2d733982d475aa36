package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// n2Release is the one N2 release command that may be under way.
type n2Release struct {
	deadline clock.Instant
	token    session.Token
	phase    phase          // quiet, askingRelease, releasing or pausingRelease
	target   session.Access // the access that it names; zero for the session's own
	repeats  uint8
	stray    bool // a command may still be on its way to the AMF, and hit a later tunnel
}

func (r *n2Release) end() { r.phase, r.deadline, r.token = quiet, 0, 0 }

// interrupt stops waiting for the outcome of a command for that target, so that it goes again if it is due.
func (r *n2Release) interrupt(target session.Access) {
	if r.target == target {
		r.end()
	}
}

func (c *Conn) releaseDue(target session.Access) bool {
	if target == 0 {
		return c.stale != 0
	}
	return c.left[target-1]
}

// vacate makes a release due on an access that the command must name.
func (s *step) vacate(a session.Access) { s.left[a-1] = true }

// releasedOn takes the word that the AN of that target holds nothing.
func (s *step) releasedOn(target session.Access) {
	if target == 0 {
		s.stale = 0
	} else {
		s.left[target-1] = false
	}
	if s.command.target == target {
		s.command = n2Release{stray: s.command.stray}
	}
}

func (s *step) releasedByAN() { s.releasedOn(0) }

// releasing reports whether a release is in the way of a setup request on the session's own access.
func (c *Conn) releasing() bool {
	return c.stale != 0 || c.releaseDue(c.access()) || c.command.phase != quiet && c.command.target == 0
}

// nextRelease returns the target of the command that can go now, if there is one.
func (s *step) nextRelease() (target session.Access, ok bool) {
	if s.stale != 0 {
		return 0, s.attempt.phase == quiet && !s.mayForward() && (!s.closing || !s.needsUE())
	}
	for _, a := range [...]session.Access{s.access(), s.access().Other()} {
		g := &s.signals
		movesAway := len(g.queue) > 0 && g.queue[0].kind == move && g.queue[0].access != a
		if s.releaseDue(a) && !movesAway && (a != s.access() || !s.mayForward()) {
			return a, true
		}
	}
	return 0, false
}

// releaseAN is the one place that sends a release command without an N1 message.
func (s *step) releaseAN() {
	if s.uses(s.access()) {
		s.releasedOn(s.access())
	}
	r := &s.command
	if r.phase != quiet || s.busy() {
		return
	}
	target, ok := s.nextRelease()
	if !ok {
		return
	}
	if r.target != target {
		r.target, r.repeats = target, 0
	}
	r.stray = r.stray || target == 0 || target == s.access()
	r.deadline = s.now.Add(s.cfg.answerWait())
	t := Transfer{Context: s.ctx, N2: session.N2ReleaseCommand, Cause: session.NGAPReleaseByCore, Target: target}
	if target == 0 {
		t.Cause = s.stale
		if s.signals.running(move) {
			t.Target = s.access() // the AMF may have the session on the other by now
		}
	}
	if reply := s.carrier; reply != nil && s.closing && target == 0 {
		reply.Status, reply.N2, reply.NGAPCause = 200, t.N2, t.Cause
		s.replyCarrier()
		r.phase = releasing
		return
	}
	r.phase, r.token = askingRelease, s.newToken()
	t.Token = r.token
	s.emit(t)
}

// releaseAnswered takes the AMF's word on a release command.
func (s *step) releaseAnswered(r *session.TransferResult, do reaction) {
	c := &s.command
	if c.target == 0 || c.target == s.access() {
		c.stray = c.stray && (c.repeats > 0 || r.Status == 0)
	}
	switch {
	case r.Cause == session.UEInCMIdle, !s.releaseDue(c.target):
		s.releasedOn(c.target)
	case do == awaitAN:
		c.phase, c.deadline = releasing, s.now.Add(s.cfg.answerWait())
	case do == guard, do == outwait, do == yield, do == repeat, do == doubt:
		c.phase, c.token, c.deadline = pausingRelease, 0, s.now.Add(cmp.Or(r.RetryAfter, s.cfg.patience(c.repeats+1)))
	default:
		s.releasedOn(c.target) // the AMF has no way to the AN, so the AN has no UE
		s.pause(r.RetryAfter)
	}
}

// releaseExpired repeats the command. Retries bounds those that the AN has ignored, and one that no AMF has
// taken stays owed for longer. Giving up is safe: an AN that still holds the tunnel refuses the next setup
// as a duplicate, which starts the release anew.
func (s *step) releaseExpired() {
	c, limit := &s.command, s.cfg.retries()
	if c.phase != releasing {
		limit = max(limit, maxRestarts)
	}
	c.end()
	if c.repeats++; c.repeats > limit || !s.releaseDue(c.target) {
		s.releasedOn(c.target)
	}
}

// unanswered takes the word that the AN has not answered the AMF. A command that it got has not done its
// work, and may have gone to an AN that the UE has left.
func (s *step) unanswered(target session.Access) {
	if s.command.phase == releasing {
		s.command.interrupt(target)
	}
}

// takeOverCommand goes on with the N2 part of a session's release once the UE has answered the N1 part.
func (s *step) takeOverCommand() {
	g := &s.signals
	if g.an.asked && s.stale != 0 && s.command.phase == quiet && (g.phase == asking || g.phase == settingUp) {
		s.command = n2Release{phase: releasing, token: g.token, deadline: g.deadline, stray: s.command.stray}
		if g.phase == asking {
			s.command.phase = askingRelease
		}
	}
	g.sendAgain()
	g.an = party{}
}
