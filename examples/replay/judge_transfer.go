package main

import (
	"cmp"
	"fmt"

	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// transfer matches an N1N2MessageTransfer with one of the Conn's, or has the Conn start the same.
func (j *judge) transfer(m *message) {
	j.confirm()
	j.drop(func(d *duty) bool {
		return d.kind == noTransfer || d.kind == ignoredFailure && m.n1 == gsm.ReleaseCommand
	})
	if m.n2 == session.N2SetupRequest {
		j.checkSetup(m)
	}
	switch {
	case j.claim(m):
		j.learn(m)
		return
	case m.n2 == session.N2SetupRequest && m.n1 == gsm.EstablishmentAccept:
		j.ctx = nil
		j.restart(session.Tunnel{})
		j.step(upcnx.Establish{})
	case m.n2 == session.N2SetupRequest:
		j.learn(m)
		j.restart(session.Tunnel{})
		j.step(upcnx.Wake{})
	case m.n1 == gsm.ReleaseCommand:
		j.step(upcnx.ReleaseSession{Message: m.serial, SkipIfIdle: m.transfer.SkipIfIdle, ANReleased: m.n2 == 0})
	case m.n2 == session.N2ReleaseCommand && m.transfer.Target != 0:
		j.step(upcnx.Tick{}) // the release on an access that the session has left is no matter of its tunnel
	case m.n2 == session.N2ReleaseCommand:
		j.sleep()
	case m.n1 == gsm.ModificationCommand, m.change != nil:
		j.step(upcnx.ModifySession{Message: m.n1Ref(), Changes: m.changes()})
	case m.n2 == 0:
		j.step(upcnx.Signal{Ref: m.serial, SkipIfIdle: m.transfer.SkipIfIdle})
	default:
		m.problem = "its container starts no procedure of the connection"
	}
	j.claim(m)
}

// sleep follows an SMF that has the AN release the session's resources.
func (j *judge) sleep() {
	if j.setup = nil; j.conn.Released() || j.closing {
		return
	}
	if j.conn.Tunnel().IsZero() {
		j.restart(unknownTunnel) // the SMF takes the AN to hold one, and its command may hit a later one
	}
	j.step(upcnx.Sleep{})
	j.confirm()
}

// checkSetup finds a setup request that is one too many. One that comes after the SMF's wait is a retry.
func (j *judge) checkSetup(m *message) {
	first, an := j.setup, j.conn.Tunnel()
	switch j.setup = m; {
	case m.n1 == gsm.EstablishmentAccept || m.transfer.Target != 0:
	case !an.IsZero() && j.fars.forwardsTo(an) && j.tunnel != nil && j.tunnel.answer != nil && j.tunnel.answer.serial < m.serial:
		j.differ(m, j.settled, secondSetup, fmt.Sprintf("a setup request, though the AN has had the session since frame %d", j.tunnel.Frame),
			"TS 23.502 4.2.3.3 steps 2a and 3a")
	case first == nil || m.At-first.At > j.t.wait || j.hasAsked(session.N2SetupRequest):
	case first.transfer != nil && first.n1 == 0 && (m.transfer.ARP.Outranks(first.transfer.ARP) || m.transfer.PPI != first.transfer.PPI):
	default:
		j.differ(m, j.settled, secondSetup, fmt.Sprintf("a setup request, while that of frame %d is under way", first.Frame), "TS 23.502 4.2.3.3 step 3a")
	}
}

func (j *judge) transferAnswer(request, m *message) {
	if m.problem != "" {
		return
	}
	if !m.status.OK() || m.result.Cause == session.N2NotTransferred {
		j.notReached(request, line.Of(line.Value(m.status), line.Value(m.result.Cause)))
	}
	j.step(upcnx.TransferAnswer{Token: j.tokenOf(request), Result: m.result})
}

func (j *judge) failure(m *message) {
	if m.problem != "" {
		return
	}
	ev, _ := m.events[0].(upcnx.TransferFailure)
	ev.Token = j.tokenOf(m.about)
	j.notReached(m.about, line.Value(ev.Cause))
	j.step(ev)
}

// notReached tells the operator what the AMF has said. It is no difference, since the SMF has done its part.
func (j *judge) notReached(request *message, why string) {
	if j.setup == request {
		j.setup = nil
	}
	j.note("The AMF has not delivered the transfer of frame %d: %s.", request.Frame, cmp.Or(why, "no known cause"))
}
