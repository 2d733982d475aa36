package session_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

func upf(name, inSlice, forDNN string, supported ...session.Type) session.UPF {
	return session.UPF{Name: name, Slices: []session.UPFSlice{
		{SNSSAI: slice(inSlice), DNNs: []session.UPFDNN{{DNN: dnn(forDNN), Types: supported}}},
	}}
}

// TS 23.501 6.3.3, over every subset of the candidates in both orders.
func TestChooseUPF(t *testing.T) {
	here := tai("001-01-0001")
	local, far, low := upf("z", "1", "internet"), upf("a", "1", "internet"), upf("b", "1", "internet")
	local.Area, far.Area = session.Area{tai("001-01-0003"), here}, session.Area{tai("001-01-0002")}
	local.Priority, low.Priority = 9, 1
	ranked := []session.UPF{local, upf("x", "1", "*"), upf("y", "1", "INTERNET", dual), low}
	unable := []session.UPF{far, upf("c", "1-000000", "internet"), upf("d", "1", "ims"), upf("e", "1", "internet", v6)}

	for _, able := range subsets(ranked...) {
		policy := session.SMFPolicy{UPFs: slices.Concat(unable, able)}
		for range 2 {
			slices.Reverse(policy.UPFs)
			before := slices.Clone(policy.UPFs)
			got, err := policy.ChooseUPF(validSession(), here)
			assert.Equal(t, before, policy.UPFs)
			if len(able) == 0 {
				assert.EqualValues(t, 500, rejectedSM(t, err, 26, "INSUFFICIENT_RESOURCES").Problem.Status())
				continue
			}
			require.NoError(t, err)
			assert.Equal(t, able[0], got)
		}
	}

	got, err := session.SMFPolicy{UPFs: ranked}.ChooseUPF(validSession(), session.TAI{})
	require.NoError(t, err)
	assert.Equal(t, "x", got.Name, "without a location, only a UPF that serves everywhere will do")
	_, err = session.SMFPolicy{UPFs: ranked}.ChooseUPF(session.Session{}, here)
	invalid(t, err, "S-NSSAI")
}
