package sim

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// SMContext returns the URI of a session's SM context.
func SMContext(id session.ID) string {
	return fmt.Sprint("http://smf.example/nsmf-pdusession/v1/sm-contexts/", id)
}

// receives takes a message of N11.
func (p *AMFPort) receives(m *Message) {
	w := p.w
	switch m.Name {
	case N1N2MessageTransfer:
		if w.intercept(m) {
			return
		}
		read, _ := sbimsg.ParseTransfer(m.SBI, m.ref) // it was read when it was sent
		p.callbacks[read.CallbackURI] = m
		p.fromSMF = append(p.fromSMF, parcel{Payload{N1: read.N1, N2: read.N2, N2Type: read.Event.N2}, m.Session, m})
		p.ask(m, amfReply, methodPost, transfersPath, N1N2MessageTransferResponse)
	case EnableUEReachability:
		p.ask(m, reachAnswer, methodPut, reachabilityPath, EnableUEReachabilityResponse)
	case ReachabilitySubscribe:
		p.subscribe(m)
	case StatusNotify:
		p.removed = p.removed.With(m.Session)
		p.serve(m.Name, methodPost, p.guest.StatusURI(m.Session), m.SBI, func(sbimsg.Message) {})
		w.statusNotified(m)
	case UpdateSMContextResponse:
		read, _ := sbimsg.ParseUpdateReply(m.SBI, 0, m.ref)
		p.fromSMF = append(p.fromSMF, parcel{Payload{N1: read.N1, N2: read.N2, N2Type: read.Event.N2}, m.Session, m})
		r := p.requests[m.origin]
		delete(p.requests, m.origin) // a request has one response, though the SMF has had it twice
		w.amf.handover.answer = m
		p.answer(r, m.SBI)
		w.amf.handover.answer = nil
	}
}

func (p *AMFPort) serve(name Name, method, uri string, m sbimsg.Message, answered func(sbimsg.Message)) {
	p.call(method+" "+uri, func() error { return p.guest.Serve(Request{method, uri, own(m), p.once(name.String(), answered)}) })
}

// ask gives the guest a request whose response travels as a message.
func (p *AMFPort) ask(request *Message, owed debtKind, method, path string, response Name) {
	w := p.w
	w.owe(owed, request.ref)
	p.serve(request.Name, method, amfRoot(p.number)+path, request.SBI, func(reply sbimsg.Message) {
		w.settle(owed, request.ref)
		w.send(w.message(answerTo(request, response, w.fresh()), func(m *Message) error {
			result := sbimsg.ParseTransferReply(reply)
			m.SBI, m.Text = reply, result.String()
			m.smfEvents = []upcnx.Event{upcnx.TransferAnswer{Token: session.Token(m.txn), Result: result}}
			if result.Status == 202 && reply.Location == "" {
				return errors.New("a 202 needs a Location (TS 29.518 6.1.3.5.3.1)")
			}
			return nil
		}))
	})
}

func (p *AMFPort) subscribe(m *Message) {
	w, id := p.w, fmt.Sprint(len(p.callbacks))
	watch := &sbimsg.Watch{SUPI: SUPI, SMF: smfID, CallbackURI: "http://smf.example/reachability/" + id, CorrelationID: id}
	a, _ := m.content.(upcnx.WatchReachability)
	request, err := sbimsg.BuildWatch(a, watch)
	w.must(err)
	subscription := w.plain(header{Name: m.Name, Session: m.Session, content: w.fresh()}, nil)
	p.callbacks[watch.CallbackURI], p.watches[subscription] = subscription, watch
	p.serve(m.Name, methodPost, amfRoot(p.number)+subscriptionsPath, request, func(reply sbimsg.Message) {
		// A refusal costs the SMF only time.
		if ev, err := sbimsg.ParseWatchReply(reply, watch); err == nil {
			p.report(m.Session, ev)
		}
	})
}

func (p *AMFPort) report(id session.ID, ev upcnx.Event) {
	if r, ok := ev.(upcnx.ReachabilityReport); ok {
		p.w.send(p.w.exposure(ReachabilityReport, id, r, r.Reachability))
	}
}

// Send takes a request from the guest.
func (p *AMFPort) Send(r Request) {
	r.Message = own(r.Message)
	p.later(func() {
		updated := slices.IndexFunc(p.w.legs, func(l leg) bool { return r.URI == SMContext(l.id)+"/modify" })
		switch about := p.callbacks[r.URI]; {
		case r.Method != methodPost, about == nil && updated < 0:
			p.fail("sends %s %q, which no SMF serves", r.Method, r.URI)
		case updated >= 0:
			p.update(r, &p.w.legs[updated])
		default:
			p.notifies(r, about)
			p.answer(r, sbimsg.Message{Status: 204})
		}
	})
}

func (p *AMFPort) notifies(r Request, about *Message) {
	w := p.w
	if watch := p.watches[about]; watch != nil {
		ev, err := sbimsg.ParseReachabilityReport(r.Message, watch)
		if p.report(about.Session, ev); err != nil {
			p.fail("sends a ReachabilityReport that cannot be read: %w", err)
		}
		return
	}
	w.send(w.message(answerTo(about, N1N2TransferFailure, w.fresh()), func(m *Message) error {
		read, err := sbimsg.ParseTransferFailure(r.Message, session.Token(m.txn))
		m.SBI, m.Text, m.smfEvents = r.Message, read.Event.Cause.String(), []upcnx.Event{read.Event}
		return err
	}))
}

func (p *AMFPort) update(r Request, l *leg) {
	w := p.w
	h := header{Name: UpdateSMContext, Session: l.id, amf: p.number, content: w.fresh()}
	m := w.message(h, func(m *Message) error {
		m.SBI, m.smfEvents = r.Message, []upcnx.Event{upcnx.Tick{}}
		read, err := sbimsg.ParseUpdate(m.SBI, m.ref)
		if err != nil {
			return err
		}
		if m.origin = p.source(l.id, &read); m.origin == nil && len(read.N1)+len(read.N2) > 0 {
			return fmt.Errorf("neither the UE nor the AN has sent its payload for session %v", l.id)
		}
		if l.MultiAccess {
			if m.Access = max(read.Request.Access, session.Access3GPP); read.N1 != nil || read.Release {
				m.Access = session.Access3GPP
				read = onPrimary(read)
			}
		}
		return w.readUpdate(m, read)
	})
	p.requests[m] = r
	w.abandonUpdates(l.id)
	w.send(m)
}

// onPrimary takes the access out of a request that goes to the leg which carries the 5GSM messages.
func onPrimary(read sbimsg.Update) sbimsg.Update {
	read.Request.Access = 0
	switch ev := read.Procedure.(type) {
	case upcnx.ModificationComplete:
		ev.Request = read.Request
		read.Procedure = ev
	case upcnx.ReleaseComplete:
		read.Procedure = upcnx.ReleaseComplete{Request: read.Request}
	}
	return read
}

// source returns the last message of the UE or the AN that has brought the payload of an update.
func (p *AMFPort) source(id session.ID, read *sbimsg.Update) *Message {
	for _, had := range slices.Backward(p.fromRAN) {
		if len(read.N1)+len(read.N2) > 0 && had.session == id && bytes.Equal(had.N1, read.N1) && bytes.Equal(had.N2, read.N2) {
			return had.origin
		}
	}
	return nil
}
