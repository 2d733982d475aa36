package pfcpudp_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var (
	targetEnd = session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.2"), TEID: 0x15}
	upfEnd    = session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.9"), TEID: 0x99}
)

// creation and removal are of tunnel number n, which has PDR 10+n and FAR 20+n.
func creation(token session.Token, n uint8) upcnx.UpdateForwarding {
	a := removal(token, n)
	a.To, a.Uplink = &session.Forwarding{Downlink: session.FlowTunnel{Tunnel: targetEnd}}, upfEnd
	return a
}

func removal(token session.Token, n uint8) upcnx.UpdateForwarding {
	return upcnx.UpdateForwarding{Token: token, First: n, Count: 1}
}

func (r *rig) forward(s pfcpudp.Session, a upcnx.UpdateForwarding) <-chan pfcpudp.ForwardingOutcome {
	result := make(chan pfcpudp.ForwardingOutcome, 1)
	r.UpdateForwarding(r.t.Context(), s, pfcpmsg.Session{FARs: []uint32{2}, ForwardingPDR: 10, ForwardingFAR: 20}, a,
		func(o pfcpudp.ForwardingOutcome) { result <- o }, ie.NewQueryURR(ie.NewURRID(1)))
	return result
}

func TestForwardingGivesItsEvent(t *testing.T) {
	r := established(t, pfcpudp.Config{})
	result := r.forward(known, creation(7, 1))
	request := r.nextModification()
	assert.EqualValues(t, upfSEID, request.SEID())
	assert.Len(t, request.Message.(*message.SessionModificationRequest).QueryURR, 1)
	r.answer(request, accepted, ie.NewCreatedPDR(ie.NewPDRID(11), ie.NewFTEID(0x01, upfEnd.TEID, upfEnd.IPv4.AsSlice(), nil, 0)))
	o := testenv.Receive(t, result)
	require.NoError(t, o.Err)
	assert.Equal(t, upcnx.ForwardingUpdated{Token: 7, Outcome: upcnx.Accepted, Ends: []session.Tunnel{upfEnd}}, o.Event)
	assert.Equal(t, request.Sequence(), o.Response.Sequence())

	assert.ErrorIs(t, testenv.Receive(t, r.forward(known, upcnx.UpdateForwarding{})).Err, session.ErrInvalid, "it has no tunnel")

	beforeRestart := known
	beforeRestart.Started--
	o = testenv.Receive(t, r.forward(beforeRestart, removal(8, 1)))
	assert.Equal(t, pfcpudp.ForwardingOutcome{Event: upcnx.ForwardingUpdated{Token: 8, Outcome: upcnx.SessionLost}}, o)
	r.silent()
}

// TS 29.244 6.4: a UPF that took a repetition for a new request would refuse it, since it has the rules.
func TestRepeatedForwardingIsTheSameRequest(t *testing.T) {
	r := established(t, pfcpudp.Config{Wait: time.Second})
	require.ErrorIs(t, testenv.Receive(t, r.forward(known, creation(7, 0))).Err, pfcpudp.ErrSilent)
	r.forward(known, creation(7, 0))
	first := r.nextModification()
	for range 4 {
		assert.Equal(t, first.raw, r.nextModification().raw)
	}
}

func TestRemovalEndsTheCreation(t *testing.T) {
	r := established(t, pfcpudp.Config{})
	old := r.forward(known, creation(1, 0))
	unanswered := r.nextModification()
	result := r.forward(known, removal(2, 0))
	r.answer(r.nextModification(), accepted)
	assert.Equal(t, upcnx.ForwardingUpdated{Token: 2, Outcome: upcnx.Accepted}, testenv.Receive(t, result).Event)
	r.answer(unanswered, accepted)
	r.awaitLog("message ignored")
	assert.Empty(t, old)
}

// The tokens are the same, as those of two legs may be.
func TestForwardingAndDownlinkDoNotDisturbEachOther(t *testing.T) {
	r := established(t, pfcpudp.Config{})
	before, downlink, after := r.forward(known, removal(1, 0)), r.update(1, 2), r.forward(known, removal(1, 1))
	for _, request := range []datagram{r.nextModification(), r.nextModification(), r.nextModification()} {
		r.answer(request, accepted)
	}
	assert.Equal(t, upcnx.Accepted, testenv.Receive(t, before).Event.Outcome)
	assert.Equal(t, upcnx.Accepted, testenv.Receive(t, downlink).Event.Outcome)
	assert.Equal(t, upcnx.Accepted, testenv.Receive(t, after).Event.Outcome)
}

func TestDeleteEndsForwarding(t *testing.T) {
	r := established(t, pfcpudp.Config{})
	old := r.forward(known, creation(1, 0))
	unanswered := r.nextModification()
	start(func() error { _, err := r.Delete(t.Context(), known); return err })
	r.upf.next(message.MsgTypeSessionDeletionRequest)
	r.answer(unanswered, accepted)
	r.awaitLog("message ignored")
	assert.Empty(t, old)
}

func TestCause65OfARemovalLeavesTheSession(t *testing.T) {
	r := established(t, pfcpudp.Config{})
	downlink := r.update(1, 2)
	inFlight := r.nextModification()
	result := r.forward(known, removal(2, 0))
	r.answer(r.nextModification(), ie.NewCause(ie.CauseSessionContextNotFound))
	require.NoError(t, testenv.Receive(t, result).Err)

	r.answer(inFlight, accepted)
	assert.Equal(t, upcnx.Accepted, testenv.Receive(t, downlink).Event.Outcome)
	r.update(3, 2)
	assert.NotEmpty(t, r.nextModification().Message.(*message.SessionModificationRequest).UpdateFAR, "the session needs no new check")
}
