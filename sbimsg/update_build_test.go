package sbimsg_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

type params = sbimsg.UpdateParams

var forwarded = paging.Update{Kind: paging.KindForward}

// TS 29.502 5.2.2.3.2 to 5.2.2.3.6: what the AMF writes, and what the SMF makes of it.
func TestBuildUpdate(t *testing.T) {
	const (
		n2      = `"n2SmInfo":{"contentId":"n2"},"n2SmInfoType":`
		noRadio = session.NGAPRadioResourcesNotAvailable
		wifi    = session.AccessNon3GPP
	)
	guami := sbimsg.GUAMI{PLMN: tai.PLMN, AMFID: 0xCAFE}
	inTAI := upcnx.Serving{Location: session.Location{TAI: tai}}
	for name, c := range map[string]struct {
		u     paging.Update
		p     params
		json  string
		event upcnx.Event
	}{
		"activate": {paging.Update{Kind: paging.KindActivate, Access: session.Access3GPP, AccessCanChange: true},
			params{Location: place, Presence: session.InArea},
			`"upCnxState":"ACTIVATING","anType":"3GPP_ACCESS","anTypeCanBeChanged":true,` +
				`"presenceInLadn":"IN_AREA","ueLocation":` + nrJSON,
			upcnx.Activate{AccessCanChange: true, Request: upcnx.Request{
				Access: session.Access3GPP, Presence: session.InArea, Serving: upcnx.Serving{Location: place}}}},
		"activate a leg": {paging.Update{Kind: paging.KindActivate, Access: wifi, MultiAccess: true},
			params{Location: inTAI.Location},
			`"upCnxState":"ACTIVATING","anTypeToReactivate":"NON_3GPP_ACCESS",` +
				`"ueLocation":{"n3gaLocation":{"n3gppTai":` + taiJSON + `}}`,
			upcnx.Activate{Request: upcnx.Request{Access: wifi, Serving: inTAI}}},
		"deactivate a leg": {paging.Update{Kind: paging.KindDeactivate, Access: wifi, MultiAccess: true, Unsure: true},
			params{}, `"upCnxState":"DEACTIVATED","anType":"NON_3GPP_ACCESS","cause":"5G_AN_NOT_RESPONDING"`,
			upcnx.Deactivate{Request: upcnx.Request{Access: wifi}, Unsure: true}},
		"deactivate in an unknown cell": {paging.Update{Kind: paging.KindDeactivate, Cause: session.NGAPDeregister},
			params{Location: inTAI.Location},
			`"upCnxState":"DEACTIVATED","ngApCause":{"group":2,"value":2},"ueLocation":{"nrLocation":{"tai":` +
				taiJSON + `,"ignoreNcgi":true,"ncgi":{"plmnId":` + plmnJSON + `,"nrCellId":"000000000"}}}`,
			upcnx.Deactivate{Request: upcnx.Request{Serving: inTAI}, Cause: session.NGAPDeregister}},
		"AMF change": {paging.Update{Kind: paging.KindAMFChange},
			params{AMF: nf, GUAMI: guami, PLMN: tai.PLMN, StatusURI: "http://amf.example/s"},
			`"servingNfId":"` + nfText + `","guami":{"plmnId":` + plmnJSON + `,"amfId":"00CAFE"},` +
				`"servingNetwork":` + plmnJSON + `,"smContextStatusUri":"http://amf.example/s"`,
			upcnx.AMFChange{Request: upcnx.Request{Serving: upcnx.Serving{AMF: nf, PLMN: tai.PLMN}}}},
		"set up": {paging.Update{Kind: paging.KindSetupResponse}, params{N2: setupResponse},
			n2 + `"PDU_RES_SETUP_RSP"`, upcnx.SetupResponse{Tunnel: anTunnel, Flows: flow1}},
		"setup failed": {paging.Update{Kind: paging.KindSetupFailure}, params{N2: encode(ngapie.SetupFailure{Cause: noRadio})},
			n2 + `"PDU_RES_SETUP_FAIL"`, upcnx.SetupFailure{Cause: noRadio}},
		"released": {paging.Update{Kind: paging.KindReleaseResponse}, params{N2: []byte{0}},
			n2 + `"PDU_RES_REL_RSP"`, upcnx.ReleaseResponse{}},
		"released by the AN": {paging.Update{Kind: paging.KindReleaseNotify},
			params{N2: encode(ngapie.NotifyReleased{Cause: noRadio})},
			n2 + `"PDU_RES_NTY_REL","upCnxState":"DEACTIVATED"`, upcnx.Deactivate{Cause: noRadio}},

		"5GSM": {forwarded, params{N1: n1}, `"n1SmMsg":{"contentId":"n1"}`, nil},
		"path switch": {forwarded, params{N2Type: session.N2PathSwitchRequest,
			N2: encode(ngapie.PathSwitchRequest{Tunnel: anTunnel, Flows: flow1})},
			n2 + `"PATH_SWITCH_REQ","toBeSwitched":true`, upcnx.PathSwitch{Tunnel: anTunnel, Flows: flow1}},
		"path switch failed": {forwarded, params{N2Type: session.N2PathSwitchSetupFailure,
			N2: encode(ngapie.PathSwitchSetupFailure{Cause: noRadio})},
			n2 + `"PATH_SWITCH_SETUP_FAIL","failedToBeSwitched":true`, upcnx.PathSwitchFailure{Cause: noRadio}},
		"preparing": {forwarded, params{N2Type: session.N2HandoverRequired, N2: []byte{0},
			Target: sbimsg.HandoverTarget{TAI: tai, GNB: 0x1F, GNBBits: 22, AMF: nf}},
			n2 + `"HANDOVER_REQUIRED","hoState":"PREPARING","targetServingNfId":"` + nfText + `","targetId":{"tai":` +
				taiJSON + `,"ranNodeId":{"plmnId":` + plmnJSON + `,"gNbId":{"bitLength":22,"gNBValue":"00001F"}}}`,
			upcnx.HandoverRequired{}},
		"prepared": {forwarded, params{N2Type: session.N2HandoverAcknowledge,
			N2: encode(ngapie.HandoverAcknowledge{Tunnel: anTunnel, Flows: flow1})},
			n2 + `"HANDOVER_REQ_ACK","hoState":"PREPARED"`, upcnx.HandoverAcknowledge{Tunnel: anTunnel}},
		"target failed": {forwarded, params{N2Type: session.N2HandoverAllocationFailure,
			N2: encode(ngapie.HandoverAllocationFailure{Cause: noRadio})},
			n2 + `"HANDOVER_RES_ALLOC_FAIL","hoState":"PREPARED"`, upcnx.HandoverFailure{Cause: noRadio}},
		"completed": {forwarded, params{Handover: session.HoCompleted}, `"hoState":"COMPLETED"`, upcnx.HandoverComplete{}},
		"too late": {forwarded, params{Handover: session.HoCompleted, TooLate: true},
			`"hoState":"COMPLETED","cause":"HO_FAILURE"`, upcnx.HandoverComplete{TooLate: true}},
		"cancelled": {forwarded, params{Handover: session.HoCancelled},
			`"hoState":"CANCELLED","cause":"HO_CANCEL"`, upcnx.HandoverCancel{}},
	} {
		t.Run(name, func(t *testing.T) {
			m, err := sbimsg.BuildUpdate(c.u, c.p)
			require.NoError(t, err)
			assertBody(t, m, `{`+c.json+`}`, c.p.N1, c.p.N2)

			u, err := sbimsg.ParseUpdate(m, 0)
			require.NoError(t, err)
			assert.Equal(t, c.event, u.Event)
			assert.Equal(t, params{N1: c.p.N1, N2: c.p.N2, GUAMI: c.p.GUAMI, StatusURI: c.p.StatusURI},
				params{N1: u.N1, N2: u.N2, GUAMI: u.GUAMI, StatusURI: u.StatusURI})
		})
	}
}

func TestBuildUpdateRefuses(t *testing.T) {
	activate := paging.Update{Kind: paging.KindActivate}
	for _, c := range []struct {
		field string
		u     paging.Update
		p     params
	}{
		{"Kind", paging.Update{}, params{}},
		{"Kind", activate, params{Handover: session.HoCompleted}},
		{"AMF", paging.Update{Kind: paging.KindAMFChange}, params{}},
		{"N2", paging.Update{Kind: paging.KindSetupResponse}, params{}},
		{"N2Type", activate, params{N2: n1}},
		{"N2Type", forwarded, params{N2: n1, N2Type: session.N2Other}},
		{"n2SmInfoType", forwarded, params{N2: n1, N2Type: 99}},
		{"Handover", forwarded, params{N2: n1, N2Type: session.N2HandoverRequired, Handover: session.HoCompleted}},
		{"TooLate", forwarded, params{TooLate: true}},
		{"hoState", forwarded, params{Handover: 9}},
		{"access", paging.Update{Kind: paging.KindActivate, Access: 3}, params{}},
		{"group", paging.Update{Kind: paging.KindDeactivate, Cause: 0x900}, params{}},
		{"presence", activate, params{Presence: 9}},
		{"Location.Cell", activate, params{Location: session.Location{TAI: tai, Cell: 1 << 36}}},
		{"TAI", activate, params{Location: session.Location{Cell: 1}}},
		{"GUAMI", activate, params{GUAMI: sbimsg.GUAMI{PLMN: tai.PLMN, AMFID: 1 << 24}}},
		{"GNBBits", forwarded, params{Target: sbimsg.HandoverTarget{TAI: tai, GNB: 1, GNBBits: 33}}},
		{"GNB", forwarded, params{Target: sbimsg.HandoverTarget{TAI: tai, GNB: 1 << 22, GNBBits: 22}}},
		{"body length", forwarded, params{N1: make([]byte, sbimsg.MaxBody)}},
	} {
		refused(t, c.field)(sbimsg.BuildUpdate(c.u, c.p))
	}
}

// TS 29.571 5.4.4.7, 5.4.4.8, 5.4.4.10; TS 29.502 5.2.2.3.11, 6.1.6.2.4.
func TestBuildUpdateWithWhatTheHostKnows(t *testing.T) {
	const own = `"pei":"imei-490154203237518","ueLocation":{"n3gaLocation":{"n3IwfId":"5BD6"}}`
	inTAI := session.Location{TAI: tai}
	for name, c := range map[string]struct {
		u    paging.Update
		p    params
		json string
	}{
		"over non-3GPP access": {paging.Update{Kind: paging.KindForward, OverNon3GPP: true}, params{Location: inTAI},
			`"ueLocation":{"n3gaLocation":{"n3gppTai":` + taiJSON + `}}`},
		"at an ng-eNB": {forwarded, params{Location: session.Location{TAI: tai, Cell: 0xFFFFFFF}, EUTRA: true},
			`"ueLocation":{"eutraLocation":{"tai":` + taiJSON + `,"ecgi":{"plmnId":` + plmnJSON + `,"eutraCellId":"FFFFFFF"}}}`},
		"in an unknown cell of one": {forwarded, params{Location: inTAI, EUTRA: true},
			`"ueLocation":{"eutraLocation":{"tai":` + taiJSON + `,"ignoreEcgi":true,"ecgi":{"plmnId":` + plmnJSON + `,"eutraCellId":"0000000"}}}`},
		"a release with its cause": {paging.Update{Kind: paging.KindRelease, ReleaseCause: session.CauseDuplicateSessionID}, params{},
			`"release":true,"cause":"REL_DUE_TO_DUPLICATE_SESSION_ID"`},
		"members alone":   {forwarded, params{Members: []byte(" {\n" + own + "} ")}, own},
		"further members": {paging.Update{Kind: paging.KindActivate}, params{Members: []byte("{" + own + "}")}, `"upCnxState":"ACTIVATING",` + own},
		"an odd name":     {forwarded, params{Members: []byte(`{"a\"\u00e9":[1,{}],"":null}`)}, `"a\"é":[1,{}],"":null`},
		"a nil map":       {paging.Update{Kind: paging.KindActivate}, params{Members: []byte("null")}, `"upCnxState":"ACTIVATING"`},
		"no members":      {paging.Update{Kind: paging.KindActivate}, params{Members: []byte("{}")}, `"upCnxState":"ACTIVATING"`},
	} {
		t.Run(name, func(t *testing.T) { assertBody(t, must(sbimsg.BuildUpdate(c.u, c.p)), "{"+c.json+"}", nil, nil) })
	}

	for _, text := range []string{`[]`, `{"s":1,"ſ":2}`, `{"pei":`, `{} {}`, "{\"pei\":\"\xff\"}", `{"pei":"a","PEI":"b"}`, `{"uelocation":{}}`} {
		refused(t, "Members")(sbimsg.BuildUpdate(forwarded, params{Location: inTAI, Members: []byte(text)}))
	}
	refused(t, "Location.Cell")(sbimsg.BuildUpdate(forwarded, params{Location: session.Location{TAI: tai, Cell: 1 << 28}, EUTRA: true}))
	refused(t, "Cause")(sbimsg.BuildUpdate(paging.Update{Kind: paging.KindRelease, ReleaseCause: `"`}, params{}))
}
