package driver

import (
	"slices"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Machine is a pointer to the state S of a key. S is [upcnx.Conn], [paging.UE], or a struct that embeds one
// of them beside data of the host's. Such a struct may have an AppendStep of its own around the machine's.
//
// The driver copies S: a step that fails is undone that way, and a handler gets a copy. So replace a map or
// a slice in S instead of changing it, or guard it with a lock of its own.
type Machine[S, E, A any] interface {
	*S
	AppendStep(dst []A, now time.Time, ev E) ([]A, error)
	Deadline() (time.Time, bool)
}

// rules is all that the driver knows of a machine.
type rules[S, E, A any] struct {
	step     func(s *S, dst []A, now time.Time, ev E) ([]A, error)
	deadline func(s *S) (time.Time, bool)
	tick     E
	answers  func(A) answer

	// Only a UE has these.
	isVital func(E) bool // its sender cannot try again, so the event is taken beyond the limits
	last    []E          // what a machine is stepped with when it is removed
}

func (r *rules[S, E, A]) hasVital(events []E) bool {
	return r.isVital != nil && slices.ContainsFunc(events, r.isVital)
}

// answer says which request an action answers.
type answer struct {
	ref    session.Ref // zero for none
	shared bool        // the handler must see it too, since the actions that follow rely on what it does
}

func rulesOf[S, E, A any, M Machine[S, E, A]](tick E, answers func(A) answer) rules[S, E, A] {
	return rules[S, E, A]{
		step:     func(s *S, dst []A, now time.Time, ev E) ([]A, error) { return M(s).AppendStep(dst, now, ev) },
		deadline: func(s *S) (time.Time, bool) { return M(s).Deadline() },
		tick:     tick,
		answers:  answers,
	}
}

// connAnswers leaves out Undelivered, which comes after the SignalResult of its Ref.
func connAnswers(a upcnx.Action) answer {
	switch a := a.(type) {
	case upcnx.Reply:
		return answer{ref: a.Ref}
	case upcnx.Acknowledge:
		return answer{ref: a.Ref}
	case upcnx.SignalResult:
		return answer{ref: a.Ref}
	case upcnx.ProcedureResult:
		return answer{ref: a.Ref, shared: true}
	}
	return answer{}
}

// ueAnswers shares what goes to the AN or an SMF, which must keep its place among the other actions, and each Free. That
// is the last action for a Ref, so it ends a request that nothing else has answered.
func ueAnswers(a paging.Action) answer {
	switch a := a.(type) {
	case paging.Reply:
		return answer{ref: a.Ref}
	case paging.Reached:
		return answer{ref: a.Ref}
	case paging.ServiceAccept:
		return answer{ref: a.Ref, shared: true}
	case paging.ContextSetup:
		return answer{ref: a.Accept.Ref, shared: true}
	case paging.ServiceReject:
		return answer{ref: a.Ref, shared: true}
	case paging.Deactivated:
		return answer{ref: a.Ref, shared: true}
	case paging.Free:
		return answer{ref: a.Ref, shared: true}
	case paging.Update:
		if a.Kind == paging.KindForward {
			return answer{ref: a.Ref, shared: true}
		}
	}
	return answer{}
}

// isVitalToUE spares all but the requests of other network functions, which can be refused with a 503, and the host's own
// Reach. NGAP has no way to refuse a message, and an SMF does not repeat its answer. A tick ends the waits that those begin.
func isVitalToUE(ev paging.Event) bool {
	switch ev.(type) {
	case paging.Transfer, paging.EnableReachability, paging.WatchReachability, paging.Reach:
		return false
	}
	return true
}
