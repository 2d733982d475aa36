package main

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
	"golang.org/x/sync/errgroup"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/upcnx"
)

// atOnce limits the sessions that are tended at one time, which leaves half of pfcpudp's window to the connections.
const atOnce = 32

// tendAll tends the sessions at each heartbeat until ctx ends. One that waits for the UPF holds up no other, and
// none is left half done.
func (h *host) tendAll(ctx context.Context) error {
	var tenders errgroup.Group
	for tenders.SetLimit(atOnce); ctx.Err() == nil; {
		for _, p := range h.all {
			if association := h.upf.Association(); association != 0 && ctx.Err() == nil && p.tending.TryLock() {
				tenders.Go(func() error {
					defer p.tending.Unlock()
					h.warn("not established", p, h.tend(h.work, p, association))
					return nil
				})
			}
		}
		select {
		case <-ctx.Done():
		case <-h.untended:
		case <-time.After(h.cfg.Timers.Heartbeat):
		}
	}
	return tenders.Wait()
}

func (h *host) tendSoon() {
	select {
	case h.untended <- struct{}{}:
	default:
	}
}

// tend sees to it that a session is admitted, is on the UPF as the configuration has it, and has a living owner
// there. It goes by the record, so it also finishes what an instance that died has begun.
func (h *host) tend(ctx context.Context, p *provisioned, association int) error {
	r, err := h.sessions.State(ctx, p.ref)
	if errors.Is(err, driver.ErrNotFound) && !p.removed { // the store has lost it
		if err = h.admit(ctx, p, nil); err == nil || errors.Is(err, driver.ErrExists) {
			r, err = h.sessions.State(ctx, p.ref)
		}
	}
	if err != nil {
		return err
	}
	p.onUPF = r.UPF // outside the store, which may lose it
	if r.Owner.IsValid() && r.Owner != h.upf.Addr() {
		if alive, err := h.store.Leased(ctx, r.Owner.String()); alive || err != nil {
			return err
		}
	}
	if r.live() {
		return h.keep(ctx, p, &r, association)
	}
	if err = h.claim(ctx, p, &r); err == nil && r.UPF.SEID != 0 {
		if _, err = h.upf.Delete(ctx, r.UPF.Session); err == nil {
			p.onUPF = n4Session{}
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
		return h.tend(ctx, p, association)
	}
	return h.establish(ctx, p, r.Life, association)
}

// keep tends a session that is live.
func (h *host) keep(ctx context.Context, p *provisioned, r *record, association int) (err error) {
	switch ambr := r.Context().AMBR; {
	case r.Owner != h.upf.Addr() || p.checked != association: // the UPF may have dropped it with the last one
		if err = h.upf.Claim(ctx, r.UPF.Session); err == nil {
			p.checked, err = association, h.claim(ctx, p, r)
		}
	case r.UPF.AMBR != ambr: // TS 23.502 4.3.3.2 step 12
		if _, err = h.upf.Modify(ctx, r.UPF.Session, ie.NewUpdateQER(ie.NewQERID(onlyQER), mbr(ambr))); err == nil {
			err = h.update(ctx, p, r.Life, func(r *record) (upcnx.Event, error) { r.UPF.AMBR = ambr; return nil, nil })
		}
	}
	if errors.Is(err, pfcpudp.ErrNoSession) {
		return h.step(ctx, p, r.Life, upcnx.SessionDeleted{Report: upcnx.Report{Continued: true}})
	}
	if why := p.outdates(r); err == nil && why != "" {
		h.log.Warn("the configuration has changed", "session", p.ref, "what", why)
		return h.step(ctx, p, r.Life, upcnx.ReleaseSession{Message: releaseCommand(0), SkipIfIdle: true})
	}
	return err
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
	if seen.Owner == h.upf.Addr() {
		return nil
	}
	if err := h.renewLease(ctx); err != nil {
		return err
	}
	err := h.update(ctx, p, seen.Life, func(r *record) (upcnx.Event, error) {
		if r.Owner != seen.Owner {
			return nil, errStale
		}
		r.Owner = h.upf.Addr()
		return nil, nil
	})
	if err == nil && seen.Owner.IsValid() {
		h.log.Info("taken over", "session", p.ref, "from", seen.Owner)
	}
	return err
}
