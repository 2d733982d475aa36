package main

import (
	"errors"
	"log/slog"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
)

const (
	rememberFor = 30 * time.Second // how long a repeated request gets the same response
	handlers    = 64               // of the UPF's requests, at one time
	perDatagram = 1280             // bytes of the socket's buffer that a report takes, with the system's overhead
)

// endpoint is the N4 socket, with the reliable delivery of TS 29.244 6.4. It talks to one UPF.
type endpoint struct {
	conn        *net.UDPConn
	self, upf   netip.AddrPort
	addresses   sync.Map // the UPF's, as netip.Addr: that of the configuration and those of its F-SEIDs (5.8.1)
	association atomic.Pointer[association]
	wait        time.Duration
	log         *slog.Logger
	sequence    atomic.Uint32
	window      slots       // of the session requests in flight
	requests    chan func() // the UPF's, which wait for a handler

	mu        sync.Mutex
	pending   map[transaction]chan message.Message
	responses map[string][]byte // by sender and request; nil while that is being handled
}

// listenPFCP makes room for a report on every session at once.
func listenPFCP(cfg *config, log *slog.Logger) (*endpoint, error) {
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(cfg.SMF.PFCP))
	if err != nil {
		return nil, err
	}
	burst := len(cfg.provisioned) + 2*window
	if err := prepareSocket(conn, burst*perDatagram); err != nil {
		log.Warn("a burst of reports may overflow the PFCP socket", "error", err)
	}
	e := &endpoint{
		conn: conn, self: conn.LocalAddr().(*net.UDPAddr).AddrPort(), upf: cfg.UPF.Address,
		wait: cfg.Timers.Answer, log: log, window: make(slots, window), requests: make(chan func(), 2*burst),
		pending: map[transaction]chan message.Message{}, responses: map[string][]byte{},
	}
	e.addresses.Store(e.upf.Addr(), true)
	e.sequence.Store(rand.Uint32()) // the UPF may remember the numbers from before a restart
	return e, nil
}

// serve reads until the socket is closed. It gives each new request to handle, which may call respond.
func (e *endpoint) serve(handle func(m message.Message, respond func(message.Message)), spawn func(func())) {
	defer close(e.requests)
	for range handlers {
		spawn(func() {
			for request := range e.requests {
				request()
			}
		})
	}
	buffer, control, dropped := make([]byte, 1<<16), make([]byte, 64), uint32(0)
	for {
		n, controlLen, _, from, err := e.conn.ReadMsgUDPAddrPort(buffer, control)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if total := droppedSoFar(control[:max(controlLen, 0)]); total > dropped {
			e.log.Warn("the PFCP socket has overflowed", "datagrams", total-dropped)
			dropped = total
		}
		if _, known := e.addresses.Load(from.Addr()); err != nil || !known {
			e.log.Debug("datagram ignored", "from", from, "error", err)
			continue
		}
		m, err := pfcpmsg.Parse(buffer[:n])
		if err != nil {
			e.log.Warn("datagram ignored", "from", from, "error", err)
			continue
		}
		// The whole request counts, since a UPF that restarts uses its sequence numbers again.
		key := from.String() + string(buffer[:n])
		e.mu.Lock()
		waiter := e.pending[transaction{m.MessageType(), m.Sequence()}]
		response, repeated := e.responses[key]
		switch {
		case waiter != nil:
			delete(e.pending, transaction{m.MessageType(), m.Sequence()})
			waiter <- m
		case response != nil:
			e.send(response, from)
		case repeated:
		case len(e.requests) == cap(e.requests):
			e.log.Warn("request dropped, since too many wait", "type", m.MessageTypeName())
		default:
			e.responses[key] = nil
			e.requests <- func() { e.handleOnce(key, from, m, handle) }
		}
		e.mu.Unlock()
	}
}

// handleOnce remembers the response to a request. Without one, a repetition is handled anew.
func (e *endpoint) handleOnce(
	key string, from netip.AddrPort, m message.Message, handle func(message.Message, func(message.Message)),
) {
	forget := func() {
		e.mu.Lock()
		defer e.mu.Unlock()
		delete(e.responses, key)
	}
	answered := false
	handle(m, func(response message.Message) {
		datagram, err := marshal(response)
		if err != nil {
			e.log.Error("no response", "error", err)
			return
		}
		e.mu.Lock()
		e.responses[key], answered = datagram, true
		e.mu.Unlock()
		e.send(datagram, from)
	})
	if answered {
		time.AfterFunc(rememberFor, forget)
	} else {
		forget()
	}
}

// send treats an error as a lost datagram.
func (e *endpoint) send(datagram []byte, to netip.AddrPort) {
	if _, err := e.conn.WriteToUDPAddrPort(datagram, to); err != nil && !errors.Is(err, net.ErrClosed) {
		e.log.Warn("datagram not sent", "to", to, "error", err)
	}
}

func marshal(m message.Message) ([]byte, error) {
	datagram := make([]byte, m.MarshalLen())
	return datagram, m.MarshalTo(datagram)
}
