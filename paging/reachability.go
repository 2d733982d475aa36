package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file tells the SMFs when the UE is back in reach, or in reach for prioritized services only (TS 29.518 5.3.1;
// TS 23.502 4.2.3.2, after step 22).

func (s *step) watchReachability(ev WatchReachability) error {
	if err := check.First(ev.Session.Validate(), ev.Filter.Validate()); err != nil {
		return check.In("WatchReachability", err)
	}
	sc := s.sessions.find(ev.Session)
	if sc == nil {
		return nil
	}
	sc.watchReachability(true)
	data := request{Transfer: Transfer{Session: sc.ID, N2: session.N2SetupRequest}}
	if ev.Filter == session.ReachableForData && s.decideArriving(&data).Verdict == VerdictDeliver {
		s.report(sc, s.reachability(sc))
	}
	return nil
}

// reportReachability tells the SMFs that watch how things stand, now that the UE has been heard from.
func (s *step) reportReachability() {
	for sc := range s.sessions.all() {
		if sc.wantsReport && !s.isStillOutOfReach(sc) {
			s.report(sc, s.reachability(sc))
		}
	}
}

// isStillOutOfReach reports whether the SMF would only be turned away again, even with a mere N1 message.
func (s *step) isStillOutOfReach(sc *sessionContext) bool {
	signalling := request{Transfer: Transfer{Session: sc.ID, N1: true}}
	cause := s.decideArriving(&signalling).Cause
	return cause == session.UENotReachable || cause == session.PagingRestricted
}

// reachability is how things stand for one session. A non-allowed area does not restrict one that needs no 3GPP access
// (TS 23.501 5.3.4.1.1).
func (u *UE) reachability(sc *sessionContext) session.Reachability {
	needs3GPP := sc.countsAsOn(session.Access3GPP) || u.CM(session.AccessNon3GPP) != Connected
	if u.mobility.isAreaRestricted() && needs3GPP {
		return session.RegulatoryOnly
	}
	return session.Reachable
}

// report ends a watch, unless the SMF has yet to hear that the UE has left the non-allowed area.
func (s *step) report(sc *sessionContext, r session.Reachability) {
	sc.watchReachability(r == session.RegulatoryOnly && !sc.isPrioritized())
	s.emit(ReachabilityReport{Session: sc.ID, Reachability: r})
}

func (s *step) areaChanged(ev AreaChanged) error {
	if err := validateOptionalTAI(ev.TAI); err != nil {
		return check.In("AreaChanged", err)
	}
	if ev.TAI == s.mobility.tai && ev.NonAllowedArea == s.mobility.inNonAllowedArea {
		return nil
	}
	s.mobility.setArea(ev.TAI, ev.NonAllowedArea)
	for sc := range s.sessions.all() {
		// The SMF deactivates such a session on the report, so it gets one unasked (TS 23.502 4.3.7).
		if s.isBarredByArea(sc, session.Access3GPP) && sc.isUpOrComingUp(session.Access3GPP) {
			sc.watchReachability(true)
		}
	}
	s.reportReachability()
	return nil
}

func (s *step) profileChanged(ev ProfileChanged) error {
	if err := ev.Profile.Validate(); err != nil {
		return check.In("ProfileChanged", err)
	}
	wasRestricted := s.mobility.isAreaRestricted()
	s.mobility.setProfile(ev.Profile)
	s.endMICOForEmergency()
	s.startPeriodicUpdateTimer()
	if wasRestricted && !s.mobility.isAreaRestricted() { // the UE has been given priority
		s.reportReachability()
	}
	return nil
}
