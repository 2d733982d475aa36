package sim

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file turns the actions of the network's own SMF into bytes, and bytes into its events.

func (l *leg) header(name Name, txn uint32, content fmt.Stringer) header {
	return header{Name: name, Session: l.ID, Access: l.only, txn: txn, content: content}
}

func (o *ownSMF) eventsOf(l *leg, m *Message) ([]upcnx.Event, error) {
	token := session.Token(m.txn)
	switch m.Name {
	case SessionReport:
		report, err := l.n4.ParseReport(m.PFCP, m.ref)
		return report.Events, err
	case SessionModificationResponse:
		if a, ok := m.origin.content.(upcnx.UpdateForwarding); ok {
			ev, err := l.n4.ParseForwardingResponse(m.PFCP, a)
			return []upcnx.Event{ev}, err
		}
		ev, err := pfcpmsg.ParseModificationResponse(m.PFCP, token)
		return []upcnx.Event{ev}, err
	case N1N2MessageTransferResponse:
		return []upcnx.Event{upcnx.TransferAnswer{Token: token, Result: m.result}}, nil
	case N1N2TransferFailure:
		return []upcnx.Event{upcnx.TransferFailure{Token: token, Cause: m.result.Cause, RetryAfter: m.result.RetryAfter}}, nil
	case UpdateSMContext:
		if m.update.Event != nil {
			return []upcnx.Event{m.update.Event}, nil
		}
		return []upcnx.Event{o.procedureEvent(l, m)}, nil
	}
	ev, _ := m.content.(upcnx.Event) // an event report
	return []upcnx.Event{ev}, nil
}

func (o *ownSMF) modification(l *leg, a upcnx.UpdateDownlink) *Message {
	a.Split = canonical(o.w.splits, a.Split)
	return o.w.message(l.header(SessionModification, uint32(a.Token), downlinkUpdate{a, l.ownFARs}), func(m *Message) error {
		datagram, err := l.rules().AppendModificationRequest(nil, a, l.sequence(a.Token))
		if err != nil {
			return err
		}
		return m.readModification(datagram, o.w.UPF.rules(l.ID))
	})
}

func (o *ownSMF) forwardingModification(l *leg, a upcnx.UpdateForwarding) *Message {
	a.To = canonical(o.w.forwardings, a.To)
	return o.w.message(l.header(SessionModification, uint32(a.Token), a), func(m *Message) error {
		datagram, err := l.n4.AppendForwardingRequest(nil, a, l.sequence(a.Token))
		if err != nil {
			return err
		}
		return m.readModification(datagram, o.w.UPF.rules(l.ID))
	})
}

// sequence gives a repeated action, which has the same token, the same sequence number.
func (l *leg) sequence(token session.Token) uint32 { return l.index<<18 | uint32(token)&(1<<18-1) }

func (o *ownSMF) reportResponse(l *leg, a upcnx.Acknowledge) *Message {
	return o.w.message(answerTo(o.w.byRef(a.Ref), SessionReportResponse, a), func(m *Message) error {
		datagram, err := l.n4.AppendReportResponse(nil, a, m.txn)
		if err != nil {
			return err
		}
		return m.readReportResponse(datagram)
	})
}

// n1 returns the bytes of the message that an action names.
func (o *ownSMF) n1(id session.ID, ref session.Ref) []byte {
	if ref == 0 {
		return nil
	}
	return o.kept(ref).bytes(id)
}

func (o *ownSMF) transfer(l *leg, a upcnx.Transfer) *Message {
	w := o.w
	a.Context, a.Changes = w.canonicalContext(a.Context), w.canonicalChanges(a.Changes)
	h := l.header(N1N2MessageTransfer, uint32(a.Token), a)
	h.amf = amfNumber(l.conn.Serving().AMF)
	return w.message(h, func(m *Message) error {
		callback := fmt.Sprintf("http://smf.example/failures/%v/%d", l.ID, a.Token) + line.If(l.only != 0, "/"+l.only.String())
		body, err := sbimsg.BuildTransfer(a, sbimsg.TransferParams{N1: o.n1(l.ID, a.Message), SMF: smfID, CallbackURI: callback})
		if err != nil {
			return err
		}
		return w.readTransfer(m, body)
	})
}

func (o *ownSMF) updateResponse(a upcnx.Reply) *Message {
	w := o.w
	a.Context, a.Changes = w.canonicalContext(a.Context), w.canonicalChanges(a.Changes)
	a.Split, a.Forwarding = canonical(w.splits, a.Split), canonical(w.forwardings, a.Forwarding)
	return w.message(answerTo(w.byRef(a.Ref), UpdateSMContextResponse, a), func(m *Message) error {
		body, err := sbimsg.BuildUpdateReply(a, sbimsg.UpdateReplyParams{N1: o.n1(m.Session, a.Message)})
		if err != nil {
			return err
		}
		return m.readUpdateResponse(body)
	})
}

func (o *ownSMF) statusNotify(id session.ID) *Message {
	return o.w.message(header{Name: StatusNotify, Session: id, content: upcnx.StatusNotify{}}, func(m *Message) error {
		body, err := sbimsg.BuildStatusNotify("")
		if err != nil {
			return err
		}
		return m.readStatusNotify(body)
	})
}

// notifyMoveFailed takes no time, since the network's AMF moves a session only once the new AN has it.
func (o *ownSMF) notifyMoveFailed(l *leg, a upcnx.MoveFailed) {
	notification, err := sbimsg.BuildMoveFailed(a)
	if o.w.must(err); keepsContext(notification) {
		o.w.sessionGoesOn(l.ID)
	}
}

// The messages of Namf_EventExposure travel as values.

func (o *ownSMF) subscription(l *leg, a upcnx.WatchReachability) *Message {
	return o.w.message(header{Name: ReachabilitySubscribe, Session: l.ID, amf: amfNumber(l.conn.Serving().AMF), content: a}, func(m *Message) error {
		m.amfEvent = paging.WatchReachability{Session: l.ID, Filter: a.Filter}
		if a.Connectivity {
			m.Text, m.connectivity = cmState, new(connectivityWatch)
		}
		return nil
	})
}

func (o *ownSMF) subscribed(m *Message) []paging.Event {
	if m.amf != o.w.AMF.number {
		o.w.showStatus(m, 403)
		return nil
	}
	o.w.showStatus(m, 201)
	if a, _ := m.content.(upcnx.WatchReachability); a.Filter == session.ReachableForData && o.w.AMF.reportsReachableAtOnce() {
		o.reportReachability(m.Session, upcnx.ReachabilityReport{Reachability: session.Reachable})
		return nil
	}
	return []paging.Event{m.amfEvent}
}

func (o *ownSMF) subscribedToConnectivity(m *Message) {
	if m.amf != o.w.AMF.number {
		o.w.showStatus(m, 403)
		return
	}
	o.w.showStatus(m, 201)
	o.w.AMF.watchConnectivity(m.Session)
	if on := o.w.AMF.connectedOn(); on != 0 {
		o.reportConnected(m.Session, on)
	}
}

func (o *ownSMF) reportConnected(id session.ID, on session.Access) {
	o.reportReachability(id, upcnx.ReachabilityReport{Reachability: session.Reachable, Connected: on})
}

func connectedText(on session.Access) words { return words("CONNECTED on " + on.String()) }

func (o *ownSMF) reportReachability(id session.ID, r upcnx.ReachabilityReport) {
	switch {
	case r.Connected != 0:
		o.report(ReachabilityReport, id, r, connectedText(r.Connected))
	case r.CMUnknown:
		o.report(ReachabilityReport, id, r, words("CM state unknown"))
	default:
		o.report(ReachabilityReport, id, r, r.Reachability)
	}
}

func (o *ownSMF) reportPresence(id session.ID, p session.Presence) {
	o.report(PresenceReport, id, upcnx.PresenceReport{Presence: p}, p)
}

func (o *ownSMF) report(name Name, id session.ID, ev upcnx.Event, what fmt.Stringer) {
	o.w.send(o.w.message(header{Name: name, Session: id, content: ev}, func(m *Message) error {
		m.Text = what.String()
		return nil
	}))
}
