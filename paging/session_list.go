package paging

import (
	"cmp"
	"iter"
	"slices"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// sessionContexts are the UE's sessions.
//
// Invariant: they are in the order of their IDs, and no ID is there twice. A pointer to one is good until a session is
// added or removed.
type sessionContexts []sessionContext

func (list sessionContexts) clone() sessionContexts {
	c := make(sessionContexts, len(list))
	for i := range list {
		c[i] = list[i].clone()
	}
	return c
}

func (list sessionContexts) all() iter.Seq[*sessionContext] {
	return func(yield func(*sessionContext) bool) {
		for i := range list {
			if !yield(&list[i]) {
				return
			}
		}
	}
}

// find returns a session, or nil.
func (list sessionContexts) find(id session.ID) *sessionContext {
	for i := range list {
		if list[i].ID == id {
			return &list[i]
		}
	}
	return nil
}

// on returns the sessions that are associated with an access. Whoever may remove some ranges over this.
func (list sessionContexts) on(a session.Access) (ids session.IDSet) {
	for sc := range list.all() {
		ids = addIf(ids, sc.ID, sc.isAssociatedWith(a))
	}
	return ids
}

// with returns the list with this session in it. One that is there already gets the new attributes.
func (list sessionContexts) with(s Session) sessionContexts {
	i, found := slices.BinarySearchFunc(list, s.ID, func(sc sessionContext, id session.ID) int { return cmp.Compare(sc.ID, id) })
	if !found {
		list = slices.Insert(list, i, sessionContext{})
	}
	list[i].describe(s)
	return list
}

func (list sessionContexts) without(id session.ID) sessionContexts {
	return slices.DeleteFunc(list, func(sc sessionContext) bool { return sc.ID == id })
}

// withUpdates returns the sessions that have updates for their SMFs, that with the oldest update first.
func (list sessionContexts) withUpdates() (found []*sessionContext) {
	for sc := range list.all() {
		if !sc.updates.isEmpty() {
			found = append(found, sc)
		}
	}
	slices.SortStableFunc(found, func(a, b *sessionContext) int {
		return cmp.Compare(a.updates.queue[0].arrival, b.updates.queue[0].arrival)
	})
	return found
}

// lastArrival returns the place of the newest update of any session, or zero if there is none.
func (list sessionContexts) lastArrival() (last uint64) {
	for sc := range list.all() {
		if queue := sc.updates.queue; len(queue) > 0 {
			last = max(last, queue[len(queue)-1].arrival)
		}
	}
	return last
}

func (list sessionContexts) firstANDeadline(a session.Access) (first clock.Instant) {
	for i := range list {
		first = clock.Earliest(first, list[i].an.on(a).deadline)
	}
	return first
}

func (list sessionContexts) firstUpdateDeadline() (first clock.Instant) {
	for i := range list {
		first = clock.Earliest(first, list[i].updates.first.deadline)
	}
	return first
}

func addIf(ids session.IDSet, id session.ID, condition bool) session.IDSet {
	if condition {
		return ids.With(id)
	}
	return ids
}
