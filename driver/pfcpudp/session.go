package pfcpudp

import (
	"context"
	"errors"
	"fmt"
	"net/netip"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Session is the place of a PFCP session on the UPF. A host stores it with the connection, and any Peer to that UPF
// can use it.
type Session struct {
	SEID    uint64     // the UPF's
	OwnSEID uint64     // the host's, which tells the session from a later one with that SEID
	Started uint32     // the UPF's recovery time stamp, without which SEID means nothing
	Address netip.Addr `json:",omitzero"` // of the F-SEID; zero stands for that of the Config
}

// Establish sets a session up (TS 29.244 7.5.2). seid is the host's own, which the UPF's reports will carry. ies are
// the rules, to which it adds the Node ID and the F-SEID. A refusal has its response beside the error.
func (p *Peer) Establish(ctx context.Context, seid uint64, ies ...*ie.IE) (Session, *message.SessionEstablishmentResponse, error) {
	a, err := p.standing()
	if err != nil {
		return Session{}, nil, err
	}
	s := Session{OwnSEID: seid, Started: a.started}
	m, err := requestUnder[*message.SessionEstablishmentResponse](ctx, p, a, netip.Addr{},
		message.NewSessionEstablishmentRequest(0, 0, 0, p.nextSequence(), 0, append(p.ownIDs(seid), ies...)...))
	if err != nil {
		return Session{}, m, err
	}
	theirs, err := ie.ParseFSEIDFields(payload(m.UPFSEID))
	if err != nil {
		return Session{}, m, check.In(m.MessageTypeName(), check.Invalid("F-SEID", fmt.Sprintf("% x", payload(m.UPFSEID)), "a SEID and its addresses"))
	}
	ip := theirs.IPv6Address
	if p.self.Addr().Is4() {
		ip = theirs.IPv4Address.To4()
	}
	if s.SEID = theirs.SEID; ip != nil && !ip.IsUnspecified() {
		s.Address, _ = netip.AddrFromSlice(ip)
		p.addresses.Store(s.Address, true)
	}
	p.endUpdates(s) // of an earlier session with these SEIDs
	p.setChecked(a, s, true)
	return s, m, nil
}

// Modify changes the rules of a session (TS 29.244 7.5.4). A refusal has its response beside the error.
func (p *Peer) Modify(ctx context.Context, s Session, ies ...*ie.IE) (*message.SessionModificationResponse, error) {
	return sessionRequest[*message.SessionModificationResponse](ctx, p, s,
		message.NewSessionModificationRequest(0, 0, s.SEID, p.nextSequence(), 0, ies...))
}

// Claim has the UPF report on a session to this node (TS 29.244 7.5.4.1). It serves to take over another
// instance's session, and to learn whether the UPF still has one.
func (p *Peer) Claim(ctx context.Context, s Session) error {
	_, err := p.Modify(ctx, s, p.ownIDs(s.OwnSEID)...)
	return err
}

// Delete takes a session off the UPF (TS 29.244 7.5.6), and gives up its updates. One that the UPF does not have
// counts as deleted. The response, if there is one, has the last usage reports.
func (p *Peer) Delete(ctx context.Context, s Session) (*message.SessionDeletionResponse, error) {
	p.endUpdates(s)
	m, err := sessionRequest[*message.SessionDeletionResponse](ctx, p, s,
		message.NewSessionDeletionRequest(0, 0, s.SEID, p.nextSequence(), 0))
	if errors.Is(err, ErrNoSession) {
		err = nil
	}
	if a := p.association.Load(); a != nil && err == nil {
		p.setChecked(a, s, false)
	}
	return m, err
}

func (p *Peer) ownIDs(seid uint64) []*ie.IE {
	v4, v6 := p.ownIPs()
	return []*ie.IE{p.nodeID(), ie.NewFSEID(seid, v4, v6)}
}
