package upfmodel

import (
	"cmp"
	"slices"
)

// MAR is a Multi-Access Rule, without its steering mode (TS 29.244 5.2.7).
type MAR struct {
	ID   uint16
	FARs [2]uint32 // for 3GPP and for non-3GPP access
}

// mars are the MARs of a multi-access session. The model is not told the ID of the establishment's, so an ID that no
// modification has created stands for that one.
//
// Invariant: no two of created have one ID, and none has firstID while hasFirstID is set.
type mars struct {
	first   [2]uint32 // the FARs of the establishment's MAR
	created []MAR

	// An SMF that removes the establishment's MAR shows its ID, and may create it again for the PDRs that name it.
	hasFirstID bool
	firstID    uint16
}

func (s *mars) find(id uint16) int {
	return slices.IndexFunc(s.created, func(m MAR) bool { return m.ID == id })
}

// farsOf returns the FARs that a PDR's MAR leads to.
func (s *mars) farsOf(p *pdr) [2]uint32 {
	if i := s.find(p.mar); p.namesMAR && i >= 0 {
		return s.created[i].FARs
	}
	return [2]uint32{cmp.Or(p.own3GPPFAR, s.first[0]), s.first[1]}
}

func (s *mars) remove(id uint16) {
	if i := s.find(id); i >= 0 {
		s.created[i].FARs = [2]uint32{} // a PDR that still names it leads nowhere
		return
	}
	s.first, s.hasFirstID, s.firstID = [2]uint32{}, true, id
}

// change leaves an access as it is if c does not name it.
func (s *mars) change(c MARChange) {
	fars := &s.first
	switch i := s.find(c.ID); {
	case i >= 0:
		fars = &s.created[i].FARs
	case c.Create && (!s.hasFirstID || c.ID != s.firstID):
		s.created = append(s.created, c.MAR)
		return
	}
	*fars = [2]uint32{cmp.Or(c.FARs[0], fars[0]), cmp.Or(c.FARs[1], fars[1])}
}
