package explore

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pdusm/pdusm/internal/sim"
)

// Trace is a way to a violation.
type Trace struct {
	Violation error
	// Scenario replays it.
	Scenario string
}

// maxBreadth bounds the memory of the search for the shortest trace, in states.
const maxBreadth = 5_000_000

// shortest searches breadth first for the nearest state that breaks a property. A breach that shows
// only in a whole path, such as an endless one, keeps the path on which it was found.
func (k *walker) shortest(first *sim.World, found []move, violation error) *Trace {
	type step struct {
		from *step
		move move
	}
	type node struct {
		world *sim.World
		spent account
		last  *step
	}
	seen := map[uint64]bool{account{}.key(first.Fingerprint()): true}
	for level, depth := []node{{world: first}}, 0; depth < len(found) && len(seen) < maxBreadth; depth++ {
		var below []node
		for _, n := range level {
			for _, m := range k.moves(nil, n.world, n.spent) {
				next := node{n.world.Clone(), k.charge(n.spent, m), &step{n.last, m}}
				k.apply(next.world, m)
				id, breach := next.spent.key(next.world.Fingerprint()), next.spent.breach(next.world)
				if seen[id] && breach == nil {
					continue
				}
				seen[id], below = true, append(below, next)
				if err := cmp.Or(breach, check(next.world)); err != nil {
					var path []move
					for s := next.last; s != nil; s = s.from {
						path = append(path, s.move)
					}
					slices.Reverse(path)
					return k.trace(first, path, err)
				}
			}
		}
		level = below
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
