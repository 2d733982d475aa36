package session_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

// FuzzParsers gives one input to every parser. Each refuses it with ErrInvalid, or reads a value that it
// can write and read again.
func FuzzParsers(f *testing.F) {
	for _, seed := range []string{
		"[{}, " + subscriptionJSON + "]", recordsJSON, subscriptionJSON, selectionJSON, amfJSON, smfJSON, "1-00000a", "ims.mnc001.mcc001.gprs", "1,15", "1.5 Gbps",
		"001-01-002a", "192.0.2.1,::1/0x2a", "misc/5", "0a0b0c0d-0102-4304-8506-0708090a0b0c", `{"sst":1}`, "null",
		`{"plmnId":{"mcc":"001","mnc":"01"},"tac":"0001"}`, `{"priorityLevel":1,"preemptCap":"MAY_PREEMPT"}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, try := range []func(*testing.T, []byte){
			fuzzValue[session.SNSSAI], fuzzValue[session.DNN], fuzzValue[session.ID], fuzzValue[session.IDSet],
			fuzzValue[session.BitRate], fuzzValue[session.PLMN], fuzzValue[session.TAI], fuzzValue[session.NFID],
			fuzzValue[session.Tunnel], fuzzValue[session.NGAPCause], fuzzValue[session.Access], fuzzValue[session.Type],
			fuzzJSON[session.ARP],
		} {
			try(t, data)
		}
		fuzzDocument(t, data, session.ParseAMFPolicy)
		fuzzDocument(t, data, session.ParseDNNSubscription)
		if _, _, err := session.ParseRegistrations(data); err != nil {
			require.ErrorIs(t, err, session.ErrInvalid)
		}
		policy, sub := fuzzDocument(t, data, session.ParseSMFPolicy), fuzzDocument(t, data, session.ParseSubscription)

		// Whatever is admitted on the strength of a document is a valid session.
		policy.Profiles = append(policy.Profiles, session.Profile{DNN: dnn("internet")})
		route := session.Route{
			ID: 1, Access: session.Access3GPP, SNSSAI: slice("1"), HomeSNSSAI: slice("1-00000a"),
			DNN: policy.Profiles[0].DNN, Emergency: sub == nil,
		}
		if a, err := policy.Admit(route, session.SMRequest{}, sub); err == nil {
			require.NoError(t, a.Session.Validate())
		}
	})
}

func fuzzValue[T comparable, P textual[T]](t *testing.T, data []byte) {
	fuzzJSON[T](t, data)
	var v, again T
	if err := P(&v).UnmarshalText(data); err != nil {
		require.ErrorIs(t, err, session.ErrInvalid)
		require.Zero(t, v)
		return
	}
	require.NoError(t, P(&again).UnmarshalText(must(P(&v).MarshalText())))
	require.Equal(t, v, again)
}

func fuzzJSON[T comparable](t *testing.T, data []byte) {
	var v, again T
	if json.Unmarshal(data, &v) == nil {
		require.NoError(t, json.Unmarshal(must(json.Marshal(v)), &again))
		require.Equal(t, v, again)
	}
}

func fuzzDocument[T any](t *testing.T, data []byte, parse func([]byte) (T, error)) T {
	v, err := parse(data)
	if err != nil {
		require.ErrorIs(t, err, session.ErrInvalid)
		require.Zero(t, v)
		return v
	}
	written := must(json.Marshal(v))
	require.Equal(t, string(written), string(must(json.Marshal(must(parse(written))))))
	return v
}
