package driver

import "slices"

// queue holds the actions of a key that have not been executed.
type queue[S, A any] struct {
	items []item[S, A]
	done  int // how many of them have
}

type item[S, A any] struct {
	state   S
	action  A
	request *Request[A] // that the action answers, if any
	handled bool        // the handler has had a copy
}

func (q *queue[S, A]) len() int { return len(q.items) - q.done }

func (q *queue[S, A]) head() *item[S, A] { return &q.items[q.done] }

func (q *queue[S, A]) push(state *S, a A, r *Request[A], handled bool) {
	n := len(q.items)
	if n == cap(q.items) {
		q.items = slices.Grow(q.items, 1)
	}
	q.items = q.items[:n+1]
	it := &q.items[n]
	it.state, it.action, it.request, it.handled = *state, a, r, handled
}

// pop does not clear what it leaves behind, which goes with the work that holds the queue.
func (q *queue[S, A]) pop() {
	if q.done++; q.len() == 0 {
		q.items, q.done = q.items[:0], 0
	} else if q.done >= q.len() {
		q.items, q.done = append(q.items[:0], q.items[q.done:]...), 0
	}
}

// answer gives the replies at the head to their requests, and reports whether an action for the handler
// follows.
func (q *queue[S, A]) answer() bool {
	for ; q.len() > 0; q.pop() {
		if it := q.head(); it.request == nil || !it.request.finish(it.action, nil) && !it.handled {
			return true
		}
	}
	return false
}

// drop empties the queue. The requests still get their replies.
func (q *queue[S, A]) drop() {
	for q.answer() {
		q.pop()
	}
}
