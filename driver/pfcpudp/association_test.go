package pfcpudp_test

import (
	"net"
	"net/netip"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func TestConfigIsChecked(t *testing.T) {
	conn, upf := listen(t, loopback), netip.MustParseAddrPort("127.0.0.1:8805")
	for field, cfg := range map[string]pfcpudp.Config{
		`UPF "invalid`:      {Report: unknown},
		`UPF "127.0.0.1:0"`: {Report: unknown, UPF: loopback},
		`UPF "[::1]:8805"`:  {Report: unknown, UPF: netip.MustParseAddrPort("[::1]:8805")},
		"Report":            {UPF: upf},
		"Heartbeat":         {Report: unknown, UPF: upf, Heartbeat: -1},
		"Wait":              {Report: unknown, UPF: upf, Wait: -1},
		"Sessions":          {Report: unknown, UPF: upf, Sessions: -1},
	} {
		_, err := pfcpudp.NewPeer(conn, cfg)
		require.ErrorIs(t, err, session.ErrInvalid, field)
		assert.ErrorContains(t, err, field)
	}
	_, err := pfcpudp.NewPeer(nil, pfcpudp.Config{Report: unknown, UPF: upf})
	assert.ErrorContains(t, err, "socket")
}

// TS 29.244 6.2.6.2.2: without the retention information, a UPF deletes the sessions of the last association.
func TestRestartOfTheUPF(t *testing.T) {
	calls := make(chan string, 8)
	r := established(t, pfcpudp.Config{Started: epoch, Associated: func(m *message.AssociationSetupResponse) { calls <- must(m.NodeID.NodeID()) }})
	first := testenv.Receive(t, r.setups)
	assert.Equal(t, "127.0.0.1", must(first.NodeID.NodeID()))
	assert.True(t, epoch.Equal(must(first.RecoveryTimeStamp.RecoveryTimeStamp())))
	assert.Nil(t, first.PFCPSessionRetentionInformation)
	assert.Equal(t, "upf.example", testenv.Receive(t, calls))

	r.restart.Store(1)
	testenv.Receive(t, calls)
	assert.Equal(t, 2, r.Association())
	assert.NotNil(t, testenv.Receive(t, r.setups).PFCPSessionRetentionInformation)
	require.ErrorIs(t, testenv.Receive(t, r.modify(known)), pfcpudp.ErrNoSession)
	assert.Equal(t, upcnx.SessionLost, testenv.Receive(t, r.update(1, 2)).Event.Outcome)
	r.silent() // the SEID may be another session's now
}

func TestRetainAtTheFirstSetup(t *testing.T) {
	r := associated(t, pfcpudp.Config{Retain: true})
	assert.NotNil(t, testenv.Receive(t, r.setups).PFCPSessionRetentionInformation)
}

// TS 29.244 6.2.6.2.1.
func TestNoSessionRequestWithoutAnAssociation(t *testing.T) {
	r := newRig(t, loopback, pfcpudp.Config{})
	r.refuse.Store(true)
	r.run().awaitLog("cause 64")
	_, _, err := r.Establish(t.Context(), ownSEID)
	require.ErrorIs(t, err, pfcpudp.ErrNoAssociation)
	require.ErrorIs(t, testenv.Receive(t, r.modify(known)), pfcpudp.ErrNoAssociation)
	assert.Zero(t, r.Association())
	update := message.NewAssociationUpdateRequest(1, upfNode) // which may be for the one that is being set up
	r.upf.send(update, r.Addr())
	r.upf.send(message.NewNodeReportRequest(2, upfNode), r.Addr())
	r.awaitLog("node report")
	r.silent()

	r.refuse.Store(false)
	r.awaitAssociation(1)
	assert.Equal(t, ie.CauseRequestAccepted, must(r.ask(update).Message.(*message.AssociationUpdateResponse).Cause.Cause()))
}

// TS 29.244 8.2.1: the UPF has not restarted, so no heartbeat tells.
func TestCause72SetsTheAssociationUpAgain(t *testing.T) {
	r := established(t, pfcpudp.Config{})
	result := r.modify(known)
	r.answer(r.nextModification(), ie.NewCause(ie.CauseNoEstablishedPFCPAssociation))
	require.ErrorIs(t, testenv.Receive(t, result), pfcpudp.ErrNoAssociation)
	r.awaitAssociation(2)
}

func TestSilentUPFLosesTheAssociation(t *testing.T) {
	r := associated(t, pfcpudp.Config{Wait: 400 * time.Millisecond})
	require.NoError(t, r.upf.Close())
	r.awaitLog("Heartbeat Request: the UPF does not answer")
	assert.Zero(t, r.Association())
}

// TS 29.244 6.2.7.3.2.
func TestAssociationUpdate(t *testing.T) {
	r := associated(t, pfcpudp.Config{})
	update := func(ies ...*ie.IE) uint8 {
		return must(r.ask(message.NewAssociationUpdateRequest(1, ies...)).Message.(*message.AssociationUpdateResponse).Cause.Cause())
	}
	release := ie.NewPFCPAssociationReleaseRequest(1, 0)
	assert.Equal(t, ie.CauseRequestAccepted, update(upfNode))
	assert.Equal(t, ie.CauseNoEstablishedPFCPAssociation, update(ie.NewNodeID("", "", "other.example"), release))
	r.silent()

	assert.Equal(t, ie.CauseRequestAccepted, update(upfNode, release))
	request := r.upf.next(message.MsgTypeAssociationReleaseRequest)
	assert.Zero(t, r.Association())
	r.upf.send(message.NewAssociationReleaseResponse(request.Sequence(), upfNode, accepted), r.Addr())
	r.awaitAssociation(2)
}

// TS 29.244 6.2.9.3.
func TestNodeReport(t *testing.T) {
	reports := make(chan *message.NodeReportRequest, 2)
	r := associated(t, pfcpudp.Config{NodeReport: func(m *message.NodeReportRequest) { reports <- m }})
	report := func(sequence uint32, node *ie.IE) uint8 {
		m := r.ask(message.NewNodeReportRequest(sequence, node, ie.NewNodeReportType(1)))
		return must(m.Message.(*message.NodeReportResponse).Cause.Cause())
	}
	assert.Equal(t, ie.CauseNoEstablishedPFCPAssociation, report(1, ie.NewNodeID("", "", "other.example")))
	r.awaitLog("node report")
	assert.Equal(t, ie.CauseRequestAccepted, report(2, upfNode))
	assert.EqualValues(t, 2, testenv.Receive(t, reports).Sequence())
}

// TS 29.244 6.2.2.2.
func TestStrangerGetsHeartbeatsAlone(t *testing.T) {
	r := associated(t, pfcpudp.Config{Started: epoch})
	stranger := newSocket(t, netip.MustParseAddrPort("127.0.0.2:0"), mute)
	stranger.send(dataReport(1), r.Addr())
	stranger.send(message.NewHeartbeatRequest(2, ie.NewRecoveryTimeStamp(epoch), nil), r.Addr())
	response := testenv.Receive(t, stranger.seen).Message.(*message.HeartbeatResponse)
	assert.EqualValues(t, 2, response.Sequence())
	assert.True(t, epoch.Equal(must(response.RecoveryTimeStamp.RecoveryTimeStamp())))
	assert.Contains(t, r.log.String(), `"datagram ignored" from=127.0.0.2:`)
}

func TestEndOfRunFailsTheRequests(t *testing.T) {
	r := established(t, pfcpudp.Config{})
	result := r.modify(known)
	r.nextModification()
	r.stop()
	require.ErrorIs(t, testenv.Receive(t, result), net.ErrClosed)
	_, _, err := r.Establish(t.Context(), ownSEID)
	require.ErrorIs(t, err, net.ErrClosed)
	assert.Zero(t, r.Association())
	assert.NotContains(t, r.log.String(), "no association")
}

func TestSocketThatFailsEndsRun(t *testing.T) {
	r := newRig(t, loopback, pfcpudp.Config{})
	require.NoError(t, r.conn.SetReadDeadline(time.Now()))
	require.ErrorIs(t, r.Run(t.Context()), os.ErrDeadlineExceeded)
}
