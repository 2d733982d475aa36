package paging

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the network triggered re-activation of TS 23.501 5.6.8, with one function for each case. The clause has four:
//
//	connected on the session's access                          connectedOnSessionsAccess
//	a non-3GPP session; idle there, and idle on 3GPP           idleOnNon3GPPAndIdleOn3GPP
//	a non-3GPP session; idle there, and connected on 3GPP      idleOnNon3GPPAndConnectedOn3GPP
//	a 3GPP session; idle there, and connected on non-3GPP      idleOn3GPPAndConnectedOnNon3GPP
//
// It leaves the rest to TS 23.502 4.2.3.3: ordinary paging (idleOn3GPP), and a UE that is not registered where it is needed.
//
// A case is a list that ends with what the clause prescribes. Before that stand the exceptions which other clauses
// make to this case (decide_exceptions.go). An exception that does not apply returns the zero Decision, so cmp.Or
// takes the first that does.

// Decide says how a transfer reaches the UE (TS 23.501 5.6.8; TS 23.502 4.2.3.3 steps 3b and 4;
// TS 29.518 5.2.2.3.1). It fails only for a field that is out of range.
func Decide(s Situation, p Policy) (Decision, error) {
	if err := s.validate(); err != nil {
		return Decision{}, check.In("paging: Situation", err)
	}
	return decide(s, p), nil
}

func decide(s Situation, p Policy) Decision {
	if !s.Content.hasSession() {
		return withoutSession(s, p)
	}
	return byCMState(s, p)
}

// byCMState chooses the case by the UE's state on the session's access and on the other. No two cases overlap.
func byCMState(s Situation, p Policy) Decision {
	own, other := s.On3GPP, s.OnNon3GPP
	if s.Access == session.AccessNon3GPP {
		own, other = s.OnNon3GPP, s.On3GPP
	}
	if s.SeparateAMFs {
		other = Deregistered // only an AMF that serves both accesses can use one for the other
	}

	switch own {
	case Connected:
		return connectedOnSessionsAccess(s)
	case Deregistered:
		return deregisteredOnSessionsAccess(s)
	}

	if s.Access == session.AccessNon3GPP {
		switch other {
		case Idle:
			return idleOnNon3GPPAndIdleOn3GPP(s, p)
		case Connected:
			return idleOnNon3GPPAndConnectedOn3GPP(s, p)
		default:
			return idleOnNon3GPPAndDeregisteredOn3GPP(s, p)
		}
	}
	if other == Connected {
		return idleOn3GPPAndConnectedOnNon3GPP(s, p)
	}
	return idleOn3GPP(s, p)
}

// connectedOnSessionsAccess needs nobody paged or notified (TS 23.502 4.2.3.3 step 4a).
func connectedOnSessionsAccess(s Situation) Decision {
	if s.Access == session.AccessNon3GPP {
		return deliver(session.AccessNon3GPP) // the area is that on 3GPP access; wireline access has none here
	}
	return cmp.Or(
		nonAllowedArea(s),
		deliver(session.Access3GPP),
	)
}

// idleOnNon3GPPAndIdleOn3GPP is for a non-3GPP session: the UE is paged over 3GPP access, and the page names
// non-3GPP access (TS 23.502 4.2.3.3 step 4b). The UE answers with its List of Allowed PDU Sessions.
func idleOnNon3GPPAndIdleOn3GPP(s Situation, p Policy) Decision {
	return cmp.Or(
		skipInd(s),
		noANResources(s),
		non3GPPLegOfMultiAccessSession(s),
		nonAllowedAreaUnlessAsleep(s, p),
		asynchronousCommunication(p),
		sessionCannotMove(s),
		pagingRestriction(s),
		asleep(s),
		pageFor(session.AccessNon3GPP),
	)
}

// idleOnNon3GPPAndConnectedOn3GPP is for a non-3GPP session: the UE is notified over 3GPP access (TS 23.502 4.2.3.3
// step 4c), and answers with its List of Allowed PDU Sessions.
func idleOnNon3GPPAndConnectedOn3GPP(s Situation, p Policy) Decision {
	if s.Content == Signalling && !s.MultiAccess {
		// An N1 message alone needs no user plane, so the connection that is there will do (TS 29.518 5.2.2.3.1.2).
		return cmp.Or(
			nonAllowedArea(s),
			deliver(session.Access3GPP),
		)
	}
	return cmp.Or(
		skipInd(s),
		noANResources(s),
		non3GPPLegOfMultiAccessSession(s),
		nonAllowedArea(s),
		sessionCannotMoveOrWaits(s, p),
		notifyFor(session.AccessNon3GPP),
	)
}

// idleOnNon3GPPAndDeregisteredOn3GPP is for a non-3GPP session: that access has no paging, so the UE is out of reach
// until it connects by itself (TS 23.502 4.2.3.3 step 3b).
func idleOnNon3GPPAndDeregisteredOn3GPP(s Situation, p Policy) Decision {
	return cmp.Or(
		skipInd(s),
		noANResources(s),
		non3GPPLegOfMultiAccessSession(s),
		asynchronousCommunication(p),
		reject(504, session.UENotReachable),
	)
}

// idleOn3GPPAndConnectedOnNon3GPP is for a 3GPP session: the UE may be notified over non-3GPP access, and then
// answers over 3GPP access. Local policy chooses between that and a page (TS 23.502 4.2.3.3 steps 4b and 4c).
func idleOn3GPPAndConnectedOnNon3GPP(s Situation, p Policy) Decision {
	if !p.NotifyOverNon3GPP || notificationWillNotDo(s) {
		return idleOn3GPP(s, p)
	}
	return cmp.Or(
		skipInd(s),
		noANResources(s),
		nonAllowedArea(s),
		notifyFor(session.Access3GPP),
	)
}

// idleOn3GPP is for a 3GPP session: the UE is paged (TS 23.502 4.2.3.3 step 4b).
func idleOn3GPP(s Situation, p Policy) Decision {
	return cmp.Or(
		skipInd(s),
		noANResources(s),
		nonAllowedAreaUnlessAsleep(s, p),
		asynchronousCommunication(p),
		pagingRestriction(s),
		asleep(s),
		pageFor(session.Access3GPP),
	)
}

// deregisteredOnSessionsAccess is not in the clause, which calls a UE only to an access where it is registered.
func deregisteredOnSessionsAccess(s Situation) Decision {
	return cmp.Or(
		noANResources(s),
		reject(504, session.UENotReachable),
	)
}

// withoutSession is for SMS, positioning and the like. Once it has an access, it is treated as a session's
// signalling there (TS 23.502 4.2.3.3).
func withoutSession(s Situation, p Policy) Decision {
	s.Access = s.neededAccess()
	if s.Access == session.AccessNon3GPP && s.OnNon3GPP != Connected {
		return reject(504, session.UENotReachable) // a page or a notification names that access for its sessions only
	}
	// A non-allowed area keeps the network from paging the UE for these, and not from sending them to a connected
	// one (TS 24.501 5.3.5.2). It never restricts mobility management (TS 23.501 5.3.4.1.1).
	if s.On3GPP == Connected || s.Content == Mobility {
		s.NonAllowedArea = false
	}
	return byCMState(s, p)
}

// neededAccess returns the access that the content is for. Left free, it goes where the UE is connected.
func (s *Situation) neededAccess() session.Access {
	switch {
	case s.Content == Positioning:
		return session.Access3GPP
	case s.Access != 0:
		return s.Access
	case s.On3GPP != Connected && s.OnNon3GPP == Connected && !s.SeparateAMFs:
		return session.AccessNon3GPP
	}
	return session.Access3GPP
}
