package driver

import "sync"

// backlog holds the keys that have actions while Options.Busy others are with the handler, so that the goroutines stay bounded
// though a vital event is never refused.
//
// Invariant: it has keys or places, never both. A key that is counted beyond the limit calls join, and one that ends while the
// count is beyond it calls takeNext. The two can come in either order, which is what places is for.
type backlog[K comparable, S, A any] struct {
	mu     sync.Mutex
	keys   []*work[K, S, A] // oldest first
	places int
}

// join reports whether the key can run at once after all.
func (b *backlog[K, S, A]) join(w *work[K, S, A]) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.places > 0 {
		b.places--
		return true
	}
	b.keys = append(b.keys, w)
	return false
}

// takeNext returns the key that gets a place which has come free, or nil if that has yet to join.
func (b *backlog[K, S, A]) takeNext() *work[K, S, A] {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.keys) == 0 {
		b.places++
		return nil
	}
	next := b.keys[0]
	b.keys[0], b.keys = nil, b.keys[1:]
	return next
}
