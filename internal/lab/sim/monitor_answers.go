package sim

import "slices"

// answerWatch finds the one case in which the SMF and the UE need not agree on a session: a duplicate of a Modification
// Complete is still under way when the next modification command goes out. No SMF can tell it from the answer to that command.
//
// Invariant: mayMislead, once set, stays set.
type answerWatch struct {
	last       *Message // the last Modification Complete that the SMF has had
	mayMislead bool
}

// watchModificationComplete looks at every message that reaches the SMF.
func (w *World) watchModificationComplete(m *Message) {
	if m.Name == UpdateSMContext && m.origin.carries(modificationComplete) {
		w.primary(m.Session).answers.last = m
	}
}

// watchModificationCommand looks at every message that is sent.
func (w *World) watchModificationCommand(m *Message) {
	if m.Name.From() != SMF || !m.carries(modificationCommand) {
		return
	}
	if l := w.primary(m.Session); w.hasCopyOfAnswer(l) {
		l.answers.mayMislead = true
	}
}

// hasCopyOfAnswer reports whether a duplicate is under way of a Modification Complete that the SMF has had.
func (w *World) hasCopyOfAnswer(l *leg) bool { return slices.Contains(w.flight, l.answers.last) }

// mustAgreeWithUE reports whether the UE's view of a session is held against this leg.
func (w *World) mustAgreeWithUE(l *leg) bool { return l == w.primary(l.id) && !l.answers.mayMislead }
