package driver

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"
)

// Store keeps the states of a driver, or of several instances that serve the same keys. Every step loads
// its key's value, and swaps it before any action runs. Actions that a crash swallows in between are like
// lost messages: the machine waits for their outcome with a deadline, which is stored with it.
type Store[K comparable] interface {
	// Load returns the value of a key, which is empty if there is none.
	Load(ctx context.Context, key K) ([]byte, error)
	// Swap sets a key's value and its deadline at once if the value is still old, and reports whether it was.
	// The empty value and the zero time are none. It must not repeat a call whose answer was lost: that would
	// look like a conflict, and the step would be made twice.
	Swap(ctx context.Context, key K, old, value []byte, deadline time.Time) (bool, error)
	// Due returns the keys whose deadline is at t or before it.
	Due(ctx context.Context, t time.Time) ([]K, error)
}

// ErrStore is the error of a call in which the store, Encode or Decode has failed. It quotes the cause and does
// not wrap it, so that a damaged value is not taken for a peer's invalid request. A step that could not be
// saved has no actions, though the store may have kept it.
var ErrStore = errors.New("driver: store")

func storeError(ctx context.Context, doing string, err error) error {
	if ctx.Err() != nil {
		return fmt.Errorf("%w: %s: %w", ErrStore, doing, ctx.Err())
	}
	return fmt.Errorf("%w: %s: %s", ErrStore, doing, err.Error())
}

// Resume takes up the deadlines of all machines in the store, after a start. It goes on past a key that
// fails, which is tried again later, and returns the first error. Without a store it does nothing.
func (d *Driver[K, S, E, A]) Resume(ctx context.Context) error {
	return d.takeUp(ctx, time.Date(2262, 1, 1, 0, 0, 0, 0, time.UTC)) // the last year of time.Time.UnixNano
}

// Sweep is Resume for the deadlines that have passed. An instance has timers only for the deadlines that
// it has seen, so those of an instance that has died wait for another to call one of the two.
func (d *Driver[K, S, E, A]) Sweep(ctx context.Context) error {
	return d.takeUp(ctx, d.opts.Clock.Now())
}

func (d *Driver[K, S, E, A]) takeUp(ctx context.Context, until time.Time) (first error) {
	if d.opts.Store == nil {
		return nil
	}
	keys, err := d.opts.Store.Due(ctx, until)
	if err != nil {
		return storeError(ctx, "listing deadlines", err)
	}
	for _, key := range keys {
		if err := d.tick(ctx, key); first == nil {
			first = err
		}
	}
	return first
}

// load returns the value of a key, or nil, and decodes it unless state is nil.
func (d *Driver[K, S, E, A]) load(ctx context.Context, key K, state *S) ([]byte, error) {
	value, err := d.opts.Store.Load(ctx, key)
	if err == nil && len(value) == 0 {
		return nil, nil
	}
	if err == nil && state != nil {
		*state, err = d.opts.Decode(key, value)
	}
	if err != nil {
		return nil, storeError(ctx, fmt.Sprint("loading ", key), err)
	}
	return value, nil
}

// save stores a state in the place of old. It reports false if another instance was faster.
func (d *Driver[K, S, E, A]) save(ctx context.Context, key K, op Op, old []byte, w *work[K, S, A]) (saved bool, err error) {
	if d.opts.Store == nil {
		return true, nil
	}
	var value []byte
	var deadline time.Time
	if op != OpRemove {
		if value, err = d.opts.Encode(&w.next); err == nil && len(value) == 0 {
			err = errors.New("the value is empty")
		}
		if err != nil {
			return false, storeError(ctx, fmt.Sprint("encoding ", key), err)
		}
		if w.waits {
			deadline = w.deadline
		}
	}
	if bytes.Equal(value, old) {
		return true, nil
	}
	started := d.opts.started()
	if saved, err = d.opts.Store.Swap(ctx, key, old, value, deadline); err != nil {
		d.retry(key) // the store may have the new deadline all the same
		return false, storeError(ctx, fmt.Sprint("saving ", key), err)
	}
	if !saved {
		d.opts.observe(OpConflict, started, nil)
		return false, ctx.Err()
	}
	return true, nil
}
