package main

import (
	"fmt"
	"net/http"
	"slices"
	"sync/atomic"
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

// TS 23.502 4.2.3.3 and then 4.2.6, twice.
func TestWakeUp(t *testing.T) {
	smf, upf, amf := network(t)
	var want []mockupf.Delivery
	for cycle := 1; cycle <= 2; cycle++ {
		require.EqualValues(t, mockupf.Buffer|mockupf.Notify, upf.Session(ue).Action)
		upf.Downlink(ue, "first", "second")
		amf.awaitTransfers(cycle)
		assert.Equal(t, cycle, amf.view().pages)
		assert.Equal(t, "activating", smf.sessions()[0].UPState)
		assert.Equal(t, want, upf.Session(ue).Delivered)

		amf.serviceRequest(paging.ServiceMobileTerminated)
		amf.calls.Wait()
		upf.Downlink(ue, "third")
		teid := uint32(cycle)
		for _, packet := range []mockupf.Packet{"first", "second", "third"} {
			want = append(want, mockupf.Delivery{TEID: teid, Packet: packet})
		}
		assert.Equal(t, want, upf.Session(ue).Delivered)
		s := smf.sessions()[0]
		assert.Equal(t, "activated", s.UPState)
		assert.Equal(t, fmt.Sprintf("192.0.2.1/%#x", teid), s.ANTunnel.String())
		assert.Equal(t, "127.0.0.1/0x101", amf.view().setups[cycle-1].Tunnel.String())

		amf.release()
		assert.Equal(t, "idle", smf.sessions()[0].UPState)
	}

	seen := amf.view()
	require.Len(t, seen.transfers, 2)
	assert.EqualValues(t, 8, seen.transfers[0].Event.ARP.Priority)
	assert.Equal(t, "5f0c7a52-3d1e-4b6a-9c48-000000000001", seen.transfers[0].Event.SMF.String())
	var states []session.UpCnxState
	for _, answer := range seen.answers {
		states = append(states, answer.State)
	}
	// The transfer has no area of validity, so the AMF asks again after paging (TS 23.502 4.2.3.2 step 4).
	assert.Equal(t, slices.Repeat([]session.UpCnxState{session.Activating, session.Activated, session.Deactivated}, 2), states)
	responses := upf.Received(message.MsgTypeSessionReportResponse)
	require.Len(t, responses, 2)
	assert.Equal(t, ie.CauseRequestAccepted, must(responses[0].Message.(*message.SessionReportResponse).Cause.Cause()))
}

// TS 23.502 4.2.3.3 step 5, and then 4.2.3.2.
func TestFailedPagingMutesUntilTheUEReturns(t *testing.T) {
	smf, upf, amf := network(t, func(c *config) { c.provisioned[0].policy.Backoff = 10 * time.Minute })
	upf.Downlink(ue, "lost")
	amf.awaitTransfers(1)
	amf.giveUp()
	smf.awaitState("deactivated")
	testenv.Eventually(t, "the UPF to drop", func() bool { return upf.Session(ue).Action == mockupf.Drop })

	amf.serviceRequest(paging.ServiceData)
	amf.calls.Wait()
	upf.Downlink(ue, "new")
	assert.Equal(t, []mockupf.Delivery{{TEID: 1, Packet: "new"}}, upf.Session(ue).Delivered)
}

func TestTimersRun(t *testing.T) {
	smf, upf, amf := network(t, func(c *config) {
		c.provisioned[0].policy.PagingWait, c.provisioned[0].policy.Backoff = 50*time.Millisecond, 50*time.Millisecond
	})
	upf.Downlink(ue, "lost")
	amf.awaitTransfers(1)
	smf.awaitLog("from=activating to=deactivated")
	smf.awaitState("idle")
	testenv.Eventually(t, "the UPF to re-arm", func() bool {
		s := upf.Session(ue)
		return s.Action == mockupf.Buffer|mockupf.Notify && s.Buffered == nil
	})
}

func TestRedirectIsNotFollowed(t *testing.T) {
	var strayed atomic.Int32
	elsewhere := newH2CServer(t, http.HandlerFunc(func(http.ResponseWriter, *http.Request) { strayed.Add(1) }))
	redirecting := newH2CServer(t, http.RedirectHandler(elsewhere.URL, http.StatusTemporaryRedirect))
	smf, upf, _ := network(t, func(c *config) { c.amfs[c.AMFs[0].ID] = apiRoot(redirecting.URL) })
	upf.Downlink(ue, "data")
	smf.awaitLog(`TransferAnswer token=\d+ 307`)
	assert.Zero(t, strayed.Load())
}

func TestTransfersGoToConfiguredAMFsOnly(t *testing.T) {
	const secondID, strangerID = "a3e91b04-6c27-4f85-8d10-000000000002", "a3e91b04-6c27-4f85-8d10-000000000003"
	second, stranger := newMockAMF(t), newMockAMF(t)
	smf, upf, first := network(t, func(c *config) { c.amfs[must(session.ParseNFID(secondID))] = apiRoot(second.server.URL) })
	moveTo := func(id string) {
		m := smf.post(modifyPath, fmt.Sprintf(`{"servingNfId": %q, "smContextStatusUri": %q}`, id, stranger.server.URL))
		require.True(t, m.Status.OK(), "%d %s", m.Status, m.Body)
	}

	moveTo(strangerID)
	upf.Downlink(ue, "data")
	smf.awaitLog("the serving AMF " + strangerID + " is not in the configuration")
	moveTo(secondID)
	second.awaitTransfers(1)
	assert.Empty(t, first.view().transfers)
	assert.Empty(t, stranger.view().transfers)
}
