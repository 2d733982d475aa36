package explore

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"sync"

	"github.com/pdusm/pdusm/internal/lab/ladder"
	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/sim"
)

// SearchAll explores the networks on all cores, within their deep or their quick budgets. It writes a
// line for each as it ends, the call flow of each violation, and last "N states, M violations".
func SearchAll(out io.Writer, networks []Network, deep bool) (total Result, err error) {
	var (
		mu      sync.Mutex
		workers sync.WaitGroup
	)
	queue := make(chan *Network, len(networks))
	for i := range networks {
		queue <- &networks[i]
	}
	close(queue)
	for range runtime.GOMAXPROCS(0) {
		workers.Add(1)
		go func() {
			defer workers.Done()
			for n := range queue {
				budgets := n.Quick
				if deep {
					budgets = n.Deep
				}
				r, searchErr := Search(n, budgets)
				mu.Lock()
				_, writeErr := io.WriteString(out, r.String())
				err = errors.Join(err, searchErr, writeErr)
				total.States, total.Violations = total.States+r.States, total.Violations+r.Violations
				mu.Unlock()
			}
		}()
	}
	workers.Wait()
	_, writeErr := fmt.Fprintf(out, "%d states, %d violations\n", total.States, total.Violations)
	return total, errors.Join(err, writeErr)
}

// WalkAll plays count walks on all cores, from the seed first on. It writes the first few that end badly, and
// last "N walks, M end badly".
func WalkAll(out io.Writer, first uint64, count int, show func(*Trace) string) (bad int, err error) {
	var (
		mu      sync.Mutex
		workers sync.WaitGroup
		played  int
	)
	next := func() (seed uint64, ok bool) {
		mu.Lock()
		defer mu.Unlock()
		if played == count || bad >= maxShown || err != nil {
			return 0, false
		}
		played++
		return first + uint64(played) - 1, true
	}
	for range runtime.GOMAXPROCS(0) {
		workers.Add(1)
		go func() {
			defer workers.Done()
			for seed, ok := next(); ok; seed, ok = next() {
				trace, walkErr := Walk(seed)
				mu.Lock()
				if trace != nil {
					bad++
					_, walkErr = fmt.Fprintf(out, "walk %d\n%s", seed, show(trace))
				}
				err = errors.Join(err, walkErr)
				mu.Unlock()
			}
		}()
	}
	workers.Wait()
	_, writeErr := fmt.Fprintf(out, "%d walks, %d end badly\n", played, bad)
	return bad, errors.Join(err, writeErr)
}

// maxShown ends the walks of machines that are plainly broken.
const maxShown = 8

// String returns the figures in a line, followed by the trace if there is one.
func (r Result) String() string {
	text := fmt.Sprintf("%-14s %9d states %10d transitions, quiet within %v and %d pages\n",
		r.Network, r.States, r.Transitions, r.Time, r.Pages)
	if r.Trace != nil {
		text += r.Trace.String()
	}
	return text
}

// String returns the violation with its call flow and its scenario.
func (t *Trace) String() string { return t.With(sim.Guest{}) }

// With is String for the trace of a network with that guest.
func (t *Trace) With(guest sim.Guest) string {
	var b strings.Builder
	fmt.Fprintf(&b, "\nVIOLATION: %v\n\n", t.Violation)
	if s, err := scenario.Parse("trace", []byte(t.Scenario)); err != nil {
		fmt.Fprintln(&b, err)
	} else {
		run := s.Play(scenario.Options{Guest: guest})
		b.WriteString(ladder.Text(run.Entries, ladder.Options{}))
		if err := run.Close(); err != nil {
			fmt.Fprintln(&b, err)
		}
	}
	fmt.Fprintf(&b, "\nAs a scenario:\n\n%s\n", t.Scenario)
	return b.String()
}
