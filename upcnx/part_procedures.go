package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// procedures says which N1 message, modification, release or move runs, and which wait
// (TS 23.502 4.3.3, 4.3.4, 4.9.2).
//
// Invariant: only the first in the queue sends anything, and progress is about that one. The UE's and the AN's
// answers do not say which command they are for, so two procedures at once could not tell them apart.
type procedures struct {
	queue list[procedure]
	progress

	// delegated says that the host has given the connection a modification, a release or a move to run. It stays
	// on for good. Until then the host may be running those itself, and the connection cannot know which flows
	// the AN should have or which access the session has left. So only from then on does it set the AN's flows
	// right after a setup or a handover, release the old access after a change, and ignore news from there.
	delegated bool
}

// progress is how far the first procedure has come.
type progress struct {
	transfer n1n2 // one that the AMF stores counts as paging, and it pauses by the AMF's back-off
	// retransmissions counts the repeats for want of an answer from the UE or the AN.
	retransmissions uint8
	ue, an          peer
	// refusedFlows are those that the AN would not add or change. fallbackFlows are those that it has refused for
	// EPS or RAT fallback, which stay in the session.
	refusedFlows, fallbackFlows session.QFISet
}

// maxProcedures bounds what can wait. One more of the host's fails at once.
const maxProcedures = 8

// first returns the procedure whose turn it is, or nil.
func (p *procedures) first() procedure {
	if p.isEmpty() {
		return nil
	}
	return p.queue.all()[0]
}

// running returns the first procedure if it is under way or may have reached a peer, and otherwise nil.
func (p *procedures) running() procedure {
	if p.transfer.isUnderWay() || p.ue.isInvolved() || p.an.isInvolved() {
		return p.first()
	}
	return nil
}

// waiting returns the procedures that are not running, in their order.
func (p *procedures) waiting() []procedure {
	if p.running() != nil {
		return p.queue.all()[1:]
	}
	return p.queue.all()
}

func (p *procedures) isEmpty() bool { return p.queue.len() == 0 }

func (p *procedures) isFull() bool { return p.queue.len() >= maxProcedures }

func (p *procedures) addLast(next procedure) { p.queue = p.queue.inserted(p.queue.len(), next) }

// addNext puts a procedure before all that wait.
func (p *procedures) addNext(next procedure) {
	p.queue = p.queue.inserted(p.queue.len()-len(p.waiting()), next)
}

// addRepair is addNext for an anResync. That stays behind a procedure which waits for a retry too: it would otherwise start
// that one's counts anew, and each try can cause a repair.
func (p *procedures) addRepair() {
	at := 0
	if p.progress != (progress{}) {
		at = 1
	}
	p.queue = p.queue.inserted(at, anResync{})
}

// letSecondGoFirst has the first two procedures change places. The first starts anew when its turn comes again.
func (p *procedures) letSecondGoFirst() {
	first := p.first()
	p.removeFirst()
	p.queue = p.queue.inserted(1, first)
}

func (p *procedures) removeFirst() {
	p.queue = p.queue.without(0)
	p.progress = progress{}
}

func (p *procedures) delegate() { p.delegated = true }

// countRetransmission counts a repeat for want of an answer, and reports whether the limit had one left.
func (p *progress) countRetransmission(limit uint8) bool { return countUpTo(&p.retransmissions, limit) }

// withdrawAnswers takes back the answers to a transfer that may not have reached the UE and the AN. Nothing ties
// an answer to its command (TS 24.501 6.3.2.2), so they may be late ones to another.
func (p *progress) withdrawAnswers() {
	p.ue.withdrawAnswer()
	p.an.withdrawAnswer()
}

// missedBoth takes note that the last transfer has reached neither the UE nor the AN.
func (p *progress) missedBoth() {
	p.ue.missed()
	p.an.missed()
}

func (p *progress) setRefusedFlows(refused, forFallback session.QFISet) {
	p.refusedFlows, p.fallbackFlows = refused, forFallback
}

// forgetAN forgets what the AN was asked and what it has answered, since it no longer has the session.
func (p *progress) forgetAN() {
	p.an.forget()
	p.setRefusedFlows(0, 0)
}

// finishWithUE ends the transfer of a procedure that has nothing more to ask of the UE, which is done or givenUp.
func (p *progress) finishWithUE(outcome peerState) {
	*p = progress{}
	p.ue.become(outcome)
}

func (p *procedures) validate() error {
	return check.First(p.transfer.validate(),
		check.Holds(!p.isEmpty() || p.progress == progress{}, "only a procedure makes progress"),
		check.Holds(p.transfer.state != paused && p.transfer.replaced == 0,
			"a procedure's transfer neither pauses nor replaces another"))
}
