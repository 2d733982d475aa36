// Package smf is a small SMF on the library's public API, as flowtest wants one: with no socket and no clock.
package smf

import (
	"errors"
	"slices"
	"time"

	"github.com/pdusm/pdusm/alwayson"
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

	establishing bool // the accept is sent, and the session has not been activated yet
	policy       alwayson.Policy
	alwaysOn     alwayson.Status
}

// leg is a session's user plane on one access.
type leg struct {
	pdu  *pdu
	conn upcnx.Conn
	n4   pfcpmsg.Session // the rules that the UPF has accepted

	downlink, forwarding n4Request       // the last of each kind
	proposed             pfcpmsg.Session // the rules if it accepts downlink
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
