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

// Timers appends the timers that are running.
func (w *World) Timers(dst []Timer) []Timer {
	if p := w.guestSMF; p != nil {
		if at, ok := p.guest.Deadline(); ok {
			dst = append(dst, Timer{Node: SMF, In: at.Sub(p.Now())})
		}
	}
	for i := 0; i < len(w.legs) && w.guestSMF == nil; i++ {
		l := &w.legs[i]
		if at, ok := l.smf.conn.Deadline(); ok {
			dst = append(dst, Timer{SMF, l.id, l.only, at.Sub(w.clock(l.smf.ahead))})
		}
	}
	if at, ok := w.amfDeadline(); ok {
		dst = append(dst, Timer{Node: AMF, In: at.Sub(w.clock(w.amf.ahead))})
	}
	for _, a := range bothAccesses {
		if at := w.ue.t3517[a-1]; at != 0 {
			dst = append(dst, Timer{Node: UE, Access: a, In: at - w.now})
		}
	}
	for _, r := range w.ue.requested {
		dst = append(dst, Timer{Node: UE, Session: r.ID, In: r.until - w.now})
	}
	if len(w.reports) > 0 {
		dst = append(dst, Timer{Node: UPF, In: w.reports[0].repeatAt - w.now})
	}
	return dst
}

// NextTimer returns the timer that fires first, if any is running.
func (w *World) NextTimer() (next Timer, ok bool) {
	var room [8]Timer
	for _, t := range w.Timers(room[:0]) {
		if !ok || t.In < next.In {
			next, ok = t, true
		}
	}
	return next, ok
}

// CanHasten returns an error that wraps errors.ErrUnsupported if a node's timer cannot fire before it is due.
func (w *World) CanHasten(node Node) error {
	if node == SMF && w.guestSMF != nil {
		return lacks{SMF, "clock for each session"}
	}
	return nil
}

// clock returns the time at a machine whose timers have fired early by so much in all.
func (w *World) clock(ahead time.Duration) time.Time { return epoch.Add(w.now + ahead) }

// Pass lets time pass, and fires nothing. The driver stops at each deadline to call Expire.
func (w *World) Pass(d time.Duration) { w.now += max(d, 0) }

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
		if w.guestSMF != nil {
			w.guestSMF.tick()
			return
		}
		l := &w.legs[w.find(t.Session, t.Access)]
		l.smf.ahead += max(t.In, 0)
		w.tickSMF(l)
	case AMF:
		w.amf.ahead += max(t.In, 0)
		w.tickAMF()
	case UE:
		if t.Session != 0 {
			w.ueGivesUp(t.Session, "T3580 expires")
		} else {
			w.requestExpired(t.Access)
		}
	default:
		w.repeatReport()
	}
}
