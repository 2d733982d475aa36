package sim

import (
	"encoding"
	"encoding/hex"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// A puppet is a guest that does nothing by itself. A trial speaks for it, with messages that no builder of this library
// has written.

// The session of the trials. It starts active on 3GPP access, with PDR 2 and FAR 2 for its downlink.
const five session.ID = 5

// six is a session that a trial adds, or that does not exist.
const six session.ID = 6

var (
	defaultFlow = session.Flow{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}
	voiceFlow   = session.Flow{QFI: 2, FiveQI: 1, ARP: session.ARP{Priority: 2}, GBR: session.GBR{
		Maximum: session.Rates{Downlink: 128_000, Uplink: 128_000}, Guaranteed: session.Rates{Downlink: 64_000, Uplink: 64_000},
	}}
	videoFlow = session.Flow{QFI: 3, FiveQI: 8, ARP: session.ARP{Priority: 9}}

	sessionAMBR = session.Rates{Downlink: 100_000_000, Uplink: 50_000_000}
	upfEnd      = session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 5}
	nowhere     = session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.99"), TEID: 5}
)

func newSession() Session {
	return Session{ID: five, Access: on3GPP, Flows: []session.Flow{defaultFlow, voiceFlow, videoFlow}}
}

func flowSet(qfis ...session.QFI) (set session.QFISet) {
	for _, qfi := range qfis {
		set = set.With(qfi)
	}
	return set
}

func newWorld(t *testing.T, cfg Config, s Session) *World {
	w, err := New(cfg)
	require.NoError(t, err)
	require.NoError(t, w.AddSession(s))
	return w
}

// drain delivers all messages, and lets no time pass.
func drain(w *World) error {
	for len(w.flight) > 0 && w.violation == nil {
		w.Deliver(0)
	}
	return w.violation
}

// deliverUntil delivers the messages that are ahead of the first with a name.
func deliverUntil(t *testing.T, w *World, name Name) {
	for {
		require.NoError(t, w.violation)
		require.NotEmpty(t, w.flight, "no %v comes", name)
		if w.flight[0].Name == name {
			return
		}
		w.Deliver(0)
	}
}

// served is the requests that a puppet has had, and has yet to answer.
type served []Request

func (s *served) take(r Request) error {
	*s = append(*s, r)
	return nil
}

func (s *served) next(t *testing.T) Request {
	require.NotEmpty(t, *s, "the puppet has no request")
	r := (*s)[0]
	*s = (*s)[1:]
	return r
}

func noDeadline() (time.Time, bool) { return time.Time{}, false }

type smfPuppet struct {
	*World
	t        *testing.T
	port     *SMFPort
	served   served
	sequence uint32
}

func (p *smfPuppet) methods(port *SMFPort) GuestSMF {
	p.port = port
	return GuestSMF{
		Establish: func(e Established) (Handles, error) {
			return Handles{URI: SMContext(e.ID), EventURI: "http://smf.example/events", SEID: 77,
				FARs: map[session.Access]uint32{on3GPP: 2, session.AccessNon3GPP: 3}, PDRs: map[session.QFI]uint16{1: 2}}, nil
		},
		ReceiveN4: func([]byte) error { return nil },
		Serve:     p.served.take,
		Deadline:  noDeadline,
		Tick:      func() error { return nil },
	}
}

func newSMFPuppet(t *testing.T, s Session) *smfPuppet {
	p := &smfPuppet{t: t}
	p.World = newWorld(t, Config{Guest: Guest{SMF: p.methods}}, s)
	return p
}

// withSMF makes the play of a trial from a story. The verdict is the first violation once all messages have arrived.
func withSMF(story func(p *smfPuppet)) func(*testing.T) error {
	return func(t *testing.T) error {
		p := newSMFPuppet(t, newSession())
		story(p)
		return drain(p.World)
	}
}

func (p *smfPuppet) sendN4(m message.Message) {
	datagram := make([]byte, m.MarshalLen())
	require.NoError(p.t, m.MarshalTo(datagram))
	p.port.SendN4(datagram)
	p.port.flush()
}

// sendModification leaves the request under way, and modify has it answered.
func (p *smfPuppet) sendModification(ies ...*ie.IE) {
	p.sequence++
	p.sendN4(message.NewSessionModificationRequest(0, 0, upfSEID(five), p.sequence, 0, ies...))
}

func (p *smfPuppet) modify(ies ...*ie.IE) {
	p.sendModification(ies...)
	_ = drain(p.World)
}

// The flags of an Apply Action (TS 29.244 8.2.26).
const drop, forw, buff, nocp = 1, 2, 4, 8

func applyAction(flags uint8) *ie.IE {
	return ie.NewUpdateFAR(ie.NewFARID(2), ie.NewApplyAction(flags))
}

func outerHeader(t session.Tunnel) *ie.IE {
	const gtpuOverIPv4 = 0x100
	return ie.NewOuterHeaderCreation(gtpuOverIPv4, t.TEID, t.IPv4.String(), "", 0, 0, 0)
}

func forwardTo(parameters ...*ie.IE) *ie.IE {
	return ie.NewUpdateFAR(ie.NewFARID(2), ie.NewApplyAction(forw), ie.NewUpdateForwardingParameters(parameters...))
}

func endMarker() *ie.IE { return ie.NewPFCPSMReqFlags(2) }

// gNBEnd returns the newest tunnel that a gNB has named.
func (p *smfPuppet) gNBEnd() session.Tunnel { return p.AN.lastGiven(five, 0).onWire() }

func (p *smfPuppet) post(uri string, body sbimsg.Message) {
	p.port.Send(Request{Method: methodPost, URI: uri, Message: body})
	p.port.flush()
}

// answer delivers what is under way, and answers the oldest request that the puppet has.
func (p *smfPuppet) answer(status session.Status, body sbimsg.Message) {
	require.NoError(p.t, drain(p.World))
	body.Status = status
	_ = p.served.next(p.t).Reply(body)
	p.port.flush()
}

// deactivate is a right AN release.
func (p *smfPuppet) deactivate() {
	p.AN.Release(on3GPP, session.NGAPUserInactivity)
	p.modify(applyAction(buff | nocp))
	p.answer(200, body(`{"upCnxState":"DEACTIVATED"}`))
	require.NoError(p.t, drain(p.World))
}

type amfPuppet struct {
	*World
	t      *testing.T
	port   *AMFPort
	served served
	event  paging.Event // the last that it has had,
	got    Payload      // and its payload
}

func (p *amfPuppet) methods(port *AMFPort) GuestAMF {
	p.port = port
	return GuestAMF{
		Step: func(ev paging.Event, payload Payload) error {
			p.event = ev
			if len(payload.N1)+len(payload.N2) > 0 {
				p.got = payload
			}
			return nil
		},
		Serve:     p.served.take,
		Deadline:  noDeadline,
		StatusURI: func(id session.ID) string { return statusURI(0, id) },
	}
}

func newAMFPuppet(t *testing.T, s Session) *amfPuppet {
	p := &amfPuppet{t: t}
	p.World = newWorld(t, Config{Guest: Guest{AMF: p.methods}}, s)
	return p
}

// withAMF is withSMF for an AMF.
func withAMF(story func(p *amfPuppet)) func(*testing.T) error {
	return func(t *testing.T) error {
		p := newAMFPuppet(t, newSession())
		story(p)
		return drain(p.World)
	}
}

func (p *amfPuppet) settle() { require.NoError(p.t, drain(p.World)) }

func (p *amfPuppet) do(action paging.Action, payloads ...Payload) {
	p.port.Do(action, payloads)
	p.port.flush()
}

func (p *amfPuppet) post(uri string, body sbimsg.Message) {
	p.port.Send(Request{Method: methodPost, URI: uri, Message: body})
	p.port.flush()
}

func (p *amfPuppet) update(body sbimsg.Message) { p.post(SMContext(five)+"/modify", body) }

func (p *amfPuppet) answer(status session.Status, body sbimsg.Message) {
	p.settle()
	body.Status = status
	_ = p.served.next(p.t).Reply(body)
	p.port.flush()
}

// goIdle is a right AN release.
func (p *amfPuppet) goIdle() {
	p.AN.Release(on3GPP, session.NGAPUserInactivity)
	p.settle()
	p.update(body(`{"upCnxState":"DEACTIVATED"}`))
	p.settle()
}

// part is a binary part of a body. Its Content-Id is "n1" or "n2".
type part struct {
	id, mediaType string
	content       []byte
}

// n1Part takes octets in hex, with any spaces.
func n1Part(octets string) part { return part{"n1", "application/vnd.3gpp.5gnas", fromHex(octets)} }

func n2Part(content []byte) part { return part{"n2", "application/vnd.3gpp.ngap", content} }

func fromHex(octets string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(octets, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

func encode(transfer encoding.BinaryAppender) []byte {
	data, err := transfer.AppendBinary(nil)
	if err != nil {
		panic(err)
	}
	return data
}

func body(json string, parts ...part) sbimsg.Message {
	if len(parts) == 0 {
		return sbimsg.Message{ContentType: "application/json", Body: []byte(json)}
	}
	text := fmt.Appendf(nil, "--b\r\nContent-Type: application/json\r\n\r\n%s\r\n", json)
	for _, p := range parts {
		text = fmt.Appendf(text, "--b\r\nContent-Type: %s\r\nContent-Id: %s\r\n\r\n%s\r\n", p.mediaType, p.id, p.content)
	}
	return sbimsg.Message{ContentType: "multipart/related; boundary=b", Body: append(text, "--b--\r\n"...)}
}

// withN2 returns the body of an Update SM Context, or of its reply, that has a container. members is empty or ends with a comma.
func withN2(members, n2SmInfoType string, content []byte) sbimsg.Message {
	return body(fmt.Sprintf(`{%s"n2SmInfoType":%q,"n2SmInfo":{"contentId":"n2"}}`, members, n2SmInfoType), n2Part(content))
}

// activeView is what an SMF that is right has of the session at its start.
func activeView() View { return View{State: upcnx.Activated, Access: on3GPP, Flows: flowSet(1, 2, 3)} }
