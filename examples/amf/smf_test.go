package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/lab/mockupf"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

const supi = "imsi-001010000000001"

var ueAddress = netip.MustParseAddr("10.45.0.2")

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// logbook is a program's log, which a test that fails prints.
type logbook struct{ testenv.Log }

func newLogbook(t *testing.T) *logbook {
	l := new(logbook)
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(l)
		}
	})
	return l
}

func (l *logbook) await(t *testing.T, pattern string) (found []string) {
	t.Helper()
	re := regexp.MustCompile(pattern)
	testenv.Eventually(t, "a log line with "+pattern, func() bool { found = re.FindStringSubmatch(l.String()); return found != nil })
	return found
}

func request(t *testing.T, method, uri, body string) (status int, answer string) {
	t.Helper()
	req := must(http.NewRequest(method, uri, strings.NewReader(body)))
	req.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(req)
	require.NoError(t, err)
	defer response.Body.Close() //nolint:errcheck // it was only read
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

func startAMF(t *testing.T, listener net.Listener, smf string) *logbook {
	log, done := newLogbook(t), make(chan error)
	cfg := &config{smf: smf, supi: supi, sessions: []session.ID{1}, policy: paging.Config{OneContextSetup: true, T3513: 700 * time.Millisecond}}
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		done <- run(ctx, cfg, listener, slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: slog.LevelDebug})))
	}()
	t.Cleanup(func() { stop(); assert.NoError(t, <-done) })
	return log
}

// startSMF builds and runs the reference SMF, which is a module of its own, and returns its API root.
func startSMF(t *testing.T, upf, amf string) (string, *logbook) {
	if _, err := os.Stat("../smf/go.mod"); err != nil {
		t.Skip("the reference SMF is in the repository, and not in the module's download")
	}
	for _, source := range must(filepath.Glob("../smf/*.go")) {
		must(os.Stat(source)) // so that go test caches no result past a change there
	}
	program, file := filepath.Join(t.TempDir(), "smf"), filepath.Join(t.TempDir(), "smf.yaml")
	info, _ := debug.ReadBuildInfo()
	race := slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
	out, err := exec.Command("go", "-C", "../smf", "build", "-buildvcs=false", fmt.Sprint("-race=", race), "-o", program).CombinedOutput()
	require.NoError(t, err, "%s", out)
	require.NoError(t, os.WriteFile(file, fmt.Appendf(nil, `
smf: {id: 5f0c7a52-3d1e-4b6a-9c48-000000000001, http: "127.0.0.1:0", pfcp: "127.0.0.1:0"}
upf: {address: %q}
amfs: [{id: a3e91b04-6c27-4f85-8d10-000000000001, api-root: %q}]
timers: {backoff: 10m, heartbeat: 1s}
dnn-profiles: [{dnn: internet}]
sessions: [{supi: %s, id: 1, dnn: internet, slice: 1, address: %s}]
`, upf, amf, supi, ueAddress), 0o600))
	cmd, log := exec.Command(program, "-config", file, "-log", "debug"), newLogbook(t)
	cmd.Stderr = log
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	log.await(t, "msg=established")
	return "http://" + log.await(t, `msg=listening http=(\S+) `)[1], log
}

func TestWithSMF(t *testing.T) {
	upf, listener := mockupf.Start(t), must(net.Listen("tcp", "127.0.0.1:0"))
	amf := "http://" + listener.Addr().String()
	smf, smfLog := startSMF(t, upf.Addr().String(), amf)
	amfLog := startAMF(t, listener, smf)
	call := func(want int, method, uri, body string) {
		t.Helper()
		status, answer := request(t, method, uri, body)
		require.Equal(t, want, status, answer)
	}
	ue := func(what string) { call(http.StatusNoContent, http.MethodPost, amf+"/pretend/"+supi+"/"+what, "") }
	reaches := func(action mockupf.Action, view ...string) {
		t.Helper()
		testenv.Eventually(t, fmt.Sprintf("the Apply Action %#x and %q", action, view), func() bool {
			_, shown := request(t, http.MethodGet, smf+"/subscribers/"+supi, "")
			return upf.Session(ueAddress).Action == action && !slices.ContainsFunc(view, func(s string) bool { return !strings.Contains(shown, s) })
		})
	}

	t.Log("service request, TS 23.502 4.2.3.2")
	ue("data")
	reaches(mockupf.Forward, `"upState": "activated"`, `"anTunnel": "127.0.0.9/0x1"`, `"cmStatus": "connected"`, "ueLocationTimestamp")

	t.Log("AN release, 4.2.6")
	ue("idle")
	reaches(mockupf.Buffer|mockupf.Notify, `"upState": "idle"`, `"cmStatus": "idle"`)

	t.Log("wake-up, 4.2.3.3")
	upf.ReportData(ueAddress)
	reaches(mockupf.Forward, `"upState": "activated"`)
	assert.Greater(t, upf.Session(ueAddress).TEID, uint32(1))
	assert.Contains(t, amfLog.String(), `"pretend UE is paged" answers=true`)

	t.Log("an unanswered page, and the UE's return")
	ue("away")
	reaches(mockupf.Buffer|mockupf.Notify, `"upState": "idle"`)
	upf.ReportData(ueAddress)
	reaches(mockupf.Drop, `"cmStatus": "not-reachable"`)
	smfLog.await(t, "subscribed to reachability")
	ue("signal")
	reaches(mockupf.Buffer | mockupf.Notify)
	smfLog.await(t, "ReachabilityReport REACHABLE")
	upf.ReportData(ueAddress)
	reaches(mockupf.Forward, `"upState": "activated"`)

	t.Log("modification, 4.3.3.2, of an active session and of an idle UE's")
	call(http.StatusAccepted, http.MethodPatch, smf+"/sessions/"+supi+"-1", `{"sessionAmbr": {"uplink": "1 Mbps", "downlink": "2 Mbps"}}`)
	reaches(mockupf.Forward, `"downlink": "2 Mbps"`)
	testenv.Eventually(t, "the UPF's rate", func() bool { return upf.Session(ueAddress).DownlinkKbps == 2000 })
	smfLog.await(t, "ModifyResponse")
	ue("idle")
	reaches(mockupf.Buffer|mockupf.Notify, `"upState": "idle"`)
	call(http.StatusAccepted, http.MethodPatch, smf+"/sessions/"+supi+"-1", `{"sessionAmbr": {"uplink": "1 Mbps", "downlink": "3 Mbps"}}`)
	testenv.Eventually(t, "the UPF's rate", func() bool { return upf.Session(ueAddress).DownlinkKbps == 3000 })

	t.Log("PDU session release, 4.3.4.2")
	upf.ReportData(ueAddress)
	reaches(mockupf.Forward, `"upState": "activated"`)
	call(http.StatusAccepted, http.MethodDelete, smf+"/sessions/"+supi+"-1", "")
	amfLog.await(t, "SessionRemoved session=1")
	smfLog.await(t, `(?s)ReleaseResponse.*ReleaseComplete.*ProcedureResult ref=\d+ done`)
	testenv.Eventually(t, "the deletion", func() bool { return len(upf.Received(message.MsgTypeSessionDeletionRequest)) == 1 })
	assert.NotContains(t, amfLog.String()+smfLog.String(), "level=WARN")
}

func TestRefusals(t *testing.T) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	amf := "http://" + listener.Addr().String()
	startAMF(t, listener, amf+"/no-smf")
	for path, want := range map[string]int{
		"/namf-comm/v1/ue-contexts/imsi-001019999999999/n1-n2-messages": http.StatusNotFound,
		"/namf-comm/v1/ue-contexts/" + supi + "/n1-n2-messages":         http.StatusBadRequest,
		"/namf-evts/v1/subscriptions":                                   http.StatusBadRequest,
		"/status/" + supi + "/1":                                        http.StatusBadRequest,
		"/pretend/" + supi + "/fly":                                     http.StatusNotFound,
	} {
		status, answer := request(t, http.MethodPost, amf+path, `{"pduSessionId": `)
		assert.Equal(t, want, status, "%s: %s", path, answer)
	}
}
