package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// update takes an Update SM Context. Whether a request of the UE starts a procedure is the SMF's decision, and
// shows in the command that it sends.
func (j *judge) update(m *message) {
	u, reply := m.update, cmp.Or(m.answer, &message{})
	if j.conn.Released() && !j.closing && (reply.setup != nil || reply.state == session.Activated) {
		j.restart(session.Tunnel{}) // the SMF has kept a session that the Conn has given up
	}
	switch {
	case u.release, reply.n1 == gsm.ReleaseCommand:
		j.stepAll(m.events)
		j.step(upcnx.ReleaseSession{Message: reply.n1Ref(), Request: &u.Request, ANReleased: u.anReleased || reply.n2 != session.N2ReleaseCommand})
	case reply.n1 == gsm.ModificationCommand, reply.change != nil:
		j.stepAll(m.events)
		j.step(upcnx.ModifySession{Message: reply.n1Ref(), Request: &u.Request, Changes: reply.changes()})
	case len(m.events) > 0:
		j.stepAll(m.events)
	case m.n1 == gsm.EstablishmentRequest && u.Access != 0 && j.follows(m, gsm.EstablishmentAccept):
		j.step(upcnx.MoveSession{Request: u.Request, Message: m.serial})
	case m.n1 == gsm.ReleaseRequest && j.follows(m, gsm.ReleaseCommand), m.n1 == gsm.ModificationRequest && j.follows(m, gsm.ModificationCommand):
	case m.n1 == gsm.ModificationRequest && j.isModifying(m):
		// The SMF has ignored it, since it has crossed a command (TS 24.501 6.3.2.5 d).
		j.step(upcnx.ModifySession{Message: m.serial, Request: &u.Request})
	default:
		m.problem = "it is no event for the connection, and starts no procedure"
	}
	if j.silence(m) {
		j.note("Frame %d has no answer.", m.Frame)
	}
}

// isModifying reports whether the last N1 message before m is a modification command of the SMF's.
func (j *judge) isModifying(m *message) bool {
	var last gsm.Type
	for _, earlier := range j.h.log {
		if earlier.serial < m.serial && earlier.n1 != 0 {
			last = earlier.n1
		}
	}
	return last == gsm.ModificationCommand
}

// follows reports whether the SMF's next N1 message after m is of that type.
func (j *judge) follows(m *message, t gsm.Type) bool {
	i := slices.IndexFunc(j.h.log, func(next *message) bool { return next.serial > m.serial && next.kind == transfer && next.n1 != 0 })
	return i >= 0 && j.h.log[i].n1 == t
}

func (m *message) n1Ref() session.Ref {
	if m.n1 == 0 {
		return 0
	}
	return m.serial
}

func (m *message) changes() upcnx.Changes { return *cmp.Or(m.change, &upcnx.Changes{}) }

// reply holds the SMF's answer to an update against the Conn's.
func (j *judge) reply(request, m *message) {
	j.confirm()
	j.learn(m)
	if m.problem != "" || len(request.events) == 0 {
		return
	}
	due := cmp.Or(request.due, &upcnx.Reply{})
	_, failure := request.events[0].(upcnx.SetupFailure)
	activation, _ := request.events[0].(upcnx.Activate)
	for _, d := range j.duties {
		// A release command stops the UPF beforehand, so no clause has an N4 step before the answer to its response.
		d.replied = d.replied || d.from == request && request.n2 != session.N2ReleaseResponse
	}
	switch rule := ruleOf(request.events[0]); {
	case m.n2 == session.N2ReleaseCommand && m.n1 == 0:
		j.sleep()
	case !m.status.OK(), m.state == session.Deactivated && due.State != session.Deactivated:
		// An SMF may refuse, and a proxy may have kept the request from it. Neither leaves it anything to do.
		j.drop(func(d *duty) bool {
			return d.from == request && d.refusal == nil || d.from == request && !d.want.IsZero()
		})
		if request == j.tunnel || due.N2 == session.N2SetupRequest && due.Handover == 0 {
			j.restart(session.Tunnel{})
		}
	case failure && due.State == session.Deactivated && m.state == session.Activated:
		j.differ(m, request.Frame, ignoredFailure, "the AN has refused the setup, and the SMF answers ACTIVATED", "TS 29.502 5.2.2.3.2.2 step 3")
	case activation.AccessCanChange && m.n2 == 0:
		// The AMF has discarded the setup request that it had, and the SMF may send the next as a transfer
		// (TS 23.502 4.2.3.2 step 4; TS 29.502 5.2.2.3.2.4).
		j.setup = nil
	case m.n2 == 0 && m.n1 == 0 && due.Status.OK() && due.N2 != 0 && rule.container != "" && j.setup == nil:
		j.differ(m, j.settled, noContainer, fmt.Sprintf("the SMF accepts the request of frame %d without %v for the AN", request.Frame, due.N2), rule.container)
		j.restart(j.conn.Tunnel())
	case m.setup != nil && due.Handover == 0:
		j.setup = m
	}
}
