package sim

import (
	"bytes"
	"encoding/binary"
	"slices"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// GuestAMF holds the methods of a flowtest.AMF.
type GuestAMF struct {
	Step      func(paging.Event, Payload) error
	Serve     func(Request) error
	Deadline  func() (time.Time, bool)
	StatusURI func(session.ID) string

	// These may be nil.
	Configure func(Settings) error
	Active    func(session.Access) session.IDSet
}

// Payload is flowtest.Payload.
type Payload struct {
	N1, N2   []byte
	N2Type   session.N2Type
	Handover session.HoState
	Target   sbimsg.HandoverTarget
}

// AMFPort joins one guest AMF to the network. After a change of AMF there are several.
type AMFPort struct {
	port
	*amfBooks
	guest  GuestAMF
	number uint8
}

// amfBooks is what the guest AMFs of a network have been given.
type amfBooks struct {
	ports     []*AMFPort
	fromRAN   []parcel // by Ref, from FirstRef
	fromSMF   []parcel
	refs      map[session.Ref]session.Ref // by the ref of a message, the guest's for its payload
	callbacks map[string]*Message         // the last transfer or subscription with that URI
	watches   map[*Message]*sbimsg.Watch
	requests  map[*Message]Request
	removed   session.IDSet // by a status notification
}

// parcel is a payload with the message that has brought it.
type parcel struct {
	Payload
	session session.ID
	origin  *Message
}

// FirstRef is flowtest.FirstRef.
const FirstRef session.Ref = 1 << 62

func (w *World) inviteAMF() {
	p := &AMFPort{port: port{w: w, node: AMF}, number: w.amf.number, amfBooks: &amfBooks{refs: map[session.Ref]session.Ref{},
		callbacks: map[string]*Message{}, watches: map[*Message]*sbimsg.Watch{}, requests: map[*Message]Request{}}}
	if w.guestAMF != nil {
		p.amfBooks = w.guestAMF.amfBooks
	}
	p.ports = append(p.ports, p)
	w.guestAMF, p.guest = p, w.cfg.Guest.AMF(p)
	p.configure(w.cfg.AMFValues, p.guest.Configure)
}

// Now returns the guest's time.
func (p *AMFPort) Now() time.Time { return p.w.clock(p.w.amf.ahead) }

// Identity returns who this AMF is, and where it serves.
func (p *AMFPort) Identity() (session.NFID, sbimsg.GUAMI, string) {
	return amfID(p.number), sbimsg.GUAMI{PLMN: home.PLMN, AMFID: uint32(p.number) + 1}, amfRoot(p.number)
}

// Whereabouts returns where the UE is, and its presence in the area of a session's LADN.
func (p *AMFPort) Whereabouts(id session.ID) (session.Location, session.Presence) {
	if !p.w.Exists(id) {
		return session.Location{TAI: home}, 0
	}
	return session.Location{TAI: home}, p.w.presence(id)
}

// step gives the guest an event, in which each payload has a Ref of its own.
func (p *AMFPort) step(ev paging.Event) {
	var payload Payload
	name := func(ref *session.Ref, id session.ID) {
		origin := p.w.byRef(*ref)
		params := (&Message{header: header{origin: origin}}).updateParams(paging.Update{Session: id, Kind: paging.KindForward})
		payload = Payload{params.N1, params.N2, params.N2Type, params.Handover, params.Target}
		*ref, p.fromRAN = FirstRef+session.Ref(len(p.fromRAN)), append(p.fromRAN, parcel{payload, id, origin})
		payload.N1, payload.N2 = bytes.Clone(payload.N1), bytes.Clone(payload.N2)
	}
	switch e := ev.(type) {
	case paging.SetupResponse:
		e.Results = slices.Clone(e.Results)
		name(&e.Results[0].Ref, e.Results[0].Session) // the AN answers for one session at a time
		ev = e
	case paging.ReleaseResponse:
		name(&e.Ref, e.Session)
		ev = e
	case paging.Relay:
		name(&e.Ref, e.Session)
		ev = e
	case paging.Forward:
		name(&e.Ref, e.Session)
		ev = e
	case paging.Reach:
		name(&e.Ref, 0)
		ev = e
	case paging.NASNonDelivery:
		e.Ref = p.refs[e.Ref]
		ev = e
	case paging.SessionRemoved:
		if p.removed.Has(e.Session) {
			return
		}
	}
	p.call(ev.String(), func() error { return p.guest.Step(ev, payload) })
}

// prepare steps the guest, and drops what it sends.
func (p *AMFPort) prepare(ev paging.Event) {
	p.try(ev.String(), func() error { return p.guest.Step(ev, Payload{}) })
	p.out = nil
}

// Do takes an action from the guest, with the payloads that it names.
func (p *AMFPort) Do(action paging.Action, payloads []Payload) {
	for i := range payloads {
		payloads[i].N1, payloads[i].N2 = bytes.Clone(payloads[i].N1), bytes.Clone(payloads[i].N2)
	}
	p.later(func() {
		if p == p.w.guestAMF {
			p.execute(action, payloads)
		}
	})
}

func (p *AMFPort) execute(action paging.Action, payloads []Payload) {
	w, ok := p.w, true
	switch a := action.(type) {
	case paging.Reply, paging.TransferFailure, paging.Update:
		p.fail("gives Do the action %v, which goes over N11", a)
		return
	case paging.Free:
		if origin := p.origin(a.Ref); origin != nil && origin == w.amf.handover.stage {
			w.handoverAnswered()
		}
		return
	case paging.Reached:
		origin := p.origin(a.Ref)
		if origin == nil {
			p.fail("gives Do the action %v, which answers no Reach", a)
			return
		}
		a.Ref = origin.ref
		action = a
	case paging.Deliver:
		if a.Access.Validate() != nil || len(payloads) != 1 {
			p.fail("gives Do the action %v, which needs an access and one payload", a)
			return
		}
		a.Ref, ok = p.match(a, payloads[0])
		action = a
	case paging.ContextSetup:
		if a.Accept.Access.Validate() != nil || len(payloads) != a.Sessions.Len() {
			p.fail("gives Do the action %v, which needs an access and a payload for each session", a)
			return
		}
		for id := range a.Sessions.All() {
			if ok {
				a.Setups[id], ok = p.match(paging.Deliver{Ref: a.Setups[id], Session: id, N2: session.N2SetupRequest}, payloads[0])
			}
			payloads = payloads[1:]
		}
		action = a
	case paging.ReleaseSession:
		ok = w.Exists(a.Session)
	}
	if ok {
		w.executeAMF(action)
	}
}

// origin returns the message behind a Ref of the network's, and nil for one of the guest's.
func (p *AMFPort) origin(ref session.Ref) *Message {
	if ref < FirstRef || ref-FirstRef >= session.Ref(len(p.fromRAN)) {
		return nil
	}
	return p.fromRAN[ref-FirstRef].origin
}

// match returns the ref of the last message that has brought the payload of a delivery.
func (p *AMFPort) match(a paging.Deliver, got Payload) (session.Ref, bool) {
	for _, had := range slices.Backward(p.fromSMF) {
		sameN2 := a.N2 == 0 && a.Class == 0 || a.N2 == had.N2Type && bytes.Equal(got.N2, had.N2)
		if t, _ := had.origin.amfEvent.(paging.Transfer); had.session == a.Session && t.Class == a.Class && sameN2 && bytes.Equal(got.N1, had.N1) {
			p.refs[had.origin.ref] = a.Ref
			return had.origin.ref, true
		}
	}
	p.fail("delivers a payload for session %v that no SMF has sent for it: N1 [%x], N2 [%x]", a.Session, got.N1, got.N2)
	return 0, false
}

// stamp makes the bytes of an N1 message unlike those of any other, so that they tell what a guest AMF delivers.
// The mark is an Extended protocol configuration options IE with a container for operators (TS 24.008 10.5.6.3).
func (w *World) stamp(n1 []byte, m *Message) []byte {
	if w.guestAMF == nil {
		return n1
	}
	return binary.BigEndian.AppendUint32(append(n1, 0x7b, 0, 11, 0x80, 0xff, 0x00, 7, 0x00, 0xf1, 0x10), uint32(m.ref))
}
