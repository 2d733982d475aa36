package sim

import (
	"slices"
	"strings"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// Send takes a request from the guest.
func (p *SMFPort) Send(r Request) {
	r.Message = own(r.Message)
	p.later(func() {
		for amf := range p.w.AMF.number + 1 {
			if path, ok := strings.CutPrefix(r.URI, amfRoot(amf)); ok && p.route(r, amf, path) {
				return
			}
		}
		p.w.must(breach("TS 29.501 4.4.1", "the SMF sends %s %s, which no AMF serves", r.Method, r.URI))
	})
}

// route reports whether an AMF serves a path.
func (p *SMFPort) route(r Request, amf uint8, path string) bool {
	w := p.w
	post := func(name Name, id session.ID, read func(*Message) error) {
		m := w.message(header{Name: name, Session: id, amf: amf, txn: uint32(w.fresh()), content: w.fresh()}, read)
		p.requests[m] = r
		w.submit(m)
	}
	notified := slices.IndexFunc(w.sessions, func(s *sessionInfo) bool { return r.URI == statusURI(amf, s.ID) })
	switch {
	case r.Method == methodDelete && strings.HasPrefix(path, subscriptionsPath+"/"):
		p.unsubscribe(r.URI)
		p.answer(r, noContent)
	case r.Method != methodPost:
		return false
	case path == transfersPath:
		post(N1N2MessageTransfer, 0, func(m *Message) error {
			err := w.readTransfer(m, r.Message)
			if amf != w.AMF.number {
				m.Text += " (to a former AMF)"
			}
			return err
		})
	case path == subscriptionsPath:
		post(ReachabilitySubscribe, 0, func(m *Message) error { return m.readSubscription(r.Message) })
	case notified >= 0 && keepsContext(r.Message):
		w.sessionGoesOn(w.sessions[notified].ID)
		p.answer(r, noContent)
	case notified >= 0:
		w.Judge.givesUp(w.sessions[notified].ID)
		post(StatusNotify, w.sessions[notified].ID, func(m *Message) error { return m.readStatusNotify(r.Message) })
	default:
		return false
	}
	return true
}

// keepsContext reports whether a status notification tells of something other than a release. The network's AMF has no use for that.
func keepsContext(notification sbimsg.Message) bool {
	read, err := sbimsg.ParseStatusNotify(notification)
	return err == nil && !read.Released
}

func (w *World) sessionGoesOn(id session.ID) {
	w.note(Note, AMF, func() string { return "hears that session " + id.String() + " goes on" })
}

func (p *SMFPort) receive(m *Message) {
	switch m.Name {
	case SessionReport, SessionModificationResponse:
		p.receiveN4(m)
	case N1N2MessageTransferResponse:
		p.answered(m.origin, m.SBI)
		p.endIfDisowned(m.Session)
	case UpdateSMContext:
		p.serve(m, p.sessions[m.Session].URI+"/modify", func(body sbimsg.Message) {
			p.w.submit(p.w.message(answerTo(m, UpdateSMContextResponse, p.w.fresh()), func(response *Message) error {
				return response.readUpdateResponse(body)
			}))
		})
	case N1N2TransferFailure:
		p.notify(m, m.origin.transfer.CallbackURI)
	default:
		p.notify(m, m.callback)
	}
}

// answered gives the guest the response to a request. That has one, though the AMF may have had it twice.
func (p *SMFPort) answered(request *Message, body sbimsg.Message) {
	r := p.requests[request]
	delete(p.requests, request)
	if r.Reply != nil {
		p.step("the response from "+r.URI, func() error { return r.Reply(own(body)) })
	}
}

func (p *SMFPort) notificationTaken(m *Message) { p.answered(m, noContent) }

func (p *SMFPort) failureHasNoURI() { p.miss("n1n2FailureTxfNotifURI in a transfer that has failed") }

func (p *SMFPort) serve(m *Message, uri string, answered func(sbimsg.Message)) {
	p.step("POST "+uri, func() error { return p.guest.Serve(p.request(m.Name, methodPost, uri, m.SBI, answered)) })
}

// notify is serve for a request whose response changes nothing at an AMF.
func (p *SMFPort) notify(m *Message, uri string) {
	p.w.Judge.owe(response, m.ref)
	p.serve(m, uri, func(body sbimsg.Message) { p.w.respond(m, body) })
}

// releaseContext is Release SM Context (TS 29.502 5.2.2.4), unless the guest has ended the session itself.
func (p *SMFPort) releaseContext(id session.ID) {
	w := p.w
	if w.Judge.isNotified(id) {
		return
	}
	m := w.message(header{Name: ReleaseSMContext, Session: id, content: w.fresh()}, func(m *Message) error {
		m.SBI = sbimsg.Message{ContentType: "application/json", Body: []byte("{}")}
		return nil
	})
	w.showAtOnce(m)
	p.notify(m, p.sessions[id].URI+"/release")
}
