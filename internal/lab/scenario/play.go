package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/paging"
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
	// Guest takes the place of the network's own SMF or AMF.
	Guest sim.Guest
	// WatchAMF is that of sim.Config.
	WatchAMF func(*paging.UE)
	// ClausesOnly plays only what clauses demand.
	ClausesOnly bool
}

// Run is a scenario that has been played.
type Run struct {
	Entries []sim.Entry
	// Failures give file, line, wanted and got. A run goes on after an expectation fails, and ends with
	// any other failure. One that is over a limit wraps ErrTooLong.
	Failures []error
	// Skipped are the lines that a guest cannot be asked, or that are left out as the library's choice. A run goes on after
	// such an expectation. It is Abandoned, and so has no verdict, at a command that the guest cannot be asked.
	Skipped   []error
	Abandoned bool
	// World is the network as the run has left it. It adds to Entries until its Observe is cleared.
	World *sim.World
}

// Close closes the guests of a run.
func (r *Run) Close() error {
	if r.World == nil {
		return nil
	}
	return r.World.Close()
}

// player is the driver of a network.
type player struct {
	Run
	// again plays the lines before the present one on a new network.
	again func() *player
	// sequel is what has led to a failure on a fork of the network.
	sequel []sim.Entry

	clausesOnly bool
	hasChecked  bool // an expectation has held
	isOffScript bool // the guest has gone another way than the scenario steers

	paused bool
	// These are by sim.Name.
	held         [math.MaxUint8 + 1]bool
	doomed, sent [math.MaxUint8 + 1]int
	cameAlong    [math.MaxUint8 + 1]int // in an Initial Context Setup that a line has taken for another of its messages

	waiting []*sim.Message // held, and not yet shown so
	work    int            // messages, packets and timers so far
	waited  int            // of those, during waits that have ended
}

// Play runs the scenario on a new network. A run with a guest is to be closed.
func (s *Scenario) Play(opts Options) *Run {
	if opts.ClausesOnly {
		return &s.play(demanded(s.steps), opts).Run
	}
	return &s.play(s.steps, opts).Run
}

func (s *Scenario) play(steps []step, opts Options) *player {
	config := s.scope.config
	config.Guest, config.WatchAMF, config.ClausesOnly = opts.Guest, opts.WatchAMF, opts.ClausesOnly
	config.SMFValues, config.AMFValues = s.scope.values()
	config.Snapshots = config.Snapshots || opts.Snapshots
	w, err := sim.New(config)
	if errors.Is(err, errors.ErrUnsupported) {
		return &player{Run: Run{Skipped: []error{fmt.Errorf("%s: config: %w", s.Name, err)}, Abandoned: true}}
	} else if err != nil {
		return &player{Run: Run{Failures: []error{fmt.Errorf("%s: %w", s.Name, err)}}}
	}
	p := &player{Run: Run{World: w}, clausesOnly: opts.ClausesOnly}
	w.Observe = p.observe
	for i, st := range steps {
		p.again = func() *player {
			return s.play(slices.DeleteFunc(slices.Clone(steps[:i]), func(st step) bool { return st.kind == Expectation }), opts)
		}
		if p.isOffScript && !st.looksAhead {
			continue
		}
		if err := p.play(st); err != nil && !p.goesOnAfter(s, st, err) {
			break
		}
	}
	for _, m := range w.Flight() {
		if !p.held[m.Name] {
			p.waiting = append(p.waiting, m)
		}
	}
	p.showHeld()
	return p
}

// goesOnAfter records the error of a line, and reports whether the run goes on.
func (p *player) goesOnAfter(s *Scenario, st step, err error) bool {
	skip := func(why error) {
		p.Skipped, p.sequel = append(p.Skipped, s.at(st.line, fmt.Errorf("%s: %w", st.text, why))), nil
		p.log(Comment, "skipped: "+st.text)
	}
	switch {
	case errors.Is(err, errors.ErrUnsupported):
		skip(err)
		if st.kind != Expectation {
			p.Abandoned = !p.hasChecked || !errors.Is(err, notDemanded{})
		}
		return st.kind == Expectation
	case errors.As(err, new(offScript)) && st.basis == sim.Choice && p.World.HasGuest():
		// The order of messages is this library's, and the guest's may be as legal. It must still recover from where it is.
		skip(fmt.Errorf("%w, so of the lines below only \"expect sound\" and \"expect kept\" are played", err))
		p.isOffScript, p.paused, p.held = true, false, [len(p.held)]bool{}
		return true
	}
	err = fmt.Errorf("%s: %w", st.text, st.withBasis(err))
	p.Failures = append(p.Failures, s.at(st.line, err))
	p.Entries, p.sequel = append(p.Entries, p.sequel...), nil
	p.log(Failure, fmt.Sprintf("line %d: %v", st.line, err))
	return st.kind == Expectation && !errors.Is(err, ErrTooLong)
}

func (p *player) play(st step) error {
	if st.kind == Expectation {
		err := cmp.Or(p.World.Pardon(st.task(p)), p.withinLimits())
		if err == nil {
			p.hasChecked = true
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

// maxBurst is how many messages one line may cause, with no time passing, where there is a guest.
const maxBurst = 2000

// settle delivers the messages that are not held, oldest first, with no time passing.
func (p *player) settle() error {
	defer p.showHeld()
	w := p.World
	for most := p.work + maxBurst; ; {
		if err := cmp.Or(w.Check(), p.withinLimits()); err != nil || p.paused {
			return err
		}
		if p.work > most && w.HasGuest() {
			return errors.New("messages go round and round with no time passing")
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
