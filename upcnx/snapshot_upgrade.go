package upcnx

import (
	"slices"
	"time"

	"github.com/pdusm/pdusm/session"
)

// upgrade fills a new connection with what a snapshot of version 1 or 2 holds. It is the one place that sets the
// parts' fields from outside, and Restore checks their invariants afterwards. The numbers of State, of the presence
// and of the request's kind are the same in all versions.
func (c *Conn) upgrade(v *v2Conn) {
	if v.isVersion1 { // it lacks these, which follow from the rest
		settingUp := v.attempt.phase == v2SettingUp
		v.connected = !v.tunnel.IsZero() || settingUp
		v.establishing = v.token == 0 && v.upf.unsure && settingUp
		v.commandMayArrive = v.attempt.isRelease()
	}

	*c.ctx, *c.serving = v.ctx, v.serving
	c.state, c.lastToken, c.bare404s = State(v.state), v.token, v.bare404s
	if v.connected {
		c.lastCM = CMConnected
	}
	c.lifecycle = lifecycle{state: v.lifecycleState()}
	c.an = v.anResources()
	c.n4 = v.upf.n4()
	if v.requestKind != 0 {
		c.pending = pending{kind: requestKind(v.requestKind), ref: v.requestRef, cause: v.requestCause, withAMFChange: v.requestHasNewAMF}
	}
	c.serviceRequest = v.serviceRequest()
	c.muting = muting{reason: v.reason(), until: v.mutingUntil, failures: v.mutingFailures, reportInDoubt: v.reportInDoubt}
	c.ladn = ladnPresence{state: presenceState(v.ladn)}
	c.amfBackoff = v.amfBackoff()

	g := &v.signalling
	c.procedures = g.procedures()
	c.procedures.delegated = v.delegated
	c.flowSync = flowSync{lateAnswers: g.lateAnswers, answerInDoubt: g.answerInDoubt, resyncs: g.resyncs}
	if g.ueMayDiffer {
		c.flowSync.state = ueMayDiffer
	}
	if slices.Contains(c.procedures.queue.all(), procedure(anResync{})) {
		c.anSync.suspect = v.everything(g.surplus)
	}
	var messages []deliveredMessage
	for _, m := range g.delivered {
		messages = append(messages, deliveredMessage{token: m.token, ref: m.ref, isCommand: m.isCommand})
	}
	c.delivered = delivered{messages: listOf(messages)}
}

// everything stands in for what may differ at an AN, which version 2 does not say. further are flows that the AN may have too.
func (v *v2Conn) everything(further session.QFISet) qosItems {
	return qosItems{flows: qfis(v.ctx.Flows) | further, ambr: true}
}

func (v *v2Conn) lifecycleState() lifecycleState {
	switch {
	case v.released && v.closing:
		return legReleased
	case v.released:
		return released
	case v.closing:
		return releasing
	case v.establishing:
		return establishing
	}
	return alive
}

func (v *v2Conn) reason() mutingReason {
	reason := [...]mutingReason{notMuted, ueUnreachable, nonAllowedArea, sessionRefused, extendedBuffering, postponed}[v.mutingReason]
	if reason == sessionRefused && presenceState(v.ladn) == outsideByRequest {
		return outsideLADN
	}
	return reason
}

func (v *v2Conn) anResources() anResources {
	a := anResources{ends: ends{tunnel: v.tunnel}, releaseCause: v.releaseCause, namedAccess: v.namedAccess, release: v.n2Release()}
	switch {
	case !v.tunnel.IsZero():
		a.state = anEstablished
	case v.releaseCause != 0:
		a.state = anReleaseDue
	}
	for _, e := range v.signalling.queue {
		if e.kind == v2OldAccess {
			a.dueByName = a.dueByName.with(e.access)
		}
	}

	a.handover = n2Handover{ends: ends{tunnel: v.targetTunnel}, refusedFlows: v.targetRefused, deadline: v.handoverDeadline}
	if given := v.signalling.outdated; given != 0 {
		a.handover.outdated = v.everything(given)
	}
	switch {
	case !v.targetTunnel.IsZero():
		a.handover.state = handoverPrepared
	case v.inHandover:
		a.handover.state = handoverPreparing
	}
	return a
}

// n2Release finds the release command under way. Version 2 could have two: one for the session's own access, and
// one at the head of the queue. The first is kept then. The second is still due, and goes again after it.
func (v *v2Conn) n2Release() n2Release {
	r := n2Release{command: n1n2{retries: v.releaseRepeats}}
	if v.commandMayArrive {
		r.mayStillArrive = r.mayStillArrive.with(unnamedAccess)
	}
	g := &v.signalling
	switch {
	case v.attempt.isRelease():
		r.command = v.attempt.releaseCommand(v.releaseRepeats)
	case g.firstIsCommand() && (g.transfer.phase != v2Quiet || g.an.copies > 0):
		r.command = g.transfer.releaseCommand(min(g.transfer.retries+g.retransmissions, minCommandRetries))
		r.target = g.queue[0].access
	}
	return r
}

// firstIsCommand reports whether the transfer of the first in the queue is a release command that the UE has no part in.
func (g *v2Signalling) firstIsCommand() bool {
	return len(g.queue) > 0 && (g.queue[0].kind == v2OldAccess || g.releaseIsDoneWithUE() && g.an.asked)
}

func (g *v2Signalling) releaseIsDoneWithUE() bool {
	first := g.queue[0]
	return first.kind == v2Release && (first.ref == 0 || g.ue.done || first.fate != 0)
}

func (t *v2Transfer) isRelease() bool {
	return t.phase == v2AskingRelease || t.phase == v2Releasing || t.phase == v2PausingRelease
}

func (t *v2Transfer) releaseCommand(retries uint8) n1n2 {
	command := n1n2{token: t.token, deadline: t.deadline, retries: retries}
	switch t.phase {
	case v2AskingRelease, v2Asking:
		command.state = sent
	case v2Releasing, v2SettingUp:
		command.state = passedOn
	case v2PausingRelease, v2Guarding:
		command.state = paused
	}
	return command
}

// n1n2 returns a transfer that is no release command.
func (t *v2Transfer) n1n2() n1n2 {
	next := n1n2{retries: t.retries, guardRetries: t.guardRetries, restarts: t.restarts}
	switch t.phase {
	case v2Asking:
		next.state = sent
	case v2Paging:
		next.state = paging
	case v2Stored:
		next.state = stored
	case v2SettingUp:
		next.state = passedOn
	case v2Guarding:
		next.state = guardingRegistration
		if t.guardsHandover {
			next.state = guardingHandover
		}
	default:
		return next
	}
	next.token, next.deadline = t.token, t.deadline
	return next
}

func (u *v2UPF) n4() n4 {
	next := newN4(downlink{treatment: u.treatment, ends: ends{tunnel: u.tunnel}, inactivityTimer: u.timed})
	next.last.bufferFor = time.Duration(u.bufferSeconds) * time.Second
	next.token, next.deadline, next.retries = u.token, u.deadline, u.retries
	next.forwards, next.discardOwed, next.bufferingEndOwed = u.forwards, u.discardOwed, u.bufferingEndOwed
	switch {
	case u.token != 0 && u.unsure:
		next.state = n4InFlightOutdated
	case u.token != 0:
		next.state = n4InFlight
	case u.deadline != 0:
		next.state = n4AwaitingRetry
	case u.unsure:
		next.state = n4Unknown
	}
	if next.isInFlight() {
		next.last.discard, next.last.endMarker = u.discards, u.endMarker
	}
	return next
}

func (v *v2Conn) serviceRequest() serviceRequest {
	r := serviceRequest{setup: v.attempt.n1n2()}
	if r.setup.state == sent {
		r.setup.replaced = v.replacedToken
	}
	if !v.hasData {
		return r
	}
	r.data, r.packet, r.other = dataReported, v.packet, v.otherPacket
	if v.requestedARP != 0 {
		r.data, r.requestedARP, r.requestedPPI = dataRequested, v.requestedARP, v.requestedPPI
	}
	return r
}

func (v *v2Conn) amfBackoff() amfBackoff {
	b := amfBackoff{until: v.backoffUntil, refusals: v.backoffRefusals}
	switch {
	case v.backoffUntil == 0:
	case v.backoffPacket != packet{}:
		b.kind, b.packet = backoffByPacket, v.backoffPacket
	case v.backoffLevel <= 1:
		b.pausedUntil, b.until = v.backoffUntil, 0
	default:
		b.kind, b.level = backoffByPriority, v.backoffLevel
	}
	return b
}

// procedures returns the queue without its release commands, which anResources has taken.
func (g *v2Signalling) procedures() procedures {
	var p procedures
	switch {
	case len(g.queue) == 0, g.queue[0].kind == v2OldAccess:
	case g.releaseIsDoneWithUE():
		if g.ue.done {
			p.finishWithUE(v2Outcome(g.ue.copies > 0))
		}
	default:
		p.progress = progress{transfer: g.transfer.n1n2(), retransmissions: g.retransmissions, ue: g.ue.peer(), an: g.an.peer(),
			refusedFlows: g.refused, fallbackFlows: g.fallback}
		if g.queue[0].kind == v2Move {
			p.ue = peer{} // it gives no answer to an accept
		}
	}

	var queue []procedure
	for _, e := range g.queue {
		switch e.kind {
		case v2Message:
			queue = append(queue, n1Message{Ref: e.ref, QFI: e.qfi, SkipIfIdle: e.skipIfIdle})
		case v2Modification:
			queue = append(queue, modification{message: e.ref, changes: &e.changes, ueRequested: e.ueRequested})
		case v2Release:
			queue = append(queue, sessionRelease{message: e.ref, skipIfIdle: e.skipIfIdle})
			if e.fate != 0 {
				p.finishWithUE(v2Outcome(e.fate == Delivered || e.ref == 0))
			}
		case v2Move:
			queue = append(queue, move{message: e.ref, target: e.access})
		case v2Resync:
			queue = append(queue, anResync{})
		}
	}
	p.queue = listOf(queue)
	return p
}

// v2Outcome returns the state of a UE that a release needs nothing more of.
func v2Outcome(told bool) peerState {
	if told {
		return done
	}
	return givenUp
}

func (p v2Peer) peer() peer {
	next := peer{copies: p.copies}
	switch {
	case p.asked && p.done:
		next.state = answered
	case p.asked:
		next.state = asked
	case p.done:
		next.state = done
	}
	return next
}
