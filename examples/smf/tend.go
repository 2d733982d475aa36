package main

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/wmnsk/go-pfcp/ie"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/upcnx"
)

// tendAll tends the sessions at each heartbeat until ctx ends. One that waits for the UPF holds up no other,
// and half of the window is left for the connections.
func (h *host) tendAll(ctx context.Context) {
	tenders := make(slots, window/2)
	for ctx.Err() == nil {
		for _, p := range h.all {
			a := h.n4.association.Load()
			if a == nil || tenders.take(ctx) != nil {
				break
			}
			h.spawn(func() {
				defer tenders.free()
				if p.tending.TryLock() {
					defer p.tending.Unlock()
					h.warn("not established", p, h.tend(h.work, p, a))
				}
			})
		}
		select {
		case <-ctx.Done():
		case <-h.untended:
		case <-time.After(h.cfg.Timers.Heartbeat):
		}
	}
	for range cap(tenders) { // so that no establishment is left half done
		_ = tenders.take(h.work)
	}
}

func (h *host) tendSoon() {
	select {
	case h.untended <- struct{}{}:
	default:
	}
}

// tend sees to it that a session is admitted, is on the UPF as the configuration has it, and has a living owner
// there. It goes by the record, so it also finishes what an instance that died has begun.
func (h *host) tend(ctx context.Context, p *provisioned, a *association) error {
	r, err := h.sessions.State(ctx, p.ref)
	if errors.Is(err, driver.ErrNotFound) && !p.removed { // the store has lost it
		if err = h.admit(ctx, p, nil); err == nil || errors.Is(err, driver.ErrExists) {
			r, err = h.sessions.State(ctx, p.ref)
		}
	}
	if err != nil {
		return err
	}
	h.remember(p, r.UPF)
	if r.Owner.IsValid() && r.Owner != h.n4.self {
		if alive, err := h.store.Leased(ctx, r.Owner.String()); alive || err != nil {
			return err
		}
	}
	if r.live() {
		return h.keep(ctx, p, &r, a)
	}
	if err = h.claim(ctx, p, &r); err == nil && r.UPF.SEID != 0 {
		if err = h.deleteSession(ctx, r.UPF); err == nil {
			h.remember(p, n4Session{})
			err = h.update(ctx, p, r.Life, func(r *record) (upcnx.Event, error) { r.UPF = n4Session{}; return nil, nil })
		}
	}
	switch {
	case err != nil:
		return err
	case r.established() && !r.Released(): // its release goes on, perhaps with another's timer
		return h.step(ctx, p, r.Life, upcnx.Tick{})
	case p.removed:
		return h.sessions.Remove(ctx, p.ref)
	case r.established():
		if err := h.admit(ctx, p, &r); err != nil {
			return err
		}
		return h.tend(ctx, p, a)
	}
	return h.establish(ctx, p, r.Life, a)
}

// keep tends a session that is live.
func (h *host) keep(ctx context.Context, p *provisioned, r *record, a *association) (err error) {
	switch ambr := r.Context().AMBR; {
	case r.UPF.Started != a.started:
		err = errNoSession
	case r.Owner != h.n4.self || p.checked != a: // the UPF may have dropped it with the last association
		if err = h.modifySession(ctx, r, h.fseid(p), h.nodeID()); err == nil { // TS 29.244 7.5.4.1
			p.checked, err = a, h.claim(ctx, p, r)
		}
	case r.UPF.AMBR != ambr: // TS 23.502 4.3.3.2 step 12
		if err = h.modifySession(ctx, r, ie.NewUpdateQER(ie.NewQERID(onlyQER), mbr(ambr))); err == nil {
			err = h.update(ctx, p, r.Life, func(r *record) (upcnx.Event, error) { r.UPF.AMBR = ambr; return nil, nil })
		}
	}
	if errors.Is(err, errNoSession) {
		return h.step(ctx, p, r.Life, upcnx.SessionDeleted{Report: upcnx.Report{Continued: true}})
	}
	if why := p.outdates(r); err == nil && why != "" {
		h.log.Warn("the configuration has changed", "session", p.ref, "what", why)
		return h.step(ctx, p, r.Life, upcnx.ReleaseSession{Message: releaseCommand(0), SkipIfIdle: true})
	}
	return err
}

// remember keeps a session's place on the UPF outside the store, which may lose it.
func (h *host) remember(p *provisioned, s n4Session) {
	if p.onUPF != s && s.Address.IsValid() {
		h.n4.addresses.Store(s.Address, true)
	}
	p.onUPF = s
}

// admit starts a session's next life in the place of the last, or its first.
func (h *host) admit(ctx context.Context, p *provisioned, last *record) (err error) {
	next := record{Life: rand.Uint64() | 1, UPF: p.onUPF}
	next.alwaysOn, _ = p.alwaysOn(nil)
	if last == nil {
		err = h.sessions.Add(p.ref, next)
	} else {
		err = h.update(ctx, p, last.Life, func(r *record) (upcnx.Event, error) {
			next.Replies, next.Owner = r.Replies, r.Owner
			*r = next
			return nil, nil
		})
	}
	if err == nil { // counted only now, since the change may have run twice or lost to another instance
		_, indication := p.alwaysOn(&h.stats)
		h.log.Info("admitted", "session", p.ref, "always-on-indication", indication)
	}
	return err
}

func (p *provisioned) alwaysOn(stats *alwayson.Stats) (status alwayson.Status, _ alwayson.Indication) {
	indication := status.Establish(p.request, alwayson.Policy{Enabled: p.admitted.Session.AlwaysOn}, stats)
	return status, indication
}

// claim makes this instance the owner, unless another has done so since the record was seen.
func (h *host) claim(ctx context.Context, p *provisioned, seen *record) error {
	if seen.Owner == h.n4.self {
		return nil
	}
	if err := h.renewLease(ctx); err != nil {
		return err
	}
	err := h.update(ctx, p, seen.Life, func(r *record) (upcnx.Event, error) {
		if r.Owner != seen.Owner {
			return nil, errStale
		}
		r.Owner = h.n4.self
		return nil, nil
	})
	if err == nil && seen.Owner.IsValid() {
		h.log.Info("taken over", "session", p.ref, "from", seen.Owner)
	}
	return err
}
