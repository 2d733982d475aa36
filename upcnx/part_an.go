package upcnx

import (
	"cmp"

	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// anResources says what the ANs hold of the session (TS 23.502 4.2.6, 4.3.7, 4.9): on its own access, at the
// target of a handover, and on an access that it has left.
//
// Invariant: there is a tunnel exactly in anEstablished, and a release cause exactly in anReleaseDue. So the SMF
// never uses resources that it means to release. A release stays due until its AN or the AMF says that the
// resources are gone, or until the command's retries are used up.
type anResources struct {
	state        anState
	ends                           // of N3, where the downlink belongs
	releaseCause session.NGAPCause // for the command that is due

	// namedAccess is the access that the AMF has named for the tunnel that is being set up, if it has named one.
	// It becomes the session's access when that activation ends.
	namedAccess session.Access
	// dueByName has the accesses with a release due whose command must name them (targetAccess), because the AMF
	// has the session on the other access, or may have.
	dueByName accessSet

	handover n2Handover
	release  n2Release
}

// anState is what the AN of the session's own access holds.
type anState uint8

const (
	anEmpty anState = iota
	// anEstablished has the session's resources, and the SMF knows their tunnel.
	anEstablished
	// anReleaseDue may have resources that the SMF does not use.
	anReleaseDue
)

var anTable = chart.New[anState]("anResources", []string{
	anEmpty: "empty", anEstablished: "established", anReleaseDue: "releaseDue",
}, fsm.Events{
	{Name: "the AN reports a tunnel", Src: []string{"empty", "releaseDue"}, Dst: "established"},
	{Name: "the tunnel is dropped", Src: []string{"established"}, Dst: "empty"},
	{Name: "the AN may hold what the SMF does not use", Src: []string{"empty"}, Dst: "releaseDue"},
	{Name: "released, given up, or left for another access", Src: []string{"releaseDue"}, Dst: "empty"},
})

// unnamedAccess is the target of a release command without targetAccess, which the AMF sends to the access on
// which it has the session. It is the usual target, and is due in the state anReleaseDue. The two real accesses
// are targets only around a move, and are due in dueByName.
const unnamedAccess session.Access = 0

// accessSet is a set of the two accesses, which may have unnamedAccess too.
type accessSet uint8

func (set accessSet) has(a session.Access) bool          { return set&(1<<a) != 0 }
func (set accessSet) with(a session.Access) accessSet    { return set | 1<<a }
func (set accessSet) without(a session.Access) accessSet { return set &^ (1 << a) }

func (a *anResources) become(next anState, e ends, cause session.NGAPCause) {
	a.state = anTable.Change(a.state, next)
	a.ends, a.releaseCause = e, cause
}

func (a *anResources) hasTunnel() bool { return a.state == anEstablished }

// setEnds takes the AN's word on its ends of the tunnels.
func (a *anResources) setEnds(e ends) { a.become(anEstablished, e, 0) }

// forgetFlows takes flows off the further tunnels, each of which goes with its last flow.
func (a *anResources) forgetFlows(flows session.QFISet) { a.ends = a.without(flows) }

// forgetTunnel is for a tunnel that is gone or is being replaced. If the AN may still hold it, needRelease follows.
func (a *anResources) forgetTunnel() {
	if a.hasTunnel() {
		a.become(anEmpty, ends{}, 0)
	}
}

// needRelease makes a release due on the session's own access, which has no tunnel. The first cause stands.
func (a *anResources) needRelease(cause session.NGAPCause) {
	a.become(anReleaseDue, ends{}, cmp.Or(a.releaseCause, cause))
}

// needReleaseOn makes a release due whose command names the access.
func (a *anResources) needReleaseOn(access session.Access) { a.dueByName = a.dueByName.with(access) }

// leave takes note that the session is leaving the access that is its own so far. Whatever the AN holds there is
// to be released by name. A tunnel stays in use until it is replaced or dropped.
func (a *anResources) leave(own session.Access) {
	if a.state != anEmpty {
		a.needReleaseOn(own)
		a.released(unnamedAccess)
	}
}

// isReleaseDue reports whether a command is due for an access by name, or for unnamedAccess.
func (a *anResources) isReleaseDue(target session.Access) bool {
	if target == unnamedAccess {
		return a.state == anReleaseDue
	}
	return a.dueByName.has(target)
}

func (a *anResources) isAnyReleaseDue() bool { return a.state == anReleaseDue || a.dueByName != 0 }

// isReleasing reports whether a release is in the way of a setup request to an access. The request could overtake
// the command, which would then take its new tunnel away.
func (a *anResources) isReleasing(access session.Access) bool {
	return a.isReleaseDue(unnamedAccess) || a.isReleaseDue(access) || a.release.isUnderWayFor(unnamedAccess)
}

// released ends the release for an access by name, or for unnamedAccess, with its command.
func (a *anResources) released(target session.Access) {
	a.clearDue(target)
	a.release.finish(target)
}

// returnTo ends a release by name, since the session uses that access again. A command that is out stays under way: it may
// yet take the new tunnel away, and its response must not be taken for that to the next command.
func (a *anResources) returnTo(access session.Access) {
	if a.release.isUnderWayFor(access) && a.release.command.state != paused {
		a.clearDue(access)
		a.release.aim(access)
	} else {
		a.released(access)
	}
}

// clearDue takes note that no further command is needed for the target. One that is under way goes on.
func (a *anResources) clearDue(target session.Access) {
	switch {
	case target != unnamedAccess:
		a.dueByName = a.dueByName.without(target)
	case a.state == anReleaseDue:
		a.become(anEmpty, ends{}, 0)
	}
}

// nameAccess sets the access of the tunnel that is being set up. Zero is the session's present one.
func (a *anResources) nameAccess(access session.Access) { a.namedAccess = access }

func (a *anResources) validate() error {
	both := accessSet(0).with(session.Access3GPP).with(session.AccessNon3GPP)
	return check.First(
		check.Holds(a.hasTunnel() == !a.tunnel.IsZero(), "the AN has a tunnel exactly when it is established"),
		check.Holds(a.isReleaseDue(unnamedAccess) == (a.releaseCause != 0), "a release has a cause exactly when it is due"),
		check.Holds(a.dueByName&^both == 0, "a release is due on a known access"),
		a.validateEnds(), a.releaseCause.Validate(), a.handover.validate(), a.release.validate())
}
