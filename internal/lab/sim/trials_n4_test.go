package sim

import (
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/session"
)

// n4Trials are for what an SMF sends the UPF.
func n4Trials() []trial {
	modify := func(ies ...*ie.IE) func(*testing.T) error { return withSMF(func(p *smfPuppet) { p.modify(ies...) }) }
	send := func(m message.Message) func(*testing.T) error { return withSMF(func(p *smfPuppet) { p.sendN4(m) }) }
	// activate has the UPF forward again, with the parameters that are made from the gNB's tunnel.
	activate := func(parameters func(gNB session.Tunnel) []*ie.IE) func(*testing.T) error {
		return withSMF(func(p *smfPuppet) {
			p.modify(applyAction(buff))
			p.modify(forwardTo(parameters(p.gNBEnd())...))
		})
	}
	pathSwitch := func(more ...*ie.IE) func(*testing.T) error {
		return withSMF(func(p *smfPuppet) {
			p.AN.XnHandover()
			p.modify(forwardTo(append(more, outerHeader(p.gNBEnd()))...))
		})
	}
	// acknowledge answers the UPF's first report.
	acknowledge := func(seid uint64, sequence uint32, ies ...*ie.IE) func(*testing.T) error {
		return withSMF(func(p *smfPuppet) {
			p.deactivate()
			p.UPF.Downlink(Downlink{Session: five})
			require.NoError(p.t, drain(p.World))
			p.sendN4(message.NewSessionReportResponse(0, 0, seid, sequence, 0, ies...))
		})
	}
	accepted := ie.NewCause(ie.CauseRequestAccepted)

	return []trial{
		{"not PFCP", "the datagram 0102, which is not PFCP", withSMF(func(p *smfPuppet) {
			p.port.SendN4([]byte{1, 2})
			p.port.flush()
		})},
		{"a message that the UPF does not take", "of type 50", send(message.NewSessionEstablishmentRequest(0, 0, 0, 1, 0))},
		{"the SMF's own SEID", "SEID 0x4d, which the UPF has given to no session", send(message.NewSessionModificationRequest(0, 0, 77, 1, 0))},
		{"a sequence number in use", "the sequence number 1 of one that has no response yet", withSMF(func(p *smfPuppet) {
			p.sendModification(applyAction(buff))
			p.sequence--
			p.sendModification(applyAction(drop))
		})},
		{"a repeated request", "", withSMF(func(p *smfPuppet) {
			p.sendModification(applyAction(buff))
			p.sequence--
			p.sendModification(applyAction(buff))
		})},
		{"a FAR without an ID", "wanted a FAR ID, got none", modify(ie.NewUpdateFAR(ie.NewApplyAction(buff)))},
		{"a FAR that exists", "Create FAR: FAR ID: wanted one that is free, got 2", modify(ie.NewCreateFAR(ie.NewFARID(2), ie.NewApplyAction(buff)))},

		{"buffering", "", modify(applyAction(buff | nocp))},
		{"two ways at once", "Apply Action: wanted one of DROP, FORW and BUFF", modify(applyAction(forw | buff))},
		{"NOCP without BUFF", "NOCP only with BUFF, got 0x09", modify(applyAction(drop | nocp))},

		{"forwarding", "", activate(func(gNB session.Tunnel) []*ie.IE { return []*ie.IE{outerHeader(gNB)} })},
		{"forwarding to the core", "Destination Interface of a downlink FAR: wanted Access, got Core", activate(func(gNB session.Tunnel) []*ie.IE {
			return []*ie.IE{ie.NewDestinationInterface(ie.DstInterfaceCore), outerHeader(gNB)}
		})},
		{"forwarding without GTP-U", "Outer Header Creation: wanted GTP-U", activate(func(gNB session.Tunnel) []*ie.IE {
			const udpOverIPv4 = 0x400
			return []*ie.IE{ie.NewOuterHeaderCreation(udpOverIPv4, 0, gNB.IPv4.String(), "", 2152, 0, 0)}
		})},
		{"the gNB's TEID at another address", "Outer Header Creation: wanted the AN's tunnel, 192.0.2.10", activate(func(gNB session.Tunnel) []*ie.IE {
			return []*ie.IE{outerHeader(session.Tunnel{IPv4: nowhere.IPv4, TEID: gNB.TEID})}
		})},
		{"another TEID at the gNB's address", "Outer Header Creation: wanted the AN's tunnel", activate(func(gNB session.Tunnel) []*ie.IE {
			return []*ie.IE{outerHeader(session.Tunnel{IPv4: gNB.IPv4, TEID: gNB.TEID + 16})}
		})},
		{"a switch", "", pathSwitch(endMarker())},
		{"a switch without an end marker", "SNDEM: wanted an end marker on 192.0.2.10", pathSwitch()},
		{"an end marker on another FAR", "SNDEM: wanted an end marker", withSMF(func(p *smfPuppet) {
			p.AN.XnHandover()
			p.modify(forwardTo(outerHeader(p.gNBEnd())), ie.NewUpdateFAR(ie.NewFARID(1), ie.NewUpdateForwardingParameters(endMarker())))
		})},

		{"a report's response", "", acknowledge(upfSEID(five), 1, accepted)},
		{"a response to no report", "sequence number 9, which no report has had", acknowledge(upfSEID(five), 9, accepted)},
		{"a response without a cause", "no Cause", acknowledge(upfSEID(five), 1)},
		{"a response with the SMF's SEID", "SEID: wanted 0xf005, got 0x4d", acknowledge(77, 1, accepted)},
		{"a response that denies the session", "Cause: wanted another, since the SMF has the session, got 65",
			acknowledge(0, 1, ie.NewCause(ie.CauseSessionContextNotFound))},
		{"a response in congestion", "", acknowledge(upfSEID(five), 1, ie.NewCause(ie.CausePFCPEntityInCongestion))},
		{"a response that discards the buffer", "", func(t *testing.T) error {
			p := newSMFPuppet(t, newSession())
			p.deactivate()
			p.UPF.Downlink(Downlink{Session: five, Packets: 3})
			require.NoError(t, drain(p.World))
			p.sendN4(message.NewSessionReportResponse(0, 0, upfSEID(five), 1, 0, accepted, ie.NewPFCPSRRspFlags(1)))
			require.NoError(t, drain(p.World))
			require.Equal(t, 3, p.UPF.Discarded())
			return p.Judge.agreement()
		}},
		{"no response", "sends no SessionReportResponse", func(t *testing.T) error {
			p := newSMFPuppet(t, newSession())
			p.deactivate()
			p.UPF.Downlink(Downlink{Session: five})
			return p.Sound()
		}},
	}
}
