package main

import (
	"fmt"
	"math"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/lab/mockupf"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

const (
	sourceTEID = 1 // the mock gNB's first
	onlyFlow   = session.QFISet(1 << 1)
)

// target is a handover's target, with its ends for N3 and for forwarded data.
var target = targetAt(netip.MustParseAddr("192.0.2.2"), 0x20)

func targetAt(address netip.Addr, teid uint32) ngapie.HandoverAcknowledge {
	return ngapie.HandoverAcknowledge{
		Tunnel: session.Tunnel{IPv4: address, TEID: teid}, Flows: onlyFlow,
		Forwarding: session.Tunnel{IPv4: address, TEID: teid + 1}, Forwarded: onlyFlow,
	}
}

// prepare is TS 23.502 4.9.1.3.2 steps 4 to 11f. It returns what the target and the source are told.
func (i *instance) prepare(required ngapie.HandoverRequired, to ngapie.HandoverAcknowledge) (ngapie.SetupRequest, ngapie.HandoverCommand) {
	i.t.Helper()
	setup := i.forward(sbimsg.UpdateParams{N2Type: session.N2HandoverRequired, N2: must(required.AppendBinary(nil))})
	require.Equal(i.t, session.N2SetupRequest, setup.Event.N2)
	command := i.forward(sbimsg.UpdateParams{N2Type: session.N2HandoverAcknowledge, N2: must(to.AppendBinary(nil))})
	require.Equal(i.t, session.N2HandoverCommand, command.Event.N2)
	return must(ngapie.ParseSetupRequest(setup.N2)), must(ngapie.ParseHandoverCommand(command.N2))
}

func (i *instance) endHandover(state session.HoState) {
	i.t.Helper()
	require.True(i.t, i.forward(sbimsg.UpdateParams{Handover: state}).Event.Status.OK())
}

const removalAnswered = `UpdateForwarding token=\d+ remove.*ForwardingUpdated`

// awaitRemovals waits until the UPF has answered that many removals of tunnels for forwarding.
func (i *instance) awaitRemovals(n int) {
	i.t.Helper()
	i.awaitLog(fmt.Sprintf("(?s)(%s.*){%d}", removalAnswered, n))
}

func forwardingTimer(d time.Duration) func(*config) {
	return func(c *config) { c.provisioned[0].policy.IndirectForwarding = d }
}

// requireAtTarget checks TS 23.502 4.9.1.3.3 steps 10a and 10b.
func requireAtTarget(t *testing.T, smf *instance, upf *mockupf.UPF) {
	t.Helper()
	s := upf.Session(ue)
	require.Equal(t, mockupf.Forward, s.Action)
	require.Equal(t, target.Tunnel.TEID, s.TEID)
	require.Equal(t, []uint32{sourceTEID}, s.EndMarkers)
	require.Equal(t, "activated", smf.sessions()[0].UPState)
}

func TestDirectForwarding(t *testing.T) {
	smf, upf, _ := activated(t)
	before := len(upf.Received(message.MsgTypeSessionModificationRequest))
	setup, command := smf.prepare(ngapie.HandoverRequired{DirectForwarding: true}, target)
	assert.True(t, setup.DirectForwarding)
	assert.Equal(t, ngapie.HandoverCommand{Forwarding: target.Forwarding, Forwarded: onlyFlow}, command)
	assert.Len(t, upf.Received(message.MsgTypeSessionModificationRequest), before)
	smf.endHandover(session.HoCompleted)
	requireAtTarget(t, smf, upf)
}

func TestIndirectForwarding(t *testing.T) {
	const timer = 200 * time.Millisecond
	smf, upf, _ := activated(t, forwardingTimer(timer))
	setup, command := smf.prepare(ngapie.HandoverRequired{}, target)
	assert.False(t, setup.DirectForwarding || setup.NoForwarding)
	relays := upf.Session(ue).Relays
	require.Len(t, relays, 1)
	assert.Equal(t, target.Forwarding.TEID, relays[0].To)
	assert.Equal(t, ngapie.HandoverCommand{Forwarding: session.Tunnel{IPv4: setup.Tunnel.IPv4, TEID: relays[0].From}, Forwarded: onlyFlow}, command)
	assert.EqualValues(t, sourceTEID, upf.Session(ue).TEID)

	completed := time.Now()
	smf.endHandover(session.HoCompleted)
	testenv.Eventually(t, "the removal", func() bool { return len(upf.Session(ue).Relays) == 0 })
	assert.GreaterOrEqual(t, time.Since(completed), timer)
	requireAtTarget(t, smf, upf)
}

// TS 29.502 5.2.2.3.4.4.
func TestCancelRemovesTheForwarding(t *testing.T) {
	smf, upf, _ := activated(t, forwardingTimer(time.Hour))
	smf.prepare(ngapie.HandoverRequired{}, target)
	require.NotEmpty(t, upf.Session(ue).Relays)
	smf.endHandover(session.HoCancelled)
	smf.awaitRemovals(1)
	s := upf.Session(ue)
	assert.Empty(t, s.Relays)
	assert.EqualValues(t, sourceTEID, s.TEID)
	assert.Empty(t, s.EndMarkers)
}

func TestIndirectForwardingTurnedOff(t *testing.T) {
	t.Parallel()
	upf, amf := mockupf.Start(t), newMockAMF(t)
	file := testFile(upf.Addr().String(), amf.server.URL, "", "10s")
	smf := start(t, configOf(strings.Replace(file, "upf: {", "upf: {indirect-forwarding: false, ", 1)))
	amf.use(smf)
	smf.awaitState("idle")
	amf.activate()
	setup, command := smf.prepare(ngapie.HandoverRequired{}, target)
	assert.True(t, setup.NoForwarding)
	assert.Zero(t, command)
	assert.Empty(t, upf.Session(ue).Relays)
}

// The UPF gives the same cause to the removal that follows, and 65 is no loss of the session there.
func TestHandoverGoesOnIfTheUPFRefusesForwarding(t *testing.T) {
	for _, cause := range []uint8{ie.CauseRuleCreationModificationFailure, ie.CauseNoResourcesAvailable, ie.CauseSessionContextNotFound} {
		t.Run(fmt.Sprint(cause), func(t *testing.T) {
			smf, upf, _ := activated(t)
			upf.RefuseRelays(cause)
			_, command := smf.prepare(ngapie.HandoverRequired{}, target)
			assert.Zero(t, command)
			smf.awaitRemovals(1)
			smf.endHandover(session.HoCompleted)
			requireAtTarget(t, smf, upf)
		})
	}
}

func TestUPFIsAskedForNoMoreThan14Tunnels(t *testing.T) {
	smf, upf, _ := activated(t)
	many := target
	for id := range uint8(14) {
		many.DRBs = append(many.DRBs, session.DRBForwarding{ID: id + 1, Downlink: session.Tunnel{IPv4: target.Tunnel.IPv4, TEID: 0x100 + uint32(id)}})
	}
	before := len(upf.Received(message.MsgTypeSessionModificationRequest))
	_, command := smf.prepare(ngapie.HandoverRequired{}, many)
	assert.Zero(t, command)
	smf.endHandover(session.HoCancelled)
	smf.awaitRemovals(1)
	assert.Len(t, upf.Received(message.MsgTypeSessionModificationRequest), before)

	many.DRBs = many.DRBs[:13]
	smf.prepare(ngapie.HandoverRequired{}, many)
	assert.Len(t, upf.Session(ue).Relays, 14)
}

func TestHandoverGoesOnIfTheUPFIsSilentOnForwarding(t *testing.T) {
	smf, upf, _ := activated(t, answerWait(2*time.Second), func(c *config) { c.provisioned[0].policy.Guard = 50 * time.Millisecond })
	upf.LoseNext(math.MaxInt, message.MsgTypeSessionModificationRequest)
	_, command := smf.prepare(ngapie.HandoverRequired{}, target)
	assert.Zero(t, command)
	upf.LoseNext(0, message.MsgTypeSessionModificationRequest)
	smf.endHandover(session.HoCompleted)
	smf.awaitRemovals(1) // of what a repetition has made after all
	assert.Empty(t, upf.Session(ue).Relays)
	requireAtTarget(t, smf, upf)
}

// One instance prepares the handover, the next completes it, and a third finds the timer.
func TestForwardingSurvivesRestarts(t *testing.T) {
	file, upf, amf := cluster(t, "10s, forwarding: 1s")
	first := startProcess(t, file, os.Kill)
	first.awaitState("idle")
	amf.use(first)
	amf.activate()
	first.prepare(ngapie.HandoverRequired{}, target)
	require.ErrorContains(t, first.stop(), "killed")

	second := startProcess(t, file, os.Kill)
	require.Len(t, upf.Session(ue).Relays, 1)
	second.endHandover(session.HoCompleted)
	require.ErrorContains(t, second.stop(), "killed")

	third := start(t, configOf(file))
	testenv.Eventually(t, "the removal", func() bool { return len(upf.Session(ue).Relays) == 0 })
	requireAtTarget(t, third, upf)
}

// TS 23.502 4.14.1. The first tunnel of a transfer cannot be without a flow, so it keeps the uplink.
func TestFlowMovesToAFurtherTunnel(t *testing.T) {
	smf, upf, amf := activated(t)
	master := session.Tunnel{IPv4: amf.gNB, TEID: sourceTEID}
	indicate := func(indication ngapie.ModifyIndication) {
		reply := smf.forward(sbimsg.UpdateParams{N2Type: session.N2ModifyIndication, N2: must(indication.AppendBinary(nil))})
		require.Equal(t, session.N2ModifyConfirm, reply.Event.N2)
		assert.Equal(t, onlyFlow, must(ngapie.ParseModifyConfirm(reply.N2)).Flows)
	}
	indicate(ngapie.ModifyIndication{
		Tunnel: master, Flows: onlyFlow, UplinkOnly: onlyFlow, Additional: []ngapie.FlowTunnel{{Tunnel: target.Tunnel, Flows: onlyFlow}},
	})
	requireAtTarget(t, smf, upf)

	indicate(ngapie.ModifyIndication{Tunnel: master, Flows: onlyFlow})
	assert.EqualValues(t, sourceTEID, upf.Session(ue).TEID)
	assert.Equal(t, []uint32{sourceTEID, target.Tunnel.TEID}, upf.Session(ue).EndMarkers)
}
