package upcnx

import "slices"

// list is a sequence that never changes, so the copies of a Conn share it. It is a pointer and not a slice,
// which keeps a Conn comparable. The zero list is the only empty one.
type list[T any] struct{ items *[]T }

// listOf keeps items, which nobody may change afterwards.
func listOf[T any](items []T) list[T] {
	if len(items) == 0 {
		return list[T]{}
	}
	kept := items // only this is put on the heap, so an empty list costs nothing
	return list[T]{&kept}
}

// all returns the items, read-only.
func (l list[T]) all() []T {
	if l.items == nil {
		return nil
	}
	return *l.items
}

func (l list[T]) len() int { return len(l.all()) }

func (l list[T]) inserted(at int, item T) list[T] {
	return listOf(slices.Concat(l.all()[:at], []T{item}, l.all()[at:]))
}

func (l list[T]) without(at int) list[T] { return listOf(slices.Concat(l.all()[:at], l.all()[at+1:])) }
