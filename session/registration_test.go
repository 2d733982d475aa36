package session_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

const recordsJSON = `{"pduSessions": {
	"5": {"dnn": "internet", "smfInstanceId": "01000000-0000-0000-0000-000000000000", "plmnId": {"mcc": "001", "mnc": "01"}, "singleNssai": {"sst": 1}},
	"6": {"dnn": "ims", "smfInstanceId": "02000000-0000-0000-0000-000000000000", "plmnId": {"mcc": "001", "mnc": "02"}},
	"7": {"dnn": "ims", "smfInstanceId": "03000000-0000-0000-0000-000000000000", "plmnId": {"mcc": "001", "mnc": "03"}},
	"8": {"dnn": "ims"}},
	"emergencyInfo": {"smfInstanceId": "04000000-0000-0000-0000-000000000000", "plmnId": {"mcc": "001", "mnc": "02"}}}`

func plmn(s string) session.PLMN { return must(session.ParsePLMN(s)) }

// TS 29.503 6.2.6.2.4.
func TestRegistration(t *testing.T) {
	const common = `"pduSessionId": 5, "smfInstanceId": "01000000-0000-0000-0000-000000000000",
		"plmnId": {"mcc": "001", "mnc": "01"}, "singleNssai": {"sst": 7}`
	r := session.Route{ID: 5, Access: session.Access3GPP, SNSSAI: slice("1"), HomeSNSSAI: slice("7"), DNN: dnn("ims.mnc001.mcc001.gprs")}
	body := func() string {
		return string(must(json.Marshal(must(r.Registration(session.NFID{1}, plmn("001-01"))))))
	}
	assert.JSONEq(t, `{`+common+`, "dnn": "ims"}`, body())
	r.Emergency = true
	assert.JSONEq(t, `{`+common+`, "emergencyServices": true}`, body())
	invalid(t, errorOf(r.Registration(session.NFID{}, plmn("001-01"))), "smfInstanceId")
}

// TS 24.501 5.4.5.2.3 a1 iv and viii, TS 23.502 4.3.2.2.1 step 2. The UE of 001-01 roams in 001-02.
func TestRouteOfASessionOnRecord(t *testing.T) {
	records, faults, err := session.ParseRegistrations([]byte(recordsJSON))
	require.NoError(t, err)
	require.Len(t, faults, 1)
	assert.Contains(t, faults[0].Reason, "pduSessions.8: invalid smfInstanceId")
	roaming := func() *amfCase {
		c := newAMFCase()
		c.ue.Registered, c.ue.Roaming, c.ue.HomePLMN, c.ue.PLMN = records, true, plmn("001-01"), plmn("001-02")
		c.ue.Allowed3GPP, c.req.RequestType = nssai("2>1"), session.RequestExisting
		c.policy.Slices[0].SNSSAI = slice("2")
		return c
	}
	assert.Equal(t, session.Route{
		ID: 5, Access: session.Access3GPP, SNSSAI: slice("2"), HomeSNSSAI: slice("1"), RequestedDNN: dnn("internet"),
		DNN: dnn("internet"), SMF: session.NFID{1}, HomeRouted: true, Existing: true,
	}, roaming().routed(t))

	for _, row := range []struct {
		request session.RequestType
		id      session.ID
		dnn     string
		smf     byte
		cause   session.MMCause
	}{
		{session.RequestExisting, 6, "internet", 2, 0}, // the ID goes first
		{session.RequestExisting, 9, "ims", 2, 0},
		{session.RequestExisting, 7, "ims", 0, 90}, // a third PLMN
		{session.RequestExisting, 9, "other", 0, 90},
		{session.RequestExistingEmergency, 9, "ims", 4, 0},
		{session.RequestMultiAccess, 5, "internet", 1, 0},
		{session.RequestMultiAccess, 6, "internet", 0, 0},
		{session.RequestInitial, 5, "internet", 0, 0},
		{session.RequestModification, 5, "internet", 0, 90},
	} {
		c := roaming()
		c.req.RequestType, c.req.ID, c.req.DNN = row.request, row.id, dnn(row.dnn)
		r := c.expect(t, row.cause != 0, row.cause)
		assert.Equal(t, session.NFID{row.smf}, r.SMF, row)
		assert.Equal(t, row.smf != 0, r.Existing, row)
	}

	c := roaming()
	c.live(1, session.Access3GPP)
	c.policy.MaxSessions = 1
	c.rejected(t, 65)
	c.policy.MaxSessions, c.ue.Allowed3GPP = 0, nssai("2")
	c.rejected(t, 90)
	c.ue.HomePLMN = session.PLMN{}
	invalid(t, errorOf(c.route()), "HomePLMN")
}
