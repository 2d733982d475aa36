package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// n2Release is the N2 release command on its way to an AN (TS 23.502 4.3.7 steps 5 to 9). Which commands are
// due is a matter of anResources, and n2_release.go sends them.
//
// Invariant: one command is under way at most. The AN's response need not name its access, so with two the SMF
// could not tell which of them was done.
type n2Release struct {
	command n1n2 // it is never paging, stored or guarding
	// target is the access that the last command named, for as long as that release is due or under way. Otherwise it is
	// unnamedAccess. The command's retries are those of this target.
	target session.Access
	// mayStillArrive has the targets for which a command may be on its way to the AMF although the SMF no longer waits
	// for it. It could then take away a later tunnel.
	mayStillArrive accessSet
	// setbacks counts, since the user plane was last up, the answers which say that an AN holds resources or may. Each calls for a
	// request that can bring another such answer.
	setbacks uint8
	// endedEarly is the token of a command for the other access that a response without an access has ended before the AMF
	// had answered it. If the AMF then refuses it, that response was to an earlier command.
	endedEarly session.Token
}

// aim readies the next command for a target.
func (r *n2Release) aim(target session.Access) {
	if r.target != target {
		r.target = target
		r.command.resetCounts()
	}
	r.mayStillArrive = r.mayStillArrive.with(target)
	r.forgetEarlyEnd()
}

// noteEarlyEnd comes before a response without an access ends the command.
func (r *n2Release) noteEarlyEnd() {
	if r.command.state == sent {
		r.endedEarly = r.command.token
	}
}

func (r *n2Release) forgetEarlyEnd() { r.endedEarly = 0 }

// takeOver goes on with a transfer that has carried the command for unnamedAccess beside an N1 message. Its
// deadline stays, so the first wait for the AN is what was left of T3592.
func (r *n2Release) takeOver(t n1n2) {
	r.command, r.target = t, unnamedAccess
	r.command.resetCounts()
}

// reachedAMF takes note that the AMF has answered the command. If that was the first try, none is left on the way.
func (r *n2Release) reachedAMF() {
	if r.command.retries == 0 {
		r.mayStillArrive = r.mayStillArrive.without(r.target)
	}
}

// reachedAN takes note that an AN has responded to the last command for a target.
func (r *n2Release) reachedAN(target session.Access) {
	r.mayStillArrive = r.mayStillArrive.without(target)
}

// mayHaveHit reports whether a command may have reached the AN of the session's own access since it has set a tunnel up.
func (r *n2Release) mayHaveHit(own session.Access) bool {
	return r.mayStillArrive.has(unnamedAccess) || r.mayStillArrive.has(own)
}

// countSetback counts a setback, and reports whether it is worth another request.
func (r *n2Release) countSetback() bool { return countUpTo(&r.setbacks, maxRestarts) }

func (r *n2Release) resetSetbacks() { r.setbacks = 0 }

// interrupt stops waiting for the outcome of a command for the target. It goes again if it is still due.
func (r *n2Release) interrupt(target session.Access) {
	if r.target == target {
		r.command.endForRepeat()
	}
}

// finish ends the command for the target for good.
func (r *n2Release) finish(target session.Access) {
	if r.target == target {
		r.command.end()
		r.command.resetCounts()
		r.target = unnamedAccess
	}
}

// newTunnel starts the count anew, since a command for unnamedAccess would now be about other resources. One that
// the AMF has yet to answer may have come too early for them, so the next counts as its repeat.
func (r *n2Release) newTunnel() {
	r.forgetEarlyEnd()
	if r.target != unnamedAccess {
		return
	}
	r.command.resetCounts()
	if r.command.state == sent {
		r.command.endForRepeat()
		r.command.countRetry(1)
	}
}

// reset forgets the command and all that is known of earlier ones.
func (r *n2Release) reset() {
	r.finish(r.target)
	r.mayStillArrive = 0
}

func (r *n2Release) isUnderWayFor(target session.Access) bool {
	return r.target == target && r.command.isUnderWay()
}

// awaitsAMF reports whether a command for unnamedAccess has been sent, and the AMF has not answered.
func (r *n2Release) awaitsAMF() bool { return r.target == unnamedAccess && r.command.state == sent }

func (r *n2Release) validate() error {
	state := r.command.state
	return check.First(r.command.validate(), check.Holds(r.command.replaced == 0, "a release command replaces no transfer"),
		check.Holds(state == unsent || state == sent || state == passedOn || state == paused, "a release command waits for no UE"))
}
