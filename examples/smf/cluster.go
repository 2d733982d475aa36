package main

import (
	"context"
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

// store holds all state that outlives a request. Instances that share one are one SMF.
type store interface {
	driver.Store[string]
	Keys(ctx context.Context) ([]string, error)
	// Lease says that an instance is alive for so long, and Leased whether it still is.
	Lease(ctx context.Context, instance string, d time.Duration) error
	Leased(ctx context.Context, instance string) (bool, error)
	Close() error
}

// ownDeadlines leaves the sessions that this configuration lacks to the instances that have them.
type ownDeadlines struct {
	store
	byRef map[string]*provisioned
}

func (s ownDeadlines) Due(ctx context.Context, t time.Time) ([]string, error) {
	keys, err := s.store.Due(ctx, t)
	return slices.DeleteFunc(keys, func(key string) bool { return s.byRef[key] == nil || s.byRef[key].removed }), err
}

// joinStore takes up the sessions that an earlier configuration has left, and the time at which the state began.
// A restart loses no session, so the UPF must not see one.
func (h *host) joinStore(ctx context.Context) error {
	keys, err := h.store.Keys(ctx)
	if err != nil {
		return err
	}
	for _, key := range keys {
		end := strings.LastIndex(key, "-")
		if id, err := strconv.ParseUint(key[end+1:], 10, 4); err == nil && end > 0 && h.byRef[key] == nil {
			h.add(&provisioned{supi: key[:end], id: session.ID(id), ref: key, removed: true})
		}
	}
	first, err := h.offerStarted(ctx)
	if h.retain = !first; first || err != nil {
		return err
	}
	value, err := h.store.Load(ctx, startedKey)
	if err != nil {
		return err
	}
	return h.started.UnmarshalText(value)
}

func (h *host) offerStarted(ctx context.Context) (taken bool, _ error) {
	return h.store.Swap(ctx, startedKey, nil, h.started.AppendFormat(nil, time.RFC3339), time.Time{})
}

// keepStore renews the lease, and once there is an association takes up the stored deadlines: all of them at
// first, and then those that another instance has let pass.
func (h *host) keepStore() {
	takeUp := h.sessions.Resume
	for pause := time.Duration(0); sleep(h.work, pause); {
		pause = min(h.cfg.Timers.Heartbeat, time.Second)
		err := h.renewLease(h.work)
		if err == nil {
			var lost bool
			if lost, err = h.offerStarted(h.work); lost {
				h.log.Warn("the store has lost its state, so the sessions are provisioned again")
			}
		}
		if err == nil && h.n4.association.Load() != nil {
			err, takeUp = takeUp(h.work), h.sessions.Sweep
		}
		if err != nil && h.work.Err() == nil {
			h.log.Error("store", "error", err)
			pause = time.Second
		}
	}
}

func (h *host) renewLease(ctx context.Context) error {
	if h.store == nil {
		return nil
	}
	return h.store.Lease(ctx, h.n4.self.String(), 3*h.cfg.Timers.Heartbeat)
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
	for ctx.Err() == nil {
		brief, cancel := context.WithTimeout(ctx, pollEvery)
		a, err := request.Wait(brief)
		pending := brief.Err() != nil
		cancel()
		if err == nil {
			return h.buildReply(p, a.(upcnx.Reply)), nil
		} else if !pending {
			return sbimsg.Message{}, err
		}
		r, _ := h.sessions.State(ctx, p.ref) // a store that fails has no reply yet
		if i := slices.IndexFunc(r.Replies, func(l leftReply) bool { return l.Ref == request.Ref }); i >= 0 {
			return r.Replies[i].Message, nil
		}
	}
	return sbimsg.Message{}, ctx.Err()
}
