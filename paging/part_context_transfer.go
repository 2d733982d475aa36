package paging

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// contextTransfer says whether the UE is leaving for another AMF, and with which access (TS 23.502 4.2.2.2.2 steps 4 and 5).
//
// Invariant: it has a deadline exactly while it is leaving, and an access only then. No transfer is accepted for what is leaving or has left.
type contextTransfer struct {
	state    contextState
	access   session.Access // the only one that leaves, or zero for both
	deadline clock.Instant  // of the wait for the SMFs
	// departed are the sessions that have left with one access. Their SMFs must not take them for released.
	departed session.IDSet
}

type contextState uint8

const (
	serving contextState = iota
	// leaving: the new AMF has asked for the context, and gets it once no update for its sessions is left.
	leaving
	// transferred: the new AMF has the whole context. This one knows only that the UE has left.
	transferred
)

var contextTable = chart.New[contextState]("contextTransfer", []string{
	serving: "serving", leaving: "leaving", transferred: "transferred",
}, fsm.Events{
	{Name: "another AMF asks for the context", Src: []string{"serving"}, Dst: "leaving"},
	{Name: "one access has gone, or the change fails", Src: []string{"leaving"}, Dst: "serving"},
	{Name: "the whole context has gone", Src: []string{"leaving"}, Dst: "transferred"},
	{Name: "the UE comes back", Src: []string{"transferred"}, Dst: "serving"},
})

func (c *contextTransfer) isServing() bool { return c.state == serving }
func (c *contextTransfer) isLeaving() bool { return c.state == leaving }

// takes reports whether an access is leaving, or has left with the whole context.
func (c *contextTransfer) takes(a session.Access) bool {
	return !c.isServing() && (c.access == 0 || c.access == a)
}

// start begins the transfer. A context is handed over once only, and a repeated request does not prolong the wait.
func (c *contextTransfer) start(a session.Access, deadline clock.Instant) {
	if c.isServing() {
		c.become(leaving)
		c.deadline = deadline
	}
	if c.isLeaving() {
		c.access = a
	}
}

func (c *contextTransfer) complete() {
	c.become(transferred)
	c.departed = 0
}

// completeOneAccess ends a transfer that has taken these sessions, and has left the UE here on its other access.
func (c *contextTransfer) completeOneAccess(departed session.IDSet) {
	c.become(serving)
	c.departed |= departed
}

func (c *contextTransfer) cancel() { c.become(serving) }

// ueRegisters takes a UE back that has left. A transfer under way goes on, since the other AMF waits for it.
func (c *contextTransfer) ueRegisters() {
	if c.state == transferred {
		c.become(serving)
	}
}

func (c *contextTransfer) sessionIsHere(id session.ID) { c.departed = c.departed.Without(id) }

func (c *contextTransfer) become(state contextState) {
	*c = contextTransfer{state: contextTable.Change(c.state, state), departed: c.departed}
}

func (c *contextTransfer) validate() error {
	return check.Holds(c.isLeaving() == (c.deadline != 0) && (c.isLeaving() || c.access == 0),
		"a change of AMF has a deadline exactly while it runs")
}
