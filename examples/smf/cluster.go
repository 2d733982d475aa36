package main

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

const (
	startedKey  = "started"             // of the recovery time stamp
	pollEvery   = 50 * time.Millisecond // how often a request that waits looks for a left reply
	repliesLeft = 16                    // how many of those a record keeps
)

// joinStore takes up the sessions that an earlier configuration has left, and the time at which the state began.
// A restart loses no session, so the UPF must not see one. It reports whether there was such a time.
func (h *host) joinStore(ctx context.Context) (joined bool, _ error) {
	keys, err := h.store.Keys(ctx)
	if err != nil {
		return false, err
	}
	for _, key := range keys {
		end := strings.LastIndex(key, "-")
		if id, err := strconv.ParseUint(key[end+1:], 10, 4); err == nil && end > 0 && h.byRef[key] == nil {
			h.add(&provisioned{supi: key[:end], id: session.ID(id), ref: key, removed: true})
		}
	}
	if first, err := h.offerStarted(ctx); first || err != nil {
		return false, err
	}
	value, err := h.store.Load(ctx, startedKey)
	if err != nil {
		return false, err
	}
	return true, h.started.UnmarshalText(value)
}

func (h *host) offerStarted(ctx context.Context) (taken bool, _ error) {
	return h.store.Swap(ctx, startedKey, nil, h.started.AppendFormat(nil, time.RFC3339), time.Time{})
}

// keepStore renews the lease, and once there is an association takes up the stored deadlines: all of them at
// first, and then those that another instance has let pass.
func (h *host) keepStore() {
	for takeUp := h.sessions.Resume; h.work.Err() == nil; {
		pause, lost, err := min(h.cfg.Timers.Heartbeat, time.Second), false, h.renewLease(h.work)
		if err == nil {
			lost, err = h.offerStarted(h.work)
		}
		if lost {
			h.log.Warn("the store has lost its state, so the sessions are provisioned again")
		}
		if err == nil && h.upf.Association() != 0 {
			err, takeUp = takeUp(h.work), h.sessions.Sweep
		}
		if err != nil && h.work.Err() == nil {
			h.log.Error("store", "error", err)
			pause = time.Second
		}
		select {
		case <-h.work.Done():
		case <-time.After(pause):
		}
	}
}

func (h *host) renewLease(ctx context.Context) error {
	if h.store == nil {
		return nil
	}
	return h.store.Lease(ctx, h.upf.Addr().String(), 3*h.cfg.Timers.Heartbeat)
}

// leaveReply puts into the record the reply to a request that this instance does not hold. Its step may have
// timed out or overtaken a request that waits at another.
func (h *host) leaveReply(ctx context.Context, p *provisioned, a upcnx.Reply) {
	if h.store == nil {
		return
	}
	h.warn("reply dropped", p, h.sessions.Update(ctx, p.ref, func(r *record) ([]upcnx.Event, error) {
		r.Replies = append(r.Replies[max(0, len(r.Replies)+1-repliesLeft):], leftReply{a.Ref, h.buildReply(p, a)})
		return nil, nil
	}))
}

// awaitReply waits for the reply of this instance, or for one that another has left.
func (h *host) awaitReply(ctx context.Context, p *provisioned, request *driver.Request[upcnx.Action]) (sbimsg.Message, error) {
	for {
		brief, cancel := context.WithTimeout(ctx, pollEvery)
		a, err := request.Wait(brief)
		if cancel(); err == nil {
			return h.buildReply(p, a.(upcnx.Reply)), nil
		} else if ctx.Err() != nil || !errors.Is(err, context.DeadlineExceeded) {
			return sbimsg.Message{}, err
		}
		r, _ := h.sessions.State(ctx, p.ref) // a store that fails has no reply yet
		if i := slices.IndexFunc(r.Replies, func(l leftReply) bool { return l.Ref == request.Ref }); i >= 0 {
			return r.Replies[i].Message, nil
		}
	}
}
