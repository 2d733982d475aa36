package session_test

import (
	"net/netip"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

const (
	v4, v6, dual = session.IPv4, session.IPv6, session.IPv4v6
	raw, ether   = session.Unstructured, session.Ethernet
)

type types = []session.Type

// TS 24.501 6.4.1.3 and 6.4.1.4.1. A row has the outcome for each requested type.
func TestSessionTypeTable(t *testing.T) {
	type outcome struct {
		granted session.Type
		cause   session.SMCause
	}
	no := outcome{0, 28}
	for _, row := range []struct {
		allowed types
		want    [5]outcome // IPv4, IPv6, IPv4v6, Unstructured, Ethernet
		precise session.SMCause
	}{
		{types{v4}, [5]outcome{{v4, 0}, {0, 50}, {v4, 50}, no, no}, 28},
		{types{v6}, [5]outcome{{0, 51}, {v6, 0}, {v6, 51}, no, no}, 28},
		{types{dual}, [5]outcome{{v4, 0}, {v6, 0}, {dual, 0}, no, no}, 57},
		{types{v4, v6}, [5]outcome{{v4, 0}, {v6, 0}, {v4, 0}, no, no}, 28},
		{types{v6, v4}, [5]outcome{{v4, 0}, {v6, 0}, {v6, 0}, no, no}, 28},
		{types{raw}, [5]outcome{no, no, no, {raw, 0}, no}, 58},
		{types{ether}, [5]outcome{no, no, no, no, {ether, 0}}, 61},
		{types{ether, raw}, [5]outcome{no, no, no, {raw, 0}, {ether, 0}}, 28},
		{types{ether, v6}, [5]outcome{{0, 51}, {v6, 0}, {v6, 51}, no, {ether, 0}}, 28},
	} {
		for i, want := range row.want {
			for _, s := range switches(2) {
				c, problem := newSMFCase(), "PDUTYPE_DENIED"
				c.req.Type, c.precise = session.Type(i+1), s[0]
				// The list never repeats the default.
				c.config.Types = session.SubscribedTypes{Default: row.allowed[0], Allowed: row.allowed[1:]}
				if s[1] { // the same limit, set by the profile
					c.config.Types.Allowed, c.profile.Types = types{dual, raw, ether}, row.allowed
					problem = "PDUTYPE_NOT_SUPPORTED"
				}
				switch {
				case want == no && c.precise:
					c.rejected(t, row.precise, problem)
				case want.granted == 0:
					c.rejected(t, want.cause, problem)
				default:
					a := c.admitted(t)
					assert.Equal(t, want, outcome{a.Session.Type, a.Cause}, "%v of %v", c.req.Type, row.allowed)
				}
			}
		}
	}
}

// Over every subscription, profile and request: a type is granted as asked exactly when both allow it,
// and the only substitute is one family for IPv4v6.
func TestSessionTypeOverAllInputs(t *testing.T) {
	permits := func(list types, want session.Type) bool {
		return len(list) == 0 || slices.Contains(list, want) || (want == v4 || want == v6) && slices.Contains(list, dual)
	}
	c, lists := newSMFCase(), subsets(v4, v6, dual, raw, ether)
	for byDefault := v4; byDefault <= ether; byDefault++ {
		for _, subscribed := range lists {
			for _, c.profile.Types = range lists {
				c.config.Types = session.SubscribedTypes{Default: byDefault, Allowed: subscribed}
				both := func(want session.Type) bool {
					return permits(append(types{byDefault}, subscribed...), want) && permits(c.profile.Types, want)
				}
				// 0 is a missing IE, 6 is unused, and 7 is reserved (TS 24.501 9.11.4.11).
				for code, want := range (types{byDefault, v4, v6, dual, raw, ether, dual, 7}) {
					c.req.Type = session.Type(code)
					a, err := c.admit()
					switch got := a.Session.Type; {
					case both(want):
						require.True(t, got == want && a.Cause == 0, "%+v", c)
					case want == dual && (both(v4) || both(v6)):
						require.True(t, (got == v4 || got == v6) && both(got), "%+v", c)
						require.Equal(t, code != 0 && both(v4) != both(v6), a.Cause != 0, "%+v", c)
					default:
						require.IsType(t, &session.Reject{}, err)
					}
				}
			}
		}
	}
}

// TS 23.501 5.6.9.3 and TS 24.501 6.4.1.4.1, over every subscription, profile and requested code.
func TestRequestedSSCMode(t *testing.T) {
	lists := subsets(session.SSCMode1, session.SSCMode2, session.SSCMode3)
	for _, subscribed := range lists {
		for _, supported := range lists {
			for _, kind := range []string{"IP", "static", "Ethernet", "Unstructured"} {
				c := newSMFCase()
				c.profile.SSCModes = supported
				if len(subscribed) > 0 {
					c.config.SSCModes = session.SubscribedSSCModes{Default: subscribed[0], Allowed: subscribed[1:]}
				}
				if kind == "static" {
					c.config.StaticAddresses = []session.StaticAddress{{IPv4: netip.MustParseAddr("192.0.2.1")}}
				} else if kind != "IP" {
					require.NoError(t, c.config.Types.Default.UnmarshalText([]byte(kind)))
				}
				granted := func(m session.SSCMode) bool {
					if kind == "static" {
						return m == 1
					}
					return m != 7 && len(subscribed) == 0 || slices.Contains(subscribed, m)
				}
				var allowed session.SSCModeSet
				for m, bit := range map[session.SSCMode]session.SSCModeSet{1: 0x1, 2: 0x2, 3: 0x4} {
					if granted(m) && (len(supported) == 0 || slices.Contains(supported, m)) && (m != 3 || kind == "IP") {
						allowed |= bit
					}
				}
				for i, mode := range []session.SSCMode{1, 2, 3, 1, 2, 3, 7} { // TS 24.501 9.11.4.16
					switch c.req.SSCMode = session.SSCMode(i + 1); {
					case allowed>>(mode-1)&1 == 1:
						assert.Equal(t, mode, c.admitted(t).Session.SSCMode)
					case granted(mode):
						assert.Equal(t, allowed, c.rejected(t, 68, "SSC_NOT_SUPPORTED").AllowedSSCModes)
					default:
						assert.Equal(t, allowed, c.rejected(t, 68, "SSC_DENIED").AllowedSSCModes)
					}
				}
			}
		}
	}
}

// TS 23.501 5.6.9.3.
func TestMissingSSCMode(t *testing.T) {
	type modes = []session.SSCMode
	for _, row := range []struct {
		byDefault          session.SSCMode
		allowed, supported modes
		sessionType        session.Type
		want               session.SSCMode
	}{
		{2, modes{1}, modes{1, 2}, v4, 2},
		{3, nil, nil, v4, 3},
		{3, modes{1, 2}, modes{2, 1}, v4, 2},
		{3, modes{2}, nil, ether, 2},
		{0, nil, modes{3, 1}, v4, 3},
		{0, nil, nil, v4, 1},
		{3, nil, nil, ether, 0},
		{1, nil, modes{2}, v4, 0},
	} {
		c := newSMFCase()
		c.config.SSCModes = session.SubscribedSSCModes{Default: row.byDefault, Allowed: row.allowed}
		c.profile.SSCModes, c.config.Types.Default = row.supported, row.sessionType
		if row.want == 0 {
			assert.Zero(t, c.rejected(t, 68, "SSC_NOT_SUPPORTED").AllowedSSCModes)
		} else {
			assert.Equal(t, row.want, c.admitted(t).Session.SSCMode, row)
		}
	}
}
