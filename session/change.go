package session

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
)

// CheckChange refuses next if it is invalid, or differs from s in an attribute that is fixed for the
// life of a session (TS 23.501 table 5.6.1-1). Those that may change are the access, the slice of
// the serving PLMN, the Session-AMBR, the flows, AlwaysOn and Prioritized.
func (s Session) CheckChange(next Session) error {
	return check.First(next.Validate(),
		fixed("session ID", s.ID, next.ID),
		fixed("DNN", s.DNN, next.DNN),
		fixed("session type", s.Type, next.Type),
		fixed("SSC mode", s.SSCMode, next.SSCMode),
		fixed("user-plane security", s.Security, next.Security),
		fixed("MultiAccess", s.MultiAccess, next.MultiAccess),
		fixed("LADN", s.LADN, next.LADN),
		fixed("ControlPlaneOnly", s.ControlPlaneOnly, next.ControlPlaneOnly))
}

func fixed[T comparable](field string, was, is T) error {
	if was == is {
		return nil
	}
	return check.Invalid(field, is, "the value that the session was set up with")
}

// Move is the SMF's side of a route that has Existing set. It returns the session on the route's
// access, or a *Reject with a 5GSM cause. For a single-access session the result takes the place of s
// (TS 23.502 4.9.2); for a multi-access one it is the second leg, beside s (4.22.7).
func (s Session) Move(r Route) (Session, error) {
	if r.Validate() == nil && r.MultiAccess && !s.MultiAccess { // fixed for life (TS 23.501 table 5.6.1-1)
		return Session{}, rejectSM(SMServiceNotSupported, ProblemN1SM, "%v cannot become a multi-access session", s)
	}
	next := s
	next.ID, next.DNN, next.Access, next.SNSSAI = r.ID, r.DNN, r.Access, r.SNSSAI
	next.MultiAccess, next.Flows = r.MultiAccess, slices.Clone(s.Flows)
	if err := check.First(r.Validate(), s.CheckChange(next)); err != nil {
		return Session{}, err
	}
	if s.ControlPlaneOnly && r.Access == AccessNon3GPP {
		return Session{}, rejectSM(SMRejectedUnspecified, ProblemN1SM, "%v is control plane only", s)
	}
	if s.LADN {
		if err := checkLADN(r); err != nil {
			return Session{}, err
		}
	}
	return next, nil
}
