package explore

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/sim"
)

// walk is one long path through a network that is drawn at random.
type walk struct {
	setup   []string
	strides []stride
	guest   sim.Guest
}

// stride is a step of a walk. It names its message by kind, so that it keeps its meaning when others are
// taken out.
type stride struct {
	event string        // an outside event,
	wait  time.Duration // or time in which no message arrives,
	name  sim.Name      // or what befalls the nth message of this kind; with none, all messages arrive
	nth   int
	kind  moveKind
}

// stroll plays strides on a network, and writes them down as a scenario.
type stroll struct {
	*sim.World
	scenario *scenario.Scenario
	lines    []string
	omitted  []string // the events that a guest cannot be asked
	misfit   error    // why the first event that could not be read does not fit the lines before it
}

func (w walk) start() (*stroll, error) {
	s, err := scenario.Parse("walk", []byte(strings.Join(w.setup, "\n")))
	if err != nil {
		return nil, err
	}
	run := s.Play(scenario.Options{Guest: w.guest})
	switch {
	case len(run.Failures) > 0:
		return nil, errors.Join(errors.Join(run.Failures...), run.Close())
	case run.Abandoned:
		return nil, cmp.Or(run.Close(), run.Skipped[0])
	}
	run.World.Observe = nil
	return &stroll{World: run.World, scenario: s, lines: append(slices.Clone(w.setup), "pause")}, nil
}

// happen plays an outside event, unless it names a session that the walk does not have.
func (s *stroll) happen(event string) {
	before := *s.scenario
	apply, err := s.scenario.Event(event)
	if err != nil {
		s.misfit = cmp.Or(s.misfit, err)
		return
	}
	if apply(s.World); s.Excuse() {
		*s.scenario, s.omitted = before, append(s.omitted, event) // so no later line names a session that it asks for
	} else {
		s.lines = append(s.lines, event)
	}
}

// take plays a stride, unless it cannot happen here.
func (s *stroll) take(st stride) {
	switch {
	case s.Check() != nil:
	case st.event != "":
		s.happen(st.event)
	case st.wait > 0:
		s.lines = append(s.lines, "wait "+st.wait.String())
		end := s.Now() + st.wait
		for t, ok := s.NextTimer(); ok && s.Now()+t.In <= end && s.Check() == nil; t, ok = s.NextTimer() {
			s.Elapse()
		}
		s.Pass(end - s.Now())
	case st.name == 0 && len(s.Flight()) > 0:
		s.lines = append(s.lines, "resume", "pause")
		for n := 0; n < maxDepth && len(s.Flight()) > 0 && s.Check() == nil; n++ {
			s.Deliver(0)
		}
	default:
		if i := s.position(st.name, st.nth); i >= 0 && s.InOrder(i) {
			m, k := move{kind: st.kind, index: i}, walker{}
			s.lines = append(s.lines, k.command(s.World, m))
			k.apply(s.World, m)
		}
	}
}

func (s *stroll) position(name sim.Name, nth int) int {
	return slices.IndexFunc(s.Flight(), func(m *sim.Message) bool {
		if m.Name == name {
			nth--
		}
		return m.Name == name && nth < 0
	})
}

// end closes the network, and returns how the walk ends badly, if it does.
func (s *stroll) end() *Trace {
	if slices.ContainsFunc(s.lines, func(l string) bool { return strings.Contains(l, "restriction=") }) {
		s.take(stride{event: "ue profile"})
	}
	s.take(stride{})
	err, expectation := s.Sound(), "expect sound"
	if err == nil {
		err, expectation = s.Judge.Kept(), "expect kept"
	}
	if err = cmp.Or(s.Close(), s.Pardon(err)); err == nil {
		return nil
	}
	text := strings.Join(slices.Concat([]string{"# " + strings.ReplaceAll(err.Error(), "\n", "\n# ")}, s.lines, []string{"resume", expectation, ""}), "\n")
	return &Trace{err, strings.ReplaceAll(text, "pause\nresume\n", "")}
}

// play returns how the walk ends badly, if it can be played and does.
func (w walk) play() *Trace {
	s, err := w.start()
	if err != nil {
		return nil
	}
	for _, st := range w.strides {
		s.take(st)
	}
	if trace := s.end(); trace != nil && !errors.Is(trace.Violation, errors.ErrUnsupported) {
		return trace
	}
	return nil
}

// Walk plays the walk with that seed: 10 to 60 outside events, between which messages arrive late, twice or
// never. It returns nil if the network is sound after it, and else the walk, shrunk.
func Walk(seed uint64) (*Trace, error) {
	trace, _, err := WalkGuest(seed, sim.Guest{})
	return trace, err
}

// WalkGuest is [Walk] with a guest. It goes without the settings, sessions and events that the guest cannot be
// asked, and returns their lines. If that leaves no session, or the guest declines a message, the error wraps
// errors.ErrUnsupported.
func WalkGuest(seed uint64, guest sim.Guest) (trace *Trace, omitted []string, err error) {
	d := newDice(seed)
	w := walk{setup: d.setup(), guest: guest}
	s, err := w.start()
	if errors.Is(err, errors.ErrUnsupported) {
		if omitted = w.trim(); strings.HasPrefix(w.setup[len(w.setup)-1], "session") {
			s, err = w.start()
		}
	}
	if err != nil {
		return nil, omitted, fmt.Errorf("walk %d: %w", seed, err)
	}
	for events := 10 + d.IntN(51); events > 0; {
		st := d.stride(s.World)
		if st.event != "" {
			events--
		}
		w.strides = append(w.strides, st)
		s.take(st)
	}
	omitted = append(omitted, s.omitted...)
	if s.misfit != nil && omitted == nil {
		return nil, nil, fmt.Errorf("walk %d: %w", seed, errors.Join(s.misfit, s.Close()))
	}
	if trace = s.end(); trace != nil && errors.Is(trace.Violation, errors.ErrUnsupported) {
		return nil, omitted, fmt.Errorf("walk %d: %w", seed, trace.Violation)
	} else if trace != nil {
		trace = cmp.Or(w.shrink(), trace) // a guest may not fail twice in the same way
	}
	return trace, omitted, nil
}

// trim takes the lines that the guest cannot be asked out of the set-up, and returns them.
func (w *walk) trim() (omitted []string) {
	lines := w.setup
	w.setup = nil
	for _, line := range lines {
		longer := walk{setup: append(slices.Clone(w.setup), line), guest: w.guest}
		s, err := longer.start()
		if err == nil {
			err = s.Close()
		}
		if errors.Is(err, errors.ErrUnsupported) {
			omitted = append(omitted, line)
		} else {
			w.setup = longer.setup
		}
	}
	return omitted
}

// shrink takes out whatever a walk that ends badly can do without.
func (w walk) shrink() *Trace {
	for size := -1; size != len(w.setup)+len(w.strides); {
		size = len(w.setup) + len(w.strides)
		w.strides = pare(w.strides, func(fewer []stride) bool { return walk{w.setup, fewer, w.guest}.play() != nil })
		w.setup = pare(w.setup, func(fewer []string) bool { return walk{fewer, w.strides, w.guest}.play() != nil })
		// Messages that arrive one by one may as well all arrive.
		for i := range w.strides {
			plain := slices.Clone(w.strides)
			if plain[i] = (stride{}); w.strides[i].name != 0 && (walk{w.setup, plain, w.guest}).play() != nil {
				w.strides = plain
			}
		}
	}
	return w.play()
}

// pare removes ever shorter runs of elements, as long as what is left still fails.
func pare[E stride | string](all []E, fails func([]E) bool) []E {
	for run := max(len(all)/2, 1); run > 0; run /= 2 {
		for end := len(all); end >= run; end -= run {
			if fewer := slices.Delete(slices.Clone(all), end-run, end); fails(fewer) {
				all = fewer
			}
		}
	}
	return all
}
