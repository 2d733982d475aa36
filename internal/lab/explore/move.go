package explore

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/upcnx"
)

// move is one step from a state to the next.
type move struct {
	kind  moveKind
	index int // of the message, the timer or the event
	// harsh marks a fault after which no core could save the data: the AN or the UE says no, the UE sits
	// on a connection that nobody knows of and hears no page, or the network stalls for longer than paging takes.
	harsh bool
}

type moveKind uint8

const (
	// These are free.
	deliver moveKind = iota
	elapse

	// These are faults.
	drop
	duplicate
	refuse
	expire

	event
)

// walker knows the moves of one network.
type walker struct {
	network *Network
	budgets []Budget
	events  []func(*sim.World)
}

// account is what a path has spent.
type account struct {
	Budget
	excused bool // it has met a hazard, a harsh fault, or two faults of any kind
}

func (k *walker) charge(a account, m move) account {
	switch {
	case m.kind == event:
		a.Events++
		a.excused = a.excused || k.network.Asleep || m.index >= len(k.network.Events)
	case m.kind >= drop:
		a.Faults++
		a.excused = a.excused || m.harsh || a.Faults > 1
	}
	return a
}

func (k *walker) affords(a account, kind moveKind) bool {
	a = k.charge(a, move{kind: kind})
	return slices.ContainsFunc(k.budgets, func(b Budget) bool { return a.Events <= b.Events && a.Faults <= b.Faults })
}

// key tells a state apart by what has been spent on the way to it, too.
func (a account) key(state uint64) uint64 {
	n := uint64(a.Events)<<9 | uint64(a.Faults)<<1
	if a.excused {
		n++
	}
	return state + n*0x9e3779b97f4a7c15
}

// breach returns the property that the last move has broken, if it has broken one.
func (a account) breach(w *sim.World) error {
	if err := w.Violation(); err != nil {
		return err
	}
	mayLeaveATunnel := a.excused && a.Faults > 0 // a hazard alone does not excuse that
	if w.Judge.Orphans() > 0 && !mayLeaveATunnel {
		return errors.New("a released session keeps its tunnel in the AN, though one message at most has gone wrong")
	}
	if a.excused {
		return nil
	}
	if w.UPF.Discarded() > 0 {
		return errors.New("data for a reachable UE is discarded, though one message at most has gone wrong")
	}
	if w.UE.FailedEstablishments() > 0 && a.Faults == 0 {
		return errors.New("the UE does not get the session that it has asked for, though no message has gone wrong")
	}
	return nil
}

// moves appends all that can happen next. Time passes by itself only when no message is under way; a
// timer that beats a message is a fault.
func (k *walker) moves(dst []move, w *sim.World, spent account) []move {
	flight, faulty := w.Flight(), k.affords(spent, drop)
	if !faulty && !k.network.EveryOrder {
		if i := indifferent(w); i >= 0 {
			return append(dst, move{kind: deliver, index: i})
		}
	}
	for i, m := range flight {
		if !w.InOrder(i) {
			continue
		}
		dst = append(dst, move{kind: deliver, index: i})
		for kind, fault := range [...]sim.Faults{drop: sim.Loss, duplicate: sim.Duplication, refuse: sim.Refusal} {
			if faulty && m.Name.Suffers(fault) {
				dst = append(dst, move{moveKind(kind), i, isHarsh(w, m, fault)})
			}
		}
	}
	for i, t := range w.Timers() {
		switch {
		case len(flight) == 0 && i == 0:
			dst = append(dst, move{kind: elapse})
		case len(flight) > 0 && faulty:
			dst = append(dst, move{expire, i, outlastsPaging(w, t)})
		}
	}
	if k.affords(spent, event) {
		for i := range k.events {
			dst = append(dst, move{kind: event, index: i})
		}
	}
	return dst
}

// indifferent returns a message for which it cannot matter when it arrives, or -1. The search delivers that at once,
// since each such message that lingers would double the states after it.
//
// That holds only on a path that can have no further fault. No timer then fires while a message is under way, so the
// acknowledgement of a report, which only stops a timer, is such a message too.
func indifferent(w *sim.World) int {
	for i, m := range w.Flight() {
		if m.Name == sim.SessionReportResponse || w.IsSpent(i) {
			return i
		}
	}
	return -1
}

func isHarsh(w *sim.World, m *sim.Message, fault sim.Faults) bool {
	switch m.Name {
	case sim.ResourceSetup, sim.InitialContextSetup, sim.Notification:
		return fault == sim.Refusal
	case sim.DLNASTransport:
		// Outside a handover the AN says that it has lost the UE, and the SMF must take that for a UE which does
		// not respond (TS 23.502 4.2.3.3 step 5).
		return fault == sim.Refusal && !w.AN.InHandover(m.Access)
	case sim.ServiceRequest, sim.RegistrationRequest:
		return fault == sim.Loss
	}
	return false
}

// outlastsPaging reports whether a timer is an SMF's wait for the UE to be paged, the only long one of an
// activation. If that fires early, not one message is late, but every page and the failure notification too.
func outlastsPaging(w *sim.World, t sim.Timer) bool {
	const longestOtherWait = 15 * time.Second
	var room [4]sim.Status
	return t.Node == sim.SMF && t.In > longestOtherWait && slices.ContainsFunc(w.Legs(room[:0]), func(s sim.Status) bool {
		return s.Session == t.Session && s.State == upcnx.Activating
	})
}

func (k *walker) apply(w *sim.World, m move) {
	switch m.kind {
	case deliver:
		w.Deliver(m.index)
	case elapse:
		w.Elapse()
	case drop:
		w.Lose(m.index)
	case duplicate:
		w.Duplicate(m.index)
	case refuse:
		w.Refuse(m.index)
	case expire:
		w.Expire(w.Timers()[m.index])
	case event:
		k.events[m.index](w)
	}
}

// command returns the line of a scenario that makes a move.
func (k *walker) command(w *sim.World, m move) string {
	switch m.kind {
	case elapse:
		return "elapse"
	case event:
		return k.network.events()[m.index]
	case expire:
		t := w.Timers()[m.index]
		return line.Of("expire", strings.ToLower(t.Node.String()), line.Value(t.Session), line.Value(t.Access))
	}
	name, nth := w.Flight()[m.index].Name, 0
	for _, other := range w.Flight()[:m.index+1] {
		if other.Name == name {
			nth++
		}
	}
	verb := [...]string{deliver: "deliver", drop: "drop", duplicate: "duplicate", refuse: "refuse"}[m.kind]
	return line.Of(verb, name.String(), line.If(nth > 1, fmt.Sprint(nth)))
}
