package paging

import (
	"slices"
	"time"

	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// smfUpdates says, for one session, which Update SM Context requests are on their way to its SMF, and which facts the
// SMF has missed.
//
// Invariant: only the first update of the queue is ever sent, so the SMF learns in the right order what the AN holds.
type smfUpdates struct {
	queue []update // oldest first
	first attempts

	// owesAMFChange says that the SMF may not know that this AMF serves the UE.
	owesAMFChange bool
	// owesResources are the accesses on which the SMF may have missed what became of the resources.
	owesResources accessSet
	// tookStepWhileIdle says that the last update was a step of a handover, which the SMF took while the UE had no link. So it
	// has a tunnel at the target, where the UE has yet to arrive.
	tookStepWhileIdle bool
}

// update is an Update SM Context request (TS 29.502 5.2.2.3).
type update struct {
	// arrival is its place among the updates of all the UE's sessions. Those that go out in one step go in that order.
	arrival uint64
	kind    UpdateKind
	access  session.Access // zero for KindAMFChange and KindForward
	ref     session.Ref    // of its payload, if its kind has one
	cause   session.NGAPCause

	releaseCause session.RequestCause // as in Update

	accessCanChange bool // as in Update
	unsure          bool // as in Update
	handover        handoverStep
	isIndication    bool // it is a session's part of a ModifyIndication
	// isObsolete says that its link has ended, or that the activation was cancelled. The SMF must still get it or has it
	// already, but an N2 part in the answer is for resources that nobody wants any more.
	isObsolete bool
}

// handoverStep says whether a Forward is a step of a handover, and so what its failure means.
type handoverStep uint8

const (
	noHandoverStep handoverStep = iota
	// stepAtTarget: the UE is at the target, or may be.
	stepAtTarget
	// stepAtSource: the host has said that a handover runs, and not yet that the UE has moved.
	stepAtSource
)

// attempts is how far the first update of the queue is.
type attempts struct {
	state    attemptState
	token    session.Token // while an answer is awaited
	deadline clock.Instant // for the answer, or for the end of the pause
	repeats  uint8
	// hadBare404 says that the last answer was a 404 without CONTEXT_NOT_FOUND, which a proxy may have made.
	hadBare404 bool
}

type attemptState uint8

const (
	// nothingSent: the queue is empty, or its first update goes out at the end of this step.
	nothingSent attemptState = iota
	awaitingAnswer
	awaitingRepeat
)

var attemptTable = chart.New[attemptState]("smfUpdates", []string{
	nothingSent: "nothingSent", awaitingAnswer: "awaitingAnswer", awaitingRepeat: "awaitingRepeat",
}, fsm.Events{
	{Name: "the first update is sent", Src: []string{"nothingSent"}, Dst: "awaitingAnswer"},
	{Name: "an error that may not be the SMF's", Src: []string{"awaitingAnswer"}, Dst: "awaitingRepeat"},
	{Name: "an answer, or none in time", Src: []string{"awaitingAnswer"}, Dst: "nothingSent"},
	{Name: "the pause is over", Src: []string{"awaitingRepeat"}, Dst: "nothingSent"},
})

// maxUpdates is the length at which a queue takes no further update with a payload. The AMF's own need no bound, since they
// take each other's place.
const maxUpdates = 128

func (q *smfUpdates) clone() smfUpdates {
	c := *q
	c.queue = slices.Clone(q.queue)
	return c
}

func (q *smfUpdates) isEmpty() bool { return len(q.queue) == 0 }
func (q *smfUpdates) isFull() bool  { return len(q.queue) >= maxUpdates }

// add queues an update. An activation or a deactivation says how things stand on its access, so the SMF
// is owed nothing older about that.
func (q *smfUpdates) add(u update) {
	if u.kind.isActivationOrDeactivation() {
		q.owesResources = q.owesResources.without(u.access)
	}
	q.queue, q.tookStepWhileIdle = append(q.queue, u), false
}

// send takes note that the first update goes out.
func (q *smfUpdates) send(token session.Token, deadline clock.Instant) {
	q.become(awaitingAnswer, deadline)
	q.first.token = token
}

func (q *smfUpdates) awaits(token session.Token) bool {
	return q.first.state == awaitingAnswer && q.first.token == token
}

// mayRepeat reports whether the first update can be sent once more.
func (q *smfUpdates) mayRepeat(limit uint8) bool {
	first := &q.queue[0]
	isAbandoned := first.isIndication && first.isObsolete // a repeat would have the SMF switch to a tunnel that the AN has given up
	return first.kind.isRepeated() && !isAbandoned && q.first.repeats < limit
}

func (q *smfUpdates) repeatNow() {
	q.become(nothingSent, 0)
	q.first.repeats++
}

func (q *smfUpdates) repeatAt(deadline clock.Instant, afterBare404 bool) {
	q.become(awaitingRepeat, deadline)
	q.first.repeats++
	q.first.hadBare404 = afterBare404
}

func (q *smfUpdates) endPause() { q.become(nothingSent, 0) }

func (q *smfUpdates) become(state attemptState, deadline clock.Instant) {
	q.first.state = attemptTable.Change(q.first.state, state)
	q.first.token, q.first.deadline = 0, deadline
}

// finishFirst removes the first update, and returns it.
func (q *smfUpdates) finishFirst() update {
	first := q.queue[0]
	q.remove(0)
	return first
}

func (q *smfUpdates) remove(i int) {
	if i == 0 {
		q.first = attempts{state: attemptTable.Change(q.first.state, nothingSent)}
	}
	q.queue = slices.Delete(q.queue, i, i+1)
	if q.isEmpty() {
		q.queue = nil // an idle UE should hold no spare memory
	}
}

func (q *smfUpdates) isUnsent(i int) bool { return i > 0 || q.first.state == nothingSent }

// activation returns the place of the activation on an access whose answer will be used.
func (q *smfUpdates) activation(a session.Access) (i int, found bool) {
	i = slices.IndexFunc(q.queue, func(u update) bool { return u.kind == KindActivate && u.access == a && !u.isObsolete })
	return i, i >= 0
}

func (q *smfUpdates) isActivating(a session.Access) bool {
	_, found := q.activation(a)
	return found
}

// cancelActivation makes sure that no answer to an activation on an access is used, and reports whether there was one.
func (q *smfUpdates) cancelActivation(a session.Access) bool {
	i, found := q.activation(a)
	switch {
	case !found:
		return false
	case q.isUnsent(i):
		q.remove(i)
	default:
		q.queue[i].isObsolete = true
	}
	return true
}

// unsentDeactivation returns the place of a deactivation on an access that can still be changed: it has not been sent,
// and nothing follows it but updates for the other access.
func (q *smfUpdates) unsentDeactivation(a session.Access) (i int, found bool) {
	for i, u := range slices.Backward(q.queue) {
		if u.access != a.Other() {
			return i, u.kind == KindDeactivate && q.isUnsent(i)
		}
	}
	return 0, false
}

// renewDeactivation lets an unsent deactivation stand for a further one, and reports whether there is such.
func (q *smfUpdates) renewDeactivation(a session.Access, unsure bool) bool {
	i, found := q.unsentDeactivation(a)
	if found {
		q.queue[i].unsure, q.queue[i].isObsolete = unsure, false
	}
	return found
}

// withdrawDeactivation removes an unsent deactivation that has this cause, if there is one.
func (q *smfUpdates) withdrawDeactivation(a session.Access, cause session.NGAPCause) {
	if i, found := q.unsentDeactivation(a); found && q.queue[i].cause == cause {
		q.remove(i)
	}
}

// linkEnds makes the updates for an access obsolete.
func (q *smfUpdates) linkEnds(a session.Access) {
	for i := range q.queue {
		if q.queue[i].access == a {
			q.queue[i].isObsolete = true
		}
	}
}

// ueHasMoved takes note that the steps of a handover which are still to be answered concern the target now.
func (q *smfUpdates) ueHasMoved() {
	q.tookStepWhileIdle = false
	for i := range q.queue {
		if q.queue[i].handover == stepAtSource {
			q.queue[i].handover = stepAtTarget
		}
	}
}

// stepTakenWhileIdle counts only if no further update follows.
func (q *smfUpdates) stepTakenWhileIdle() { q.tookStepWhileIdle = q.isEmpty() }

// endsWithHandoverStep reports whether the last that the SMF hears is a step of a handover, which it has not refused.
func (q *smfUpdates) endsWithHandoverStep() bool {
	if q.isEmpty() {
		return q.tookStepWhileIdle
	}
	return q.queue[len(q.queue)-1].handover != noHandoverStep
}

// hasANsAnswerOnTheWay reports whether the SMF has yet to hear what the AN on an access has, or may have, done about an
// earlier request. It would take that for the answer to a setup request that it makes now.
func (q *smfUpdates) hasANsAnswerOnTheWay(a session.Access) bool {
	for i, u := range q.queue {
		// A release counts only until it is sent. The SMF may then ask again at once, before the AMF has its answer.
		isUnsentRelease := (u.kind == KindReleaseResponse || u.unsure) && q.isUnsent(i)
		if u.access == a && !u.isObsolete && (u.kind == KindSetupResponse || isUnsentRelease) {
			return true
		}
	}
	return false
}

func (q *smfUpdates) hasDeactivation(a session.Access) bool {
	return slices.ContainsFunc(q.queue, func(u update) bool { return u.kind == KindDeactivate && u.access == a })
}

func (q *smfUpdates) hasUnsentAMFChange() bool {
	for i, u := range q.queue {
		if u.kind == KindAMFChange && q.isUnsent(i) {
			return true
		}
	}
	return false
}

// pausesUntil reports whether the first update will not be repeated before a time.
func (q *smfUpdates) pausesUntil(t clock.Instant) bool {
	return q.first.state == awaitingRepeat && q.first.deadline >= t
}

// pauseLeft returns for how long the first update still waits for its repeat.
func (q *smfUpdates) pauseLeft(now clock.Instant) time.Duration {
	if q.first.state != awaitingRepeat {
		return 0
	}
	return time.Duration(q.first.deadline - now)
}

// abandonIndication gives up a session's part of the Modify Indication on an access. One that the SMF is answering stays until
// it has, and the answer is not used. Any other is removed and returned.
func (q *smfUpdates) abandonIndication(a session.Access) (removed []update) {
	for i, u := range slices.Backward(q.queue) {
		switch {
		case !u.isIndication || u.access != a:
		case i == 0 && q.first.state == awaitingAnswer:
			q.queue[i].isObsolete = true
		default:
			removed = append(removed, u)
			q.remove(i)
		}
	}
	return removed
}

func (q *smfUpdates) hasSetupResponse(a session.Access) bool {
	return slices.ContainsFunc(q.queue, func(u update) bool { return u.kind == KindSetupResponse && u.access == a && !u.isObsolete })
}

// hasActivationOrDeactivation reports whether one of those is queued for an access.
func (q *smfUpdates) hasActivationOrDeactivation(a session.Access) bool {
	return slices.ContainsFunc(q.queue, func(u update) bool {
		return u.access == a && u.kind.isActivationOrDeactivation()
	})
}

func (q *smfUpdates) owesAnything() bool { return q.owesAMFChange || q.owesResources != 0 }

func (q *smfUpdates) oweAMFChange()                    { q.owesAMFChange = true }
func (q *smfUpdates) forgetAMFChange()                 { q.owesAMFChange = false }
func (q *smfUpdates) oweResources(a session.Access)    { q.owesResources = q.owesResources.with(a) }
func (q *smfUpdates) forgetResources(a session.Access) { q.owesResources = q.owesResources.without(a) }

func (q *smfUpdates) validate() error {
	for _, u := range q.queue {
		namesNoAccess := u.kind == KindAMFChange || u.kind == KindForward
		err := check.First(kindNames.Validate(u.kind), u.releaseCause.Validate(),
			check.Holds(namesNoAccess == (u.access == 0), "an update names its access"))
		if err != nil {
			return err
		}
	}
	isUnderWay := q.first.state != nothingSent
	return check.First(check.Holds(isUnderWay == (q.first.deadline != 0), "an update that is under way has a deadline"),
		check.Holds((q.first.state == awaitingAnswer) == (q.first.token != 0), "an update that awaits its answer has a token"),
		check.Holds(!q.isEmpty() || q.first == attempts{}, "nothing is sent from an empty queue"))
}
