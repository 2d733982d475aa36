package paging

import (
	"slices"

	"github.com/pdusm/pdusm/session"
)

// heldPayloads is what waits for the AN of a connected UE: a setup request for the accept that it travels with, a
// modification or a release for the AN's answer to a setup, and on non-3GPP access anything for a Registration Accept. It is
// a list, and has no states.
//
// Invariant: the payloads are in the order of their arrival, and each is for a session of the UE and for a link that
// is up. Whatever one waits for has a deadline, so a payload needs none. Whoever takes one out either ends it or puts
// it back.
type heldPayloads struct {
	payloads []payload
}

// payload is a session's N1 message, N2 container or both, which the host keeps under ref.
type payload struct {
	ref     session.Ref
	session session.ID
	access  session.Access
	n1      bool
	n2      session.N2Type
	// isTransfer says that it came in an N1N2MessageTransfer, and not in an SMF's answer. Only then can its SMF be
	// notified of a failure.
	isTransfer bool
}

func (h *heldPayloads) clone() heldPayloads { return heldPayloads{slices.Clone(h.payloads)} }

func (h *heldPayloads) isEmpty() bool { return len(h.payloads) == 0 }

func (h *heldPayloads) add(p payload) { h.payloads = append(h.payloads, p) }

// takeAll empties the list, and returns what was in it.
func (h *heldPayloads) takeAll() []payload {
	all := h.payloads
	h.payloads = nil
	return all
}

// take removes the payloads that match, and returns them.
func (h *heldPayloads) take(matches func(payload) bool) (taken []payload) {
	for _, p := range h.takeAll() {
		if matches(p) {
			taken = append(taken, p)
		} else {
			h.add(p)
		}
	}
	return taken
}

func (h *heldPayloads) hasN1For(id session.ID) bool {
	return slices.ContainsFunc(h.payloads, func(p payload) bool { return p.session == id && p.n1 })
}

func (h *heldPayloads) hasSetupFor(a session.Access) bool {
	return slices.ContainsFunc(h.payloads, func(p payload) bool { return p.access == a && p.n2 == session.N2SetupRequest })
}

// maxHeldAnswers bounds the payloads of one session that have come in its SMF's answers. Config.MaxStored bounds those
// of transfers.
const maxHeldAnswers = 16

func (h *heldPayloads) countAnswersFor(id session.ID) (n int) {
	for _, p := range h.payloads {
		if p.session == id && !p.isTransfer {
			n++
		}
	}
	return n
}

func (h *heldPayloads) countTransfers() (n int) {
	for _, p := range h.payloads {
		if p.isTransfer {
			n++
		}
	}
	return n
}
