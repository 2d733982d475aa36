package sim

import (
	"bytes"
	"errors"
	"fmt"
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
	Handover  func(HandoverMessage) error
	Close     func() error
}

// guestAMFs joins to the network a guest AMF, and those that have served the UE before it. This file has NAS and NGAP.
type guestAMFs struct {
	w     *World
	ports []*AMFPort // by number; the last serves the UE

	fromRAN   []parcel // by Ref, from FirstRef
	fromSMF   []parcel
	callbacks map[string]*callback
	requests  map[*Message]Request // the updates that have no response yet
	stage     *Message             // of a handover that the guest runs: the gNB's message that it has yet to answer
	removed   session.IDSet        // by a status notification
}

// AMFPort is one guest AMF's way to the network.
type AMFPort struct {
	port
	all    *guestAMFs
	guest  GuestAMF
	number uint8
}

// parcel is a payload with the message that has brought it.
type parcel struct {
	Payload
	session session.ID
	origin  *Message
}

// FirstRef is flowtest.FirstRef.
const FirstRef session.Ref = 1 << 62

func inviteAMFs(w *World) *guestAMFs {
	g := &guestAMFs{w: w, callbacks: map[string]*callback{}, requests: map[*Message]Request{}}
	g.replace()
	return g
}

func (g *guestAMFs) replace() {
	p := &AMFPort{port: port{w: g.w, node: AMF}, all: g, number: uint8(len(g.ports))}
	g.ports = append(g.ports, p)
	p.guest = g.w.cfg.Guest.AMF(p)
	p.configure(g.w.cfg.AMFValues, p.guest.Configure)
}

func (g *guestAMFs) serving() *AMFPort { return g.ports[len(g.ports)-1] }

func (g *guestAMFs) close() (err error) {
	for _, p := range g.ports {
		err = errors.Join(err, p.closeGuest(p.guest.Close))
	}
	return err
}

func (*guestAMFs) cloneInto(amfNode, *World) amfNode { panic(noForks) }
func (*guestAMFs) fingerprint(*printer)              { panic(noForks) }

func (g *guestAMFs) deadline() (time.Time, bool) { return g.serving().guest.Deadline() }

func (g *guestAMFs) serves(id session.ID) bool { return !g.w.Judge.isReleased(id) }

func (g *guestAMFs) active(a session.Access) (session.IDSet, bool) {
	if active := g.serving().guest.Active; active != nil {
		return active(a), true
	}
	return 0, false
}

// The inside of a guest is its own affair.

func (*guestAMFs) access(session.ID) (session.Access, bool) { return 0, false }
func (*guestAMFs) audit() error                             { return nil }

// Now returns the guest's time.
func (p *AMFPort) Now() time.Time { return p.w.AMF.now() }

// Identity returns who this AMF is, and where it serves.
func (p *AMFPort) Identity() (session.NFID, sbimsg.GUAMI, string) {
	return amfID(p.number), amfGUAMI(p.number), amfRoot(p.number)
}

// Whereabouts returns where the UE is, and its presence in the area of a session's LADN.
func (p *AMFPort) Whereabouts(id session.ID) (session.Location, session.Presence) {
	return session.Location{TAI: home}, p.w.AMF.presence(id)
}

func (g *guestAMFs) prepare(ev paging.Event) {
	p := g.serving()
	g.w.must(p.try(ev.String(), func() error { return p.guest.Step(ev, Payload{}) }))
	p.out = nil
}

func (g *guestAMFs) request(m *Message, _ bool) { g.step(m.amfEvent) }

// step gives each payload a Ref of its own, since equal messages have one here.
func (g *guestAMFs) step(event paging.Event) {
	var payload Payload
	switch ev := event.(type) {
	case paging.SetupResponse:
		ev.Results = slices.Clone(ev.Results)
		ev.Results[0].Ref, payload = g.handOver(ev.Results[0].Ref, ev.Results[0].Session)
		event = ev
	case paging.ReleaseResponse:
		ev.Ref, payload = g.handOver(ev.Ref, ev.Session)
		event = ev
	case paging.Relay:
		ev.Ref, payload = g.handOver(ev.Ref, ev.Session)
		event = ev
	case paging.Forward:
		ev.Ref, payload = g.handOver(ev.Ref, ev.Session)
		event = ev
	case paging.Reach:
		ev.Ref, payload = g.handOver(ev.Ref, 0)
		event = ev
	case paging.SessionRemoved:
		if g.removed.Has(ev.Session) {
			return
		}
	}
	p := g.serving()
	p.call(event.String(), func() error { return p.guest.Step(event, payload) })
}

// handOver notes the payload of a message, and returns the guest's copy with its Ref.
func (g *guestAMFs) handOver(message session.Ref, id session.ID) (session.Ref, Payload) {
	origin := g.w.byRef(message)
	payload := origin.payloadFor(id)
	g.fromRAN = append(g.fromRAN, parcel{payload, id, origin})
	return FirstRef + session.Ref(len(g.fromRAN)-1), payload.clone()
}

func (p Payload) clone() Payload {
	p.N1, p.N2 = bytes.Clone(p.N1), bytes.Clone(p.N2)
	return p
}

// originOf returns the message behind a Ref of the network's, and nil for one of the guest's.
func (g *guestAMFs) originOf(ref session.Ref) *Message {
	if ref < FirstRef || ref-FirstRef >= session.Ref(len(g.fromRAN)) {
		return nil
	}
	return g.fromRAN[ref-FirstRef].origin
}

// Do takes an action from the guest, with the payloads that it names.
func (p *AMFPort) Do(action paging.Action, payloads []Payload) {
	for i := range payloads {
		payloads[i] = payloads[i].clone()
	}
	p.later(func() {
		if p == p.all.serving() {
			p.w.must(p.all.execute(action, payloads))
		}
	})
}

func (g *guestAMFs) execute(action paging.Action, payloads []Payload) error {
	amf := &g.w.AMF
	switch a := action.(type) {
	case paging.Reply, paging.TransferFailure, paging.Update:
		return breach(kitRule, "the AMF gives Do the action %v, which goes over N11", a)
	case paging.Free:
		amf.forwarded(g.originOf(a.Ref))
	case paging.Reached:
		wish := g.originOf(a.Ref)
		if wish == nil || wish.Name != ConfigurationUpdateCommand {
			return breach(kitRule, "the AMF gives Do the action %v, which answers no Reach", a)
		}
		amf.reachedForOwnSignalling(a, wish)
	case paging.Deliver:
		origin, err := g.match(a, payloads)
		if err != nil {
			return err
		}
		amf.deliver(a, origin)
	case paging.ContextSetup:
		var origins [session.MaxID + 1]*Message
		for id := range a.Sessions.All() {
			var err error
			if origins[id], err = g.match(setupIn(&a, id), payloads); err != nil {
				return err
			}
			payloads = payloads[1:]
		}
		amf.setUpContext(a, &origins)
	default:
		amf.execute(action)
	}
	return nil
}

// match returns the last message that has brought the first of the payloads for a delivery.
func (g *guestAMFs) match(d paging.Deliver, payloads []Payload) (*Message, error) {
	if len(payloads) == 0 {
		return nil, breach(kitRule, "the AMF gives Do no payload for %v", d)
	}
	got := payloads[0]
	for _, had := range slices.Backward(g.fromSMF) {
		transfer, _ := had.origin.amfEvent.(paging.Transfer)
		isSameN2 := d.N2 == had.N2Type && bytes.Equal(got.N2, had.N2)
		isN1Alone := d.N2 == 0 && d.Class == 0 && len(had.N1) > 0
		if had.session == d.Session && transfer.Class == d.Class && bytes.Equal(got.N1, had.N1) && (isSameN2 || isN1Alone) {
			return had.origin, nil
		}
	}
	return nil, breach("TS 29.518 5.2.2.3.1.2", "the AMF delivers a payload for session %v that no SMF has sent for it: %s",
		d.Session, fmt.Sprintf("N1 [%x], N2 [%x] of type %s", got.N1, got.N2, orNone(d.N2)))
}
