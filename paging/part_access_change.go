package paging

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// accessChange says how far the move of a session to the other access is. move.go has the procedures.
//
// A move by the network has a state here only where no request shows it. While its activation or its setup request is
// outstanding, smfUpdates or anResources has that, and this part may be at rest.
//
// Invariant: the session's Access is the old one until the new AN, the UE or the host says otherwise. silentAN is set
// exactly while the session is presumed moved.
type accessChange struct {
	state    moveState
	silentAN session.Access // the access whose AN has not answered
}

type moveState uint8

const (
	notMoving moveState = iota

	// Two ways to begin.

	// offered: the SMF has been told that the access type can be changed, and has answered without a setup request.
	// A V-SMF may do so, since it has to ask the H-SMF first (TS 29.502 5.2.2.3.2.4; TS 23.502 4.2.3.2 step 4). The request
	// is to come as a transfer, which must go to 3GPP access.
	offered
	// requested: the UE has asked for the move (TS 23.502 4.9.2). The SMF will release the old access by itself.
	requested

	// Two stages of a move whose setup request has had no answer.

	// presumedMoved: the new AN may hold the resources. Transfers go there, so that the session gets no second tunnel.
	presumedMoved
	// presumedNotMoved: that AN holds nothing now, but the UE may have had the setup. Only its next lists tell where it
	// has the session. Until then transfers go to the old access.
	presumedNotMoved

	// A further move can begin before the last is resolved.

	offeredAndRequested
	presumedMovedAndRequested
	presumedNotMovedAndOffered
	presumedNotMovedAndRequested
)

const (
	smfDefersSetup chart.Event = "the SMF defers its setup request"
	offerEnds      chart.Event = "the setup request comes, or the link ends"
	ueRequestsMove chart.Event = "the UE asks"
	requestEnds    chart.Event = "the UE's request is done or fails"
	newANIsSilent  chart.Event = "the new AN is silent"
	newANLetsGo    chart.Event = "that AN releases it"
	accessIsKnown  chart.Event = "an AN or the UE shows where it is"
)

var moveTable = chart.New[moveState]("accessChange", []string{
	notMoving: "notMoving", offered: "offered", requested: "requested",
	presumedMoved: "presumedMoved", presumedNotMoved: "presumedNotMoved",
	offeredAndRequested: "offeredAndRequested", presumedMovedAndRequested: "presumedMovedAndRequested",
	presumedNotMovedAndOffered: "presumedNotMovedAndOffered", presumedNotMovedAndRequested: "presumedNotMovedAndRequested",
}, fsm.Events{
	// One move.
	smfDefersSetup.Leads("notMoving", "offered"),
	offerEnds.Leads("offered", "notMoving"),
	ueRequestsMove.Leads("notMoving", "requested"),
	requestEnds.Leads("requested", "notMoving"),
	newANIsSilent.Leads("notMoving", "presumedMoved"),
	newANLetsGo.Leads("presumedMoved", "presumedNotMoved"),
	accessIsKnown.Leads("presumedMoved", "notMoving"),
	accessIsKnown.Leads("presumedNotMoved", "notMoving"),

	// The network and the UE both begin one.
	smfDefersSetup.Leads("requested", "offeredAndRequested"),
	ueRequestsMove.Leads("offered", "offeredAndRequested"),
	offerEnds.Leads("offeredAndRequested", "requested"),
	requestEnds.Leads("offeredAndRequested", "offered"),

	// A second move after one without an answer. While a session is presumed moved, its transfers go to the new access
	// anyway, and no offer is recorded.
	ueRequestsMove.Leads("presumedMoved", "presumedMovedAndRequested"),
	requestEnds.Leads("presumedMovedAndRequested", "presumedMoved"),
	newANLetsGo.Leads("presumedMovedAndRequested", "presumedNotMovedAndRequested"),
	accessIsKnown.Leads("presumedMovedAndRequested", "requested"),
	ueRequestsMove.Leads("presumedNotMoved", "presumedNotMovedAndRequested"),
	requestEnds.Leads("presumedNotMovedAndRequested", "presumedNotMoved"),
	accessIsKnown.Leads("presumedNotMovedAndRequested", "requested"),
	smfDefersSetup.Leads("presumedNotMoved", "presumedNotMovedAndOffered"),
	offerEnds.Leads("presumedNotMovedAndOffered", "presumedNotMoved"),
	accessIsKnown.Leads("presumedNotMovedAndOffered", "offered"),
	newANIsSilent.Leads("presumedNotMoved", "presumedMoved"),
	newANIsSilent.Leads("offered", "presumedMoved"),
	newANIsSilent.Leads("presumedNotMovedAndOffered", "presumedMoved"),

	// A third takes the place of the second.
	ueRequestsMove.Leads("presumedNotMovedAndOffered", "presumedNotMovedAndRequested"),
	smfDefersSetup.Leads("presumedNotMovedAndRequested", "presumedNotMovedAndOffered"),
})

func (c *accessChange) isOffered() bool {
	return c.state == offered || c.state == offeredAndRequested || c.state == presumedNotMovedAndOffered
}

func (c *accessChange) isRequested() bool {
	return c.state == requested || c.state == offeredAndRequested ||
		c.state == presumedMovedAndRequested || c.state == presumedNotMovedAndRequested
}

func (c *accessChange) isPresumedMoved() bool {
	return c.state == presumedMoved || c.state == presumedMovedAndRequested
}

// isUnansweredBy reports whether the AN on an access may hold the resources of a move.
func (c *accessChange) isUnansweredBy(a session.Access) bool { return c.silentAN == a }

// mayHaveHappened reports whether the UE may have the session on the other access, though nobody has confirmed that.
func (c *accessChange) mayHaveHappened() bool {
	return c.isPresumedMoved() || c.state == presumedNotMoved ||
		c.state == presumedNotMovedAndOffered || c.state == presumedNotMovedAndRequested
}

func (c *accessChange) offer()      { c.follow(smfDefersSetup) }
func (c *accessChange) endOffer()   { c.follow(offerEnds) }
func (c *accessChange) request()    { c.follow(ueRequestsMove) }
func (c *accessChange) endRequest() { c.follow(requestEnds) }

// leaveUnanswered gives up on the new AN's answer. A request of the UE has failed with that.
func (c *accessChange) leaveUnanswered(by session.Access) {
	c.follow(requestEnds)
	c.follow(newANIsSilent)
	c.silentAN = by
}

// anHoldsNothing takes note that the AN on an access has released the session, or has lost its link.
func (c *accessChange) anHoldsNothing(a session.Access) {
	if c.isUnansweredBy(a) {
		c.follow(newANLetsGo)
	}
}

// confirmAccess ends the doubt about where the session is.
func (c *accessChange) confirmAccess() { c.follow(accessIsKnown) }

func (c *accessChange) follow(event chart.Event) {
	c.state = moveTable.After(c.state, event)
	if !c.isPresumedMoved() {
		c.silentAN = 0
	}
}

func (c *accessChange) validate() error {
	return check.Holds(c.isPresumedMoved() == (c.silentAN != 0), "a session that is presumed moved names its AN")
}
