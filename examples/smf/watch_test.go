package main

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/mockupf"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// unreachable returns a network whose UE has not answered a page, the SMF's subscription, and word of its end.
func unreachable(t *testing.T) (*instance, *mockupf.UPF, *mockAMF, *sbimsg.Watch, chan string) {
	smf, upf, amf := network(t, func(c *config) { c.provisioned[0].policy.Backoff = 10 * time.Minute })
	watches, deleted := amf.acceptSubscriptions()
	upf.Downlink(ue, "lost")
	amf.awaitTransfers(1)
	amf.giveUp()
	testenv.Eventually(t, "the UPF to drop", func() bool { return upf.Session(ue).Action == mockupf.Drop })
	smf.awaitLog("subscribed to reachability")
	return smf, upf, amf, receive(t, watches), deleted
}

func receive[T any](t *testing.T, c chan T) T {
	t.Helper()
	testenv.Eventually(t, "a call of the SMF's", func() bool { return len(c) > 0 })
	return <-c
}

// TS 23.502 4.2.3.3 step 3c.
func TestReachabilityReportRearms(t *testing.T) {
	smf, upf, amf, watch, _ := unreachable(t)
	assert.Equal(t, supi, watch.SUPI)
	assert.Equal(t, "not-reachable", smf.sessions()[0].CM)
	notify := func(w sbimsg.Watch) session.Status {
		m := must(sbimsg.BuildReachabilityReport(paging.ReachabilityReport{Reachability: session.Reachable}, &w, sbimsg.ReportParams{Time: time.Now()}))
		return must(post(t.Context(), amf.client, w.CallbackURI, m)).Status
	}
	other := *watch
	other.CorrelationID = "another"
	require.EqualValues(t, http.StatusNotFound, notify(other))
	require.Equal(t, "deactivated", smf.sessions()[0].UPState)

	require.EqualValues(t, http.StatusNoContent, notify(*watch))
	testenv.Eventually(t, "the UPF to re-arm", func() bool { return upf.Session(ue).Action == mockupf.Buffer|mockupf.Notify })
}

// TS 29.518 5.3.2.3.
func TestSubscriptionEndsWithItsSession(t *testing.T) {
	smf, _, _, _, deleted := unreachable(t)
	require.True(t, smf.post(modifyPath, releaseNow).Status.OK())
	assert.Equal(t, "7", receive(t, deleted))
}
