package paging

import (
	"time"

	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// pagingProcedure says how the UE is being called, and until when: by paging under T3513 (TS 24.501 5.6.2), or by
// notification under T3565 (5.6.3). One procedure serves all who wait for the UE.
//
// Invariant: it has a deadline exactly while it pages or notifies. It keeps no list of its reasons: settlePaging works
// them out at every step, so it cannot outlive them.
type pagingProcedure struct {
	state    pagingState
	content  pageContent
	schedule schedule
	attempt  uint8 // the number of the last page or notification
	deadline clock.Instant
	// hasFallenBack says that the notifications over non-3GPP access have gone unanswered, so only paging is left
	// (TS 23.502 4.2.3.3 step 6).
	hasFallenBack bool
}

type pagingState uint8

const (
	notCalling pagingState = iota
	pagingUE
	notifyingOver3GPP
	notifyingOverNon3GPP
	// answeredByRegistration: the UE was being paged when it began to register. If the registration fails, the paging
	// starts afresh.
	answeredByRegistration
)

// A notification over 3GPP access needs the UE connected there, and the other two need it idle. The request that
// connects it stops the procedure, and the end of a link stops a notification over it.
var pagingTable = chart.New[pagingState]("pagingProcedure", []string{
	notCalling: "notCalling", pagingUE: "pagingUE", notifyingOver3GPP: "notifyingOver3GPP",
	notifyingOverNon3GPP: "notifyingOverNon3GPP", answeredByRegistration: "answeredByRegistration",
}, fsm.Events{
	{Name: "something needs a page", Src: []string{"notCalling", "notifyingOverNon3GPP", "answeredByRegistration"}, Dst: "pagingUE"},
	{Name: "data for a non-3GPP session", Src: []string{"notCalling"}, Dst: "notifyingOver3GPP"},
	{Name: "a notification will do", Src: []string{"notCalling", "pagingUE", "answeredByRegistration"}, Dst: "notifyingOverNon3GPP"},
	{Name: "a registration begins", Src: []string{"pagingUE"}, Dst: "answeredByRegistration"},
	{
		Name: "answered, given up or not needed",
		Src:  []string{"pagingUE", "notifyingOver3GPP", "notifyingOverNon3GPP", "answeredByRegistration"}, Dst: "notCalling",
	},
})

func (p *pagingProcedure) isPaging() bool { return p.state == pagingUE }

// notifiesOver returns the access that the notification goes over, or zero if there is none.
func (p *pagingProcedure) notifiesOver() session.Access {
	switch p.state {
	case notifyingOver3GPP:
		return session.Access3GPP
	case notifyingOverNon3GPP:
		return session.AccessNon3GPP
	}
	return 0
}

func (p *pagingProcedure) isCalling() bool { return p.isPaging() || p.notifiesOver() != 0 }

// hasPaged reports whether a request that the UE makes now answers a page.
func (p *pagingProcedure) hasPaged() bool {
	return p.state == pagingUE || p.state == answeredByRegistration
}

// serves reports whether the running procedure will do for what is needed now. It will not if a priority service
// (TS 23.502 4.2.3.3 step 4b) or voice has arrived, which the AN must hear at once, or if another strategy applies.
func (p *pagingProcedure) serves(state pagingState, content pageContent, plan schedule) bool {
	return p.state == state && p.schedule.strategy == plan.strategy && !content.isMoreUrgentThan(p.content)
}

// start begins the count anew. The first attempt is yet to be made.
func (p *pagingProcedure) start(state pagingState, content pageContent, plan schedule) {
	p.become(state)
	p.content, p.schedule = content, plan
}

// countAttempt starts the timer for a page or a notification that is sent now.
func (p *pagingProcedure) countAttempt(now clock.Instant) {
	p.attempt++
	p.deadline = now.Add(p.schedule.interval)
}

func (p *pagingProcedure) hasAttemptsLeft() bool { return p.attempt < p.schedule.attempts }

// setContent changes what the remaining attempts say.
func (p *pagingProcedure) setContent(content pageContent) { p.content = content }

// remaining returns how long the procedure can still last, and a second at least.
func (p *pagingProcedure) remaining(now clock.Instant) time.Duration {
	end := max(p.deadline, now)
	for attempt := p.attempt; attempt < p.schedule.attempts; attempt++ {
		end = end.Add(p.schedule.interval)
	}
	return max(time.Duration(end-now), time.Second)
}

// yieldToRegistration stops calling a UE that is here already.
func (p *pagingProcedure) yieldToRegistration() {
	if p.hasPaged() {
		p.become(answeredByRegistration)
	} else {
		p.become(notCalling)
	}
}

// fallBack gives up the notification over non-3GPP access. The procedure that starts next pages.
func (p *pagingProcedure) fallBack() {
	p.become(notCalling)
	p.hasFallenBack = true
}

// stop ends the procedure. The next may try a notification again.
func (p *pagingProcedure) stop() {
	p.become(notCalling)
	p.hasFallenBack = false
}

// become changes the state, and drops what belongs to the old one.
func (p *pagingProcedure) become(state pagingState) {
	*p = pagingProcedure{state: pagingTable.Change(p.state, state), hasFallenBack: p.hasFallenBack}
}

func (p *pagingProcedure) validate() error {
	return check.Holds(p.isCalling() == (p.deadline != 0), "a timer runs exactly while the UE is paged or notified")
}
