package sbimsg_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// TS 29.502 5.2.2.3.2 to 5.2.2.3.6.
func TestParseUpdateGivesTheEvent(t *testing.T) {
	const (
		idle    = session.NGAPUserInactivity
		noRadio = session.NGAPRadioResourcesNotAvailable
		amfSays = `"ngApCause":{"group":0,"value":20},`
	)
	r := upcnx.Request{Ref: ref}
	failed := []ngapie.FailedFlow{{QFI: 5, Cause: noRadio}}
	secured := session.SecurityResult{Reported: true, Integrity: true}
	garbage := []byte{0xff}
	for name, c := range map[string]struct {
		m    sbimsg.Message
		want upcnx.Event
	}{
		"activate":          {plain(0, `{"upCnxState":"ACTIVATING"}`), upcnx.Activate{Request: r}},
		"any letter case":   {plain(0, `{"UPCNXSTATE":"activating"}`), upcnx.Activate{Request: r}},
		"hoState NONE":      {plain(0, `{"upCnxState":"ACTIVATING","hoState":"NONE"}`), upcnx.Activate{Request: r}},
		"access can change": {plain(0, `{"anTypeCanBeChanged":true}`), upcnx.Activate{Request: r, AccessCanChange: true}},
		"deactivate": {plain(0, `{`+amfSays+`"upCnxState":"DEACTIVATED"}`),
			upcnx.Deactivate{Request: r, Cause: idle}},
		"AN silent": {plain(0, `{"upCnxState":"DEACTIVATED","cause":"5G_AN_NOT_RESPONDING"}`),
			upcnx.Deactivate{Request: r, Unsure: true}},
		"AN silent, no state": {plain(0, `{"cause":"5G_AN_NOT_RESPONDING"}`), upcnx.Deactivate{Request: r, Unsure: true}},
		"deactivate with usage report": {withN2(`"upCnxState":"DEACTIVATED",`, "SECONDARY_RAT_USAGE", garbage),
			upcnx.Deactivate{Request: r}},

		"set up": {withN2("", "PDU_RES_SETUP_RSP", setupResponse), upcnx.SetupResponse{Request: r, Tunnel: anTunnel, Flows: flow1}},
		"container before state": {withN2(`"upCnxState":"ACTIVATING",`, "PDU_RES_SETUP_RSP", setupResponse),
			upcnx.SetupResponse{Request: r, Tunnel: anTunnel, Flows: flow1}},
		"set up in part": {withN2("", "PDU_RES_SETUP_RSP",
			encode(ngapie.SetupResponse{Tunnel: anTunnel, Flows: flow1, Failed: failed, Security: secured})),
			upcnx.SetupResponse{Request: r, Tunnel: anTunnel, Flows: flow1, Failed: 1 << 5, Security: secured}},
		"set up, undecodable": {withN2("", "PDU_RES_SETUP_RSP", setupResponse[:5]),
			upcnx.SetupFailure{Request: r, Malformed: true}},
		"set up, no container": {plain(0, `{"n2SmInfoType":"PDU_RES_SETUP_RSP"}`),
			upcnx.SetupFailure{Request: r, Malformed: true}},
		"setup failed": {withN2(amfSays, "PDU_RES_SETUP_FAIL", []byte{0x00, 0xe0}),
			upcnx.SetupFailure{Request: r, Cause: session.NGAPMultipleSessionInstances}},
		"setup failed, undecodable": {withN2(amfSays, "PDU_RES_SETUP_FAIL", nil),
			upcnx.SetupFailure{Request: r, Cause: idle}},

		"released": {withN2("", "PDU_RES_REL_RSP", []byte{0}), upcnx.ReleaseResponse{Request: r}},
		"released with the UE": {withN2(amfSays+`"upCnxState":"DEACTIVATED",`, "PDU_RES_REL_RSP", []byte{0}),
			upcnx.Deactivate{Request: r, Cause: idle}},
		"released by the AN": {withN2(amfSays, "PDU_RES_NTY_REL", encode(ngapie.NotifyReleased{Cause: noRadio})),
			upcnx.Deactivate{Request: r, Cause: noRadio}},

		"path switch": {withN2(`"toBeSwitched":true,`, "PATH_SWITCH_REQ",
			encode(ngapie.PathSwitchRequest{Tunnel: anTunnel, Flows: flow1})),
			upcnx.PathSwitch{Request: r, Tunnel: anTunnel, Flows: flow1}},
		"path switch failed": {withN2(`"failedToBeSwitched":true,`, "PATH_SWITCH_SETUP_FAIL",
			encode(ngapie.PathSwitchSetupFailure{Cause: noRadio})), upcnx.PathSwitchFailure{Request: r, Cause: noRadio}},
		"path switch failed, bare": {plain(0, `{"failedToBeSwitched":true}`), upcnx.PathSwitchFailure{Request: r}},

		"preparing, and the old AMF stays": {
			withN2(`"hoState":"PREPARING","targetServingNfId":"`+nfText+`",`, "HANDOVER_REQUIRED", []byte{0}),
			upcnx.HandoverRequired{Request: r}},
		"preparing, bare": {plain(0, `{"hoState":"PREPARING"}`), upcnx.HandoverRequired{Request: r}},
		"prepared": {withN2(`"hoState":"PREPARED",`, "HANDOVER_REQ_ACK",
			encode(ngapie.HandoverAcknowledge{Tunnel: anTunnel, Flows: flow1, Failed: failed, Security: secured})),
			upcnx.HandoverAcknowledge{Request: r, Tunnel: anTunnel, Failed: 1 << 5, Security: secured}},
		"prepared, undecodable": {withN2(`"hoState":"PREPARED",`, "HANDOVER_REQ_ACK", garbage),
			upcnx.HandoverFailure{Request: r, Cause: session.GroupProtocol.Cause(0)}},
		"target failed": {withN2(`"hoState":"PREPARED",`, "HANDOVER_RES_ALLOC_FAIL",
			encode(ngapie.HandoverAllocationFailure{Cause: noRadio})), upcnx.HandoverFailure{Request: r, Cause: noRadio}},
		"completed": {plain(0, `{"hoState":"COMPLETED"}`), upcnx.HandoverComplete{Request: r}},
		"too late": {plain(0, `{"hoState":"COMPLETED","cause":"HO_FAILURE"}`),
			upcnx.HandoverComplete{Request: r, TooLate: true}},
		"too late, no state": {plain(0, `{"cause":"HO_FAILURE"}`), upcnx.HandoverComplete{Request: r, TooLate: true}},
		"cancelled":          {plain(0, `{"hoState":"CANCELLED","cause":"HO_FAILURE"}`), upcnx.HandoverCancel{Request: r}},

		"new AMF": {plain(0, `{"servingNfId":"`+nfText+`"}`),
			upcnx.AMFChange{Request: upcnx.Request{Ref: ref, Serving: upcnx.Serving{AMF: nf}}}},
		"new place": {plain(0, `{"ueLocation":`+nrJSON+`}`),
			upcnx.AMFChange{Request: upcnx.Request{Ref: ref, Serving: upcnx.Serving{Location: place}}}},
		"null, empty and unknown": {plain(0, `{"upCnxState":"ACTIVATING","servingNfId":"","guami":{},"n1SmMsg":null,
			"n2SmInfo":{"contentId":""},"anType":"SATELLITE","release":null,"x":[{"y":1}],
			"ueLocation":{"nrLocation":{"tai":{"plmnId":null,"tac":""}}}}`), upcnx.Activate{Request: r}},
	} {
		t.Run(name, func(t *testing.T) {
			u, err := sbimsg.ParseUpdate(c.m, ref)
			require.NoError(t, err)
			assert.Equal(t, c.want, u.Event)
			assert.Equal(t, sbimsg.KindEvent, u.Kind)
		})
	}
}

func TestParseUpdateLeavesTheRestToTheHost(t *testing.T) {
	const where = `"ueLocation":` + nrJSON + `,`
	other := []byte{1, 2}
	for name, c := range map[string]struct {
		m    sbimsg.Message
		want sbimsg.Update
	}{
		"5GSM":    {withParts(0, `{`+where+`"n1SmMsg":{"contentId":"nas"}}`, nil), sbimsg.Update{Kind: sbimsg.KindReleaseByUE, N1: n1, Asks: sbimsg.AsksRelease}},
		"release": {plain(0, `{`+where+`"release":true,"upCnxState":"DEACTIVATED"}`), sbimsg.Update{Kind: sbimsg.KindReleaseByAMF, Release: true}},
		"release of a leg": {plain(0, `{`+where+`"maReleaseInd":"REL_MAPDU_OVER_N3GPP"}`),
			sbimsg.Update{Kind: sbimsg.KindReleaseLeg, ReleaseLeg: session.AccessNon3GPP}},
		"usage": {withN2(where+`"upCnxState":"ACTIVATING",`, "SECONDARY_RAT_USAGE", other),
			sbimsg.Update{N2: other, N2Type: session.N2Other}},
		"suspended":       {plain(0, `{`+where+`"upCnxState":"SUSPENDED"}`), sbimsg.Update{}},
		"unknown hoState": {plain(0, `{`+where+`"hoState":"PAUSED"}`), sbimsg.Update{}},
		"other cause":     {plain(0, `{`+where+`"cause":"DDN_FAILURE_STATUS"}`), sbimsg.Update{Cause: "DDN_FAILURE_STATUS"}},
	} {
		t.Run(name, func(t *testing.T) {
			u, err := sbimsg.ParseUpdate(c.m, ref)
			require.NoError(t, err)
			assert.Contains(t, string(u.JSON), where)
			c.want.JSON = u.JSON
			c.want.Request = upcnx.Request{Ref: ref, Serving: upcnx.Serving{Location: place}, Access: c.want.ReleaseLeg}
			if c.want.Asks != 0 {
				c.want.Request.PTI = 1
			}
			assert.Equal(t, c.want, u)
		})
	}
	assert.Nil(t, must(sbimsg.ParseUpdate(plain(0, `{"ueTimeZone":"+01:00"}`), ref)).Event)
}

func TestParseUpdateKeepsN1BesideAnEvent(t *testing.T) {
	u := must(sbimsg.ParseUpdate(withN2(`"n1SmMsg":{"contentId":"nas"},`, "PDU_RES_REL_RSP", []byte{0}), ref))
	assert.IsType(t, upcnx.ReleaseResponse{}, u.Event)
	assert.Equal(t, n1, u.N1)
}

func TestParseUpdateReadsTheRequest(t *testing.T) {
	at := func(l session.Location) upcnx.Request { return upcnx.Request{Serving: upcnx.Serving{Location: l}} }
	for members, want := range map[string]upcnx.Request{
		`"anType":"NON_3GPP_ACCESS"`:                                    {Access: session.AccessNon3GPP},
		`"anType":"3GPP_ACCESS","anTypeToReactivate":"NON_3GPP_ACCESS"`: {Access: session.AccessNon3GPP},
		`"anType":"3GPP_ACCESS","additionalAnType":"NON_3GPP_ACCESS"`:   {Access: session.Access3GPP},
		`"anType":"3GPP_ACCESS","anTypeOfN1N2Info":"NON_3GPP_ACCESS"`:   {Access: session.AccessNon3GPP},
		`"additionalAnType":"NON_3GPP_ACCESS"`:                          {Access: session.AccessNon3GPP},

		`"presenceInLadn":"IN_AREA"`:     {Presence: session.InArea},
		`"presenceInLadn":"IN"`:          {Presence: session.InArea},
		`"presenceInLadn":"OUT_OF_AREA"`: {Presence: session.OutOfArea},
		`"presenceInLadn":"OUT"`:         {Presence: session.OutOfArea},
		`"presenceInLadn":"INACTIVE"`:    {Presence: session.PresenceUnknown},

		`"servingNetwork":{"mcc":"001","mnc":"01","nid":"00000000001"}`: {Serving: upcnx.Serving{PLMN: tai.PLMN}},

		`"ueLocation":{"nrLocation":{"tai":` + taiJSON + `}}`:                     at(session.Location{TAI: tai}),
		`"ueLocation":{"eutraLocation":{"tai":` + taiJSON + `}}`:                  at(session.Location{TAI: tai}),
		`"ueLocation":{"n3gaLocation":{"n3gppTai":` + taiJSON + `}}`:              at(session.Location{TAI: tai}),
		`"ueLocation":{"eutraLocation":{"tai":` + taiJSON + `,"ignoreTai":true}}`: {},
	} {
		u, err := sbimsg.ParseUpdate(plain(0, `{"upCnxState":"ACTIVATING",`+members+`}`), 0)
		require.NoError(t, err, members)
		assert.Equal(t, want, u.Request, members)
		assert.Equal(t, upcnx.Activate{Request: want}, u.Event, members)
	}
}

// TS 29.571 5.4.4.12, and Open5GS.
func TestParseUpdateReadsNGAPCauses(t *testing.T) {
	for wire, want := range map[[2]int]session.NGAPCause{
		{0, 20}: session.NGAPUserInactivity, {1, 0}: session.NGAPTransportUnavailable,
		{1, 1}: session.GroupTransport.Cause(1), {2, 0}: session.NGAPNormalRelease,
		{3, 6}: session.GroupProtocol.Cause(6), {4, 1}: session.NGAPNoUserPlaneResources,
		{1, 20}: session.NGAPUserInactivity, {1, 2}: session.GroupRadioNetwork.Cause(2),
		{5, 1}: session.NGAPNoUserPlaneResources,
		{6, 1}: session.NGAPUnspecified, {-1, 1}: session.NGAPUnspecified, {0, 276}: session.NGAPUnspecified,
	} {
		body := fmt.Sprintf(`{"upCnxState":"DEACTIVATED","ngApCause":{"group":%d,"value":%d}}`, wire[0], wire[1])
		assert.Equal(t, upcnx.Deactivate{Cause: want}, must(sbimsg.ParseUpdate(plain(0, body), 0)).Event, body)
	}
}

func TestParseUpdateNamesTheMember(t *testing.T) {
	const wrong, missing = "OPTIONAL_IE_INCORRECT", "MANDATORY_IE_MISSING"
	for _, c := range []struct{ members, cause, param string }{
		{`"upCnxState":3`, wrong, "/upCnxState"},
		{`"servingNfId":"amf-1"`, wrong, "/servingNfId"},
		{`"toBeSwitched":"yes"`, wrong, "/toBeSwitched"},
		{`"n1SmMsg":{"contentId":"other"}`, "MANDATORY_IE_INCORRECT", "/n1SmMsg/contentId"},
		{`"n2SmInfo":{"contentId":"ngap"}`, missing, "/n2SmInfoType"},
		{`"toBeSwitched":true`, missing, "/n2SmInfoType"},
		{`"hoState":"PREPARED"`, missing, "/n2SmInfoType"},
	} {
		t.Run(c.members, func(t *testing.T) {
			u, err := sbimsg.ParseUpdate(withParts(0, `{`+c.members+`}`, setupResponse), ref)
			assertProblem(t, err, 400, c.cause, c.param)
			assert.ErrorContains(t, err, c.param)
			assert.Zero(t, u)
		})
	}
}

// TS 29.502 5.2.2.3.3: the target AN gets a container also when the switch is refused.
func TestUndecodablePathSwitchIsRefusedWithAContainer(t *testing.T) {
	_, err := sbimsg.ParseUpdate(withN2(`"toBeSwitched":true,`, "PATH_SWITCH_REQ", []byte{0}), ref)
	assertProblem(t, err, 403, "N2_SM_ERROR", "/n2SmInfo")

	a := must(sbimsg.ParseUpdateReply(sbimsg.BuildUpdateError(err), token, ref))
	assert.Equal(t, session.N2SMError, a.Event.Cause)
	assert.Equal(t, session.N2PathSwitchFailure, a.Event.N2)
	assert.Equal(t, session.GroupProtocol.Cause(0), must(ngapie.ParsePathSwitchFailure(a.N2)).Cause)
}
