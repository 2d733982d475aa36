package main

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"sync"
	"sync/atomic"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// The IDs of a session's rules. Each direction has one PDR and one FAR.
const (
	uplinkRule   = 1
	downlinkRule = 2
	onlyQER      = 1
	onlyBAR      = 1
)

func (h *host) rulesOf(r *record) pfcpmsg.Session {
	return pfcpmsg.Session{
		SEID: r.UPF.SEID, FARs: []uint32{downlinkRule}, BAR: onlyBAR, OneOctetApplyAction: h.cfg.UPF.OneOctetApplyAction,
	}
}

func (h *host) fseid(p *provisioned) *ie.IE {
	return ie.NewFSEID(p.seid(), h.n4.self.Addr().AsSlice(), nil)
}

// establish sets a session up on the UPF (TS 29.244 7.5.2). It starts without an AN tunnel, as if its UE
// had gone idle since.
func (h *host) establish(ctx context.Context, p *provisioned, life uint64, a *association) error {
	s := n4Session{Started: a.started, AMBR: p.admitted.Session.AMBR}
	m, err := sessionRequest[*message.SessionEstablishmentResponse](ctx, h.n4, s,
		message.NewSessionEstablishmentRequest(0, 0, 0, h.n4.nextSequence(), 0, h.rules(p)...))
	if err != nil {
		return err
	}
	if m.UPFSEID == nil {
		return fmt.Errorf("%s: no F-SEID", m.MessageTypeName())
	}
	theirs, err := m.UPFSEID.FSEID()
	if err != nil {
		return fmt.Errorf("%s: F-SEID: %w", m.MessageTypeName(), err)
	}
	if s.SEID = theirs.SEID; !theirs.IPv4Address.IsUnspecified() {
		s.Address, _ = netip.AddrFromSlice(theirs.IPv4Address.To4())
	}
	h.remember(p, s)

	conn, err := upcnx.New(p.policy, upcnx.Context{Session: p.admitted.Session, Uplink: createdTunnel(m)}, p.serving)
	if err == nil {
		err = h.update(ctx, p, life, func(r *record) (upcnx.Event, error) {
			if r.Owner != h.n4.self || r.established() {
				return nil, errStale
			}
			r.Conn, r.UPF, r.Address, r.AMBR = conn, s, p.address, s.AMBR
			r.alwaysOn, _ = p.alwaysOn(nil) // the admission may have been under another configuration
			return nil, nil
		})
	}
	if err != nil {
		h.remember(p, n4Session{})
		return errors.Join(err, h.deleteSession(ctx, s))
	}
	p.checked = a
	h.log.Info("established", "session", p.ref, "uplink", conn.Context().Uplink, "state", conn.State())
	return nil
}

func (h *host) modifySession(ctx context.Context, r *record, ies ...*ie.IE) error {
	_, err := sessionRequest[*message.SessionModificationResponse](ctx, h.n4, r.UPF,
		message.NewSessionModificationRequest(0, 0, r.UPF.SEID, h.n4.nextSequence(), 0, ies...))
	return err
}

func (h *host) deleteSession(ctx context.Context, s n4Session) error {
	_, err := sessionRequest[*message.SessionDeletionResponse](ctx, h.n4, s,
		message.NewSessionDeletionRequest(0, 0, s.SEID, h.n4.nextSequence(), 0))
	if errors.Is(err, errNoSession) {
		return nil
	}
	return err
}

// deleteAll takes the sessions off the UPF when their state ends with this process. It gives up once the UPF
// has been silent on a whole window of them.
func (h *host) deleteAll() error {
	ctx, giveUp := context.WithCancel(h.work)
	defer giveUp()
	var wg sync.WaitGroup
	var left atomic.Int32
	for _, p := range h.all {
		if r, _ := h.sessions.State(ctx, p.ref); r.UPF.SEID != 0 {
			wg.Add(1)
			go func() {
				defer wg.Done()
				err := h.deleteSession(ctx, r.UPF)
				if h.warn("not deleted", p, err); err != nil && left.Add(1) >= window {
					giveUp()
				}
			}()
		}
	}
	if wg.Wait(); left.Load() > 0 {
		return fmt.Errorf("sessions left on the UPF: %d", left.Load())
	}
	return nil
}

// rules returns the IEs of a Session Establishment Request.
func (h *host) rules(p *provisioned) []*ie.IE {
	const (
		drop, forward, buffer, notify = 0x01, 0x02, 0x04, 0x08 // Apply Action, 8.2.26
		chooseTEID                    = 0x07                   // F-TEID: V4, V6 and CH, 8.2.3
		source, destination           = 0x02, 0x06             // UE IP Address: V4, and S/D, 8.2.62
		gtpuOverIP                    = 6                      // Outer Header Removal, 8.2.64
	)
	idle := map[upcnx.Treatment]uint8{upcnx.BufferNotify: buffer | notify, upcnx.Buffer: buffer, upcnx.Drop: drop}
	apply := func(flags uint8) *ie.IE {
		if h.cfg.UPF.OneOctetApplyAction {
			return ie.NewApplyAction(flags)
		}
		return ie.NewApplyAction(flags, 0)
	}
	s, ue := p.admitted.Session, p.address.String()
	network, qfi := ie.NewNetworkInstanceFQDN(s.DNN.String()), ie.NewQFI(uint8(s.Flows[0].QFI))
	// The interface types are optional, but Open5GS forwards no uplink without these two, on either access.
	n3, n6 := ie.NewTGPPInterfaceType(ie.TGPPInterfaceTypeN33GPPAccess), ie.NewTGPPInterfaceType(ie.TGPPInterfaceTypeN6)

	return []*ie.IE{
		h.nodeID(), h.fseid(p), ie.NewPDNType(ie.PDNTypeIPv4),
		ie.NewCreatePDR(ie.NewPDRID(uplinkRule), ie.NewPrecedence(255),
			ie.NewPDI(ie.NewSourceInterface(ie.SrcInterfaceAccess), ie.NewFTEID(chooseTEID, 0, nil, nil, 0),
				network, ie.NewUEIPAddress(source, ue, "", 0, 0), qfi, n3),
			ie.NewOuterHeaderRemoval(gtpuOverIP, 0), ie.NewFARID(uplinkRule), ie.NewQERID(onlyQER)),
		ie.NewCreatePDR(ie.NewPDRID(downlinkRule), ie.NewPrecedence(255),
			ie.NewPDI(ie.NewSourceInterface(ie.SrcInterfaceCore), network, ie.NewUEIPAddress(destination, ue, "", 0, 0)),
			ie.NewFARID(downlinkRule), ie.NewQERID(onlyQER)),
		ie.NewCreateFAR(ie.NewFARID(uplinkRule), apply(forward),
			ie.NewForwardingParameters(ie.NewDestinationInterface(ie.DstInterfaceCore), network, n6)),
		ie.NewCreateFAR(ie.NewFARID(downlinkRule), apply(idle[p.policy.N3Profile]), ie.NewBARID(onlyBAR)),
		ie.NewCreateQER(ie.NewQERID(onlyQER), ie.NewGateStatus(ie.GateStatusOpen, ie.GateStatusOpen), mbr(s.AMBR), qfi),
		ie.NewCreateBAR(ie.NewBARID(onlyBAR)),
	}
}

// mbr rounds up to kbit/s.
func mbr(r session.Rates) *ie.IE {
	return ie.NewMBR((uint64(r.Uplink)+999)/1000, (uint64(r.Downlink)+999)/1000)
}

// createdTunnel returns the end of N3 that the UPF has chosen, or the zero tunnel.
func createdTunnel(m *message.SessionEstablishmentResponse) (t session.Tunnel) {
	for _, pdr := range m.CreatedPDR {
		if f, err := pdr.FTEID(); err == nil {
			t.IPv4, _ = netip.AddrFromSlice(f.IPv4Address)
			t.IPv6, _ = netip.AddrFromSlice(f.IPv6Address)
			t.TEID = f.TEID
		}
	}
	return t
}
