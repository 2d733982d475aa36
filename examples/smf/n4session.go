package main

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"sync/atomic"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"
	"golang.org/x/sync/errgroup"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// The IDs of a session's rules. Each direction has one PDR and one FAR.
const (
	uplinkRule      = 1
	downlinkRule    = 2
	forwardingRules = 3 // and those that follow, for the tunnels of indirect forwarding
	onlyQER         = 1
	onlyBAR         = 1
)

// establish sets a session up on the UPF (TS 29.244 7.5.2). It starts without an AN tunnel, as if its UE
// had gone idle since.
func (h *host) establish(ctx context.Context, p *provisioned, life uint64, association int) error {
	place, m, err := h.upf.Establish(ctx, p.seid(), h.rules(p)...)
	if err != nil {
		return err
	}
	p.onUPF = n4Session{Session: place, AMBR: p.admitted.Session.AMBR}
	conn, err := upcnx.New(p.policy, upcnx.Context{Session: p.admitted.Session, Uplink: createdTunnel(m)}, p.serving)
	if err == nil {
		err = h.update(ctx, p, life, func(r *record) (upcnx.Event, error) {
			if r.Owner != h.upf.Addr() || r.established() {
				return nil, errStale
			}
			r.Conn, r.UPF, r.Address, r.AMBR = conn, p.onUPF, p.address, p.onUPF.AMBR
			r.alwaysOn, _ = p.alwaysOn(nil) // the admission may have been under another configuration
			return nil, nil
		})
	}
	if err != nil {
		_, left := h.upf.Delete(ctx, place)
		p.onUPF = n4Session{}
		return errors.Join(err, left)
	}
	p.checked = association
	h.log.Info("established", "session", p.ref, "uplink", conn.Context().Uplink, "state", conn.State())
	return nil
}

// deleteAll takes the sessions off the UPF when their state ends with this process. It gives up once the UPF
// has been silent on as many as are asked at once.
func (h *host) deleteAll() error {
	var left atomic.Int32
	deletions, ctx := errgroup.WithContext(h.work)
	deletions.SetLimit(atOnce)
	for _, p := range h.all {
		if r, _ := h.sessions.State(ctx, p.ref); r.UPF.SEID != 0 {
			deletions.Go(func() error {
				_, err := h.upf.Delete(ctx, r.UPF.Session)
				if h.warn("not deleted", p, err); err != nil && left.Add(1) >= atOnce {
					return err
				}
				return nil
			})
		}
	}
	if deletions.Wait() != nil || left.Load() > 0 {
		return fmt.Errorf("sessions left on the UPF: %d", left.Load())
	}
	return nil
}

// rules returns what a Session Establishment Request says of the session.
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
		ie.NewPDNType(ie.PDNTypeIPv4),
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
