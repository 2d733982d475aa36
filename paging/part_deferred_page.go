package paging

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
)

// deferredPage says whether a UE in eDRX is owed a page. A transfer that comes outside the paging time window is
// rejected, and the UE is paged in its next window, so that the SMF hears that it is reachable (TS 29.518 5.2.2.3.1.2).
// Nothing is stored for that page, so this part is its only reason.
//
// Invariant: windowAt is set exactly while a window is awaited, and there is content only while a page is owed.
type deferredPage struct {
	state    deferredState
	windowAt clock.Instant
	content  pageContent // what the rejected transfers would have had their page say
}

type deferredState uint8

const (
	nothingDeferred deferredState = iota
	awaitingWindow
	// pageDue: the window has opened, and the UE is to be paged until the paging procedure ends. A notification that
	// something else needs takes the place of the page.
	pageDue
	// pageDueAndAwaitingWindow: the window has closed while T3513 runs, and a further transfer has been rejected.
	pageDueAndAwaitingWindow
)

const (
	transferRejected chart.Event = "a transfer finds the UE dozing"
	windowOpens      chart.Event = "the window opens"
	windowNotNeeded  chart.Event = "the UE connects or leaves"
	pagingEnds       chart.Event = "the paging ends"
)

var deferredTable = chart.New[deferredState]("deferredPage", []string{
	nothingDeferred: "nothingDeferred", awaitingWindow: "awaitingWindow", pageDue: "pageDue",
	pageDueAndAwaitingWindow: "pageDueAndAwaitingWindow",
}, fsm.Events{
	transferRejected.Leads("nothingDeferred", "awaitingWindow"),
	transferRejected.Leads("pageDue", "pageDueAndAwaitingWindow"),
	windowOpens.Leads("awaitingWindow", "pageDue"),
	windowOpens.Leads("pageDueAndAwaitingWindow", "pageDue"),
	windowNotNeeded.Leads("awaitingWindow", "nothingDeferred"),
	windowNotNeeded.Leads("pageDueAndAwaitingWindow", "pageDue"),
	pagingEnds.Leads("pageDue", "nothingDeferred"),
	pagingEnds.Leads("pageDueAndAwaitingWindow", "awaitingWindow"),
})

func (d *deferredPage) isDue() bool { return d.state == pageDue || d.state == pageDueAndAwaitingWindow }

// awaitWindow has the UE paged at that time, for this content too.
func (d *deferredPage) awaitWindow(at clock.Instant, content pageContent) {
	d.follow(transferRejected)
	d.windowAt, d.content = at, d.content.with(content)
}

func (d *deferredPage) openWindow() {
	d.follow(windowOpens)
	d.windowAt = 0
}

func (d *deferredPage) stopAwaitingWindow() {
	d.follow(windowNotNeeded)
	d.windowAt = 0
}

// endPage takes note that a page which is due has had its turn.
func (d *deferredPage) endPage() { d.follow(pagingEnds) }

func (d *deferredPage) follow(event chart.Event) {
	d.state = deferredTable.After(d.state, event)
	if d.state == nothingDeferred {
		d.content = pageContent{}
	}
}

func (d *deferredPage) validate() error {
	awaits := d.state == awaitingWindow || d.state == pageDueAndAwaitingWindow
	return check.Holds(awaits == (d.windowAt != 0), "a window that is awaited has its time")
}
