package alwayson_test

import (
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/alwayson"
)

var (
	off, on  = alwayson.Policy{}, alwayson.Policy{Enabled: true}
	urllc    = alwayson.Policy{URLLC: true}
	policies = []alwayson.Policy{off, on, urllc, {Enabled: true, URLLC: true}}
)

func established(r alwayson.Request, p alwayson.Policy) alwayson.Status {
	var s alwayson.Status
	s.Establish(r, p, nil)
	return s
}

// TS 24.501 6.4.1.3, and 6.3.2.2 for the first modification after EPS. The rule turns on the IE being
// there, not on its value.
func TestAnswerToTheUE(t *testing.T) {
	for _, row := range []struct {
		request  alwayson.Request
		policies []alwayson.Policy
		want     alwayson.Indication
		shown    string
	}{
		{alwayson.NoRequest, policies[:1], alwayson.Absent, ""},
		{alwayson.Request(9), policies[:1], alwayson.Absent, ""},
		{alwayson.NotRequested, policies[:1], alwayson.NotAllowed, ""},
		{alwayson.Requested, policies[:1], alwayson.NotAllowed, "UE Requested"},
		{alwayson.NoRequest, policies[1:], alwayson.Required, "Enabled"},
		{alwayson.NotRequested, policies[1:], alwayson.Required, "Enabled"},
		{alwayson.Requested, policies[1:], alwayson.Required, "UE Requested & Enabled"},
	} {
		for _, p := range row.policies {
			var s, fromEPS alwayson.Status
			assert.Equal(t, row.want, s.Establish(row.request, p, nil))
			assert.Equal(t, row.shown, s.String())
			assert.Equal(t, row.want == alwayson.Required, s.AlwaysOn())

			fromEPS.ArriveFromEPS(nil)
			for _, modified := range []alwayson.Status{{}, fromEPS} {
				assert.Equal(t, row.want, modified.ModifyByUE(row.request, p, nil))
				assert.True(t, modified.Pending())
				assert.Empty(t, modified.String(), "nothing counts before the UE completes")
				assert.Equal(t, s.AlwaysOn(), modified.Complete(nil))
				assert.Equal(t, s, modified)
			}
		}
	}
}

// TS 24.501 6.3.2.3: without the IE the UE keeps its status, except in the first modification after EPS.
func TestModificationWithoutTheIE(t *testing.T) {
	s := established(alwayson.Requested, on)
	assert.Equal(t, alwayson.Absent, s.ModifyByUE(alwayson.NoRequest, off, nil))
	assert.False(t, s.Complete(nil))
	assert.Equal(t, "UE Requested & Enabled", s.String())

	s.ArriveFromEPS(nil)
	s.ModifyByNetwork(urllc, nil)
	s.Complete(nil)
	s.ModifyByUE(alwayson.Requested, on, nil)
	s.Abort() // so the next one is still the first
	assert.Equal(t, alwayson.Absent, s.ModifyByUE(alwayson.NoRequest, off, nil))
	assert.True(t, s.Complete(nil))
	assert.False(t, s.AlwaysOn())
}

// TS 24.501 6.3.2.2 and 8.3.9.5.
func TestModifyByNetwork(t *testing.T) {
	for _, r := range []alwayson.Request{alwayson.NoRequest, alwayson.NotRequested, alwayson.Requested} {
		for _, before := range policies {
			for _, now := range policies {
				want := alwayson.Absent
				if before == off && now != off {
					want = alwayson.Required
				} else if before != off && now == off {
					want = alwayson.NotAllowed
				}
				s := established(r, before)
				assert.Equal(t, want, s.ModifyByNetwork(now, nil))
				s.Abort()
				assert.False(t, s.Complete(nil))
				assert.Equal(t, established(r, before), s)

				assert.Equal(t, want, s.ModifyByNetwork(now, nil), "the UE has still not been told")
				assert.Equal(t, before != off, s.AlwaysOn())
				assert.Equal(t, want != alwayson.Absent, s.Complete(nil))
				assert.Equal(t, established(r, now), s)
				assert.Equal(t, alwayson.Absent, s.ModifyByNetwork(now, nil))
			}
		}
	}
}

// The UE may or may not have applied a command that is overtaken. Either way it must end in step.
func TestOvertakenCommand(t *testing.T) {
	for _, first := range []alwayson.Policy{off, on} {
		for _, applied := range []bool{false, true} {
			for i := range 1 << 4 { // the policy and the origin of two commands
				s, ue := established(alwayson.NoRequest, first), first == on
				for n, bits := range []int{i & 3, i >> 2} {
					var indication alwayson.Indication
					if p := policies[bits&1]; bits&2 == 0 {
						indication = s.ModifyByNetwork(p, nil)
					} else {
						indication = s.ModifyByUE(alwayson.NoRequest, p, nil)
					}
					if indication != alwayson.Absent && (applied || n == 1) {
						ue = indication == alwayson.Required
					}
				}
				s.Complete(nil)
				assert.Equal(t, ue, s.AlwaysOn(), "%v %v %04b", first, applied, i)
			}
		}
	}
}

// TS 24.501 6.3.2.3: a UE that has applied an aborted command keeps that value until a command has the IE.
func TestResynchronizeSaysHowTheSessionIs(t *testing.T) {
	for before, want := range map[alwayson.Policy]alwayson.Indication{off: alwayson.NotAllowed, on: alwayson.Required} {
		s := established(alwayson.NoRequest, before)
		s.ModifyByNetwork(alwayson.Policy{Enabled: !before.Enabled}, nil)
		s.Abort()
		assert.Equal(t, want, s.Resynchronize(nil))
		assert.Equal(t, established(alwayson.NoRequest, before), s)
	}
	var stats alwayson.Stats
	s := established(alwayson.NoRequest, on)
	s.Resynchronize(&stats)
	assert.Equal(t, map[string]int64{"pdumod_cmd_alwayson_allowed": 1, "pdumod_cmd_nw_init_alwayson_allowed": 1}, nonZero(&stats))
}

func TestReleasedStatusStaysQuiet(t *testing.T) {
	var stats alwayson.Stats
	s := established(alwayson.Requested, off)
	s.ModifyByNetwork(on, nil)
	s.Release(&stats)
	assert.Equal(t, alwayson.Absent, s.ModifyByUE(alwayson.Requested, on, &stats))
	assert.Equal(t, alwayson.Absent, s.ModifyByNetwork(on, &stats))
	assert.Equal(t, alwayson.Absent, s.Resynchronize(&stats))
	assert.False(t, s.Complete(&stats))
	assert.Empty(t, nonZero(&stats))
}

func TestSizeAndAllocations(t *testing.T) {
	var s alwayson.Status
	var stats alwayson.Stats
	assert.LessOrEqual(t, int(unsafe.Sizeof(s)), 8)
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		for _, step := range steps {
			step(&s, &stats)
		}
	}))
}

// steps holds every call that changes a Status.
var steps = func() []func(*alwayson.Status, *alwayson.Stats) {
	all := []func(*alwayson.Status, *alwayson.Stats){
		(*alwayson.Status).ArriveFromEPS, (*alwayson.Status).Release,
		func(s *alwayson.Status, stats *alwayson.Stats) { s.Complete(stats) },
		func(s *alwayson.Status, _ *alwayson.Stats) { s.Abort() },
	}
	for _, p := range policies {
		all = append(all, func(s *alwayson.Status, stats *alwayson.Stats) { s.ModifyByNetwork(p, stats) })
		for r := range alwayson.Requested + 1 {
			all = append(all,
				func(s *alwayson.Status, stats *alwayson.Stats) { s.Establish(r, p, stats) },
				func(s *alwayson.Status, stats *alwayson.Stats) { s.ModifyByUE(r, p, stats) })
		}
	}
	return all
}()

// reachable returns every Status that some order of calls leads to.
func reachable() []alwayson.Status {
	all, seen := []alwayson.Status{{}}, map[alwayson.Status]bool{{}: true}
	for i := 0; i < len(all); i++ {
		for _, step := range steps {
			s := all[i]
			if step(&s, nil); !seen[s] {
				all, seen[s] = append(all, s), true
			}
		}
	}
	return all
}
