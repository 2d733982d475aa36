package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// delivered has the last N1 messages that the AMF has passed on, and whose procedures have ended. A failure
// notification can still come for each: a UE in RRC inactive counts as connected (TS 29.518 5.2.2.3.2).
//
// Invariant: it has maxDelivered at most, oldest first. Nothing says when no notification can come any more, so a
// message stays until newer ones push it out.
type delivered struct {
	messages list[deliveredMessage]
}

type deliveredMessage struct {
	token session.Token
	ref   session.Ref
	// isCommand tells the command of a modification from the message of a Signal.
	isCommand bool
}

const maxDelivered = 8

func (d *delivered) add(m deliveredMessage) {
	if d.messages.len() == maxDelivered {
		d.messages = d.messages.without(0)
	}
	d.messages = d.messages.inserted(d.messages.len(), m)
}

// take removes and returns the message of a transfer, if it is there.
func (d *delivered) take(token session.Token) (deliveredMessage, bool) {
	for i, m := range d.messages.all() {
		if m.token == token {
			d.messages = d.messages.without(i)
			return m, true
		}
	}
	return deliveredMessage{}, false
}

func (d *delivered) clear() { d.messages = list[deliveredMessage]{} }

func (d *delivered) validate() error {
	return check.Range("number of delivered messages", d.messages.len(), 0, maxDelivered)
}
