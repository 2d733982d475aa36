package upcnx

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// n2Handover is what the target of an N2 handover holds, from the preparation to the end (TS 23.502 4.9.1.3).
//
// Invariant: the target has a tunnel exactly when the handover is prepared, and the downlink does not use that
// tunnel before the handover is complete. There is a deadline only during a handover.
type n2Handover struct {
	state handoverState
	ends
	refusedFlows session.QFISet
	// hasDirectPath is the source's word, which the target's acknowledge does not repeat. It lasts as long as the handover.
	hasDirectPath bool

	// deadline is how long the SMF holds its own transfers back for the handover's next step. The handover is
	// remembered beyond that, so that a late completion still finds its target.
	deadline clock.Instant

	// outdated is what has changed in the session since the target was given it. That is kept until the completion,
	// which must then set the target right, or until the next preparation.
	outdated qosItems
}

type handoverState uint8

const (
	noHandover handoverState = iota
	// handoverPreparing waits for the target's answer.
	handoverPreparing
	// handoverPrepared waits for the UE to arrive at the target.
	handoverPrepared
	// handoverRefused: the target has refused the session, and the UE may yet go there without it. The source's release
	// command waits meanwhile, since it could make the source cancel the handover (TS 38.413 8.4.1.2).
	handoverRefused
)

var handoverTable = chart.New[handoverState]("n2Handover", []string{
	noHandover: "none", handoverPreparing: "preparing", handoverPrepared: "prepared", handoverRefused: "refused",
}, fsm.Events{
	{Name: "HandoverRequired", Src: []string{"none", "prepared", "refused"}, Dst: "preparing"},
	{Name: "HandoverAcknowledge", Src: []string{"none", "preparing", "refused"}, Dst: "prepared"},
	{Name: "HandoverFailure", Src: []string{"none", "preparing", "prepared"}, Dst: "refused"},
	{Name: "completed, cancelled or overtaken", Src: []string{"preparing", "prepared", "refused"}, Dst: "none"},
})

func (h *n2Handover) become(next handoverState, deadline clock.Instant) {
	h.state = handoverTable.Change(h.state, next)
	h.deadline, h.ends, h.refusedFlows = deadline, ends{}, 0
}

func (h *n2Handover) prepare(hasDirectPath bool, deadline clock.Instant) {
	h.become(handoverPreparing, deadline)
	h.outdated, h.hasDirectPath = qosItems{}, hasDirectPath
}

func (h *n2Handover) acknowledge(e ends, refused session.QFISet, deadline clock.Instant) {
	h.become(handoverPrepared, deadline)
	h.ends, h.refusedFlows = e, refused
}

func (h *n2Handover) refuse(deadline clock.Instant) { h.become(handoverRefused, deadline) }

// end forgets the target.
func (h *n2Handover) end() {
	h.become(noHandover, 0)
	h.hasDirectPath = false
}

// stopWaiting lets the SMF's transfers go again. After a refusal no further step need come, and there is no target to remember.
func (h *n2Handover) stopWaiting() {
	if h.state == handoverRefused {
		h.end()
	}
	h.deadline = 0
}

func (h *n2Handover) holdsTransfersBack() bool { return h.deadline != 0 && h.state != handoverRefused }

// outdate takes note of a change of the session, which a target may have been given before.
func (h *n2Handover) outdate(changed qosItems) {
	if h.state != noHandover {
		h.outdated = h.outdated.union(changed)
	}
}

// takeOutdated returns what is outdated at the target, and forgets it.
func (h *n2Handover) takeOutdated() qosItems {
	outdated := h.outdated
	h.outdated = qosItems{}
	return outdated
}

func (h *n2Handover) validate() error {
	return check.First(h.validateEnds(),
		check.Holds((h.state == handoverPrepared) == !h.tunnel.IsZero(),
			"a handover's target has a tunnel exactly when it is prepared"),
		check.Holds(h.state != noHandover || h.deadline == 0, "only a handover waits for its next step"))
}
