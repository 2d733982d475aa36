package session_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

// TS 23.501 5.6.1 and TS 23.502 4.3.2.2.1 step 2, over everything that bears on a DNN that the UE names.
func TestRequestedDNN(t *testing.T) {
	for _, s := range switches(8) {
		supported, named, wildcard, listed, unsupportedToo := s[0], s[1], s[2], s[3], s[4]
		roaming, breakout, agreed := s[5], s[6], s[7]
		t.Run(fmt.Sprint(s), func(t *testing.T) {
			c := newAMFCase()
			if !supported {
				c.policy.Slices[0].DNNs = dnns("ims")
			}
			var list []session.SubscribedDNN
			if wildcard {
				list = append(list, session.SubscribedDNN{DNN: dnn("*"), LocalBreakout: breakout})
			}
			if named {
				list = append(list, session.SubscribedDNN{DNN: dnn("internet"), LocalBreakout: breakout})
			}
			c.subscribe(list...)
			c.ue.Replacement = session.DNNReplacement{Unsupported: unsupportedToo,
				Listed: map[session.SNSSAI][]session.DNN{
					slice("1"): dnns("ims"), slice("2"): dnns("internet"),
				}}
			if listed {
				c.ue.Replacement.Listed[slice("1")] = dnns("ims", "internet")
			}
			c.ue.Roaming, c.policy.ReplaceHomeRouted = roaming, agreed

			subscribed := named || wildcard
			homeRouted := roaming && (!subscribed || !breakout)
			switch {
			case (listed || unsupportedToo && (!supported || !subscribed)) && (agreed || !homeRouted):
				r := c.routed(t)
				assert.True(t, r.AskPCF)
				assert.Zero(t, r.DNN)
			case !supported || !subscribed:
				c.rejected(t, 91)
			default:
				r := c.routed(t)
				assert.Equal(t, dnn("internet"), r.DNN)
				assert.Equal(t, homeRouted, r.HomeRouted)
				assert.Equal(t, map[bool]string{true: "VERIFIED", false: "UE_DNN_NOT_VERIFIED"}[named],
					r.Selection.String())
			}
		})
	}
}

// TS 24.501 5.4.5.2.3: the subscribed default, else the local one, else a reject.
func TestMissingDNN(t *testing.T) {
	for _, row := range []struct {
		subscribed, local, want string
		mode                    session.SelectionMode
		cause                   session.MMCause
	}{
		{"ims", "local", "ims", session.SelectionVerified, 0},
		{"ims", "", "ims", session.SelectionVerified, 0},
		{"", "local", "local", session.SelectionByNetwork, 0},
		{"", "internet", "internet", session.SelectionVerified, 0},
		{"*", "local", "local", session.SelectionByNetwork, 0},
		{"*", "", "", 0, 90},
		{"", "", "", 0, 90},
		{"unsupported", "local", "", 0, 91},
	} {
		c := newAMFCase()
		c.req.DNN = session.DNN{}
		c.ue.Replacement.Unsupported = true // it is for DNNs that the UE names
		if row.subscribed != "" {
			c.subscribe(session.SubscribedDNN{DNN: dnn("internet")},
				session.SubscribedDNN{DNN: dnn(row.subscribed), Default: true})
		}
		require.NoError(t, c.policy.Slices[0].DefaultDNN.UnmarshalText([]byte(row.local)))
		r := c.expect(t, row.cause != 0, row.cause)
		assert.Equal(t, row.want, r.DNN.String())
		assert.Equal(t, row.mode, r.Selection)
		assert.Zero(t, r.RequestedDNN)
	}
}

func TestMissingDNNWithNothingConfigured(t *testing.T) {
	c := newAMFCase()
	c.req.DNN, c.policy, c.ue.Subscription = session.DNN{}, session.AMFPolicy{}, session.DNNSubscription{}
	c.rejected(t, 90)
}

// TS 23.003 9.1.
func TestDNNSpellings(t *testing.T) {
	for name, admitted := range map[string]bool{
		"INTERNET": true, "Internet.MNC001.mcc001.gprs": true,
		"internet.example": false, "internet.abc001.mcc001.gprs": false, "mnc001.mcc001.gprs": false, "*": false,
	} {
		amf, smf := newAMFCase(), newSMFCase()
		amf.req.DNN = dnn(name)
		if smf.route = amf.expect(t, !admitted, 91); admitted {
			assert.Equal(t, dnn(name), smf.admitted(t).Session.DNN)
		}
	}
}

func TestWildcardAndBarredDNNs(t *testing.T) {
	c := newAMFCase()
	c.policy.Slices[0].DNNs = dnns("*")
	c.subscribe(session.SubscribedDNN{DNN: dnn("*")}, session.SubscribedDNN{DNN: dnn("internet"), Barred: true})
	assert.Contains(t, c.rejected(t, 91).Reason, "barred")
	c.req.DNN = dnn("anything")
	assert.Equal(t, dnn("anything"), c.routed(t).DNN)
	c.req.DNN = dnn("*")
	c.rejected(t, 91)
}

// TS 23.501 5.6.1.
func TestReplaceDNN(t *testing.T) {
	ask := func(requested string) (*amfCase, session.Route) {
		c := newAMFCase()
		c.req.DNN, c.ue.Replacement.Listed = dnn(requested), map[session.SNSSAI][]session.DNN{slice("1"): dnns("*")}
		return c, c.routed(t)
	}
	for _, row := range []struct {
		requested, answer, want string
		mode                    session.SelectionMode
	}{
		{"typo", "internet", "internet", session.SelectionVerified},
		{"internet", "ims", "ims", session.SelectionByNetwork},
		{"internet", "", "internet", session.SelectionVerified},
		{"typo", "", "", 0},
		{"ims", "", "", 0},
		{"internet", "unsupported", "", 0},
	} {
		c, pending := ask(row.requested)
		var answer session.DNN
		require.NoError(t, answer.UnmarshalText([]byte(row.answer)))
		r, err := c.policy.ReplaceDNN(pending, c.ue, answer)
		if row.want == "" {
			rejectedMM(t, err, 91)
			continue
		}
		require.NoError(t, err)
		assert.Equal(t, session.Route{
			ID: 5, Access: session.Access3GPP, SNSSAI: slice("1"), HomeSNSSAI: slice("1"),
			RequestedDNN: dnn(row.requested), DNN: dnn(row.want), Selection: row.mode,
		}, r)
		_, err = c.policy.ReplaceDNN(r, c.ue, answer)
		invalid(t, err, "AskPCF")
	}

	c, pending := ask("internet")
	_, err := c.policy.ReplaceDNN(pending, c.ue, dnn("*"))
	invalid(t, err, "PCF", `"*"`)
	c.policy.Congested = []session.Congestion{{DNN: dnn("ims")}}
	_, err = c.policy.ReplaceDNN(pending, c.ue, dnn("ims"))
	rejectedMM(t, err, 22)
	c.policy.MaxSessions = 1
	c.live(1, session.Access3GPP) // set up while the PCF was asked
	_, err = c.policy.ReplaceDNN(pending, c.ue, dnn("internet"))
	rejectedMM(t, err, 65)
}

// TS 23.501 5.6.1: under the DNN list "*" it is the NRF that finds a DNN unsupported.
func TestReplaceDNNThatHasNoSMF(t *testing.T) {
	c := newAMFCase()
	c.policy.Slices[0].DNNs, c.ue.Replacement.Unsupported = dnns("*"), true
	assert.False(t, c.routed(t).AskPCF)
	c.req.DNN = dnn("typo")
	assert.True(t, c.routed(t).AskPCF, "it is not subscribed")

	c.subscribe(session.SubscribedDNN{DNN: dnn("*")})
	assert.False(t, c.routed(t).AskPCF)
	c.req.NoSMF = true
	r := must(c.policy.ReplaceDNN(c.routed(t), c.ue, dnn("internet")))
	assert.Equal(t, dnn("internet"), r.DNN)
	assert.False(t, r.NoSMF)
	rejectedMM(t, errorOf(c.policy.ReplaceDNN(c.routed(t), c.ue, session.DNN{})), 91)
	c.ue.Replacement.Unsupported = false
	c.rejected(t, 91)
}

func TestReplaceDNNWhileRoaming(t *testing.T) {
	for _, s := range switches(2) {
		agreed, answerIsHomeRouted := s[0], s[1]
		c := newAMFCase()
		c.ue.Roaming, c.policy.ReplaceHomeRouted = true, agreed
		c.ue.Replacement.Listed = map[session.SNSSAI][]session.DNN{slice("1"): dnns("internet")}
		list := []session.SubscribedDNN{{DNN: dnn("internet"), LocalBreakout: true}}
		if answerIsHomeRouted {
			list = append(list, session.SubscribedDNN{DNN: dnn("ims")})
		}
		c.subscribe(list...)
		r, err := c.policy.ReplaceDNN(c.routed(t), c.ue, dnn("ims"))
		require.NoError(t, err)
		assert.Equal(t, agreed || !answerIsHomeRouted, r.DNN == dnn("ims"), s)
		assert.Equal(t, agreed && answerIsHomeRouted, r.HomeRouted, s)
	}
}
