package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// sessionContext is what the AMF keeps of one PDU session. It joins the session's parts, and answers the questions that
// need more than one of them.
//
// Invariant: a session that is not multi-access has one leg, on its Access. The AN of the other access may hold resources
// for it all the same, before or after a move.
//
// During a move from the old access to the new, "where is the session?" has more than one answer:
//
//	                                     isAssociatedWith  countsAsOn  accessOfResources
//	the UE's request is with the SMF     old               old         old
//	an activation is, or it is offered   old               new         old (*)
//	the new AN has the setup request     old               new         old (*)
//	it has not answered in time          old               new         old (*)
//	it has then released it              old               old         old
//	it has set it up                     new               new         new
//
//	(*) new, once the old AN has nothing of the session
//
// The first column is Access: what is confirmed, and what the host is told. The second is presumedAccess: where data and N1
// messages go, and how the UE's lists are read. The third is where a modification or a release goes.
type sessionContext struct {
	Session
	legs accessSet // the accesses that it is associated with, with or without a user plane
	// wantsReport says that its SMF is to get the next reachability report.
	wantsReport bool

	an      perAccess[anResources]
	move    accessChange
	updates smfUpdates
}

func (sc *sessionContext) clone() sessionContext {
	c := *sc
	c.updates = sc.updates.clone()
	return c
}

// describe takes the session's attributes from the host, whose word on its access is final. It ends any doubt about a
// move, but not a request of the UE.
func (sc *sessionContext) describe(s Session) {
	sc.Session = s
	sc.associate(s.Access)
}

// associate puts the session on an access, which completes a move. Only a multi-access session stays on the other too.
func (sc *sessionContext) associate(a session.Access) {
	sc.legs = sc.legs.with(a)
	if sc.MultiAccess {
		return
	}
	if a != sc.Access {
		sc.move.endRequest()
	}
	sc.move.confirmAccess()
	sc.Access, sc.legs = a, sc.legs.without(a.Other())
}

// dropLeg leaves a multi-access session with its leg on the other access.
func (sc *sessionContext) dropLeg(a session.Access) {
	sc.Access, sc.legs = a.Other(), sc.legs.without(a)
}

func (sc *sessionContext) watchReachability(wanted bool) { sc.wantsReport = wanted }

// isServedBy reports whether an SMF may speak for the session. While it is relocated, two do (TS 29.518 5.2.2.3.1.2).
func (sc *sessionContext) isServedBy(smf session.NFID) bool {
	return smf.IsZero() || sc.SMF.IsZero() || smf == sc.SMF || sc.Relocating
}

// isAssociatedWith reports whether the session is confirmed to be on an access.
func (sc *sessionContext) isAssociatedWith(a session.Access) bool {
	if sc.MultiAccess {
		return sc.legs.has(a)
	}
	return sc.Access == a
}

// countsAsOn is isAssociatedWith as the UE sees it, for which a session that is moving has moved.
func (sc *sessionContext) countsAsOn(a session.Access) bool {
	if sc.MultiAccess {
		return sc.legs.has(a)
	}
	return sc.presumedAccess() == a
}

// mayBeOn reports whether the UE may have the session on an access. During a move that can be either.
func (sc *sessionContext) mayBeOn(a session.Access) bool {
	return sc.isAssociatedWith(a) || sc.countsAsOn(a) || sc.move.mayHaveHappened()
}

// presumedAccess returns where a session that is not multi-access is, or is going.
func (sc *sessionContext) presumedAccess() session.Access {
	other := sc.Access.Other()
	switch {
	case sc.updates.isActivating(other), sc.an.on(other).awaitsSetupAnswer(), sc.move.isUnansweredBy(other):
		return other
	case sc.move.isOffered():
		return session.Access3GPP
	}
	return sc.Access
}

// accessOfResources returns the access whose AN a modification or a release is for, if the session is not multi-access.
// During a move that is the old one, for as long as it has the session.
func (sc *sessionContext) accessOfResources() session.Access {
	if sc.usesAN(sc.Access) {
		return sc.Access
	}
	return sc.presumedAccess()
}

// isBeingSetUpOnOtherAccess reports whether an AN has a setup request that would move the session.
func (sc *sessionContext) isBeingSetUpOnOtherAccess() bool {
	return !sc.MultiAccess && sc.an.on(sc.Access.Other()).awaitsSetupAnswer()
}

// isUpOnOtherThan reports whether the session's user plane is up on the other access than a. Its SMF knows of one tunnel
// only, and would take the end of resources on this access for the end of that one.
func (sc *sessionContext) isUpOnOtherThan(a session.Access) bool {
	return !sc.MultiAccess && sc.Access != a && sc.an.on(sc.Access).isEstablished()
}

// The next three ask about the user plane on one access:
//
//	                                  usesAN  isUpOrComingUp  isSetupUnderWay
//	the SMF is asked to activate      no      yes             yes
//	the AN has the setup request      yes     yes             yes
//	the SMF is being told of success  yes     yes             yes
//	established                       yes     yes             no
//	the AN has a release command      yes     no              no

// usesAN reports whether the AN on an access holds the session, or has a request about it that it has not answered.
func (sc *sessionContext) usesAN(a session.Access) bool {
	return sc.an.on(a).isInUse() || sc.move.isUnansweredBy(a)
}

// mayBeHeldBy is usesAN, and also true where the AN has left it open whether it holds the session.
func (sc *sessionContext) mayBeHeldBy(a session.Access) bool {
	return sc.usesAN(a) || sc.an.on(a).state == uncertain
}

// isUpOrComingUp reports whether the session has a user plane on an access, or needs no further request to get one.
func (sc *sessionContext) isUpOrComingUp(a session.Access) bool {
	return sc.an.on(a).isUpOrComingUp() || sc.updates.isActivating(a)
}

// isSetupUnderWay reports whether a setup request for an access would cross an earlier one, on its way to the AN or back.
func (sc *sessionContext) isSetupUnderWay(a session.Access) bool {
	resources := sc.an.on(a)
	// Only a snapshot of version 1 can have a release command behind an unanswered setup request, which it undoes.
	isAtAN := resources.awaitsSetupAnswer() && !resources.isReleasing()
	return sc.updates.isActivating(a) || isAtAN || sc.updates.hasANsAnswerOnTheWay(a)
}

// isBeingSetUp reports whether the AN on an access has a setup request, or the SMF has yet to take its success.
func (sc *sessionContext) isBeingSetUp(a session.Access) bool {
	resources := sc.an.on(a)
	return resources.isUpOrComingUp() && (resources.awaitsSetupAnswer() || sc.updates.hasSetupResponse(a))
}

// arrive records that the AN on an access has set the session up. Only now has the session changed its access.
func (sc *sessionContext) arrive(a session.Access) {
	sc.associate(a)
	sc.an.on(a).establish()
}

// releasedBy records the AN's word that it holds nothing of the session.
func (sc *sessionContext) releasedBy(a session.Access) {
	sc.an.on(a).released()
	sc.move.anHoldsNothing(a)
}

// forgetAN drops all that is known of an AN whose link has ended.
func (sc *sessionContext) forgetAN(a session.Access) {
	sc.an.on(a).reset()
	sc.move.anHoldsNothing(a)
}

func (sc *sessionContext) validate() error {
	return check.First(sc.Session.validate(), sc.move.validate(), sc.updates.validate())
}
