package upcnx

import (
	"math"

	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
)

// flowSync says whether the UE is known to have the session's QoS flows (TS 23.502 4.3.3.2 steps 1d and 7).
//
// A modification command of the network has no number (TS 24.501 6.3.2.2). When one was sent twice or was given
// up, a late copy can change the UE, and a late answer can be taken for that to the next command.
//
// Invariant: once the UE may differ, that is remembered until the host has been told with Resynchronize. Both resyncs
// and rounds are bounded, so no answer of the UE can keep that going, even if each command costs it its connection.
type flowSync struct {
	state syncState
	// lateAnswers says that answers to the commands of the last modification may still come.
	lateAnswers bool
	// answerInDoubt says that the answer which the running modification has had from the UE may be such a one.
	answerInDoubt bool
	// resyncs counts the Resynchronize actions since the last new modification or tunnel.
	resyncs uint8
	// commandsOwed counts those that the host has yet to answer with a ModifySession.
	commandsOwed uint8
	// rounds counts the tunnels that have started resyncs anew since the last new modification.
	rounds uint8
}

type syncState uint8

const (
	ueInSync syncState = iota
	ueMayDiffer
)

var flowSyncTable = chart.New[syncState]("flowSync", []string{ueInSync: "inSync", ueMayDiffer: "mayDiffer"}, fsm.Events{
	{Name: "a modification fails, is partly refused, or has an answer in doubt", Src: []string{"inSync"}, Dst: "mayDiffer"},
	{Name: "Resynchronize", Src: []string{"mayDiffer"}, Dst: "inSync"},
})

const maxResyncs, maxRounds = 3, 20

func (f *flowSync) markMayDiffer() { f.state = flowSyncTable.Change(f.state, ueMayDiffer) }

// doubt is markMayDiffer for an answer that may as well be a duplicate. If each try has ended in such a doubt, the
// peers repeat their answers, and further tries would show no more.
func (f *flowSync) doubt() {
	if f.hasResyncsLeft() {
		f.markMayDiffer()
	}
}

func (f *flowSync) hasResyncsLeft() bool { return f.resyncs < maxResyncs }

func (f *flowSync) needsResync() bool { return f.state == ueMayDiffer && f.hasResyncsLeft() }

func (f *flowSync) hostTold() {
	f.state = flowSyncTable.Change(f.state, ueInSync)
	f.resyncs++
	countUpTo(&f.commandsOwed, math.MaxUint8)
}

// hostModifies takes note of a ModifySession. The first after a Resynchronize counts as the answer to that. Any other is a
// new modification, which gets all its tries.
func (f *flowSync) hostModifies() {
	if f.commandsOwed > 0 {
		f.commandsOwed--
	} else {
		f.resetResyncs()
	}
}

func (f *flowSync) resetResyncs() { f.resyncs, f.rounds = 0, 0 }

// newTunnel allows further tries, since the UE is in touch again.
func (f *flowSync) newTunnel() {
	if f.resyncs > 0 && countUpTo(&f.rounds, maxRounds) {
		f.resyncs = 0
	}
}

// ueAnswered takes note of the UE's answer to the running modification. One that is there before the AMF has
// answered the transfer is too quick to be trusted.
func (f *flowSync) ueAnswered(beforeAMF bool) { f.answerInDoubt = f.lateAnswers || beforeAMF }

// modificationDone takes note of a modification that has taken effect, after so many copies to each peer.
func (f *flowSync) modificationDone(ue, an peer) {
	// The last try is kept for an answer too many, which is the only sign of a late copy that has overtaken all the others.
	if f.answerInDoubt && f.resyncs < maxResyncs-1 {
		f.markMayDiffer()
	}
	switch {
	case ue.copies > 1, an.copies > 1, ue.mayHaveIt() && !ue.hasAnswered(): // a copy may still bring an answer
		f.lateAnswers = true
	case ue.mayHaveIt(): // the UE answers in order, so those to earlier commands are past
		f.lateAnswers = false
	}
	f.answerInDoubt = false
}

// modificationFailed takes note of a modification that was given up.
func (f *flowSync) modificationFailed(ue, an peer) {
	if ue.mayHaveIt() {
		f.markMayDiffer()
	}
	f.lateAnswers = f.lateAnswers || ue.mayHaveIt() || an.mayHaveIt()
	f.answerInDoubt = false
}
