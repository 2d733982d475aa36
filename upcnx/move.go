package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// moveSession is the start of TS 23.502 4.9.2.1 and 4.9.2.2. The old tunnel serves until the new one stands.
func (s *step) moveSession(ev *MoveSession) error {
	invalid := ev.Access.Validate()
	switch {
	case s.ctx.MultiAccess:
		invalid = check.Invalid("session", s.ctx.ID, "a single-access one")
	case ev.Message == 0:
		invalid = check.Invalid("Message", ev.Message, "the Ref of the accept")
	}
	ok, err := s.receive("MoveSession", &ev.Request, invalid)
	if err != nil {
		return err
	}
	if ok {
		s.emit(Reply{Ref: ev.Ref, Status: 204})
		if s.signals.running(modification) {
			s.failModification() // TS 24.501 6.3.2.5 h
		}
		s.signOfLife()
	}
	s.start(errand{kind: move, Signal: Signal{Ref: ev.Message}, access: ev.Access})
	return nil
}

// readyToMove makes way for the setup request of a move, and reports whether nothing is in its way.
func (s *step) readyToMove() bool {
	if s.attempt.phase != asking {
		s.attempt.endTransfer() // the UE is not to be called on the access that it leaves
	}
	switch anew := s.access() == s.signals.queue[0].access; {
	case anew && s.an.exists() && !s.signals.running(move):
		s.deactivateAN(session.NGAPReleaseByCore) // the UE asks again, so it has not got these resources
	case !anew && s.stale != 0 && s.command.phase != askingRelease:
		s.vacate(s.access())
		s.releasedByAN()
	}
	ownCommand := s.command.phase != quiet && s.command.target == 0
	return s.attempt.phase == quiet && s.stale == 0 && !ownCommand && !s.releaseDue(s.signals.queue[0].access)
}

// relocating reports whether a move is in the way of a wake-up.
func (s *step) relocating() bool {
	g := &s.signals
	return len(g.queue) > 0 && g.queue[0].kind == move
}

// access returns the access of the tunnel that the session has or is about to get.
func (c *Conn) access() session.Access { return cmp.Or(c.moveTo, c.ctx.Access) }

// hasLeft reports whether news from an access is about resources that the session no longer uses.
func (s *step) hasLeft(a session.Access) bool {
	return s.managed && a != 0 && a != s.access() && (s.an.exists() || s.releaseDue(a))
}

// isForMove reports whether the AN's answer to a setup request is that of a move's target.
func (s *step) isForMove(a session.Access) bool {
	g := &s.signals
	return g.running(move) && g.an.sent > 0 && (a == 0 || a == g.queue[0].access)
}

// arrive readies the connection for a tunnel on the access a, which may be unnamed.
func (s *step) arrive(a session.Access) {
	if s.isForMove(a) {
		e := s.signals.pop()
		a = e.access
		s.emit(ProcedureResult{Ref: e.Ref, Done: true})
	}
	s.leaveFor(a)
	s.moveTo = cmp.Or(a, s.moveTo)
}

// leaveFor has what the AN of the present access holds released, if a is the other (step 3).
func (s *step) leaveFor(a session.Access) {
	if from := s.access(); s.managed && a != 0 && a != from && (s.an.exists() || s.stale != 0) {
		s.vacate(from)
		s.releasedByAN()
	}
}

// uses reports whether the session has a tunnel on an access, or is about to get one.
func (c *Conn) uses(a session.Access) bool {
	return c.access() == a && (c.an.exists() || c.attempt.phase == settingUp)
}

// vacated takes the word that the AN of an access, which may be unnamed, holds nothing. It reports whether
// that is the answer to the command of step 3, and so says nothing about the session's own access.
func (s *step) vacated(a session.Access) bool {
	target := s.command.target
	if target == 0 || cmp.Or(a, target) != target {
		return false
	}
	s.releasedOn(target)
	return target != s.access()
}

// failMove leaves the session where it was (TS 23.502 4.9.2.0). If the target may have set it up after all,
// the UE may have left the old tunnel, so both go, and the next activation shows where it is.
func (s *step) failMove(unsure bool) {
	e := s.signals.pop()
	s.emit(ProcedureResult{Ref: e.Ref})
	if !unsure {
		return
	}
	if s.an.exists() || s.stale != 0 {
		s.vacate(s.access()) // by name, since the AMF may have the session on the other by now
		s.dropTunnel()
		s.releasedByAN()
	}
	s.vacate(e.access)
}

// deactivatedElsewhere takes an AN release on another access than the session's, if this is one.
func (s *step) deactivatedElsewhere(ev *Deactivate) bool {
	switch other := ev.Access != 0 && ev.Access != s.access(); {
	case other && s.isForMove(ev.Access):
		s.failMove(true)
	case s.hasLeft(ev.Access) && ev.Unsure:
		s.vacate(ev.Access)
		s.unanswered(ev.Access)
	case !ev.Unsure && s.vacated(ev.Access), s.hasLeft(ev.Access):
	default:
		return false
	}
	s.emit(Reply{Ref: ev.Ref, Status: 200, State: session.Deactivated})
	return true
}
