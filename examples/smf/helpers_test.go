package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver/sbihttp"
	"github.com/pdusm/pdusm/internal/lab/mockupf"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

const (
	supi       = "imsi-001010000000001"
	amfID      = "a3e91b04-6c27-4f85-8d10-000000000001"
	modifyPath = "/nsmf-pdusession/v1/sm-contexts/" + supi + "-1/modify"
	patience   = time.Minute // of every wait, so that only a hang ends one
	// releaseNow needs no answer from the UE, so it ends an idle session at once.
	releaseNow = `{"release": true, "cause": "REL_DUE_TO_DUPLICATE_SESSION_ID"}`
	asCommand  = "SMF_TEST_AS_COMMAND"
)

// The UE's addresses in the two sessions of testFile.
var (
	ue    = netip.MustParseAddr("10.45.0.2")
	imsUE = netip.MustParseAddr("10.45.0.3")
)

// TestMain lets the test binary stand in for the command.
func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
		return
	}
	_ = flag.Set("test.parallel", "8") // a default, since the tests mostly wait
	os.Exit(m.Run())
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// testConfig has the session that the mock AMF serves, and an always-on one that never notifies.
func testConfig(upf, amf string) *config {
	return must(parseConfig("test.yaml", []byte(testFile(upf, amf, "", "10s"))))
}

func testFile(upf, amf, redis, answer string) string {
	return fmt.Sprintf(`
smf: {id: 5f0c7a52-3d1e-4b6a-9c48-000000000001, http: "127.0.0.1:0", pfcp: "127.0.0.1:0", redis: %s}
upf: {address: %q}
amfs: [{id: %s, api-root: %q}]
timers: {heartbeat: 100ms, answer: %s}
n3-tunnel-profiles: [{name: hold, buffer: upf}]
dnn-profiles: [{dnn: internet}, {dnn: ims, always-on: true, n3-tunnel: hold}]
sessions:
  - {supi: %[6]s, id: 1, dnn: internet, slice: 1, address: %[7]s, always-on-requested: true}
  - {supi: %[6]s, id: 2, dnn: ims, slice: 1, address: %[8]s, always-on-requested: true}
`, redis, upf, amfID, amf, answer, supi, ue, imsUE)
}

// instance is a running SMF, as its peers see it.
type instance struct {
	t      *testing.T
	root   string
	pfcp   netip.AddrPort
	log    *testenv.Log
	client *http.Client
	stop   func() error // shuts it down and waits
}

func newInstance(t *testing.T) *instance {
	i := &instance{t: t, log: new(testenv.Log), client: newClient()}
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the log of %s:\n%s", i.root, i.log)
		}
	})
	return i
}

// start runs an instance in this process.
func start(t *testing.T, cfg *config) *instance {
	return startOn(t, cfg, must(openStore(t.Context(), cfg.SMF.Redis)))
}

func startOn(t *testing.T, cfg *config, s *redisStore) *instance {
	i := newInstance(t)
	ctx, cancel := context.WithCancel(context.Background())
	t.Cleanup(cancel)
	h, err := newHost(ctx, cfg, s, slog.New(slog.NewTextHandler(i.log, &slog.HandlerOptions{Level: logLevel(cfg)})))
	require.NoError(t, err)
	done := make(chan error)
	go func() { done <- h.run(ctx) }()
	i.root, i.pfcp = "http://"+h.listener.Addr().String(), h.upf.Addr()
	i.stop = sync.OnceValue(func() error { i.client.CloseIdleConnections(); cancel(); return <-done })
	if s != nil {
		t.Cleanup(func() { assert.NoError(t, s.Close()) })
	}
	t.Cleanup(func() { assert.NoError(t, i.stop()) })
	return i
}

// logLevel spares a test of many sessions the log of their steps.
func logLevel(cfg *config) slog.Level {
	if len(cfg.provisioned) > 100 {
		return slog.LevelWarn
	}
	return slog.LevelDebug
}

// command returns the command with a configuration file of that text.
func command(t *testing.T, file string, args ...string) *exec.Cmd {
	path := filepath.Join(t.TempDir(), "smf.yaml")
	require.NoError(t, os.WriteFile(path, []byte(file), 0o600))
	cmd := exec.Command(must(os.Executable()), append(args, "-config", path)...)
	cmd.Env = append(os.Environ(), asCommand+"=1")
	return cmd
}

// startProcess runs an instance as a process of its own. Its stop sends the signal.
func startProcess(t *testing.T, file string, signal os.Signal) *instance {
	i, cmd := newInstance(t), command(t, file, "-log", "debug")
	cmd.Stderr = i.log
	require.NoError(t, cmd.Start())
	i.stop = sync.OnceValue(func() error {
		i.client.CloseIdleConnections()
		return errors.Join(cmd.Process.Signal(signal), cmd.Wait())
	})
	t.Cleanup(func() { _ = i.stop() })
	found := i.awaitLog(`msg=listening http=(\S+) pfcp=(\S+) `)
	i.root, i.pfcp = "http://"+found[1], netip.MustParseAddrPort(found[2])
	return i
}

func (i *instance) awaitLog(pattern string) (found []string) {
	i.t.Helper()
	re := regexp.MustCompile(pattern)
	testenv.Eventually(i.t, "a log line with "+pattern, func() bool { found = re.FindStringSubmatch(i.log.String()); return found != nil })
	return found
}

func (i *instance) get(path string) (status int, body string) {
	i.t.Helper()
	response, err := i.client.Get(i.root + path)
	require.NoError(i.t, err)
	defer response.Body.Close() //nolint:errcheck // it was only read
	require.Equal(i.t, 2, response.ProtoMajor)
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

func post(ctx context.Context, client *http.Client, uri string, m sbimsg.Message) (sbimsg.Message, error) {
	return send(ctx, client, http.MethodPost, uri, m)
}

func (i *instance) post(path, body string) sbimsg.Message {
	i.t.Helper()
	return i.send(http.MethodPost, path, body)
}

func (i *instance) send(method, path, body string) sbimsg.Message {
	i.t.Helper()
	m, err := send(i.t.Context(), i.client, method, i.root+path, sbimsg.Message{ContentType: "application/json", Body: []byte(body)})
	assert.NoError(i.t, err)
	return m
}

func (i *instance) sessions() []sessionView {
	i.t.Helper()
	status, body := i.get("/subscribers/" + supi)
	require.Equal(i.t, http.StatusOK, status, body)
	var view subscriberView
	require.NoError(i.t, json.Unmarshal([]byte(body), &view))
	return view.Sessions
}

// awaitState waits until the first session is in that state, and the second is established.
func (i *instance) awaitState(state string) {
	i.t.Helper()
	testenv.Eventually(i.t, "the state "+state, func() bool { s := i.sessions(); return s[0].UPState == state && s[1].UPState != pending })
}

// network starts an SMF between the two mocks, and waits for its sessions.
func network(t *testing.T, adjust ...func(*config)) (*instance, *mockupf.UPF, *mockAMF) {
	t.Parallel()
	upf, amf := mockupf.Start(t), newMockAMF(t)
	cfg := testConfig(upf.Addr().String(), amf.server.URL)
	for _, f := range adjust {
		f(cfg)
	}
	smf := start(t, cfg)
	amf.use(smf)
	smf.awaitState("idle")
	return smf, upf, amf
}

func answerWait(d time.Duration) func(*config) {
	return func(c *config) { c.Timers.Answer, c.provisioned[0].policy.AnswerWait = d, d }
}

func newClient() *http.Client {
	transport := &http.Transport{Protocols: new(http.Protocols)}
	transport.Protocols.SetUnencryptedHTTP2(true)
	return &http.Client{Transport: transport}
}

func send(ctx context.Context, client *http.Client, method, uri string, m sbimsg.Message) (sbimsg.Message, error) {
	req := must(http.NewRequestWithContext(ctx, method, uri, bytes.NewReader(m.Body)))
	req.Header.Set("Content-Type", m.ContentType)
	response, err := client.Do(req)
	if err != nil {
		return sbimsg.Message{}, err
	}
	defer response.Body.Close() //nolint:errcheck // it was only read
	m, err = sbihttp.Read(response.Header, response.Body)
	m.Status = session.Status(response.StatusCode)
	return m, err
}
