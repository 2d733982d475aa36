package sbimsg_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func TestFaultsThatDecideNothingArePassedOver(t *testing.T) {
	for _, slice := range []string{`{"sst":222,"sd":"123"}`, `{"sst":256}`, `{}`, `[]`} {
		got, err := sbimsg.ParseTransfer(withParts(0, `{"n2InfoContainer":{"smInfo":{"pduSessionId":5,"sNssai":`+slice+
			`,"n2InfoContent":{"ngapData":{"contentId":"ngap"}}}}}`, setupRequest), ref)
		require.NoError(t, err, slice)
		assert.Equal(t, paging.Transfer{Ref: ref, Session: 5, N2: session.N2SetupRequest}, got.Event, slice)
		assert.Zero(t, got.SNSSAI, slice)
	}

	nr := func(members string) string {
		return `"ueLocation":{"nrLocation":{"tai":` + taiJSON + `,` + members + `}}`
	}
	for members, want := range map[string]session.Location{
		`"servingNetwork":{"mcc":"1","mnc":"01"}`:                 {},
		`"guami":{"plmnId":` + plmnJSON + `,"amfId":"1000000"}`:   {},
		`"guami":{"amfId":"000001"}`:                              {},
		`"smContextStatusUri":7`:                                  {},
		`"ueLocation":[]`:                                         {},
		`"ueLocation":{"nrLocation":{"tai":{"tac":"1"}}}`:         {},
		`"upCnxState":3,"hoState":[],"toBeSwitched":"no"`:         {},
		nr(`"ncgi":{"nrCellId":"x"}`):                             {TAI: tai},
		nr(`"ncgi":{"nrCellId":"1000000000"}`):                    {TAI: tai},
		nr(`"ncgi":{"nrCellId":"000000ABC"},"ignoreNcgi":"true"`): {TAI: tai},
	} {
		u, err := sbimsg.ParseUpdate(withN2(members+",", "PDU_RES_SETUP_RSP", setupResponse), ref)
		require.NoError(t, err, members)
		request := upcnx.Request{Ref: ref, Serving: upcnx.Serving{Location: want}}
		assert.Equal(t, upcnx.SetupResponse{Request: request, Tunnel: anTunnel, Flows: flow1}, u.Event, members)
		assert.Zero(t, u.GUAMI, members)
		assert.Zero(t, u.StatusURI, members)
	}

	for _, cause := range []string{`{"group":"nas"}`, `20`} {
		u := must(sbimsg.ParseUpdate(plain(0, `{"upCnxState":"DEACTIVATED","ngApCause":`+cause+`}`), 0))
		assert.Equal(t, upcnx.Deactivate{Cause: session.NGAPUnspecified}, u.Event)
	}
	a := must(sbimsg.ParseUpdateReply(
		withParts(200, `{"hoState":1,"n2SmInfoType":77,"n2SmInfo":{"contentId":"ngap"}}`, setupRequest), token, ref))
	assert.Equal(t, paging.UpdateAnswer{Ref: ref, Token: token, Status: 200, N2: session.N2SetupRequest}, a.Event)
	f := must(sbimsg.ParseTransferFailure(plain(0, `{"cause":"UE_NOT_RESPONDING","n1n2MsgDataUri":1}`), token))
	assert.Equal(t, sbimsg.TransferFailure{Event: upcnx.TransferFailure{Token: token, Cause: session.UENotResponding}}, f)
}

// TS 29.571 5.4.4.8, 5.4.4.9.
func TestLocationTimestamp(t *testing.T) {
	at := time.Date(2026, 3, 1, 10, 20, 30, 500_000_000, time.UTC)
	for text, want := range map[string]time.Time{
		`"2026-03-01T10:20:30.5Z"`: at, `"2026-03-01T12:20:30.500000+02:00"`: at,
		`"1970-01-01T00:00:00Z"`: {}, `"9999-01-01T00:00:00Z"`: {}, `"2026-03-01T10:20:30"`: {}, `1772360430`: {},
	} {
		for _, kind := range []string{"nrLocation", "eutraLocation"} {
			body := `{"ueLocation":{"` + kind + `":{"tai":` + taiJSON + `,"ueLocationTimestamp":` + text + `}}}`
			got := must(sbimsg.ParseUpdate(plain(0, body), ref)).Request.Serving.Location
			assert.True(t, session.Location{TAI: tai, Time: want} == got, "%s gives %v", body, got.Time)
		}
	}
	where := session.Location{TAI: tai, Cell: 0xABC, Time: at.In(time.FixedZone("", 3600))}
	assertBody(t, must(sbimsg.BuildUpdate(forwarded, params{Location: where})), `{"ueLocation":{"nrLocation":{"tai":`+taiJSON+
		`,"ncgi":{"plmnId":`+plmnJSON+`,"nrCellId":"000000ABC"},"ueLocationTimestamp":"2026-03-01T10:20:30.5Z"}}}`, nil, nil)
}

// TS 29.500 6.4.2, RFC 9110 10.2.3.
func TestRetryAfterIsRead(t *testing.T) {
	const date = "Sun, 06 Nov 1994 08:49:07 GMT"
	for _, c := range []struct {
		status       session.Status
		header, date string
		want         time.Duration
	}{
		{503, "30", "", 30 * time.Second},
		{429, " 30 ", date, 30 * time.Second},
		{503, "99999999999999999999", "", time.Hour},
		{503, "Sun, 06 Nov 1994 08:49:37 GMT", date, 30 * time.Second},
		{503, "Sunday, 06-Nov-94 08:49:37 GMT", date, 30 * time.Second},
		{503, "Sun Nov  6 08:49:37 1994", date, 30 * time.Second},
		{503, "Mon, 07 Nov 1994 08:49:37 GMT", date, time.Hour},
		{503, "Sun, 06 Nov 1994 08:49:00 GMT", date, 0},
		{503, "Sun, 06 Nov 1994 08:49:37 GMT", "", 0},
		{503, "-5", date, 0},
		{503, "Inf", date, 0},
		{200, "30", "", 0},
	} {
		for _, body := range []string{"", "<html>", "{}"} {
			if c.status == 200 && body == "<html>" {
				continue
			}
			m := sbimsg.Message{Status: c.status, RetryAfter: c.header, Date: c.date, Body: []byte(body)}
			assert.Equal(t, result{Status: c.status, RetryAfter: c.want}, sbimsg.ParseTransferReply(m), c.header)
			assert.Equal(t, c.want, must(sbimsg.ParseUpdateReply(m, token, ref)).Event.RetryAfter, c.header)
		}
	}
	for header, want := range map[string]time.Duration{"3": 5 * time.Second, "8": 8 * time.Second} {
		m := plain(409, `{"errInfo":{"retryAfter":5}}`)
		m.RetryAfter = header
		assert.Equal(t, want, sbimsg.ParseTransferReply(m).RetryAfter)
	}
}

func TestRetryAfterIsWritten(t *testing.T) {
	const wait = 29500 * time.Millisecond
	for status, want := range map[session.Status]string{429: "30", 503: "30", 409: "", 500: ""} {
		reply := paging.Reply{Result: result{Status: status, RetryAfter: wait}}
		assert.Equal(t, want, must(sbimsg.BuildTransferReply(reply, "")).RetryAfter)
		p := &sbimsg.ProblemDetails{Status: status, RetryAfter: wait}
		assert.Equal(t, want, sbimsg.BuildError(p).RetryAfter)
		assert.Equal(t, want, sbimsg.BuildUpdateError(p).Multipart().RetryAfter)
	}
	assert.Empty(t, sbimsg.BuildError(&sbimsg.ProblemDetails{Status: 503}).RetryAfter)
}

// TS 29.500 5.2.7.2. NF_CONGESTION is not among these, since session.TransferCause has it.
func TestGeneralCausesAreZero(t *testing.T) {
	for cause, status := range map[string]session.Status{
		"INVALID_API": 400, "MANDATORY_IE_INCORRECT": 400, "RESOURCE_CONTEXT_NOT_FOUND": 400, "UNSPECIFIED_MSG_FAILURE": 400,
		"MODIFICATION_NOT_ALLOWED": 403, "SUBSCRIPTION_NOT_FOUND": 404, "RESOURCE_URI_STRUCTURE_NOT_FOUND": 404,
		"NF_CONGESTION_RISK": 429, "INSUFFICIENT_RESOURCES": 500, "UNSPECIFIED_NF_FAILURE": 500, "SYSTEM_FAILURE": 500,
		"NF_FAILOVER": 500, "INBOUND_SERVER_ERROR": 502, "NF_SERVICE_CONGESTION": 503, "TARGET_NF_NOT_REACHABLE": 504,
		"TIMED_OUT_REQUEST": 504,
	} {
		assert.Equal(t, result{Status: status}, sbimsg.ParseTransferReply(plain(status, `{"cause":"`+cause+`"}`)), cause)
	}
}

func TestContextNotFoundIsReadInEveryWrapping(t *testing.T) {
	const cause = `{"status":404,"cause":"CONTEXT_NOT_FOUND"}`
	for _, body := range []string{cause, `{"error":` + cause + `}`, `{"jsonData":{"error":` + cause + `}}`} {
		m := plain(404, body)
		for _, m := range []sbimsg.Message{m, m.Multipart(), typed("application/problem+json", m), typed("text/plain", m)} {
			assert.Equal(t, session.UEContextNotFound, sbimsg.ParseTransferReply(m).Cause, body)
			assert.Equal(t, session.SMContextNotFound, must(sbimsg.ParseUpdateReply(m, token, ref)).Event.Cause, body)
		}
	}
	for body, want := range map[string]session.UpdateCause{
		`{"error":{"title":"Not found","status":404}}`:                     session.SMContextNotFound, // Open5GS
		`{"jsonData":{"error":{"status":404},"upCnxState":"DEACTIVATED"}}`: session.SMContextNotFound, // free5GC
		`{"error":{"cause":"RESOURCE_URI_STRUCTURE_NOT_FOUND"}}`:           0,
		`{"status":404,"error":"Not Found"}`:                               0,
		`{"title":"Not found","status":404}`:                               0,
		`404 page not found`:                                               0,
	} {
		assert.Equal(t, want, must(sbimsg.ParseUpdateReply(plain(404, body), token, ref)).Event.Cause, body)
		assert.Equal(t, result{Status: 404}, sbimsg.ParseTransferReply(plain(404, body)), body)
	}
}
