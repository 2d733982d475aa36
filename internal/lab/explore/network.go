// Package explore walks every state that the simulated network can reach within a budget of outside
// events and faults, and checks the properties of docs/verification.md in each.
package explore

import (
	"errors"
	"slices"
	"strings"

	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/sim"
)

// Network is a network to explore, in the words of the scenario language.
type Network struct {
	Name   string
	Setup  []string // brings it to the first state
	Events []string // what can happen to it from outside, in any state
	// Hazards are further events, of the kind that excuses the loss of data.
	Hazards []string
	// Asleep says that the UE cannot always be reached, which excuses that from the start.
	Asleep bool
	// EveryOrder has the search try those orders too that cannot matter, to show that they do not.
	EveryOrder bool
	// A path is explored if it keeps within one of the budgets.
	Quick, Deep []Budget
}

// Budget bounds what is done to a network on one path. Deliveries, and timers that fire on time, are
// free.
type Budget struct {
	Events uint8
	Faults uint8 // a message lost, duplicated or refused, or a timer that fires early
}

func (n *Network) events() []string { return slices.Concat(n.Events, n.Hazards) }

// start returns the first state, and the events as functions.
func (n *Network) start() (*sim.World, []func(*sim.World), error) {
	s, err := scenario.Parse(n.Name, []byte(strings.Join(n.Setup, "\n")))
	if err != nil {
		return nil, nil, err
	}
	run := s.Play(scenario.Options{})
	errs := run.Failures
	events := make([]func(*sim.World), len(n.events()))
	for i, text := range n.events() {
		events[i], err = s.Event(text)
		errs = append(errs, err)
	}
	if err := errors.Join(errs...); err != nil {
		return nil, nil, err
	}
	run.World.Observe = nil
	return run.World, events, nil
}
