package paging

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
)

// connection says, for one access, whether the UE is registered and connected there (TS 23.501 5.3.2, 5.3.3), and
// whether the AN has its context.
//
// Invariant: there is a link exactly while the UE is connected. What is known of a link ends with its release. A
// handover keeps it.
type connection struct {
	state connectionState
	link  Link
	// rejectedPaging says that the UE has come on this link only to reject a page, and so gets no user plane and no
	// message of another network function (TS 23.502 4.2.3.2 step 3).
	rejectedPaging bool
	// anIsSilent says that the AN has left a request on this link unanswered, and has answered none since.
	anIsSilent bool

	// statusIsOwed says that a session of this access was released, perhaps without the UE's knowledge, so the next
	// accept has a PDU session status (TS 24.501 5.6.1.4.1). It outlasts the link.
	statusIsOwed bool
	// statusWasSent says that an accept on this link has had the status that was owed.
	statusWasSent bool
}

type connectionState uint8

const (
	deregistered connectionState = iota
	idle
	// connected: NAS messages can pass, but the AN has had no Initial Context Setup, which the first user plane needs.
	connected
	connectedWithContext
)

var connectionTable = chart.New[connectionState]("connection", []string{
	deregistered: "deregistered", idle: "idle", connected: "connected", connectedWithContext: "connectedWithContext",
}, fsm.Events{
	{Name: "registration", Src: []string{"deregistered"}, Dst: "idle"},
	{Name: "a request comes on a new link", Src: []string{"idle"}, Dst: "connected"},
	{Name: "Initial Context Setup, or a handover", Src: []string{"connected"}, Dst: "connectedWithContext"},
	{Name: "AN release", Src: []string{"connected", "connectedWithContext"}, Dst: "idle"},
	{Name: "deregistration", Src: []string{"idle"}, Dst: "deregistered"},
})

func (c *connection) become(state connectionState) { c.state = connectionTable.Change(c.state, state) }

func (c *connection) cm() CM {
	switch c.state {
	case deregistered:
		return Deregistered
	case idle:
		return Idle
	}
	return Connected
}

func (c *connection) hasContext() bool { return c.state == connectedWithContext }

// register takes note of a registration. The UE wants service again, even on a link where it has rejected a page.
func (c *connection) register() {
	if c.state == deregistered {
		c.become(idle)
	}
	c.rejectedPaging = false
}

// connect gives an idle UE its link.
func (c *connection) connect(link Link) {
	c.become(connected)
	c.link = link
}

func (c *connection) setUpContext() { c.become(connectedWithContext) }

// handOver follows the UE to the link at the target of a handover, which has brought the context there.
func (c *connection) handOver(link Link) {
	c.become(connectedWithContext)
	c.link = link
}

// takeOver starts from what the last AMF knew. A link comes along by a handover, or has been here before.
func (c *connection) takeOver(from AccessContext, link Link) {
	if !from.Registered {
		return
	}
	c.register()
	c.statusIsOwed = from.Unsynced
	if link != 0 {
		c.connect(link)
	}
	if link != 0 && !from.LacksContext {
		c.setUpContext()
	}
}

// release ends the link, if there is one.
func (c *connection) release() {
	if c.state != deregistered {
		c.become(idle)
	}
	c.link, c.rejectedPaging, c.anIsSilent, c.statusWasSent = 0, false, false, false
}

// deregister follows release. No session is left on the access, so the UE is owed no status.
func (c *connection) deregister() {
	c.become(deregistered)
	c.statusIsOwed = false
}

func (c *connection) setRejectedPaging(rejected bool) { c.rejectedPaging = rejected }

func (c *connection) anStaysSilent() { c.anIsSilent = true }
func (c *connection) anAnswers()     { c.anIsSilent = false }

func (c *connection) oweStatus()     { c.statusIsOwed = true }
func (c *connection) statusIsKnown() { c.statusIsOwed = false }

func (c *connection) acceptGoes() {
	c.statusWasSent, c.statusIsOwed = c.statusWasSent || c.statusIsOwed, false
}

func (c *connection) acceptIsLost() { c.statusIsOwed = c.statusIsOwed || c.statusWasSent }

func (c *connection) validate() error {
	if c.cm() == Connected {
		return check.Holds(c.link != 0, "a connection has a link")
	}
	return check.Holds(c.link == 0 && !c.rejectedPaging && !c.anIsSilent && !c.statusWasSent, "a UE that is not connected has no link")
}
