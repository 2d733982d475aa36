package sim

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/gsm"
)

// completeWatch finds the one case in which the SMF and the UE need not agree on a session: a Modification Complete that the SMF
// has had comes again after the next command has gone out. A command of the network has no PTI, so no SMF can tell that copy
// from the answer. The copy is a proxy's duplicate, or the AMF's repeat of an update whose reply has not reached it.
//
// Invariant: mayMislead, once set, stays set. commandSince implies isUnconfirmed.
type completeWatch struct {
	last          *Message // the last Modification Complete that the SMF has had
	isUnconfirmed bool     // the AMF does not know that, and may repeat it
	commandSince  bool
	mayMislead    bool
}

func (c *completeWatch) reachesSMF(complete *Message) { c.last, c.isUnconfirmed = complete, true }

func (c *completeWatch) replyReachesAMF(reply *Message) {
	if reply.origin == c.last && reply.SBI.Status.OK() {
		c.isUnconfirmed, c.commandSince = false, false
	}
}

func (c *completeWatch) commandSent(flight []*Message) {
	c.commandSince = c.isUnconfirmed
	c.mayMislead = c.mayMislead || c.hasCopy(flight)
}

func (c *completeWatch) updateSent(update *Message) {
	switch isRepeat := c.isUnconfirmed && update.carries(gsm.ModificationComplete); {
	case !isRepeat:
		c.isUnconfirmed, c.commandSince = false, false
	case c.commandSince:
		c.mayMislead = true
	default:
		c.last = update // it is now the copy that is under way
	}
}

func (c *completeWatch) hasCopy(flight []*Message) bool { return slices.Contains(flight, c.last) }
