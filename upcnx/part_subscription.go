package upcnx

import (
	"time"

	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/clock"
)

// subscription says what the SMF has asked the AMF to report of a UE that it waits for (TS 29.518 5.3.1).
//
// An idle UE that has missed a page, or is being paged, is reachable as far as the AMF goes. So the AMF may answer a
// subscription with REACHABLE at once, which is no news and yet ends it. The SMF then asks for the UE's CM state instead.
//
// Invariant: there is a time exactly when there is a subscription. Reports cause maxRenewals further subscriptions at
// most, until a transfer fails anew or the user plane comes up.
type subscription struct {
	state subscriptionState
	// since is no deadline: it only tells the report that answers the subscription from a later one.
	since    clock.Instant
	renewals uint8
}

type subscriptionState uint8

const (
	// notWatching also stands for a subscription to the status, whose first report is news like any other.
	notWatching subscriptionState = iota
	// watchingPagedUE is for a UE that the AMF takes for reachable: it is paging it, or has done so in vain.
	watchingPagedUE
	// watchingUnreachableUE is for one that the AMF has called unreachable. REACHABLE takes that back, however soon it comes.
	watchingUnreachableUE
	watchingConnectivity
)

var subscriptionTable = chart.New[subscriptionState]("subscription", []string{
	notWatching: "none", watchingPagedUE: "pagedUE", watchingUnreachableUE: "unreachableUE", watchingConnectivity: "connectivity",
}, fsm.Events{
	{Name: "202, or no answer to a page", Src: []string{"none", "unreachableUE", "connectivity"}, Dst: "pagedUE"},
	{Name: "the AMF says unreachable", Src: []string{"none", "pagedUE", "connectivity"}, Dst: "unreachableUE"},
	{Name: "REACHABLE at once", Src: []string{"pagedUE"}, Dst: "connectivity"},
	{Name: "nothing waits for the UE", Src: []string{"pagedUE", "unreachableUE", "connectivity"}, Dst: "none"},
})

// immediateWithin is how soon after a subscription a report counts as the AMF's answer to it.
const immediateWithin = 2 * time.Second

const maxRenewals = 20

func (w *subscription) begin(next subscriptionState, now clock.Instant) {
	w.state, w.since = subscriptionTable.Change(w.state, next), now
}

func (w *subscription) end() {
	w.state, w.since = subscriptionTable.Change(w.state, notWatching), 0
}

// isNewerThan reports whether there is a subscription, and it was asked for less than age ago.
func (w *subscription) isNewerThan(age time.Duration, now clock.Instant) bool {
	return w.state != notWatching && now < w.since.Add(age)
}

// countRenewal counts a subscription that a report has caused, and reports whether one was left.
func (w *subscription) countRenewal() bool { return countUpTo(&w.renewals, maxRenewals) }

func (w *subscription) resetRenewals() { w.renewals = 0 }
