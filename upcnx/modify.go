package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

func (s *step) modify(ev *Modify) error {
	next := &ev.Context
	switch err := next.Validate(); {
	case err != nil:
		return check.In("Modify", err)
	case s.ending():
		return ErrReleased
	case next.ID != s.ctx.ID:
		return check.Invalid("Modify: session ID", next.ID, s.ctx.ID.String())
	case next.MultiAccess != s.ctx.MultiAccess:
		return check.Invalid("Modify: MultiAccess", next.MultiAccess, "no change")
	case next.MultiAccess && next.Access != s.ctx.Access:
		return check.Invalid("Modify: Access", next.Access, "that of this leg, "+s.ctx.Access.String())
	}
	// The host has given the UPF rules for the new flows, which must not forward to where nobody is.
	s.upf.unsure = s.upf.unsure || !s.an.exists() && qfis(next.Flows)&^qfis(s.ctx.Flows) != 0
	s.ctx = next.clone()
	if !next.LADN {
		s.setPresence(session.InArea, inside)
	}
	if s.hold.reason == parked || s.hold.reason == restricted && next.Prioritized {
		s.lift()
	}
	return nil
}

// releaseFlows takes flows out of the session and hands them to the host. The default flow stays.
func (s *step) releaseFlows(flows session.QFISet) {
	if flows == 0 {
		return
	}
	var gone session.QFISet
	var kept []session.Flow
	for i, f := range s.ctx.Flows {
		if i > 0 && flows.Has(f.QFI) {
			gone = gone.With(f.QFI)
		} else {
			kept = append(kept, f)
		}
	}
	if gone != 0 {
		s.outdateHandover()
		s.edit().Flows = kept
		s.emit(ReleaseFlows{gone})
	}
}

func (c *Context) gbrFlows() (set session.QFISet) {
	for i := range c.Flows {
		if c.Flows[i].IsGBR() {
			set = set.With(c.Flows[i].QFI)
		}
	}
	return set
}
