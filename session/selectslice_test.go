package session_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

// mapping reads "serving>home", where either may be missing.
func mapping(s string) (serving, home session.SNSSAI) {
	left, right, _ := strings.Cut(s, ">")
	if left != "" {
		serving = slice(left)
	}
	if right != "" {
		home = slice(right)
	}
	return serving, home
}

// nssai reads mappings, with a "!" after each default.
func nssai(s string) (list []session.AllowedSlice) {
	for word := range strings.FieldsSeq(s) {
		word, isDefault := strings.CutSuffix(word, "!")
		serving, home := mapping(word)
		list = append(list, session.AllowedSlice{SNSSAI: serving, HomeSNSSAI: home, Default: isDefault})
	}
	return list
}

// TS 23.501 5.6.1 and 5.15.5.3, TS 24.501 5.4.5.2.3.
func TestSliceSelection(t *testing.T) {
	for _, row := range []struct{ allowed, asked, want string }{
		{"1 2", "2", "2>2"},
		{"1 2", "2>2", "2>2"},
		{"1 2", "3", ""},
		{"1 2", "2>1", ""},
		{"1>7 2>8", "2>8", "2>8"},
		{"1>7 2>8", "2", "2>8"},
		{"1>7 2>8", ">8", "2>8"},
		{"1>7 2>8", "2>7", ""},
		{"1>7 2>8", "8", ""},
		{"1>7 1>8", "1>8", "1>8"},
		{"1>7 1>8!", "1", "1>8"},
		{"2", "", "2>2"},
		{"1 2!", "", "2>2"},
		{"1 2! 3!", "", "2>2"},
		{"1 2", "", "1>1"},
		{"", "", ""},
		{"1", "1-ffffff", "1>1"},
		{"1-00000a", "1-00000A", "1-00000A>1-00000A"},
		{"1", "1-000000", ""},
		{"1-000001", "1", ""},
	} {
		for _, roaming := range []bool{false, true} {
			c := newAMFCase()
			c.ue.Allowed3GPP, c.ue.Roaming = nssai(row.allowed), roaming
			c.req.SNSSAI, c.req.HomeSNSSAI = mapping(row.asked)
			serving, home := mapping(row.want)
			if row.want != "" { // the policy knows the serving slice alone, and the subscription the home one
				c.policy.Slices[0].SNSSAI = serving
				c.ue.Subscription.Slices = map[session.SNSSAI]session.SubscribedDNNs{home: c.ue.Subscription.Slices[slice("1")]}
			}
			r := c.expect(t, row.want == "", 90)
			require.Equal(t, [2]session.SNSSAI{serving, home}, [2]session.SNSSAI{r.SNSSAI, r.HomeSNSSAI}, row)
		}
	}
}

// TS 23.502 4.3.2.2.1 step 2: only a single default slice leaves no choice. Here slice 2 alone has the DNN.
func TestSliceFollowsTheDNN(t *testing.T) {
	for allowed, admitted := range map[string]bool{"1! 2!": true, "1 2": true, "1! 3! 2": true, "1! 2": false, "1! 3!": false} {
		c := newAMFCase()
		c.ue.Allowed3GPP, c.req.DNN = nssai(allowed), dnn("ims")
		c.policy.Slices = append(c.policy.Slices, session.ServedSlice{SNSSAI: slice("2"), DNNs: dnns("ims")})
		c.ue.Subscription.Slices[slice("2")] = session.SubscribedDNNs{DNNs: []session.SubscribedDNN{{DNN: dnn("ims")}}}
		assert.Equal(t, admitted, c.expect(t, !admitted, 91).SNSSAI == slice("2"), allowed)
	}
}

// TS 23.501 5.32.2.
func TestSliceOfAMultiAccessSession(t *testing.T) {
	for non3GPP, admitted := range map[string]bool{"": true, "1": true, "2>1": true, "2": false, "1>2": false} {
		c := newAMFCase()
		c.req.RequestType, c.ue.AllowedNon3GPP = session.RequestMultiAccess, nssai(non3GPP)
		assert.Equal(t, admitted, c.expect(t, !admitted, 90).MultiAccess)
	}
}

// TS 24.501 5.4.5.2.5.
func TestSliceAfterAMove(t *testing.T) {
	for target, want := range map[string]string{"1": "1", "2>1! 1": "1", "2>1": "2", "1>2": "", "2": "", "": ""} {
		c := newAMFCase()
		c.live(5, session.Access3GPP)
		c.req.RequestType, c.req.Access = session.RequestExisting, session.AccessNon3GPP
		c.ue.AllowedNon3GPP = nssai(target)
		r := c.expect(t, want == "", 90)
		assert.Equal(t, want, r.SNSSAI.String(), target)
		assert.Equal(t, want != "", r.HomeSNSSAI == slice("1"), target)
	}
}

// TS 24.501 5.4.5.2.5 a13.
func TestSliceOfAModification(t *testing.T) {
	for named, allowed := range map[session.SNSSAI]bool{{}: true, slice("1"): true, slice("2"): false} {
		for _, emergency := range []bool{false, true} {
			c := newAMFCase()
			c.live(5, session.Access3GPP).Emergency = emergency
			c.req.RequestType, c.req.SNSSAI = session.RequestModification, named
			c.ue.Allowed3GPP = nssai("1")
			c.expect(t, !allowed && !emergency, 90)
		}
	}
}
