package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file keeps the connection down where the UE may not be served: outside the service area of its LADN
// (TS 23.501 5.6.5), and in a non-allowed area (5.3.4.1.1).

// barred returns why the connection may not come up, or zero if it may (TS 23.502 4.2.3.2 steps 5b and 11). The
// service area is checked before the LADN (TS 23.501 5.6.5).
func (c *Conn) barred() session.UpdateCause {
	switch {
	case c.muting.reason == nonAllowedArea && c.access() == session.Access3GPP:
		return session.PrioritizedServicesOnly
	case c.ladn.isOutside():
		return session.OutOfLADNArea
	}
	return 0
}

// presenceReport takes the AMF's event notification.
func (s *step) presenceReport(ev PresenceReport) error {
	if ev.Presence == 0 {
		return check.Invalid("PresenceReport: presence", ev.Presence, "one of the constants")
	}
	if err := ev.Presence.Validate(); err != nil {
		return check.In("PresenceReport", err)
	}
	if !s.lifecycle.isEnding() {
		s.setPresence(ev.Presence, outsideByReport)
	}
	return nil
}

// requirePresence is for a request that must say where the UE is. If it does not, the UE counts as outside.
func (s *step) requirePresence(p session.Presence) {
	s.setPresence(cmp.Or(p, session.OutOfArea), outsideByRequest)
}

// setPresence takes the word on the UE's presence. ifOutside says whether that is a request's or a report's.
func (s *step) setPresence(p session.Presence, ifOutside presenceState) {
	if !s.ctx.LADN || p != session.OutOfArea {
		s.countAsInsideLADN()
		return
	}

	switch s.ladn.state {
	case insideLADN: // the UE has left: the connection goes down, and the UPF drops the data
		s.ladn.become(ifOutside)
		s.deactivateOutsideArea()
		s.discardData()
		if ifOutside == outsideByRequest && s.muting.reason != nonAllowedArea {
			s.mute(outsideLADN, growingLength) // its end is that of the request's word too
		}
	case outsideByRequest:
		if ifOutside == outsideByReport { // a report confirms it, so it no longer needs a timer
			s.endLADNMuting()
			s.ladn.become(outsideByReport)
		}
	case outsideByReport:
		// A request does not shorten the word of a report.
	}
}

// countAsInsideLADN lifts what a word that the UE is outside has imposed.
func (s *step) countAsInsideLADN() {
	s.endLADNMuting()
	s.ladn.become(insideLADN)
}

// endLADNMuting leaves the presence to the caller, where unmute would count the UE as inside.
func (s *step) endLADNMuting() {
	if s.muting.reason == outsideLADN {
		s.muting.end()
	}
}

// deactivateOutsideArea takes the connection down because the UE has left where it may be served
// (TS 23.502 4.3.7 step 1). A request that waits is told why.
func (s *step) deactivateOutsideArea() {
	s.pending.setCause(s.barred())
	s.deactivateAN(session.NGAPReleaseByCore)
}
