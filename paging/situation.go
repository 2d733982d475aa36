package paging

import (
	"github.com/pdusm/pdusm/session"
)

// This file puts a request and the state of the UE into the terms of Decide.

// decideArriving returns the decision on a request that comes at this moment.
func (s *step) decideArriving(r *request) Decision {
	situation := s.situation(r)
	situation.SkipIfIdle = r.SkipIfIdle && r.N1
	situation.Dozing = s.isDozing()
	d := decide(situation, s.policyFor(r))

	// A UE that has connected only to reject a page wants nothing (TS 23.502 4.2.3.2 step 3). The AMF's own signalling
	// passes, since the UE needs a new 5G-GUTI, and so does what is meant for the AN.
	isExempt := r.operation == ownSignalling || situation.Content == ANControl
	if d.Over != 0 && s.connections.on(d.Over).rejectedPaging && !isExempt {
		return reject(409, session.PagingRestricted)
	}
	return d
}

// decideStored returns the decision on a request that has been accepted. It is too late for skipInd, and the paging
// time window is a matter for the paging procedure.
func (u *UE) decideStored(r *request) Decision {
	policy := u.policyFor(r)
	if u.pagingProcedure.hasFallenBack {
		policy.NotifyOverNon3GPP = false
	}
	return decide(u.situation(r), policy)
}

// policyFor returns the operator's choices for a request.
func (u *UE) policyFor(r *request) Policy {
	policy := u.cfg.Policy
	if r.staysOpen() {
		policy.Async = false // it cannot wait for an hour
	}
	return policy
}

// situation returns what bears on a request whenever it is decided. SkipIfIdle and Dozing are left to decideArriving.
func (u *UE) situation(r *request) Situation {
	profile := u.mobility.profile
	s := Situation{
		On3GPP: u.CM(session.Access3GPP), OnNon3GPP: u.CM(session.AccessNon3GPP),
		Access: r.Target, Content: r.content(),
		NonAllowedArea: u.mobility.isAreaRestricted(),
		MICO:           profile.MICO,
		Restricted:     profile.Restriction == RestrictAll, // the others let 5GMM signalling through (TS 24.501 5.6.2.2.1)
	}
	if r.Class.isPositioning() && u.hasEmergencySession() {
		s.NonAllowedArea = false // it is how the caller is located (TS 23.501 5.16.4.3)
	}
	sc := u.sessions.find(r.sessionID())
	if sc == nil {
		return s
	}

	isVoice := sc.Voice || r.PPI.Set && r.PPI == u.cfg.VoicePPI
	s.NonAllowedArea = s.NonAllowedArea && !sc.isPrioritized()
	s.Restricted = profile.restricts(sc.ID, isVoice)
	if r.isSessionManagement() {
		s.Access = u.accessFor(&r.Transfer, sc)
		s.MultiAccess = sc.MultiAccess
		s.Immovable = sc.NotAllowedOn3GPP || u.isControlPlaneOnlyOn3GPP()
		s.Voice = profile.VoicePagingCause && isVoice && s.Content == Data
	}
	return s
}

// accessFor returns the access that an SMF's transfer is for.
func (u *UE) accessFor(t *Transfer, sc *sessionContext) session.Access {
	switch {
	case sc.MultiAccess:
		return u.legFor(t, sc)
	case t.N2 == session.N2ReleaseCommand && t.Target != 0:
		return t.Target // after a move, the old access
	case t.movesSession(sc):
		return sc.Access.Other()
	case changesResources(t.N2):
		return sc.accessOfResources()
	}
	return sc.presumedAccess()
}

// legFor is accessFor for a multi-access session. An SMF may leave the choice for an N1 message to the AMF
// (TS 23.502 4.22.9.4), which takes 3GPP access unless only the other leg can take it now.
func (u *UE) legFor(t *Transfer, sc *sessionContext) session.Access {
	isOnlyOnNon3GPP := u.CM(session.Access3GPP) != Connected && u.CM(session.AccessNon3GPP) == Connected
	switch {
	case t.Target != 0:
		return t.Target
	case t.N2 != 0:
		return sc.Access
	case !sc.legs.has(session.Access3GPP), sc.legs.has(session.AccessNon3GPP) && isOnlyOnNon3GPP:
		return session.AccessNon3GPP
	}
	return session.Access3GPP
}

// isControlPlaneOnlyOn3GPP reports whether the UE has sessions on 3GPP access, and none of them may have a user plane.
func (u *UE) isControlPlaneOnlyOn3GPP() bool {
	found := false
	for sc := range u.sessions.all() {
		if !sc.isAssociatedWith(session.Access3GPP) {
			continue
		}
		if !sc.ControlPlaneOnly {
			return false
		}
		found = true
	}
	return found
}
