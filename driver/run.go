package driver

import (
	"runtime/debug"
	"time"
)

// start has a goroutine empty a key's queue. Each shard keeps a few to spare, since the stack of a new one must
// first grow, which costs more than several steps. The shard is locked.
func (d *Driver[K, S, E, A]) start(j job[K, S, A]) {
	if sh, last := j.shard, len(j.shard.spare)-1; last >= 0 {
		sh.spare[last] <- j
		sh.spare = sh.spare[:last]
		return
	}
	go d.run(j)
}

// run empties a key's queue, and then perhaps others. If a handler ends this goroutine, another goes on.
func (d *Driver[K, S, E, A]) run(j job[K, S, A]) {
	var (
		it      item[S, A]
		started time.Time
		jobs    = make(chan job[K, S, A], 1)
		working = true
	)
	defer func() {
		if working {
			d.opts.Logger.Error("the handler has panicked",
				"key", j.key, "action", it.action, "panic", recover(), "stack", string(debug.Stack()))
			d.opts.observe(OpAction, started, ErrPanicked)
			go d.run(j)
		}
	}()
	for working {
		switch found, spare := d.next(j, &it, jobs); {
		case found:
			started = d.opts.started()
			d.handle(d.ctx, j.key, it.state, it.action)
			d.opts.observe(OpAction, started, nil)
		case spare:
			j, working = <-jobs
		default:
			working = false
		}
	}
}

// next takes the key's next action for the handler. If there is none, it may make the goroutine that reads jobs
// a spare one.
func (d *Driver[K, S, E, A]) next(j job[K, S, A], it *item[S, A], jobs chan job[K, S, A]) (found, spare bool) {
	j.shard.mu.Lock()
	defer j.shard.mu.Unlock()
	if q := &j.work.queue; q.answer() {
		*it = *q.head()
		q.pop()
		return true, false
	}
	j.work.running = false
	d.tidy(j)
	if spare = len(j.shard.spare) < maxSpare && d.phase.Load() == open; spare {
		j.shard.spare = append(j.shard.spare, jobs)
	}
	return false, spare
}
