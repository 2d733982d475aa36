package driver

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"
)

// retryAfter is the pause before a tick that has failed is tried again.
const retryAfter = time.Second

// alarm is a timer that rings at a key's deadline or before it. Most deadlines are met, so a timer is left
// alone when its deadline goes or moves on: one that rings for nothing costs less than one for each step.
type alarm struct {
	at   time.Time
	stop func() bool
}

// arm sees to it that the key's alarm rings no later than at. The shard is locked.
func (d *Driver[K, S, E, A]) arm(e *entry[K, S, A], key K, at time.Time) {
	if e.alarm != nil && !e.alarm.at.After(at) {
		return
	}
	e.disarm()
	a := &alarm{at: at}
	a.stop = d.opts.Clock.AfterFunc(at.Sub(d.opts.Clock.Now()), func() { d.ring(key, a) })
	e.alarm = a
}

func (e *entry[K, S, A]) disarm() {
	if e.alarm != nil {
		e.alarm.stop()
		e.alarm = nil
	}
}

func (d *Driver[K, S, E, A]) ring(key K, a *alarm) {
	sh := d.lock(key)
	e, waits := sh.entries[key], false
	if e != nil && e.alarm == a {
		e.alarm, waits = nil, e.waits
		d.tidy(sh, e, key)
	}
	sh.mu.Unlock()
	if !waits {
		return
	}
	if err := d.tick(d.ctx, key); err != nil && !errors.Is(err, ErrClosed) && d.ctx.Err() == nil {
		d.opts.Logger.Error("a tick has failed, and will be tried again", "key", key, "error", err)
	}
}

// tick ticks a machine whose deadline has come, and sets the alarm of any other that has one. After a
// failure it comes again.
func (d *Driver[K, S, E, A]) tick(ctx context.Context, key K) (err error) {
	defer func() {
		if p := recover(); p != nil { // in the host's AppendStep, codec or store, where a timer has no caller
			err = fmt.Errorf("panic: %v\n%s", p, debug.Stack())
		}
		if errors.Is(err, ErrNotFound) {
			err = nil
		} else if err != nil {
			d.retry(key)
		}
	}()
	return d.do(ctx, key, OpTick, nil, nil, func(s *S) ([]E, error) {
		if at, ok := d.rules.deadline(s); ok && !at.After(d.opts.Clock.Now()) {
			return []E{d.rules.tick}, nil
		}
		return nil, nil
	})
}

// retry has the key's deadline looked at again soon.
func (d *Driver[K, S, E, A]) retry(key K) {
	sh := d.lock(key)
	defer sh.mu.Unlock()
	if d.phase.Load() != closed {
		e := sh.entry(key)
		e.waits = true
		d.arm(e, key, d.opts.Clock.Now().Add(retryAfter))
	}
}
