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

	"github.com/pdusm/pdusm/internal/lab/mockupf"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// transmissions is how often a PFCP request is sent.
const transmissions = 4

func TestN3ProfilesReachTheUPF(t *testing.T) {
	_, upf, _ := network(t)
	assert.EqualValues(t, mockupf.Buffer|mockupf.Notify, upf.Session(ue).Action)
	assert.EqualValues(t, mockupf.Buffer, upf.Session(imsUE).Action)
}

// TS 29.244 8.2.118.
func TestUplinkGoesFromN3ToN6(t *testing.T) {
	_, upf, _ := network(t)
	m := upf.Received(message.MsgTypeSessionEstablishmentRequest)[0].Message.(*message.SessionEstablishmentRequest)
	assert.Equal(t, []byte{17}, child(child(m.CreateFAR[0], ie.ForwardingParameters), ie.TGPPInterfaceType).Payload)
	assert.Equal(t, []byte{11}, child(child(m.CreatePDR[0], ie.PDI), ie.TGPPInterfaceType).Payload)
}

func child(group *ie.IE, ieType uint16) *ie.IE { return must(group.FindByType(ieType)) }

func TestHeartbeatComesBeforeTheSessions(t *testing.T) {
	_, upf, _ := network(t)
	seen := upf.AllReceived()
	next := slices.IndexFunc(seen, func(d mockupf.Datagram) bool { return d.MessageType() != message.MsgTypeAssociationSetupRequest })
	assert.Equal(t, message.MsgTypeHeartbeatRequest, seen[next].MessageType())
}

// Five losses outlast the peer's transmissions, so the connection repeats its action too.
func TestRetransmissionKeepsTheSequenceNumber(t *testing.T) {
	smf, upf, amf := network(t, answerWait(time.Second))
	upf.LoseNext(transmissions+1, message.MsgTypeSessionModificationRequest)
	amf.serviceRequest(paging.ServiceData)
	var sent []mockupf.Datagram
	testenv.Eventually(t, "a transmission that arrives", func() bool {
		sent = slices.DeleteFunc(upf.Received(message.MsgTypeSessionModificationRequest), func(d mockupf.Datagram) bool {
			return d.Message.(*message.SessionModificationRequest).UpdateFAR == nil
		})
		return len(sent) >= transmissions+2
	})
	for _, d := range sent[1 : transmissions+1] {
		assert.Equal(t, sent[0].Raw, d.Raw)
	}
	smf.awaitLog(`DownlinkUpdated token=\d+ accepted`)
	amf.calls.Wait()
	assert.Equal(t, session.UPFNotResponding, amf.view().answers[1].Cause)
}

func TestRepeatedRequestIsAnsweredAlike(t *testing.T) {
	smf, upf, _ := network(t)
	report := mockupf.DataReport(upf.Session(ue).SMFSEID, 77)
	first := upf.Ask(report, smf.pfcp)
	assert.Equal(t, ie.CauseRequestAccepted, causeOf(first))
	assert.EqualValues(t, 77, first.Sequence())

	// Handled anew, the report would now be refused.
	require.EqualValues(t, http.StatusOK, smf.post(modifyPath, `{"release": true}`).Status) // which waits for the UE
	assert.Equal(t, first.Raw, upf.Ask(report, smf.pfcp).Raw)
	assert.Equal(t, ie.CauseSessionContextNotFound, causeOf(upf.Ask(mockupf.DataReport(report.SEID(), 78), smf.pfcp)))
}

func causeOf(d mockupf.Datagram) uint8 {
	return must(d.Message.(*message.SessionReportResponse).Cause.Cause())
}

func TestOtherRequestsOfTheUPF(t *testing.T) {
	smf, upf, amf := network(t)
	seid := upf.Session(ue).SMFSEID
	upf.Send([]byte{0x21, 0x38, 0xff}, smf.pfcp)
	smf.awaitLog("datagram ignored")

	heartbeat := upf.Ask(message.NewHeartbeatRequest(1, ie.NewRecoveryTimeStamp(time.Now()), nil), smf.pfcp)
	setup := upf.Received(message.MsgTypeAssociationSetupRequest)[0].Message.(*message.AssociationSetupRequest)
	assert.Equal(t, setup.RecoveryTimeStamp.Payload, heartbeat.Message.(*message.HeartbeatResponse).RecoveryTimeStamp.Payload)
	assert.Nil(t, setup.PFCPSessionRetentionInformation)

	unknown := upf.Ask(mockupf.DataReport(seid+1, 2), smf.pfcp)
	assert.Equal(t, ie.CauseSessionContextNotFound, causeOf(unknown))
	assert.Zero(t, unknown.SEID())

	usage := message.NewSessionReportRequest(0, 0, seid, 3, 0,
		ie.NewReportType(0, 0, 1, 0), ie.NewUsageReportWithinSessionReportRequest(ie.NewURRID(1)))
	assert.Equal(t, ie.CauseRequestAccepted, causeOf(upf.Ask(usage, smf.pfcp)))
	assert.Equal(t, ie.CauseMandatoryIEIncorrect, causeOf(upf.Ask(message.NewSessionReportRequest(0, 0, seid, 4, 0), smf.pfcp)))
	assert.Empty(t, amf.view().transfers)
}

func TestOnlyTheConfiguredUPFIsHeard(t *testing.T) {
	smf, upf, amf := network(t)
	stranger, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 2)})
	if err != nil {
		t.Skipf("no second loopback address: %v", err)
	}
	defer stranger.Close() //nolint:errcheck // it was only written to
	must(stranger.WriteToUDPAddrPort(mockupf.Marshal(t, mockupf.DataReport(upf.Session(ue).SMFSEID, 1)), smf.pfcp))
	smf.awaitLog(`datagram ignored" from=127\.0\.0\.2:`)
	assert.Equal(t, "idle", smf.sessions()[0].UPState)
	assert.Empty(t, amf.view().transfers)
}

// wakes checks that a packet for the idle session arrives.
func wakes(t *testing.T, upf *mockupf.UPF, amf *mockAMF) {
	t.Helper()
	before := len(amf.view().transfers)
	upf.Downlink(ue, "wake")
	amf.awaitTransfers(before + 1)
	amf.serviceRequest(paging.ServiceMobileTerminated)
	testenv.Eventually(t, "the packet", func() bool {
		delivered := upf.Session(ue).Delivered
		return len(delivered) > 0 && delivered[len(delivered)-1].Packet == "wake"
	})
	amf.calls.Wait()
}

func TestSessionsReturnAfterARestartOfTheUPF(t *testing.T) {
	smf, upf, amf := network(t)
	upf.Restart()
	testenv.Eventually(t, "both sessions", func() bool { return upf.Session(ue).SEID != 0 && upf.Session(imsUE).SEID != 0 })
	smf.awaitState("idle")
	wakes(t, upf, amf)
	assert.Empty(t, upf.Received(message.MsgTypeSessionDeletionRequest), "an old SEID may be another session's now")
}

func TestLostAssociationKeepsOrRestoresTheSessions(t *testing.T) {
	smf, upf, amf := network(t, answerWait(time.Second))
	kept := upf.Session(imsUE).SEID
	upf.Forget(ue)
	upf.LoseNext(transmissions, message.MsgTypeHeartbeatRequest)
	testenv.Eventually(t, "the forgotten session", func() bool { return upf.Session(ue).SEID != 0 })
	smf.awaitState("idle")
	wakes(t, upf, amf)

	assert.Equal(t, kept, upf.Session(imsUE).SEID)
	setups := upf.Received(message.MsgTypeAssociationSetupRequest)
	assert.NotNil(t, setups[len(setups)-1].Message.(*message.AssociationSetupRequest).PFCPSessionRetentionInformation)
}

func TestReleasedSessionIsDeletedAndProvisionedAgain(t *testing.T) {
	smf, upf, amf := network(t)
	old := upf.Session(ue).SEID
	upf.Downlink(ue, "data")
	amf.awaitTransfers(1)
	require.EqualValues(t, http.StatusNoContent, smf.post(modifyPath, releaseNow).Status)
	testenv.Eventually(t, "a new session", func() bool { return upf.Session(ue).SEID > old })
	smf.awaitState("idle")
	assert.Equal(t, old, upf.Received(message.MsgTypeSessionDeletionRequest)[0].SEID())

	// The new life has the same first token, but the old notification is not about it.
	upf.Downlink(ue, "data")
	amf.awaitTransfers(2)
	late := amf.view().transfers[0].CallbackURI[len(smf.root):]
	assert.EqualValues(t, http.StatusNotFound, smf.post(late, `{"cause": "UE_NOT_RESPONDING", "n1n2MsgDataUri": "/transfer"}`).Status)
}

func TestSignalShutsDownCleanly(t *testing.T) {
	t.Parallel()
	upf, amf := mockupf.Start(t), newMockAMF(t)
	smf := startProcess(t, testFile(upf.Addr().String(), amf.server.URL, "", "10s"), syscall.SIGTERM)
	amf.use(smf)
	smf.awaitState("idle")

	// The AMF's request waits for a retransmission while the signal comes.
	upf.LoseNext(1, message.MsgTypeSessionModificationRequest)
	amf.serviceRequest(paging.ServiceData)
	testenv.Eventually(t, "the modification", func() bool { return len(upf.Received(message.MsgTypeSessionModificationRequest)) > 0 })
	require.NoError(t, smf.stop())
	amf.calls.Wait()

	answers := amf.view().answers
	assert.Equal(t, "ACTIVATED", answers[len(answers)-1].State.String())
	assert.Zero(t, upf.Session(ue).SEID)
	assert.Zero(t, upf.Session(imsUE).SEID)
}
