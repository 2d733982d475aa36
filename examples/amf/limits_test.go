package main

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver/sbihttp"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/sbimsg"
)

// mockSMF refuses every activation and accepts every other update, and takes reports.
type mockSMF struct {
	root             string
	updates, reports atomic.Int64
	withPEI          atomic.Int64
}

func startWithMockSMF(t *testing.T) (amf string, smf *mockSMF, log *logbook) {
	smfListener, amfListener := must(net.Listen("tcp", "127.0.0.1:0")), must(net.Listen("tcp", "127.0.0.1:0"))
	smf = &mockSMF{root: "http://" + smfListener.Addr().String()}
	server := new(sbihttp.Server)
	server.Route("POST /nsmf-pdusession/v1/sm-contexts/{ref}/modify", func(_ *http.Request, m sbimsg.Message) (sbimsg.Message, error) {
		smf.updates.Add(1)
		if strings.Contains(string(m.Body), `"pei":"`+pretendPEI+`"`) {
			smf.withPEI.Add(1)
		}
		if strings.Contains(string(m.Body), `"ACTIVATING"`) {
			return sbimsg.BuildUpdateError(&sbimsg.ProblemDetails{Status: http.StatusForbidden, Cause: "OUT_OF_LADN_SERVICE_AREA"}), nil
		}
		return noContent, nil
	})
	server.Route("POST /reports", func(*http.Request, sbimsg.Message) (sbimsg.Message, error) {
		smf.reports.Add(1)
		return noContent, nil
	})
	ctx, stop := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- server.Serve(ctx, smfListener, 0) }()
	t.Cleanup(func() { stop(); assert.NoError(t, <-done) })
	return "http://" + amfListener.Addr().String(), smf, startAMF(t, amfListener, smf.root)
}

func TestACommandIsAnsweredAfterItsMessageToTheGNB(t *testing.T) {
	amf, smf, log := startWithMockSMF(t)

	status, _ := request(t, http.MethodPost, amf+"/pretend/"+supi+"/data", "")
	assert.Equal(t, http.StatusNoContent, status)
	assert.Regexp(t, `"pretend UE is accepted" accept=.*link=2`, log.String())
	assert.EqualValues(t, 1, smf.withPEI.Load(), "the activation has the PEI")

	status, _ = request(t, http.MethodPost, amf+"/pretend/"+supi+"/idle", "")
	assert.Equal(t, http.StatusNoContent, status)
	assert.Contains(t, log.String(), `"pretend gNB releases the UE" link=2`)
}

// 200 callers are more than the driver takes of one UE's steps and requests, unless it spares those that cannot be repeated.
func TestNoAnswerOfTheSMFIsLostUnderManyCallers(t *testing.T) {
	amf, smf, log := startWithMockSMF(t)
	gnb := sbihttp.NewPeer(amf, "test", time.Minute, time.Minute)
	other := sbihttp.NewPeer(amf, "test", time.Minute, time.Minute) // each has 100 calls in flight
	var callers sync.WaitGroup
	for i := range 200 {
		peer := []*sbihttp.Peer{gnb, other}[i%2]
		callers.Add(1)
		go func() {
			defer callers.Done()
			for _, what := range []string{"data", "idle", "data", "signal", "data"} {
				answer, err := peer.Call(t.Context(), http.MethodPost, "/pretend/"+supi+"/"+what, sbimsg.Message{})
				assert.NoError(t, err)
				assert.EqualValues(t, http.StatusNoContent, answer.Status)
			}
		}()
	}
	callers.Wait()
	gnb.CloseIdleConnections()
	other.CloseIdleConnections()

	testenv.Eventually(t, "a step for each answer", func() bool {
		return int64(strings.Count(log.String(), `events="[UpdateAnswer`)) == smf.updates.Load()
	})
	assert.Positive(t, smf.updates.Load())
	assert.NotContains(t, log.String(), "level=WARN")
}

func TestSubscriptionsAreBounded(t *testing.T) {
	amf, smf, _ := startWithMockSMF(t)
	subscribe := func(supi, correlationID, options string) int {
		status, _ := request(t, http.MethodPost, amf+"/namf-evts/v1/subscriptions", fmt.Sprintf(`{"subscription": {
			"eventList": [{"type": "REACHABILITY_REPORT", "reachabilityFilter": "UE_REACHABLE_DL_TRAFFIC"}], "options": {%s},
			"eventNotifyUri": "%s/reports", "notifyCorrelationId": %q, "nfId": "5f0c7a52-3d1e-4b6a-9c48-000000000001", "supi": %q}}`,
			options, smf.root, correlationID, supi))
		return status
	}

	t.Log("these take no room")
	assert.Equal(t, http.StatusRequestEntityTooLarge, subscribe(supi, strings.Repeat("x", maxSubscriptionSize), ""))
	assert.Equal(t, http.StatusNotFound, subscribe("imsi-001019999999999", "unknown", ""))
	assert.Equal(t, http.StatusCreated, subscribe(supi, "expired", `"expiry": "2020-01-01T00:00:00Z"`))

	for i := range maxSubscriptions {
		require.Equal(t, http.StatusCreated, subscribe(supi, fmt.Sprint(i), ""))
	}
	assert.Equal(t, http.StatusServiceUnavailable, subscribe(supi, "one too many", ""))

	t.Log("each gets its report, which makes room")
	request(t, http.MethodPost, amf+"/pretend/"+supi+"/signal", "")
	testenv.Eventually(t, "the reports", func() bool { return smf.reports.Load() == maxSubscriptions })
	testenv.Eventually(t, "room", func() bool { return subscribe(supi, "later", "") == http.StatusCreated })
}
