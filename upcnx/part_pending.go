package upcnx

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// pending is the Update SM Context request whose reply waits for the UPF (TS 29.502 5.2.2.3).
//
// Invariant: one request waits at most, and it gets exactly one reply. The next can begin to wait only when
// this one has been answered.
type pending struct {
	kind requestKind
	ref  session.Ref
	// cause is for a reply which says that the connection is down.
	cause session.UpdateCause
	// withAMFChange marks an activation that also announced a new AMF. That part has succeeded whatever follows.
	withAMFChange bool
	confirmation  confirmation
}

// confirmation is what the reply to a path switch or a modify indication repeats of it, with dual connectivity. Its fields are
// those of Reply.
type confirmation struct {
	switched, unknown session.QFISet
	split             *session.Split
}

type requestKind uint8

const (
	noRequest requestKind = iota

	// These wait until the UPF has stopped forwarding.
	pendingDeactivation
	pendingActivation

	// These wait until it forwards to the AN's new tunnel, unless that tunnel is given up.
	pendingSetupResponse
	pendingPathSwitch
	pendingHandoverComplete
	pendingModifyResponse
	pendingModifyIndication
)

var pendingTable = chart.New[requestKind]("pending", []string{
	noRequest: "none", pendingDeactivation: "deactivation", pendingActivation: "activation",
	pendingSetupResponse: "setupResponse", pendingPathSwitch: "pathSwitch", pendingHandoverComplete: "handoverComplete",
	pendingModifyResponse: "modifyResponse", pendingModifyIndication: "modifyIndication",
}, fsm.Events{
	{Name: "Deactivate, SetupFailure, ReleaseResponse", Src: []string{"none"}, Dst: "deactivation"},
	{Name: "Activate", Src: []string{"none"}, Dst: "activation"},
	{Name: "SetupResponse", Src: []string{"none"}, Dst: "setupResponse"},
	{Name: "PathSwitch", Src: []string{"none"}, Dst: "pathSwitch"},
	{Name: "HandoverComplete", Src: []string{"none"}, Dst: "handoverComplete"},
	{Name: "ModifyResponse", Src: []string{"none"}, Dst: "modifyResponse"},
	{Name: "ModifyIndication", Src: []string{"none"}, Dst: "modifyIndication"},
	{Name: "Reply", Src: []string{"deactivation", "activation", "setupResponse", "pathSwitch", "handoverComplete",
		"modifyResponse", "modifyIndication"}, Dst: "none"},
})

func (p *pending) begin(kind requestKind, ref session.Ref) {
	*p = pending{kind: pendingTable.Change(p.kind, kind), ref: ref}
}

func (p *pending) answered() { *p = pending{kind: pendingTable.Change(p.kind, noRequest)} }

func (p *pending) exists() bool { return p.kind != noRequest }

func (p *pending) setConfirmation(c confirmation) { p.confirmation = c }

// setCause says why the connection is down, if a request waits.
func (p *pending) setCause(cause session.UpdateCause) {
	if p.exists() {
		p.cause = cause
	}
}

func (p *pending) markAMFChange() { p.withAMFChange = true }

func (p *pending) validate() error {
	return check.First(p.cause.Validate(), p.confirmation.split.Validate(),
		check.Holds(p.exists() || *p == pending{}, "only a request has a reference"))
}
