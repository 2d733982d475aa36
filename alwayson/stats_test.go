package alwayson_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/alwayson"
)

func nonZero(stats *alwayson.Stats) map[string]int64 {
	values := map[string]int64{}
	for sample := range stats.All() {
		if sample.Value != 0 {
			values[sample.Name] = sample.Value
		}
	}
	return values
}

func TestEachStatistic(t *testing.T) {
	var stats alwayson.Stats
	times := func(n int, do func(*alwayson.Status)) {
		for range n {
			do(new(alwayson.Status))
		}
	}
	// Each kind of message has its own power of two, so a sum shows which kinds it counted.
	times(1, func(s *alwayson.Status) { s.Establish(alwayson.Requested, on, &stats) })
	times(2, func(s *alwayson.Status) { s.Establish(alwayson.Requested, off, &stats) })
	times(4, func(s *alwayson.Status) { s.Establish(alwayson.NoRequest, on, &stats) })
	times(8, func(s *alwayson.Status) { s.Establish(alwayson.NotRequested, off, &stats) })
	times(16, func(s *alwayson.Status) { s.ModifyByUE(alwayson.Requested, on, &stats); s.Complete(&stats) })
	times(32, func(s *alwayson.Status) { s.ModifyByUE(alwayson.Requested, off, &stats) })
	times(64, func(s *alwayson.Status) { s.ModifyByUE(alwayson.NoRequest, on, &stats) })
	times(128, func(s *alwayson.Status) { s.ModifyByNetwork(on, &stats) })
	times(256, func(s *alwayson.Status) { *s = established(alwayson.NoRequest, on); s.ModifyByNetwork(off, &stats) })
	times(512, func(s *alwayson.Status) { s.Establish(alwayson.NoRequest, off, &stats); s.ModifyByNetwork(off, &stats) })

	assert.Equal(t, map[string]int64{
		"always-on-pdu":                       1 + 4 + 16,
		"Always-on-pdu-requested":             1 + 2 + 16 + 32,
		"always-on-pdu-accepted":              1 + 16,
		"Always-on-pdu-rejected":              2 + 32,
		"pdusetup_req_alwayson_requested":     1 + 2,
		"pdusetup_acc_alwayson_allowed":       1 + 4,
		"pdusetup_acc_alwayson_not_allowed":   2 + 8,
		"pdumod_req_alwayson_requested":       16 + 32,
		"pdumod_cmd_alwayson_allowed":         16 + 64 + 128,
		"pdumod_cmd_alwayson_not_allowed":     32 + 256,
		"pdumod_cmd_nw_init_alwayson_allowed": 128,
		"smf_session_counters":                1 + 4 + 16,
	}, nonZero(&stats))
}

// From every state, after every call, both gauges say whether the session is always-on.
func TestGaugesFollowTheStatus(t *testing.T) {
	for _, from := range reachable() {
		for _, step := range steps {
			var stats alwayson.Stats
			s := from
			stats.Adopt(s)
			step(&s, &stats)
			for sample := range stats.All() {
				assert.Equal(t, sample.Name == "always-on-pdu" || sample.Name == "smf_session_counters", sample.Gauge)
				if sample.Gauge {
					assert.Equal(t, map[bool]int64{true: 1}[s.AlwaysOn()], sample.Value, "from %#v", from)
				}
			}
		}
	}
}

func TestConcurrentCounting(t *testing.T) {
	var stats alwayson.Stats
	var wg sync.WaitGroup
	for range 8 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			for range 500 {
				var s alwayson.Status
				s.Establish(alwayson.NoRequest, on, &stats)
				for sample := range stats.All() {
					assert.Positive(t, sample.Value)
					break
				}
				s.Release(&stats)
			}
		}()
	}
	wg.Wait()
	assert.Equal(t, map[string]int64{"pdusetup_acc_alwayson_allowed": 4000}, nonZero(&stats))
}

func TestNilStatsReadAsZero(t *testing.T) {
	assert.Len(t, slices.Collect((*alwayson.Stats)(nil).All()), 12)
	assert.Empty(t, nonZero(nil))
}
