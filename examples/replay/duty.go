package main

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// difference is a kind of thing that the captured SMF does otherwise.
type difference string

const (
	noTransfer       difference = "no transfer"
	staleTunnel      difference = "stale tunnel"
	noForwarding     difference = "no forwarding"
	secondSetup      difference = "second setup"
	ignoredFailure   difference = "ignored failure"
	noContainer      difference = "no container"
	unansweredReport difference = "unanswered report"
)

// retries is how many waits an SMF gets to try again after the UPF's refusal.
const retries = 3

// duty is something that the Conn has done, and that the captured SMF must do too.
type duty struct {
	kind   difference // if it does not
	clause string
	why    string // the session is to end
	from   *message
	since  int // the first frame that it depends on
	until  time.Duration

	want, old session.Tunnel // where the UPF is to forward to, and where not
	replied   bool           // the SMF has answered from, which it does after the N4 step
	refusal   *message       // the UPF's, of the last try
}

func (d *duty) isOnN4() bool { return d.kind == staleTunnel || d.kind == noForwarding }

func (d *duty) isMetBy(table fars) bool {
	return (d.want.IsZero() || table.forwardsTo(d.want)) && !d.isStale(table)
}

func (d *duty) isStale(table fars) bool {
	return table.any(func(f far) bool { return f.forwardsTo(d.old) && !f.forwardsTo(d.want) })
}

func (j *judge) isMet(d *duty) bool { return d.isOnN4() && d.isMetBy(j.fars) }

func (j *judge) drop(which func(*duty) bool) { j.duties = slices.DeleteFunc(j.duties, which) }

func (j *judge) owe(d duty) {
	d.from, d.until, d.since = j.now, j.now.At+j.t.wait, cmp.Or(d.since, j.now.Frame)
	j.duties = appendBounded(j.duties, &d)
}

// demand turns a step of the Conn into duties, and ends those that its event overtakes. old is the tunnel before it.
func (j *judge) demand(ev upcnx.Event, old session.Tunnel, actions []upcnx.Action) {
	rule, an := ruleOf(ev), j.conn.Tunnel()
	switch ev.(type) {
	case upcnx.SetupResponse, upcnx.PathSwitch, upcnx.HandoverComplete:
		_, named := summary(ev)
		j.an = cmp.Or(an, named)
	case upcnx.Deactivate, upcnx.ReleaseResponse, upcnx.ReleaseSession:
		if an.IsZero() {
			old, j.an = cmp.Or(old, j.an), session.Tunnel{}
		}
	}
	if an != old && an.IsZero() && slices.ContainsFunc(j.duties, func(d *duty) bool { return d.kind == staleTunnel && d.old == old }) {
		old = an // that is owed already
	}
	j.overtake(ev, an != old)
	if an != old && rule.downlink != "" {
		d := duty{kind: noForwarding, clause: rule.downlink, want: an}
		if !j.now.keeps(old) {
			d.old = old
		}
		if an.IsZero() {
			d.kind = staleTunnel
		}
		j.owe(d)
	}
	_, report := ev.(upcnx.DownlinkData)
	_, broken := ev.(upcnx.ErrorIndication)
	wakes, newAMF := false, false
	for _, a := range actions {
		switch a := a.(type) {
		case upcnx.Rediscover:
			newAMF = true
		case upcnx.Transfer:
			wakes = wakes || a.N2 == session.N2SetupRequest
		case upcnx.Released:
			if why := endings[a.Reason]; why != "" && rule.release != "" {
				j.owe(duty{kind: ignoredFailure, clause: rule.release, why: why})
			}
		}
	}
	// In a LADN the SMF may know of an absence by a subscription that is not read.
	if wakes && (report && !j.fars.isMuted() && !j.h.ladn || newAMF && rule.transfer != "") || broken && an != old {
		j.owe(duty{kind: noTransfer, clause: rule.transfer, since: max(j.settled, 1)})
	}
}

// keeps reports whether an update lists a tunnel among the AN's further ones.
func (m *message) keeps(t session.Tunnel) bool {
	return m.update != nil && slices.ContainsFunc(m.update.additional, func(f ngapie.FlowTunnel) bool { return f.Tunnel.Matches(t) })
}

// overtake ends what an event makes pointless. A duty that the SMF has had its time for is a difference by then.
func (j *judge) overtake(ev upcnx.Event, newTunnel bool) {
	m, heard := j.now, j.now.kind == update || j.now.kind == release
	switch ev.(type) {
	case upcnx.SetupResponse, upcnx.PathSwitch, upcnx.HandoverComplete:
		j.settled, j.setup, j.tunnel = cmp.Or(j.settled, m.Frame), nil, m
		j.asked = slices.DeleteFunc(j.asked, func(a upcnx.Transfer) bool { return a.N2 == session.N2SetupRequest })
	case upcnx.Deactivate:
		j.settled, j.setup = m.Frame, nil
	case upcnx.Establish:
		j.settled = m.Frame
	case upcnx.SetupFailure, upcnx.ReleaseResponse, upcnx.ReleaseSession, upcnx.AMFChange, upcnx.HandoverRequired, upcnx.HandoverCancel:
		j.setup = nil
	}
	j.drop(func(d *duty) bool {
		over := d.kind == noTransfer && heard || d.isOnN4() && newTunnel
		if over && (d.kind == noTransfer && m.At-d.from.At > race || d.isOnN4() && d.replied && (d.refusal == nil || !d.want.IsZero())) {
			j.fail(d)
		}
		return over
	})
}

// expire fails the duties whose time is over.
func (j *judge) expire(now time.Duration) {
	j.drop(func(d *duty) bool {
		if now > d.until {
			j.fail(d)
		}
		return now > d.until
	})
}

func (j *judge) fail(d *duty) {
	kind, what := d.kind, ""
	switch h := j.h; {
	case kind != noTransfer && (h.has&n4 == 0 || h.severalUPFs), h.has&n11 == 0:
		return
	case kind == noTransfer && h.has&byUE == 0 && (!j.t.sawTransfer || j.t.orphan > d.from.Frame):
		j.note("Not judged, frame %d: the UE is unknown, so its transfer cannot be told from others.", d.from.Frame)
		return
	case kind == noTransfer:
		what = "no N1N2MessageTransfer follows, so the UE is not reached"
	case kind == ignoredFailure:
		what = d.why + ", and the SMF keeps the session"
	case len(j.fars) == 0 && !h.created: // the capture has missed what the UPF was told
		return
	case d.isStale(j.fars):
		kind, what = staleTunnel, fmt.Sprintf("the UPF is left forwarding to %v, which is released", d.old)
	default:
		what = fmt.Sprintf("the UPF does not forward to the AN's %v", d.want)
	}
	if d.refusal != nil {
		kind, what = ignoredFailure, fmt.Sprintf("the SMF passes over the refusal in frame %d, and %s", d.refusal.Frame, what)
	}
	if j.an == d.old {
		j.an = session.Tunnel{} // once is enough
	}
	j.differ(d.from, d.since, kind, what, d.clause)
}

// differ reports a difference at m, unless the capture may lack a message that would explain it.
func (j *judge) differ(m *message, since int, kind difference, what, clause string) {
	switch until := j.until(m); {
	case j.h.multiAccess:
	case j.t.hides(since, until):
		j.note("Not judged, frame %d: %s, but the capture has a gap there.", m.Frame, what)
	default:
		j.t.differences++
		j.note("DIFFERENCE, frame %d, %s: %s (%s).", m.Frame, kind, what, clause)
	}
}

// until returns a frame by which the SMF's time to react to m is over.
func (j *judge) until(m *message) int {
	for _, next := range j.h.log {
		if next.At-m.At > retries*j.t.wait {
			return next.Frame
		}
	}
	return j.t.now.Frame
}
