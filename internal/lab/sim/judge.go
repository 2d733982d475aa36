package sim

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// judge holds what the SMF and the AMF send against the sessions. It reads the other parts, and changes none. This file has
// its books, judge_smf*.go and judge_amf.go the checks of each message, and judge_rest.go those of a quiet network.
//
// A message is judged when it is sent, since what was true then may have changed when it arrives.
type judge struct {
	w        *World
	sessions []book
	debts    []debt

	denials evidence // how far the driver's answers have said that a peer lacks a session
	wronged error    // the first release that had no proof
	orphans int
}

// book is what the judge remembers of a session.
//
// Invariant: lasting has the default flow, and only shrinks. profiles only grows, and never in place.
type book struct {
	*sessionInfo

	profiles []session.Flow // every flow that the session has had, or has been granted
	lasting  session.QFISet // the flows that nobody has had reason to remove

	establishing  bool // the SMF has not heard yet that the UPF forwards
	mayEnd        bool // somebody has asked for its release, or the AN has not given a protection that it requires
	denied        bool // the last answer to a transfer has said that the AMF lacks it
	deleted       bool // at the UPF,
	doomed        [2]tunnel
	notified      bool // the SMF has sent its status notification
	isReleased    bool // in every node
	hasMoved      bool // or the SMF has been asked to move it, so the nodes may differ on its access
	hasDirectPath bool // as the source of the last N2 handover has told the SMF

	legBooks  [2]legBook
	completes completeWatch
}

// legBook is what the judge remembers of a leg.
type legBook struct {
	refused    bool // the UPF has not accepted the last modification
	activating bool // the AN's answer that is due is to a setup request in the reply to an activation
}

func (b *book) leg(a session.Access) *legBook { return &b.legBooks[max(a, 1)-1] }

func (b *book) isRefused() bool { return b.legBooks[0].refused || b.legBooks[1].refused }

// evidence says how sure a node may be that a peer has lost a session.
type evidence uint8

const (
	hint  evidence = 1 // a 404 without a cause, which may be a proxy's; two are proof
	proof evidence = 2
)

func (j *judge) add(s *sessionInfo, isEstablished bool) {
	b := book{sessionInfo: s, profiles: s.Flows, establishing: !isEstablished}
	for _, f := range s.Flows {
		if !f.IsGBR() || f.QFI == s.defaultFlow() { // a GBR flow may go with any AN release (TS 23.502 4.2.6 step 6a)
			b.lasting = b.lasting.With(f.QFI)
		}
	}
	j.sessions = append(j.sessions, b)
}

func (j *judge) book(id session.ID) *book { return find(j.sessions, id) }

func (j *judge) isReleased(id session.ID) bool { return j.book(id).isReleased }
func (j *judge) isDeleted(id session.ID) bool  { return j.book(id).deleted }
func (j *judge) isNotified(id session.ID) bool { return j.book(id).notified }
func (j *judge) isDenied(id session.ID) bool   { return j.book(id).denied }
func (j *judge) isLive(id session.ID) bool     { return j.book(id).isLive() }

// isLive reports whether the SMF has not begun to release the session.
func (b *book) isLive() bool { return !b.isReleased && !b.deleted && !b.notified }

// mayBeGone reports whether the SMF has released the session, or has reason to.
func (b *book) mayBeGone() bool { return !b.isLive() || b.mayEnd || b.denied || b.establishing }

func (j *judge) allowEnd(id session.ID) { j.book(id).mayEnd = true }

func (j *judge) allowChanges(id session.ID, changes *upcnx.Changes) {
	b := j.book(id)
	b.allowRemoval(changes.Remove | qfis(changes.Flows))
	for _, f := range changes.Flows {
		if !slices.Contains(b.profiles, f) {
			b.profiles = append(slices.Clip(b.profiles), f)
		}
	}
}

func (b *book) allowRemoval(flows session.QFISet) {
	b.lasting = (b.lasting &^ flows).With(b.defaultFlow())
}

func (j *judge) peerDenies(e evidence) { j.denials = min(j.denials+e, proof) }

func (j *judge) deleted(id session.ID) {
	if b := j.book(id); !b.deleted {
		b.deleted = true
		b.doomed = [2]tunnel{j.w.AN.tunnel(id, session.Access3GPP), j.w.AN.tunnel(id, session.AccessNon3GPP)}
	}
}

// released closes the book, so that all ways to a release end in one state.
func (j *judge) released(id session.ID) {
	b := j.book(id)
	*b = book{sessionInfo: b.sessionInfo, profiles: b.profiles, deleted: b.deleted, notified: b.notified, isReleased: true}
}

// countOrphans follows the status notification: a tunnel that the release began with should be gone by now.
func (j *judge) countOrphans(id session.ID) {
	for _, t := range j.book(id).doomed {
		if !t.isZero() && j.w.AN.tunnel(id, t.access()) == t {
			j.orphans++
		}
	}
}

// Orphans returns how many tunnels a release procedure has left in an AN.
func (j *judge) Orphans() int { return j.orphans }

// blame records a release for a peer's sake, unless the driver's answers could have proved the need.
func (j *judge) blame(id session.ID, by Node, reason fmt.Stringer, isProvable bool) {
	b := j.book(id)
	if j.wronged == nil && !b.isReleased && !b.deleted && j.w.UE.Established(id) && (!isProvable || j.denials < proof) {
		j.wronged = breach(Choice, "the %v releases session %v as %v, though no peer has lost it", by, id, reason)
	}
}

// givesUp takes the first sign in the bytes that the SMF ends a session.
func (j *judge) givesUp(id session.ID) {
	if b := j.book(id); b.isLive() && !b.mayEnd && !b.establishing && j.upfHasAccepted(id) {
		j.blame(id, SMF, words("lost"), true)
	}
}

// Kept returns the first release that had no proof, if there has been one.
func (j *judge) Kept() error { return j.wronged }

// awaitsUPF reports whether a modification of a session has no response yet.
func (j *judge) awaitsUPF(id session.ID) bool {
	return slices.ContainsFunc(j.w.unanswered, func(m *Message) bool { return m.Session == id })
}

// upfHasAccepted reports whether the SMF has heard that its last modifications of a session have taken effect.
func (j *judge) upfHasAccepted(id session.ID) bool {
	return !j.awaitsUPF(id) && !j.book(id).isRefused()
}

// sent reads a message of the SMF or of the AMF.
func (j *judge) sent(m *Message) {
	if m.unreadable != nil {
		return
	}
	if status := m.SBI.Status; (status == 307 || status == 308) && m.SBI.Location != "" {
		j.w.must(lacks{m.Name.To(), "way to follow a redirection"})
		return
	}
	var err error
	switch m.Name {
	case SessionModification:
		err = cmp.Or(j.checkApplyActions(m), j.checkForwardingRules(m))
	case SessionReportResponse:
		err = j.checkReportResponse(m)
	case N1N2MessageTransfer:
		err = cmp.Or(j.checkTransfer(m), checkN2Members(m), j.checkPayload(m))
		j.commandSent(m)
	case UpdateSMContextResponse:
		err = cmp.Or(j.checkReply(m, j.settle(smfReply, m.origin.ref)), j.checkPayload(m))
		j.commandSent(m)
	case StatusNotify:
		j.book(m.Session).notified = true
	case UpdateSMContext:
		err = j.checkUpdate(m)
		j.book(m.Session).completes.updateSent(m)
	case N1N2MessageTransferResponse:
		j.settle(amfReply, m.origin.ref)
		err = j.checkTransferResponse(m)
	case EnableUEReachabilityResponse:
		j.settle(amfReply, m.origin.ref)
		err = j.checkReachabilityResponse(m)
	case N1N2TransferFailure:
		err = checkTransferFailure(m)
	case ReleaseSMContextResponse, N1N2TransferFailureResponse, ReachabilityReportResponse, PresenceReportResponse,
		ReachabilitySubscribeResponse, StatusNotifyResponse:
		j.settle(response, m.origin.ref)
		err = j.checkResponse(m)
	}
	j.w.must(inMessage(m, err))
}

// commandSent notes what an SMF's message asks of the AN and the UE.
func (j *judge) commandSent(m *Message) {
	b := j.book(m.Session)
	if m.carries(gsm.ModificationCommand) {
		b.completes.commandSent(j.w.flight)
	}
	if m.n2 != nil && m.n2.kind == session.N2SetupRequest {
		b.leg(m.Access).activating = m.Name == UpdateSMContextResponse && m.origin.update.kind == activation
	}
}

// replyReachesAMF notes that the AMF has the SMF's reply to an update, and so need not repeat that.
func (j *judge) replyReachesAMF(m *Message) { j.book(m.Session).completes.replyReachesAMF(m) }

// reachesSMF notes what the SMF has heard, and so may act on.
func (j *judge) reachesSMF(m *Message) {
	b := j.book(m.Session)
	switch m.Name {
	case UpdateSMContext:
		j.updateReachesSMF(b, m)
	case N1N2MessageTransferResponse:
		b.completes.amfAnswers(m)
		b.denied = !b.isReleased && (m.result.Status == 404 || m.result.Cause == session.InvalidSMContext)
	case SessionModificationResponse:
		if m.pfcpCause != causeAccepted {
			j.markReplies(m.Session, func(d *debt) { d.upfRefused = true })
		}
		if j.w.isAboutForwarding(m.origin) {
			return
		}
		b.leg(m.Access).refused = b.isLive() && m.pfcpCause != causeAccepted
		if m.pfcpCause == causeAccepted && j.w.UPF.treatment(b.ID, b.legOn(0)) == upcnx.Forward {
			b.establishing = false
		}
	}
}

func (j *judge) updateReachesSMF(b *book, m *Message) {
	j.markReplies(m.Session, func(d *debt) { d.overtaken = d.overtaken || j.w.byRef(d.ref).Access == m.Access })
	j.oweReply(m, b.leg(m.Access).activating)
	switch m.update.kind {
	case releaseRequest:
		b.mayEnd = true
	case setupResponse, activation, deactivation:
		b.leg(m.Access).activating = false
	case setupFailure, pathSwitchFailure, handoverFailure:
		b.leg(m.Access).activating = false
		b.mayEnd = b.mayEnd || b.Protected
	}
	if m.update.kind == accessChange || m.carries(gsm.EstablishmentRequest) {
		b.hasMoved = true
	}
	b.completes.reachesSMF(m)
	if m.carries(gsm.Status) && (m.n1.cause == session.SMInvalidSessionID || m.n1.cause == session.SMPTIMismatch) {
		b.mayEnd = true // TS 24.501 6.5.3
	}
	if required, ok := m.update.Event.(upcnx.HandoverRequired); ok {
		b.hasDirectPath = required.DirectForwarding
	}
	if notify, ok := m.update.Procedure.(upcnx.Notify); ok {
		b.allowRemoval(notify.Released)
	}
	if target, ok := m.update.Event.(upcnx.PathSwitch); ok {
		b.allowRemoval(^target.Flows)
	}
}

// Check returns the first breach so far of a property that must hold in every state.
func (w *World) Check() error {
	if w.violation == nil {
		w.must(w.SMF.node.audit())
		w.must(w.AMF.node.audit())
	}
	return w.violation
}
