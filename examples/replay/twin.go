package main

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// twin is the Conn that stands beside the captured SMF. Its timers never fire, since how long to wait and whether to
// try again is an SMF's own choice.
type twin struct {
	conn    upcnx.Conn
	ctx     *upcnx.Context
	epoch   int // counts the restarts, since tokens start anew
	closing bool

	pending  session.Token    // of its UpdateDownlink that has no answer yet
	asked    []upcnx.Transfer // its transfers that the captured SMF has not made
	requests []*message       // the last updates, which its replies are for
}

// unknownTunnel stands for one that the capture does not show.
var unknownTunnel = session.Tunnel{IPv4: netip.AddrFrom4([4]byte{192, 0, 2, 255}), TEID: 1<<32 - 1}

// maxOpen bounds the twin's lists.
const maxOpen = 8

func appendBounded[T any](list []T, v T) []T { return append(list[max(len(list)-maxOpen+1, 0):], v) }

// context returns the session as the next setup request shows it. What the capture lacks decides no duty, and gets
// any valid value.
func (j *judge) context() *upcnx.Context {
	dnn, _ := session.ParseDNN("unknown")
	slice, _ := session.ParseSNSSAI("1")
	ctx := upcnx.Context{
		Session: session.Session{ID: 1, Access: cmp.Or(j.h.access, session.Access3GPP), SNSSAI: slice, DNN: dnn, Type: session.IPv4,
			Flows: []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 15}}}, LADN: j.h.ladn},
		Uplink: unknownTunnel,
	}
	if i := slices.IndexFunc(j.h.log, func(m *message) bool { return m.serial >= j.now.serial && m.setup != nil }); i >= 0 {
		return j.h.log[i].applied(&ctx)
	}
	return &ctx
}

// applied returns ctx with the content of a setup request, if that gives a valid session.
func (m *message) applied(ctx *upcnx.Context) *upcnx.Context {
	next := *ctx
	next.Uplink, next.Type, next.AMBR, next.Flows, next.Security = m.setup.Tunnel, m.setup.Type, m.setup.AMBR, m.setup.Flows, m.setup.Security
	if next.Validate() != nil {
		return ctx
	}
	return &next
}

// learn gives the Conn the flows that the SMF has, which may have changed without a word on N11.
func (j *judge) learn(m *message) {
	if m.setup != nil && j.ctx != nil && !j.conn.Released() && !j.closing {
		j.ctx = m.applied(j.conn.Context())
		j.silently(upcnx.Modify{Context: *j.ctx})
	}
}

// restart puts a new Conn in the place of one that the captured SMF has parted ways with.
func (j *judge) restart(an session.Tunnel) {
	ctx, serving := j.ctx, j.h.serving
	if ctx == nil {
		ctx = j.context()
	} else {
		ctx, serving = j.conn.Context(), j.conn.Serving()
	}
	j.twin = twin{ctx: ctx, epoch: j.epoch + 1, requests: j.requests}
	j.conn, _ = upcnx.New(nil, *ctx, serving) // both have been validated, and the zero Conn refuses every event
	if !an.IsZero() {
		j.silently(upcnx.SetupResponse{Tunnel: an, Security: session.SecurityResult{Reported: true, Integrity: true, Confidentiality: true}})
	}
}

// silently steps the Conn with an event that is not in the capture, and has the UPF accept what follows.
func (j *judge) silently(ev upcnx.Event) {
	actions, _ := j.conn.Step(clock(j.now.At), ev) // an event that it refuses changes nothing
	j.keep(actions)
	j.confirm()
}

// confirm has the UPF accept what the Conn has asked of it. Whether the SMF has asked the same is up to the duties.
func (j *judge) confirm() {
	for j.pending != 0 {
		j.outcome(upcnx.Accepted)
	}
}

func (j *judge) outcome(o upcnx.Outcome) {
	ev := upcnx.DownlinkUpdated{Token: j.pending, Outcome: o}
	j.pending = 0
	actions, _ := j.conn.Step(clock(j.now.At), ev) // every outcome is valid
	j.keep(actions)
}

// keep notes the actions that wait for an answer, or for the captured SMF to do the same.
func (j *judge) keep(actions []upcnx.Action) {
	for _, a := range actions {
		switch a := a.(type) {
		case upcnx.UpdateDownlink:
			j.pending = a.Token
		case upcnx.Transfer:
			j.asked = appendBounded(j.asked, a)
		case upcnx.DeleteSession:
			j.closing = true
		case upcnx.Reply:
			if i := slices.IndexFunc(j.requests, func(m *message) bool { return m.serial == a.Ref }); i >= 0 && j.requests[i].due == nil {
				j.requests[i].due = &a
			}
		}
	}
}

// step gives the Conn what the captured SMF has received, or has decided.
func (j *judge) step(ev upcnx.Event) {
	if j.ctx == nil {
		j.restart(session.Tunnel{})
	}
	j.confirm()
	if j.now.kind == update && j.now.request == nil {
		j.requests = appendBounded(j.requests, j.now)
	}
	before := j.conn
	actions, err := j.conn.Step(clock(j.now.At), ev)
	if err != nil {
		j.now.problem = err.Error()
		return
	}
	if r := ruleOf(ev); r.optional && j.conn.Tunnel() != before.Tunnel() {
		j.conn = before // an SMF that takes this choice shows it by its release command
		return
	}
	j.keep(actions)
	j.demand(ev, before.Tunnel(), actions)
}

func (j *judge) hasAsked(n2 session.N2Type) bool {
	return slices.ContainsFunc(j.asked, func(a upcnx.Transfer) bool { return a.N2 == n2 })
}

// isAhead reports whether the Conn waits for the outcome of a transfer that the captured SMF was free not to make.
func (j *judge) isAhead() bool {
	return (j.hasAsked(session.N2SetupRequest) || j.hasAsked(session.N2ReleaseCommand)) && !j.closing && !j.conn.Released() &&
		!slices.ContainsFunc(j.duties, func(d *duty) bool { return d.kind == noTransfer })
}

// claim gives a captured transfer the token of the Conn's newest with the same content.
func (j *judge) claim(m *message) bool {
	for i, a := range slices.Backward(j.asked) {
		if a.N2 == m.n2 && (a.Message != 0) == (m.n1 != 0) {
			m.token, m.epoch = a.Token, j.epoch
			j.asked = slices.Delete(j.asked, i, i+1)
			return true
		}
	}
	return false
}

func (j *judge) tokenOf(transfer *message) session.Token {
	if transfer.epoch != j.epoch {
		return 0
	}
	return transfer.token
}
