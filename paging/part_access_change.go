package paging

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/session"
)

// accessChange says how far the move of a session to the other access is. move.go has the procedures.
//
// A move has a state here only where no request shows it. While its activation or its setup request is outstanding,
// smfUpdates or anResources has that.
//
// Invariant: the session's Access is the old one until the move is confirmed, by the new AN or by the UE. silentAN is set
// exactly in the two unanswered states.
type accessChange struct {
	state    moveState
	silentAN session.Access // the access whose AN has not answered
}

type moveState uint8

const (
	notMoving moveState = iota

	// Two ways to begin.

	// offered: the SMF has been told that the access type can be changed, and has answered without a setup request.
	// That is to come as a transfer, which must go to 3GPP access (TS 23.502 4.2.3.2 step 11).
	offered
	// requested: the UE has asked for the move (TS 23.502 4.9.2). The SMF will release the old access by itself.
	requested

	// Two stages of a move whose setup request has had no answer.

	// unanswered: the new AN may hold the resources. The session counts as moved, so that it gets no second tunnel.
	unanswered
	// unconfirmed: that AN holds nothing now, but the UE may have had the setup. Only its next lists tell where it has the
	// session. Until then the session counts as not moved.
	unconfirmed

	// A further move can begin before the last is resolved.

	offeredAndRequested
	unansweredAndRequested
	unconfirmedAndOffered
	unconfirmedAndRequested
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
	notMoving: "notMoving", offered: "offered", requested: "requested", unanswered: "unanswered", unconfirmed: "unconfirmed",
	offeredAndRequested: "offeredAndRequested", unansweredAndRequested: "unansweredAndRequested",
	unconfirmedAndOffered: "unconfirmedAndOffered", unconfirmedAndRequested: "unconfirmedAndRequested",
}, fsm.Events{
	// One move.
	smfDefersSetup.Leads("notMoving", "offered"),
	offerEnds.Leads("offered", "notMoving"),
	ueRequestsMove.Leads("notMoving", "requested"),
	requestEnds.Leads("requested", "notMoving"),
	newANIsSilent.Leads("notMoving", "unanswered"),
	newANLetsGo.Leads("unanswered", "unconfirmed"),
	accessIsKnown.Leads("unanswered", "notMoving"),
	accessIsKnown.Leads("unconfirmed", "notMoving"),

	// The network and the UE both begin one.
	smfDefersSetup.Leads("requested", "offeredAndRequested"),
	ueRequestsMove.Leads("offered", "offeredAndRequested"),
	offerEnds.Leads("offeredAndRequested", "requested"),
	requestEnds.Leads("offeredAndRequested", "offered"),

	// A second move after one without an answer. An unanswered session needs no offer: it counts as moved already.
	ueRequestsMove.Leads("unanswered", "unansweredAndRequested"),
	requestEnds.Leads("unansweredAndRequested", "unanswered"),
	newANLetsGo.Leads("unansweredAndRequested", "unconfirmedAndRequested"),
	accessIsKnown.Leads("unansweredAndRequested", "requested"),
	ueRequestsMove.Leads("unconfirmed", "unconfirmedAndRequested"),
	requestEnds.Leads("unconfirmedAndRequested", "unconfirmed"),
	accessIsKnown.Leads("unconfirmedAndRequested", "requested"),
	smfDefersSetup.Leads("unconfirmed", "unconfirmedAndOffered"),
	offerEnds.Leads("unconfirmedAndOffered", "unconfirmed"),
	accessIsKnown.Leads("unconfirmedAndOffered", "offered"),
	newANIsSilent.Leads("unconfirmed", "unanswered"),
	newANIsSilent.Leads("offered", "unanswered"),
	newANIsSilent.Leads("unconfirmedAndOffered", "unanswered"),

	// A third takes the place of the second.
	ueRequestsMove.Leads("unconfirmedAndOffered", "unconfirmedAndRequested"),
	smfDefersSetup.Leads("unconfirmedAndRequested", "unconfirmedAndOffered"),
})

func (c *accessChange) isOffered() bool {
	return c.state == offered || c.state == offeredAndRequested || c.state == unconfirmedAndOffered
}

func (c *accessChange) isRequested() bool {
	return c.state == requested || c.state == offeredAndRequested ||
		c.state == unansweredAndRequested || c.state == unconfirmedAndRequested
}

func (c *accessChange) isUnanswered() bool {
	return c.state == unanswered || c.state == unansweredAndRequested
}

// isUnansweredBy reports whether the AN on an access may hold the resources of a move.
func (c *accessChange) isUnansweredBy(a session.Access) bool { return c.silentAN == a }

// mayHaveHappened reports whether the UE may have the session on the other access, though nobody has confirmed that.
func (c *accessChange) mayHaveHappened() bool {
	return c.isUnanswered() || c.state == unconfirmed || c.state == unconfirmedAndOffered || c.state == unconfirmedAndRequested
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
	if !c.isUnanswered() {
		c.silentAN = 0
	}
}

func (c *accessChange) validate() error {
	return holds(c.isUnanswered() == (c.silentAN != 0), "an unanswered move names its AN")
}
