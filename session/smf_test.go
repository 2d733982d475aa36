package session_test

import (
	"net/netip"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

// smfCase starts as a request for an IPv4 session to "internet" in slice 1, which is admitted.
type smfCase struct {
	profile session.Profile
	precise bool
	route   session.Route
	req     session.SMRequest
	entry   session.DNN // under which config is subscribed
	config  session.DNNConfiguration
	groups  []session.GroupID
}

func qos(fiveQI session.FiveQI, priority uint8) session.DefaultQoS {
	return session.DefaultQoS{FiveQI: fiveQI, ARP: session.ARP{Priority: priority}}
}

func newSMFCase() *smfCase {
	return &smfCase{
		profile: session.Profile{DNN: dnn("internet")},
		route:   session.Route{ID: 5, Access: session.Access3GPP, SNSSAI: slice("1"), DNN: dnn("internet")},
		entry:   dnn("internet"),
		config: session.DNNConfiguration{
			Types: session.SubscribedTypes{Default: session.IPv4}, Terms: session.Terms{QoS: qos(9, 8)},
		},
	}
}

func (c *smfCase) admit() (session.Admitted, error) {
	policy := session.SMFPolicy{Profiles: []session.Profile{c.profile}, PreciseTypeCauses: c.precise}
	return policy.Admit(c.route, c.req, session.Subscription{
		{SNSSAI: slice("1")}, // one slice may come in several entries
		{SNSSAI: slice("1"), Groups: c.groups, DNNs: map[session.DNN]session.DNNConfiguration{c.entry: c.config}},
		{SNSSAI: slice("3"), Groups: []session.GroupID{"0000000a-001-01-01"}},
	})
}

func (c *smfCase) admitted(t *testing.T) session.Admitted {
	t.Helper()
	a, err := c.admit()
	require.NoError(t, err)
	require.NoError(t, a.Session.Validate())
	return a
}

func (c *smfCase) rejected(t *testing.T, cause session.SMCause, problem string) session.Reject {
	t.Helper()
	a, err := c.admit()
	assert.Zero(t, a)
	return rejectedSM(t, err, cause, problem)
}

// TS 23.501 5.6.1: the subscription's values, and the profile's where it has none.
func TestAdmitCarriesTheTerms(t *testing.T) {
	subscribed := session.Terms{
		QoS: qos(6, 2), AMBR: session.Rates{Downlink: 200, Uplink: 100}, Charging: "0800",
		Security: session.Security{Integrity: session.ProtectionRequired, Confidentiality: session.ProtectionPreferred},
	}
	local := session.Terms{
		QoS: qos(9, 15), AMBR: session.Rates{Downlink: 2, Uplink: 1}, Charging: "A",
		Security: session.Security{Integrity: session.ProtectionNotNeeded, Confidentiality: session.ProtectionRequired},
	}
	for given, want := range map[session.Terms]session.Terms{subscribed: subscribed, {}: local} {
		c := newSMFCase()
		c.config.Terms, c.profile.Terms = given, local
		c.route.SNSSAI, c.route.HomeSNSSAI, c.route.RequestedDNN = slice("2"), slice("1"), dnn("web")
		assert.Equal(t, session.Admitted{
			Session: session.Session{
				ID: 5, Access: session.Access3GPP, SNSSAI: slice("2"), DNN: dnn("internet"), Type: session.IPv4,
				SSCMode: session.SSCMode1, AMBR: want.AMBR, Security: want.Security,
				Flows: []session.Flow{{QFI: 1, FiveQI: want.QoS.FiveQI, ARP: want.QoS.ARP}},
			},
			HomeSNSSAI: slice("1"), RequestedDNN: dnn("web"), Charging: want.Charging,
		}, c.admitted(t))
	}
}

// TS 24.501 6.4.1.4.1 and 6.4.1.7, TS 29.502 6.1.7.3.
func TestAdmitNeedsAProfileAndASubscription(t *testing.T) {
	for _, row := range []struct {
		change  func(*smfCase)
		cause   session.SMCause
		problem string
		status  session.Status
	}{
		{func(c *smfCase) { c.profile.DNN = dnn("ims") }, 27, "DNN_NOT_SUPPORTED", 403},
		{func(c *smfCase) { c.profile.SNSSAIs = []session.SNSSAI{slice("1-000000")} }, 70, "DNN_NOT_SUPPORTED", 403},
		{func(c *smfCase) { c.entry = dnn("ims") }, 33, "DNN_DENIED", 403},
		{func(c *smfCase) { c.route.HomeSNSSAI = slice("3") }, 33, "DNN_DENIED", 403},
		{func(c *smfCase) { c.route.HomeSNSSAI = slice("2") }, 33, "SNSSAI_DENIED", 403},
		{func(c *smfCase) { c.route.Emergency = true }, 32, "DNN_NOT_SUPPORTED", 403},
		{func(c *smfCase) { c.route.Existing = true }, 54, "CONTEXT_NOT_FOUND", 404},
	} {
		c := newSMFCase()
		row.change(c)
		assert.Equal(t, row.status, c.rejected(t, row.cause, row.problem).Problem.Status())
	}
}

func TestAdmitPrefersANamedDNNToTheWildcard(t *testing.T) {
	c := newSMFCase()
	c.entry = dnn("*")
	assert.Equal(t, session.IPv4, c.admitted(t).Session.Type)

	named := c.config
	named.Types.Default = session.IPv6
	a, err := session.SMFPolicy{Profiles: []session.Profile{c.profile}}.Admit(c.route, c.req, session.Subscription{
		{SNSSAI: slice("1"), DNNs: map[session.DNN]session.DNNConfiguration{dnn("*"): c.config}},
		{SNSSAI: slice("1"), DNNs: map[session.DNN]session.DNNConfiguration{dnn("INTERNET"): named}},
	})
	require.NoError(t, err)
	assert.Equal(t, session.IPv6, a.Session.Type)
}

// TS 23.502 4.3.2.2.1 step 4.
func TestAdmitWithoutASubscription(t *testing.T) {
	for mode := range session.SelectionByNetwork + 1 {
		for _, open := range []bool{false, true} {
			c := newSMFCase()
			c.entry, c.route.Selection, c.profile.Unsubscribed, c.profile.QoS = dnn("ims"), mode, open, qos(8, 3)
			if !open || mode != session.SelectionByNetwork {
				c.rejected(t, 33, "DNN_DENIED")
				continue
			}
			s := c.admitted(t).Session
			assert.Equal(t, "1:8:3", s.Flows[0].String())
			assert.Equal(t, session.IPv4v6, s.Type)
		}
	}
}

// TS 23.501 5.16.4.
func TestAdmitEmergency(t *testing.T) {
	c := newSMFCase()
	c.route.Emergency, c.profile.Emergency, c.profile.QoS = true, true, qos(5, 1)
	c.profile.Types, c.profile.SSCModes = []session.Type{session.IPv6, session.IPv4}, []session.SSCMode{2, 1}
	s := c.admitted(t).Session
	assert.True(t, s.Prioritized)
	assert.Equal(t, "1:5:1", s.Flows[0].String(), "the subscription has no say")
	assert.Equal(t, session.IPv6, s.Type)
	assert.Equal(t, session.SSCMode1, s.SSCMode)
}

// TS 23.501 5.6.5.
func TestAdmitLADN(t *testing.T) {
	for presence := range session.PresenceUnknown + 1 {
		for _, s := range switches(4) {
			ladn, non3GPP, homeRouted, multiAccess := s[0], s[1], s[2], s[3]
			c := newSMFCase()
			c.profile.LADN, c.route.Presence, c.route.HomeRouted = ladn, presence, homeRouted
			c.route.MultiAccess = multiAccess && ladn
			if non3GPP {
				c.route.Access = session.AccessNon3GPP
			}
			if ladn && (non3GPP || homeRouted || multiAccess || presence == 0 || presence == session.OutOfArea) {
				c.rejected(t, 46, "OUT_OF_LADN_SERVICE_AREA")
			} else {
				assert.Equal(t, ladn, c.admitted(t).Session.LADN)
			}
		}
	}
}

// TS 23.501 5.29.2.
func TestAdmitVNGroup(t *testing.T) {
	c := newSMFCase()
	c.profile.VNGroup, c.groups = "0000000A-001-01-01", []session.GroupID{"0000000b-001-01-01"}
	c.rejected(t, 33, "SUBSCRIPTION_DENIED") // a member in another slice only
	c.groups = append(c.groups, "0000000a-001-01-01")
	assert.Equal(t, c.profile.VNGroup, c.admitted(t).VNGroup)
}

// TS 23.501 5.32.2 and 5.32.6.
func TestAdmitMultiAccess(t *testing.T) {
	for sessionType := session.IPv4; sessionType <= session.Ethernet; sessionType++ {
		for _, s := range switches(7) {
			c := newSMFCase()
			c.route.MultiAccess, c.config.Types.Default, c.config.MultiAccess = true, sessionType, s[6]
			c.req.ATSSS = session.ATSSS{LowLayer: s[0], MPTCP: s[1], MPQUIC: s[2]}
			c.profile.ATSSS = session.ATSSS{LowLayer: s[3], MPTCP: s[4], MPQUIC: s[5]}
			want := session.ATSSS{LowLayer: s[0] && s[3], MPTCP: s[1] && s[4], MPQUIC: s[2] && s[5]}
			if sessionType == session.Ethernet {
				want = session.ATSSS{LowLayer: want.LowLayer}
			}
			switch {
			case !c.config.MultiAccess:
				c.rejected(t, 33, "SUBSCRIPTION_DENIED")
			case sessionType == session.Unstructured: // TS 24.501 6.4.1.4.1
				c.rejected(t, 28, "PDUTYPE_NOT_SUPPORTED")
			case want.IsZero():
				c.rejected(t, 33, "N1_SM_ERROR")
			default:
				a := c.admitted(t)
				assert.True(t, a.Session.MultiAccess)
				assert.Equal(t, want, a.ATSSS)
			}
			c.route.MultiAccess = false
			assert.Zero(t, c.admitted(t).ATSSS)
		}
	}
}

// TS 23.501 5.10.3, TS 24.501 6.4.1.4.1.
func TestAdmitIntegrityRate(t *testing.T) {
	for integrity := range session.ProtectionNotNeeded + 1 {
		for _, s := range switches(3) {
			c, non3GPP := newSMFCase(), s[2]
			if non3GPP {
				c.route.Access = session.AccessNon3GPP
			}
			c.profile.FullRateIntegrity, c.req.FullRate = s[0], s[1]
			c.config.Security = session.Security{Integrity: integrity, Confidentiality: integrity,
				FullRate: integrity != 0}
			if integrity == session.ProtectionRequired && s[0] && !s[1] && !non3GPP {
				c.rejected(t, 82, "INTEGRITY_PROTECTED_MDR_NOT_ACCEPTABLE")
			} else {
				assert.Equal(t, integrity != 0 && s[1], c.admitted(t).Session.Security.FullRate)
			}
		}
	}
}

func TestAdmitStaticAddress(t *testing.T) {
	v4, v6 := netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("2001:db8::1")
	prefix := netip.MustParsePrefix("2001:db8::/64")
	for sessionType, want := range map[session.Type]session.StaticAddress{
		session.IPv4: {IPv4: v4}, session.IPv6: {IPv6: v6, IPv6Prefix: prefix},
		session.IPv4v6: {IPv4: v4, IPv6: v6, IPv6Prefix: prefix}, session.Ethernet: {}, session.Unstructured: {},
	} {
		c := newSMFCase()
		c.config.Types.Default = sessionType
		c.config.StaticAddresses = []session.StaticAddress{{IPv4: v4}, {IPv6Prefix: prefix},
			{IPv4: v4.Next()}, {IPv6: v6}}
		assert.Equal(t, want, c.admitted(t).Address)
	}
}

// TS 23.501 5.6.13.
func TestAdmitAlwaysOn(t *testing.T) {
	for _, s := range switches(2) {
		c := newSMFCase()
		c.profile.AlwaysOn, c.route.ControlPlaneOnly = s[0], s[1]
		got := c.admitted(t).Session
		assert.Equal(t, s[0] && !s[1], got.AlwaysOn)
		assert.Equal(t, s[1], got.ControlPlaneOnly)
	}
}

func TestAdmitRefusesInvalidInput(t *testing.T) {
	for want, spoil := range map[string]func(*smfCase){
		`session type "8"`:      func(c *smfCase) { c.req.Type = 8 },
		`SSC mode "8"`:          func(c *smfCase) { c.req.SSCMode = 8 },
		`session ID "0"`:        func(c *smfCase) { c.route.ID = 0 },
		"AskPCF":                func(c *smfCase) { c.route.AskPCF = true },
		"profile: sscModes[0]":  func(c *smfCase) { c.profile.SSCModes = []session.SSCMode{4} },
		"defaultSessionType":    func(c *smfCase) { c.config.Types.Default = 0 },
		"invalid 5gQosProfile":  func(c *smfCase) { c.config.QoS = session.DefaultQoS{} },
		"sessionAmbr: downlink": func(c *smfCase) { c.config.AMBR.Downlink = session.MaxBitRate + 1 },
	} {
		c := newSMFCase()
		spoil(c)
		_, err := c.admit()
		invalid(t, err, want)
	}
}
