package pfcpudp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"
)

const (
	transmissions = 4  // of one request, spread over the wait for its answer
	window        = 64 // session requests in flight, so that a burst overflows no socket of the UPF's
)

// The errors of a request, beside the UPF's other refusals, that of the context, and [net.ErrClosed] after [Peer.Run].
var (
	// ErrSilent leaves open whether the UPF has carried the request out.
	ErrSilent = errors.New("the UPF does not answer")
	// ErrNoAssociation says that none stands, or that it has ended during the request. The Peer sets one up by itself.
	ErrNoAssociation = errors.New("the UPF has no association with this node")
	// ErrNoSession is the UPF's own word, or says that it has restarted or given the SEID to another session.
	ErrNoSession = errors.New("the UPF does not have the session")
)

// transaction identifies a response.
type transaction struct {
	messageType uint8
	sequence    uint32
}

func (p *Peer) nextSequence() uint32 { return p.sequence.Add(1) & (1<<24 - 1) }

// nodeRequest returns the response, of type R, to a request about the node. With a refusal it returns both.
func nodeRequest[R message.Message](ctx context.Context, p *Peer, m message.Message) (R, error) {
	return exchange[R](ctx, p, m, func(datagram []byte) error {
		p.send(datagram, p.cfg.UPF)
		return nil
	})
}

// sessionRequest is nodeRequest for a session, which it checks first.
func sessionRequest[R message.Message](ctx context.Context, p *Peer, s Session, m message.Message) (none R, _ error) {
	a, err := p.standing()
	if err == nil {
		err = p.check(ctx, a, s)
	}
	if err != nil {
		return none, err
	}
	return requestUnder[R](ctx, p, a, s.Address, m)
}

// requestUnder sends a session's request to the address of its F-SEID (TS 29.244 5.8.1), and only while that
// association stands (6.2.6.2.1).
func requestUnder[R message.Message](ctx context.Context, p *Peer, a *association, address netip.Addr, m message.Message) (none R, _ error) {
	select {
	case p.window <- struct{}{}:
		defer func() { <-p.window }()
	case <-ctx.Done():
		return none, ctx.Err()
	}
	to := netip.AddrPortFrom(cmp.Or(address, p.cfg.UPF.Addr()), p.cfg.UPF.Port())
	p.addresses.LoadOrStore(to.Addr(), true)
	response, err := exchange[R](ctx, p, m, func(datagram []byte) error {
		if now, err := p.standing(); now != a {
			return cmp.Or(err, ErrNoAssociation)
		}
		p.send(datagram, to)
		return nil
	})
	if errors.Is(err, ErrNoAssociation) {
		a.lose(err)
	}
	return response, err
}

// exchange sends the same datagram until the response comes (TS 29.244 6.4).
func exchange[R message.Message](ctx context.Context, p *Peer, m message.Message, send func([]byte) error) (none R, _ error) {
	datagram, err := marshal(m)
	if err != nil {
		return none, err
	}
	t, response := transaction{m.MessageType() + 1, m.Sequence()}, make(chan message.Message, 1)
	p.mu.Lock()
	p.pending[t] = response
	p.mu.Unlock()
	defer func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.pending, t)
	}()
	for i := 0; i < transmissions && ctx.Err() == nil; i++ {
		if err := send(datagram); err != nil {
			return none, err
		}
		select {
		case r := <-response:
			return r.(R), refusal(r)
		case <-p.closed:
			return none, net.ErrClosed
		case <-ctx.Done():
		case <-time.After(p.cfg.Wait / transmissions):
		}
	}
	return none, cmp.Or(ctx.Err(), fmt.Errorf("%s: %w", m.MessageTypeName(), ErrSilent))
}

// refusal returns an error if a response should have a cause of acceptance, and has none (TS 29.244 8.2.1).
func refusal(m message.Message) error {
	var cause []byte
	switch m := m.(type) {
	case *message.AssociationSetupResponse:
		cause = payload(m.Cause)
	case *message.SessionEstablishmentResponse:
		cause = payload(m.Cause)
	case *message.SessionModificationResponse:
		cause = payload(m.Cause)
	case *message.SessionDeletionResponse:
		cause = payload(m.Cause)
	default:
		return nil
	}
	switch {
	case len(cause) == 0:
		return fmt.Errorf("%s: no cause", m.MessageTypeName())
	case cause[0] == ie.CauseNoEstablishedPFCPAssociation:
		return ErrNoAssociation
	case cause[0] == ie.CauseSessionContextNotFound:
		return ErrNoSession
	case cause[0] == 0 || cause[0] >= ie.CauseRequestRejected:
		return fmt.Errorf("%s: cause %d", m.MessageTypeName(), cause[0])
	}
	return nil
}
