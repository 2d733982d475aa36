package driver

import (
	"runtime/debug"
	"time"
)

// start has a goroutine empty a key's queue. Each shard keeps a few to spare, since the stack of a new one must
// first grow, which costs more than several steps. The shard is locked.
func (d *Driver[K, S, E, A]) start(w *work[K, S, A]) {
	if sh, last := w.shard, len(w.shard.spare)-1; last >= 0 {
		sh.spare[last] <- w
		sh.spare = sh.spare[:last]
		return
	}
	go d.run(w)
}

// run empties a key's queue, and then perhaps others. If a handler ends this goroutine, another goes on.
func (d *Driver[K, S, E, A]) run(w *work[K, S, A]) {
	var (
		it      item[S, A]
		started time.Time
		jobs    = make(chan *work[K, S, A], 1)
		working = true
	)
	defer func() {
		if working {
			d.opts.Logger.Error("the handler has panicked",
				"key", w.key, "action", it.action, "panic", recover(), "stack", string(debug.Stack()))
			d.opts.observe(OpAction, started, ErrPanicked)
			go d.run(w)
		}
	}()
	for working {
		switch found, spare := d.next(w, &it, jobs); {
		case found:
			started = d.opts.started()
			d.handle(d.ctx, w.key, it.state, it.action)
			d.opts.observe(OpAction, started, nil)
		case spare:
			w, working = <-jobs
		default:
			working = false
		}
	}
}

// next takes the key's next action for the handler. If there is none, it may make the goroutine that reads jobs
// a spare one.
func (d *Driver[K, S, E, A]) next(w *work[K, S, A], it *item[S, A], jobs chan *work[K, S, A]) (found, spare bool) {
	sh := w.shard
	sh.mu.Lock()
	defer sh.mu.Unlock()
	if q := &w.queue; q.answer() {
		*it = *q.head()
		q.pop()
		return true, false
	}
	w.running = false
	d.tidy(sh, w.entry, w.key)
	d.endRun()
	if spare = len(sh.spare) < maxSpare && d.phase.Load() == open; spare {
		sh.spare = append(sh.spare, jobs)
	}
	return false, spare
}
