package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/wmnsk/go-pfcp/message"
)

const (
	transmissions = 4  // of one request, spread over the wait for its answer
	window        = 64 // session requests in flight, so that a burst overflows no socket of the UPF's
)

var errSilent = errors.New("the UPF does not answer")

// transaction identifies a response.
type transaction struct {
	messageType uint8
	sequence    uint32
}

func (e *endpoint) nextSequence() uint32 { return e.sequence.Add(1) & (1<<24 - 1) }

// nodeRequest returns the response, of type R, to a request about the node. With a refusal it returns both.
func nodeRequest[R message.Message](ctx context.Context, e *endpoint, m message.Message) (R, error) {
	return request[R](ctx, e, m, func(datagram []byte) error {
		e.send(datagram, e.upf)
		return nil
	})
}

// sessionRequest is nodeRequest for a session. It goes to the address of the F-SEID (TS 29.244 5.8.1), only while
// the association stands (6.2.6.2.1), and never to a UPF that has restarted, where the SEID may be another's.
func sessionRequest[R message.Message](ctx context.Context, e *endpoint, s n4Session, m message.Message) (none R, _ error) {
	if err := e.window.take(ctx); err != nil {
		return none, err
	}
	defer e.window.free()
	var under *association
	response, err := request[R](ctx, e, m, func(datagram []byte) error {
		a := e.association.Load()
		if a != nil && a.started != s.Started {
			return errNoSession
		} else if a != nil {
			under = a
			e.send(datagram, netip.AddrPortFrom(cmp.Or(s.Address, e.upf.Addr()), e.upf.Port()))
		}
		return nil
	})
	if errors.Is(err, errNoAssociation) && under != nil {
		under.lose(err)
	}
	return response, err
}

// request sends the same datagram until the response comes.
func request[R message.Message](ctx context.Context, e *endpoint, m message.Message, send func([]byte) error) (none R, _ error) {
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
		if err := send(datagram); err != nil {
			return none, err
		}
		select {
		case r := <-response:
			return r.(R), refusal(r)
		case <-ctx.Done():
		case <-time.After(e.wait / transmissions):
		}
	}
	return none, cmp.Or(ctx.Err(), fmt.Errorf("%s: %w", m.MessageTypeName(), errSilent))
}
