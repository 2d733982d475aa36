package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"path"
	"time"

	"github.com/pdusm/pdusm/examples/replay/internal/wire"
	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// race is how far apart two messages can be that have crossed, or of which one has caused the other.
const race = time.Second

// request reads a request of N11, and returns its session. That is nil for one that is about none.
func (t *tracker) request(it wire.Item, m *message, about string, body sbimsg.Message) (h *history) {
	var err error
	switch m.kind {
	case create:
		h = t.start()
		err = t.create(h, m, body)
	case update, release:
		h = t.find(contextKey(server(it), about))
		if h.context = about; m.kind == update {
			err = t.update(h, m, body)
		}
	case transfer:
		h, err = t.transfer(m, about, body)
	case transferFailure:
		h, err = t.failure(m, pathOf(it.HTTP.Path), body)
	case statusNotify:
		var status sbimsg.Status
		status, err = sbimsg.ParseStatusNotify(body)
		if h, m.detail = t.byKey[statusKey(it.HTTP.Path)], line.Of(line.If(status.Released, "RELEASED"), status.Cause); status.Released {
			m.events = []upcnx.Event{upcnx.Release{}}
			t.end(h, n11)
		}
	case subscribe:
		h = t.subscribe(m, body)
	case eventNotify:
		h = t.notify(m, body)
	}
	if err != nil {
		m.problem = err.Error()
	}
	return h
}

func statusKey(uri string) key { return key{by: byStatusURI, text: pathOf(uri)} }

// create reads SmContextCreateData (TS 29.502 6.1.6.2.2), most of whose members an update has too.
func (t *tracker) create(h *history, m *message, body sbimsg.Message) error {
	u, err := sbimsg.ParseUpdate(body, m.serial)
	if err != nil {
		return err
	}
	var d struct {
		SUPI, PEI, DNN string
		ID             session.ID `json:"pduSessionId"`
		MultiAccess    bool       `json:"maRequestInd"`
	}
	if err := json.Unmarshal(u.JSON, &d); err != nil {
		return err
	}
	h.dnn, _ = session.ParseDNN(d.DNN) // it is only shown
	h.serving, h.access, h.ladn, h.multiAccess = u.Request.Serving, u.Request.Access, u.Request.Presence != 0, d.MultiAccess
	m.n1 = n1TypeOf(u.N1)
	h.created, m.detail = m.n1 == gsm.EstablishmentRequest, n1Text(m.n1)
	t.give(h, ueKey(cmp.Or(d.SUPI, d.PEI), d.ID))
	if u.StatusURI != "" {
		t.give(h, statusKey(u.StatusURI))
	}
	return nil
}

func (t *tracker) update(h *history, m *message, body sbimsg.Message) error {
	u, err := sbimsg.ParseUpdate(body, m.serial)
	if err != nil {
		return err
	}
	m.n1, m.n2 = n1TypeOf(u.N1), u.N2Type
	m.update = &updateFacts{Request: u.Request, release: u.Release, anReleased: u.ANReleased, additional: u.Additional}
	h.ladn = h.ladn || u.Request.Presence != 0
	h.multiAccess = h.multiAccess || u.ReleaseLeg != 0 || bytes.Contains(u.JSON, []byte(`"anTypeToReactivate"`))
	if u.StatusURI != "" {
		t.give(h, statusKey(u.StatusURI))
	}
	ev := u.Event
	if ev == nil {
		ev = u.Procedure
	}
	if ev != nil {
		m.events = []upcnx.Event{ev}
	}
	words, an := summary(ev)
	t.give(h, tunnelKeys(byANTunnel, an)...)
	m.detail = line.Of(line.Value(m.n2), words, an.String(), n1Text(m.n1), line.If(u.Release, "release"))
	return nil
}

// summary returns what an event says beside its container's type, and the AN's tunnel if it names one.
func summary(ev upcnx.Event) (words string, an session.Tunnel) {
	switch ev := ev.(type) {
	case upcnx.Activate:
		words = "ACTIVATING"
	case upcnx.Deactivate:
		words = line.Of("DEACTIVATED", line.Value(ev.Cause))
	case upcnx.AMFChange:
		words = cmp.Or(line.Field("amf", ev.Serving.AMF), "location")
	case upcnx.HandoverComplete:
		words = "handover COMPLETED" + line.If(ev.TooLate, " without this session")
	case upcnx.HandoverCancel:
		words = "handover CANCELLED"
	case upcnx.SetupFailure:
		words = line.Of(line.Value(ev.Cause), line.If(ev.Malformed, "malformed"))
	case upcnx.SetupResponse:
		words, an = line.Field("failed", ev.Failed), ev.Tunnel
	case upcnx.PathSwitch:
		an = ev.Tunnel
	case upcnx.HandoverAcknowledge:
		an = ev.Tunnel
	case upcnx.ModifyResponse:
		an = ev.Tunnel
	case upcnx.ModifyIndication:
		an = ev.Tunnel
	}
	return words, an
}

func (t *tracker) transfer(m *message, ue string, body sbimsg.Message) (*history, error) {
	r, err := sbimsg.ParseTransfer(body, m.serial)
	if r.Other {
		var d struct{ N1N2FailureTxfNotifURI string }
		if json.Unmarshal(r.JSON, &d) == nil {
			t.byURI.put(pathOf(d.N1N2FailureTxfNotifURI), m) // which has no session, as its failure will have none
		}
		return nil, nil
	}
	h := t.byKey[ueKey(ue, r.Event.Session)]
	if h == nil || h.ended != 0 && n1TypeOf(r.N1) == gsm.EstablishmentAccept {
		h, t.orphan = t.start(), m.Frame
		t.give(h, ueKey(ue, r.Event.Session))
	}
	if t.sawTransfer = true; err != nil {
		t.hidden = append(t.hidden, [2]int{m.Frame, m.Frame}) // it may be any session's
		return h, err
	}
	m.transfer, m.n2 = &r.Event, r.Event.N2
	err = t.payload(h, m, r.N1, r.N2)
	m.detail = line.Of(m.detail, line.Field("arp", r.Event.ARP), line.Field("ppi", r.Event.PPI), line.If(r.Event.SkipIfIdle, "skipInd"))
	if r.CallbackURI != "" {
		t.byURI.put(pathOf(r.CallbackURI), m)
	}
	if m.n2 == session.N2SetupRequest && m.n1 == 0 && h.has&n4 == 0 {
		t.linkByTime(h)
	}
	return h, err
}

// linkByTime ties a wake-up to its report where the capture has missed the session's start, if only one can be meant.
func (t *tracker) linkByTime(h *history) {
	var only *history
	for _, r := range t.reported {
		switch other := r.of.root(); {
		case t.now.At-r.At > race || other.has&byUE != 0 || !t.live[other]:
		case only != nil && only != other:
			return
		default:
			only = other
		}
	}
	if only != nil {
		t.join(h, only)
	}
}

// payload reads what the SMF has for the UE and the AN. The UPF's end of the tunnel ties N11 to N4.
func (t *tracker) payload(h *history, m *message, n1, n2 []byte) error {
	m.n1 = n1TypeOf(n1)
	m.detail = line.Of(m.detail, line.Value(m.n2), n1Text(m.n1))
	switch m.n2 {
	case session.N2SetupRequest:
		r, err := ngapie.ParseSetupRequest(n2)
		if err != nil {
			return err
		}
		m.setup = &r
		t.link(h, tunnelKeys(byUplink, r.Tunnel)...)
	case session.N2ModifyRequest:
		r, err := ngapie.ParseModifyRequest(n2)
		if err != nil {
			return err
		}
		m.change = &upcnx.Changes{Flows: r.Flows, AMBR: r.AMBR}
		for _, f := range r.Released {
			m.change.Remove = m.change.Remove.With(f.QFI)
		}
		m.detail = line.Of(m.detail, m.change.String())
	}
	return nil
}

// failure finds the transfer by the Location of its 202, since some SMFs have one callback for all.
func (t *tracker) failure(m *message, callback string, body sbimsg.Message) (*history, error) {
	f, err := sbimsg.ParseTransferFailure(body, 0)
	m.events, m.detail = []upcnx.Event{f.Event}, line.Value(f.Event.Cause)
	ue := transferPath.FindStringSubmatch(pathOf(f.Location))
	if m.about = t.byURI.get(pathOf(f.Location)); m.about == nil || m.about.of == nil {
		m.about = nil
		if last := t.byURI.get(callback); last != nil && last.of == nil {
			return nil, nil
		} else if last != nil && (ue == nil || ue[1] == last.of.root().supi) {
			m.about = last
		}
	}
	if m.about != nil && t.live[m.about.of.root()] {
		return m.about.of.root(), err
	}
	h := t.start()
	if t.end(h, n11); ue != nil {
		h.supi = ue[1]
	}
	return h, cmp.Or(err, errors.New("the capture lacks the transfer that it is about"))
}

// answer reads an answer of N11.
func (t *tracker) answer(h *history, m *message, body sbimsg.Message) {
	switch m.kind {
	case create:
		if !m.status.OK() || body.Location == "" {
			t.end(h, n11)
			break
		}
		h.context = path.Base(pathOf(body.Location))
		for _, s := range append(m.request.servers, hostOf(body.Location)) {
			if s != "" {
				t.give(h, contextKey(s, h.context))
			}
		}
	case update:
		r, err := sbimsg.ParseUpdateReply(body, 0, m.serial)
		m.state, m.n2 = r.Event.State, r.Event.N2
		m.detail = line.Of(line.Value(m.state), line.Value(r.Handover), line.Value(r.Event.Cause))
		if err = cmp.Or(err, t.payload(h, m, r.N1, r.N2)); err != nil {
			m.problem = err.Error()
		}
		if u := m.request.update; r.Event.Cause == session.SMContextNotFound || u != nil && u.release {
			t.end(h, n11)
		}
	case release:
		t.end(h, n11)
	case transfer:
		m.result = sbimsg.ParseTransferReply(body)
		if m.detail = line.Of(line.Value(m.result.Cause), line.Field("retry-after", m.result.RetryAfter)); body.Location != "" {
			t.byURI.put(pathOf(body.Location), m.request)
		}
	case subscribe:
		t.subscribed(h, m, body)
	}
}
