package paging

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// mobility says where the UE is on 3GPP access, and what it has negotiated about being reached there. It holds what
// the host and the UE have said last, and has no states.
//
// Invariant: micoIdleSince is set only while the UE is not connected on 3GPP access.
type mobility struct {
	tai              session.TAI // zero when it is not known
	inNonAllowedArea bool
	// highPriorityAccess says that the UE has shown by a Service Request that it is configured for it.
	highPriorityAccess bool

	profile Profile
	// micoIdleSince is when T3512 started, at whose expiry a UE in MICO mode is expected back.
	micoIdleSince clock.Instant
}

// takeOver starts from what the last AMF knew.
func (m *mobility) takeOver(c *HandoffContext) {
	*m = mobility{tai: c.TAI, inNonAllowedArea: c.NonAllowedArea, highPriorityAccess: c.HighPriority, profile: c.Profile}
}

func (m *mobility) setArea(tai session.TAI, isNonAllowed bool) {
	m.tai, m.inNonAllowedArea = tai, isNonAllowed
}

// isAreaRestricted reports whether the UE is in a non-allowed area, and bound by that. A UE with high priority is not
// (TS 23.501 5.3.4.1.1).
func (m *mobility) isAreaRestricted() bool {
	return m.inNonAllowedArea && !m.highPriorityAccess && !m.profile.HighPriority
}

// learnPriority reads a service type. A UE that is configured for high priority access gives that type in place of
// signalling or data, so the other types say nothing of it (TS 24.501 5.6.1.2.1).
func (m *mobility) learnPriority(t ServiceType) {
	switch {
	case t == ServiceHighPriority:
		m.highPriorityAccess = true
	case t.isSignallingOrData():
		m.highPriorityAccess = false
	}
}

func (m *mobility) setProfile(p Profile) { m.profile = p }

func (m *mobility) endMICO() {
	if m.profile.MICO {
		m.profile.MICO, m.micoIdleSince = false, 0
	}
}

// ueIsIdle starts T3512 for a UE in MICO mode, unless it runs.
func (m *mobility) ueIsIdle(now clock.Instant) {
	if m.profile.MICO && m.micoIdleSince == 0 {
		m.micoIdleSince = now
	}
}

func (m *mobility) ueIsConnected() { m.micoIdleSince = 0 }

// untilPeriodicUpdate returns how long a UE in MICO mode is expected to stay away. One that is late may come any second.
func (m *mobility) untilPeriodicUpdate(now clock.Instant) time.Duration {
	return max(time.Duration(m.micoIdleSince.Add(m.profile.PeriodicUpdate)-now), time.Second)
}

func (m *mobility) validate() error {
	return check.First(validateOptionalTAI(m.tai), m.profile.Validate())
}

func validateOptionalTAI(tai session.TAI) error {
	if tai.IsZero() {
		return nil
	}
	return tai.Validate()
}
