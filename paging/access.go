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

// accessSet is a set of accesses.
type accessSet uint8

const (
	only3GPP    accessSet = 1
	onlyNon3GPP accessSet = 2
)

func setOf(a session.Access) accessSet {
	if a == session.AccessNon3GPP {
		return onlyNon3GPP
	}
	return only3GPP
}

func (s accessSet) has(a session.Access) bool          { return s&setOf(a) != 0 }
func (s accessSet) with(a session.Access) accessSet    { return s | setOf(a) }
func (s accessSet) without(a session.Access) accessSet { return s &^ setOf(a) }
