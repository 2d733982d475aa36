package paging

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
)

// contextTransfer says whether the UE is leaving for another AMF (TS 23.502 4.2.2.2.2 steps 4 and 5).
//
// Invariant: unless this AMF is serving, it accepts no transfer.
type contextTransfer struct {
	state contextState
}

type contextState uint8

const (
	serving contextState = iota
	// leaving: the new AMF has asked for the context, and gets it once no update to an SMF is left.
	leaving
	// transferred: the new AMF has the context. This one knows only that the UE has left.
	transferred
)

var contextTable = chart.New[contextState]("contextTransfer", []string{
	serving: "serving", leaving: "leaving", transferred: "transferred",
}, fsm.Events{
	{Name: "another AMF asks for the context", Src: []string{"serving"}, Dst: "leaving"},
	{Name: "no update is left", Src: []string{"leaving"}, Dst: "transferred"},
	{Name: "the UE comes back", Src: []string{"transferred"}, Dst: "serving"},
})

func (c *contextTransfer) isServing() bool { return c.state == serving }
func (c *contextTransfer) isLeaving() bool { return c.state == leaving }

// start begins the transfer. A context is handed over once only.
func (c *contextTransfer) start() {
	if c.state == serving {
		c.state = contextTable.Change(c.state, leaving)
	}
}

func (c *contextTransfer) complete() { c.state = contextTable.Change(c.state, transferred) }

// ueRegisters takes a UE back that has left. A transfer under way goes on, since the other AMF waits for it.
func (c *contextTransfer) ueRegisters() {
	if c.state == transferred {
		c.state = contextTable.Change(c.state, serving)
	}
}
