package sim

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Send takes a request from the guest.
func (p *SMFPort) Send(r Request) {
	r.Message = own(r.Message)
	p.later(func() {
		for amf := range p.w.amf.number + 1 {
			if path, ok := strings.CutPrefix(r.URI, amfRoot(amf)); ok && p.route(r, amf, path) {
				return
			}
		}
		p.fail("sends %s %s, which no AMF serves", r.Method, r.URI)
	})
}

func (p *SMFPort) route(r Request, amf uint8, path string) bool {
	w := p.w
	post := func(h header, read func(*Message) error) {
		h.amf, h.content, h.txn = amf, w.fresh(), uint32(w.fresh())
		m := w.message(h, func(m *Message) error {
			m.SBI = r.Message
			return read(m)
		})
		p.requests[m] = r
		w.send(m)
	}
	ended := slices.IndexFunc(w.legs, func(l leg) bool { return r.URI == statusURI(amf, l.id) })
	switch {
	case r.Method == methodDelete && strings.HasPrefix(path, subscriptionsPath+"/"):
		p.watches = slices.DeleteFunc(p.watches, func(watch *sbimsg.Watch) bool { return watch.URI == r.URI })
		p.answer(r, sbimsg.Message{Status: 204})
	case r.Method != methodPost:
		return false
	case path == transfersPath:
		post(header{Name: N1N2MessageTransfer}, p.readTransfer)
	case path == subscriptionsPath:
		post(header{Name: ReachabilitySubscribe}, func(m *Message) error {
			_, err := sbimsg.ParseWatch(m.SBI)
			return err
		})
	case ended >= 0:
		id := w.legs[ended].id
		post(header{Name: StatusNotify, Session: id}, func(m *Message) error {
			read, err := sbimsg.ParseStatusNotify(m.SBI)
			if m.Text = "RELEASED"; err == nil && !read.Released {
				err = fmt.Errorf("its status is not %s", m.Text)
			}
			return err
		})
		p.ends(id)
		p.sessions[id].notified = true
	default:
		return false
	}
	return true
}

func (p *SMFPort) readTransfer(m *Message) error {
	read, err := sbimsg.ParseTransfer(m.SBI, m.ref)
	t := read.Event
	if err != nil {
		return err
	}
	if !p.w.Exists(t.Session) {
		return fmt.Errorf("it is for session %v, which the UE has never had", t.Session)
	}
	l := &p.w.legs[p.w.find(t.Session, t.Target)]
	m.Session, m.Access, m.amfEvent, m.callback = l.id, l.only, t, read.CallbackURI
	m.Text = line.Of(line.Value(t.N2), line.If(t.N1, "N1"), line.Field("to", t.Target), line.Field("arp", t.ARP),
		line.Field("5qi", t.FiveQI), line.Field("ppi", t.PPI))
	if m.amf != p.w.amf.number {
		m.Text += " (to a former AMF)"
	}
	m.carry(t.N2, read.N2)
	if t.SMF != (session.NFID{}) && t.SMF != smfID { // the guest has an ID of its own
		t.SMF = smfID
		m.amfEvent = t
	}
	m.n1, err = readCommand(read.N1, l.id, l.Flows[0].QFI)
	return err
}

func (p *SMFPort) receives(m *Message) {
	g := &p.sessions[m.Session]
	switch m.Name {
	case SessionReport, SessionModificationResponse:
		p.receivesN4(m)
	case N1N2MessageTransferResponse:
		result := sbimsg.ParseTransferReply(m.SBI)
		g.denied = result.Status == 404 || result.Cause == session.InvalidSMContext
		if r := p.requests[m.origin]; r.Reply != nil {
			p.requests[m.origin] = Request{} // a request has one response, though the AMF has had it twice
			p.step("an "+m.Name.String(), func() error { return r.Reply(own(m.SBI)) })
		}
		p.endIfDisowned(m.Session)
	case UpdateSMContext:
		_, releases := m.smfEvents[0].(upcnx.ReleaseSession)
		g.mayEnd = g.mayEnd || releases
		p.w.owe(smfReply, m.ref)
		p.post(m.Name.String(), g.URI+"/modify", m.SBI, func(reply sbimsg.Message) { p.replies(m, reply) })
	case N1N2TransferFailure:
		p.notify(m.Name.String(), m.origin.callback, m.SBI)
	default:
		p.notify(m.Name.String(), m.callback, m.SBI)
	}
}

func (p *SMFPort) post(name, uri string, m sbimsg.Message, answered func(sbimsg.Message)) {
	p.step("POST "+uri, func() error { return p.guest.Serve(Request{methodPost, uri, own(m), p.once(name, answered)}) })
}

// notify posts a notification, whose answer changes nothing at an AMF.
func (p *SMFPort) notify(name, uri string, m sbimsg.Message) {
	p.post(name, uri, m, func(sbimsg.Message) {})
}

func (p *SMFPort) replies(request *Message, reply sbimsg.Message) {
	w := p.w
	w.settle(smfReply, request.ref)
	w.send(w.message(answerTo(request, UpdateSMContextResponse, w.fresh()), func(m *Message) error {
		read, err := sbimsg.ParseUpdateReply(reply, session.Token(m.txn), m.ref)
		a := read.Event
		m.SBI, m.amfEvent = reply, a
		m.Text = line.Of(line.Value(a.Status), line.Value(a.State), line.Value(read.Handover), line.Value(a.Cause), line.Value(a.N2), line.If(a.N1, "N1"))
		if m.carry(a.N2, read.N2); err == nil {
			m.n1, err = readCommand(read.N1, m.Session, w.primary(m.Session).Flows[0].QFI)
		}
		return err
	}))
}

// released is Release SM Context (TS 29.502 5.2.2.4), unless the guest has ended the session itself.
func (p *SMFPort) released(id session.ID) {
	if g := &p.sessions[id]; !g.notified {
		p.notify("ReleaseSMContext", g.URI+"/release", sbimsg.Message{ContentType: "application/json", Body: []byte("{}")})
	}
}

// subscribes takes a subscription at the AMF. Its response comes at once.
func (p *SMFPort) subscribes(m *Message) {
	w, r := p.w, p.requests[m]
	read, _ := sbimsg.ParseWatch(m.SBI) // it was read when it was sent
	if read.Other || m.amf != w.amf.number {
		p.answer(r, sbimsg.BuildError(&sbimsg.ProblemDetails{Status: 403, Cause: "UE_NOT_SERVED_BY_AMF"}))
		return
	}
	watch, present := &read.Watch, session.Reachable
	if w.amf.nonAllowed {
		present = session.RegulatoryOnly
	}
	reply, err := sbimsg.BuildWatchReply(watch, fmt.Sprint(r.URI, "/", m.txn), present, sbimsg.ReportParams{Time: p.Now()})
	w.must(err)
	p.watches = append(p.watches, watch)
	p.answer(r, reply)
	if watch.Filter == session.StatusChange && !watch.Immediate {
		p.reportTo(watch, paging.ReachabilityReport{Reachability: present})
	}
	for i := range w.legs {
		if l := &w.legs[i]; !l.released && l == w.primary(l.id) {
			w.stepAMF(watch.Event(l.id))
		}
	}
}

// report goes to the subscriptions that the guest has made, or else to that of the session's establishment.
func (p *SMFPort) report(a paging.ReachabilityReport) {
	p.watches = slices.DeleteFunc(p.watches, func(watch *sbimsg.Watch) bool { return watch.Ended })
	told := false
	for _, watch := range p.watches {
		if watch.Filter == session.StatusChange || a.Reachability != session.Unreachable {
			told = true
			p.reportTo(watch, a)
		}
	}
	if uri := p.sessions[a.Session].EventURI; !told && uri != "" {
		p.reportTo(&sbimsg.Watch{SUPI: SUPI, SMF: smfID, CallbackURI: uri, CorrelationID: a.Session.String(), Filter: session.StatusChange}, a)
	}
}

func (p *SMFPort) reportTo(watch *sbimsg.Watch, a paging.ReachabilityReport) {
	w := p.w
	h := header{Name: ReachabilityReport, Session: cmp.Or(a.Session, w.legs[0].id), content: w.fresh()}
	w.send(w.message(h, func(m *Message) (err error) {
		m.Text, m.callback = a.Reachability.String(), watch.CallbackURI
		m.SBI, err = sbimsg.BuildReachabilityReport(a, watch, sbimsg.ReportParams{Time: p.Now()})
		return err
	}))
}

// presenceReport is an AmfEventNotification about the LADN's area (TS 29.518 6.2.6.2.5).
func (p *SMFPort) presenceReport(id session.ID) *Message {
	w := p.w
	return w.message(header{Name: PresenceReport, Session: id, content: w.fresh()}, func(m *Message) error {
		m.Text, m.callback = w.presence(id).String(), p.sessions[id].EventURI
		m.SBI = sbimsg.Message{ContentType: "application/json", Body: fmt.Appendf(nil,
			`{"notifyCorrelationId":"%v","reportList":[{"type":"PRESENCE_IN_AOI_REPORT","state":{"active":true},"timeStamp":%q,`+
				`"supi":%q,"areaList":[{"ladnInfo":{"ladn":"%v","presence":%q}}]}]}`,
			id, p.Now().Format(time.RFC3339Nano), SUPI, dnn, w.presence(id).N11())}
		return nil
	})
}
