package sim

import (
	"cmp"
	"slices"

	"github.com/pdusm/pdusm/session"
)

// debt is something that a node has been given, and must answer or free exactly once. The judge keeps them sorted, and equal
// ones in the order of their coming.
type debt struct {
	kind debtKind
	ref  session.Ref // of the message; for a procedure, the session's ID

	// These decide which replies to an Update SM Context are right.
	overtaken  bool // a later request has come for the same leg
	upfRefused bool // a modification meanwhile
	activating bool // it belongs to an activation that the AMF has asked for
}

type debtKind uint8

const (
	smfReply debtKind = iota
	amfReply
	response // to a notification, a subscription or a Release SM Context

	// Only the network's own machines have these.
	acknowledgement
	procedureResult
	endOfPayload
)

func (k debtKind) String() string {
	return [...]string{"reply of the SMF", "reply of the AMF", "response",
		"acknowledgement of a report", "result of an N1 message or a procedure", "end of a payload"}[k]
}

func compareDebts(a, b debt) int {
	return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.ref, b.ref))
}

func (j *judge) owe(kind debtKind, ref session.Ref) { j.enter(debt{kind: kind, ref: ref}) }

func (j *judge) oweReply(update *Message, activating bool) {
	j.enter(debt{kind: smfReply, ref: update.ref, activating: activating})
}

func (j *judge) enter(d debt) {
	i := len(j.debts)
	for i > 0 && compareDebts(j.debts[i-1], d) > 0 {
		i--
	}
	j.debts = slices.Insert(j.debts, i, d)
}

// settle ends the oldest such debt, and returns it.
func (j *judge) settle(kind debtKind, ref session.Ref) debt {
	i, found := slices.BinarySearchFunc(j.debts, debt{kind: kind, ref: ref}, compareDebts)
	if !found {
		j.w.must(breach(kitRule, "a second %v", kind))
		return debt{}
	}
	d := j.debts[i]
	j.debts = slices.Delete(j.debts, i, i+1)
	return d
}

// markReplies calls mark for each request about a session that the SMF has yet to answer.
func (j *judge) markReplies(id session.ID, mark func(*debt)) {
	for i := range j.debts {
		if d := &j.debts[i]; d.kind == smfReply && j.w.byRef(d.ref).Session == id {
			mark(d)
		}
	}
}

// checkAllPaid is for a quiet network.
func (j *judge) checkAllPaid() error {
	if len(j.debts) == 0 {
		return nil
	}
	d, clause, about := j.debts[0], Choice, ""
	if d.kind <= response {
		clause, about = "TS 23.501 7.1.2", " to "+j.w.byRef(d.ref).String()
	}
	return breach(clause, "the %v%s never comes", d.kind, about)
}
