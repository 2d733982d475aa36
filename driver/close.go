package driver

import "context"

// The phases of a driver.
const (
	open = iota
	draining
	closed
)

// Close drains the driver. New requests and new machines get [ErrClosed] at once. A key with steps, actions or
// open requests goes on taking steps and ticks until it has none, and then gets ErrClosed too.
//
// If ctx ends first, Close drops the actions that are queued, fails the open requests with ErrClosed and
// returns ctx's error. Either way it stops the timers and ends the context of the handlers. A handler that
// calls it waits for itself.
func (d *Driver[K, S, E, A]) Close(ctx context.Context) (err error) {
	d.phase.CompareAndSwap(open, draining)
	if d.busy.Load() > 0 {
		select {
		case <-d.rested:
			d.signalRest() // for another Close
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	d.phase.Store(closed)
	for i := range d.shards {
		d.stop(&d.shards[i])
	}
	d.cancel()
	return err
}

func (d *Driver[K, S, E, A]) signalRest() {
	select {
	case d.rested <- struct{}{}:
	default:
	}
}

func (d *Driver[K, S, E, A]) stop(sh *shard[K, S, A]) {
	sh.mu.Lock()
	defer sh.mu.Unlock()
	for _, jobs := range sh.spare {
		close(jobs)
	}
	sh.spare = nil
	for key, e := range sh.entries {
		e.disarm()
		if w := e.work; w != nil {
			w.queue.drop()
			w.failRequests(ErrClosed)
		}
		d.tidy(sh, e, key)
	}
}

// wake counts one more busy key. It counts before it looks at the phase, and Close does it the other way
// round, so one of them sees the other.
func (d *Driver[K, S, E, A]) wake(t *ticket) error {
	switch n := d.busy.Add(1); {
	case d.phase.Load() != open:
		d.rest()
		return ErrClosed
	case n > int64(d.opts.Busy):
		t.overload = overloaded(d.opts.Busy, "keys are busy")
		if !t.mayBeVital {
			d.rest()
			return t.overload
		}
	}
	return nil
}

func (d *Driver[K, S, E, A]) rest() {
	if d.busy.Add(-1) == 0 && d.phase.Load() != open {
		d.signalRest()
	}
}
