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

// TS 29.518 6.1.6.2.18: what the SMF writes, and what the AMF makes of it.
func TestBuildTransfer(t *testing.T) {
	const n1JSON = `"n1MessageContainer":{"n1MessageClass":"SM","n1MessageContent":{"contentId":"n1"}}`
	n2JSON := func(name string) string {
		return `"n2InfoContainer":{"n2InformationClass":"SM","smInfo":{"pduSessionId":5,"sNssai":{"sst":1,` +
			`"sd":"00000A"},"n2InfoContent":{"ngapIeType":"` + name + `","ngapData":{"contentId":"n2"}}}}`
	}
	ctx := setupContext()
	ctx.Area = session.Area{tai}
	leg := newContext()
	leg.MultiAccess, leg.Access = true, session.AccessNon3GPP
	ppi := session.PPI{Set: true}
	for name, c := range map[string]struct {
		a     upcnx.Transfer
		p     sbimsg.TransferParams
		n2    []byte
		json  string
		event paging.Transfer
	}{
		"downlink data": {
			upcnx.Transfer{Context: ctx, N2: session.N2SetupRequest, ARP: arp, FiveQI: 5, PPI: ppi, ExtendedBuffering: true},
			sbimsg.TransferParams{CallbackURI: "http://smf.example/f?t=1&s=5", SMF: nf}, setupRequest,
			n2JSON("PDU_RES_SETUP_REQ") + `,"arp":` + arpJSON + `,"5qi":5,"ppi":0,"extBufSupport":true,"nfId":"` + nfText +
				`","n1n2FailureTxfNotifURI":"http://smf.example/f?t=1&s=5","areaOfValidity":{"taiList":[` + taiJSON + `]}`,
			paging.Transfer{Area: ctx.Area, SMF: nf, ARP: arp, FiveQI: 5, PPI: ppi, ExtendedBuffering: true}},
		"establishment": {upcnx.Transfer{Context: setupContext(), N2: session.N2SetupRequest},
			sbimsg.TransferParams{N1: n1}, setupRequest, n1JSON + `,` + n2JSON("PDU_RES_SETUP_REQ"),
			paging.Transfer{N1: true}},
		"the SMF's ID beside N1": {upcnx.Transfer{Context: newContext()}, sbimsg.TransferParams{N1: n1, SMF: nf}, nil,
			`"n1MessageContainer":{"n1MessageClass":"SM","n1MessageContent":{"contentId":"n1"},"nfId":"` + nfText + `"}`,
			paging.Transfer{N1: true, SMF: nf}},
		"release, valid anywhere": {
			upcnx.Transfer{Context: ctx, N2: session.N2ReleaseCommand, Cause: session.NGAPUserInactivity},
			sbimsg.TransferParams{}, encode(ngapie.ReleaseCommand{Cause: session.NGAPUserInactivity}),
			n2JSON("PDU_RES_REL_CMD"), paging.Transfer{}},
		"signal on a leg": {
			upcnx.Transfer{Context: leg, SkipIfIdle: true, ARP: session.ARP{Priority: 15, Preemptable: true}},
			sbimsg.TransferParams{N1: n1}, nil, n1JSON + `,"skipInd":true,"targetAccess":"NON_3GPP_ACCESS",` +
				`"arp":{"priorityLevel":15,"preemptCap":"NOT_PREEMPT","preemptVuln":"PREEMPTABLE"}`,
			paging.Transfer{N1: true, SkipIfIdle: true, Target: session.AccessNon3GPP,
				ARP: session.ARP{Priority: 15, Preemptable: true}}},
	} {
		t.Run(name, func(t *testing.T) {
			m, err := sbimsg.BuildTransfer(c.a, c.p)
			require.NoError(t, err)
			assertBody(t, m, `{"pduSessionId":5,`+c.json+`}`, c.p.N1, c.n2)

			got := must(sbimsg.ParseTransfer(m, ref))
			want := sbimsg.Transfer{Event: c.event, N1: c.p.N1, N2: c.n2, CallbackURI: c.p.CallbackURI, JSON: got.JSON}
			want.Event.Ref, want.Event.Session, want.Event.N2 = ref, 5, c.a.N2
			if c.n2 != nil {
				want.SNSSAI = ctx.SNSSAI
			}
			assert.Equal(t, want, got)
		})
	}
}

func TestBuildTransferRefuses(t *testing.T) {
	const setup = session.N2SetupRequest
	nowhere, noFlows := newContext(), newContext()
	nowhere.Area, noFlows.Flows = session.Area{{}}, nil
	for field, a := range map[string]upcnx.Transfer{
		"Context":    {N2: setup},
		"N1":         {Context: newContext()},
		"N2":         {Context: newContext(), N2: session.N2HandoverCommand},
		"session ID": {Context: &upcnx.Context{}, N2: session.N2ReleaseCommand},
		"Area":       {Context: nowhere, N2: setup},
		"transfer":   {Context: noFlows, N2: setup},
		"ARP":        {Context: newContext(), N2: setup, ARP: session.ARP{Priority: 16}},
		"PPI":        {Context: newContext(), N2: setup, PPI: session.PPI{Value: 8, Set: true}},
	} {
		refused(t, field)(sbimsg.BuildTransfer(a, sbimsg.TransferParams{}))
	}
}

// transferWith returns a request for session 5 with further members in n2InfoContent and at the top, which
// each end in a comma.
func transferWith(content, top string, n2 []byte) sbimsg.Message {
	return withParts(0, `{`+top+`"n2InfoContainer":{"smInfo":{"PduSessionId":5,"n2InfoContent":{`+content+
		`"ngapData":{"contentId":"ngap"}}}}}`, n2)
}

func TestParseTransferIsLiberal(t *testing.T) {
	const modify = `"ngapIeType":"PDU_RES_MOD_REQ",`
	for name, c := range map[string]struct {
		m    sbimsg.Message
		want paging.Transfer
	}{
		"type at the top": {transferWith("", `"n2SmInfoType":"PDU_RES_REL_CMD",`, n1),
			paging.Transfer{N2: session.N2ReleaseCommand}},
		"type as a number": {transferWith(`"ngapIeType":77,"ngapMessageType":27,`, "", setupRequest),
			paging.Transfer{N2: session.N2SetupRequest}},
		"no type":      {transferWith("", "", n1), paging.Transfer{N2: session.N2Other}},
		"unknown type": {transferWith(`"ngapIeType":"NEW",`, "", setupRequest), paging.Transfer{N2: session.N2Other}},
		"null and zero": {transferWith(modify, `"ppi":null,"pduSessionId":0,"arp":{"priorityLevel":null},"nfId":"",
			"areaOfValidity":{"taiList":[]},"n1MessageContainer":null,"mtData":{},"targetAccess":"NEW",`, n1),
			paging.Transfer{N2: session.N2ModifyRequest}},
		"unknown pre-emption": {transferWith(modify, `"arp":{"priorityLevel":3,"preemptCap":"SOMETIMES"},`, n1),
			paging.Transfer{N2: session.N2ModifyRequest, ARP: session.ARP{Priority: 3}}},
		"ranges of TAIs": {transferWith(modify, `"areaOfValidity":{"taiList":[`+taiJSON+`],"taiRangeList":[{}]},`, n1),
			paging.Transfer{N2: session.N2ModifyRequest}},
	} {
		got, err := sbimsg.ParseTransfer(c.m, 0)
		require.NoError(t, err, name)
		c.want.Session = 5
		assert.Equal(t, c.want, got.Event, name)
	}
}

func TestParseTransferLeavesOtherClassesToTheHost(t *testing.T) {
	for _, body := range []string{
		`{"n1MessageContainer":{"n1MessageClass":"5GMM","n1MessageContent":{"contentId":"nas"}}}`,
		`{"n1MessageContainer":{"n1MessageClass":"SMS","n1MessageContent":{"contentId":"missing"}}}`,
		`{"n2InfoContainer":{"n2InformationClass":"NRPPa"}}`,
		`{"mtData":{"contentId":"nas"},"pduSessionId":5}`,
	} {
		got := must(sbimsg.ParseTransfer(withParts(0, body, nil), ref))
		assert.Equal(t, sbimsg.Transfer{Other: true, JSON: []byte(body)}, got)
	}
}

func TestParseTransferNamesTheMember(t *testing.T) {
	const wrong, missing = "OPTIONAL_IE_INCORRECT", "MANDATORY_IE_MISSING"
	for _, c := range []struct {
		m            sbimsg.Message
		cause, param string
	}{
		{plain(0, `{"pduSessionId":5}`), missing, "/n1MessageContainer"},
		{withParts(0, `{"n1MessageContainer":{"n1MessageContent":{"contentId":"nas"}}}`, nil), missing, "/pduSessionId"},
		{transferWith("", `"pduSessionId":16,`, n1), wrong, "/pduSessionId"},
		{transferWith("", `"pduSessionId":6,`, n1), "MANDATORY_IE_INCORRECT", "/pduSessionId"},
		{transferWith("", `"ppi":8,`, n1), wrong, "/ppi"},
		{transferWith("", `"5qi":256,`, n1), wrong, "/5qi"},
		{transferWith("", `"arp":{"priorityLevel":16},`, n1), wrong, "/arp"},
		{transferWith("", `"nfId":"smf",`, n1), wrong, "/nfId"},
		{transferWith("", `"areaOfValidity":{"taiList":[null]},`, n1), wrong, "/areaOfValidity/taiList"},
		{transferWith("", `"areaOfValidity":{"taiList":[{}]},`, n1), wrong, "/areaOfValidity/taiList"},
		{plain(0, `{"n2InfoContainer":{"smInfo":{"n2InfoContent":{"ngapData":{"contentId":"x"}}}}}`),
			"MANDATORY_IE_INCORRECT", "/n2InfoContainer/smInfo/n2InfoContent/ngapData/contentId"},
	} {
		t.Run(c.param, func(t *testing.T) {
			got, err := sbimsg.ParseTransfer(c.m, ref)
			assertProblem(t, err, 400, c.cause, c.param)
			assert.Zero(t, got)
		})
	}
}
