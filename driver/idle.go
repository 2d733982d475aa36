package driver

import "context"

// WaitIdle returns when no key has an action queued or in the handler. That includes the actions of the steps
// that handlers make meanwhile. It does not wait for deadlines, for open requests, or for goroutines that a
// handler has started.
//
// It is for tests, since a driver under load may never be idle. Its only error is ctx's. A handler that calls it
// waits for itself.
func (d *Driver[K, S, E, A]) WaitIdle(ctx context.Context) error {
	for d.running.Load() > 0 {
		// This leaves its channel before it looks at the count, and endRun does it the other way round, so one of
		// them sees the other.
		mine := make(chan struct{})
		d.idle.CompareAndSwap(nil, &mine)
		idle := d.idle.Load()
		if idle == nil || d.running.Load() == 0 {
			continue
		}
		select {
		case <-*idle:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// endRun counts a key whose queue has been emptied, and gives its place to one in the backlog.
func (d *Driver[K, S, E, A]) endRun() {
	running := d.running.Add(-1)
	if running >= int64(d.opts.Busy) {
		if next := d.backlog.takeNext(); next != nil {
			go d.run(next)
		}
	}
	if running == 0 && d.idle.Load() != nil {
		if idle := d.idle.Swap(nil); idle != nil {
			close(*idle)
		}
	}
}
