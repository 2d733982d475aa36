package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// n1For returns the bytes of the message that an SMF's action names. Those of a signal are a command that
// changes nothing and that the UE does not answer.
func (w *World) n1For(m *Message, ref session.Ref) []byte {
	switch ref {
	case 0:
		return nil
	case signalRef:
		return w.stamp(sm{kind: modificationCommand}.bytes(m.Session), m)
	}
	content := w.kept(ref)
	m.N1, m.n1 = w.stamp(content.bytes(m.Session), m), &content
	// The UE takes the indication from the octets.
	read, err := readSM(m.N1, m.Session)
	w.must(err)
	if err == nil {
		content.indication = read.indication
	}
	return m.N1
}

func (m *Message) location() string {
	return fmt.Sprint(amfRoot(m.amf), transfersPath, "/", m.txn)
}

// answerTo returns the header of a message that goes back to the sender of request.
func answerTo(request *Message, name Name, content fmt.Stringer) header {
	return header{Name: name, Session: request.Session, Access: request.Access, amf: request.amf, txn: request.txn,
		content: content, origin: request}
}

func (m *Message) carry(kind session.N2Type, n2 []byte) {
	if kind != 0 {
		m.Containers = []Container{{m.Session, kind, n2}}
	}
}

func (w *World) transfer(l *leg, a upcnx.Transfer) *Message {
	a.Context, a.Changes = w.canonical(a.Context), w.canonicalChanges(a.Changes)
	h := l.header(N1N2MessageTransfer, uint32(a.Token), a)
	h.amf = l.servingAMF()
	return w.message(h, func(m *Message) (err error) {
		m.Text = line.Of(line.Value(a.N2), line.If(a.Message != 0, "N1"), line.Field("to", a.Target), line.Field("arp", a.ARP), line.Field("5qi", a.FiveQI), line.Field("ppi", a.PPI))
		params := sbimsg.TransferParams{SMF: smfID, CallbackURI: fmt.Sprintf("http://smf.example/failures/%v/%d", l.id, a.Token)}
		if w.guestAMF != nil && l.only != 0 {
			params.CallbackURI += "/" + l.only.String()
		}
		params.N1 = w.n1For(m, a.Message)
		if m.SBI, err = sbimsg.BuildTransfer(a, params); err != nil {
			return err
		}
		read, err := sbimsg.ParseTransfer(m.SBI, m.ref)
		m.amfEvent = read.Event
		m.carry(read.Event.N2, read.N2)
		return err
	})
}

func (w *World) transferResponse(a paging.Reply) *Message {
	return w.message(answerTo(w.byRef(a.Ref), N1N2MessageTransferResponse, a), func(m *Message) (err error) {
		m.Text = a.Result.String()
		m.SBI, err = sbimsg.BuildTransferReply(a, m.location())
		m.smfEvents = []upcnx.Event{upcnx.TransferAnswer{Token: session.Token(m.txn), Result: sbimsg.ParseTransferReply(m.SBI)}}
		return err
	})
}

// generalError answers a transfer with a bare ProblemDetails.
func (w *World) generalError(request *Message, r session.TransferResult, cause GeneralCause) *Message {
	h := answerTo(request, N1N2MessageTransferResponse, r)
	h.general = cause
	return w.message(h, func(m *Message) error {
		m.Text = line.Of(line.Value(r.Status), cause.String(), line.Field("retry-after", r.RetryAfter))
		m.SBI = sbimsg.BuildError(&sbimsg.ProblemDetails{Status: r.Status, Cause: cause.String()})
		if r.RetryAfter > 0 {
			m.SBI.RetryAfter = fmt.Sprint(math.Ceil(r.RetryAfter.Seconds()))
		}
		read := sbimsg.ParseTransferReply(m.SBI)
		read.RetryAfter = r.RetryAfter
		m.smfEvents = []upcnx.Event{upcnx.TransferAnswer{Token: session.Token(m.txn), Result: read}}
		return nil
	})
}

func (w *World) transferFailure(a paging.TransferFailure) *Message {
	return w.message(answerTo(w.byRef(a.Ref), N1N2TransferFailure, a), func(m *Message) (err error) {
		m.Text = a.Cause.String()
		if m.SBI, err = sbimsg.BuildTransferFailure(a, m.location()); err != nil {
			return err
		}
		read, err := sbimsg.ParseTransferFailure(m.SBI, session.Token(m.txn))
		m.smfEvents = []upcnx.Event{read.Event}
		return err
	})
}

func (w *World) update(a paging.Update) *Message {
	h := header{Name: UpdateSMContext, Session: a.Session, amf: w.amf.number, txn: uint32(a.Token), content: a,
		presence: w.presence(a.Session)}
	if a.MultiAccess {
		if h.Access = max(a.Access, session.Access3GPP); a.Kind == paging.KindUplink || a.Kind == paging.KindRelease {
			h.Access = session.Access3GPP
		}
	}
	if a.Kind.HasRef() {
		h.origin = w.byRef(a.Ref)
	}
	return w.message(h, func(m *Message) (err error) {
		if a.Kind == paging.KindUplink || a.Kind == paging.KindRelease {
			a.Access = 0 // the SMF's host gives it to the leg that carries the 5GSM messages
		}
		params := m.updateParams(a)
		if w.guestSMF != nil && a.Kind == paging.KindAMFChange {
			params.StatusURI = statusURI(m.amf, a.Session)
		}
		if m.SBI, err = sbimsg.BuildUpdate(a, params); err != nil {
			return err
		}
		read, err := sbimsg.ParseUpdate(m.SBI, m.ref)
		return cmp.Or(err, w.readUpdate(m, read))
	})
}

func (w *World) readUpdate(m *Message, read sbimsg.Update) error {
	ev := read.Event
	if ev == nil {
		ev = w.procedureEvent(m, &read)
	}
	m.Text, m.smfEvents = updateText(read), []upcnx.Event{ev}
	if m.origin != nil && m.origin.n1 != nil {
		m.Text = m.origin.n1.String()
	}
	if m.carry(read.N2Type, read.N2); ev == nil {
		return errors.New("it is not read as a request that the SMF knows")
	}
	return nil
}

func (m *Message) updateParams(a paging.Update) sbimsg.UpdateParams {
	p := sbimsg.UpdateParams{Location: session.Location{TAI: home}, Presence: m.presence}
	if a.Kind == paging.KindAMFChange {
		p.AMF, p.PLMN, p.GUAMI = amfID(m.amf), home.PLMN, sbimsg.GUAMI{PLMN: home.PLMN, AMFID: uint32(m.amf) + 1}
	}
	if m.origin == nil {
		return p
	}
	c := m.origin.container(a.Session)
	p.N2 = c.Bytes
	if a.Kind == paging.KindForward || a.Kind == paging.KindModify {
		p.N2Type = c.Type
	}
	p.N1 = m.origin.N1
	switch m.origin.Name {
	case HandoverRequired:
		p.Target = sbimsg.HandoverTarget{TAI: home, GNB: 2, GNBBits: 22}
	case HandoverNotify:
		p.Handover = session.HoCompleted
	case HandoverCancel:
		p.Handover = session.HoCancelled
	}
	return p
}

func updateText(read sbimsg.Update) string {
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
	return read.N2Type.String()
}

func (w *World) updateResponse(a upcnx.Reply) *Message {
	a.Context, a.Changes = w.canonical(a.Context), w.canonicalChanges(a.Changes)
	return w.message(answerTo(w.byRef(a.Ref), UpdateSMContextResponse, a), func(m *Message) (err error) {
		m.Text = line.Of(line.Value(a.Status), line.Value(a.State), line.Value(a.Handover), line.Value(a.Cause), line.Value(a.N2),
			line.If(a.Message != 0, "N1"))
		if m.SBI, err = sbimsg.BuildUpdateReply(a, sbimsg.UpdateReplyParams{N1: w.n1For(m, a.Message)}); err != nil {
			return err
		}
		return m.readUpdateResponse()
	})
}

func (w *World) statusNotify(id session.ID) *Message {
	return w.message(header{Name: StatusNotify, Session: id, content: upcnx.StatusNotify{}}, func(m *Message) (err error) {
		if m.SBI, err = sbimsg.BuildStatusNotify(""); err != nil {
			return err
		}
		read, err := sbimsg.ParseStatusNotify(m.SBI)
		m.Text = line.If(read.Released, "RELEASED")
		return err
	})
}

// proxyError is the answer of a proxy that has not passed a request on.
func (w *World) proxyError(request *Message, status session.Status) *Message {
	return w.message(answerTo(request, UpdateSMContextResponse, session.TransferResult{Status: status}), func(m *Message) error {
		m.Text, m.SBI = fmt.Sprint(status, " from a proxy"), sbimsg.Message{Status: status}
		return m.readUpdateResponse()
	})
}

func (m *Message) readUpdateResponse() error {
	read, err := sbimsg.ParseUpdateReply(m.SBI, session.Token(m.txn), m.ref)
	m.amfEvent = read.Event
	m.carry(read.Event.N2, read.N2)
	return err
}

// The messages of Namf_EventExposure are the hosts' to encode, so they travel as values.

func (w *World) subscription(l *leg, a upcnx.WatchReachability) *Message {
	return w.plain(header{Name: ReachabilitySubscribe, Session: l.id, amf: l.servingAMF(), content: a},
		paging.WatchReachability{Session: l.id, Filter: a.Filter})
}

func (w *World) exposure(name Name, id session.ID, ev upcnx.Event, what fmt.Stringer) *Message {
	return w.message(header{Name: name, Session: id, content: ev}, func(m *Message) error {
		m.Text, m.smfEvents = what.String(), []upcnx.Event{ev}
		return nil
	})
}

func (w *World) reachabilityReport(a paging.ReachabilityReport) *Message {
	return w.exposure(ReachabilityReport, a.Session, upcnx.ReachabilityReport{Reachability: a.Reachability}, a.Reachability)
}

func (w *World) presenceReport(id session.ID) *Message {
	if w.guestSMF != nil {
		return w.guestSMF.presenceReport(id)
	}
	return w.exposure(PresenceReport, id, upcnx.PresenceReport{Presence: w.presence(id)}, w.presence(id))
}
