package sbimsg_test

import (
	"bytes"
	"encoding"
	"encoding/hex"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/netip"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

const (
	ref   session.Ref   = 77
	token session.Token = 41

	nas  = "application/vnd.3gpp.5gnas"
	ngap = "application/vnd.3gpp.ngap"

	nfText   = "0b0e4a52-6f3c-4d7e-9a11-5c2f8d3e7b60"
	plmnJSON = `{"mcc":"001","mnc":"01"}`
	taiJSON  = `{"plmnId":` + plmnJSON + `,"tac":"00002A"}`
	nrJSON   = `{"nrLocation":{"tai":` + taiJSON + `,"ncgi":{"plmnId":` + plmnJSON + `,"nrCellId":"000000ABC"}}}`
	arpJSON  = `{"priorityLevel":2,"preemptCap":"MAY_PREEMPT","preemptVuln":"NOT_PREEMPTABLE"}`
)

var (
	nf       = must(session.ParseNFID(nfText))
	tai      = must(session.ParseTAI("001-01-00002A"))
	place    = session.Location{TAI: tai, Cell: 0xABC}
	arp      = session.ARP{Priority: 2, MayPreempt: true}
	anTunnel = session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 1}
	flow1    = session.QFISet(0).With(1)
	n1       = []byte{0x2e, 0x05, 0x01, 0xd1}

	// setupResponse has anTunnel and QFI 1.
	setupResponse = must(hex.DecodeString("0003e0c0000201000000010001"))
	// setupRequest has 4 Tbit/s, 10 Gbit/s, 10.10.11.11, TEID 08000002, IPv4, and QFI 1 with 5QI 5 and ARP 12.
	setupRequest = must(hex.DecodeString(
		"0000040082000d1403a3529440004002540be400008b000a01f00a0a0b0b0800000200860001000088000700010000052d00"))
)

func encode(t encoding.BinaryAppender) []byte { return must(t.AppendBinary(nil)) }

func plain(status session.Status, body string) sbimsg.Message {
	return sbimsg.Message{Status: status, ContentType: "application/json", Body: []byte(body)}
}

// related returns a body with the boundary "b" and the given parts, headers included.
func related(parts ...string) sbimsg.Message {
	m := sbimsg.Message{ContentType: "multipart/related; boundary=b"}
	for _, p := range parts {
		m.Body = fmt.Appendf(m.Body, "--b\r\n%s\r\n", p)
	}
	m.Body = append(m.Body, "--b--\r\n"...)
	return m
}

func jsonPart(body string) string { return "Content-Type: application/json\r\n\r\n" + body }

func binaryPart(media, id string, data []byte) string {
	return fmt.Sprintf("Content-Type: %s\r\nContent-Id: %s\r\n\r\n%s", media, id, data)
}

// withParts returns a body whose parts "nas" and "ngap" hold n1 and n2.
func withParts(status session.Status, body string, n2 []byte) sbimsg.Message {
	m := related(jsonPart(body), binaryPart(nas, "nas", n1), binaryPart(ngap, "ngap", n2))
	m.Status = status
	return m
}

// withN2 returns an update with a container, and with further members that each end in a comma.
func withN2(members, n2Type string, n2 []byte) sbimsg.Message {
	return withParts(0, `{`+members+`"n2SmInfo":{"contentId":"ngap"},"n2SmInfoType":"`+n2Type+`"}`, n2)
}

// assertBody takes a written message apart with the standard library alone.
func assertBody(t *testing.T, m sbimsg.Message, wantJSON string, wantN1, wantN2 []byte) {
	t.Helper()
	media, params, err := mime.ParseMediaType(m.ContentType)
	require.NoError(t, err)
	if wantN1 == nil && wantN2 == nil {
		assert.Contains(t, []string{"application/json", "application/problem+json"}, media)
		assert.JSONEq(t, wantJSON, string(m.Body))
		return
	}
	require.Equal(t, "multipart/related", media)
	assert.NotContains(t, m.ContentType, "json")
	r := multipart.NewReader(bytes.NewReader(m.Body), params["boundary"])
	next := func(media, id string) []byte {
		p, err := r.NextPart()
		require.NoError(t, err)
		assert.Equal(t, media, p.Header.Get("Content-Type"))
		assert.Equal(t, id, p.Header.Get("Content-Id"))
		return must(io.ReadAll(p))
	}
	assert.JSONEq(t, wantJSON, string(next("application/json", "")))
	if wantN1 != nil {
		assert.Equal(t, wantN1, next(nas, "n1"))
	}
	if wantN2 != nil {
		assert.Equal(t, wantN2, next(ngap, "n2"))
	}
	_, err = r.NextPart()
	assert.Equal(t, io.EOF, err)
}

func assertProblem(t *testing.T, err error, status session.Status, cause, param string) {
	t.Helper()
	var p *sbimsg.ProblemDetails
	require.ErrorAs(t, err, &p)
	assert.ErrorIs(t, err, session.ErrInvalid)
	assert.Equal(t, status, p.Status)
	assert.Equal(t, cause, p.Cause)
	if param == "" {
		assert.NotEmpty(t, p.Detail)
	} else if assert.Len(t, p.InvalidParams, 1) {
		assert.Equal(t, param, p.InvalidParams[0].Param)
		assert.NotEmpty(t, p.InvalidParams[0].Reason)
	}
	assert.Equal(t, status, sbimsg.BuildError(err).Status)
}

// refused returns a check that a builder has given nothing but an error that names a field.
func refused(t *testing.T, field string) func(sbimsg.Message, error) {
	return func(m sbimsg.Message, err error) {
		t.Helper()
		assert.ErrorIs(t, err, session.ErrInvalid, field)
		assert.ErrorContains(t, err, field)
		assert.Zero(t, m, field)
	}
}
