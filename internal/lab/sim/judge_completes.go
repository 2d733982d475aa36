package sim

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/gsm"
)

// completeWatch finds the one case in which the SMF and the UE need not agree on a session: a Modification Complete that the SMF
// has had comes again after the next command has gone out. A command of the network has no PTI, so no SMF can tell that copy
// from the answer. The copy is a proxy's duplicate, the AMF's repeat of an update whose reply has not reached it, or the UE's
// answer to a proxy's duplicate of the command.
//
// Invariant: mayMislead, once set, stays set. commandSince implies isUnconfirmed.
type completeWatch struct {
	last          *Message // the last Modification Complete that the SMF has had
	isUnconfirmed bool     // the AMF does not know that, and may repeat it
	commandSince  bool
	mayMislead    bool
	answersDue    uint8 // from the UE, to a command that a proxy has duplicated
}

func (c *completeWatch) commandDuplicated() { c.answersDue = 2 }

// amfAnswers takes the answer to a transfer. If one copy of a command is refused, the SMF cannot know of the other.
func (c *completeWatch) amfAnswers(response *Message) {
	c.mayMislead = c.mayMislead || c.answersDue > 0 && !response.result.Status.OK() && response.origin.carries(gsm.ModificationCommand)
}

// reachesSMF takes any update.
func (c *completeWatch) reachesSMF(update *Message) {
	if update.carries(gsm.ModificationComplete) {
		c.last, c.isUnconfirmed = update, true
	}
	isAnswer := update.carries(gsm.ModificationComplete) || update.carries(gsm.ModificationCommandReject) || update.carries(gsm.Status)
	if isAnswer && c.answersDue > 0 {
		c.answersDue--
	}
}

func (c *completeWatch) replyReachesAMF(reply *Message) {
	if reply.origin == c.last && reply.SBI.Status.OK() {
		c.isUnconfirmed, c.commandSince = false, false
	}
}

func (c *completeWatch) commandSent(flight []*Message) {
	c.commandSince = c.isUnconfirmed
	c.mayMislead = c.mayMislead || c.hasCopy(flight) || c.answersDue == 1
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
