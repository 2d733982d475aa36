// Package pfcpudp carries the messages of [pfcpmsg] over UDP, for an SMF that has no PFCP stack of its own. A [Peer]
// is the way to one UPF: it keeps the association up, repeats what is lost, and answers a repeated request alike
// (TS 29.244 6.2, 6.4). The rules of a session stay with the host.
package pfcpudp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Config describes the way to a UPF. UPF and Report are required. Write it with field names, since fields may be added.
type Config struct {
	// UPF is where node requests and establishments go. Only this address and those of the UPF's F-SEIDs are heard,
	// but for heartbeats.
	UPF netip.AddrPort
	// Started is the recovery time stamp of a host whose sessions outlive it: when its state began. The default is
	// now. A UPF that sees it change deletes the host's sessions.
	Started time.Time
	// Retain asks the UPF, at the first setup, to keep the sessions that it has from this node. Later setups always do.
	Retain bool
	// Heartbeat is the time between heartbeats, and between attempts at an association. The default is 5s.
	Heartbeat time.Duration
	// Wait is the wait for a response, in which the request is sent up to four times. The default is 10s.
	Wait time.Duration
	// Sessions is how many the UPF may report on at once. The socket's buffer and the queue get room for them.
	Sessions int

	// Report returns the response to a Session Report Request, as [StepReport] does. driver.ErrNotFound tells the UPF
	// that the session is unknown, so give the driver a key before its establishment if a report may overtake that.
	// Any other error is logged, as is a panic, and without a response the UPF asks again. Up to 64 calls run at once,
	// with the context of [Peer.Run].
	Report func(context.Context, *message.SessionReportRequest) (*message.SessionReportResponse, error)
	// NodeReport gets each Node Report Request that is accepted. By default it is logged.
	NodeReport func(*message.NodeReportRequest)
	// Associated is called whenever an association has come to stand, with the response that has the UPF's features.
	// It must be quick.
	Associated func(*message.AssociationSetupResponse)
	// Logger gets the changes of the association, and the datagrams that are lost or unreadable. The default is
	// [slog.Default].
	Logger *slog.Logger
}

func (c *Config) validate(self netip.AddrPort) error {
	switch upf := c.UPF.Addr(); {
	case !self.IsValid() || self.Addr().IsUnspecified():
		return check.Invalid("socket", self, "one that is bound to the address at which the UPF reaches this node")
	case !upf.IsValid() || upf.IsUnspecified() || upf.Is4() != self.Addr().Is4() || c.UPF.Port() == 0:
		return check.Invalid("UPF", c.UPF, "an address of the socket's family, and a port")
	case c.Report == nil:
		return check.Invalid("Report", "nil", "a function")
	}
	return check.First(check.Duration("Heartbeat", c.Heartbeat), check.Duration("Wait", c.Wait),
		check.Range("Sessions", c.Sessions, 0, 1<<20))
}

// Peer is the way to one UPF. It is safe for concurrent use, and works while [Peer.Run] does.
type Peer struct {
	cfg         Config
	conn        *net.UDPConn
	self        netip.AddrPort
	addresses   sync.Map // the UPF's, as netip.Addr: that of the Config and those of its F-SEIDs (TS 29.244 5.8.1)
	association atomic.Pointer[association]
	sequence    atomic.Uint32
	window      chan struct{} // has a value for each session request in flight
	requests    chan request  // the UPF's, which wait for a handler
	closed      chan struct{}

	mu        sync.Mutex
	pending   map[transaction]chan message.Message
	responses map[identity][]byte // nil while the request is being handled
	updates   map[Session][]*update
}

// NewPeer returns the way to a UPF through a socket, whose address is this node's ID. The Peer has the socket to
// itself, and [Peer.Run] closes it.
func NewPeer(conn *net.UDPConn, cfg Config) (*Peer, error) {
	var self netip.AddrPort
	if conn != nil {
		self = unmapped(conn.LocalAddr().(*net.UDPAddr).AddrPort())
	}
	cfg.UPF = unmapped(cfg.UPF)
	if err := cfg.validate(self); err != nil {
		return nil, check.In("pfcpudp", err)
	}
	cfg.Heartbeat, cfg.Wait = cmp.Or(cfg.Heartbeat, 5*time.Second), cmp.Or(cfg.Wait, 10*time.Second)
	cfg.Logger = cmp.Or(cfg.Logger, slog.Default())
	if cfg.Started.IsZero() {
		cfg.Started = time.Now()
	}
	burst := cfg.Sessions + 2*window
	if err := prepareSocket(conn, burst*perDatagram); err != nil {
		cfg.Logger.Warn("a burst of reports may overflow the PFCP socket", "error", err)
	}
	p := &Peer{
		cfg: cfg, conn: conn, self: self,
		window: make(chan struct{}, window), requests: make(chan request, 2*burst), closed: make(chan struct{}),
		pending: map[transaction]chan message.Message{}, responses: map[identity][]byte{}, updates: map[Session][]*update{},
	}
	p.addresses.Store(cfg.UPF.Addr(), true)
	p.sequence.Store(rand.Uint32()) // the UPF may remember the numbers from before a restart
	return p, nil
}

// Addr returns the address of the socket.
func (p *Peer) Addr() netip.AddrPort { return p.self }

// Run serves the socket and keeps the association up until ctx ends or the socket fails, which is its error. It
// then fails the requests that wait, and returns when its calls of the Config's functions have. It leaves the
// association and the sessions on the UPF. Call it once.
func (p *Peer) Run(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	var wg sync.WaitGroup
	spawn := func(f func(context.Context)) {
		wg.Add(1)
		go func() {
			defer wg.Done()
			f(ctx)
		}()
	}
	spawn(p.associate)
	for range handlers {
		spawn(p.handleRequests)
	}
	context.AfterFunc(ctx, func() { _ = p.conn.Close() }) // which ends receive
	err := fmt.Errorf("pfcpudp: %w", p.receive())
	if ctx.Err() != nil {
		err = nil
	}
	close(p.closed)
	stop()
	wg.Wait()
	return err
}

// send treats an error as a lost datagram.
func (p *Peer) send(datagram []byte, to netip.AddrPort) {
	if _, err := p.conn.WriteToUDPAddrPort(datagram, to); err != nil && !errors.Is(err, net.ErrClosed) {
		p.cfg.Logger.Warn("datagram not sent", "to", to, "error", err)
	}
}

func marshal(m message.Message) ([]byte, error) {
	datagram := make([]byte, m.MarshalLen())
	return datagram, m.MarshalTo(datagram)
}

func unmapped(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }
