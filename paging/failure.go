package paging

import (
	"cmp"
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// contextSetupFailed is TS 38.413 8.3.1.3. Whatever has followed the request has found no context either, and
// an accept in it is lost, so the connection ends and the next one starts afresh.
func (s *step) contextSetupFailed(ev ContextSetupFailed) error {
	results := slices.Clone(ev.Results)
	for i := range results {
		results[i].Failed = true
	}
	if err := check.First(ev.Cause.Validate(), s.setupResponse(SetupResponse{Link: ev.Link, Results: results})); err != nil {
		return check.In("ContextSetupFailed", err)
	}
	if a := s.accessOf(ev.Link); a != 0 {
		s.releaseLink(a, cmp.Or(ev.Cause, session.NGAPReleaseByCore))
	}
	return nil
}
