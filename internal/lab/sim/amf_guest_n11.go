package sim

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// callback is a URI that a guest AMF has been given, in a transfer or in a subscription.
type callback struct {
	request *Message         // the last that has had it
	answers []sbimsg.Message // to the transfers that have had it
	watch   *sbimsg.Watch    // of a subscription
}

func (g *guestAMFs) receive(m *Message) {
	p := g.ports[m.amf]
	switch m.Name {
	case N1N2MessageTransfer:
		g.fromSMF = append(g.fromSMF, parcel{Payload{N1: m.transfer.N1, N2: m.transfer.N2, N2Type: m.transfer.Event.N2}, m.Session, m})
		uri := m.transfer.CallbackURI
		if g.callbacks[uri] == nil {
			g.callbacks[uri] = new(callback)
		}
		c := g.callbacks[uri]
		c.request = m
		p.serve(m, methodPost, amfRoot(p.number)+transfersPath, m.SBI, func(body sbimsg.Message) {
			c.answers = append(c.answers, body)
			g.sendAnswer(m, body)
		})
	case EnableUEReachability:
		p.serve(m, methodPut, amfRoot(p.number)+reachabilityPath, m.SBI, func(body sbimsg.Message) { g.sendAnswer(m, body) })
	case ReachabilitySubscribe:
		g.subscribe(p, m)
	case StatusNotify:
		p = g.serving()
		g.removed = g.removed.With(m.Session)
		g.w.Judge.owe(response, m.ref)
		p.serve(m, methodPost, p.guest.StatusURI(m.Session), m.SBI, func(body sbimsg.Message) { g.w.respond(m, body) })
	case UpdateSMContextResponse:
		g.fromSMF = append(g.fromSMF, parcel{Payload{N1: m.reply.N1, N2: m.reply.N2, N2Type: m.reply.Event.N2}, m.Session, m})
		r := g.requests[m.origin]
		delete(g.requests, m.origin) // a request has one response, though the SMF has had it twice
		p.answer(r, m.SBI)
	}
}

func (p *AMFPort) serve(m *Message, method, uri string, body sbimsg.Message, answered func(sbimsg.Message)) {
	p.call(method+" "+uri, func() error { return p.guest.Serve(p.request(m.Name, method, uri, body, answered)) })
}

func (g *guestAMFs) sendAnswer(request *Message, body sbimsg.Message) {
	g.w.submit(g.w.message(answerTo(request, request.Name.response(), g.w.fresh()), func(m *Message) error {
		m.readTransferResponse(body)
		return nil
	}))
}

// subscribe writes the subscription of the network's own SMF, which has travelled as a value.
func (g *guestAMFs) subscribe(p *AMFPort, m *Message) {
	w, id := g.w, fmt.Sprint(len(g.callbacks))
	watch := &sbimsg.Watch{SUPI: SUPI, SMF: smfID, CallbackURI: "http://smf.example/reachability/" + id, CorrelationID: id}
	action, _ := m.content.(upcnx.WatchReachability)
	request, err := sbimsg.BuildWatch(action, watch)
	w.must(err)
	g.callbacks[watch.CallbackURI] = &callback{request: m, watch: watch}
	w.Judge.owe(response, m.ref)
	p.serve(m, methodPost, amfRoot(p.number)+subscriptionsPath, request, func(body sbimsg.Message) {
		w.respond(m, body)
		ev, _ := sbimsg.ParseWatchReply(body, watch) // a refusal costs the SMF only time
		g.report(m.Session, ev)
	})
}

func (g *guestAMFs) report(id session.ID, ev upcnx.Event) {
	if r, ok := ev.(upcnx.ReachabilityReport); ok {
		g.w.SMF.node.reportReachability(id, r)
	}
}

// Send takes a request from the guest.
func (p *AMFPort) Send(r Request) {
	r.Message = own(r.Message)
	p.later(func() { p.w.must(p.route(r)) })
}

func (p *AMFPort) route(r Request) error {
	g := p.all
	updated := slices.IndexFunc(p.w.sessions, func(s *sessionInfo) bool { return r.URI == SMContext(s.ID)+"/modify" })
	c := g.callbacks[r.URI]
	switch {
	case r.Method != methodPost, c == nil && updated < 0:
		return breach("TS 29.501 4.4.1", "the AMF sends %s %q, which no SMF serves", r.Method, r.URI)
	case updated >= 0:
		p.update(r, p.w.sessions[updated].ID)
		return nil
	case c.watch == nil:
		g.notifyFailure(r.Message, c)
	default:
		ev, err := sbimsg.ParseReachabilityReport(r.Message, c.watch)
		if err != nil {
			return breach("TS 29.518 6.2.6.2.4", "the AMF sends a ReachabilityReport that cannot be read: %w", err)
		}
		g.report(c.request.Session, ev)
	}
	p.answer(r, noContent)
	return nil
}

func (g *guestAMFs) notifyFailure(body sbimsg.Message, c *callback) {
	g.w.submit(g.w.message(answerTo(c.request, N1N2TransferFailure, g.w.fresh()), func(m *Message) error {
		location, err := m.readTransferFailure(body)
		if err != nil {
			return err
		}
		return c.checkFailure(location)
	}))
}

// checkFailure holds a failure notification against the answers that its transfer has had. After a 200 there is no Location
// to repeat, and any URI will do.
func (c *callback) checkFailure(location string) error {
	wanted := ""
	for _, answer := range c.answers {
		switch {
		case answer.Status == 200 && location != "", answer.Status == 202 && answer.Location == location:
			return nil
		case answer.Status == 200:
			wanted = "a dummy URI"
		case answer.Status == 202:
			wanted = answer.Location
		}
	}
	if wanted == "" {
		return breach("TS 29.518 5.2.2.3.2", "it is about a transfer that the AMF has not accepted")
	}
	return mismatch("TS 29.518 6.1.6.2.30", "n1n2MsgDataUri", wanted, orNone(location))
}

func (p *AMFPort) update(r Request, id session.ID) {
	w := p.w
	m := w.message(header{Name: UpdateSMContext, Session: id, amf: p.number, content: w.fresh()}, func(m *Message) error {
		if err := w.readUpdate(m, r.Message); err != nil {
			return err
		}
		m.origin = p.all.source(id, m.update)
		return nil
	})
	p.all.requests[m] = r
	w.AMF.sendUpdate(m)
}

// source returns the last message of the UE or the AN that has brought what an update passes on, or nil. Containers of
// different types can have the same bytes, so one of the update's type goes first.
func (g *guestAMFs) source(id session.ID, u *update) (found *Message) {
	step := map[updateKind]session.HoState{handoverComplete: session.HoCompleted, handoverCancel: session.HoCancelled}[u.kind]
	if len(u.N1)+len(u.N2) == 0 && step == 0 {
		return nil
	}
	for _, had := range slices.Backward(g.fromRAN) {
		if had.session != id || had.Handover != step || !bytes.Equal(had.N1, u.N1) || !bytes.Equal(had.N2, u.N2) {
			continue
		}
		if had.N2Type == u.N2Type {
			return had.origin
		}
		found = had.origin
	}
	return found
}
