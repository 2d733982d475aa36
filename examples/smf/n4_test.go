package main

import (
	"net"
	"net/http"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// transmissions is how often a PFCP request is sent.
const transmissions = 4

func TestN3ProfilesReachTheUPF(t *testing.T) {
	_, upf, _ := network(t)
	assert.EqualValues(t, actBuffer|actNotify, upf.session(ue).action)
	assert.EqualValues(t, actBuffer, upf.session("10.45.0.3").action)
}

// TS 29.244 8.2.118.
func TestUplinkGoesFromN3ToN6(t *testing.T) {
	_, upf, _ := network(t)
	m := upf.received(message.MsgTypeSessionEstablishmentRequest)[0].Message.(*message.SessionEstablishmentRequest)
	assert.Equal(t, []byte{17}, child(child(m.CreateFAR[0], ie.ForwardingParameters), ie.TGPPInterfaceType).Payload)
	assert.Equal(t, []byte{11}, child(child(m.CreatePDR[0], ie.PDI), ie.TGPPInterfaceType).Payload)
}

func TestHeartbeatComesBeforeTheSessions(t *testing.T) {
	_, upf, _ := network(t)
	upf.mu.Lock()
	defer upf.mu.Unlock()
	next := slices.IndexFunc(upf.seen, func(d datagram) bool { return d.MessageType() != message.MsgTypeAssociationSetupRequest })
	assert.Equal(t, message.MsgTypeHeartbeatRequest, upf.seen[next].MessageType())
}

// Five losses outlast the peer's transmissions, so the connection repeats its action too.
func TestRetransmissionKeepsTheSequenceNumber(t *testing.T) {
	smf, upf, amf := network(t, answerWait(time.Second))
	upf.loseNext(transmissions+1, message.MsgTypeSessionModificationRequest)
	amf.serviceRequest(paging.ServiceData)
	var sent []datagram
	testenv.Eventually(t, "a transmission that arrives", func() bool {
		sent = slices.DeleteFunc(upf.received(message.MsgTypeSessionModificationRequest), func(d datagram) bool {
			return d.Message.(*message.SessionModificationRequest).UpdateFAR == nil
		})
		return len(sent) >= transmissions+2
	})
	for _, d := range sent[1 : transmissions+1] {
		assert.Equal(t, sent[0].raw, d.raw)
	}
	smf.awaitLog(`DownlinkUpdated token=\d+ accepted`)
	amf.calls.Wait()
	assert.Equal(t, session.UPFNotResponding, amf.view().answers[1].Cause)
}

func TestRepeatedRequestIsAnsweredAlike(t *testing.T) {
	smf, upf, _ := network(t)
	report := dataReport(upf.session(ue).smfSEID, 77)
	first := upf.ask(report, smf.pfcp)
	assert.Equal(t, ie.CauseRequestAccepted, causeOf(first))
	assert.EqualValues(t, 77, first.Sequence())

	// Handled anew, the report would now be refused.
	require.EqualValues(t, http.StatusOK, smf.post(modifyPath, `{"release": true}`).Status) // which waits for the UE
	assert.Equal(t, first.raw, upf.ask(report, smf.pfcp).raw)
	assert.Equal(t, ie.CauseSessionContextNotFound, causeOf(upf.ask(dataReport(report.SEID(), 78), smf.pfcp)))
}

func causeOf(d datagram) uint8 { return must(d.Message.(*message.SessionReportResponse).Cause.Cause()) }

func TestOtherRequestsOfTheUPF(t *testing.T) {
	smf, upf, amf := network(t)
	seid := upf.session(ue).smfSEID
	upf.send([]byte{0x21, 0x38, 0xff}, smf.pfcp)
	smf.awaitLog("datagram ignored")

	heartbeat := upf.ask(message.NewHeartbeatRequest(1, ie.NewRecoveryTimeStamp(time.Now()), nil), smf.pfcp)
	setup := upf.received(message.MsgTypeAssociationSetupRequest)[0].Message.(*message.AssociationSetupRequest)
	assert.Equal(t, setup.RecoveryTimeStamp.Payload, heartbeat.Message.(*message.HeartbeatResponse).RecoveryTimeStamp.Payload)
	assert.Nil(t, setup.PFCPSessionRetentionInformation)

	unknown := upf.ask(dataReport(seid+1, 2), smf.pfcp)
	assert.Equal(t, ie.CauseSessionContextNotFound, causeOf(unknown))
	assert.Zero(t, unknown.SEID())

	usage := message.NewSessionReportRequest(0, 0, seid, 3, 0,
		ie.NewReportType(0, 0, 1, 0), ie.NewUsageReportWithinSessionReportRequest(ie.NewURRID(1)))
	assert.Equal(t, ie.CauseRequestAccepted, causeOf(upf.ask(usage, smf.pfcp)))
	assert.Equal(t, ie.CauseMandatoryIEIncorrect, causeOf(upf.ask(message.NewSessionReportRequest(0, 0, seid, 4, 0), smf.pfcp)))
	assert.Empty(t, amf.view().transfers)
}

func TestOnlyTheConfiguredUPFIsHeard(t *testing.T) {
	smf, upf, amf := network(t)
	stranger, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 2)})
	if err != nil {
		t.Skipf("no second loopback address: %v", err)
	}
	defer stranger.Close() //nolint:errcheck // it was only written to
	must(stranger.WriteToUDPAddrPort(upf.marshal(dataReport(upf.session(ue).smfSEID, 1)), smf.pfcp))
	smf.awaitLog(`datagram ignored" from=127\.0\.0\.2:`)
	assert.Equal(t, "idle", smf.sessions()[0].UPState)
	assert.Empty(t, amf.view().transfers)
}

// wakes checks that a packet for the idle session arrives.
func wakes(t *testing.T, upf *mockUPF, amf *mockAMF) {
	t.Helper()
	before := len(amf.view().transfers)
	upf.downlink(ue, "wake")
	amf.awaitTransfers(before + 1)
	amf.serviceRequest(paging.ServiceMobileTerminated)
	testenv.Eventually(t, "the packet", func() bool {
		delivered := upf.session(ue).delivered
		return len(delivered) > 0 && delivered[len(delivered)-1].packet == "wake"
	})
	amf.calls.Wait()
}

func TestSessionsReturnAfterARestartOfTheUPF(t *testing.T) {
	smf, upf, amf := network(t)
	upf.restart()
	testenv.Eventually(t, "both sessions", func() bool { return upf.session(ue).seid != 0 && upf.session("10.45.0.3").seid != 0 })
	smf.awaitState("idle")
	wakes(t, upf, amf)
	assert.Empty(t, upf.received(message.MsgTypeSessionDeletionRequest), "an old SEID may be another session's now")
}

func TestLostAssociationKeepsOrRestoresTheSessions(t *testing.T) {
	smf, upf, amf := network(t, answerWait(time.Second))
	kept := upf.session("10.45.0.3").seid
	upf.forget(ue)
	upf.loseNext(transmissions, message.MsgTypeHeartbeatRequest)
	testenv.Eventually(t, "the forgotten session", func() bool { return upf.session(ue).seid != 0 })
	smf.awaitState("idle")
	wakes(t, upf, amf)

	assert.Equal(t, kept, upf.session("10.45.0.3").seid)
	setups := upf.received(message.MsgTypeAssociationSetupRequest)
	assert.NotNil(t, setups[len(setups)-1].Message.(*message.AssociationSetupRequest).PFCPSessionRetentionInformation)
}

func TestReleasedSessionIsDeletedAndProvisionedAgain(t *testing.T) {
	smf, upf, amf := network(t)
	old := upf.session(ue).seid
	upf.downlink(ue, "data")
	amf.awaitTransfers(1)
	require.EqualValues(t, http.StatusNoContent, smf.post(modifyPath, releaseNow).Status)
	testenv.Eventually(t, "a new session", func() bool { return upf.session(ue).seid > old })
	smf.awaitState("idle")
	assert.Equal(t, old, upf.received(message.MsgTypeSessionDeletionRequest)[0].SEID())

	// The new life has the same first token, but the old notification is not about it.
	upf.downlink(ue, "data")
	amf.awaitTransfers(2)
	late := amf.view().transfers[0].CallbackURI[len(smf.root):]
	assert.EqualValues(t, http.StatusNotFound, smf.post(late, `{"cause": "UE_NOT_RESPONDING", "n1n2MsgDataUri": "/transfer"}`).Status)
}

func TestSignalShutsDownCleanly(t *testing.T) {
	t.Parallel()
	upf, amf := newMockUPF(t), newMockAMF(t)
	smf := startProcess(t, testFile(upf.address(), amf.server.URL, "", "10s"), syscall.SIGTERM)
	amf.use(smf)
	smf.awaitState("idle")

	// The AMF's request waits for a retransmission while the signal comes.
	upf.loseNext(1, message.MsgTypeSessionModificationRequest)
	amf.serviceRequest(paging.ServiceData)
	testenv.Eventually(t, "the modification", func() bool { return len(upf.received(message.MsgTypeSessionModificationRequest)) > 0 })
	require.NoError(t, smf.stop())
	amf.calls.Wait()

	answers := amf.view().answers
	assert.Equal(t, "ACTIVATED", answers[len(answers)-1].State.String())
	assert.Zero(t, upf.session(ue).seid)
	assert.Zero(t, upf.session("10.45.0.3").seid)
}
