// Package smf is a small SMF on the library's public API, as flowtest wants one: with no socket and no clock.
package smf

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Network is all that the SMF needs of the world. In production it would be two sockets and an NRF.
type Network interface {
	Now() time.Time
	SendN4(datagram []byte)
	Send(flowtest.Request)
	APIRoot(amf session.NFID) string
}

// SMF serves the sessions of one UE.
type SMF struct {
	net      Network
	settings flowtest.Settings
	legs     []*leg
	serial   uint32 // the last number given to anything

	routes    map[string]func(flowtest.Request) error // by URI
	responses map[uint32]func(datagram []byte) error  // by PFCP sequence number
	requests  map[session.Ref]flowtest.Request        // that wait for a Reply
	reports   map[session.Ref]uint32                  // the sequence numbers of those that wait for an Acknowledge
	commands  map[session.Ref]command                 // until their result
}

// pdu is a PDU session.
type pdu struct {
	flowtest.Session
	legs    []*leg // the first carries the 5GSM messages
	granted map[uint8]upcnx.Changes
	told    session.QFISet // every flow that the UE has been told of
	deleted bool           // at the UPF
	ended   bool
}

// leg is a session's user plane on one access.
type leg struct {
	pdu  *pdu
	conn upcnx.Conn
	n4   pfcpmsg.Session
	// The last modification, whose repeats need the same sequence number.
	token    session.Token
	sequence uint32
}

const apiRoot = "http://smf.test"

var instanceID = session.NFID{0: 0x51, 6: 0x40, 8: 0x80}

// New returns an SMF without sessions.
func New(net Network) *SMF {
	return &SMF{
		net: net, serial: 1000,
		routes: map[string]func(flowtest.Request) error{}, responses: map[uint32]func([]byte) error{},
		requests: map[session.Ref]flowtest.Request{}, reports: map[session.Ref]uint32{}, commands: map[session.Ref]command{},
	}
}

func (s *SMF) next() uint32 {
	s.serial++
	return s.serial
}

// Configure takes a scenario's settings.
func (s *SMF) Configure(settings flowtest.Settings) error {
	s.settings = settings
	return nil
}

// Establish takes a session whose user plane is up.
func (s *SMF) Establish(given flowtest.Session) (flowtest.Handles, error) {
	p := &pdu{Session: given, granted: map[uint8]upcnx.Changes{}, told: qfis(given.Flows)}
	h := flowtest.Handles{
		URI:      fmt.Sprint(apiRoot, "/nsmf-pdusession/v1/sm-contexts/", s.next()),
		EventURI: s.route("events", func(r flowtest.Request) error { return s.event(p, r) }),
		SEID:     localSEID(given.ID), FARs: map[session.Access]uint32{},
	}
	s.routes[h.URI+"/modify"] = func(r flowtest.Request) error { return s.update(p, r) }
	s.routes[h.URI+"/release"] = func(r flowtest.Request) error { return s.releaseContext(p, r) }
	for _, access := range []session.Access{session.Access3GPP, session.AccessNon3GPP} {
		if _, ok := given.Downlink[access]; !ok {
			continue
		}
		conn, err := s.activeConn(given, access)
		if err != nil {
			return h, err
		}
		h.FARs[access] = s.next()
		p.legs = append(p.legs, &leg{pdu: p, conn: conn, n4: pfcpmsg.Session{
			SEID: given.SEID, FARs: []uint32{h.FARs[access]}, BAR: 7,
			DropWithNOCP: s.settings.DropWithNOCP, OneOctetApplyAction: s.settings.OneOctetApplyAction,
		}})
	}
	s.legs = append(s.legs, p.legs...)
	return h, nil
}

// activeConn takes a connection through an establishment that its peers have behind them.
func (s *SMF) activeConn(given flowtest.Session, access session.Access) (upcnx.Conn, error) {
	given.Access = access
	conn, err := upcnx.New(&s.settings.SMF, upcnx.Context{Session: given.Session, Uplink: given.Uplink, Area: given.Area},
		upcnx.Serving{AMF: given.AMF, PLMN: given.Location.TAI.PLMN, Location: given.Location})
	events := []upcnx.Event{upcnx.Establish{}, upcnx.SetupResponse{
		Tunnel: given.Downlink[access], Security: session.SecurityResult{Reported: true, Integrity: true, Confidentiality: true},
	}}
	for ; len(events) > 0 && err == nil; events = events[1:] {
		var actions []upcnx.Action
		actions, err = conn.Step(s.net.Now(), events[0])
		for _, a := range actions {
			if a, ok := a.(upcnx.UpdateDownlink); ok {
				events = append(events, upcnx.DownlinkUpdated{Token: a.Token, Outcome: upcnx.Accepted})
			}
		}
	}
	return conn, err
}

// Deadline returns the earliest of the connections'.
func (s *SMF) Deadline() (first time.Time, found bool) {
	for _, l := range s.legs {
		if at, ok := l.conn.Deadline(); ok && (!found || at.Before(first)) {
			first, found = at, true
		}
	}
	return first, found
}

// Tick wakes the connections that are due.
func (s *SMF) Tick() (err error) {
	for _, l := range s.legs {
		if at, ok := l.conn.Deadline(); ok && !at.After(s.net.Now()) {
			err = errors.Join(err, s.step(l, upcnx.Tick{}))
		}
	}
	return err
}

// Inspect tells a session's state.
func (s *SMF) Inspect(id session.ID, access session.Access) flowtest.Status {
	conn := &s.session(id).leg(access).conn
	ctx := conn.Context()
	return flowtest.Status{State: conn.State(), Released: conn.Released(), Access: ctx.Access, Flows: qfis(ctx.Flows)}
}

// session returns nil for one that has never been.
func (s *SMF) session(id session.ID) *pdu {
	if i := slices.IndexFunc(s.legs, func(l *leg) bool { return l.pdu.ID == id }); i >= 0 {
		return s.legs[i].pdu
	}
	return nil
}

func (p *pdu) leg(access session.Access) *leg {
	if access == session.AccessNon3GPP {
		return p.legs[len(p.legs)-1]
	}
	return p.legs[0]
}

func qfis(flows []session.Flow) (set session.QFISet) {
	for _, f := range flows {
		set = set.With(f.QFI)
	}
	return set
}
