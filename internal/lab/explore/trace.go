package explore

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pdusm/pdusm/internal/lab/sim"
)

// Trace is a way to a violation.
type Trace struct {
	Violation error
	// Scenario replays it.
	Scenario string
}

// maxBreadth bounds the search for the shortest trace, in states.
const maxBreadth = 3_000_000

// step is the last move of a path. The search keeps no networks, since a path is so much smaller.
type step struct {
	from *step
	move move
}

func (s *step) path() (moves []move) {
	for ; s != nil; s = s.from {
		moves = append(moves, s.move)
	}
	slices.Reverse(moves)
	return moves
}

// shortest searches breadth first for the nearest state that breaks a property. A breach that shows
// only in a whole path, such as an endless one, keeps the path on which it was found.
func (k *walker) shortest(first *sim.World, found []move, violation error) *Trace {
	seen := map[uint64]bool{account{}.key(first.Fingerprint()): true}
	w, next := new(sim.World), new(sim.World)
	for queue := []*step{nil}; len(queue) > 0 && len(seen) < maxBreadth; queue = queue[1:] {
		path, spent := queue[0].path(), account{}
		if len(path) >= len(found) {
			break
		}
		first.CloneInto(w)
		for _, m := range path {
			k.apply(w, m)
			spent = k.charge(spent, m)
		}
		for _, m := range k.moves(nil, w, spent) {
			w.CloneInto(next)
			k.apply(next, m)
			id, breach := k.charge(spent, m).key(next.Fingerprint()), k.charge(spent, m).breach(next)
			if seen[id] && breach == nil {
				continue
			}
			if err := cmp.Or(breach, check(next)); err != nil {
				return k.trace(first, append(path, m), err)
			}
			seen[id], queue = true, append(queue, &step{queue[0], m})
		}
	}
	return k.trace(first, found, violation)
}

func (k *walker) trace(first *sim.World, path []move, violation error) *Trace {
	lines := append([]string{fmt.Sprintf("# %s: %v", k.network.Name, violation)}, k.network.Setup...)
	lines = append(lines, "pause")
	w := first.Clone()
	for _, m := range path {
		lines = append(lines, k.command(w, m))
		k.apply(w, m)
	}
	return &Trace{violation, strings.Join(append(lines, "resume", "expect sound"), "\n") + "\n"}
}
