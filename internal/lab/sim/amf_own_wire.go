package sim

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// This file turns the actions of the network's own AMF into the bodies of N11.

// location returns the AMF's URI for the transfer that a message is about.
func (m *Message) location() string { return fmt.Sprint(amfRoot(m.amf), transfersPath, "/", m.txn) }

func (w *World) transferResponse(a paging.Reply) *Message {
	return w.message(answerTo(w.byRef(a.Ref), N1N2MessageTransferResponse, a), func(m *Message) error {
		body, err := sbimsg.BuildTransferReply(a, m.location())
		m.readTransferResponse(body)
		return err
	})
}

func (o *ownAMF) notifyFailure(a paging.TransferFailure) {
	w, transfer := o.w, o.w.byRef(a.Ref)
	if transfer.transfer.CallbackURI == "" {
		w.SMF.node.failureHasNoURI()
		return
	}
	w.submit(w.message(answerTo(transfer, N1N2TransferFailure, a), func(m *Message) error {
		body, err := sbimsg.BuildTransferFailure(a, m.location())
		if err == nil {
			_, err = m.readTransferFailure(body)
		}
		return err
	}))
}

func (o *ownAMF) reachabilityResponse(a paging.Reached) *Message {
	return o.w.message(answerTo(o.w.byRef(a.Ref), EnableUEReachabilityResponse, a), func(m *Message) error {
		body, err := sbimsg.BuildReached(a)
		m.readTransferResponse(body)
		m.Text = line.Of(line.Value(a.Cause.Status()), line.Value(a.Cause), line.Field("max-wait", a.MaxWait))
		return err
	})
}

func (o *ownAMF) update(a paging.Update) *Message {
	w := o.w
	h := header{Name: UpdateSMContext, Session: a.Session, amf: w.AMF.number, txn: uint32(a.Token), content: a, presence: w.AMF.presence(a.Session)}
	if a.Kind.HasRef() {
		h.origin = w.byRef(a.Ref)
	}
	return w.message(h, func(m *Message) error {
		if a.Kind == paging.KindUplink || a.Kind == paging.KindRelease {
			a.Access = 0 // these are about the session, and not about one of its legs
		}
		if a.Kind == paging.KindReleaseResponse && !a.MultiAccess {
			a.Access = 0 // an AMF need not say, even if it is the access that the session has left
		}
		body, err := sbimsg.BuildUpdate(a, m.updateParams(a.Kind))
		if err != nil {
			return err
		}
		return w.readUpdate(m, body)
	})
}

func (m *Message) updateParams(kind paging.UpdateKind) sbimsg.UpdateParams {
	params := sbimsg.UpdateParams{Location: session.Location{TAI: home}, Presence: m.presence}
	if kind == paging.KindAMFChange {
		params.AMF, params.GUAMI, params.PLMN, params.StatusURI = amfID(m.amf), amfGUAMI(m.amf), home.PLMN, statusURI(m.amf, m.Session)
	}
	if m.origin != nil {
		p := m.origin.payloadFor(m.Session)
		params.N1, params.N2, params.Handover, params.Target = p.N1, p.N2, p.Handover, p.Target
		if kind == paging.KindForward || kind == paging.KindModify {
			params.N2Type = p.N2Type
		}
	}
	return params
}
