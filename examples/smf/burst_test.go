package main

import (
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/mockupf"
	"github.com/pdusm/pdusm/internal/lab/testenv"
)

// manySessions returns a file with n sessions, each of its own UE.
func manySessions(upf, amf string, n int) string {
	var file strings.Builder
	head, _, _ := strings.Cut(testFile(upf, amf, "", "1m"), "  - {supi")
	file.WriteString(longLease(head))
	for i := range n {
		fmt.Fprintf(&file, "  - {supi: imsi-00101%010d, id: 1, dnn: internet, slice: 1, address: 10.46.%d.%d}\n", i, i/250, 1+i%250)
	}
	return file.String()
}

// The UPF reports on every session at once, and does not repeat a report unless the SMF has said that the system
// denies it the room for them. The AMF takes a while over each transfer.
func TestBurst(t *testing.T) {
	const sessions = 5000
	var woken sync.Map
	var transfers, connections atomic.Int32
	amf := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		time.Sleep(10 * time.Millisecond)
		if _, again := woken.LoadOrStore(req.URL.Path, true); !again {
			transfers.Add(1)
		}
		w.WriteHeader(http.StatusAccepted)
	}))
	amf.Config.Protocols = new(http.Protocols)
	amf.Config.Protocols.SetUnencryptedHTTP2(true)
	amf.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			connections.Add(1)
		}
	}
	amf.Start()
	t.Cleanup(amf.Close)
	upf := mockupf.Start(t)
	smf := start(t, configOf(manySessions(upf.Addr().String(), amf.URL, sessions)))
	awaitAll := func(state string) {
		testenv.Eventually(t, "all sessions to be "+state, func() bool {
			time.Sleep(50 * time.Millisecond)
			_, metrics := smf.get("/metrics")
			return strings.Contains(metrics, fmt.Sprintf("{state=%q} %d\n", state, sessions))
		})
	}
	awaitAll("idle")

	var reports [][]byte
	for _, s := range upf.Sessions() {
		reports = append(reports, mockupf.Marshal(t, mockupf.DataReport(s.SMFSEID, uint32(s.SEID))))
	}
	report := func() {
		for _, datagram := range reports {
			upf.Send(datagram, smf.pfcp)
		}
		reports = append(reports[sessions/20:], reports[:sessions/20]...) // so that others come first next time
	}
	report()
	cramped := strings.Contains(smf.log.String(), "raise net.core.rmem_max")
	testenv.Eventually(t, "a transfer for each session", func() bool {
		if cramped {
			time.Sleep(500 * time.Millisecond)
			report()
		}
		return transfers.Load() == sessions
	})
	awaitAll("activating")
	assert.LessOrEqual(t, connections.Load(), int32(2))

	if !cramped {
		assert.Empty(t, smf.log.String())
	}
	require.NoError(t, smf.stop())
	assert.Empty(t, upf.Sessions())
}
