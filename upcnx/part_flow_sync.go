package upcnx

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
)

// flowSync says whether the UE is known to have the session's QoS flows (TS 23.502 4.3.3.2 steps 1d and 7).
//
// A modification command of the network has no number (TS 24.501 6.3.2.2). When one was sent twice or was given
// up, a late copy can change the UE, and a late answer can be taken for that to the next command.
//
// Invariant: once the UE may differ, that is remembered until the host has been told with Resynchronize.
type flowSync struct {
	state syncState
	// lateAnswers says that answers to the commands of the last modification may still come.
	lateAnswers bool
	// answerInDoubt says that the answer which the running modification has had from the UE may be such a one.
	answerInDoubt bool
	// resyncs counts the tries in a row that could not make sure of the UE.
	resyncs uint8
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

// maxResyncs bounds the tries to set a UE right while its connection stands.
const maxResyncs = 2

func (f *flowSync) markMayDiffer() { f.state = flowSyncTable.Change(f.state, ueMayDiffer) }

func (f *flowSync) hostTold() { f.state = flowSyncTable.Change(f.state, ueInSync) }

// ueAnswered takes note of the UE's answer to the running modification. One that is there before the AMF has
// answered the transfer is too quick to be trusted.
func (f *flowSync) ueAnswered(beforeAMF bool) { f.answerInDoubt = f.lateAnswers || beforeAMF }

// modificationDone takes note of a modification that has taken effect, after so many copies to each peer.
func (f *flowSync) modificationDone(ue, an peer) {
	if f.answerInDoubt && f.resyncs < maxResyncs {
		f.markMayDiffer()
		f.resyncs++
	} else {
		f.resyncs = 0
	}
	switch {
	case ue.copies > 1, an.copies > 1: // each further copy may still bring an answer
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

// resyncFailed takes note that the UE has not answered a command that was to set it right. It reports whether
// that has happened too often in a row.
func (f *flowSync) resyncFailed() (tooOften bool) {
	f.markMayDiffer()
	if f.resyncs >= maxResyncs {
		f.resyncs = 0
		return true
	}
	f.resyncs++
	return false
}
