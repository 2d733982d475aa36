package scenario

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/lab/sim"
)

// This file tells what clauses demand from what is the library's choice. A line has its basis from its own comment, else from
// the last comment above it, else from the title.

// citation matches such as "TS 23.502 4.2.3.3 steps 3a and 4b" and "TS 24.501 6.3.2.5 a, 6.4.1.3".
var citation = regexp.MustCompile(`TS \d\d\.\d{3}\b(,? (and |to )?(steps?\b|\d+(\.\d+)*[a-zA-Z]?\b|[a-h]\b))*`)

// basisIn returns what a comment says of the lines that it governs, or nothing.
func basisIn(comment string) sim.Clause {
	lower := strings.ToLower(strings.ReplaceAll(comment, "’", "'"))
	if lower == "choice" || strings.HasPrefix(lower, "choice:") || strings.Contains(lower, string(sim.Choice)) {
		return sim.Choice
	}
	return sim.Clause(strings.Join(citation.FindAllString(comment, -1), "; "))
}

// withBasis adds a line's basis to its failure, unless that comes from a check with a clause of its own.
func (st step) withBasis(err error) error {
	if st.basis == "" || sim.ClauseOf(err) != "" {
		return err
	}
	return fmt.Errorf("%w (%s)", err, st.basis)
}

// notDemanded is why a line is left out under ClausesOnly.
type notDemanded struct{}

func (notDemanded) Error() string { return "it is " + string(sim.Choice) }
func (notDemanded) Unwrap() error { return errors.ErrUnsupported }

// demanded returns the steps as they are played under ClausesOnly.
func demanded(steps []step) []step {
	steps = slices.Clone(steps)
	for i, st := range steps {
		switch {
		case st.basis != sim.Choice || st.kind == Comment:
		case st.isWait:
			until := expectationsAtStartOf(steps[i+1:])
			steps[i].action = task(func(p *player) error { return p.waitUntil(until) })
		default:
			steps[i].action = task(func(*player) error { return notDemanded{} })
		}
	}
	return steps
}

// expectationsAtStartOf returns the demanded expectations about the present state that come before the next command.
func expectationsAtStartOf(steps []step) (found []step) {
	for _, st := range steps {
		if st.kind != Expectation && st.kind != Comment {
			break
		}
		if st.kind == Expectation && st.basis != sim.Choice && !st.looksAhead {
			found = append(found, st)
		}
	}
	return found
}

// longestWait is how long a host's timers may take under ClausesOnly.
const longestWait = time.Hour

// waitUntil lets time pass, from deadline to deadline, until the expectations hold. If they never do, they will say so.
func (p *player) waitUntil(expectations []step) error {
	fails := func(st step) bool {
		err := st.task(p)
		return err != nil && !errors.Is(err, errors.ErrUnsupported)
	}
	end := p.World.Now() + longestWait
	for slices.ContainsFunc(expectations, fails) {
		t, ok := p.World.NextTimer()
		if !ok || p.World.Now()+t.In > end {
			return nil
		}
		if err := p.wait(max(t.In, 0)); err != nil {
			return err
		}
	}
	return nil
}
