package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

func (s *step) watch(ev WatchReachability) error {
	if err := check.First(ev.Session.Validate(), ev.Filter.Validate()); err != nil {
		return check.In("WatchReachability", err)
	}
	if p := s.find(ev.Session); p != nil {
		p.watched = true
		if ev.Filter == session.ReachableForData && s.decideArriving(&request{Transfer: Transfer{Session: p.ID, N2: session.N2SetupRequest}}).Verdict == VerdictDeliver {
			s.report(p, s.reachability(p))
		}
	}
	return nil
}

// reportReachability tells the SMFs that watch how things stand (TS 23.502 4.2.3.2, after step 22).
func (s *step) reportReachability() {
	for i := range s.slots {
		if p := &s.slots[i]; p.watched && !s.beyondReach(p) {
			s.report(p, s.reachability(p))
		}
	}
}

// beyondReach reports whether the SMF would only be turned away again, though the UE has been heard from.
func (s *step) beyondReach(p *slot) bool {
	cause := s.decideArriving(&request{Transfer: Transfer{Session: p.ID, N1: true}}).Cause
	return cause == session.UENotReachable || cause == session.PagingRestricted
}

// reachability is how things stand for one session. A non-allowed area does not restrict one that needs
// no 3GPP access (TS 23.501 5.3.4.1.1).
func (u *UE) reachability(p *slot) session.Reachability {
	needs3GPP := u.belongs(p, session.Access3GPP) || u.CM(session.AccessNon3GPP) != Connected
	if u.mobility.isAreaRestricted() && needs3GPP {
		return session.RegulatoryOnly
	}
	return session.Reachable
}

// report ends a watch, unless the SMF still has to hear that the UE has left the non-allowed area.
func (s *step) report(p *slot, r session.Reachability) {
	p.watched = r == session.RegulatoryOnly && !p.Prioritized
	s.emit(ReachabilityReport{p.ID, r})
}

func (s *step) areaChanged(ev AreaChanged) error {
	if !ev.TAI.IsZero() {
		if err := ev.TAI.Validate(); err != nil {
			return check.In("AreaChanged", err)
		}
	}
	if ev.TAI == s.mobility.tai && ev.NonAllowedArea == s.mobility.inNonAllowedArea {
		return nil
	}
	s.mobility.setArea(ev.TAI, ev.NonAllowedArea)
	for i := range s.slots {
		// The SMFs deactivate these on the report (TS 23.502 4.3.7).
		const a = session.Access3GPP
		if p := &s.slots[i]; s.mobility.isAreaRestricted() && !p.Prioritized && (p.leg(a).serves() || s.activating(p.ID, a)) {
			p.watched = true
		}
	}
	s.reportReachability()
	return nil
}

func (s *step) profileChanged(ev ProfileChanged) error {
	if err := ev.Profile.Validate(); err != nil {
		return check.In("ProfileChanged", err)
	}
	confined := s.mobility.isAreaRestricted()
	s.mobility.setProfile(ev.Profile)
	s.suspendMICO()
	s.markIdle()
	if confined && !s.mobility.isAreaRestricted() {
		s.reportReachability()
	}
	return nil
}
