package pfcpudp_test

import (
	"bytes"
	"cmp"
	"context"
	"log/slog"
	"net"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/internal/lab/testenv"
)

const (
	patience = 20 * time.Second // of every wait, so that only a hang ends one
	ownSEID  = 0x51
	upfSEID  = 0x77
)

var (
	epoch    = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	upfNode  = ie.NewNodeID("", "", "upf.example")
	accepted = ie.NewCause(ie.CauseRequestAccepted)
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	require.Eventually(t, holds, patience, 2*time.Millisecond, what)
}

// socket is a peer of the node under test. What it gets waits in seen.
type socket struct {
	*net.UDPConn
	t    *testing.T
	seen chan datagram
}

type datagram struct {
	message.Message
	raw []byte
}

// listen skips the test where the system has no such loopback address.
func listen(t *testing.T, at netip.AddrPort) *net.UDPConn {
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(at))
	if err != nil && at.Addr() != loopback.Addr() {
		t.Skipf("no loopback address %v", at.Addr())
	}
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

var loopback = netip.MustParseAddrPort("127.0.0.1:0")

// newSocket gives each message to answer first, and keeps those to which that has no response.
func newSocket(t *testing.T, at netip.AddrPort, answer func(message.Message) message.Message) *socket {
	s := &socket{UDPConn: listen(t, at), t: t, seen: make(chan datagram, 4096)}
	go func() {
		for buffer := make([]byte, 1<<16); ; {
			n, from, err := s.ReadFromUDPAddrPort(buffer)
			if err != nil {
				return
			}
			raw := bytes.Clone(buffer[:n])
			m := must(message.Parse(raw))
			if response := answer(m); response != nil {
				s.send(response, from)
			} else {
				s.seen <- datagram{m, raw}
			}
		}
	}()
	return s
}

func mute(message.Message) message.Message { return nil }

func (s *socket) addr() netip.AddrPort { return s.LocalAddr().(*net.UDPAddr).AddrPort() }

func (s *socket) send(m message.Message, to netip.AddrPort) {
	raw := make([]byte, m.MarshalLen())
	assert.NoError(s.t, m.MarshalTo(raw))
	_, _ = s.WriteToUDPAddrPort(raw, to)
}

// next returns the next message of that type.
func (s *socket) next(messageType uint8) datagram {
	s.t.Helper()
	for {
		if d := testenv.Receive(s.t, s.seen); d.MessageType() == messageType {
			return d
		}
	}
}

// rig is a Peer, and a UPF that by itself answers setups and heartbeats alone.
type rig struct {
	*pfcpudp.Peer
	t       *testing.T
	conn    *net.UDPConn
	upf     *socket
	log     testenv.Log
	setups  chan *message.AssociationSetupRequest
	restart atomic.Int64 // hours from the epoch to the UPF's recovery time stamp
	refuse  atomic.Bool  // the UPF rejects setups
	stop    func()
}

func newRig(t *testing.T, at netip.AddrPort, cfg pfcpudp.Config) *rig {
	t.Parallel()
	r := &rig{t: t, conn: listen(t, at), setups: make(chan *message.AssociationSetupRequest, 4096)}
	r.upf = newSocket(t, at, func(m message.Message) message.Message {
		switch m := m.(type) {
		case *message.AssociationSetupRequest:
			if r.setups <- m; r.refuse.Load() {
				return message.NewAssociationSetupResponse(m.Sequence(), upfNode, ie.NewCause(ie.CauseRequestRejected))
			}
			return message.NewAssociationSetupResponse(m.Sequence(), upfNode, accepted, ie.NewRecoveryTimeStamp(time.Now()))
		case *message.HeartbeatRequest:
			return message.NewHeartbeatResponse(m.Sequence(), ie.NewRecoveryTimeStamp(epoch.Add(time.Duration(r.restart.Load())*time.Hour)))
		}
		return nil
	})
	cfg.UPF, cfg.Heartbeat = r.upf.addr(), cmp.Or(cfg.Heartbeat, 20*time.Millisecond)
	cfg.Logger = slog.New(slog.NewTextHandler(&r.log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	cfg.Wait = cmp.Or(cfg.Wait, time.Hour) // so that nothing is sent twice
	if cfg.Report == nil {
		cfg.Report = unknown
	}
	r.Peer = must(pfcpudp.NewPeer(r.conn, cfg))
	return r
}

func unknown(context.Context, *message.SessionReportRequest) (*message.SessionReportResponse, error) {
	return nil, driver.ErrNotFound
}

func (r *rig) run() *rig {
	ctx, cancel := context.WithCancel(context.Background())
	done := start(func() error { return r.Run(ctx) })
	r.stop = sync.OnceFunc(func() { cancel(); assert.NoError(r.t, testenv.Receive(r.t, done)) })
	r.t.Cleanup(r.stop)
	return r
}

func associated(t *testing.T, cfg pfcpudp.Config) *rig {
	r := newRig(t, loopback, cfg).run()
	r.awaitAssociation(1)
	return r
}

// established returns a rig whose Peer has set up the known session.
func established(t *testing.T, cfg pfcpudp.Config) *rig {
	r := associated(t, cfg)
	s, _, err := r.establish(accepted, ie.NewFSEID(upfSEID, nil, nil))
	require.NoError(t, err)
	require.Equal(t, known, s)
	return r
}

func (r *rig) awaitAssociation(number int) {
	r.t.Helper()
	eventually(r.t, "the association", func() bool { return r.Association() >= number })
}

func (r *rig) awaitLog(text string) {
	r.t.Helper()
	eventually(r.t, text, func() bool { return strings.Contains(r.log.String(), text) })
}

func start[T any](f func() T) <-chan T {
	result := make(chan T, 1)
	go func() { result <- f() }()
	return result
}

// stamp is the UPF's first recovery time stamp, in seconds since 1900 (TS 29.244 8.2.65).
var stamp = uint32(epoch.Unix() + 2208988800)

// known is a session that the UPF has had since then.
var known = pfcpudp.Session{SEID: upfSEID, OwnSEID: ownSEID, Started: stamp}

func (r *rig) modify(s pfcpudp.Session) <-chan error {
	return start(func() error { _, err := r.Modify(r.t.Context(), s); return err })
}

func (r *rig) nextModification() datagram {
	r.t.Helper()
	return r.upf.next(message.MsgTypeSessionModificationRequest)
}

func (r *rig) answer(request datagram, ies ...*ie.IE) {
	r.upf.send(message.NewSessionModificationResponse(0, 0, ownSEID, request.Sequence(), 0, ies...), r.Addr())
}

// ask sends a request of the UPF's, and returns the response.
func (r *rig) ask(m message.Message) datagram {
	r.t.Helper()
	r.upf.send(m, r.Addr())
	return r.upf.next(m.MessageType() + 1)
}

// silent checks that the node has sent the UPF nothing that is unread, by a heartbeat that overtakes nothing.
func (r *rig) silent() {
	r.t.Helper()
	r.upf.send(message.NewHeartbeatRequest(1, nil, nil), r.Addr())
	assert.Equal(r.t, "Heartbeat Response", testenv.Receive(r.t, r.upf.seen).MessageTypeName())
}

func dataReport(sequence uint32) message.Message {
	return message.NewSessionReportRequest(0, 0, ownSEID, sequence, 0, ie.NewReportType(0, 0, 0, 1), ie.NewDownlinkDataReport(ie.NewPDRID(2)))
}
