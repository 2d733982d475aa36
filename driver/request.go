package driver

import (
	"context"
	"math/rand/v2"

	"github.com/pdusm/pdusm/session"
)

// Ask steps a key with a request, and waits for the action that answers it, in that step or a later one.
// event puts the Ref into the request. The answers are [upcnx.Reply], [upcnx.Acknowledge],
// [upcnx.SignalResult], [paging.Reply] and [paging.Reached]. When Ask returns one, the actions before it have
// been executed. These further answers have been to the handler as well:
//
//	[upcnx.ProcedureResult]
//	[paging.ServiceAccept], [paging.ContextSetup] or [paging.ServiceReject], for a Service Request or a registration
//	[paging.Update], when it is a Forward's turn
//	[paging.Deactivated], for an ANReleaseRequest
//	[paging.Free], for a Relay that has ended, and for a request above that gets no other answer
//
// In a [upcnx.ModifySession], [upcnx.ReleaseSession] or [upcnx.MoveSession] the Ref goes either into Request, to
// wait for the Reply, or into Message, to wait for the result.
//
// If ctx ends first, the request stays with the machine, and its answer goes to the handler.
func (d *Driver[K, S, E, A]) Ask(ctx context.Context, key K, event func(session.Ref) E) (reply A, err error) {
	r := d.requests.Get().(*Request[A])
	if err := d.do(ctx, key, OpStep, r, []E{event(r.Ref)}, nil); err != nil {
		return reply, err
	}
	if !r.wait(ctx) {
		d.abandon(key, r, ctx.Err())
		return r.reply, r.err // the reply after all, if it has come in between
	}
	reply, err = r.reply, r.err
	r.Ref, r.finished = r.Ref+2, false // the next Ask counts on from the random start
	d.requests.Put(r)                  // unlike one that was abandoned, it is in no queue
	return reply, err
}

// Begin is the first half of Ask, with the means of [Driver.Update]: change sees the state, may fail, and
// returns any number of events. Unless there is an error, the caller must close the request.
func (d *Driver[K, S, E, A]) Begin(
	ctx context.Context, key K, change func(*S, session.Ref) ([]E, error),
) (*Request[A], error) {
	r := newRequest[A]()
	if err := d.do(ctx, key, OpStep, r, nil, func(s *S) ([]E, error) { return change(s, r.Ref) }); err != nil {
		return nil, err
	}
	r.abandon = func() { d.abandon(key, r, context.Canceled) }
	return r, nil
}

// Request is a request that waits for its reply. [Driver.Begin] makes one, for one goroutine to wait on.
type Request[A any] struct {
	// Ref is drawn at random, so that it is not given out again after a restart or by another instance. It is
	// odd, so the even ones are free for the host's own use.
	Ref session.Ref

	abandon  func()
	done     chan struct{} // gets a value when the fields below are set, which the shard's lock guards until then
	finished bool
	reply    A
	err      error
}

func newRequest[A any]() *Request[A] {
	return &Request[A]{Ref: session.Ref(rand.Uint64() | 1), done: make(chan struct{}, 1)}
}

// Wait returns the reply. If ctx ends first, the request stays open, and Wait can be called again.
func (r *Request[A]) Wait(ctx context.Context) (none A, _ error) {
	if !r.wait(ctx) {
		return none, ctx.Err()
	}
	r.done <- struct{}{} // for the next call
	return r.reply, r.err
}

// wait reports whether the request has finished. A reply that is there wins over a context that has ended.
func (r *Request[A]) wait(ctx context.Context) bool {
	if len(r.done) == 0 && ctx.Done() != nil {
		select {
		case <-r.done:
			return true
		case <-ctx.Done():
			return false
		}
	}
	<-r.done
	return true
}

// Close frees the request. A reply that comes later goes to the handler.
func (r *Request[A]) Close() { r.abandon() }

// finish reports whether the request was still open.
func (r *Request[A]) finish(reply A, err error) bool {
	if r.finished {
		return false
	}
	r.finished, r.reply, r.err = true, reply, err
	r.done <- struct{}{}
	return true
}

func (r *Request[A]) fail(err error) {
	var none A
	r.finish(none, err)
}

func (d *Driver[K, S, E, A]) abandon(key K, r *Request[A], err error) {
	sh := d.lock(key)
	defer sh.mu.Unlock()
	if r.finished {
		return
	}
	r.fail(err)
	e := sh.entries[key] // an open request keeps its key busy
	e.work.takeRequest(r.Ref)
	d.tidy(sh, e, key)
}

// takeRequest removes and returns the request with that Ref, or returns nil.
func (w *work[K, S, A]) takeRequest(ref session.Ref) *Request[A] {
	for i, r := range w.requests {
		if r.Ref == ref {
			last := len(w.requests) - 1
			w.requests[i], w.requests = w.requests[last], w.requests[:last]
			return r
		}
	}
	return nil
}

func (w *work[K, S, A]) failRequests(err error) {
	for _, r := range w.requests {
		r.fail(err)
	}
	w.requests = nil
}
