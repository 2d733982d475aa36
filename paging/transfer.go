package paging

import (
	"cmp"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// transfer is steps 3b and 4 of TS 23.502 4.2.3.3.
func (s *step) transfer(t *Transfer) error {
	if err := t.validate(); err != nil {
		return check.In("Transfer", err)
	}
	p := s.find(t.Session)
	if refusal := s.screen(t, p); refusal.Status != 0 {
		s.refuse(t, refusal)
		return nil
	}
	d := s.decideNow(t, p)
	result := session.TransferResult{Status: d.Status, Cause: d.Cause}
	switch {
	case d.Verdict == VerdictReject:
		s.refuse(t, s.unserved(t, p, result))
	case d.Verdict != VerdictDeliver, s.overtakes(t):
		s.store(t, d)
	case d.Over == session.Access3GPP && len(t.Area) > 0 && !s.tai.IsZero() && !t.Area.Contains(s.tai) && t.N2 != 0:
		s.refuse(t, session.TransferResult{Status: 200, Cause: session.N2NotTransferred})
	default:
		s.emit(Reply{t.Ref, result})
		s.deliver(p, d.Over, t.Ref, t.N2)
	}
	return nil
}

// decideNow returns the decision on a transfer that comes at this moment.
func (s *step) decideNow(t *Transfer, p *slot) Decision {
	situation := s.situation(t, p)
	situation.Dozing = s.profile.EDRX.wait(s.now) > 0
	d := decide(situation, s.cfg.Policy)
	if d.Over != 0 && s.access(d.Over).declined && situation.Content != ANControl {
		return reject(409, session.PagingRestricted)
	}
	return d
}

// screen returns the rejection of a transfer that never gets as far as the decision, if it is one.
func (s *step) screen(t *Transfer, p *slot) session.TransferResult {
	conflict := func(cause session.TransferCause) session.TransferResult {
		return session.TransferResult{Status: 409, Cause: cause}
	}
	switch {
	case s.leaving, s.gone:
		return conflict(session.RegistrationOngoing)
	case p == nil:
		return session.TransferResult{Status: 404, Cause: session.UEContextNotFound}
	case !t.SMF.IsZero() && !p.SMF.IsZero() && t.SMF != p.SMF:
		return session.TransferResult{Status: 403, Cause: session.InvalidSMContext}
	}
	a := s.route(t, p)
	switch {
	case s.procedure == Registering:
		// The UE stays here, so no update will end the SMF's guard. It is to come back, and the later the longer this takes.
		taken := s.cfg.procedureWait() - time.Duration(s.procedureUntil-s.now)
		return session.TransferResult{Status: 409, Cause: session.RegistrationOngoing, RetryAfter: wholeSeconds(max(taken, 2*time.Second))}
	case s.procedure == HandingOver && (a == session.Access3GPP || s.CM(a) != Connected):
		return conflict(session.HandoverOngoing)
	case t.content() != Data:
	case p.leg(a).awaiting > 0 && !p.leg(a).releasing, s.activating(p.ID, a):
		return conflict(session.ServiceRequestOngoing) // the AN gets one setup request, not two
	case s.full(p, a):
		return conflict(session.MaxActiveSessionsExceeded)
	}
	return session.TransferResult{}
}

// route returns the access that a transfer is for. A session that is moving is where its resources are.
func (u *UE) route(t *Transfer, p *slot) session.Access {
	other := p.Access.Other()
	switch {
	case p.MultiAccess && t.N2 == 0 && t.Target == 0:
		return u.signallingLeg(p)
	case p.MultiAccess, t.N2 == session.N2ReleaseCommand && t.Target != 0:
		return cmp.Or(t.Target, p.Access)
	case p.leg(other).awaiting > 0, p.leg(other).overdue, u.activating(p.ID, other):
		return other
	case p.invited:
		return session.Access3GPP
	}
	return p.Access
}

// signallingLeg returns the access for an N1 message whose SMF leaves the choice (TS 23.502 4.22.9.4).
func (u *UE) signallingLeg(p *slot) session.Access {
	const cell, other = session.Access3GPP, session.AccessNon3GPP
	if !p.on(cell) || p.on(other) && u.CM(cell) != Connected && u.CM(other) == Connected {
		return other
	}
	return cell
}

func (u *UE) situation(t *Transfer, p *slot) Situation {
	voice := p.Voice || t.PPI.Set && t.PPI == u.cfg.VoicePPI
	return Situation{
		On3GPP: u.CM(session.Access3GPP), OnNon3GPP: u.CM(session.AccessNon3GPP),
		Access: u.route(t, p), Content: t.content(), MultiAccess: p.MultiAccess,
		SkipIfIdle:     t.SkipIfIdle && t.N1,
		NonAllowedArea: u.confined() && !p.Prioritized,
		MICO:           u.profile.MICO,
		Restricted:     u.profile.restricts(&p.Session, voice),
		Voice:          u.profile.VoicePagingCause && voice && t.content() == Data,
		Immovable:      p.NotAllowedOn3GPP || u.controlPlaneOnly(),
	}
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

// unserved completes a rejection by step 3b: the AMF remembers whom it has told, and says how long a
// sleeping UE will be.
func (s *step) unserved(t *Transfer, p *slot, r session.TransferResult) session.TransferResult {
	p.watched = p.watched || r.Cause == session.UENotReachable || r.Cause == session.UEInNonAllowedArea
	if r.Cause != session.UENotReachable {
		return r
	}
	awake := s.situation(t, p)
	awake.MICO = false
	if !decide(awake, s.cfg.Policy).reaches() {
		return r // sleep is not the reason
	}
	wait := s.profile.EDRX.wait(s.now)
	if s.profile.MICO {
		wait = max(time.Duration(s.idleSince.Add(s.profile.PeriodicUpdate)-s.now), time.Second)
	} else {
		s.pageAt = s.now.Add(wait) // it is still paged once it listens (TS 29.518 5.2.2.3.1.2)
	}
	if t.ExtendedBuffering {
		r.MaxWait = wholeSeconds(wait)
	}
	return r
}

// wholeSeconds rounds up, since N11 counts in seconds.
func wholeSeconds(d time.Duration) time.Duration {
	return max((d + time.Second - 1).Truncate(time.Second), d.Truncate(time.Second))
}

func (s *step) refuse(t *Transfer, r session.TransferResult) {
	s.emit(Reply{t.Ref, r})
	s.emit(Free{t.Ref, Discarded})
}
