package paging

import (
	"slices"
	"time"

	"github.com/pdusm/pdusm/session"
)

// This file says when an idle UE sleeps: in eDRX (TS 23.501 5.31.7.2) or in MICO mode (5.4.1.3).

func (u *UE) hasEmergencySession() bool {
	return slices.ContainsFunc(u.sessions, func(sc sessionContext) bool { return sc.Emergency })
}

// eDRX returns the cycle in force, which is none during an emergency session (TS 23.501 5.31.7.2.1).
func (u *UE) eDRX() EDRX {
	if u.mobility.profile.EDRX.Cycle == 0 || u.hasEmergencySession() {
		return EDRX{}
	}
	return u.mobility.profile.EDRX
}

// untilPagingWindow returns how long it is until the UE would hear a page, which is zero inside a window.
func (s *step) untilPagingWindow() time.Duration {
	e := s.eDRX()
	if e.Window == 0 {
		return 0
	}
	sinceOpening := time.Duration(s.now)%e.Cycle - e.Offset
	if sinceOpening < 0 {
		sinceOpening += e.Cycle
	}
	if sinceOpening < e.Window {
		return 0
	}
	return e.Cycle - sinceOpening
}

func (s *step) isDozing() bool { return s.untilPagingWindow() > 0 }

// endMICOForEmergency ends MICO mode if there is an emergency session. Only a registration brings it back.
func (s *step) endMICOForEmergency() {
	if s.hasEmergencySession() {
		s.mobility.endMICO()
	}
}

// startPeriodicUpdateTimer starts T3512 if the UE is idle on 3GPP access. It tells when a UE in MICO mode will be back.
func (s *step) startPeriodicUpdateTimer() {
	if s.CM(session.Access3GPP) == Idle {
		s.mobility.ueIsIdle(s.now)
	}
}
