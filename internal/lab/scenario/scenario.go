// Package scenario reads and plays the text files that drive a simulated network. docs/scenarios.md
// describes their language.
package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/session"
)

// The limits of a scenario.
const (
	MaxSize     = 1 << 20   // bytes of a file
	MaxMessages = 1_000_000 // of a run, packets and timers included

	// Time alone can keep a network going round for ever, so that one short line would take seconds and a
	// gigabyte to stay just below MaxMessages.
	maxWaiting  = 100_000 // of those, during the waits
	maxUnderWay = 10_000
	maxTime     = 100 * 365 * 24 * time.Hour // the machines' clocks end with the year 2199
)

// ErrTooLong is wrapped by the refusal of a scenario that is over a limit.
var ErrTooLong = errors.New("the scenario is too long")

// Scenario is a file that has been understood.
type Scenario struct {
	Name  string
	About string // the comment at its top

	scope scope
	steps []step
}

// scope is what the lines so far have declared.
type scope struct {
	config        sim.Config
	settings      map[string]string
	sessions      [session.MaxID + 1]sim.Session // by ID
	non3GPP       bool                           // the UE is registered there
	hasInactivity bool                           // a line has a session stay silent
	packets       int
	waited        time.Duration
}

// step is a command, or a comment on a line of its own.
type step struct {
	action
	kind  sim.EntryKind
	line  int
	text  string
	basis sim.Clause // empty if no comment gives one
}

// Read is [Parse] for a stream, which may be endless.
func Read(name string, r io.Reader) (*Scenario, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxSize+1))
	if err != nil {
		return nil, err
	}
	return Parse(name, data)
}

// Parse understands a whole file. An error gives the name, the line and what could stand there.
func Parse(name string, data []byte) (*Scenario, error) {
	if len(data) > MaxSize {
		return nil, fmt.Errorf("%s: %w: the file is over 1 MiB", name, ErrTooLong)
	}
	text, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	s := &Scenario{Name: name, scope: scope{settings: map[string]string{}}}
	var about, above []string       // the lines of the title, and of the last comment since
	var ofTitle, ofAbove sim.Clause // what those say of the lines below
	for i, line := range strings.Split(text, "\n") {
		words, comment := split(line)
		switch {
		case len(words) > 0:
			st, err := s.scope.parse(words)
			if err != nil {
				return nil, s.at(i+1, err)
			}
			if len(s.steps) == 0 {
				s.About = strings.Join(about, " ")
				ofTitle = basisIn(s.About)
			}
			if above != nil {
				ofAbove, above = basisIn(strings.Join(above, " ")), nil
			}
			st.line, st.basis = i+1, cmp.Or(basisIn(comment), ofAbove, ofTitle)
			s.steps = append(s.steps, st)
		case comment == "":
		case len(s.steps) == 0:
			about = append(about, comment)
		default:
			above = append(above, comment)
			s.steps = append(s.steps, step{kind: Comment, line: i + 1, text: comment})
		}
	}
	if len(s.steps) == 0 {
		return nil, fmt.Errorf("%s: the file has no command; start with one such as \"session 5\"", name)
	}
	s.scope.implyInactivity()
	return s, nil
}

// Title returns the name, and the comment at the top if there is one.
func (s *Scenario) Title() string {
	if s.About == "" {
		return s.Name
	}
	return s.Name + ": " + s.About
}

// Event returns one outside event, such as "downlink 5", as a function that applies it to any fork of
// this scenario's network. The function does not run the network. Later events may name a session that this
// one asks for.
func (s *Scenario) Event(line string) (func(*sim.World), error) {
	words, _ := split(line)
	sc := s.scope
	sc.settings = map[string]string{}
	st, err := sc.parse(words)
	if err == nil && st.event == nil {
		err = errors.New("it is not an outside event")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: event %q: %w", s.Name, line, err)
	}
	for id, known := range s.scope.sessions {
		if known.ID == 0 {
			s.scope.sessions[id] = sc.sessions[id]
		}
	}
	return st.event, nil
}

func (s *Scenario) at(line int, err error) error { return fmt.Errorf("%s:%d: %w", s.Name, line, err) }
