package paging

import "github.com/pdusm/pdusm/session"

// This file is the move of a session between 3GPP and non-3GPP access. part_access_change.go has its states.
//
// The network moves a non-3GPP session when data comes for it and the UE is idle there (TS 23.501 5.6.8):
//
//  1. The UE is paged or notified over 3GPP access, and answers with its List of Allowed PDU Sessions.
//  2. If the session is in that list, its SMF is told that the access type can be changed (serveAllowedList).
//  3. The SMF's setup request goes to the 3GPP AN. It comes in the answer, or later as a transfer (activationAnswered).
//
// The UE moves a session either way by a request of its own (TS 23.502 4.9.2):
//
//  1. Its request comes over the new access, and is relayed to the SMF (moveRequestedOver).
//  2. The SMF's accept goes to the new AN with a setup request (movesSession).
//  3. After the move the SMF sends a release command that names the old access (accessFor, releaseResponse).
//
// In both, the session has moved once the new AN has set it up (completeSetup). If that AN refuses in time, it has not
// (moveRefusedBy). If it does not answer in time, only the UE knows (abandonMoveTo, confirmMoves).

// serveAllowedList processes the List of Allowed PDU Sessions (TS 23.502 4.2.3.2 step 4). Only a session with pending data
// moves, and every other one in the list is reported as not activated (TS 24.501 9.11.3.42).
func (s *step) serveAllowedList() {
	running := &s.serviceRequests.on3GPP
	for id := range (s.sessions.on(session.AccessNon3GPP) | running.lists.Allowed.IDs).All() {
		sc := s.sessions.find(id)
		switch {
		case sc == nil:
			running.reportNotActivated(id, 0)
		case sc.countsAsOn(session.Access3GPP) && running.lists.Uplink.IDs.Has(id):
			// serveUplinkDataStatus has dealt with it.
		case sc.an.on3GPP.isUpOrComingUp():
			// It has moved, or is about to.
		case sc.updates.isActivating(session.Access3GPP):
			running.awaitSMF(id, s.now)
		case s.needsMove(sc):
			s.moveIfAllowed(sc)
		default:
			running.reportNotActivated(id, 0)
		}
	}
}

// needsMove reports whether data waits for a session that cannot get it over non-3GPP access. Signalling alone moves
// nothing: it goes over 3GPP access after the accept.
func (u *UE) needsMove(sc *sessionContext) bool {
	return !sc.MultiAccess && u.hasStoredData(sc, session.AccessNon3GPP) && u.CM(session.AccessNon3GPP) != Connected
}

func (s *step) moveIfAllowed(sc *sessionContext) {
	running, obstacle := &s.serviceRequests.on3GPP, s.obstacleToUserPlane(sc, session.Access3GPP)
	if !running.lists.Allowed.IDs.Has(sc.ID) || sc.NotAllowedOn3GPP || obstacle != 0 {
		running.reportNotActivated(sc.ID, obstacle)
		s.failStored(session.UENotReachableForSession, func(r *request) bool { return r.Session == sc.ID })
		return
	}
	// The SMF makes a new setup request for the new access (step 11). An N1 message alone stays in the store, since a
	// reachability report can make its SMF take it for delivered.
	s.discardStored(func(r *request) bool { return r.Session == sc.ID && r.content() == Data })
	s.enqueueActivation(sc, update{kind: KindActivate, access: session.Access3GPP, accessCanChange: true})
}

// moveRequestedOver takes note of the UE's request to bring a session to the access that the request came over.
func (s *step) moveRequestedOver(sc *sessionContext, a session.Access) {
	if sc.MultiAccess || a == sc.Access {
		sc.move.endRequest() // there is nothing to move, and this overrides an earlier request
	} else {
		sc.move.request()
	}
}

// movesSession reports whether a transfer is the SMF's accept of such a request. It need not name the new access, if the
// request has passed through this machine.
func (t *Transfer) movesSession(sc *sessionContext) bool {
	if !t.N1 || t.N2 != session.N2SetupRequest || sc.MultiAccess {
		return false
	}
	return t.Target == sc.Access.Other() || t.Target == 0 && sc.move.isRequested()
}

// completeSetup records that the AN on an access has set a session up, which moves it there if it was on the other.
func (s *step) completeSetup(sc *sessionContext, a session.Access) {
	// Late answers can leave a session with a tunnel on each access. Unless the UE has asked for the move, the SMF knows of
	// only one of them and will not release the other, so that goes with its link.
	hasSecondTunnel := sc.isUpOnOtherThan(a) && !sc.move.isRequested()
	sc.arrive(a)
	// The SMF has also forgotten a tunnel that the UE has asked for again, and whose replacement is given up now.
	if !sc.MultiAccess && s.cancelActivation(sc, a.Other()) && sc.an.on(a.Other()).state == uncertain {
		hasSecondTunnel = true
	}
	if hasSecondTunnel {
		s.releaseLink(a.Other(), session.NGAPCoreDetectedMobility)
	}
}

// moveRefusedBy takes note that the AN on an access has refused a setup. If that was the last one for a move, the session
// stays where it is.
func (s *step) moveRefusedBy(sc *sessionContext, a session.Access) {
	if a != sc.Access && !sc.an.on(a).awaitsSetupAnswer() {
		sc.move.endRequest()
	}
}

// abandonMoveTo takes note that no more answers are expected from the AN on an access. If it has a setup request that was
// to move the session, the UE may have got it.
func (s *step) abandonMoveTo(sc *sessionContext, a session.Access) {
	if a == sc.Access {
		return
	}
	wasRequested := sc.move.isRequested()
	sc.move.endRequest()
	if sc.isBeingSetUpOnOtherAccess() {
		sc.move.leaveUnanswered(a)
	}
	// A UE that has asked for the move may have left its old tunnel. So that is given up too, and the next activation shows
	// where the session is.
	if wasRequested && sc.move.isUnansweredBy(a) && sc.usesAN(sc.Access) {
		s.deactivateUnsure(sc, sc.Access, 0)
	}
}

// confirmMoves completes the moves that no AN has confirmed, where the lists that the UE sends over an access show that
// they have happened. On an access where the UE is not registered here, a session that has moved is gone.
func (s *step) confirmMoves(a session.Access, lists Lists) {
	for sc := range s.sessions.all() {
		if sc.move.mayHaveHappened() && lists.showMove(sc, a) && s.CM(sc.Access.Other()) != Deregistered {
			sc.associate(sc.Access.Other())
		}
	}
}

// showMove reports whether these lists, which came over the access a, have a session on another access than the AMF has.
func (l Lists) showMove(sc *sessionContext, a session.Access) bool {
	isNamed := l.Status.IDs.Has(sc.ID) || l.Uplink.IDs.Has(sc.ID)
	if a == sc.Access {
		return l.Status.Present && !isNamed // over the old access, the UE says that it no longer has it there
	}
	if isNamed {
		return true // over the new access, it says that it has it, or asks for it
	}
	// Without a status only the List of Allowed PDU Sessions is left. A UE that has allowed the move once would list the
	// session again, if it still had it on non-3GPP access.
	return !l.Status.Present && l.Allowed.Present && !l.Allowed.IDs.Has(sc.ID)
}
