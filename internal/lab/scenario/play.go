package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/lab/sim"
)

// The kinds of entry that a run adds to those of the network. All but Held have a Text.
const (
	Comment     sim.EntryKind = iota + 128
	Setup                     // a line that sends no message
	Command                   // a line that makes something happen
	Expectation               // one that holds
	Failure                   // a line that has failed, with the reason
	Held                      // a Message that is sent, and stays under way
)

// Options vary how a scenario is played.
type Options struct {
	// Snapshots saves and restores a machine after each of its steps.
	Snapshots bool
}

// Run is a scenario that has been played.
type Run struct {
	Entries []sim.Entry
	// Failures give file, line, wanted and got. A run goes on after an expectation fails, and ends with
	// any other failure. One that is over a limit wraps ErrTooLong.
	Failures []error
	// World is the network as the run has left it. It adds to Entries until its Observe is cleared.
	World *sim.World
}

// player is the driver of a network.
type player struct {
	Run
	paused bool
	// These are by sim.Name.
	held         [math.MaxUint8 + 1]bool
	doomed, sent [math.MaxUint8 + 1]int

	waiting []*sim.Message // held, and not yet shown so
	work    int            // messages, packets and timers so far
	waited  int            // of those, during waits that have ended
}

// Play runs the scenario on a new network.
func (s *Scenario) Play(opts Options) *Run {
	config := s.scope.config
	config.Snapshots = config.Snapshots || opts.Snapshots
	w, err := sim.New(config)
	if err != nil {
		return &Run{Failures: []error{fmt.Errorf("%s: %w", s.Name, err)}}
	}
	p := &player{Run: Run{World: w}}
	w.Observe = p.observe
	for _, st := range s.steps {
		if err := p.play(st); err != nil {
			err = fmt.Errorf("%s: %w", st.text, err)
			p.Failures = append(p.Failures, s.at(st.line, err))
			p.log(Failure, fmt.Sprintf("line %d: %v", st.line, err))
			if st.kind != Expectation || errors.Is(err, ErrTooLong) {
				break
			}
		}
	}
	for _, m := range w.Flight() {
		if !p.held[m.Name] {
			p.waiting = append(p.waiting, m)
		}
	}
	p.showHeld()
	return &p.Run
}

func (p *player) play(st step) error {
	if st.kind == Expectation {
		err := cmp.Or(st.task(p), p.withinLimits())
		if err == nil {
			p.log(Expectation, st.text)
		}
		return err
	}
	p.log(st.kind, st.text)
	p.work += st.packets
	if st.event != nil {
		st.event(p.World)
	} else if st.task != nil {
		if err := st.task(p); err != nil {
			return err
		}
	}
	return p.settle()
}

func (p *player) log(kind sim.EntryKind, text string) {
	p.Entries = append(p.Entries, sim.Entry{At: p.World.Now(), Kind: kind, Text: text})
}

func (p *player) observe(e sim.Entry) {
	p.Entries = append(p.Entries, e)
	if e.Kind == sim.Sent {
		p.work++
		for _, name := range e.Message.CountsAs() {
			p.sent[name]++
		}
		if p.held[e.Message.Name] {
			p.waiting = append(p.waiting, e.Message)
		}
	}
}

func (p *player) showHeld() {
	for _, m := range p.waiting {
		p.Entries = append(p.Entries, sim.Entry{At: p.World.Now(), Kind: Held, Message: m})
	}
	p.waiting = nil
}

// settle delivers the messages that are not held, oldest first, with no time passing.
func (p *player) settle() error {
	defer p.showHeld()
	w := p.World
	for {
		if err := cmp.Or(w.Check(), p.withinLimits()); err != nil || p.paused {
			return err
		}
		i := slices.IndexFunc(w.Flight(), func(m *sim.Message) bool { return !p.held[m.Name] })
		if i < 0 {
			return nil
		}
		if name := w.Flight()[i].Name; p.doomed[name] > 0 {
			p.doomed[name]--
			w.Lose(i)
		} else {
			w.Deliver(i)
		}
	}
}

var (
	errTooMany = fmt.Errorf("%w: its run takes over a million messages", ErrTooLong)
	errEndless = fmt.Errorf("%w: the network never falls quiet, and waiting so long takes over %d messages",
		ErrTooLong, maxWaiting)
)

func (p *player) withinLimits() error {
	switch {
	case p.work > MaxMessages:
		return errTooMany
	case len(p.World.Flight()) > maxUnderWay:
		return fmt.Errorf("%w: over %d messages are under way at once", ErrTooLong, maxUnderWay)
	}
	return nil
}

// steady is how much work one wait does before its network counts as going round in a cycle.
const steady = 10_000

// wait lets time pass, from deadline to deadline. The pace of a cycle tells early that it would break
// the limit.
func (p *player) wait(d time.Duration) error {
	w := p.World
	start, before := w.Now(), p.work
	for {
		passed := w.Now() - start
		if t, ok := w.NextTimer(); !ok || t.In > d-passed {
			w.Pass(d - passed)
			p.waited += p.work - before
			return nil
		}
		done, left := p.work-before, maxWaiting-p.waited
		if done > left || done > steady && float64(done)*float64(d) > float64(left)*float64(passed) {
			return errEndless
		}
		p.work++
		w.Elapse()
		if err := p.settle(); err != nil {
			return err
		}
	}
}
