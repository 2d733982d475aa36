package main

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

const (
	pollEvery   = 50 * time.Millisecond // how often the store is asked for deadlines, and for left replies
	repliesLeft = 16                    // how many of those a record keeps
)

// step applies events to a session's connection, stores it, and only then executes the actions. Those
// that a crash swallows are like lost messages: the connection waits for their outcome with a deadline,
// which is stored with it, and whichever instance is alive by then ticks it.
func (h *host) step(ctx context.Context, p *provisioned, life uint64, events ...upcnx.Event) error {
	p.mu.Lock()
	defer p.mu.Unlock()

	var actions []upcnx.Action
	var before upcnx.State
	r, err := h.update(ctx, p, life, func(r *record) (err error) {
		if r.conn == nil {
			return errStale
		}
		actions, before = nil, r.conn.State()
		for _, ev := range events {
			if actions, err = r.conn.AppendStep(actions, time.Now(), ev); err != nil {
				return err
			}
		}
		h.leaveReplies(r, actions)
		return nil
	})
	if err != nil {
		return err
	}
	h.log.Debug("step", "session", p.ref, "events", events, "actions", actions)
	if state := r.conn.State(); state != before {
		h.log.Info("user plane", "session", p.ref, "from", before, "to", state)
	}
	for _, a := range actions {
		h.execute(p, r, a)
	}
	return nil
}

// execute starts an action. It waits for no peer: outcomes come back as events.
func (h *host) execute(p *provisioned, r *record, a upcnx.Action) {
	switch a := a.(type) {
	case upcnx.UpdateDownlink:
		h.updateDownlink(p, r, a)
	case upcnx.Transfer:
		h.spawn(func() { h.outcome(p, r, h.transfer(p, r, a)) })
	case upcnx.Acknowledge:
		h.answer(a.Ref, a)
	case upcnx.Reply:
		h.answer(a.Ref, a)
	case upcnx.Released: // its owner goes on in tend
		h.log.Info("released", "session", p.ref, "reason", a.Reason)
	default:
		// Rediscover needs nothing, since each transfer looks its AMF up. The back-off timer stands in
		// for WatchReachability, and with one UPF and one flow nothing can be relocated or released.
		h.log.Debug("skipped", "session", p.ref, "action", a)
	}
}

// outcome reports what became of an action. Silence, the nil event, is left to the deadline.
func (h *host) outcome(p *provisioned, r *record, ev upcnx.Event) {
	if ev == nil {
		return
	}
	if err := h.step(h.work, p, r.Life, ev); err != nil && !errors.Is(err, errStale) {
		h.warn("outcome dropped", p, err)
	}
}

// await returns a Ref for a peer's request. Until done is called, the action that answers it goes to f,
// which must not block. Refs are random so that no two instances give out the same.
func (h *host) await(f func(upcnx.Action)) (ref session.Ref, done func()) {
	ref = session.Ref(rand.Uint64() | 1)
	h.waiting.Store(ref, f)
	return ref, func() { h.waiting.Delete(ref) }
}

func (h *host) answer(ref session.Ref, a upcnx.Action) {
	if f, ok := h.waiting.LoadAndDelete(ref); ok {
		f.(func(upcnx.Action))(a)
	}
}

// leaveReplies puts into the record the replies to requests that this instance does not hold. Its step
// may have timed out or overtaken a request that waits at another.
func (h *host) leaveReplies(r *record, actions []upcnx.Action) {
	for _, a := range actions {
		if a, ok := a.(upcnx.Reply); ok {
			if _, here := h.waiting.Load(a.Ref); !here {
				r.Replies = append(r.Replies, leftReply{a.Ref, h.buildReply(a)})
			}
		}
	}
	r.Replies = r.Replies[max(0, len(r.Replies)-repliesLeft):]
}

// tick steps every connection whose deadline has come. All instances do, and the compare-and-set lets
// one of them win: for the others the tick is a repeated one, which does nothing.
func (h *host) tick(ctx context.Context) error {
	due, err := h.store.Due(ctx, time.Now())
	for _, ref := range due {
		if p := h.byRef[ref]; p != nil {
			r, _, failed := h.load(ctx, p)
			if failed == nil {
				failed = h.step(ctx, p, r.Life, upcnx.Tick{})
			}
			err = errors.Join(err, failed)
		}
	}
	return err
}
