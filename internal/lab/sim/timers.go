package sim

import (
	"time"

	"github.com/pdusm/pdusm/session"
)

// Timer is the next deadline of a node.
type Timer struct {
	Node    Node
	Session session.ID     // at the SMF, and at the UE for T3580
	Access  session.Access // at the UE for T3517, and at the SMF for a leg of a multi-access session
	In      time.Duration
}

// Timers returns the timers that are running. The list is good until the next call on any fork.
func (w *World) Timers() []Timer {
	timers := w.SMF.node.appendTimers(w.timers[:0])
	timers = w.AMF.appendTimers(timers)
	timers = w.UE.appendTimers(timers)
	w.timers = w.UPF.appendTimers(timers)
	return w.timers
}

// NextTimer returns the timer that fires first, if any is running.
func (w *World) NextTimer() (next Timer, ok bool) {
	for _, t := range w.Timers() {
		if !ok || t.In < next.In {
			next, ok = t, true
		}
	}
	return next, ok
}

// Quiet reports whether nothing more will happen by itself.
func (w *World) Quiet() bool { return len(w.flight) == 0 && len(w.Timers()) == 0 }

// Elapse lets time pass until the next timer, and fires that.
func (w *World) Elapse() {
	if t, ok := w.NextTimer(); ok {
		w.Pass(t.In)
		t.In = 0
		w.Expire(t)
	}
}

// Expire fires a timer now. If it is not due, the clock of that node alone jumps ahead, which is how the
// node sees a network that has become very slow.
func (w *World) Expire(t Timer) {
	switch t.Node {
	case SMF:
		w.SMF.node.expire(t)
	case AMF:
		w.AMF.expire(t)
	case UE:
		w.UE.expire(t)
	default:
		w.UPF.repeatReport()
	}
}
