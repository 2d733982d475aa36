package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/internal/base/snap"
	"github.com/pdusm/pdusm/session"
)

// This file reads the bodies of versions 1 and 2, which releases 319fa2e and 95de090 wrote. It is frozen: its
// structs and numbers describe those octets and nothing else. snapshot_upgrade.go makes a Conn of them.

// v2Conn is a snapshot of version 2. Version 1 has the fields before the line in each struct.
type v2Conn struct {
	isVersion1 bool

	ctx     Context
	serving Serving
	state   uint8 // deactivated, idle, activating, activated
	ladn    uint8 // inside, outside by a request, outside by a report
	token   session.Token

	released     bool
	tunnel       session.Tunnel
	releaseCause session.NGAPCause
	namedAccess  session.Access

	hasData      bool
	packet       packet
	requestedARP uint8
	requestedPPI session.PPI

	requestKind      uint8 // none, deactivation, activation, setup response, path switch, handover complete, modify response, modify indication
	requestRef       session.Ref
	requestCause     session.UpdateCause
	requestHasNewAMF bool

	mutingReason   uint8 // none, unreachable, non-allowed area, session refused, extended buffering, postponed
	mutingUntil    clock.Instant
	mutingFailures uint8
	backoffUntil   clock.Instant
	backoffLevel   uint8 // 0 and 1 stop everything

	upf v2UPF
	// attempt is the setup request, or else the release command for the session's own access.
	attempt        v2Transfer
	replacedToken  session.Token
	releaseRepeats uint8

	handoverDeadline clock.Instant
	inHandover       bool
	targetTunnel     session.Tunnel
	targetRefused    session.QFISet

	signalling v2Signalling
	// ----------

	connected, establishing, commandMayArrive, delegated, closing, reportInDoubt bool

	bare404s, backoffRefusals  uint8
	otherPacket, backoffPacket packet
}

type v2UPF struct {
	treatment     Treatment
	tunnel        session.Tunnel
	token         session.Token
	deadline      clock.Instant
	bufferSeconds uint32
	retries       uint8

	timed, forwards, unsure, discardOwed, discards, endMarker bool
	// ----------

	bufferingEndOwed bool
}

type v2Transfer struct {
	phase                 v2Phase
	deadline              clock.Instant
	token                 session.Token
	retries, guardRetries uint8
	// ----------

	guardsHandover bool
	restarts       uint8
}

type v2Phase uint8

const (
	v2Quiet v2Phase = iota
	v2Asking
	v2Paging
	v2Stored
	v2Guarding
	v2SettingUp
	v2AskingRelease
	v2Releasing
	v2PausingRelease
)

// v2Signalling is the queue of N1 messages and procedures. All but the queue is about its first, or about past ones.
type v2Signalling struct {
	transfer v2Transfer
	queue    []v2Entry
	// ----------

	ue, an                                  v2Peer
	ueMayDiffer, lateAnswers, answerInDoubt bool
	retransmissions, resyncs                uint8
	refused, fallback, surplus, outdated    session.QFISet
	delivered                               []v2Delivered
}

type v2Entry struct {
	ref        session.Ref
	qfi        session.QFI
	skipIfIdle bool
	// ----------

	kind        v2Kind
	access      session.Access
	fate        Fate // of the command of a release that has gone behind an old access's in the queue
	ueRequested bool
	changes     Changes
}

type v2Kind uint8

const (
	v2Message v2Kind = iota
	v2Modification
	v2Release
	v2Move
	v2Resync
	v2OldAccess // an N2 release that names its access
)

type v2Peer struct {
	asked, done bool
	copies      uint8
}

type v2Delivered struct {
	ref       session.Ref
	token     session.Token
	isCommand bool
}

func readVersion2(k *snap.Codec) *v2Conn {
	v := &v2Conn{isVersion1: !k.Since(2)}
	v.readFirstPart(k)
	if !v.isVersion1 {
		v.readSecondPart(k)
	}
	return v
}

// readFirstPart reads the whole of version 1.
func (v *v2Conn) readFirstPart(k *snap.Codec) {
	v.ctx.layout(k)
	v.serving.layout(k)
	snap.Enum(k, "state", &v.state, 3)
	snap.Enum(k, "presence", &v.ladn, 2)
	k.Flags(&v.released, &v.hasData, &v.requestHasNewAMF)
	snap.Uint(k, &v.token)
	layoutTunnel(k, &v.tunnel)
	snap.Uint(k, &v.releaseCause)
	k.Access(&v.namedAccess)

	layoutPacket(k, &v.packet)
	snap.Uint(k, &v.requestedARP)
	k.PPI(&v.requestedPPI)

	snap.Enum(k, "request", &v.requestKind, 7)
	snap.Uint(k, &v.requestRef)
	snap.Uint(k, &v.requestCause)

	snap.Enum(k, "muting", &v.mutingReason, 5)
	k.Time(&v.mutingUntil)
	snap.Uint(k, &v.mutingFailures)
	k.Time(&v.backoffUntil)
	snap.Uint(k, &v.backoffLevel)

	u := &v.upf
	snap.Enum(k, "treatment", &u.treatment, 3)
	layoutTunnel(k, &u.tunnel)
	k.Flags(&u.timed, &u.forwards, &u.unsure, &u.discardOwed, &u.discards, &u.endMarker)
	snap.Uint(k, &u.token)
	k.Time(&u.deadline)
	snap.Uint(k, &u.bufferSeconds)
	snap.Uint(k, &u.retries)

	a := &v.attempt
	snap.Enum(k, "phase", &a.phase, v2PausingRelease)
	k.Time(&a.deadline)
	snap.Uint(k, &a.token)
	snap.Uint(k, &v.replacedToken)
	snap.Uint(k, &a.retries)
	snap.Uint(k, &a.guardRetries)
	snap.Uint(k, &v.releaseRepeats)

	k.Time(&v.handoverDeadline)
	k.Flags(&v.inHandover)
	if v.inHandover {
		layoutTunnel(k, &v.targetTunnel)
		snap.Uint(k, &v.targetRefused)
	}

	g := &v.signalling
	snap.Enum(k, "phase", &g.transfer.phase, v2SettingUp)
	k.Time(&g.transfer.deadline)
	snap.Uint(k, &g.transfer.token)
	snap.Uint(k, &g.transfer.retries)
	snap.Uint(k, &g.transfer.guardRetries)
	snap.Slice(k, &g.queue)
	for i := range g.queue {
		e := &g.queue[i]
		snap.Uint(k, &e.ref)
		snap.Uint(k, &e.qfi)
		k.Flags(&e.skipIfIdle)
	}
}

// readSecondPart reads what version 2 appends.
func (v *v2Conn) readSecondPart(k *snap.Codec) {
	k.Flags(&v.connected, &v.establishing, &v.commandMayArrive, &v.upf.bufferingEndOwed, &v.delegated, &v.closing, &v.reportInDoubt)
	k.Date(&v.serving.Location.Time)
	layoutPriorities(k, v.ctx.Flows)
	snap.Uint(k, &v.bare404s)
	layoutPacket(k, &v.otherPacket)
	layoutPacket(k, &v.backoffPacket)
	snap.Uint(k, &v.backoffRefusals)
	k.Flags(&v.attempt.guardsHandover)
	snap.Enum(k, "restarts", &v.attempt.restarts, 20)

	var hasSignalling bool
	k.Flags(&hasSignalling)
	if !hasSignalling {
		return
	}
	g := &v.signalling
	k.Flags(&g.transfer.guardsHandover)
	snap.Enum(k, "restarts", &g.transfer.restarts, 20)
	k.Flags(&g.ue.asked, &g.ue.done, &g.an.asked, &g.an.done, &g.ueMayDiffer, &g.lateAnswers, &g.answerInDoubt)
	for _, n := range [...]*uint8{&g.ue.copies, &g.an.copies, &g.retransmissions, &g.resyncs} {
		snap.Enum(k, "count", n, 100)
	}
	for _, set := range [...]*session.QFISet{&g.refused, &g.fallback, &g.surplus, &g.outdated} {
		snap.Uint(k, set)
	}
	for i := range g.queue {
		e := &g.queue[i]
		snap.Enum(k, "procedure", &e.kind, v2OldAccess)
		k.Access(&e.access)
		snap.Enum(k, "fate", &e.fate, 4)
		if e.kind == v2Modification {
			k.Flags(&e.ueRequested)
			e.changes.layout(k)
		}
	}
	snap.Slice(k, &g.delivered)
	for i := range g.delivered {
		snap.Uint(k, &g.delivered[i].ref)
		snap.Uint(k, &g.delivered[i].token)
		k.Flags(&g.delivered[i].isCommand)
	}
}
