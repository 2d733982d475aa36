package sim

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

// The PDR and the FAR of a forwarding tunnel, and those of the voice and the video flow.
const forwardingRule, voiceRule, videoRule = 50, 12, 13

// withTunnels is withSMF for a puppet that forwards data and serves split sessions, with a FAR for each flow.
func withTunnels(indirect time.Duration, story func(*smfPuppet)) func(*testing.T) error {
	return func(t *testing.T) error {
		p := &smfPuppet{t: t}
		p.World = newWorld(t, Config{IndirectForwarding: indirect, Guest: Guest{SMF: func(port *SMFPort) GuestSMF {
			g := p.methods(port)
			establish := g.Establish
			g.Establish = func(e Established) (Handles, error) {
				h, err := establish(e)
				h.PDRs[2], h.PDRs[3], h.FlowFARs = voiceRule, videoRule, map[session.QFI]uint32{2: voiceRule, 3: videoRule}
				return h, err
			}
			g.UseDataForwarding = func(time.Duration) error { return nil }
			g.UseDualConnectivity = func() error { return nil }
			return g
		}}}, newSession())
		story(p)
		return drain(p.World)
	}
}

// prepare starts an N2 handover, and answers with a setup request that has these flags.
func (p *smfPuppet) prepare(path Path, direct, notPossible bool) {
	p.N2Handover(path, true)
	setup := rightSetup()
	setup.DirectForwarding, setup.NoForwarding = direct, notPossible
	p.answer(200, withN2(`"hoState":"PREPARING",`, "PDU_RES_SETUP_REQ", encode(setup)))
}

// bringAcknowledge is a right preparation up to the target's acknowledge. It returns the target's end for forwarded data.
func (p *smfPuppet) bringAcknowledge(path Path) session.Tunnel {
	p.prepare(path, path == DirectPath, false)
	require.NoError(p.t, drain(p.World))
	return p.AN.lastGiven(five, 0).forForwarding().onWire()
}

// makeForwardingTunnel returns the UPF's end.
func (p *smfPuppet) makeForwardingTunnel(action uint8, header *ie.IE) session.Tunnel {
	const hasIPv4 = 1
	local := session.Tunnel{IPv4: upfEnd.IPv4, TEID: 0x500}
	p.modify(
		ie.NewCreatePDR(ie.NewPDRID(forwardingRule), ie.NewPrecedence(1), ie.NewFARID(forwardingRule),
			ie.NewPDI(ie.NewSourceInterface(ie.SrcInterfaceAccess), ie.NewFTEID(hasIPv4, local.TEID, local.IPv4.AsSlice(), nil, 0))),
		ie.NewCreateFAR(ie.NewFARID(forwardingRule), ie.NewApplyAction(action),
			ie.NewForwardingParameters(ie.NewDestinationInterface(ie.DstInterfaceAccess), header)))
	return local
}

// command answers the acknowledge with an end for these flows.
func (p *smfPuppet) command(end session.Tunnel, flows ...session.QFI) {
	p.answer(200, withN2(`"hoState":"PREPARED",`, "HANDOVER_CMD", encode(ngapie.HandoverCommand{Forwarding: end, Forwarded: flowSet(flows...)})))
}

// forwardingTrials are for data forwarding, TS 23.502 4.9.1.3.2.
func forwardingTrials() []trial {
	const timer, noIndirectPath = 2 * time.Second, 0
	setup := func(indirect time.Duration, path Path, direct, notPossible bool) func(*testing.T) error {
		return withTunnels(indirect, func(p *smfPuppet) { p.prepare(path, direct, notPossible) })
	}
	acknowledged := func(path Path, story func(p *smfPuppet, target session.Tunnel)) func(*testing.T) error {
		return withTunnels(timer, func(p *smfPuppet) { story(p, p.bringAcknowledge(path)) })
	}
	// cancelled gives the verdict on the network at rest, after a handover that the source has called off.
	cancelled := func(removals ...*ie.IE) func(*testing.T) error {
		return acknowledged(IndirectPath, func(p *smfPuppet, target session.Tunnel) {
			p.command(p.makeForwardingTunnel(forw, outerHeader(target)), 1, 2, 3)
			p.modify(removals...)
			p.answer(200, body(`{"hoState":"CANCELLED"}`))
			require.NoError(p.t, drain(p.World))
			p.must(p.Judge.agreement())
		})
	}
	removePDR, removeFAR := ie.NewRemovePDR(ie.NewPDRID(forwardingRule)), ie.NewRemoveFAR(ie.NewFARID(forwardingRule))
	const wrongFAR = "FAR of a forwarding tunnel: wanted FORW to the target's end for forwarded data"

	return []trial{
		{"a direct path", "", setup(noIndirectPath, DirectPath, true, false)},
		{"a direct path that the target is not told of", "Direct Forwarding Path Availability: wanted true, got false",
			setup(noIndirectPath, DirectPath, false, false)},
		{"no forwarding in spite of a direct path", "Data Forwarding Not Possible: wanted false, got true", setup(noIndirectPath, DirectPath, true, true)},
		{"an indirect path", "", setup(timer, IndirectPath, false, false)},
		{"a direct path that the source lacks", "Direct Forwarding Path Availability: wanted false, got true", setup(timer, IndirectPath, true, false)},
		{"no forwarding in spite of an indirect path", "Data Forwarding Not Possible: wanted false, got true", setup(timer, IndirectPath, false, true)},
		{"no path", "", setup(noIndirectPath, IndirectPath, false, true)},
		{"no path, and no word of that", "Data Forwarding Not Possible: wanted true, got false", setup(noIndirectPath, IndirectPath, false, false)},

		{"a direct command", "", acknowledged(DirectPath, func(p *smfPuppet, target session.Tunnel) { p.command(target, 1, 2, 3) })},
		{"an empty direct command", "forwarding end of QFI 1: wanted one that leads to 192.0.2.11",
			acknowledged(DirectPath, func(p *smfPuppet, _ session.Tunnel) { p.command(session.Tunnel{}) })},
		{"a direct command with a flow less", "forwarding end of QFI 3: wanted one that leads to 192.0.2.11",
			acknowledged(DirectPath, func(p *smfPuppet, target session.Tunnel) { p.command(target, 1, 2) })},
		{"a direct command with the target's end of N3", "got 192.0.2.11/0x25",
			acknowledged(DirectPath, func(p *smfPuppet, _ session.Tunnel) { p.command(p.gNBEnd(), 1, 2, 3) })},
		{"a command without forwarding", "", acknowledged(NoPath, func(p *smfPuppet, _ session.Tunnel) { p.command(session.Tunnel{}) })},
		{"an end that the target has not offered", "forwarding end of QFI 1: wanted one that leads to none",
			acknowledged(NoPath, func(p *smfPuppet, target session.Tunnel) { p.command(target, 1, 2, 3) })},

		{"an indirect command", "", acknowledged(IndirectPath, func(p *smfPuppet, target session.Tunnel) {
			p.command(p.makeForwardingTunnel(forw, outerHeader(target)), 1, 2, 3)
		})},
		{"the target's own end without a direct path", "forwarding end of QFI 1: wanted one that leads to 192.0.2.11",
			acknowledged(IndirectPath, func(p *smfPuppet, target session.Tunnel) { p.command(target, 1, 2, 3) })},
		{"the uplink's end for forwarded data", "got 192.0.2.1/0x5 ", acknowledged(IndirectPath, func(p *smfPuppet, target session.Tunnel) {
			p.makeForwardingTunnel(forw, outerHeader(target))
			p.command(upfEnd, 1, 2, 3)
		})},
		{"an empty indirect command", "got none", acknowledged(IndirectPath, func(p *smfPuppet, _ session.Tunnel) { p.command(session.Tunnel{}) })},
		{"an empty command since the UPF has refused", "", acknowledged(IndirectPath, func(p *smfPuppet, target session.Tunnel) {
			p.UPF.RejectModification(causeNoResources)
			p.makeForwardingTunnel(forw, outerHeader(target))
			p.command(session.Tunnel{})
		})},

		{"a forwarding tunnel to the target's end of N3", wrongFAR, acknowledged(IndirectPath, func(p *smfPuppet, _ session.Tunnel) {
			p.makeForwardingTunnel(forw, outerHeader(p.gNBEnd()))
		})},
		{"a forwarding tunnel that buffers", wrongFAR, acknowledged(IndirectPath, func(p *smfPuppet, target session.Tunnel) {
			p.makeForwardingTunnel(buff, outerHeader(target))
		})},

		{"a forwarding tunnel that is removed", "", cancelled(removePDR, removeFAR)},
		{"a forwarding tunnel that stays", "the UPF keeps FAR 50 for indirect forwarding", cancelled()},
		{"a forwarding tunnel whose FAR stays", "the UPF keeps FAR 50 for indirect forwarding", cancelled(removePDR)},
	}
}

// splitTrials are for a Modify Indication that takes the video flow to a secondary node, TS 23.502 4.14.1.
func splitTrials() []trial {
	move := func(far uint32, to session.Tunnel, more ...*ie.IE) *ie.IE {
		return ie.NewUpdateFAR(ie.NewFARID(far), ie.NewUpdateForwardingParameters(append(more, outerHeader(to))...))
	}
	confirm := func(p *smfPuppet, flows ...session.QFI) {
		p.answer(200, withN2("", "PDU_RES_MOD_CFM", encode(ngapie.ModifyConfirm{Tunnel: upfEnd, Flows: flowSet(flows...)})))
	}
	indicated := func(story func(p *smfPuppet, second session.Tunnel)) func(*testing.T) error {
		return withTunnels(0, func(p *smfPuppet) {
			p.Split(five, flowSet(3), false)
			require.NoError(p.t, drain(p.World))
			story(p, p.gNBEnd())
		})
	}
	// firstMoves goes on from the split, with an indication that names only the flows of the first tunnel.
	firstMoves := func(confirmed ...session.QFI) func(*testing.T) error {
		return indicated(func(p *smfPuppet, second session.Tunnel) {
			p.modify(move(videoRule, second, endMarker()))
			confirm(p, 1, 2, 3)
			require.NoError(p.t, drain(p.World))
			p.AN.moveFirstTunnel(five)
			p.modify(move(2, p.gNBEnd(), endMarker()), move(voiceRule, p.gNBEnd(), endMarker()))
			confirm(p, confirmed...)
		})
	}

	return []trial{
		{"a split", "", indicated(func(p *smfPuppet, second session.Tunnel) {
			p.modify(move(videoRule, second, endMarker()))
			confirm(p, 1, 2, 3)
		})},
		{"a split without an end marker, though the old tunnel stays in use", "SNDEM: wanted an end marker on 192.0.2.10/0x15, got none",
			indicated(func(p *smfPuppet, second session.Tunnel) { p.modify(move(videoRule, second)) })},
		{"a handover whose end marker comes with the last flow", "", withTunnels(0, func(p *smfPuppet) {
			p.AN.XnHandover()
			p.modify(move(videoRule, p.gNBEnd()))
			p.modify(move(2, p.gNBEnd(), endMarker()), move(voiceRule, p.gNBEnd(), endMarker()))
		})},
		{"a confirm before the switch", "it confirms QFI 3 on", indicated(func(p *smfPuppet, _ session.Tunnel) { confirm(p, 1, 2, 3) })},
		{"a split that moves a flow more", "it confirms QFI 1 on 192.0.2.10/0x15, but the UPF has it on",
			indicated(func(p *smfPuppet, second session.Tunnel) {
				p.modify(move(videoRule, second, endMarker()), move(2, second, endMarker()))
				confirm(p, 1, 2, 3)
			})},
		{"a confirm of the named flows", "", firstMoves(1, 2)},
		{"a confirm of a flow that was not named", "QoS Flow Modify Confirm List: wanted {1,2}, got {1,2,3}", firstMoves(1, 2, 3)},
		{"a confirm with a flow less", "QoS Flow Modify Confirm List: wanted {1,2}, got {2}", firstMoves(2)},
	}
}
