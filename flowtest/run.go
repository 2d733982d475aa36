package flowtest

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/pdusm/pdusm/internal/lab/explore"
	"github.com/pdusm/pdusm/internal/lab/ladder"
	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/sim"
)

// Options say what is tested, and with what.
type Options struct {
	// One of these makes the host. It is called at least once for each scenario. A host that is an [io.Closer] is closed when
	// its network has no more use for it, and an error from that fails the scenario.
	SMF func(*SMFNetwork) SMF
	AMF func(*AMFNetwork) AMF

	// Scenarios stands in place of the built-in ones. Each of its .txt files is one, named by its path without that.
	Scenarios fs.FS
	// Walks is how many random walks follow, named "walk/1" and so on. A walk is the same in every run.
	Walks int
	// ClausesOnly plays only what clauses of the specifications demand, and allows any legal timer and number of retries.
	// Scenarios and lines that are this library's choice are skipped, and so are the walks.
	ClausesOnly bool
	// KnownFailures gives the reason for each scenario or walk that is expected to fail. It is then skipped, and
	// fails if it passes.
	KnownFailures map[string]string
}

// Result is the outcome of a scenario or a walk. It has passed if it has neither Failure nor Skipped.
type Result struct {
	Name string
	// Failure has the ladder and, below it, each line that has failed.
	Failure error
	// Skipped says why it has no verdict: the host cannot be asked a command, a setting or any of the expectations;
	// it is the library's choice, under ClausesOnly; or it is a known failure.
	Skipped error
	// Omitted are the lines that it has gone on without, since the host cannot be asked them or they are the library's choice.
	Omitted []string
}

// Run plays each scenario and each walk as a subtest. The lines that one omits are a skipped subtest of that.
func Run(t *testing.T, opts Options) {
	t.Helper()
	trials, err := opts.trials()
	if err != nil {
		t.Fatal(err)
	}
	for _, trial := range trials {
		t.Run(trial.name, func(t *testing.T) {
			r := opts.judge(trial)
			if len(r.Omitted) > 0 {
				t.Run("omitted", func(t *testing.T) { t.Skip(strings.Join(r.Omitted, "\n")) })
			}
			if r.Failure != nil {
				t.Error(r.Failure)
			} else if r.Skipped != nil {
				t.Skip(r.Skipped)
			}
		})
	}
}

// Play is [Run] without package testing. Its error is for wrong options, or a scenario that cannot be read.
func Play(opts Options) ([]Result, error) {
	trials, err := opts.trials()
	var results []Result
	for _, trial := range trials {
		results = append(results, opts.judge(trial))
	}
	return results, err
}

// trial is a scenario or a walk.
type trial struct {
	name string
	play func(sim.Guest) Result
}

func (o *Options) trials() ([]trial, error) {
	if (o.SMF == nil) == (o.AMF == nil) {
		return nil, errors.New("flowtest: set either Options.SMF or Options.AMF")
	}
	if o.Walks < 0 {
		return nil, fmt.Errorf("flowtest: Options.Walks is %d, want 0 or more", o.Walks)
	}
	scenarios, err := o.scenarios()
	if err != nil {
		return nil, fmt.Errorf("flowtest: %w", err)
	}
	var trials []trial
	for _, s := range scenarios {
		trials = append(trials, trial{strings.TrimSuffix(s.Name, ".txt"), func(g sim.Guest) Result { return o.playScenario(s, g) }})
	}
	for i := range uint64(o.Walks) {
		trials = append(trials, trial{fmt.Sprint("walk/", i+1), func(g sim.Guest) Result { return o.playWalk(i+1, g) }})
	}
	if len(trials) == 0 {
		return nil, errors.New("flowtest: Options.Scenarios has no .txt file, and there are no walks")
	}
	for _, name := range slices.Sorted(maps.Keys(o.KnownFailures)) {
		if !slices.ContainsFunc(trials, func(t trial) bool { return t.name == name }) {
			return nil, fmt.Errorf("flowtest: the known failure %q is no scenario or walk; a name looks like %q", name, trials[0].name)
		}
	}
	return trials, nil
}

func (o *Options) scenarios() (all []*scenario.Scenario, err error) {
	if o.Scenarios == nil {
		for _, name := range scenario.Names() {
			s, err := scenario.Builtin(name)
			if err != nil {
				return nil, err
			}
			all = append(all, s)
		}
		return all, nil
	}
	err = fs.WalkDir(o.Scenarios, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !strings.HasSuffix(path, ".txt") {
			return err
		}
		data, err := fs.ReadFile(o.Scenarios, path)
		if err != nil {
			return err
		}
		s, err := scenario.Parse(path, data)
		all = append(all, s)
		return err
	})
	return all, err
}

func (o *Options) guest() sim.Guest {
	if o.SMF != nil {
		return sim.Guest{SMF: func(p *sim.SMFPort) sim.GuestSMF { return guestSMF(o.SMF(&SMFNetwork{p})) }}
	}
	return sim.Guest{AMF: func(p *sim.AMFPort) sim.GuestAMF { return guestAMF(o.AMF(&AMFNetwork{p})) }}
}

func (o *Options) judge(t trial) Result {
	r := t.play(o.guest())
	r.Name = t.name
	switch reason, known := o.KnownFailures[t.name]; {
	case !known:
	case r.Failure != nil:
		r.Failure, r.Skipped = nil, fmt.Errorf("a known failure: %s", reason)
	case r.Skipped == nil:
		r.Failure = fmt.Errorf("%s passes; take it out of KnownFailures (%s)", t.name, reason)
	}
	return r
}

func (o *Options) playScenario(s *scenario.Scenario, guest sim.Guest) (r Result) {
	run := s.Play(scenario.Options{Guest: guest, ClausesOnly: o.ClausesOnly})
	if err := run.Close(); err != nil {
		run.Failures = append(run.Failures, err)
	}
	if run.Abandoned {
		last := len(run.Skipped) - 1
		r.Skipped, run.Skipped = run.Skipped[last], run.Skipped[:last]
	}
	for _, skip := range run.Skipped {
		r.Omitted = append(r.Omitted, skip.Error())
	}
	checked := slices.ContainsFunc(run.Entries, func(e sim.Entry) bool { return e.Kind == scenario.Expectation })
	switch {
	case len(run.Failures) > 0:
		r.Failure = fmt.Errorf("\n%s\n%w", abridge(ladder.Text(run.Entries, ladder.Options{Title: s.Title()})), errors.Join(run.Failures...))
		r.Skipped = nil
	case r.Skipped == nil && len(r.Omitted) > 0 && !checked:
		r.Skipped = errors.New("all of its expectations are omitted")
	}
	return r
}

func (o *Options) playWalk(seed uint64, guest sim.Guest) (r Result) {
	if o.ClausesOnly {
		return Result{Skipped: errors.New("a walk loses messages, and how to recover from that is " + string(sim.Choice))}
	}
	trace, omitted, err := explore.WalkGuest(seed, guest)
	switch r.Omitted = omitted; {
	case errors.Is(err, errors.ErrUnsupported):
		r.Skipped = err
	case err != nil:
		r.Failure = err
	case trace != nil:
		r.Failure = errors.New(abridge(trace.With(guest)))
	}
	return r
}

// abridge leaves out the middle of a ladder that goes round and round.
func abridge(text string) string {
	const keep = 150
	lines := strings.Split(text, "\n")
	if cut := len(lines) - 2*keep; cut > 1 {
		lines = slices.Replace(lines, keep, keep+cut, fmt.Sprintf("... %d lines ...", cut))
	}
	return strings.Join(lines, "\n")
}
