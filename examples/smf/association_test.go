package main

import (
	"math"
	"net"
	"net/http"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/paging"
)

// quirky starts an SMF between the mocks, after the UPF has been given its quirks.
func quirky(t *testing.T, answer string, set func(*mockUPF)) (*instance, *mockUPF, *mockAMF) {
	t.Parallel()
	upf, amf := newMockUPF(t), newMockAMF(t)
	upf.do(func() { set(upf) })
	smf := start(t, configOf(testFile(upf.address(), amf.server.URL, "", answer)))
	amf.use(smf)
	return smf, upf, amf
}

func TestIgnoredEstablishmentHoldsUpNoOther(t *testing.T) {
	smf, upf, _ := quirky(t, "1s", func(u *mockUPF) { u.ignored = ue })
	testenv.Eventually(t, "the second session", func() bool { return smf.sessions()[1].UPState != pending })
	smf.awaitLog(`not established" session=` + supi + `-1 error=".*the UPF does not answer`)
	upf.do(func() { upf.ignored = "" })
	smf.awaitState("idle")
}

// TS 29.244 7.4.4.2 NOTE.
func TestTimeStampOfTheSetupIsIgnored(t *testing.T) {
	smf, upf, amf := quirky(t, "10s", func(u *mockUPF) { u.setupStamp = time.Now().Add(time.Hour) })
	smf.awaitState("idle")
	wakes(t, upf, amf)
}

// TS 29.244 5.8.1 NOTE 4.
func TestSessionsUseTheAddressOfTheFSEID(t *testing.T) {
	smf, upf, amf := quirky(t, "10s", func(u *mockUPF) {
		conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 2), Port: u.conn.LocalAddr().(*net.UDPAddr).Port})
		if u.sessionConn = conn; err == nil {
			u.serve(conn)
		}
	})
	if upf.sessionConn == nil {
		t.Skip("no second loopback address")
	}
	smf.awaitState("idle")
	wakes(t, upf, amf)
	require.NoError(t, smf.stop())
	assert.Zero(t, upf.count())
}

// TS 29.244 6.2.9.3 and 6.2.7.3.2.
func TestNodeRequestsAreAnswered(t *testing.T) {
	smf, upf, _ := network(t)
	node, other := ie.NewNodeID("127.0.0.1", "", ""), ie.NewNodeID("", "", "other.example")
	report := upf.ask(message.NewNodeReportRequest(1, node, ie.NewNodeReportType(0x01)), smf.pfcp).Message.(*message.NodeReportResponse)
	assert.Equal(t, ie.CauseRequestAccepted, must(report.Cause.Cause()))
	assert.Equal(t, "127.0.0.1", must(report.NodeID.NodeID()))

	update := func(ies ...*ie.IE) uint8 {
		d := upf.ask(message.NewAssociationUpdateRequest(2, ies...), smf.pfcp)
		return must(d.Message.(*message.AssociationUpdateResponse).Cause.Cause())
	}
	assert.Equal(t, ie.CauseRequestAccepted, update(node))
	assert.Equal(t, ie.CauseNoEstablishedPFCPAssociation, update(other, ie.NewPFCPAssociationReleaseRequest(1, 0)))
	assert.Empty(t, upf.received(message.MsgTypeAssociationReleaseRequest))

	old := upf.session(ue).seid
	assert.Equal(t, ie.CauseRequestAccepted, update(node, ie.NewPFCPAssociationReleaseRequest(1, 0)))
	testenv.Eventually(t, "the session under the next association", func() bool { return upf.session(ue).seid > old })
	assert.NotEmpty(t, upf.received(message.MsgTypeAssociationReleaseRequest))
}

// One session's first request is lost, so by its repetition the UPF has given its SEID to another.
func TestSessionsReturnToAUPFThatReusesSEIDs(t *testing.T) {
	t.Parallel()
	const sessions = 200
	upf := newMockUPF(t)
	upf.do(func() { upf.reusesSEIDs = true })
	file := manySessions(upf.address(), newMockAMF(t).server.URL, sessions)
	smf := start(t, configOf(strings.NewReplacer("heartbeat: 1m", "heartbeat: 100ms", "answer: 1m", "answer: 4s").Replace(file)))
	testenv.Eventually(t, "all sessions", func() bool { _, m := smf.get("/metrics"); return strings.Contains(m, `{state="idle"} 200`) })

	upf.loseNext(1, message.MsgTypeSessionModificationRequest)
	upf.ask(message.NewAssociationUpdateRequest(1, ie.NewNodeID("127.0.0.1", "", ""), ie.NewPFCPAssociationReleaseRequest(1, 0)), smf.pfcp)
	testenv.Eventually(t, "the release", func() bool { return len(upf.received(message.MsgTypeAssociationReleaseRequest)) > 0 })
	testenv.Eventually(t, "all sessions anew", func() bool { return upf.count() == sessions })
}

// TS 29.244 8.2.1: the UPF has not restarted, so no heartbeat tells.
func TestCause72SetsTheAssociationUpAgain(t *testing.T) {
	_, upf, amf := activated(t)
	old := upf.session(ue).seid
	upf.do(func() { upf.unassociated = true })
	amf.release()
	testenv.Eventually(t, "the UPF to buffer", func() bool { return upf.session(ue).action == actBuffer|actNotify })
	wakes(t, upf, amf)
	assert.Equal(t, old, upf.session(ue).seid)
}

// TS 29.244 5.18.2.
func TestSessionDeletedByTheUPF(t *testing.T) {
	smf, upf, _ := network(t)
	old := upf.session(ue)
	upf.forget(ue)
	const psdbu = 0x01
	response := upf.ask(message.NewSessionReportRequest(0, 0, old.smfSEID, 1, 0,
		ie.New(ie.ReportType, []byte{0x40}), ie.NewPFCPSRReqFlags(psdbu)), smf.pfcp)
	assert.Equal(t, ie.CauseRequestAccepted, causeOf(response))
	assert.Equal(t, old.seid, response.SEID())
	testenv.Eventually(t, "a new session", func() bool { return upf.session(ue).seid > old.seid })
	assert.Empty(t, upf.received(message.MsgTypeSessionDeletionRequest), "the old SEID may be another session's")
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

	upf.loseNext(math.MaxInt, message.MsgTypeAssociationSetupRequest)
	second := start(t, configOf(file))
	before := second.sessions()[0].UPState
	m := second.post(modifyPath, `{"upCnxState": "DEACTIVATED"}`)
	assert.EqualValues(t, http.StatusGatewayTimeout, m.Status)
	assert.Equal(t, before, second.sessions()[0].UPState)
	assert.NotContains(t, second.log.String(), "UpdateDownlink")

	upf.loseNext(0, message.MsgTypeAssociationSetupRequest)
	second.awaitLog("msg=associated")
	testenv.Eventually(t, "the deactivation", func() bool { return second.post(modifyPath, `{"upCnxState": "DEACTIVATED"}`).Status.OK() })
}

func TestShutdownRepeatsADeletion(t *testing.T) {
	t.Parallel()
	upf := newMockUPF(t)
	smf := startProcess(t, testFile(upf.address(), newMockAMF(t).server.URL, "", "5s"), syscall.SIGTERM)
	smf.awaitState("idle")
	upf.loseNext(1, message.MsgTypeSessionDeletionRequest)
	require.NoError(t, smf.stop())
	assert.Zero(t, upf.count())
}

func TestShutdownFailsIfSessionsAreLeft(t *testing.T) {
	t.Parallel()
	upf := newMockUPF(t)
	smf := startProcess(t, testFile(upf.address(), newMockAMF(t).server.URL, "", "1s"), syscall.SIGTERM)
	smf.awaitState("idle")
	upf.loseNext(math.MaxInt, message.MsgTypeSessionDeletionRequest)
	var exit *exec.ExitError
	require.ErrorAs(t, smf.stop(), &exit)
	assert.Equal(t, 1, exit.ExitCode())
	assert.Contains(t, smf.log.String(), "sessions left on the UPF: 2")
	assert.Contains(t, smf.log.String(), `"not deleted" session=`+supi+"-1")
}
