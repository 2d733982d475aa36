package session_test

import (
	"net/netip"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
)

func (c *smfCase) review(live session.Admitted, more ...session.SliceSubscription) (session.Review, error) {
	sub := append(more, session.SliceSubscription{
		SNSSAI: slice("1"), Groups: c.groups, DNNs: map[session.DNN]session.DNNConfiguration{c.entry: c.config},
	})
	return session.SMFPolicy{Profiles: []session.Profile{c.profile}}.Review(c.route, live, sub)
}

// TS 23.502 4.5.2, TS 23.501 table 5.6.1-1.
func TestReview(t *testing.T) {
	const keep, modify, release = session.VerdictKeep, session.VerdictModify, session.VerdictRelease
	security := func(p session.Protection) func(*smfCase) {
		return func(c *smfCase) { c.config.Security = session.Security{Integrity: p, Confidentiality: p} }
	}
	for name, row := range map[string]struct {
		change  func(*smfCase)
		verdict session.Verdict
		cause   session.SMCause
	}{
		"nothing":             {func(*smfCase) {}, keep, 0},
		"the wildcard":        {func(c *smfCase) { c.entry = dnn("*") }, keep, 0},
		"a wider type":        {func(c *smfCase) { c.config.Types.Default = session.IPv4v6 }, keep, 0},
		"charging":            {func(c *smfCase) { c.config.Charging = "0800" }, keep, 0},
		"outside the LADN":    {func(c *smfCase) { c.profile.LADN = true }, keep, 0},
		"preferred security":  {security(session.ProtectionPreferred), keep, 0},
		"emergency":           {func(c *smfCase) { c.route.Emergency, c.entry = true, dnn("ims") }, keep, 0},
		"Session-AMBR":        {func(c *smfCase) { c.config.AMBR = session.Rates{Downlink: 2, Uplink: 1} }, modify, 0},
		"ARP":                 {func(c *smfCase) { c.config.QoS = qos(9, 1) }, modify, 0},
		"priority level":      {func(c *smfCase) { c.config.QoS.Priority = 20 }, modify, 0},
		"the DNN is gone":     {func(c *smfCase) { c.entry = dnn("ims") }, release, 36},
		"not in the VN group": {func(c *smfCase) { c.profile.VNGroup = "g" }, release, 36},
		"type":                {func(c *smfCase) { c.config.Types.Default = session.IPv6 }, release, 39},
		"SSC mode":            {func(c *smfCase) { c.config.SSCModes.Default = 2 }, release, 39},
		"required security":   {security(session.ProtectionRequired), release, 39},
		"static address": {func(c *smfCase) {
			c.config.StaticAddresses = []session.StaticAddress{{IPv4: netip.MustParseAddr("192.0.2.1")}}
		}, release, 39},
	} {
		c := newSMFCase()
		live := c.admitted(t)
		row.change(c)
		got := must(c.review(live))
		assert.Equal(t, row.verdict, got.Verdict, name)
		assert.Equal(t, row.cause, got.Cause, name)
		assert.Equal(t, row.verdict == release, got.Reason != "", name)
	}
}

func TestReviewChangesOnlyWhatIsSubscribed(t *testing.T) {
	c := newSMFCase()
	held := func() session.Admitted {
		a := newSMFCase().admitted(t)
		a.Session.AMBR, a.Session.Flows[0].EBI = session.Rates{Downlink: 2, Uplink: 1}, 5
		a.Session.Flows = append(a.Session.Flows, session.Flow{QFI: 2, FiveQI: 5, ARP: session.ARP{Priority: 1}})
		return a
	}
	live, want := held(), held()
	c.config.QoS.FiveQI, want.Session.Flows[0].FiveQI = 6, 6
	got := must(c.review(live)).Admitted
	assert.Empty(t, cmp.Diff(want, got, cmpopts.EquateComparable(session.SNSSAI{}, session.DNN{}, session.StaticAddress{})))
	assert.Equal(t, held(), live)
	assert.Equal(t, session.VerdictKeep, must(c.review(got)).Verdict)
}

func TestFaultyDataReleasesNothing(t *testing.T) {
	c := newSMFCase()
	live := c.admitted(t)
	c.entry = dnn("ims")
	for _, f := range []session.Fault{{SNSSAI: slice("1"), DNN: dnn("internet"), Reason: "why"}, {DNN: dnn("*"), Reason: "why"}} {
		invalid(t, errorOf(c.review(live, session.SliceSubscription{Faults: []session.Fault{f}})), "why")
	}
}
