package sbimsg_test

import (
	"bytes"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

const n1Request = `{"n1SmMsg":{"contentId":"nas"}}`

func typed(contentType string, m sbimsg.Message) sbimsg.Message {
	m.ContentType = contentType
	return m
}

func TestWrittenBytes(t *testing.T) {
	assert.Equal(t, sbimsg.Message{
		ContentType: "multipart/related; boundary=pdusm-boundary",
		Body: []byte("--pdusm-boundary\r\nContent-Type: application/json\r\n\r\n" +
			`{"n1SmMsg":{"contentId":"n1"}}` + "\r\n" +
			"--pdusm-boundary\r\nContent-Type: application/vnd.3gpp.5gnas\r\nContent-Id: n1\r\n\r\n\x2e\x05\x01\xd1\r\n" +
			"--pdusm-boundary--\r\n"),
	}, must(sbimsg.BuildUpdate(forwarded, params{N1: n1})))
}

// RFC 2387 3.1.
func TestWithRootType(t *testing.T) {
	m := must(sbimsg.BuildUpdate(forwarded, params{N1: n1}))
	want := typed(`multipart/related; boundary=pdusm-boundary; type="application/json"`, m)
	assert.Equal(t, want, m.WithRootType())
	assert.Equal(t, want, want.WithRootType())
	assert.Equal(t, plain(200, `{}`), plain(200, `{}`).WithRootType())
}

func TestMultipart(t *testing.T) {
	want := sbimsg.Message{Status: 404, ContentType: "multipart/related; boundary=pdusm-boundary",
		Body: []byte("--pdusm-boundary\r\nContent-Type: application/json\r\n\r\n" +
			`{"error":{"status":404,"cause":"CONTEXT_NOT_FOUND"}}` + "\r\n--pdusm-boundary--\r\n")}
	assert.Equal(t, want, sbimsg.BuildUpdateError(upcnx.ErrReleased).Multipart())
	for _, m := range []sbimsg.Message{want, {Status: 204}, sbimsg.BuildUpdateError(&sbimsg.ProblemDetails{Status: 429})} {
		assert.Equal(t, m, m.Multipart())
	}
}

func TestBoundaryAvoidsTheParts(t *testing.T) {
	// Each payload holds all the bodies before it, and so their boundaries.
	payload := n1
	for range 4 {
		m := must(sbimsg.BuildUpdate(forwarded, params{N1: payload}))
		assertBody(t, m, `{"n1SmMsg":{"contentId":"n1"}}`, payload, nil)
		assert.Equal(t, payload, must(sbimsg.ParseUpdate(m, ref)).N1)
		assert.Equal(t, m, must(sbimsg.BuildUpdate(forwarded, params{N1: payload})))
		payload = m.Body
	}
}

func TestMultipartIsReadLiberally(t *testing.T) {
	root, part := jsonPart(n1Request), binaryPart(nas, "nas", n1)
	usual := related(root, part)
	replaced := func(old, with string) sbimsg.Message {
		return sbimsg.Message{ContentType: usual.ContentType, Body: bytes.ReplaceAll(usual.Body, []byte(old), []byte(with))}
	}
	for name, m := range map[string]sbimsg.Message{
		"JSON last":          related(part, root),
		"brackets in header": related(root, binaryPart(nas, "<nas>", n1)),
		"brackets in JSON":   related(jsonPart(`{"n1SmMsg":{"contentId":"<nas>"}}`), part),
		"header case": related("CONTENT-TYPE: Application/JSON; charset=utf-8\r\n\r\n"+n1Request,
			"content-ID:nas\r\n\r\n"+string(n1)),
		"untyped JSON": related(part, "\r\n"+n1Request),
		"empty IDs": related(jsonPart(`{"n1SmMsg":{"contentId":""}}`),
			binaryPart(ngap, "", setupResponse), binaryPart(nas, "", n1)),
		"16 parts":        related(append(slices.Repeat([]string{"\r\nx"}, 14), root, part)...),
		"unquoted type":   typed(`Multipart/Related;type=application/json;BOUNDARY="b"`, usual),
		"odd boundary":    typed(`multipart/related; boundary="=-a+/b=="`, replaced("--b", "--=-a+/b==")),
		"bare line feeds": replaced("\r\n", "\n"),
		"preamble":        {ContentType: usual.ContentType, Body: append([]byte("text\r\n"), usual.Body...)},
	} {
		u, err := sbimsg.ParseUpdate(m, ref)
		require.NoError(t, err, name)
		assert.Equal(t, n1, u.N1, name)
		assert.Nil(t, u.N2, name)
	}
}

func TestJSONIsReadUnderAnyMediaType(t *testing.T) {
	for _, media := range []string{"", "application/json; charset=utf-8", "application/x-www-form-urlencoded"} {
		u := must(sbimsg.ParseUpdate(typed(media, plain(0, ` {"release":true}`)), ref))
		assert.True(t, u.Release, media)
	}
}

func TestMalformedBodiesAreRefused(t *testing.T) {
	const format, large, header = "INVALID_MSG_FORMAT", "", "header Content-Type"
	whole := withParts(0, n1Request, nil)
	longest := `{}` + strings.Repeat(" ", sbimsg.MaxBody-2)
	_, err := sbimsg.ParseUpdate(plain(0, longest), ref)
	require.NoError(t, err)

	for name, c := range map[string]struct {
		m            sbimsg.Message
		status       session.Status
		cause, param string
	}{
		"empty":         {sbimsg.Message{}, 400, format, ""},
		"null":          {plain(0, `null`), 400, format, ""},
		"cut JSON":      {plain(0, `{"a":`), 400, format, ""},
		"deep JSON":     {plain(0, `{"a":`+strings.Repeat("[", 100_000)), 400, format, ""},
		"XML":           {typed("text/xml", plain(0, `<a/>`)), 415, "", header},
		"no boundary":   {typed("multipart/related", whole), 400, format, header},
		"long boundary": {typed("multipart/related; boundary="+strings.Repeat("b", 999), whole), 400, format, header},
		"no part":       {typed("multipart/related; boundary=c", whole), 400, format, ""},
		"no JSON part":  {related(binaryPart(nas, "nas", n1)), 400, format, ""},
		"bad header":    {related(jsonPart(`{}`), "no colon\r\n\r\n"), 400, format, ""},
		"17 parts":      {related(slices.Repeat([]string{jsonPart(`{}`)}, 17)...), 413, large, ""},
		"over 1 MiB":    {plain(0, longest+" "), 413, large, ""},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := sbimsg.ParseUpdate(c.m, ref)
			assertProblem(t, err, c.status, c.cause, c.param)
			_, err = sbimsg.ParseTransfer(c.m, ref)
			assertProblem(t, err, c.status, c.cause, c.param)
			_, err = sbimsg.ParseTransferFailure(c.m, token)
			assertProblem(t, err, c.status, c.cause, c.param)
			assert.ErrorContains(t, err, c.cause)
		})
	}
}

func TestNoPartIsTakenCutShort(t *testing.T) {
	m := related(jsonPart(n1Request), binaryPart(nas, "nas", n1))
	for n := range bytes.LastIndex(m.Body, []byte("--b--")) {
		_, err := sbimsg.ParseUpdate(sbimsg.Message{ContentType: m.ContentType, Body: m.Body[:n]}, ref)
		assert.ErrorIs(t, err, session.ErrInvalid, "%q", m.Body[:n])
	}
}

func TestResultsShareNoMemory(t *testing.T) {
	for _, m := range []sbimsg.Message{withParts(0, n1Request, nil), plain(0, `{"release":true}`)} {
		want := must(sbimsg.ParseUpdate(sbimsg.Message{ContentType: m.ContentType, Body: bytes.Clone(m.Body)}, ref))
		got := must(sbimsg.ParseUpdate(m, ref))
		clear(m.Body)
		_ = append(got.JSON, 0xff) // must not reach the next part
		assert.Equal(t, want, got)
	}
}

func TestMemoryIsLinear(t *testing.T) {
	allocated := func(m sbimsg.Message) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		parseAll(m)
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	list := func(head, entry, tail string) func(int) sbimsg.Message {
		return func(n int) sbimsg.Message { return plain(200, head+strings.Repeat(entry, n/len(entry))+tail) }
	}
	for name, body := range map[string]func(size int) sbimsg.Message{
		"unknown members":  list(`{`, `"x":0,`, `"x":0}`),
		"repeated members": list(`{`, `"cause":0,`, `"x":0}`),
		"TAIs":             list(`{"areaOfValidity":{"taiList":[`, taiJSON+`,`, taiJSON+`]}}`),
		"null TAIs":        list(`{"areaOfValidity":{"taiList":[`, `null,`, `null]}}`),
		"ranges":           list(`{"areaOfValidity":{"taiRangeList":[`, `{},`, `{}]}}`),
		"digits":           list(`{"errInfo":{"retryAfter":`, `9`, `}}`),
		"parts":            func(n int) sbimsg.Message { return related(slices.Repeat([]string{"\r\n"}, n/9)...) },
		"headers":          func(n int) sbimsg.Message { return related(strings.Repeat("a:\r\n", n/4)) },
	} {
		allocated(body(100)) // encoding/json fills its caches
		small, large := allocated(body(100_000)), allocated(body(800_000))
		assert.Less(t, large, 2*8*small, name)
	}
	assert.Less(t, allocated(plain(200, strings.Repeat("{", 2*sbimsg.MaxBody))), 20_000.0, "refused unread")
}

func TestBuildError(t *testing.T) {
	const failure = `{"status":500,"cause":"SYSTEM_FAILURE"}`
	for _, c := range []struct {
		err    error
		status session.Status
		json   string
	}{
		{fmt.Errorf("wrapped: %w", &sbimsg.ProblemDetails{Status: 429, Cause: "NF_CONGESTION_RISK"}), 429,
			`{"status":429,"cause":"NF_CONGESTION_RISK"}`},
		{upcnx.ErrReleased, 404, `{"status":404,"cause":"CONTEXT_NOT_FOUND"}`},
		{fmt.Errorf("%w leg", session.ErrInvalid), 400,
			`{"status":400,"cause":"MANDATORY_IE_INCORRECT","detail":"invalid leg"}`},
		{errors.New("a secret of the host"), 500, failure},
		{&sbimsg.ProblemDetails{Status: 200}, 500, failure},
		{&sbimsg.ProblemDetails{Status: 400, Detail: strings.Repeat("x", sbimsg.MaxBody)}, 500, failure},
		{nil, 500, failure},
	} {
		assert.Equal(t, sbimsg.Message{Status: c.status, ContentType: "application/problem+json", Body: []byte(c.json)},
			sbimsg.BuildError(c.err))
	}
}

// TS 29.502 table 6.1.3.3.4.2.2-2 and its NOTE 1.
func TestBuildUpdateError(t *testing.T) {
	for status, nested := range map[session.Status]bool{
		400: true, 403: true, 404: true, 500: true, 503: true, 504: true, 411: false, 413: false, 415: false, 429: false,
	} {
		want := sbimsg.Message{Status: status, ContentType: "application/problem+json",
			Body: fmt.Appendf(nil, `{"status":%d,"detail":"why"}`, status)}
		if nested {
			want.ContentType, want.Body = "application/json", fmt.Appendf(nil, `{"error":%s}`, want.Body)
		}
		assert.Equal(t, want, sbimsg.BuildUpdateError(&sbimsg.ProblemDetails{Status: status, Detail: "why"}))
	}
	assert.Equal(t, plain(500, `{"error":{"status":500,"cause":"SYSTEM_FAILURE"}}`),
		sbimsg.BuildUpdateError(errors.New("a secret of the host")))

	_, err := sbimsg.ParseUpdate(plain(0, `{"upCnxState":1}`), ref)
	assertBody(t, sbimsg.BuildUpdateError(err), `{"error":{"status":400,"cause":"OPTIONAL_IE_INCORRECT",
		"invalidParams":[{"param":"/upCnxState","reason":"unexpected number"}]}}`, nil, nil)
}
