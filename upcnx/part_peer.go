package upcnx

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
)

// peer is the part of the UE or of the AN in the running procedure.
//
// Invariant: copies counts every transfer that may have reached the peer. Only the AMF's or the AN's word that
// one has not takes it back, since a peer that has had one may have acted on it.
//
// For example, a command goes out, and the UE is asked, with one copy. A Modification Complete comes before the AMF's
// answer, and it has answered. If the AMF says 200, that stands. If it says 409, the command never left, so the
// Complete was a late one to another command: it is withdrawn, the UE is unasked with no copy, and the command goes again.
type peer struct {
	state  peerState
	copies uint8
}

type peerState uint8

const (
	// unasked: the last transfer had nothing for it, or has not reached it.
	unasked peerState = iota
	// asked: the last transfer has something for it.
	asked
	// answered: an answer has come since. It is withdrawn if that transfer fails.
	answered
	// done: its answer stands whatever becomes of the last transfer, or none is needed.
	done
	// givenUp: the procedure goes on without its answer.
	givenUp
)

var peerTable = chart.New[peerState]("peer", []string{
	unasked: "unasked", asked: "asked", answered: "answered", done: "done", givenUp: "givenUp",
}, fsm.Events{
	{Name: "a transfer for it", Src: []string{"unasked"}, Dst: "asked"},
	{Name: "that misses it, or another AN serves", Src: []string{"asked"}, Dst: "unasked"},
	{Name: "it answers", Src: []string{"asked"}, Dst: "answered"},
	{Name: "the transfer fails after all", Src: []string{"answered"}, Dst: "asked"},
	{Name: "a transfer without it", Src: []string{"answered"}, Dst: "done"},
	{Name: "it answers an earlier copy, or is skipped", Src: []string{"unasked"}, Dst: "done"},
	{Name: "it cannot be reached", Src: []string{"unasked"}, Dst: "givenUp"},
	{Name: "another AN serves", Src: []string{"answered", "done"}, Dst: "unasked"},
})

func (p *peer) become(next peerState) { p.state = peerTable.Change(p.state, next) }

// nextTransfer takes note of a new transfer, which has something for the peer or not.
func (p *peer) nextTransfer(forIt bool) {
	if forIt {
		p.become(asked)
		p.copies = min(p.copies+1, maxRetries)
	} else {
		p.leaveOut()
	}
}

// missed takes note that the last transfer has not reached the peer.
func (p *peer) missed() {
	if p.isInLastTransfer() && p.copies > 0 {
		p.copies--
	}
	p.leaveOut()
}

func (p *peer) leaveOut() {
	switch p.state {
	case asked:
		p.become(unasked)
	case answered:
		p.become(done)
	}
}

func (p *peer) answer() {
	switch p.state {
	case asked:
		p.become(answered)
	case unasked:
		p.become(done)
	}
}

// reject takes an answer which says that the peer has not acted on the last copy. It may have on another.
func (p *peer) reject() {
	p.missed()
	p.become(done)
}

func (p *peer) giveUp() {
	p.leaveOut()
	p.become(givenUp)
}

func (p *peer) withdrawAnswer() {
	if p.state == answered {
		p.become(asked)
	}
}

// forget starts anew with a peer that has been replaced. The copies still count, since they may reach the new one.
func (p *peer) forget() { p.become(unasked) }

func (p *peer) isInLastTransfer() bool { return p.state == asked || p.state == answered }

func (p *peer) hasAnswered() bool { return p.state == answered || p.state == done }

// mayHaveIt reports whether any transfer may have reached the peer.
func (p *peer) mayHaveIt() bool { return p.copies > 0 }

// isFinished reports whether the procedure needs nothing more of the peer.
func (p *peer) isFinished() bool { return p.hasAnswered() || p.state == givenUp }

func (p *peer) isInvolved() bool { return p.mayHaveIt() || p.isFinished() }
