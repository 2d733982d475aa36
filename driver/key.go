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
	entries map[K]*entry[S, A]
	spare   []chan job[K, S, A] // to the goroutines that have nothing to do
	_       [24]byte            // fills a cache line
}

// entry is what a key costs at rest. With a store, a key has one only while it has work or an alarm.
type entry[S, A any] struct {
	state   S           // without a store; written with both the turn and the shard's lock
	work    *work[S, A] // while the key is busy
	alarm   *alarm
	present bool // state is there
	waits   bool // the machine has a deadline, or may have
}

// work is what a key needs while it is busy.
type work[S, A any] struct {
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

// job is a key with its entry, and the shard that holds it.
type job[K comparable, S, A any] struct {
	shard *shard[K, S, A]
	*entry[S, A]
	key K
}

func (d *Driver[K, S, E, A]) lock(key K) *shard[K, S, A] {
	sh := &d.shards[maphash.Comparable(d.seed, key)%shardCount]
	sh.mu.Lock()
	return sh
}

// enter returns when a step has the key's turn, or says why it has not. The step ends with leave.
func (d *Driver[K, S, E, A]) enter(ctx context.Context, key K, op Op, request bool) (j job[K, S, A], err error) {
	select {
	case <-ctx.Done():
		return j, ctx.Err()
	default:
	}
	j, first, err := d.admit(key, op, request)
	if first || err != nil {
		return j, err
	}
	select {
	case <-j.work.turn:
		return j, nil
	case <-ctx.Done():
	}
	j.shard.mu.Lock()
	defer j.shard.mu.Unlock()
	if j.work.steps--; j.work.steps == 0 { // the turn is on its way, with nobody left to take it
		<-j.work.turn
	}
	d.tidy(j)
	return j, ctx.Err()
}

// admit puts a step in line, and reports whether it is the first there.
func (d *Driver[K, S, E, A]) admit(key K, op Op, request bool) (j job[K, S, A], first bool, err error) {
	sh := d.lock(key)
	defer sh.mu.Unlock()
	e := sh.entries[key]
	switch phase := d.phase.Load(); {
	case phase == closed, phase == draining && (request || op == OpAdd):
		return j, false, ErrClosed
	case e == nil && op != OpAdd && d.opts.Store == nil:
		return j, false, ErrNotFound
	case e != nil && e.work != nil:
		if err := e.work.full(d.opts.Queue, request); err != nil {
			return j, false, err
		}
	default:
		if err := d.wake(); err != nil {
			return j, false, err
		}
		e = sh.entry(key)
		e.work = d.works.Get().(*work[S, A])
	}
	e.work.steps++
	return job[K, S, A]{sh, e, key}, e.work.steps == 1, nil
}

// full counts requests apart from steps, so that they cannot keep out the step that would answer them.
func (w *work[S, A]) full(limit int, request bool) error {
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
func (sh *shard[K, S, A]) entry(key K) *entry[S, A] {
	e := sh.entries[key]
	if e == nil {
		e = new(entry[S, A])
		sh.entries[key] = e
	}
	return e
}

// leave passes the turn on. The shard is locked.
func (d *Driver[K, S, E, A]) leave(j job[K, S, A]) {
	if j.work.steps--; j.work.steps > 0 {
		j.work.turn <- struct{}{}
	}
	d.tidy(j)
}

// tidy frees what a key has no more use for. The shard is locked.
func (d *Driver[K, S, E, A]) tidy(j job[K, S, A]) {
	if w := j.work; w != nil {
		if w.steps > 0 || w.running || len(w.requests) > 0 {
			return
		}
		j.work = nil
		d.works.Put(w)
		d.rest()
	}
	if !j.present && j.alarm == nil {
		delete(j.shard.entries, j.key)
	}
}
