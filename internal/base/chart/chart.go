// Package chart holds a part of a machine to its table of states.
//
// A table is written as the events of looplab/fsm, which can then draw it. No machine holds an fsm.FSM, since
// that has locks and cannot be copied. A part keeps its state as a number, and asks its table at each change.
package chart

import (
	"fmt"
	"slices"

	"github.com/looplab/fsm"
)

// Table is the states of a part and the changes between them. It never changes.
type Table[S ~uint8] struct {
	part   string
	states []string
	events fsm.Events
	exits  [][]exit[S] // of each state
}

type exit[S ~uint8] struct {
	event Event
	to    S
}

// Event names an event whose outcome depends on the state. Its part gives it to [Table.After], and so leaves the
// choice of the next state to the table.
type Event string

// Leads returns the row of a table that has the event lead from one state to another.
func (e Event) Leads(from, to string) fsm.EventDesc {
	return fsm.EventDesc{Name: string(e), Src: []string{from}, Dst: to}
}

// New returns the table of a part. states has the name of each value of S at its index, and the first is the
// state at rest. New panics if an event names another state, so a slip shows as soon as the package is loaded.
func New[S ~uint8](part string, states []string, events fsm.Events) *Table[S] {
	index := func(state string) int {
		i := slices.Index(states, state)
		if i < 0 {
			panic(fmt.Sprintf("the table of %s has no state %q", part, state))
		}
		return i
	}
	exits := make([][]exit[S], len(states))
	for _, e := range events {
		for _, src := range e.Src {
			from := index(src)
			exits[from] = append(exits[from], exit[S]{Event(e.Name), S(index(e.Dst))})
		}
	}
	return &Table[S]{part: part, states: states, events: events, exits: exits}
}

// Last returns the state with the highest number.
func (t *Table[S]) Last() S { return S(len(t.states) - 1) }

// States returns the name of each state at its number.
func (t *Table[S]) States() []string { return slices.Clone(t.states) }

// Event returns the first event that leads from one state to another, if the table has one.
func (t *Table[S]) Event(from, to S) (name string, ok bool) {
	if from > t.Last() {
		return "", false
	}
	for _, exit := range t.exits[from] {
		if exit.to == to {
			return string(exit.event), true
		}
	}
	return "", false
}

// After returns the state that an event leads to. An event that the table lacks for a state leaves it as it is.
func (t *Table[S]) After(from S, event Event) S {
	for _, exit := range t.exits[from] {
		if exit.event == event {
			return exit.to
		}
	}
	return from
}

// Change returns to, for a part that is in the state from. Staying is always allowed. A change that the table
// lacks is a fault of the library: it abandons the step, which [Recover] ends with an error.
func (t *Table[S]) Change(from, to S) S {
	if from == to {
		return to
	}
	if _, ok := t.Event(from, to); !ok {
		panic(violation{part: t.part, from: t.states[from], to: t.states[to]})
	}
	return to
}

type violation struct{ part, from, to string }

func (v violation) Error() string {
	return fmt.Sprintf("%s has no transition from %s to %s", v.part, v.from, v.to)
}

// Recover is deferred by a step. It sets *err if a part has asked for a change that its table lacks, and lets
// any other panic go on.
func Recover(err *error) {
	switch fault := recover().(type) {
	case nil:
	case violation:
		*err = fault
	default:
		panic(fault)
	}
}

// Diagram draws the table as a state diagram of Mermaid. An event that leads to a state from all the others,
// if they are more than three, is drawn once, from a state "any".
func (t *Table[S]) Diagram() (string, error) {
	drawn := slices.Clone(t.events)
	for i, e := range drawn {
		if len(e.Src) >= len(t.states)-1 && len(e.Src) > 3 {
			drawn[i].Src = []string{"any"}
		}
	}
	return fsm.VisualizeWithType(fsm.NewFSM(t.states[0], drawn, nil), fsm.MermaidStateDiagram)
}
