package main

import (
	"bytes"
	"cmp"
	"net"
	"net/netip"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/lab/testenv"
)

// The first octet of Apply Action (TS 29.244 8.2.26).
const actDrop, actForward, actBuffer, actNotify = 0x01, 0x02, 0x04, 0x08

// mockUPF speaks PFCP on loopback. Its packets are strings, which it buffers, reports and forwards.
type mockUPF struct {
	t    *testing.T
	conn *net.UDPConn

	mu        sync.Mutex
	started   time.Time
	sessions  map[uint64]*upfSession
	lastSEID  uint64
	sequence  uint32
	seen      []datagram
	responses map[string][]byte
	lose      map[uint8]int // how many more messages of a type never arrive
	quirks
}

// quirks are what a test may set, with do.
type quirks struct {
	ignored      string       // the UE whose establishment gets no response
	setupStamp   time.Time    // the Association Setup Response's, in the place of the true one
	sessionConn  *net.UDPConn // the socket of the F-SEIDs, which alone serves the sessions
	reusesSEIDs  bool         // after a release of the association
	unassociated bool         // session requests get cause 72 until the next setup
}

type datagram struct {
	message.Message
	raw  []byte
	from netip.AddrPort
	at   *net.UDPConn
}

type upfSession struct {
	seid, smfSEID uint64
	ue            string
	smf           netip.AddrPort // the sender of the last F-SEID, which itself has no port
	action        uint8
	teid          uint32
	downlinkKbps  uint64
	buffered      []string
	delivered     []delivery
}

type delivery struct {
	teid   uint32
	packet string
}

func newMockUPF(t *testing.T) *mockUPF {
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	require.NoError(t, err)
	u := &mockUPF{t: t, conn: conn, started: time.Now(), lose: map[uint8]int{}}
	u.restart()
	u.serve(conn)
	return u
}

func (u *mockUPF) serve(conn *net.UDPConn) {
	t := u.t
	_ = conn.SetReadBuffer(4 << 20) // as far as the system allows
	done := make(chan struct{})
	t.Cleanup(func() { _ = conn.Close(); <-done })
	go func() {
		defer close(done)
		for buffer := make([]byte, 1<<16); ; {
			n, from, err := conn.ReadFromUDPAddrPort(buffer)
			if err != nil {
				return
			}
			raw := bytes.Clone(buffer[:n])
			if m, err := message.Parse(raw); assert.NoError(t, err) {
				u.receive(datagram{m, raw, from, conn})
			}
		}
	}()
}

func (u *mockUPF) do(f func()) {
	u.mu.Lock()
	defer u.mu.Unlock()
	f()
}

func (u *mockUPF) count() (n int) {
	u.do(func() { n = len(u.sessions) })
	return n
}

func (u *mockUPF) address() string { return u.conn.LocalAddr().String() }

// restart forgets every session, and gives their SEIDs out again.
func (u *mockUPF) restart() {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.started, u.lastSEID = u.started.Add(time.Minute), 0
	u.sessions, u.responses = map[uint64]*upfSession{}, map[string][]byte{}
}

func (u *mockUPF) receive(d datagram) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.seen = append(u.seen, d)
	if u.lose[d.MessageType()] > 0 {
		u.lose[d.MessageType()]--
		return
	}
	if u.sessionConn != nil && d.SEID() != 0 && d.at != u.sessionConn {
		return
	}
	key := d.from.String() + string(d.raw)
	if u.responses[key] == nil {
		response := u.handle(d)
		if response == nil {
			return
		}
		u.responses[key] = u.marshal(response)
	}
	_, _ = d.at.WriteToUDPAddrPort(u.responses[key], d.from)
}

func (u *mockUPF) handle(d datagram) message.Message {
	accepted, unknown := ie.NewCause(ie.CauseRequestAccepted), ie.NewCause(ie.CauseSessionContextNotFound)
	node, stamp, ip := ie.NewNodeID("127.0.0.1", "", ""), ie.NewRecoveryTimeStamp(u.started), net.IPv4(127, 0, 0, 1)
	s := u.sessions[d.SEID()]
	switch m := d.Message.(type) {
	case *message.HeartbeatRequest:
		return message.NewHeartbeatResponse(m.Sequence(), stamp)
	case *message.AssociationSetupRequest:
		if u.unassociated = false; !u.setupStamp.IsZero() {
			stamp = ie.NewRecoveryTimeStamp(u.setupStamp)
		}
		return message.NewAssociationSetupResponse(m.Sequence(), node, accepted, stamp)
	case *message.AssociationReleaseRequest:
		if clear(u.sessions); u.reusesSEIDs {
			u.lastSEID = 0
		}
		return message.NewAssociationReleaseResponse(m.Sequence(), node, accepted)
	case *message.SessionEstablishmentRequest:
		u.lastSEID++
		s = &upfSession{seid: u.lastSEID, smfSEID: must(m.CPFSEID.FSEID()).SEID, smf: d.from}
		s.ue = must(child(child(m.CreatePDR[1], ie.PDI), ie.UEIPAddress).UEIPAddress()).IPv4Address.String()
		s.action = child(m.CreateFAR[1], ie.ApplyAction).Payload[0]
		if s.ue == u.ignored {
			return nil
		}
		s.downlinkKbps = must(m.CreateQER[0].MBRDL())
		u.sessions[s.seid] = s
		own := cmp.Or(u.sessionConn, u.conn).LocalAddr().(*net.UDPAddr).IP
		return message.NewSessionEstablishmentResponse(0, 0, s.smfSEID, m.Sequence(), 0, node, accepted,
			ie.NewFSEID(s.seid, own, nil), ie.NewCreatedPDR(ie.NewPDRID(1), ie.NewFTEID(0x01, 0xff+uint32(netip.MustParseAddr(s.ue).As4()[3]), ip, nil, 0)))
	case *message.SessionModificationRequest:
		if u.unassociated {
			return message.NewSessionModificationResponse(0, 0, 0, m.Sequence(), 0, ie.NewCause(ie.CauseNoEstablishedPFCPAssociation))
		} else if s == nil {
			return message.NewSessionModificationResponse(0, 0, 0, m.Sequence(), 0, unknown)
		}
		s.modify(m, d.from)
		return message.NewSessionModificationResponse(0, 0, s.smfSEID, m.Sequence(), 0, accepted)
	case *message.SessionDeletionRequest:
		if s == nil {
			return message.NewSessionDeletionResponse(0, 0, 0, m.Sequence(), 0, unknown)
		}
		delete(u.sessions, s.seid)
		return message.NewSessionDeletionResponse(0, 0, s.smfSEID, m.Sequence(), 0, accepted)
	}
	return nil
}

func (s *upfSession) modify(m *message.SessionModificationRequest, from netip.AddrPort) {
	if m.CPFSEID != nil {
		s.smf = from
	}
	if m.PFCPSMReqFlags != nil && m.PFCPSMReqFlags.HasDROBU() {
		s.buffered = nil
	}
	for _, qer := range m.UpdateQER {
		s.downlinkKbps = must(qer.MBRDL())
	}
	for _, far := range m.UpdateFAR {
		if s.action = child(far, ie.ApplyAction).Payload[0]; s.action == actForward {
			s.teid = must(child(child(far, ie.UpdateForwardingParameters), ie.OuterHeaderCreation).OuterHeaderCreation()).TEID
			for _, packet := range s.buffered {
				s.delivered = append(s.delivered, delivery{s.teid, packet})
			}
			s.buffered = nil
		}
	}
}

// downlink takes packets from the data network.
func (u *mockUPF) downlink(ue string, packets ...string) {
	u.mu.Lock()
	defer u.mu.Unlock()
	s := u.find(ue)
	for _, packet := range packets {
		if s.action == actForward {
			s.delivered = append(s.delivered, delivery{s.teid, packet})
		} else if s.action&actBuffer != 0 {
			if s.buffered = append(s.buffered, packet); len(s.buffered) == 1 && s.action&actNotify != 0 {
				u.sequence++
				_, _ = cmp.Or(u.sessionConn, u.conn).WriteToUDPAddrPort(u.marshal(dataReport(s.smfSEID, u.sequence)), s.smf)
			}
		}
	}
}

func dataReport(seid uint64, sequence uint32) message.Message {
	return message.NewSessionReportRequest(0, 0, seid, sequence, 0,
		ie.NewReportType(0, 0, 0, 1), ie.NewDownlinkDataReport(ie.NewPDRID(2)))
}

func (u *mockUPF) find(ue string) *upfSession {
	for _, s := range u.sessions {
		if s.ue == ue {
			return s
		}
	}
	return &upfSession{}
}

// session returns a copy of a UE's session, which is zero if there is none.
func (u *mockUPF) session(ue string) upfSession {
	u.mu.Lock()
	defer u.mu.Unlock()
	return *u.find(ue)
}

func (u *mockUPF) forget(ue string) {
	u.mu.Lock()
	defer u.mu.Unlock()
	delete(u.sessions, u.find(ue).seid)
}

func (u *mockUPF) loseNext(n int, messageType uint8) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.lose[messageType] = n
}

// received returns the messages of a type that were sent to the UPF, the lost ones too.
func (u *mockUPF) received(messageType uint8) []datagram {
	u.mu.Lock()
	defer u.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(u.seen), func(d datagram) bool { return d.MessageType() != messageType })
}

// ask sends a request, and returns the next message of the type that answers it.
func (u *mockUPF) ask(m message.Message, to netip.AddrPort) datagram {
	u.t.Helper()
	before := len(u.received(m.MessageType() + 1))
	u.send(u.marshal(m), to)
	testenv.Eventually(u.t, "a response to the "+m.MessageTypeName(), func() bool { return len(u.received(m.MessageType()+1)) > before })
	return u.received(m.MessageType() + 1)[before]
}

func (u *mockUPF) send(raw []byte, to netip.AddrPort) { _, _ = u.conn.WriteToUDPAddrPort(raw, to) }

func (u *mockUPF) marshal(m message.Message) []byte {
	datagram := make([]byte, m.MarshalLen())
	assert.NoError(u.t, m.MarshalTo(datagram))
	return datagram
}

func child(group *ie.IE, ieType uint16) *ie.IE { return must(group.FindByType(ieType)) }
