package main

import (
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

	"github.com/pdusm/pdusm/pfcpmsg"
)

const (
	transmissions = 4                // of one request, spread over the wait for its answer
	rememberFor   = 30 * time.Second // how long a repeated request gets the same response
)

var errSilent = errors.New("the UPF does not answer")

// endpoint is the N4 socket, with the reliable delivery of TS 29.244 6.4. It talks to one UPF.
type endpoint struct {
	conn      *net.UDPConn
	self, upf netip.AddrPort
	wait      time.Duration
	log       *slog.Logger
	sequence  atomic.Uint32

	mu        sync.Mutex
	pending   map[transaction]chan message.Message
	responses map[string][]byte // by sender and request; nil while that is being handled
}

// transaction identifies a response.
type transaction struct {
	messageType uint8
	sequence    uint32
}

func listenPFCP(cfg *config, log *slog.Logger) (*endpoint, error) {
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(cfg.SMF.PFCP))
	if err != nil {
		return nil, err
	}
	e := &endpoint{
		conn: conn, self: conn.LocalAddr().(*net.UDPAddr).AddrPort(), upf: cfg.UPF.Address,
		wait: cfg.Timers.Answer, log: log,
		pending: map[transaction]chan message.Message{}, responses: map[string][]byte{},
	}
	e.sequence.Store(rand.Uint32()) // the UPF may remember the numbers from before a restart
	return e, nil
}

func (e *endpoint) nextSequence() uint32 { return e.sequence.Add(1) & (1<<24 - 1) }

// request sends the same datagram until the response comes, which is then of type R.
func request[R message.Message](ctx context.Context, e *endpoint, m message.Message) (none R, _ error) {
	datagram, err := marshal(m)
	if err != nil {
		return none, err
	}
	t, response := transaction{m.MessageType() + 1, m.Sequence()}, make(chan message.Message, 1)
	e.mu.Lock()
	e.pending[t] = response
	e.mu.Unlock()
	defer func() {
		e.mu.Lock()
		defer e.mu.Unlock()
		if e.pending[t] == response { // else a repeated action has taken the number over
			delete(e.pending, t)
		}
	}()
	for i := 0; i < transmissions && ctx.Err() == nil; i++ {
		e.send(datagram, e.upf)
		select {
		case r := <-response:
			return r.(R), nil
		case <-ctx.Done():
		case <-time.After(e.wait / transmissions):
		}
	}
	if ctx.Err() != nil {
		return none, ctx.Err()
	}
	return none, fmt.Errorf("%s: %w", m.MessageTypeName(), errSilent)
}

// serve reads until the socket is closed. It gives each new request to handle, which may call respond.
func (e *endpoint) serve(handle func(m message.Message, respond func(message.Message)), spawn func(func())) {
	buffer := make([]byte, 1<<16)
	for {
		n, from, err := e.conn.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil || from.Addr() != e.upf.Addr() {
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
		case !repeated:
			e.responses[key] = nil
			spawn(func() { e.handleOnce(key, from, m, handle) })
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
		defer e.mu.Unlock()
		e.responses[key], answered = datagram, true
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
