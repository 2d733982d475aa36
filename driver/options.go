package driver

import (
	"cmp"
	"errors"
	"log/slog"
	"math"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Options configures a driver. The zero value keeps the machines in memory. Write it with field names, since
// fields may be added.
type Options[K comparable, S any] struct {
	// Store keeps the states in place of the driver's memory. It needs Encode and Decode, which for a bare
	// machine are its MarshalBinary and its package's Restore.
	Store  Store[K]
	Encode func(state *S) ([]byte, error)
	Decode func(key K, value []byte) (S, error)

	// Queue limits, for one key, each of these: the steps that wait for their turn, the actions that wait for
	// the handler, and the requests that wait for a reply. A step that is let in queues all its actions. The
	// default is 64.
	Queue int
	// Busy limits the keys that have any of those at one time, and so the goroutines. The default is 16384.
	//
	// A UE's events from the AN, its SMFs' answers and Remove pass both limits, since nobody would repeat them: a key takes
	// 256 times Queue of those, and keys beyond Busy wait for a goroutine.
	Busy int

	// Logger gets each step at the level Debug, and at Error what has no caller to return to: a panic, and a
	// tick that has failed. The default is [slog.Default].
	Logger *slog.Logger
	// Observe is the hook for metrics. It is called from many goroutines, and must be quick.
	Observe func(Observation)
	// Clock is the system's by default.
	Clock Clock
}

func (o *Options[K, S]) validate() error {
	switch {
	case o.Store != nil && (o.Encode == nil || o.Decode == nil):
		return check.Invalid("Encode or Decode", "nil", "both, with a Store")
	case o.Queue < 0:
		return check.Invalid("Queue", o.Queue, "0 or more")
	case o.Busy < 0:
		return check.Invalid("Busy", o.Busy, "0 or more")
	}
	return nil
}

func (o Options[K, S]) withDefaults() Options[K, S] {
	o.Queue = min(o.Queue, math.MaxInt/reserve)
	o.Queue, o.Busy, o.Logger = cmp.Or(o.Queue, 64), cmp.Or(o.Busy, 16384), cmp.Or(o.Logger, slog.Default())
	if o.Clock == nil {
		o.Clock = systemClock{}
	}
	return o
}

// Clock is the time of a driver. Tests replace it.
type Clock interface {
	Now() time.Time
	// AfterFunc calls f once d has passed, unless stop comes first. It never calls f before it has returned,
	// and f may use the clock.
	AfterFunc(d time.Duration, f func()) (stop func() bool)
}

type systemClock struct{}

func (systemClock) Now() time.Time { return time.Now() }

func (systemClock) AfterFunc(d time.Duration, f func()) func() bool { return time.AfterFunc(d, f).Stop }

// Observation is one thing that a driver has done, or has refused to do.
type Observation struct {
	Op   Op
	Took time.Duration // with the wait for the key's turn and for the store
	Err  error
}

// Op is a kind of Observation, in a word that can label a metric.
type Op string

// The kinds of Observation.
const (
	OpAdd      Op = "add"
	OpStep     Op = "step" // by Step, Update, Ask or Begin
	OpTick     Op = "tick" // a look at a deadline, by a timer, Resume or Sweep
	OpRemove   Op = "remove"
	OpAction   Op = "action"   // a call of the handler
	OpConflict Op = "conflict" // another instance got to the store first, so the step is made again
)

// ErrPanicked is the Err of an [OpAction] whose handler has not returned.
var ErrPanicked = errors.New("driver: the handler has panicked")

// started reads the clock only if somebody observes.
func (o *Options[K, S]) started() (t time.Time) {
	if o.Observe != nil {
		t = o.Clock.Now()
	}
	return t
}

func (o *Options[K, S]) observe(op Op, started time.Time, err error) {
	if o.Observe != nil {
		o.Observe(Observation{Op: op, Took: o.Clock.Now().Sub(started), Err: err})
	}
}
