package upcnx

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/enum"
	"github.com/pdusm/pdusm/session"
)

// State is the state of a user-plane connection.
type State uint8

// The four states. A released connection is Deactivated, and [Conn.Released] says so.
const (
	// Deactivated has no AN tunnel, and downlink data wakes nobody: notification is off, or muted.
	Deactivated State = iota
	// Idle has no AN tunnel. The UPF reports downlink data, which wakes the UE.
	Idle
	// Activating lasts from the downlink report or the AMF's request until the UPF confirms that it
	// forwards, or the attempt fails.
	Activating
	// Activated lasts from the UPF's word that it forwards to the AN until its word that it has stopped.
	Activated
)

var (
	stateWords = []string{Deactivated: "deactivated", Idle: "idle", Activating: "activating", Activated: "activated"}
	stateNames = enum.New[State]("state", stateWords)
	stateTable = chart.New[State]("State", stateWords, Transitions())
)

// String returns the state's name in lower case.
func (s State) String() string { return stateNames.String(s) }

// MarshalText returns the same name as String.
func (s State) MarshalText() ([]byte, error) { return stateNames.Marshal(s) }

// UnmarshalText reads a name, in any letter case.
func (s *State) UnmarshalText(text []byte) error { return stateNames.Unmarshal(s, text) }

// UpCnxState returns the state as N11 shows it.
func (s State) UpCnxState() session.UpCnxState {
	switch s {
	case Activated:
		return session.Activated
	case Activating:
		return session.Activating
	}
	return session.Deactivated
}

// Transitions returns the state table. A connection changes state in no other way.
func Transitions() fsm.Events {
	return fsm.Events{
		{Name: "activate", Src: []string{"idle", "deactivated", "activated"}, Dst: "activating"},
		{Name: "forward", Src: []string{"activating"}, Dst: "activated"},
		{Name: "rest", Src: []string{"activated", "activating"}, Dst: "idle"},
		{Name: "mute", Src: []string{"activated", "activating", "idle"}, Dst: "deactivated"},
		{Name: "rearm", Src: []string{"deactivated"}, Dst: "idle"},
	}
}

// NewFSM returns a looplab/fsm machine over the state table, for a host that likes callbacks. After
// each step the host fires the event that [Transition] names. It does so with context.Background, since
// an event with a cancelled context leaves the FSM in transition for good. A callback cannot veto a change.
func NewFSM(initial State, callbacks fsm.Callbacks) *fsm.FSM {
	return fsm.NewFSM(initial.String(), Transitions(), callbacks)
}

// Transition returns the event of the table that leads from one state to another, if there is one.
func Transition(from, to State) (event string, ok bool) { return stateTable.Event(from, to) }
