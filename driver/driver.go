package driver

import (
	"context"
	"errors"
	"hash/maphash"
	"sync"
	"sync/atomic"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/refusal"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/upcnx"
)

// The driver's own errors. A call that returns one has changed nothing, unless it was waiting for a reply.
// sbimsg.BuildError and sbimsg.BuildUpdateError answer ErrNotFound with 404, and ErrOverloaded and ErrClosed with 503.
var (
	ErrNotFound   = refusal.ErrNotFound
	ErrExists     = errors.New("driver: the key has a machine already")
	ErrOverloaded = refusal.ErrOverloaded
	ErrClosed     = refusal.ErrClosed
)

// Driver runs one machine for each key K. S is the state of a key (see [Machine]), and E and A are the
// machine's events and actions. It is safe for concurrent use.
type Driver[K comparable, S, E, A any] struct {
	opts   Options[K, S]
	rules  rules[S, E, A]
	handle Handler[K, S, A]

	ctx    context.Context // of handlers and ticks; it ends with Close
	cancel context.CancelFunc
	phase  atomic.Int32
	rested chan struct{} // has a value when no key is busy, once Close has begun

	works    sync.Pool // of *work[K, S, A]
	requests sync.Pool // of *Request[A], for Ask
	seed     maphash.Seed
	shards   [shardCount]shard[K, S, A]

	// These are last, away from what every step reads.
	busy    atomic.Int64                  // the keys that have work
	running atomic.Int64                  // those of them whose queue a goroutine is emptying, or that are in the backlog
	idle    atomic.Pointer[chan struct{}] // left by WaitIdle, and taken and closed when running falls to zero
	backlog backlog[K, S, A]
}

// SMF is a Driver of user-plane connections.
type SMF[K comparable, S any] = Driver[K, S, upcnx.Event, upcnx.Action]

// AMF is a Driver of UEs.
type AMF[K comparable, S any] = Driver[K, S, paging.Event, paging.Action]

// Handler executes an action. It gets a copy of the state as the action's step has left it, and a context
// that ends with [Driver.Close]. [Driver.Ask] says which replies come here too.
//
// It may call the driver, also for its own key. But it must not wait for a reply of that key, which would
// be queued behind it. If it panics, that is logged and the next action follows.
type Handler[K comparable, S, A any] func(ctx context.Context, key K, state S, a A)

// New returns a driver of bare connections, with the default options.
func New[K comparable](handle func(ctx context.Context, key K, a upcnx.Action)) *SMF[K, upcnx.Conn] {
	d, _ := NewSMF(func(ctx context.Context, key K, _ upcnx.Conn, a upcnx.Action) { handle(ctx, key, a) },
		Options[K, upcnx.Conn]{}) // which are valid
	return d
}

// NewSMF returns a driver whose states are, or embed, an [upcnx.Conn].
func NewSMF[K comparable, S any, M Machine[S, upcnx.Event, upcnx.Action]](
	handle Handler[K, S, upcnx.Action], opts Options[K, S],
) (*SMF[K, S], error) {
	return newDriver(rulesOf[S, upcnx.Event, upcnx.Action, M](upcnx.Tick{}, connAnswers), handle, opts)
}

// NewAMF returns a driver whose states are, or embed, a [paging.UE].
func NewAMF[K comparable, S any, M Machine[S, paging.Event, paging.Action]](
	handle Handler[K, S, paging.Action], opts Options[K, S],
) (*AMF[K, S], error) {
	r := rulesOf[S, paging.Event, paging.Action, M](paging.Tick{}, ueAnswers)
	r.isVital, r.last = isVitalToUE, []paging.Event{paging.Forget{}}
	return newDriver(r, handle, opts)
}

func newDriver[K comparable, S, E, A any](
	r rules[S, E, A], handle Handler[K, S, A], opts Options[K, S],
) (*Driver[K, S, E, A], error) {
	if handle == nil {
		return nil, check.In("driver", check.Invalid("handler", "nil", "a function"))
	}
	if err := opts.validate(); err != nil {
		return nil, check.In("driver: Options", err)
	}
	d := &Driver[K, S, E, A]{
		opts: opts.withDefaults(), rules: r, handle: handle, rested: make(chan struct{}, 1), seed: maphash.MakeSeed(),
	}
	d.ctx, d.cancel = context.WithCancel(context.Background())
	d.requests.New = func() any { return newRequest[A]() }
	d.works.New = func() any { return &work[K, S, A]{turn: make(chan struct{}, 1)} }
	for i := range d.shards {
		d.shards[i].entries = map[K]*entry[K, S, A]{}
	}
	return d, nil
}

// Add gives a key its machine, which is ticked at its deadline from now on. It returns [ErrExists] if the
// key has one, here or in the store.
func (d *Driver[K, S, E, A]) Add(key K, state S) error {
	return d.do(d.ctx, key, OpAdd, nil, nil, func(s *S) ([]E, error) {
		*s = state
		return nil, nil
	})
}

// Step applies events to a key's machine, all or none, and queues their actions. It does not wait for the
// handler. ctx limits the wait for earlier steps of the key and for the store, and does not reach the actions.
//
// The error is the machine's, the store's, ctx's or one of the driver's own. After any, no action follows.
func (d *Driver[K, S, E, A]) Step(ctx context.Context, key K, events ...E) error {
	return d.do(ctx, key, OpStep, nil, events, nil)
}

// Update is Step for a host that looks at the state first, or changes its own part of it. change returns the
// events, if any, and its error undoes it.
//
// change has the key to itself: it must not step that key, nor keep the pointer. If another instance gets to
// the store first, it runs again on the newer state.
func (d *Driver[K, S, E, A]) Update(ctx context.Context, key K, change func(*S) ([]E, error)) error {
	return d.do(ctx, key, OpStep, nil, nil, change)
}

// Remove forgets a key's machine, in the store too. Actions that are queued still run, and requests that
// have no reply among them get [ErrNotFound]. A UE is first stepped with [paging.Forget], so the handler gets a
// Free for each of its payloads, and so does a request that waits for one.
func (d *Driver[K, S, E, A]) Remove(ctx context.Context, key K) error {
	return d.do(ctx, key, OpRemove, nil, nil, nil)
}

// State returns a copy of a key's state after its last step. It waits for no step, and works after Close.
func (d *Driver[K, S, E, A]) State(ctx context.Context, key K) (state S, err error) {
	if d.opts.Store != nil {
		value, err := d.load(ctx, key, &state)
		if err == nil && value == nil {
			err = ErrNotFound
		}
		return state, err
	}
	sh := d.lock(key)
	defer sh.mu.Unlock()
	if e := sh.entries[key]; e != nil && e.present {
		return e.state, nil
	}
	return state, ErrNotFound
}
