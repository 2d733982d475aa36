package paging

import (
	"cmp"

	"github.com/pdusm/pdusm/session"
)

// route returns the access that a transfer is for. A session that is moving is where its resources are.
func (u *UE) route(t *Transfer, p *slot) session.Access {
	other := p.Access.Other()
	switch {
	case p.MultiAccess && t.N2 == 0 && t.Target == 0:
		return u.signallingLeg(p)
	case p.MultiAccess, t.N2 == session.N2ReleaseCommand && t.Target != 0:
		return cmp.Or(t.Target, p.Access)
	case t.moves(p):
		return other
	case changesResources(t.N2) && p.leg(p.Access).busy():
		return p.Access
	case p.leg(other).awaiting > 0, p.leg(other).overdue, u.activating(p.ID, other):
		return other
	case p.invited:
		return session.Access3GPP
	}
	return p.Access
}

// moves reports whether a transfer brings a session to the other access at the UE's request (TS 23.502 4.9.2).
func (t *Transfer) moves(p *slot) bool {
	return t.Class == 0 && t.N1 && t.N2 == session.N2SetupRequest && !p.MultiAccess &&
		(t.Target == p.Access.Other() || t.Target == 0 && p.moving)
}

// signallingLeg returns the access for an N1 message whose SMF leaves the choice (TS 23.502 4.22.9.4).
func (u *UE) signallingLeg(p *slot) session.Access {
	const cell, other = session.Access3GPP, session.AccessNon3GPP
	if !p.on(cell) || p.on(other) && u.CM(cell) != Connected && u.CM(other) == Connected {
		return other
	}
	return cell
}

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

// situation returns what bears on a request whenever it is decided.
func (u *UE) situation(r *request) Situation {
	profile := &u.mobility.profile
	s := Situation{
		On3GPP: u.CM(session.Access3GPP), OnNon3GPP: u.CM(session.AccessNon3GPP),
		Access: r.Target, Content: r.content(),
		NonAllowedArea: u.mobility.isAreaRestricted(),
		MICO:           profile.MICO,
		Restricted:     profile.Restriction == RestrictAll, // the others let 5GMM signalling through (TS 24.501 5.6.2.2.1)
	}
	sc := u.find(r.sessionID())
	if sc == nil {
		return s
	}

	isVoice := sc.Voice || r.PPI.Set && r.PPI == u.cfg.VoicePPI
	s.NonAllowedArea = s.NonAllowedArea && !sc.Prioritized
	s.Restricted = profile.restricts(sc.ID, isVoice)
	if r.isSessionManagement() {
		s.Access = u.route(&r.Transfer, sc)
		s.MultiAccess = sc.MultiAccess
		s.Immovable = sc.NotAllowedOn3GPP || u.controlPlaneOnly()
		s.Voice = profile.VoicePagingCause && isVoice && s.Content == Data
	}
	return s
}

// controlPlaneOnly reports whether the UE has sessions on 3GPP access, and none may have a user plane.
func (u *UE) controlPlaneOnly() bool {
	found := false
	for i := range u.slots {
		if p := &u.slots[i]; p.on(session.Access3GPP) {
			if found = true; !p.ControlPlaneOnly {
				return false
			}
		}
	}
	return found
}
