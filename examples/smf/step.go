package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/upcnx"
)

// execute is the driver's handler. It gets a session's actions in order, once their step is stored. It waits
// for no peer: outcomes come back as events. Answers to requests that wait here do not come this way.
func (h *host) execute(ctx context.Context, key string, r record, a upcnx.Action) {
	p := h.byRef[key]
	switch a := a.(type) {
	case upcnx.UpdateDownlink:
		h.updateDownlink(p, &r, a)
	case upcnx.UpdateForwarding:
		h.updateForwarding(p, &r, a)
	case upcnx.Transfer:
		h.spawn(func() { h.transfer(p, &r, a) })
	case upcnx.WatchReachability:
		h.spawn(func() { h.watch(p, &r, a) })
	case upcnx.Reply:
		h.leaveReply(ctx, p, a)
	case upcnx.Resynchronize:
		h.outcome(p, &r, upcnx.ModifySession{Message: modificationCommand(r.Context().AMBR)})
	case upcnx.ProcedureResult:
		h.log.Info("procedure", "session", key, "result", a)
		h.tendSoon() // the UPF may need the new Session-AMBR
	case upcnx.DeleteSession:
		h.tendSoon()
	case upcnx.StatusNotify:
		h.spawn(func() { h.notifyStatus(p, &r) })
	case upcnx.Released:
		h.log.Info("released", "session", key, "reason", a.Reason)
		h.spawn(func() { h.unwatch(p, &r) })
		h.tendSoon()
	case stateChanged:
		h.log.Info("user plane", "session", key, "from", a.from, "to", a.to)
	default:
		// Rediscover needs nothing, since each transfer looks its AMF up. With one UPF and one flow nothing
		// can be relocated or released.
		h.log.Debug("skipped", "session", key, "action", a)
	}
}

// AppendStep is the connection's, with what the record must note in the same step. The driver may run it twice,
// so whatever else is to happen becomes an action.
func (r *record) AppendStep(actions []upcnx.Action, now time.Time, ev upcnx.Event) ([]upcnx.Action, error) {
	if !r.established() {
		return actions, errStale
	}
	before := r.State()
	actions, err := r.Conn.AppendStep(actions, now, ev)
	r.Closing = r.Closing || slices.Contains(actions, upcnx.Action(upcnx.DeleteSession{}))
	if slices.Contains(actions, upcnx.Action(upcnx.Released{Reason: upcnx.LostByUPF})) {
		r.UPF = n4Session{} // its SEID may be another session's soon
	}
	if r.State() != before {
		actions = append(actions, stateChanged{from: before, to: r.State()})
	}
	return actions, err
}

// stateChanged is an action of the host's own.
type stateChanged struct {
	upcnx.Action
	from, to upcnx.State
}

func (a stateChanged) String() string { return "StateChanged " + a.to.String() }

// errStale says that a record is no longer what a change was meant for. To a peer that is a session that has gone.
var errStale = fmt.Errorf("the session has been replaced meanwhile (%w)", driver.ErrNotFound)

func isStale(err error) bool { return errors.Is(err, driver.ErrNotFound) }

// update changes the record of one life of a session, and steps it with the event if that is not nil.
func (h *host) update(ctx context.Context, p *provisioned, life uint64, change func(*record) (upcnx.Event, error)) error {
	return h.sessions.Update(ctx, p.ref, func(r *record) ([]upcnx.Event, error) {
		if r.Life != life {
			return nil, errStale
		}
		ev, err := change(r)
		if ev == nil {
			return nil, err
		}
		return []upcnx.Event{ev}, err
	})
}

func (h *host) step(ctx context.Context, p *provisioned, life uint64, ev upcnx.Event) error {
	return h.update(ctx, p, life, func(*record) (upcnx.Event, error) { return ev, nil })
}

// outcome reports what became of an action. Silence needs no event: it is left to the deadline.
func (h *host) outcome(p *provisioned, r *record, ev upcnx.Event) {
	h.warn("outcome dropped", p, h.step(h.work, p, r.Life, ev))
}
