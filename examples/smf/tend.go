package main

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/upcnx"
)

var errNoSession = errors.New("the UPF does not have the session")

// tend sees to it that a provisioned session is admitted, is on the UPF, and has a living owner there.
// It goes by the record alone, so it also finishes what an instance that died has begun. fresh says that
// the association is new, and the UPF may have dropped sessions with the last.
func (h *host) tend(ctx context.Context, p *provisioned, upfStarted uint32, fresh bool) error {
	r, _, err := h.load(ctx, p)
	if err != nil {
		return err
	}
	if r.Owner.IsValid() && r.Owner != h.n4.self {
		if alive, err := h.store.Leased(ctx, r.Owner.String()); alive || err != nil {
			return err
		}
	}
	if r.live() {
		switch {
		case r.UPF.Started != upfStarted:
			err = errNoSession
		case r.Owner != h.n4.self || fresh:
			err = h.takeOver(ctx, p, r)
		}
		if errors.Is(err, errNoSession) {
			return h.step(ctx, p, r.Life, upcnx.Release{})
		}
		return err
	}
	if r.conn != nil && r.UPF.Started == upfStarted { // released
		if err := h.deleteSession(ctx, r); err != nil && !errors.Is(err, errNoSession) {
			return err
		}
	}
	if r.conn != nil || r.Life == 0 {
		if r, err = h.admit(ctx, p, r.Life); err != nil {
			return err
		}
	}
	if r, err = h.claim(ctx, p, r); err != nil {
		return err
	}
	return h.establish(ctx, p, r, upfStarted)
}

// admit starts a session's next life, in the place of the given one.
func (h *host) admit(ctx context.Context, p *provisioned, life uint64) (*record, error) {
	policy := alwayson.Policy{Enabled: p.admitted.Session.AlwaysOn}
	r, err := h.update(ctx, p, life, func(r *record) error {
		*r = record{Life: rand.Uint64() | 1, Replies: r.Replies}
		r.alwaysOn.Establish(p.request, policy, nil)
		return nil
	})
	if err == nil { // counted only now, since the change may have run twice or lost to another instance
		indication := new(alwayson.Status).Establish(p.request, policy, &h.stats)
		h.log.Info("admitted", "session", p.ref, "always-on-indication", indication)
	}
	return r, err
}

// claim makes this instance the owner, unless another has done so since the record was seen.
func (h *host) claim(ctx context.Context, p *provisioned, seen *record) (*record, error) {
	if err := h.renewLease(ctx); err != nil {
		return nil, err
	}
	return h.update(ctx, p, seen.Life, func(r *record) error {
		if r.Owner != seen.Owner {
			return errStale
		}
		r.Owner = h.n4.self
		return nil
	})
}

func (h *host) renewLease(ctx context.Context) error {
	return h.store.Lease(ctx, h.n4.self.String(), 3*h.cfg.Timers.Heartbeat)
}

// takeOver has the UPF send a session's reports to this instance (TS 29.244 7.5.4.1).
func (h *host) takeOver(ctx context.Context, p *provisioned, r *record) error {
	m, err := request[*message.SessionModificationResponse](ctx, h.n4,
		message.NewSessionModificationRequest(0, 0, r.UPF.SEID, h.n4.nextSequence(), 0, h.fseid(p), h.nodeID()))
	if err == nil {
		err = refusal(m, m.Cause)
	}
	if err != nil || r.Owner == h.n4.self {
		return err
	}
	if _, err = h.claim(ctx, p, r); err == nil {
		h.log.Info("taken over", "session", p.ref, "from", r.Owner)
	}
	return err
}

func (h *host) deleteSession(ctx context.Context, r *record) error {
	m, err := request[*message.SessionDeletionResponse](ctx, h.n4,
		message.NewSessionDeletionRequest(0, 0, r.UPF.SEID, h.n4.nextSequence(), 0))
	if err != nil {
		return err
	}
	return refusal(m, m.Cause)
}

// deleteAll takes the sessions off the UPF when their state ends with this process. It gives up when the
// UPF is silent for a second.
func (h *host) deleteAll(ctx context.Context) {
	for _, p := range h.cfg.provisioned {
		r, _, err := h.load(ctx, p)
		if err == nil && r.conn != nil {
			brief, cancel := context.WithTimeout(ctx, time.Second)
			err = h.deleteSession(brief, r)
			cancel()
		}
		if err != nil && !errors.Is(err, errNoSession) {
			h.warn("sessions are left on the UPF", p, err)
			return
		}
	}
}
