package paging

import (
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// hostProcedures says which registration or handover the host is running, during which transfers are rejected
// (TS 29.518 5.2.2.3.1.2). They begin and end independently, so each has a deadline and there is no common state.
//
// Invariant: a procedure runs exactly while it has a deadline, so a host that never reports its end cannot block
// the UE for good.
type hostProcedures struct {
	handoverUntil     clock.Instant // only 3GPP access has handovers
	registrationUntil perAccess[clock.Instant]
	// accessIsUnknown says that the host has not said where the UE registers. Both deadlines then stand for that one
	// registration, and end together.
	accessIsUnknown bool
}

func (h *hostProcedures) startHandover(until clock.Instant) { h.handoverUntil = until }

func (h *hostProcedures) endHandover() { h.handoverUntil = 0 }

// startRegistration begins one on an access, which is zero if the host has not named it.
func (h *hostProcedures) startRegistration(a session.Access, until clock.Instant) {
	h.accessIsUnknown = a == 0
	if h.accessIsUnknown {
		h.registrationUntil = perAccess[clock.Instant]{on3GPP: until, onNon3GPP: until}
		return
	}
	*h.registrationUntil.on(a) = until
}

// endRegistration ends the one on an access, or with zero any.
func (h *hostProcedures) endRegistration(a session.Access) {
	if a == 0 || h.accessIsUnknown {
		h.registrationUntil, h.accessIsUnknown = perAccess[clock.Instant]{}, false
		return
	}
	*h.registrationUntil.on(a) = 0
}

func (h *hostProcedures) isRegisteringOn(a session.Access) bool {
	return *h.registrationUntil.on(a) != 0
}

func (h *hostProcedures) isHandingOverOn(a session.Access) bool {
	return a == session.Access3GPP && h.handoverUntil != 0
}

func (h *hostProcedures) isRunningOn(a session.Access) bool {
	return h.isRegisteringOn(a) || h.isHandingOverOn(a)
}

func (h *hostProcedures) firstDeadline() clock.Instant {
	return clock.Earliest(h.handoverUntil, h.registrationUntil.on3GPP, h.registrationUntil.onNon3GPP)
}

// expire ends the procedures whose time is over.
func (h *hostProcedures) expire(now clock.Instant) {
	if h.handoverUntil.Due(now) {
		h.endHandover()
	}
	for _, a := range bothAccesses {
		if h.registrationUntil.on(a).Due(now) {
			h.endRegistration(a)
		}
	}
}
