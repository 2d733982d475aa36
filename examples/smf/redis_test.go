package main

import (
	"context"
	"errors"
	"math"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/lab/mockupf"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// startRedis runs a redis-server on a free loopback port, and returns its address.
func startRedis(t *testing.T) string {
	path, err := exec.LookPath("redis-server")
	if err != nil && os.Getenv("CI") != "true" {
		t.Skip("redis-server is not installed")
	}
	require.NoError(t, err, "redis-server is not installed, and CI=true allows no skipping")
	for attempt := 1; ; attempt++ { // the port can be taken before the server binds it
		free := must(net.Listen("tcp", "127.0.0.1:0"))
		require.NoError(t, free.Close())
		port := strconv.Itoa(free.Addr().(*net.TCPAddr).Port)
		cmd, log := exec.Command(path, "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", t.TempDir()), new(testenv.Log)
		cmd.Stdout = log
		require.NoError(t, cmd.Start())
		exited, exit := context.WithCancel(context.Background())
		go func() { _ = cmd.Wait(); exit() }()
		t.Cleanup(func() { _ = cmd.Process.Kill(); <-exited.Done() })
		testenv.Eventually(t, "redis-server", func() bool { return exited.Err() != nil || strings.Contains(log.String(), "Ready to accept") })
		if exited.Err() == nil {
			return free.Addr().String()
		}
		require.Less(t, attempt, 3, "redis-server does not start:\n%s", log)
	}
}

// cluster is a Redis and the two mocks, with the file for any number of instances.
func cluster(t *testing.T, answer string) (file string, upf *mockupf.UPF, amf *mockAMF) {
	t.Parallel()
	redis, upf, amf := startRedis(t), mockupf.Start(t), newMockAMF(t)
	return testFile(upf.Addr().String(), amf.server.URL, strconv.Quote(redis), answer), upf, amf
}

func configOf(file string) *config { return must(parseConfig("test.yaml", []byte(file))) }

// longLease keeps an instance the owner, however slow the machine is.
func longLease(file string) string {
	return strings.Replace(file, "heartbeat: 100ms", "heartbeat: 1m", 1)
}

func TestInstanceKilledDuringPaging(t *testing.T) {
	file, upf, amf := cluster(t, "10s")
	first := startProcess(t, strings.Replace(file, "heartbeat: 100ms", "heartbeat: 1s", 1), os.Kill)
	first.awaitState("idle")
	second := startProcess(t, file, os.Kill)

	upf.Downlink(ue, "1", "2")
	first.awaitLog(`TransferAnswer token=\d+ 202 ATTEMPTING_TO_REACH_UE`)
	require.ErrorContains(t, first.stop(), "killed")
	upf.Downlink(ue, "3")
	assert.Equal(t, "activating", second.sessions()[0].UPState)

	amf.use(second)
	amf.serviceRequest(paging.ServiceMobileTerminated)
	amf.calls.Wait()
	assert.Equal(t, []mockupf.Delivery{{TEID: 1, Packet: "1"}, {TEID: 1, Packet: "2"}, {TEID: 1, Packet: "3"}}, upf.Session(ue).Delivered)
	assert.Equal(t, "activated", second.sessions()[0].UPState)
	assert.Len(t, amf.view().transfers, 1)
	assert.Equal(t, 1, amf.view().pages)

	// The survivor has the reports sent to itself, so the next wake-up works too.
	testenv.Eventually(t, "the takeover", func() bool { return upf.Session(ue).SMF == second.pfcp && upf.Session(imsUE).SMF == second.pfcp })
	amf.release()
	wakes(t, upf, amf)
	assert.LessOrEqual(t, upf.Session(ue).SEID, uint64(2), "the session on the UPF is still the first")
}

func TestTimersSurviveTheirOwner(t *testing.T) {
	file, upf, _ := cluster(t, "10s, paging: 2s, backoff: 10m")
	first := startProcess(t, file, os.Kill)
	first.awaitState("idle")
	upf.Downlink(ue, "data")
	first.awaitLog(`TransferAnswer token=\d+ 202`)
	require.ErrorContains(t, first.stop(), "killed")

	start(t, configOf(file)).awaitState("deactivated")
	testenv.Eventually(t, "the UPF to drop", func() bool { return upf.Session(ue).Action == mockupf.Drop })
}

// crashing returns the store of an instance that dies between storing a deadline and executing the actions.
func crashing(t *testing.T, cfg *config) *redisStore {
	s := must(openStore(t.Context(), cfg.SMF.Redis))
	s.AddHook(new(crash))
	return s
}

type crash struct{ dead atomic.Bool }

func (*crash) DialHook(next redis.DialHook) redis.DialHook { return next }

func (*crash) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

func (c *crash) ProcessHook(next redis.ProcessHook) redis.ProcessHook {
	return func(ctx context.Context, cmd redis.Cmder) error {
		swap, _ := cmd.(*redis.Cmd) // a script's, whose last argument is the deadline
		if swap == nil {
			return next(ctx, cmd)
		}
		if !c.dead.Load() {
			if err := next(ctx, cmd); swap.Val() != int64(1) || cmd.Args()[len(cmd.Args())-1] == int64(0) {
				return err
			}
			c.dead.Store(true)
		}
		return errors.New("crashed")
	}
}

func TestCrashBetweenStoringAndActing(t *testing.T) {
	file, upf, amf := cluster(t, "2s")
	cfg := configOf(file)
	first := startOn(t, cfg, crashing(t, cfg))
	first.awaitState("idle")
	upf.Downlink(ue, "data")
	first.awaitState("activating")
	require.NoError(t, first.stop())
	require.Empty(t, amf.view().transfers)

	amf.use(start(t, configOf(file)))
	amf.awaitTransfers(1)
	amf.serviceRequest(paging.ServiceMobileTerminated)
	amf.calls.Wait()
	assert.Equal(t, []mockupf.Delivery{{TEID: 1, Packet: "data"}}, upf.Session(ue).Delivered)

	setups := upf.Received(message.MsgTypeAssociationSetupRequest)
	before, after := setups[0].Message.(*message.AssociationSetupRequest), setups[len(setups)-1].Message.(*message.AssociationSetupRequest)
	assert.Equal(t, before.RecoveryTimeStamp.Payload, after.RecoveryTimeStamp.Payload)
	assert.NotNil(t, after.PFCPSessionRetentionInformation)
}

func TestReplyMadeByAnotherInstance(t *testing.T) {
	file, upf, amf := cluster(t, "1m")
	first := start(t, configOf(longLease(file)))
	first.awaitState("idle")
	second := start(t, configOf(longLease(file)))

	upf.LoseNext(math.MaxInt, message.MsgTypeSessionModificationRequest)
	amf.use(first)
	amf.serviceRequest(paging.ServiceData)
	first.awaitLog(`UpdateDownlink token=\d+ forward`)
	require.EqualValues(t, http.StatusOK, second.post(modifyPath, `{"release": true}`).Status)
	amf.calls.Wait()
	answers := amf.view().answers
	require.Len(t, answers, 2)
	assert.Equal(t, session.Deactivated, answers[1].State)
}

func TestInstancesEstablishEachSessionOnce(t *testing.T) {
	file, upf, _ := cluster(t, "1m")
	instances := []*instance{start(t, configOf(longLease(file))), start(t, configOf(longLease(file))), start(t, configOf(longLease(file)))}
	for i, smf := range instances {
		smf.awaitState("idle")
		_, metrics := smf.get("/metrics")
		assert.Contains(t, metrics, "\nalways_on_pdu 1\n")
		assert.Contains(t, metrics, "\nalways_on_pdu_requested "+[]string{"2", "0", "0"}[i]+"\n")
	}
	assert.Len(t, upf.Received(message.MsgTypeSessionEstablishmentRequest), 2)
}

func TestStore(t *testing.T) {
	ctx, now := t.Context(), time.Now()
	s := must(openStore(ctx, startRedis(t)))
	defer func() { assert.NoError(t, s.Close()) }()
	assert.Nil(t, must(s.Load(ctx, "k")))
	s.serves = func(key string) bool { return key == "k" }

	var wins atomic.Int32
	var racers sync.WaitGroup
	for i := range byte(8) {
		racers.Add(1)
		go func() {
			defer racers.Done()
			if must(s.Swap(ctx, "k", nil, []byte{0, i}, now)) {
				wins.Add(1)
			}
		}()
	}
	racers.Wait()
	assert.EqualValues(t, 1, wins.Load())

	assert.False(t, must(s.Swap(ctx, "k", []byte("stale"), []byte("x"), time.Time{})))
	assert.Empty(t, must(s.Due(ctx, now.Add(-time.Second))))
	require.True(t, must(s.Swap(ctx, "another's", nil, []byte("x"), now)))
	assert.Equal(t, []string{"k"}, must(s.Due(ctx, now)))
	require.True(t, must(s.Swap(ctx, "another's", []byte("x"), nil, time.Time{})))
	assert.True(t, must(s.Swap(ctx, "k", must(s.Load(ctx, "k")), []byte("x"), time.Time{})))
	assert.Empty(t, must(s.Due(ctx, now)))
	assert.Equal(t, []string{"k"}, must(s.Keys(ctx)))
	assert.True(t, must(s.Swap(ctx, "k", []byte("x"), nil, time.Time{})))
	assert.Empty(t, must(s.Keys(ctx)))

	require.NoError(t, s.Lease(ctx, "a", time.Hour))
	assert.True(t, must(s.Leased(ctx, "a")))
	assert.False(t, must(s.Leased(ctx, "b")))
	require.NoError(t, s.Lease(ctx, "a", 0))
	assert.False(t, must(s.Leased(ctx, "a")))
}
