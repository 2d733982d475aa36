package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// whereabouts is the UE's presence in the LADN's service area. An unknown presence counts as inside.
type whereabouts uint8

const (
	inside whereabouts = iota
	// saidOutside comes from a request. That can be older than the report that the UE is back, after which
	// no other report would come, so it lasts only as long as a hold.
	saidOutside
	reportedOutside
)

func (c *Conn) outside() bool { return c.ladn != inside }

func (s *step) presenceReport(ev PresenceReport) error {
	if ev.Presence == 0 {
		return check.Invalid("PresenceReport: presence", ev.Presence, "one of the constants")
	}
	if err := ev.Presence.Validate(); err != nil || s.ending() {
		return check.In("PresenceReport", err)
	}
	s.setPresence(ev.Presence, reportedOutside)
	return nil
}

// setPresence follows TS 23.501 5.6.5: outside the area the connection is down and data is not reported.
func (s *step) setPresence(p session.Presence, outside whereabouts) {
	was, next := s.ladn, inside
	if s.ctx.LADN && p == session.OutOfArea {
		next = max(was, outside)
	}
	if next == was {
		return
	}
	if was == saidOutside && s.hold.reason == refused {
		s.lift()
	}
	if s.ladn = next; was == inside {
		s.shutOut()
		s.discardData()
	}
	if next == saidOutside && s.hold.reason != restricted {
		s.keep(refused, 0)
	}
}

// shutOut deactivates the connection of a UE that has left the area where it may be served.
func (s *step) shutOut() {
	if s.request.kind != noRequest {
		s.request.cause = s.barred()
	}
	s.deactivateAN(session.NGAPReleaseByCore)
}

// barred returns why the connection may not come up, if it may not (TS 23.502 4.2.3.2 step 11). The
// service area is checked before the LADN (TS 23.501 5.6.5).
func (c *Conn) barred() session.UpdateCause {
	switch {
	case c.hold.reason == restricted && c.access() == session.Access3GPP:
		return session.PrioritizedServicesOnly
	case c.outside():
		return session.OutOfLADNArea
	}
	return 0
}
