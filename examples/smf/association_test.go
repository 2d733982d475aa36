package main

import (
	"math"
	"net/http"
	"net/netip"
	"os/exec"
	"strings"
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
)

// quirky starts an SMF between the mocks, after the UPF has been given its quirks.
func quirky(t *testing.T, answer string, set func(*mockupf.UPF)) (*instance, *mockupf.UPF, *mockAMF) {
	t.Parallel()
	upf, amf := mockupf.Start(t), newMockAMF(t)
	set(upf)
	smf := start(t, configOf(testFile(upf.Addr().String(), amf.server.URL, "", answer)))
	amf.use(smf)
	return smf, upf, amf
}

func TestIgnoredEstablishmentHoldsUpNoOther(t *testing.T) {
	smf, upf, _ := quirky(t, "1s", func(u *mockupf.UPF) { u.IgnoreEstablishment(ue) })
	testenv.Eventually(t, "the second session", func() bool { return smf.sessions()[1].UPState != pending })
	smf.awaitLog(`not established" session=` + supi + `-1 error=".*the UPF does not answer`)
	upf.IgnoreEstablishment(netip.Addr{})
	smf.awaitState("idle")
}

// TS 29.244 7.4.4.2 NOTE.
func TestTimeStampOfTheSetupIsIgnored(t *testing.T) {
	smf, upf, amf := quirky(t, "10s", func(u *mockupf.UPF) { u.StampSetups(time.Now().Add(time.Hour)) })
	smf.awaitState("idle")
	wakes(t, upf, amf)
}

// TS 29.244 5.8.1 NOTE 4.
func TestSessionsUseTheAddressOfTheFSEID(t *testing.T) {
	smf, upf, amf := quirky(t, "10s", func(u *mockupf.UPF) {
		err := u.ServeSessionsApart()
		if err != nil {
			t.Skipf("no second loopback address: %v", err)
		}
	})
	smf.awaitState("idle")
	wakes(t, upf, amf)
	require.NoError(t, smf.stop())
	assert.Empty(t, upf.Sessions())
}

// TS 29.244 6.2.9.3 and 6.2.7.3.2.
func TestNodeRequestsAreAnswered(t *testing.T) {
	smf, upf, _ := network(t)
	node, other := ie.NewNodeID("127.0.0.1", "", ""), ie.NewNodeID("", "", "other.example")
	report := upf.Ask(message.NewNodeReportRequest(1, node, ie.NewNodeReportType(0x01)), smf.pfcp).Message.(*message.NodeReportResponse)
	assert.Equal(t, ie.CauseRequestAccepted, must(report.Cause.Cause()))
	assert.Equal(t, "127.0.0.1", must(report.NodeID.NodeID()))

	update := func(ies ...*ie.IE) uint8 {
		d := upf.Ask(message.NewAssociationUpdateRequest(2, ies...), smf.pfcp)
		return must(d.Message.(*message.AssociationUpdateResponse).Cause.Cause())
	}
	assert.Equal(t, ie.CauseRequestAccepted, update(node))
	assert.Equal(t, ie.CauseNoEstablishedPFCPAssociation, update(other, ie.NewPFCPAssociationReleaseRequest(1, 0)))
	assert.Empty(t, upf.Received(message.MsgTypeAssociationReleaseRequest))

	old := upf.Session(ue).SEID
	assert.Equal(t, ie.CauseRequestAccepted, update(node, ie.NewPFCPAssociationReleaseRequest(1, 0)))
	testenv.Eventually(t, "the session under the next association", func() bool { return upf.Session(ue).SEID > old })
	assert.NotEmpty(t, upf.Received(message.MsgTypeAssociationReleaseRequest))
}

// One session's first request is lost, so by its repetition the UPF has given its SEID to another.
func TestSessionsReturnToAUPFThatReusesSEIDs(t *testing.T) {
	t.Parallel()
	const sessions = 200
	upf := mockupf.Start(t)
	upf.ReuseSEIDs()
	file := manySessions(upf.Addr().String(), newMockAMF(t).server.URL, sessions)
	smf := start(t, configOf(strings.NewReplacer("heartbeat: 1m", "heartbeat: 100ms", "answer: 1m", "answer: 4s").Replace(file)))
	testenv.Eventually(t, "all sessions", func() bool { _, m := smf.get("/metrics"); return strings.Contains(m, `{state="idle"} 200`) })

	upf.LoseNext(1, message.MsgTypeSessionModificationRequest)
	upf.Ask(message.NewAssociationUpdateRequest(1, ie.NewNodeID("127.0.0.1", "", ""), ie.NewPFCPAssociationReleaseRequest(1, 0)), smf.pfcp)
	testenv.Eventually(t, "the release", func() bool { return len(upf.Received(message.MsgTypeAssociationReleaseRequest)) > 0 })
	testenv.Eventually(t, "all sessions anew", func() bool { return len(upf.Sessions()) == sessions })
}

// TS 29.244 8.2.1: the UPF has not restarted, so no heartbeat tells.
func TestCause72SetsTheAssociationUpAgain(t *testing.T) {
	_, upf, amf := activated(t)
	old := upf.Session(ue).SEID
	upf.LoseAssociation()
	amf.release()
	testenv.Eventually(t, "the UPF to buffer", func() bool { return upf.Session(ue).Action == mockupf.Buffer|mockupf.Notify })
	wakes(t, upf, amf)
	assert.Equal(t, old, upf.Session(ue).SEID)
}

// TS 29.244 5.18.2.
func TestSessionDeletedByTheUPF(t *testing.T) {
	smf, upf, _ := network(t)
	old := upf.Session(ue)
	upf.Forget(ue)
	const psdbu = 0x01
	response := upf.Ask(message.NewSessionReportRequest(0, 0, old.SMFSEID, 1, 0,
		ie.New(ie.ReportType, []byte{0x40}), ie.NewPFCPSRReqFlags(psdbu)), smf.pfcp)
	assert.Equal(t, ie.CauseRequestAccepted, causeOf(response))
	assert.Equal(t, old.SEID, response.SEID())
	testenv.Eventually(t, "a new session", func() bool { return upf.Session(ue).SEID > old.SEID })
	assert.Empty(t, upf.Received(message.MsgTypeSessionDeletionRequest), "the old SEID may be another session's")
}

// TS 29.244 6.2.6.2.1.
func TestNothingIsSteppedBeforeTheAssociation(t *testing.T) {
	file, upf, amf := cluster(t, "1s")
	first := start(t, configOf(file))
	first.awaitState("idle")
	amf.use(first)
	amf.serviceRequest(paging.ServiceData)
	amf.calls.Wait()
	require.NoError(t, first.stop())

	upf.LoseNext(math.MaxInt, message.MsgTypeAssociationSetupRequest)
	second := start(t, configOf(file))
	before := second.sessions()[0].UPState
	m := second.post(modifyPath, `{"upCnxState": "DEACTIVATED"}`)
	assert.EqualValues(t, http.StatusGatewayTimeout, m.Status)
	assert.Equal(t, before, second.sessions()[0].UPState)
	assert.NotContains(t, second.log.String(), "UpdateDownlink")

	upf.LoseNext(0, message.MsgTypeAssociationSetupRequest)
	second.awaitLog("msg=associated")
	testenv.Eventually(t, "the deactivation", func() bool { return second.post(modifyPath, `{"upCnxState": "DEACTIVATED"}`).Status.OK() })
}

func TestShutdownRepeatsADeletion(t *testing.T) {
	t.Parallel()
	upf := mockupf.Start(t)
	smf := startProcess(t, testFile(upf.Addr().String(), newMockAMF(t).server.URL, "", "5s"), syscall.SIGTERM)
	smf.awaitState("idle")
	upf.LoseNext(1, message.MsgTypeSessionDeletionRequest)
	require.NoError(t, smf.stop())
	assert.Empty(t, upf.Sessions())
}

func TestShutdownFailsIfSessionsAreLeft(t *testing.T) {
	t.Parallel()
	upf := mockupf.Start(t)
	smf := startProcess(t, testFile(upf.Addr().String(), newMockAMF(t).server.URL, "", "1s"), syscall.SIGTERM)
	smf.awaitState("idle")
	upf.LoseNext(math.MaxInt, message.MsgTypeSessionDeletionRequest)
	var exit *exec.ExitError
	require.ErrorAs(t, smf.stop(), &exit)
	assert.Equal(t, 1, exit.ExitCode())
	assert.Contains(t, smf.log.String(), "sessions left on the UPF: 2")
	assert.Contains(t, smf.log.String(), `"not deleted" session=`+supi+"-1")
}
