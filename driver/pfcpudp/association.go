package pfcpudp

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"
)

var errReleaseAsked = errors.New("the UPF asks for the release of the association")

// association is a PFCP association that stands.
type association struct {
	number  int
	setup   *message.AssociationSetupResponse
	started uint32 // the UPF's recovery time stamp
	lose    context.CancelCauseFunc
	checked map[Session]bool // that the UPF is known to have under it; Peer.mu guards it
}

// Association returns zero while none stands, and else a number that is greater for each new one. The UPF may have
// dropped any session between two, which [Peer.Claim] finds out.
func (p *Peer) Association() int {
	if a := p.association.Load(); a != nil {
		return a.number
	}
	return 0
}

// associate keeps up the PFCP association until ctx ends (TS 29.244 6.2.6), with one setup a heartbeat at most.
func (p *Peer) associate(ctx context.Context) {
	for number, next := 1, time.Now(); sleep(ctx, time.Until(next)); {
		next = time.Now().Add(p.cfg.Heartbeat)
		setup, err := p.setUp(ctx, p.cfg.Retain || number > 1)
		if err == nil {
			err = p.keep(ctx, &association{number: number, setup: setup, checked: map[Session]bool{}})
			number++
		}
		if errors.Is(err, errReleaseAsked) { // 6.2.7.3.2
			_, failed := nodeRequest[*message.AssociationReleaseResponse](ctx, p,
				message.NewAssociationReleaseRequest(p.nextSequence(), p.nodeID()))
			err, next = errors.Join(err, failed), time.Now().Add(p.cfg.Heartbeat)
		}
		if ctx.Err() == nil && !errors.Is(err, net.ErrClosed) {
			p.cfg.Logger.Warn("no association", "upf", p.cfg.UPF, "error", err)
		}
	}
}

// setUp is the exchange alone. Without retain, a UPF that knows this node deletes its sessions (6.2.6.2.2).
func (p *Peer) setUp(ctx context.Context, retain bool) (*message.AssociationSetupResponse, error) {
	ies := []*ie.IE{p.nodeID(), p.recoveryTimeStamp()}
	if retain {
		ies = append(ies, ie.NewPFCPSessionRetentionInformation(ie.NewCPPFCPEntityIPAddress(p.ownIPs())))
	}
	return nodeRequest[*message.AssociationSetupResponse](ctx, p, message.NewAssociationSetupRequest(p.nextSequence(), ies...))
}

// keep sends heartbeats until the UPF fails or restarts (6.2.2), and says why the association has ended.
//
// It stands after the first heartbeat. Only that has a time stamp that counts (7.4.4.2). And Open5GS learns of
// this node's restart only from one, and then deletes all its sessions, the new ones too.
func (p *Peer) keep(ctx context.Context, a *association) (err error) {
	ctx, a.lose = context.WithCancelCause(ctx)
	defer a.lose(nil)
	if a.started, err = p.heartbeat(ctx); err != nil {
		return err
	}
	p.association.Store(a)
	defer p.association.Store(nil)
	p.cfg.Logger.Info("associated", "upf", p.cfg.UPF)
	if p.cfg.Associated != nil {
		p.cfg.Associated(a.setup)
	}
	for sleep(ctx, p.cfg.Heartbeat) {
		if err := p.confirm(ctx, a); err != nil {
			a.lose(err)
		}
	}
	return context.Cause(ctx)
}

// confirm fails unless the UPF is alive, and has not restarted since the association came to stand.
func (p *Peer) confirm(ctx context.Context, a *association) error {
	started, err := p.heartbeat(ctx)
	if err == nil && started != a.started {
		err = fmt.Errorf("the UPF has restarted: %w", ErrNoAssociation)
	}
	return err
}

// standing returns the association, or why there is none.
func (p *Peer) standing() (*association, error) {
	select {
	case <-p.closed:
		return nil, net.ErrClosed
	default:
	}
	if a := p.association.Load(); a != nil {
		return a, nil
	}
	return nil, ErrNoAssociation
}

// heartbeat returns the UPF's recovery time stamp, or zero if it gives none.
func (p *Peer) heartbeat(ctx context.Context) (uint32, error) {
	m, err := nodeRequest[*message.HeartbeatResponse](ctx, p, message.NewHeartbeatRequest(p.nextSequence(), p.recoveryTimeStamp(), nil))
	if err != nil || len(payload(m.RecoveryTimeStamp)) < 4 {
		return 0, err
	}
	return binary.BigEndian.Uint32(m.RecoveryTimeStamp.Payload), nil
}

func (a *association) isWith(node *ie.IE) bool {
	return a != nil && bytes.Equal(payload(a.setup.NodeID), payload(node))
}

// causeFor returns the cause in the response to a node's request.
func (a *association) causeFor(node *ie.IE) *ie.IE {
	if a.isWith(node) {
		return ie.NewCause(ie.CauseRequestAccepted)
	}
	return ie.NewCause(ie.CauseNoEstablishedPFCPAssociation)
}

func (p *Peer) recoveryTimeStamp() *ie.IE { return ie.NewRecoveryTimeStamp(p.cfg.Started) }

func (p *Peer) nodeID() *ie.IE {
	v4, v6 := p.ownIPs()
	if v4 != nil {
		return ie.NewNodeID(v4.String(), "", "")
	}
	return ie.NewNodeID("", v6.String(), "")
}

// ownIPs returns this node's address as the one of its family.
func (p *Peer) ownIPs() (v4, v6 net.IP) {
	if p.self.Addr().Is4() {
		return p.self.Addr().AsSlice(), nil
	}
	return nil, p.self.Addr().AsSlice()
}

// sleep reports whether the time has passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err() == nil
}
