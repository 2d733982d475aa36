package explore

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/lab/sim"
)

// Once faults stop, every path must end in a quiet state within these bounds.
const (
	maxTime  = 10 * time.Minute
	maxPages = 40
	maxDepth = 600 // moves; a longer path counts as endless
)

var errEndless = errors.New("the network does not fall quiet")

// Result is what the search of one network has found.
type Result struct {
	Network string
	// States counts the distinct states. One that is reached with two different budgets left counts once.
	States      int
	Transitions int
	QuietStates int // those in which nothing is under way and no timer runs
	// The most time and the most pages that it takes any state to fall quiet, without a further fault.
	Time  time.Duration
	Pages int
	// Violations counts the states that break a property, and Trace leads to one. The first ends a network's search.
	Violations int
	Trace      *Trace
}

// tail is the worst that follows a state on the paths of free moves.
type tail struct {
	deciseconds uint16
	pages       uint8
	done        bool // false while the state is on the search's own path
}

type search struct {
	walker
	result  Result
	visited map[uint64]tail // by state and budget
	states  map[uint64]struct{}
	spare   []*sim.World // one per depth
	path    []move
	failed  []move // to the first violation
	failure error
}

// Search explores a network within the budgets.
func Search(n *Network, budgets []Budget) (Result, error) {
	first, events, err := n.start()
	if err != nil {
		return Result{}, err
	}
	s := search{walker: walker{n, budgets, events}, visited: map[uint64]tail{}, states: map[uint64]struct{}{}}
	s.visit(first, first.Fingerprint(), account{})
	s.result.Network, s.result.States = n.Name, len(s.states)
	if s.failure != nil {
		s.visited, s.states = nil, nil
		s.result.Trace = s.shortest(first, s.failed, s.failure)
	}
	return s.result, nil
}

// visit is a depth-first search. A budget only shrinks, so a path that meets itself or never ends is
// one of free moves: a network that never falls quiet.
func (s *search) visit(w *sim.World, state uint64, spent account) tail {
	if err := spent.breach(w); err != nil {
		s.violation(err)
		return tail{}
	}
	id := spent.key(state)
	if worst, seen := s.visited[id]; seen {
		if !worst.done {
			s.violation(errEndless)
		}
		return worst
	}
	s.visited[id] = tail{}
	var worst tail
	if err := s.check(w, state); err != nil {
		s.violation(err)
	} else {
		worst = s.expand(w, state, spent)
	}
	worst.done = true
	s.visited[id] = worst
	return worst
}

func (s *search) check(w *sim.World, state uint64) error {
	if len(s.path) > maxDepth {
		return errEndless
	}
	if _, known := s.states[state]; known {
		return nil
	}
	s.states[state] = struct{}{}
	if w.Quiet() {
		s.result.QuietStates++
	}
	return check(w)
}

// check returns the property that a state breaks, if it breaks one.
func check(w *sim.World) error {
	if err := w.Check(); err != nil || !w.Quiet() {
		return err
	}
	for _, leg := range w.Legs(nil) {
		if leg.Released && !leg.Closed {
			return fmt.Errorf("session %v is released, though nobody asked for that", leg.Session)
		}
	}
	return w.Clone().Sound()
}

func (s *search) expand(w *sim.World, state uint64, spent account) (worst tail) {
	depth := len(s.path)
	if depth == len(s.spare) {
		s.spare = append(s.spare, new(sim.World))
	}
	next := s.spare[depth]
	var room [48]move
	for _, m := range s.moves(room[:0], w, spent) {
		if s.failure != nil {
			break
		}
		w.CloneInto(next)
		s.apply(next, m)
		s.result.Transitions++
		nextState := next.Fingerprint()
		if m.kind == event && nextState == state {
			continue // it cannot happen here
		}
		s.path = append(s.path, m)
		rest := s.visit(next, nextState, s.charge(spent, m))
		if m.kind <= elapse {
			s.extend(&worst, rest, next.Now()-w.Now(), next.AMF.Pages()-w.AMF.Pages())
		}
		s.path = s.path[:depth]
	}
	return worst
}

// extend takes in a free move that has cost so much, and is followed by rest.
func (s *search) extend(worst *tail, rest tail, took time.Duration, pages int) {
	const unit = time.Second / 10
	took, pages = took+time.Duration(rest.deciseconds)*unit, pages+int(rest.pages)
	if took > maxTime || pages > maxPages {
		s.violation(fmt.Errorf("it takes %v and %d pages for the network to fall quiet", took, pages))
		return
	}
	worst.deciseconds, worst.pages = max(worst.deciseconds, uint16(took/unit)), max(worst.pages, uint8(pages))
	s.result.Time, s.result.Pages = max(s.result.Time, took), max(s.result.Pages, pages)
}

func (s *search) violation(err error) {
	if s.result.Violations++; s.failure == nil {
		s.failure, s.failed = err, slices.Clone(s.path)
	}
}
