package sbimsg_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// TS 29.502 5.2.2.3 and 6.1.6.2.4; TS 24.501 9.7.
func TestTheKindOfARequest(t *testing.T) {
	const asksRelease = `"n1SmMsg":{"contentId":"nas"},`
	for want, requests := range map[sbimsg.RequestKind][]sbimsg.Message{
		sbimsg.KindReleaseByAMF: {
			plain(0, `{"release":true}`),
			plain(0, `{"release":true,"maReleaseInd":"REL_MAPDU_OVER_3GPP"}`),
			withParts(0, `{`+asksRelease+`"release":true,"upCnxState":"DEACTIVATED"}`, nil)},
		sbimsg.KindReleaseLeg: {plain(0, `{"maReleaseInd":"REL_MAPDU_OVER_N3GPP"}`)},
		sbimsg.KindEvent: {
			plain(0, `{"upCnxState":"ACTIVATING","ratType":"NR"}`),
			plain(0, `{"ueLocation":`+nrJSON+`}`),
			withN2(asksRelease, "PDU_RES_SETUP_RSP", setupResponse)},
		sbimsg.KindProcedure: {
			with5GSM(0xcc), with5GSM(0xcd), with5GSM(0xd4),
			withN2(asksRelease, "PDU_RES_MOD_RSP", encode(ngapie.ModifyResponse{Flows: flow1}))},
		sbimsg.KindModificationByUE: {with5GSM(0xc9)},
		sbimsg.KindReleaseByUE:      {with5GSM(0xd1)},
		sbimsg.KindMoveByUE:         {with5GSM(0xc1)},
		sbimsg.KindNews: {
			plain(0, `{}`),
			plain(0, `{"ratType":"NR","anType":"3GPP_ACCESS","ueTimeZone":"+01:00","pei":"imei-012345678901234"}`),
			plain(0, `{"smContextStatusUri":"http://amf.example/s","supportedFeatures":"0","addUeLocation":`+nrJSON+`}`),
			plain(0, `{"ratType":"NR","release":false,"toBeSwitched":false,"hoState":"NONE"}`),
			plain(0, `{"RATTYPE":"NR","upCnxState":"","n1SmMsg":null}`),
			plain(0, `{"ueLocation":{"utraLocation":{}}}`)},
		sbimsg.KindOther: {
			with5GSM(0xc6),
			withN2("", "SECONDARY_RAT_USAGE", []byte{0}),
			withN2("", "PDU_RES_MOD_IND", []byte{0xff}),
			plain(0, `{"upCnxState":"SUSPENDED"}`),
			plain(0, `{"cause":"DDN_FAILURE_STATUS"}`),
			plain(0, `{"ratType":"NR","revokeEbiList":[5]}`),
			plain(0, `{"ofALaterRelease":true}`)},
	} {
		for _, m := range requests {
			assert.Equal(t, want, must(sbimsg.ParseUpdate(m, ref)).Kind, "%s", m.Body)
		}
		assert.NotContains(t, want.String(), "(", "it has a name")
	}
	assert.Equal(t, "release by the AMF", sbimsg.KindReleaseByAMF.String())
	assert.Equal(t, "request kind(99)", sbimsg.RequestKind(99).String())
}

// TS 29.502 6.1.6.3.8.
func TestTheCauseOfARequest(t *testing.T) {
	for body, want := range map[string]session.RequestCause{
		`{"release":true,"cause":"REL_DUE_TO_DUPLICATE_SESSION_ID"}`:  session.CauseDuplicateSessionID,
		`{"release":true,"Cause":"rel_due_to_duplicate_session_id"}`:  session.CauseDuplicateSessionID,
		`{"upCnxState":"DEACTIVATED","cause":"5G_AN_NOT_RESPONDING"}`: session.CauseANNotResponding,
		`{"hoState":"COMPLETED","cause":"HO_FAILURE"}`:                session.CauseHandoverFailure,
		`{"hoState":"CANCELLED","cause":"HO_CANCEL"}`:                 session.CauseHandoverCancel,
		`{"release":true,"cause":"REL_DUE_TO_SLICE_NOT_AVAILABLE"}`:   "REL_DUE_TO_SLICE_NOT_AVAILABLE",
		`{"release":true}`:           "",
		`{"release":true,"cause":7}`: "", // a faulty cause does not stop a release
	} {
		assert.Equal(t, want, must(sbimsg.ParseUpdate(plain(0, body), ref)).Cause, body)
	}
}
