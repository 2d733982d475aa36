package paging

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// modifyIndications says which SMFs each PDU Session Resource Modify Confirm still waits for (TS 38.413 8.2.5). It is a
// list, and has no states.
//
// Invariant: between steps each indication awaits a session and has a deadline, and no two of one access have the same
// session. So there are few, and the AN gets its Confirm whatever the SMFs do.
type modifyIndications struct {
	open []indication
}

type indication struct {
	access   session.Access
	deadline clock.Instant
	sessions session.IDSet // all that the AN has named
	awaited  session.IDSet
	// The SMFs of these have answered with a container, which the host keeps under its Ref.
	confirmed, refused session.IDSet
	containers         [session.MaxID + 1]session.Ref
}

func (m *modifyIndications) clone() modifyIndications { return modifyIndications{slices.Clone(m.open)} }

func (m *modifyIndications) add(n indication) { m.open = append(m.open, n) }

// answer ends the wait for a session on an access. It reports whether it has kept the container.
func (m *modifyIndications) answer(a session.Access, id session.ID, n2 session.N2Type, ref session.Ref) bool {
	i := slices.IndexFunc(m.open, func(n indication) bool { return n.access == a && n.awaited.Has(id) })
	return i >= 0 && m.open[i].answer(id, n2, ref)
}

func (n *indication) await(id session.ID) { n.awaited = n.awaited.With(id) }

func (n *indication) stopAwaiting(id session.ID) { n.awaited = n.awaited.Without(id) }

func (n *indication) answer(id session.ID, n2 session.N2Type, ref session.Ref) bool {
	n.stopAwaiting(id)
	switch n2 {
	case session.N2ModifyConfirm:
		n.confirmed = n.confirmed.With(id)
	case session.N2ModifyIndicationFailure:
		n.refused = n.refused.With(id)
	default:
		return false
	}
	n.containers[id] = ref
	return true
}

func (m *modifyIndications) noAnswerFor(id session.ID) {
	for i := range m.open {
		m.open[i].stopAwaiting(id)
	}
}

// withdraw takes sessions out of the indications of an access, and returns what those had of them.
func (m *modifyIndications) withdraw(a session.Access, ids session.IDSet) (withdrawn []indication) {
	for _, n := range m.take(func(*indication) bool { return true }) {
		if n.access == a {
			withdrawn = append(withdrawn, n.only(ids))
			n = n.only(n.sessions &^ ids)
		}
		if n.sessions != 0 {
			m.add(n)
		}
	}
	return withdrawn
}

// only returns the part of an indication that is about some sessions.
func (n *indication) only(ids session.IDSet) indication {
	part := indication{
		access: n.access, deadline: n.deadline,
		sessions: n.sessions & ids, awaited: n.awaited & ids, confirmed: n.confirmed & ids, refused: n.refused & ids,
	}
	for id := range part.sessions.All() {
		part.containers[id] = n.containers[id]
	}
	return part
}

// take removes the indications that match, and returns them.
func (m *modifyIndications) take(matches func(*indication) bool) (taken []indication) {
	all := m.open
	m.open = nil
	for i := range all {
		if matches(&all[i]) {
			taken = append(taken, all[i])
		} else {
			m.add(all[i])
		}
	}
	return taken
}

func (m *modifyIndications) firstDeadline() (first clock.Instant) {
	for i := range m.open {
		first = clock.Earliest(first, m.open[i].deadline)
	}
	return first
}

func (n *indication) validate() error {
	return check.Holds(n.deadline != 0 && n.awaited != 0, "a Modify Indication awaits a session, and has a deadline")
}
