package paging

import "github.com/pdusm/pdusm/session"

// pageContent is what a page says. A notification says only the access type.
type pageContent struct {
	accessType session.Access
	priority   pagingPriority
	voice      bool // the paging cause
}

// with returns the content of one page that does the work of two.
func (c pageContent) with(other pageContent) pageContent {
	// A page for non-3GPP access serves 3GPP sessions too, since the UE answers it over 3GPP access. The reverse is not
	// so: only this one makes the UE send its List of Allowed PDU Sessions (TS 23.501 5.6.8).
	if c.accessType == 0 || other.accessType == session.AccessNon3GPP {
		c.accessType = other.accessType
	}
	if other.priority.isBetterThan(c.priority) {
		c.priority = other.priority
	}
	c.voice = c.voice || other.voice
	return c
}

func (c pageContent) isMoreUrgentThan(other pageContent) bool {
	return c.priority.isBetterThan(other.priority) || c.voice && !other.voice
}

// pagingPriority is the Paging Priority of TS 38.413 9.3.1.78: 1 is the best, and zero is none.
type pagingPriority uint8

func (p pagingPriority) isBetterThan(other pagingPriority) bool {
	return p != 0 && (other == 0 || p < other)
}
