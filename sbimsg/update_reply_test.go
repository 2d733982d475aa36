package sbimsg_test

import (
	"net/netip"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// setupContext returns the session whose container is setupRequest.
func setupContext() *upcnx.Context {
	ctx := newContext()
	ctx.AMBR = session.Rates{Downlink: 4e12, Uplink: 10e9}
	ctx.Uplink = session.Tunnel{IPv4: netip.MustParseAddr("10.10.11.11"), TEID: 0x08000002}
	ctx.Flows = []session.Flow{{QFI: 1, FiveQI: 5, ARP: session.ARP{Priority: 12, MayPreempt: true}}}
	return ctx
}

// TS 29.502 5.2.2.3: what the SMF writes, and what the AMF makes of it.
func TestBuildUpdateReply(t *testing.T) {
	const n2 = `"n2SmInfo":{"contentId":"n2"},"n2SmInfoType":`
	secured := setupContext()
	secured.Security = session.Security{
		Integrity: session.ProtectionNotNeeded, Confidentiality: session.ProtectionRequired}
	for name, c := range map[string]struct {
		reply  upcnx.Reply
		n1, n2 []byte
		json   string
	}{
		"activating": {
			upcnx.Reply{Status: 200, State: session.Activating, N2: session.N2SetupRequest, Context: setupContext()},
			nil, setupRequest, n2 + `"PDU_RES_SETUP_REQ","upCnxState":"ACTIVATING"`},
		"activated": {upcnx.Reply{Status: 200, State: session.Activated}, nil, nil, `"upCnxState":"ACTIVATED"`},
		"AN failed": {upcnx.Reply{Status: 200, State: session.Deactivated, Cause: session.InsufficientUPResources},
			n1, nil, `"upCnxState":"DEACTIVATED","cause":"INSUFFICIENT_UP_RESOURCES","n1SmMsg":{"contentId":"n1"}`},
		"refused": {upcnx.Reply{Status: 403, State: session.Deactivated, Cause: session.OutOfLADNArea},
			nil, nil, `"upCnxState":"DEACTIVATED","error":{"status":403,"cause":"OUT_OF_LADN_SERVICE_AREA"}`},
		"no cause": {upcnx.Reply{Status: 500}, nil, nil, `"error":{"status":500}`},
		"release": {upcnx.Reply{Status: 200, N2: session.N2ReleaseCommand, NGAPCause: session.NGAPNormalRelease},
			n1, encode(ngapie.ReleaseCommand{Cause: session.NGAPNormalRelease}),
			n2 + `"PDU_RES_REL_CMD","n1SmMsg":{"contentId":"n1"}`},
		"switched": {upcnx.Reply{Status: 200, N2: session.N2PathSwitchAcknowledge, Context: secured},
			nil, encode(ngapie.PathSwitchAcknowledge{Tunnel: secured.Uplink, Security: secured.Security}),
			n2 + `"PATH_SWITCH_REQ_ACK"`},
		"not switched": {upcnx.Reply{Status: 504, Cause: session.UPFNotResponding, N2: session.N2PathSwitchFailure},
			nil, encode(ngapie.PathSwitchFailure{Cause: session.NGAPUnspecified}),
			n2 + `"PATH_SWITCH_REQ_FAIL","error":{"status":504,"cause":"UPF_NOT_RESPONDING"}`},
		"prepared": {upcnx.Reply{Status: 200, Handover: session.HoPrepared, N2: session.N2HandoverCommand},
			nil, []byte{0}, n2 + `"HANDOVER_CMD","hoState":"PREPARED"`},
		"not prepared": {upcnx.Reply{Status: 403, Cause: session.HandoverAllocationFailure,
			N2: session.N2HandoverPreparationFailure, NGAPCause: session.NGAPRedirection},
			nil, encode(ngapie.HandoverPreparationFailure{Cause: session.NGAPRedirection}),
			n2 + `"HANDOVER_PREP_FAIL","error":{"status":403,"cause":"HANDOVER_RESOURCE_ALLOCATION_FAILURE"}`},
	} {
		t.Run(name, func(t *testing.T) {
			m, err := sbimsg.BuildUpdateReply(c.reply, sbimsg.UpdateReplyParams{N1: c.n1})
			require.NoError(t, err)
			assert.Equal(t, c.reply.Status, m.Status)
			assertBody(t, m, `{`+c.json+`}`, c.n1, c.n2)

			want := sbimsg.UpdateReply{N1: c.n1, N2: c.n2, Handover: c.reply.Handover, Event: paging.UpdateAnswer{
				Token: token, Status: m.Status, State: c.reply.State, Cause: c.reply.Cause, N1: c.n1 != nil, N2: c.reply.N2}}
			if c.n1 != nil || c.n2 != nil {
				want.Event.Ref = ref
			}
			assert.Equal(t, want, must(sbimsg.ParseUpdateReply(m, token, ref)))
		})
	}
}

func TestA204HasNoContent(t *testing.T) {
	assert.Equal(t, sbimsg.Message{Status: 204}, must(sbimsg.BuildUpdateReply(upcnx.Reply{Status: 204}, sbimsg.UpdateReplyParams{})))

	m := must(sbimsg.BuildUpdateReply(upcnx.Reply{Status: 204}, sbimsg.UpdateReplyParams{N1: n1}))
	assert.EqualValues(t, 200, m.Status)
	assertBody(t, m, `{"n1SmMsg":{"contentId":"n1"}}`, n1, nil)
}

func TestBuildUpdateReplyRefuses(t *testing.T) {
	for field, reply := range map[string]upcnx.Reply{
		"Status":       {Status: 302},
		"upCnxState":   {Status: 200, State: 9},
		"hoState":      {Status: 200, Handover: 9},
		"update cause": {Status: 403, Cause: 99},
		"Context":      {Status: 200, N2: session.N2SetupRequest},
		"N2":           {Status: 200, N2: session.N2SetupResponse},
		"transfer":     {Status: 200, N2: session.N2SetupRequest, Context: &upcnx.Context{}},
	} {
		refused(t, field)(sbimsg.BuildUpdateReply(reply, sbimsg.UpdateReplyParams{}))
	}
}

func TestParseUpdateReplyIsLiberal(t *testing.T) {
	const n2 = `"n2SmInfo":{"contentId":"ngap"}`
	for name, c := range map[string]struct {
		m    sbimsg.Message
		want paging.UpdateAnswer
	}{
		"no answer":  {sbimsg.Message{}, paging.UpdateAnswer{}},
		"no status":  {plain(999, `{"upCnxState":"ACTIVATED"}`), paging.UpdateAnswer{}},
		"no content": {sbimsg.Message{Status: 204}, paging.UpdateAnswer{Status: 204}},
		"a proxy's page": {sbimsg.Message{Status: 502, ContentType: "text/html", Body: []byte("<p>")},
			paging.UpdateAnswer{Status: 502}},
		"bare ProblemDetails": {plain(404, `{"status":404,"cause":"CONTEXT_NOT_FOUND"}`),
			paging.UpdateAnswer{Status: 404, Cause: session.SMContextNotFound}},
		"an error that lacks its part": {plain(403, `{"error":{"cause":"N2_SM_ERROR"},`+n2+`}`),
			paging.UpdateAnswer{Status: 403, Cause: session.N2SMError}},
		"unknown values": {plain(200, `{"upCnxState":"SUSPENDED","cause":"NEW"}`), paging.UpdateAnswer{Status: 200}},
		"null and empty": {plain(200, `{"upCnxState":"ACTIVATED","n1SmMsg":{"contentId":""},"releaseEbiList":null,
			"n2SmInfo":null,"n2SmInfoType":"PDU_RES_SETUP_REQ"}`), paging.UpdateAnswer{Status: 200, State: session.Activated}},
		"unknown container": {withParts(200, `{`+n2+`,"n2SmInfoType":"UE_CONTEXT_RESUME_RSP"}`, n1),
			paging.UpdateAnswer{Status: 200, Ref: ref, N2: session.N2Other}},
		"unnamed container": {withParts(200, `{`+n2+`}`, setupRequest),
			paging.UpdateAnswer{Status: 200, Ref: ref, N2: session.N2SetupRequest}},
	} {
		a, err := sbimsg.ParseUpdateReply(c.m, 0, ref)
		require.NoError(t, err, name)
		assert.Equal(t, c.want, a.Event, name)
	}
}

func TestMalformedSuccessStillGivesAnEvent(t *testing.T) {
	a, err := sbimsg.ParseUpdateReply(plain(200, `{"upCnxState":"ACTIVATING","n2SmInfo":{"contentId":"x"}}`), token, ref)
	assertProblem(t, err, 400, "MANDATORY_IE_INCORRECT", "/n2SmInfo/contentId")
	assert.Equal(t, sbimsg.UpdateReply{Event: paging.UpdateAnswer{Token: token, Status: 200}}, a)
}
