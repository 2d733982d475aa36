package sim

import (
	"slices"

	"github.com/pdusm/pdusm/session"
)

// Flight returns the messages under way, oldest first. It is good until the network next changes.
func (w *World) Flight() []*Message { return w.flight }

// InOrder reports whether the transport lets message i arrive now. An N2 connection keeps the order of
// each direction. N4, N11 and paging keep none.
func (w *World) InOrder(i int) bool {
	m := w.flight[i]
	return m.link == 0 || !slices.ContainsFunc(w.flight[:i], m.sameChannel)
}

func (m *Message) sameChannel(o *Message) bool {
	return o.link == m.link && (o.Name.To() == AMF) == (m.Name.To() == AMF)
}

func (w *World) send(m *Message) {
	w.flight = append(w.flight, m)
	w.log(Sent, m)
	w.watchModificationCommand(m)
}

func (w *World) take(i int) *Message {
	m := w.flight[i]
	w.flight = slices.Delete(w.flight, i, i+1)
	return m
}

// purge loses the messages for which gone is true.
func (w *World) purge(gone func(*Message) bool) {
	for i := 0; i < len(w.flight); {
		if gone(w.flight[i]) {
			w.Lose(i)
		} else {
			i++
		}
	}
}

// Lose drops message i.
func (w *World) Lose(i int) { w.log(Lost, w.take(i)) }

// Duplicate puts a copy of message i right behind it.
func (w *World) Duplicate(i int) { w.flight = slices.Insert(w.flight, i, w.flight[i]) }

// Deliver hands message i to its receiver.
func (w *World) Deliver(i int) {
	m := w.take(i)
	to := m.Name.To()
	if to <= GNB && m.link != 0 && w.radio(m.Access).link != m.link {
		w.log(Lost, m)
		w.unknownLink(m)
		return
	}
	w.log(Arrived, m)
	switch to {
	case UE:
		w.ueReceives(m)
	case GNB:
		w.anReceives(m)
	case AMF:
		w.amfReceives(m)
	case SMF:
		w.smfReceives(m)
	case UPF:
		w.upfReceives(m)
	}
}

// Refuse hands message i to a receiver that will not do what it asks. On N11 that is a proxy, so the
// machine behind it hears nothing.
func (w *World) Refuse(i int) {
	planned := w.plan
	switch m := w.flight[i]; m.Name {
	case SessionModification:
		w.RejectModification(causeNoResources)
	case N1N2MessageTransfer:
		w.AnswerTransfer(session.TransferResult{Status: 504}, "")
	case ResourceSetup, ResourceModify, HandoverRequest:
		w.RejectSetup(session.NGAPRadioResourcesNotAvailable)
	case InitialContextSetup:
		w.FailContext()
	case DLNASTransport:
		w.LoseNAS()
	case HandoverCommand:
		w.radio(session.Access3GPP).disturbed = w.radio(session.Access3GPP).moving
	case UpdateSMContext:
		w.AnswerUpdate(503)
	case Notification:
		if m.Access == session.AccessNon3GPP && w.radio(m.Access).link == m.link {
			w.log(Arrived, w.take(i))
			w.declineNotification()
			return
		}
	}
	w.Deliver(i)
	w.plan = planned
}

// RejectSetup makes the AN refuse the next session that it is to set up or take over.
func (w *World) RejectSetup(cause session.NGAPCause) { w.plan.setupCause = cause }

// RejectModification makes the UPF answer the next modification with that PFCP cause.
func (w *World) RejectModification(cause uint8) { w.plan.n4Cause = cause }

// AnswerTransfer gives the next transfer this answer, and keeps it from the AMF's machine. A general cause
// stands in place of the result's own.
func (w *World) AnswerTransfer(r session.TransferResult, general GeneralCause) {
	w.plan.transferAnswer, w.plan.generalCause = r, general
}

// AnswerUpdate has a proxy give the next Update SM Context this status, and no body.
func (w *World) AnswerUpdate(status session.Status) { w.plan.updateStatus = status }

// DeferSetup has the network's own SMF answer the next activation that lets a session change its access with a bare 204.
// The setup request follows as a transfer, as a V-SMF's does (TS 29.502 5.2.2.3.2.4).
func (w *World) DeferSetup() { w.plan.defersSetup = true }
