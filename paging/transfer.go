package paging

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// transfer is steps 3b and 4 of TS 23.502 4.2.3.3.
func (s *step) transfer(t *Transfer) error {
	if err := t.validate(); err != nil {
		return check.In("Transfer", err)
	}
	s.admit(&message{Transfer: *t})
	return nil
}

// admit answers, delivers or stores whatever needs the UE.
func (s *step) admit(m *message) {
	t, p := &m.Transfer, s.slotOf(m)
	if refusal := s.screen(t, p); refusal.Status != 0 {
		s.refuse(t, refusal)
		return
	}
	if s.cfg.PageForN1 && t.N1 && changes(t.N2) && s.CM(s.route(t, p)) == Idle {
		t.N2 = 0
	}
	d := s.decideNow(t, p)
	result := session.TransferResult{Status: d.Status, Cause: d.Cause}
	switch {
	case d.Verdict == VerdictReject:
		s.refuse(t, s.unserved(t, p, result))
	case d.Verdict != VerdictDeliver, s.overtakes(t, d.Over):
		s.store(m, d)
	case d.Over == session.Access3GPP && len(t.Area) > 0 && !s.mobility.tai.IsZero() && !t.Area.Contains(s.mobility.tai) && t.N2 != 0:
		s.refuse(t, session.TransferResult{Status: 200, Cause: session.N2NotTransferred})
	case t.Class == 0 && s.crowded() && s.waits(t.parcel(d.Over), s.parcels):
		s.refuse(t, congested)
	case !t.N1 && changes(t.N2) && s.pointless(p, d.Over, t.N2):
		s.refuse(t, session.TransferResult{Status: 409, Cause: session.UEInCMIdle}) // as far as this session goes
	default:
		if changes(t.N2) && s.pointless(p, d.Over, t.N2) {
			result.Cause = session.N2NotTransferred // the N1 message goes alone
		}
		s.accept(t, result)
		s.hand(t, d.Over)
	}
}

// decideNow returns the decision on a transfer that comes at this moment.
func (s *step) decideNow(t *Transfer, p *slot) Decision {
	situation := s.situation(t, p)
	situation.Dozing = s.dozes(s.now) > 0
	d := decide(situation, s.policy(t))
	if d.Over != 0 && s.connections.on(d.Over).rejectedPaging && situation.Content != ANControl && t.Class != classReach {
		return reject(409, session.PagingRestricted)
	}
	return d
}

// policy returns the operator's choices for a transfer. A request that stays open cannot wait for an hour.
func (u *UE) policy(t *Transfer) Policy {
	policy := u.cfg.Policy
	policy.Async = policy.Async && !t.Class.open()
	return policy
}

// screen returns the rejection of a transfer that never gets as far as the decision, if it is one.
func (s *step) screen(t *Transfer, p *slot) session.TransferResult {
	switch {
	case !s.contextTransfer.isServing():
		return conflict(session.RegistrationOngoing)
	case t.Class == 0 && p == nil, !s.registered():
		return session.TransferResult{Status: 404, Cause: session.UEContextNotFound}
	case t.Class == 0 && !t.SMF.IsZero() && !p.SMF.IsZero() && t.SMF != p.SMF && !p.Relocating:
		return session.TransferResult{Status: 403, Cause: session.InvalidSMContext}
	}
	situation := s.situation(t, p)
	a := situation.neededAccess()
	switch busy, isBusy := s.temporaryReject(a); {
	case t.Class == classReach, t.Class == classEnable && busy.Cause == session.HandoverOngoing:
	case isBusy:
		return busy
	case t.content() != Data:
	case t.moves(p) && s.CM(a) != Connected:
		return conflict(session.UEInCMIdle) // nobody is called to an access that it has left again
	case p.leg(a).awaiting > 0 && !p.leg(a).releasing, s.activating(p.ID, a), s.behind(p.ID, a):
		return conflict(session.ServiceRequestOngoing) // the AN gets one setup request, not two
	case s.full(p, a):
		return conflict(session.MaxActiveSessionsExceeded)
	}
	return session.TransferResult{}
}

func (u *UE) registered() bool {
	return u.CM(session.Access3GPP) != Deregistered || u.CM(session.AccessNon3GPP) != Deregistered
}

// unserved completes a rejection by step 3b: the AMF remembers whom it has told, and says how long a
// sleeping UE will be.
func (s *step) unserved(t *Transfer, p *slot, r session.TransferResult) session.TransferResult {
	if p != nil && (r.Cause == session.UENotReachable || r.Cause == session.UEInNonAllowedArea) {
		p.watched = true
	}
	if r.Cause != session.UENotReachable {
		return r
	}
	awake := s.situation(t, p)
	confined := awake.NonAllowedArea && awake.Content != Mobility
	awake.MICO, awake.NonAllowedArea = false, false
	d := decide(awake, s.policy(t))
	if !d.callsUE() {
		return r // sleep is not the reason
	}
	wait := s.dozes(s.now)
	if s.mobility.profile.MICO {
		wait = s.mobility.untilPeriodicUpdate(s.now)
	} else if !confined {
		s.deferPage(appeal{d.For, s.cfg.PagingPriority[t.ARP.Priority], awake.Voice})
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

// accept answers a transfer. An open request gets its one answer at its end.
func (s *step) accept(t *Transfer, r session.TransferResult) {
	if !t.Class.open() {
		s.emit(Reply{t.Ref, r})
	}
}

// hand passes on what has been accepted, now that the UE is connected on an access.
func (s *step) hand(t *Transfer, a session.Access) {
	switch link := s.connections.on(a).link; {
	case t.Class == 0:
		p := s.find(t.Session)
		p.moving = p.moving || t.moves(p)
		p.leg(a).named = p.leg(a).named || t.N2 == session.N2ReleaseCommand && t.Target != 0
		s.deliver(t.parcel(a))
	case t.Class.open():
		s.emit(Reached{Ref: t.Ref, Link: link, Access: a})
	default:
		s.emit(Deliver{Link: link, Ref: t.Ref, Access: a, Class: t.Class})
		s.emit(Free{t.Ref, Delivered})
	}
}

func (s *step) refuse(t *Transfer, r session.TransferResult) {
	if t.Class.open() {
		s.missed(t.Ref, r)
		return
	}
	s.emit(Reply{t.Ref, r})
	s.emit(Free{t.Ref, Discarded})
}
