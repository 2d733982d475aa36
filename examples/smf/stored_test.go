package main

import (
	"math"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/lab/testenv"
)

func redisOf(t *testing.T, file string) *redis.Client {
	client := redis.NewClient(&redis.Options{Addr: configOf(file).SMF.Redis})
	t.Cleanup(func() { _ = client.Close() })
	return client
}

func TestRedisRestartsEmpty(t *testing.T) {
	file, upf, amf := cluster(t, "10s")
	smf := start(t, configOf(file))
	amf.use(smf)
	smf.awaitState("idle")
	client := redisOf(t, file)
	started := must(client.Get(t.Context(), "smf:value:started").Result())
	require.NoError(t, client.FlushAll(t.Context()).Err())

	testenv.Eventually(t, "both sessions anew", func() bool { return upf.Session(ue).SEID > 2 && upf.Session(imsUE).SEID > 2 })
	smf.awaitState("idle")
	assert.Len(t, upf.Sessions(), 2)
	wakes(t, upf, amf)
	smf.awaitLog("the store has lost its state")
	assert.Equal(t, started, must(client.Get(t.Context(), "smf:value:started").Result()), "for the next instance")
}

func TestChangedConfiguration(t *testing.T) {
	for name, c := range map[string]struct{ old, new string }{
		"address": {"address: " + ue.String(), "address: 10.45.0.9"},
		"DNN":     {"dnn: internet", "dnn: other"},
		"rate":    {"{dnn: internet", "{downlink: 5 Mbps, dnn: internet"},
	} {
		t.Run(name, func(t *testing.T) {
			file, upf, _ := cluster(t, "10s")
			first := start(t, configOf(file))
			first.awaitState("idle")
			require.NoError(t, first.stop())
			kept := upf.Session(imsUE).SEID

			cfg := configOf(strings.ReplaceAll(file, c.old, c.new))
			want, second := cfg.provisioned[0].admitted.Session, start(t, cfg)
			second.awaitLog("msg=established session=" + supi + "-1")
			got := second.sessions()[0]
			assert.Equal(t, []any{want.DNN, want.AMBR, cfg.Sessions[0].Address}, []any{got.DNN, got.AMBR, got.Address})
			assert.EqualValues(t, want.AMBR.Downlink/1000, upf.Session(got.Address).DownlinkKbps)
			assert.Len(t, upf.Sessions(), 2)
			assert.Equal(t, kept, upf.Session(imsUE).SEID)
			assert.Contains(t, second.log.String(), "the configuration has changed")
		})
	}
}

func TestRemovedSessionLeavesTheUPF(t *testing.T) {
	file, upf, amf := cluster(t, "10s")
	first := start(t, configOf(longLease(file)))
	first.awaitState("idle")
	line := file[strings.Index(file, "  - {supi"):strings.LastIndex(file, "  - {supi")]
	second := start(t, configOf(strings.Replace(file, line, "", 1)))

	// While an instance that has the session lives, it stays.
	second.awaitLog("msg=associated")
	amf.use(first)
	wakes(t, upf, amf)
	amf.release()

	require.NoError(t, first.stop())
	client := redisOf(t, file)
	testenv.Eventually(t, "the record to go", func() bool { return client.Exists(t.Context(), "smf:value:"+supi+"-1").Val() == 0 })
	assert.Zero(t, upf.Session(ue).SEID)
	assert.Len(t, upf.Sessions(), 1)
}

func TestStoredTimersWaitForTheAssociation(t *testing.T) {
	file, upf, amf := cluster(t, "1s")
	cfg := configOf(file)
	first := startOn(t, cfg, crashing(t, cfg))
	first.awaitState("idle")
	upf.Downlink(ue, "data")
	first.awaitState("activating")
	require.NoError(t, first.stop())

	upf.LoseNext(math.MaxInt, message.MsgTypeAssociationSetupRequest)
	second := start(t, configOf(file))
	second.awaitLog(`(?s)no association.*no association`) // by when the deadline has passed
	assert.NotContains(t, second.log.String(), "Tick")
	upf.LoseNext(0, message.MsgTypeAssociationSetupRequest)
	amf.awaitTransfers(1)
}
