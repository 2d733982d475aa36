package sbimsg_test

import (
	"cmp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func endAt(teid uint32) session.Tunnel { return session.Tunnel{IPv4: anTunnel.IPv4, TEID: teid} }

var (
	// threeFurther has flow 1 for the uplink only on its second tunnel, and nothing else on its third.
	threeFurther = []ngapie.FlowTunnel{
		{Tunnel: endAt(2), Flows: 1 << 2},
		{Tunnel: endAt(3), Flows: flow1 | 1<<3, UplinkOnly: flow1},
		{Tunnel: endAt(4), Flows: 1 << 2, UplinkOnly: 1 << 2},
	}
	splitInThree = &session.Split{{Tunnel: endAt(2), Flows: 1 << 2}, {Tunnel: endAt(3), Flows: 1 << 3}, {Tunnel: endAt(4)}}

	forwardingAcknowledge = ngapie.HandoverAcknowledge{
		Tunnel: endAt(9), Flows: flow1, Forwarding: endAt(0x10), Forwarded: flow1,
		Additional: threeFurther[:1], AdditionalForwarding: []ngapie.FlowTunnel{{Tunnel: endAt(0x11), Flows: 1 << 2}},
		DRBs:             []session.DRBForwarding{{ID: 7, Downlink: endAt(0x40)}},
		UplinkForwarding: endAt(0x20), AdditionalUplinkForwarding: []session.Tunnel{endAt(0x21)},
	}
	targetsEnds = &session.Forwarding{
		Downlink: session.FlowTunnel{Tunnel: endAt(0x10), Flows: flow1}, Further: []session.FlowTunnel{{Tunnel: endAt(0x11), Flows: 1 << 2}},
		DRBs: forwardingAcknowledge.DRBs, Uplink: endAt(0x20), FurtherUplinks: []session.Tunnel{endAt(0x21)},
	}
)

func eventOf(n2Type string, n2 []byte) upcnx.Event {
	u := must(sbimsg.ParseUpdate(withN2("", n2Type, n2), ref))
	return cmp.Or(u.Event, u.Procedure)
}

func containerOf(a upcnx.Reply) []byte {
	a.Status = 200
	return must(sbimsg.ParseUpdateReply(must(sbimsg.BuildUpdateReply(a, sbimsg.UpdateReplyParams{})), token, ref)).N2
}

// TS 23.501 5.11.1.
func TestEventsHaveTheSplit(t *testing.T) {
	r, all := upcnx.Request{Ref: ref}, flow1|1<<2|1<<3
	assert.Equal(t, upcnx.SetupResponse{Request: r, Tunnel: anTunnel, Flows: all, Split: splitInThree},
		eventOf("PDU_RES_SETUP_RSP", encode(ngapie.SetupResponse{Tunnel: anTunnel, Flows: flow1, Additional: threeFurther})))
	assert.Equal(t, upcnx.PathSwitch{Request: r, Tunnel: anTunnel, Flows: all, Split: splitInThree},
		eventOf("PATH_SWITCH_REQ", encode(ngapie.PathSwitchRequest{Tunnel: anTunnel, Flows: flow1, Additional: [3]ngapie.FlowTunnel(threeFurther)})))
	assert.Equal(t, upcnx.ModifyResponse{Request: r, Flows: all, Split: splitInThree},
		eventOf("PDU_RES_MOD_RSP", encode(ngapie.ModifyResponse{Additional: threeFurther})))
	assert.Equal(t, upcnx.ModifyIndication{Request: r, Tunnel: anTunnel, Flows: flow1, Split: splitInThree},
		eventOf("PDU_RES_MOD_IND", encode(ngapie.ModifyIndication{Tunnel: anTunnel, Flows: flow1, Additional: threeFurther})))
	assert.Equal(t, upcnx.HandoverAcknowledge{Request: r, Tunnel: endAt(9), Split: &session.Split{splitInThree[0]}, Forwarding: targetsEnds},
		eventOf("HANDOVER_REQ_ACK", encode(forwardingAcknowledge)))
}

// TS 23.502 4.14.1 step 1.
func TestAnIndicationNamesOnlyTheFlowsWhoseDownlinkMoves(t *testing.T) {
	r := upcnx.Request{Ref: ref}
	assert.Equal(t, upcnx.ModifyIndication{Request: r, Tunnel: anTunnel, Flows: 1 << 2},
		eventOf("PDU_RES_MOD_IND", encode(ngapie.ModifyIndication{Tunnel: anTunnel, Flows: flow1 | 1<<2, UplinkOnly: flow1})))
	assert.Equal(t, upcnx.ModifyIndication{Request: r, Tunnel: anTunnel, Split: &session.Split{}},
		eventOf("PDU_RES_MOD_IND", encode(ngapie.ModifyIndication{Tunnel: anTunnel, Flows: flow1, UplinkOnly: flow1})), "none is not all")
}

func TestHandoverRequiredSaysWhetherThereIsADirectPath(t *testing.T) {
	r := upcnx.Request{Ref: ref}
	assert.Equal(t, upcnx.HandoverRequired{Request: r, DirectForwarding: true}, eventOf("HANDOVER_REQUIRED", []byte{0x40}))
	assert.Equal(t, upcnx.HandoverRequired{Request: r}, eventOf("HANDOVER_REQUIRED", []byte{0x00}))
	assert.Equal(t, upcnx.HandoverRequired{Request: r}, eventOf("HANDOVER_REQUIRED", []byte{0x60}), "its extensions are missing")
}

// TS 23.502 4.9.1.3.2 step 7.
func TestASetupRequestHasThePathAndTheFurtherUplinks(t *testing.T) {
	ctx := setupContext()
	ctx.FurtherUplinks = []session.Tunnel{endAt(0x81), endAt(0x82)}
	for _, path := range []upcnx.ForwardingPath{0, upcnx.DirectPath, upcnx.NoPath} {
		got := must(ngapie.ParseSetupRequest(containerOf(upcnx.Reply{N2: session.N2SetupRequest, Context: ctx, Path: path})))
		assert.Equal(t, ctx.FurtherUplinks, got.Additional)
		assert.Equal(t, path == upcnx.DirectPath, got.DirectForwarding, path)
		assert.Equal(t, path == upcnx.NoPath, got.NoForwarding, path)
	}

	transfer := must(sbimsg.BuildTransfer(upcnx.Transfer{Context: ctx, N2: session.N2SetupRequest}, sbimsg.TransferParams{}))
	assert.Equal(t, containerOf(upcnx.Reply{N2: session.N2SetupRequest, Context: ctx}), must(sbimsg.ParseTransfer(transfer, ref)).N2)
}

// TS 29.502 5.2.2.3.4.2 steps 2a and 4a.
func TestDirectForwardingFromBytesToBytes(t *testing.T) {
	ctx := setupContext()
	ctx.Flows = append(ctx.Flows, session.Flow{QFI: 2, FiveQI: 9, ARP: arp})
	conn := must(upcnx.New(&upcnx.Config{DataForwarding: true, DualConnectivity: true}, *ctx, upcnx.Serving{}))
	step := func(ev upcnx.Event) upcnx.Action {
		actions := must(conn.Step(time.Unix(1e9, 0), ev))
		require.NotEmpty(t, actions)
		return actions[0]
	}
	downlink := step(eventOf("PDU_RES_SETUP_RSP", setupResponse)).(upcnx.UpdateDownlink)
	step(upcnx.DownlinkUpdated{Token: downlink.Token, Outcome: upcnx.Accepted})

	preparing := step(eventOf("HANDOVER_REQUIRED", encode(ngapie.HandoverRequired{DirectForwarding: true}))).(upcnx.Reply)
	assert.True(t, must(ngapie.ParseSetupRequest(containerOf(preparing))).DirectForwarding)
	prepared := step(eventOf("HANDOVER_REQ_ACK", encode(forwardingAcknowledge))).(upcnx.Reply)
	assert.Equal(t, targetsEnds, must(ngapie.ParseHandoverCommand(containerOf(prepared))).DataForwarding())
}

// TS 29.502 5.2.2.3.7 step 2a. In CauseRadioNetwork the unknown QoS flow ID follows 27 other values.
func TestAConfirmListsWhatWasSwitched(t *testing.T) {
	ctx, unknown := setupContext(), session.GroupRadioNetwork.Cause(27)
	ctx.Flows = append(ctx.Flows, session.Flow{QFI: 2, FiveQI: 9, ARP: arp})
	assert.Equal(t,
		ngapie.ModifyConfirm{Tunnel: ctx.Uplink, Flows: 1 << 2, Failed: []ngapie.FailedFlow{{QFI: 8, Cause: unknown}, {QFI: 9, Cause: unknown}}},
		must(ngapie.ParseModifyConfirm(containerOf(upcnx.Reply{N2: session.N2ModifyConfirm, Context: ctx, Switched: 1 << 2, Unknown: 1<<8 | 1<<9}))))
}

// TS 38.413 9.3.4.7 and 9.3.4.9.
func TestEachFurtherEndGetsAnUplink(t *testing.T) {
	ctx := setupContext()
	ctx.FurtherUplinks = []session.Tunnel{endAt(0x81)}
	withGap := &session.Split{1: splitInThree[1], 2: splitInThree[2]}
	want := [3]ngapie.TunnelPair{{Uplink: endAt(0x81), Downlink: endAt(3)}, {Uplink: ctx.Uplink, Downlink: endAt(4)}}

	confirm := containerOf(upcnx.Reply{N2: session.N2ModifyConfirm, Context: ctx, Split: withGap})
	assert.Equal(t, want[:2], must(ngapie.ParseModifyConfirm(confirm)).Additional)
	acknowledge := containerOf(upcnx.Reply{N2: session.N2PathSwitchAcknowledge, Context: ctx, Split: withGap})
	assert.Equal(t, want, must(ngapie.ParsePathSwitchAcknowledge(acknowledge)).Additional)
	acknowledge = containerOf(upcnx.Reply{N2: session.N2PathSwitchAcknowledge, Context: ctx})
	assert.Zero(t, must(ngapie.ParsePathSwitchAcknowledge(acknowledge)).Additional, "no pair without a further end of the AN's")
}

func TestInvalidTunnelsOfAReplyAreRefused(t *testing.T) {
	crowded := setupContext()
	crowded.FurtherUplinks = []session.Tunnel{anTunnel, anTunnel, anTunnel, anTunnel}
	for field, a := range map[string]upcnx.Reply{
		"Path":                         {N2: session.N2SetupRequest, Context: setupContext(), Path: upcnx.NoPath + 1},
		"number of additional tunnels": {N2: session.N2SetupRequest, Context: crowded},
		"Downlink":                     {N2: session.N2PathSwitchAcknowledge, Context: setupContext(), Split: &session.Split{{Flows: flow1}}},
		"Failed[0]":                    {N2: session.N2ModifyConfirm, Context: setupContext(), Switched: flow1, Unknown: flow1},
		"DRBs":                         {N2: session.N2HandoverCommand, Forwarding: &session.Forwarding{DRBs: make([]session.DRBForwarding, 33)}},
	} {
		a.Status = 200
		refused(t, field)(sbimsg.BuildUpdateReply(a, sbimsg.UpdateReplyParams{}))
	}
}
