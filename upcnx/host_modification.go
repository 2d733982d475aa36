package upcnx

import "github.com/pdusm/pdusm/internal/base/check"

// modify replaces the session's attributes with those that the host has changed by itself.
func (s *step) modify(ev *Modify) error {
	next := &ev.Context
	switch err := next.Validate(); {
	case err != nil:
		return check.In("Modify", err)
	case s.lifecycle.isEnding():
		return ErrReleased
	case next.ID != s.ctx.ID:
		return check.Invalid("Modify: session ID", next.ID, s.ctx.ID.String())
	case next.MultiAccess != s.ctx.MultiAccess:
		return check.Invalid("Modify: MultiAccess", next.MultiAccess, "no change")
	case next.MultiAccess && next.Access != s.ctx.Access:
		return check.Invalid("Modify: Access", next.Access, "that of this leg, "+s.ctx.Access.String())
	}

	if qfis(next.Flows)&^qfis(s.ctx.Flows) != 0 && !s.an.hasTunnel() {
		s.n4.oweSetting() // those of the new flows must not forward to where nobody is
	}
	changed := Diff(s.ctx.Flows, next.Flows)
	s.anSync.supersede(qosItems{flows: changed.items().flows, ambr: next.AMBR != s.ctx.AMBR})
	s.ctx = next.clone()
	if !next.LADN {
		s.countAsInsideLADN()
	}
	s.unmuteIf(postponed) // this may be the change of UPF that a Relocate has asked for
	if next.Prioritized {
		s.unmuteIf(nonAllowedArea)
	}
	return nil
}

func (s *step) rulesChanged() error {
	if s.lifecycle.isEnding() {
		return ErrReleased
	}
	s.n4.oweSetting()
	return nil
}
