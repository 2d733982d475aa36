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
	case changes(t.N2) && p.leg(p.Access).busy():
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

// situation returns what bears on a transfer. Only one that has a class may lack a session.
func (u *UE) situation(t *Transfer, p *slot) Situation {
	s := Situation{
		On3GPP: u.CM(session.Access3GPP), OnNon3GPP: u.CM(session.AccessNon3GPP),
		Access: t.Target, Content: t.content(),
		SkipIfIdle:     t.SkipIfIdle && t.N1,
		NonAllowedArea: u.mobility.isAreaRestricted(),
		MICO:           u.mobility.profile.MICO,
		Restricted:     u.mobility.profile.Restriction == RestrictAll, // the others let 5GMM signalling through (TS 24.501 5.6.2.2.1)
	}
	if p == nil {
		return s
	}
	voice := p.Voice || t.PPI.Set && t.PPI == u.cfg.VoicePPI
	s.NonAllowedArea, s.Restricted = s.NonAllowedArea && !p.Prioritized, u.mobility.profile.restricts(&p.Session, voice)
	if t.Class == 0 {
		s.Access, s.MultiAccess, s.Immovable = u.route(t, p), p.MultiAccess, p.NotAllowedOn3GPP || u.controlPlaneOnly()
		s.Voice = u.mobility.profile.VoicePagingCause && voice && s.Content == Data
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
