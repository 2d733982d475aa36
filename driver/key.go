package driver

import (
	"context"
	"fmt"
	"hash/maphash"
	"sync"
	"time"
)

const (
	shardCount = 64
	maxSpare   = 4 // goroutines of a shard
)

// shard holds some of the keys. Its lock guards their bookkeeping, and is never held during a step, a
// handler or a call of the store.
type shard[K comparable, S, A any] struct {
	mu      sync.Mutex
	entries map[K]*entry[K, S, A]
	spare   []chan *work[K, S, A] // to the goroutines that have nothing to do
	_       [24]byte              // fills a cache line
}

// entry is what a key costs at rest. With a store, a key has one only while it has work or an alarm.
type entry[K comparable, S, A any] struct {
	state   S              // without a store; written with both the turn and the shard's lock
	work    *work[K, S, A] // while the key is busy
	alarm   *alarm
	present bool // state is there
	waits   bool // the machine has a deadline, or may have
}

// work is what a key needs while it is busy.
type work[K comparable, S, A any] struct {
	shard *shard[K, S, A]
	entry *entry[K, S, A]
	key   K

	turn     chan struct{} // passes the turn to a step that waits; unlike a mutex, that wait can be given up
	next     S             // the state during that step
	actions  []A           // its actions
	deadline time.Time     // and its deadline, if it waits
	waits    bool

	steps    int // that have the turn or wait for it
	queue    queue[S, A]
	running  bool          // a goroutine is emptying the queue
	requests []*Request[A] // that the machine has not answered
}

func (d *Driver[K, S, E, A]) lock(key K) *shard[K, S, A] {
	sh := &d.shards[maphash.Comparable(d.seed, key)%shardCount]
	sh.mu.Lock()
	return sh
}

// reserve is how many times Options.Queue a key takes of steps that cannot be refused without loss. It only keeps a handler
// that never returns from using up all memory.
const reserve = 256

// ticket is what a step asks of admit, and what it is told.
type ticket struct {
	op        Op
	isRequest bool
	// mayBeVital lets the step in beyond the limits. overload is then the error that it would have had.
	mayBeVital bool
	overload   error
}

// enter returns when a step has the key's turn, or says why it has not. The step ends with leave.
func (d *Driver[K, S, E, A]) enter(ctx context.Context, key K, t *ticket) (*work[K, S, A], error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	sh := d.lock(key)
	w, first, err := d.admit(sh, key, t)
	sh.mu.Unlock()
	if first || err != nil {
		return w, err
	}
	select {
	case <-w.turn:
		return w, nil
	case <-ctx.Done():
	}
	sh.mu.Lock()
	defer sh.mu.Unlock()
	if w.steps--; w.steps == 0 { // the turn is on its way, with nobody left to take it
		<-w.turn
	}
	d.tidy(sh, w.entry, key)
	return nil, ctx.Err()
}

// admit puts a step in line, and reports whether it is the first there. The shard is locked.
func (d *Driver[K, S, E, A]) admit(sh *shard[K, S, A], key K, t *ticket) (_ *work[K, S, A], first bool, _ error) {
	e := sh.entries[key]
	switch phase := d.phase.Load(); {
	case phase == closed, phase == draining && (t.isRequest || t.op == OpAdd):
		return nil, false, ErrClosed
	case e == nil && t.op != OpAdd && d.opts.Store == nil:
		return nil, false, ErrNotFound
	case e != nil && e.work != nil:
		t.overload = e.work.full(d.opts.Queue, t.isRequest)
		err := t.overload
		if err != nil && t.mayBeVital {
			err = e.work.full(d.opts.Queue*reserve, t.isRequest)
		}
		if err != nil {
			return nil, false, err
		}
	default:
		if err := d.wake(t); err != nil {
			return nil, false, err
		}
		e = sh.entry(key)
		e.work = d.works.Get().(*work[K, S, A])
		e.work.shard, e.work.entry, e.work.key = sh, e, key
	}
	e.work.steps++
	return e.work, e.work.steps == 1, nil
}

// full counts requests apart from steps, so that they cannot keep out the step that would answer them.
func (w *work[K, S, A]) full(limit int, request bool) error {
	switch {
	case w.steps >= limit:
		return overloaded(w.steps, "steps of the key are under way")
	case w.queue.len() >= limit:
		return overloaded(w.queue.len(), "actions of the key wait for the handler")
	case request && len(w.requests)+w.steps >= limit:
		return overloaded(len(w.requests)+w.steps, "requests of the key are open")
	}
	return nil
}

func overloaded(n int, what string) error { return fmt.Errorf("%w: %d %s", ErrOverloaded, n, what) }

// entry returns the entry of a key, which it makes if need be.
func (sh *shard[K, S, A]) entry(key K) *entry[K, S, A] {
	e := sh.entries[key]
	if e == nil {
		e = new(entry[K, S, A])
		sh.entries[key] = e
	}
	return e
}

// leave passes the turn on. The shard is locked.
func (d *Driver[K, S, E, A]) leave(w *work[K, S, A]) {
	if w.steps--; w.steps > 0 {
		w.turn <- struct{}{}
	}
	d.tidy(w.shard, w.entry, w.key)
}

// tidy frees what a key has no more use for. Its work may be another key's from then on. The shard is locked.
func (d *Driver[K, S, E, A]) tidy(sh *shard[K, S, A], e *entry[K, S, A], key K) {
	if w := e.work; w != nil {
		if w.steps > 0 || w.running || len(w.requests) > 0 {
			return
		}
		e.work = nil
		d.works.Put(w)
		d.rest()
	}
	if !e.present && e.alarm == nil {
		delete(sh.entries, key)
	}
}
