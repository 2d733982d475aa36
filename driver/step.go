package driver

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
)

// do is the one way to change a key. The events are given, or change returns them. r is the request among
// them, if there is one.
func (d *Driver[K, S, E, A]) do(
	ctx context.Context, key K, op Op, r *Request[A], events []E, change func(*S) ([]E, error),
) (err error) {
	if d.opts.Observe != nil {
		started := d.opts.started()
		defer func() { d.opts.observe(op, started, err) }()
	}
	// The events of a change are known only once it has run. So it is let in, and refused below if none is vital.
	hasUnknownEvents := op == OpStep && change != nil && d.rules.isVital != nil
	isVitalTick := op == OpTick && d.rules.hasVital([]E{d.rules.tick})
	isVital := op == OpRemove || isVitalTick || d.rules.hasVital(events)
	t := ticket{op: op, isRequest: r != nil, mayBeVital: isVital || hasUnknownEvents}
	w, err := d.enter(ctx, key, &t)
	if err != nil {
		return err
	}
	sh, made := w.shard, false
	defer func() { // also after a panic in the host's code
		sh.mu.Lock()
		defer sh.mu.Unlock()
		if made {
			d.commit(w, op, r)
		}
		d.leave(w)
	}()

	for stored := false; !stored; {
		old, err := d.read(ctx, key, op, w.entry)
		if err == nil && change != nil {
			events, err = change(&w.next)
		}
		switch {
		case err != nil:
		case op == OpRemove:
			d.stepLast(w, old)
		case t.overload != nil && !isVital && !d.rules.hasVital(events):
			err = t.overload
		default:
			err = d.step(w, events)
		}
		if err == nil {
			stored, err = d.save(ctx, key, op, old, w)
		}
		if err != nil {
			return err
		}
	}
	if len(events) > 0 && d.opts.Logger.Enabled(ctx, slog.LevelDebug) {
		d.opts.Logger.DebugContext(ctx, "step",
			"key", key, "events", fmt.Sprint(slices.Clone(events)), "actions", fmt.Sprint(w.actions))
	}
	made = true
	return nil
}

// read puts a copy of the key's state into its work, and returns the stored value that it comes from.
func (d *Driver[K, S, E, A]) read(ctx context.Context, key K, op Op, e *entry[K, S, A]) (value []byte, err error) {
	found := e.present
	e.work.next = e.state
	if d.opts.Store != nil {
		into := &e.work.next
		if op == OpAdd || op == OpRemove { // so that a value that cannot be read can be removed
			into = nil
		}
		if value, err = d.load(ctx, key, into); err != nil {
			return nil, err
		}
		found = value != nil
	}
	switch {
	case found && op == OpAdd:
		return nil, ErrExists
	case !found && op != OpAdd:
		return nil, ErrNotFound
	}
	return value, nil
}

func (d *Driver[K, S, E, A]) step(w *work[K, S, A], events []E) (err error) {
	w.actions = w.actions[:0]
	for _, ev := range events {
		if w.actions, err = d.rules.step(&w.next, w.actions, d.opts.Clock.Now(), ev); err != nil {
			return err
		}
	}
	w.deadline, w.waits = d.rules.deadline(&w.next)
	return nil
}

// stepLast lets a machine that is being removed end what waits in it. One that cannot be read or stepped is removed all the same.
func (d *Driver[K, S, E, A]) stepLast(w *work[K, S, A], stored []byte) {
	var err error
	if d.opts.Store != nil && len(d.rules.last) > 0 {
		w.next, err = d.opts.Decode(w.key, stored)
	}
	if err != nil || len(d.rules.last) == 0 || d.step(w, d.rules.last) != nil {
		w.actions = w.actions[:0]
	}
	w.waits = false
}

// commit makes a step known: its state, its deadline, its request and its actions. The shard is locked.
func (d *Driver[K, S, E, A]) commit(w *work[K, S, A], op Op, r *Request[A]) {
	e := w.entry
	switch {
	case op == OpRemove:
		e.disarm()
		e.state, e.present, e.waits = *new(S), false, false
		defer w.failRequests(ErrNotFound) // those that the actions below do not end
	case d.opts.Store == nil:
		e.state, e.present = w.next, true
	}
	if r != nil {
		w.requests = append(w.requests, r)
	}
	if d.phase.Load() == closed { // Close has given up waiting for this step
		w.failRequests(ErrClosed)
		return
	}
	if e.waits = w.waits; w.waits {
		d.arm(e, w.key, w.deadline)
	}
	for _, a := range w.actions {
		var answers answer
		if len(w.requests) > 0 {
			answers = d.rules.answers(a)
		}
		if op == OpRemove && !answers.shared {
			answers = answer{} // for another NF's request, ErrNotFound is the answer
		}
		request := w.takeRequest(answers.ref)
		if request == nil || answers.shared {
			w.queue.push(&w.next, a, nil, false)
		}
		switch {
		case request == nil:
		case w.running || w.queue.len() > 0:
			w.queue.push(&w.next, a, request, answers.shared)
		default: // no action comes before it
			request.finish(a, nil)
		}
	}
	if !w.running && w.queue.len() > 0 {
		w.running = true
		if d.running.Add(1) <= int64(d.opts.Busy) || d.backlog.join(w) {
			d.start(w)
		}
	}
}
