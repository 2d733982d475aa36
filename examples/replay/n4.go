package main

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
	pfcp "github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/examples/replay/internal/wire"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/upcnx"
)

// repeatWindow is how long after a PFCP request the same sequence number means a retransmission (TS 29.244 6.4).
const repeatWindow = time.Minute

func hex(name string, n uint64) string { return fmt.Sprintf("%s=%#x", name, n) }

// seidKey names a session by the SEID that the node at addr has chosen.
func seidKey(owner node, addr netip.Addr, seid uint64) key {
	if owner == smf {
		return key{by: bySMFSEID, addr: addr, n: seid}
	}
	return key{by: byUPFSEID, addr: addr, n: seid}
}

// pfcp takes a session message. Requests have the even types from 50 on, and each answer the next.
func (t *tracker) pfcp(it wire.Item) {
	header, err := pfcp.ParseHeader(it.PFCP)
	if err != nil {
		return // wire passes no message that is shorter than its header
	}
	parsed, err := pfcpmsg.Parse(it.PFCP)
	if header.Type%2 == 1 {
		t.pfcpAnswer(it, header, parsed, err)
		return
	}
	m := t.newMessage(establishment + kind(header.Type-pfcp.MsgTypeSessionEstablishmentRequest)/2)
	name := exchange{it.Flow, header.Type, header.SequenceNumber}
	h := t.byKey[seidKey(kinds[m.kind].to, it.To.Addr(), header.SEID)]
	if first := t.requests.get(name); first != nil && m.At-first.At < repeatWindow && t.live[first.of.root()] &&
		(h == first.of.root() || m.kind == establishment) {
		m.repeat, m.detail = true, fmt.Sprintf("repeats frame %d", first.Frame)
		t.requests.put(name, first)
		t.add(first.of.root(), m)
		return
	}
	if m.kind == establishment {
		h = t.start()
	} else if h == nil {
		h = t.find(seidKey(kinds[m.kind].to, it.To.Addr(), header.SEID))
	}
	switch p := parsed.(type) {
	case *pfcp.SessionEstablishmentRequest:
		t.give(h, fseidKeys(smf, it.From.Addr(), p.CPFSEID)...)
		t.give(h, uplinkKeys(p.CreatePDR)...)
		m.fars = readFARs(p.CreateFAR, nil, nil)
	case *pfcp.SessionModificationRequest:
		t.give(h, fseidKeys(smf, it.From.Addr(), p.CPFSEID)...)
		t.link(h, uplinkKeys(slices.Concat(p.CreatePDR, p.UpdatePDR))...)
		m.fars = readFARs(p.CreateFAR, p.UpdateFAR, p.RemoveFAR)
		t.linkByTunnel(h, m.fars)
	case *pfcp.SessionReportRequest:
		err = t.report(h, m, p)
	}
	if m.detail += describe(m.fars); err != nil {
		m.problem = err.Error()
	}
	t.requests.put(name, m)
	t.add(h, m)
}

// linkByTunnel finds the N11 part by the AN's tunnel, which the SMF has from there.
func (t *tracker) linkByTunnel(h *history, changes []farChange) {
	for _, c := range changes {
		for _, k := range tunnelKeys(byANTunnel, c.tunnel) {
			if other := t.byKey[k]; other != nil && !t.join(h, other) && h.has&n11 == 0 {
				other.severalUPFs = true
			}
		}
	}
}

func (t *tracker) report(h *history, m *message, p *pfcp.SessionReportRequest) error {
	r, err := pfcpmsg.Session{}.ReadReport(p, m.serial)
	m.events = r.Events
	for _, ev := range r.Events {
		switch ev := ev.(type) {
		case upcnx.DownlinkData:
			m.detail = line.Of(m.detail, "downlink data", line.Field("qfi", ev.QFI))
			if h.has&byUE == 0 {
				t.reported = append(t.reported[max(len(t.reported)-7, 0):], m)
			}
		case upcnx.ErrorIndication:
			m.detail = line.Of(m.detail, "error indication", ev.Tunnel.String())
		case upcnx.Inactivity:
			m.detail = line.Of(m.detail, "inactivity")
		case upcnx.SessionDeleted:
			m.detail = line.Of(m.detail, "session deleted")
			t.end(h, n4)
		}
	}
	m.detail = line.Of(m.detail, line.If(r.Usage, "usage"), line.If(r.Other, "of another type"))
	if err == nil && len(r.Events) == 0 {
		m.problem = "this type of report is no event for the connection"
	}
	return err
}

func (t *tracker) pfcpAnswer(it wire.Item, header *pfcp.Header, parsed pfcp.Message, err error) {
	m, h := t.newAnswer(t.requests.get(exchange{it.Back(), header.Type - 1, header.SequenceNumber}))
	if m == nil {
		return
	}
	if header.SEID != 0 {
		t.link(h, seidKey(kinds[m.kind].from, it.To.Addr(), header.SEID))
	}
	var cause *ie.IE
	switch p := parsed.(type) {
	case *pfcp.SessionEstablishmentResponse:
		t.give(h, fseidKeys(upf, it.From.Addr(), p.UPFSEID)...)
		t.give(h, uplinkKeys(p.CreatedPDR)...)
		cause = p.Cause
	case *pfcp.SessionModificationResponse:
		t.link(h, uplinkKeys(p.CreatedPDR)...)
		cause = p.Cause
	case *pfcp.SessionDeletionResponse:
		cause = p.Cause
	case *pfcp.SessionReportResponse:
		cause = p.Cause
	}
	if m.name = "response"; err == nil {
		// Every answer has the causes of a modification's (TS 29.244 8.2.1).
		var ev upcnx.DownlinkUpdated
		ev, err = pfcpmsg.ReadModificationResponse(&pfcp.SessionModificationResponse{Cause: cause}, 0)
		m.outcome = ev.Outcome
	}
	switch {
	case err != nil:
		m.problem = err.Error()
	case m.outcome == upcnx.Accepted:
		m.name = "accepted"
	default:
		m.name, m.detail = "refused", fmt.Sprintf("cause %d, %v", cause.Payload[0], m.outcome)
	}
	if m.kind == deletion || m.kind == establishment && m.outcome != upcnx.Accepted {
		t.end(h, n4)
	}
	t.add(h, m)
}

// fseidKeys returns the keys of an F-SEID (TS 29.244 8.2.37). The sender's address may be another, behind NAT.
func fseidKeys(owner node, sender netip.Addr, i *ie.IE) []key {
	if i == nil {
		return nil
	}
	f, err := i.FSEID()
	if err != nil {
		return nil
	}
	keys := []key{seidKey(owner, sender, f.SEID)}
	for _, ip := range [][]byte{f.IPv4Address, f.IPv6Address} {
		if addr, ok := netip.AddrFromSlice(ip); ok {
			keys = append(keys, seidKey(owner, addr, f.SEID))
		}
	}
	return keys
}

// uplinkKeys returns the keys of the tunnels that PDRs name.
func uplinkKeys(pdrs []*ie.IE) (keys []key) {
	for _, pdr := range pdrs {
		for _, group := range []*ie.IE{pdr, member(pdr, ie.PDI)} {
			keys = append(keys, tunnelKeys(byUplink, fteid(value(group, ie.FTEID)))...)
		}
	}
	return keys
}
