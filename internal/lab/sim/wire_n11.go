package sim

import (
	"cmp"
	"encoding/json"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file reads the bodies of N11, whoever has written them.

// readMembers reads some members of a body just as they have come. The judge takes a faulty one for a missing one.
func readMembers[T any](document []byte, members *T) { _ = json.Unmarshal(document, members) }

// transfer is what the AMF and the judge read of an N1N2MessageTransfer.
type transfer struct {
	sbimsg.Transfer
	// sbimsg reads generously, and can do without these.
	members struct {
		N2InfoContainer struct {
			N2InformationClass string
			SMInfo             struct {
				PDUSessionID  uint8
				N2InfoContent struct{ NGAPIEType string }
			}
		}
	}
}

func (w *World) readTransfer(m *Message, body sbimsg.Message) error {
	m.SBI = body
	read, err := sbimsg.ParseTransfer(body, m.ref)
	if err != nil {
		return breach("TS 29.518 6.1.6.2.18", "%w", err)
	}
	t := read.Event
	if !w.Exists(t.Session) {
		return mismatch("TS 29.518 6.1.6.2.18", "pduSessionId", "a session of the UE", orNone(t.Session))
	}
	if !t.SMF.IsZero() {
		t.SMF = smfID // a guest has an ID of its own, which the AMF would have learnt in the establishment
	}
	m.Session, m.Access, m.transfer, m.amfEvent = t.Session, w.session(t.Session).legOn(t.Target), &transfer{Transfer: read}, t
	readMembers(read.JSON, &m.transfer.members)
	m.Text = line.Of(line.Value(t.N2), line.If(t.N1, "N1"), line.If(m.Access == 0, line.Field("to", t.Target)),
		line.Field("arp", t.ARP), line.Field("5qi", t.FiveQI), line.Field("ppi", t.PPI))
	return cmp.Or(m.readN2(t.N2, read.N2), m.readN1(read.N1))
}

func (m *Message) readTransferResponse(body sbimsg.Message) {
	m.SBI, m.result = body, sbimsg.ParseTransferReply(body)
	m.Text = m.result.String()
}

// readTransferFailure returns the notification's n1n2MsgDataUri.
func (m *Message) readTransferFailure(body sbimsg.Message) (location string, err error) {
	m.SBI = body
	read, err := sbimsg.ParseTransferFailure(body, 0)
	if err != nil {
		return "", breach("TS 29.518 6.1.6.2.30", "%w", err)
	}
	m.result = session.TransferResult{Cause: read.Event.Cause, RetryAfter: read.Event.RetryAfter}
	m.Text = read.Event.Cause.String()
	return read.Location, nil
}

// update is what the SMF and the judge read of an Update SM Context.
type update struct {
	sbimsg.Update
	kind updateKind
	// sbimsg reads generously, and can do without these.
	members struct {
		HoState                          session.HoState
		ToBeSwitched, FailedToBeSwitched bool
		TargetID                         struct{ TAI session.TAI }
		ANTypeToReactivate               string
	}
}

func (w *World) readUpdate(m *Message, body sbimsg.Message) error {
	m.SBI = body
	read, err := sbimsg.ParseUpdate(body, m.ref)
	if err != nil {
		return breach("TS 29.502 6.1.6.2.4", "%w", err)
	}
	m.update = &update{Update: read, kind: kindOf(&read)}
	if read.N1 == nil && !read.Release {
		m.Access = w.session(m.Session).legOn(read.Request.Access)
	} else {
		m.Access = w.session(m.Session).legOn(0) // the first leg carries the 5GSM messages
	}
	readMembers(read.JSON, &m.update.members)
	if read.N2Type != 0 {
		m.Containers = []Container{{m.Session, read.N2Type, read.N2}}
	}
	m.Text = updateText(&read)
	if err := m.readN1(read.N1); err != nil || m.n1 == nil {
		return err
	}
	m.Text = m.n1.String()
	if read.Asks == sbimsg.AsksMove {
		m.Text = "move request"
	}
	return nil
}

func updateText(read *sbimsg.Update) string {
	switch ev := read.Event.(type) {
	case upcnx.Activate:
		return line.Of("ACTIVATING", line.If(ev.AccessCanChange, "access can change"))
	case upcnx.Deactivate:
		return line.Of("DEACTIVATED", line.Value(ev.Cause), line.If(ev.Unsure, "AN silent"))
	case upcnx.AMFChange:
		return "new AMF"
	case upcnx.HandoverComplete:
		return "COMPLETED"
	case upcnx.HandoverCancel:
		return "CANCELLED"
	}
	if read.Release {
		return "release"
	}
	return line.Value(read.N2Type)
}

func (m *Message) readUpdateResponse(body sbimsg.Message) error {
	m.SBI = body
	read, err := sbimsg.ParseUpdateReply(body, session.Token(m.txn), m.ref)
	a := read.Event
	m.reply, m.amfEvent = &read, a
	m.Text = line.Of(line.Value(a.Status), line.Value(a.State), line.Value(read.Handover), line.Value(a.Cause), line.Value(a.N2), line.If(a.N1, "N1"))
	if err != nil {
		return breach("TS 29.502 6.1.6.2.5", "%w", err)
	}
	return cmp.Or(m.readN2(a.N2, read.N2), m.readN1(read.N1))
}

func (m *Message) readStatusNotify(body sbimsg.Message) error {
	m.SBI, m.Text = body, "RELEASED"
	if _, err := sbimsg.ParseStatusNotify(body); err != nil {
		return breach("TS 29.502 6.1.6.2.8", "%w", err)
	}
	return nil
}

var noContent = sbimsg.Message{Status: 204}

// respond sends the response to a notification, a subscription or a Release SM Context. It takes effect at once, since
// nothing waits for it.
func (w *World) respond(request *Message, body sbimsg.Message) {
	w.submitAtOnce(w.message(answerTo(request, request.Name.response(), w.fresh()), func(m *Message) error {
		m.SBI, m.Text = body, orNone(body.Status)
		return nil
	}))
}

// showStatus is respond for the network's own SMF and AMF, whose responses have no bytes. A search does not pay for it.
func (w *World) showStatus(request *Message, status session.Status) {
	if w.Observe != nil {
		w.showAtOnce(w.labelled(answerTo(request, request.Name.response(), nil), orNone(status)))
	}
}
