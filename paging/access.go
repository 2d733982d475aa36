package paging

import "github.com/pdusm/pdusm/session"

var bothAccesses = [...]session.Access{session.Access3GPP, session.AccessNon3GPP}

// perAccess holds one value for each access.
type perAccess[T any] struct {
	on3GPP, onNon3GPP T
}

func (p *perAccess[T]) on(a session.Access) *T {
	if a == session.AccessNon3GPP {
		return &p.onNon3GPP
	}
	return &p.on3GPP
}

func validateOptionalAccess(a session.Access) error {
	if a == 0 {
		return nil
	}
	return a.Validate()
}
