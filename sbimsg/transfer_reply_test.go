package sbimsg_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

type result = session.TransferResult

const location = "http://amf.example/m/1"

// TS 29.518 6.1.3.5.3.1: what the AMF writes, and what the SMF makes of it.
func TestBuildTransferReply(t *testing.T) {
	for r, want := range map[result]struct{ media, location, json string }{
		{Status: 200, Cause: session.TransferInitiated}:   {"json", "", `{"cause":"N1_N2_TRANSFER_INITIATED"}`},
		{Status: 202, Cause: session.AttemptingToReachUE}: {"json", location, `{"cause":"ATTEMPTING_TO_REACH_UE"}`},
		{Status: 403, Cause: session.UEInNonAllowedArea}: {
			"problem+json", "", `{"status":403,"cause":"UE_IN_NON_ALLOWED_AREA"}`},
		{Status: 404, Cause: session.UEContextNotFound}: {
			"problem+json", "", `{"status":404,"cause":"CONTEXT_NOT_FOUND"}`},
		{Status: 503}: {"problem+json", "", `{"status":503}`},
		{Status: 409, Cause: session.UEInCMIdle}: {
			"json", "", `{"error":{"status":409,"cause":"UE_IN_CM_IDLE_STATE"}}`},
		{Status: 409, Cause: session.HigherPriorityOngoing, HighestARP: arp, RetryAfter: 12 * time.Second}: {
			"json", "", `{"error":{"status":409,"cause":"HIGHER_PRIORITY_REQUEST_ONGOING"},` +
				`"errInfo":{"retryAfter":12,"highestPrioArp":` + arpJSON + `}}`},
		{Status: 504, Cause: session.UENotReachable, MaxWait: 2 * time.Hour}: {
			"json", "", `{"error":{"status":504,"cause":"UE_NOT_REACHABLE"},"errInfo":{"maxWaitingTime":7200}}`},
	} {
		m := must(sbimsg.BuildTransferReply(paging.Reply{Result: r}, location))
		assert.Equal(t, sbimsg.Message{
			Status: r.Status, ContentType: "application/" + want.media, Location: want.location, Body: m.Body}, m)
		assert.JSONEq(t, want.json, string(m.Body))
		assert.Equal(t, r, sbimsg.ParseTransferReply(m))
	}
}

func TestWaitsAreRoundedUp(t *testing.T) {
	r := result{Status: 504, RetryAfter: time.Nanosecond, MaxWait: 2001 * time.Millisecond}
	m := must(sbimsg.BuildTransferReply(paging.Reply{Result: r}, ""))
	assert.JSONEq(t, `{"error":{"status":504},"errInfo":{"retryAfter":1,"maxWaitingTime":3}}`, string(m.Body))
}

func TestBuildTransferReplyRefuses(t *testing.T) {
	for field, r := range map[string]result{
		"Status":     {},
		"Cause":      {Status: 200},
		"location":   {Status: 202, Cause: session.AttemptingToReachUE},
		"retryAfter": {Status: 409, RetryAfter: -1},
		"ARP":        {Status: 409, HighestARP: session.ARP{MayPreempt: true}},
	} {
		refused(t, field)(sbimsg.BuildTransferReply(paging.Reply{Result: r}, ""))
	}
}

func TestParseTransferReplyNeverFails(t *testing.T) {
	info := func(members string) sbimsg.Message {
		return plain(409, `{"error":{"cause":"UE_IN_CM_IDLE_STATE"},"errInfo":{`+members+`}}`)
	}
	idle := func(retryAfter, maxWait time.Duration) result {
		return result{Status: 409, Cause: session.UEInCMIdle, RetryAfter: retryAfter, MaxWait: maxWait}
	}
	for name, c := range map[string]struct {
		m    sbimsg.Message
		want result
	}{
		"no answer":      {sbimsg.Message{}, result{}},
		"no status":      {plain(600, `{"cause":"UNSPECIFIED"}`), result{}},
		"unknown status": {plain(299, `{"cause":"UNSPECIFIED"}`), result{Status: 299, Cause: session.RejectUnspecified}},
		"unknown cause":  {plain(200, `{"cause":"NEW"}`), result{Status: 200}},
		"wrong types":    {plain(409, `{"cause":7,"error":"no","errInfo":[]}`), result{Status: 409}},
		"empty":          {sbimsg.Message{Status: 202}, result{Status: 202}},
		"not JSON":       {sbimsg.Message{Status: 502, ContentType: "text/html", Body: []byte("<p>")}, result{Status: 502}},
		"too long":       {plain(403, `{"cause":"UNSPECIFIED"}`+strings.Repeat(" ", sbimsg.MaxBody)), result{Status: 403}},
		"a proxy's 504":  {plain(504, `{"status":504,"cause":"TARGET_NF_NOT_REACHABLE"}`), result{Status: 504}},
		"short spelling": {plain(504, `{"error":{"cause":"NOT_REACHABLE"}}`),
			result{Status: 504, Cause: session.UENotReachable}},
		"another status": {plain(409, `{"cause":"UE_IN_NON_ALLOWED_AREA"}`),
			result{Status: 409, Cause: session.UEInNonAllowedArea}},
		"negative":     {info(`"retryAfter":-5,"maxWaitingTime":-1e999`), idle(0, 0)},
		"huge":         {info(`"retryAfter":99999999999999999999,"maxWaitingTime":1e999`), idle(time.Hour, 9920*time.Hour)},
		"odd numbers":  {info(`"retryAfter":"7","maxWaitingTime":1.5`), idle(7*time.Second, 1500*time.Millisecond)},
		"not numbers":  {info(`"retryAfter":"NaN","maxWaitingTime":{}`), idle(0, 0)},
		"no ARP level": {info(`"retryAfter":1,"highestPrioArp":{"priorityLevel":16}`), idle(time.Second, 0)},
		"no ARP":       {info(`"retryAfter":1,"highestPrioArp":{"priorityLevel":-1}`), idle(time.Second, 0)},
	} {
		assert.Equal(t, c.want, sbimsg.ParseTransferReply(c.m), name)
	}
}

// TS 29.518 5.2.2.3.2.
func TestBuildTransferFailure(t *testing.T) {
	for cause, name := range map[session.TransferCause]string{
		session.UENotResponding:          "UE_NOT_RESPONDING",
		session.UENotReachableForSession: "UE_NOT_REACHABLE_FOR_SESSION",
		0:                                "FAILURE_CAUSE_UNSPECIFIED",
	} {
		m := must(sbimsg.BuildTransferFailure(paging.TransferFailure{Cause: cause}, location))
		assertBody(t, m, `{"cause":"`+name+`","n1n2MsgDataUri":"`+location+`"}`, nil, nil)
		got := must(sbimsg.ParseTransferFailure(m, token))
		assert.Equal(t, name, got.Event.Cause.String())
		assert.Equal(t, location, got.Location)
	}
	refused(t, "location")(sbimsg.BuildTransferFailure(paging.TransferFailure{}, ""))
	refused(t, "cause")(sbimsg.BuildTransferFailure(paging.TransferFailure{Cause: 99}, location))
}

func TestParseTransferFailure(t *testing.T) {
	for body, want := range map[string]upcnx.TransferFailure{
		`{"cause":"AN_NOT_RESPONDING","retryAfter":30}`: {Cause: session.ANNotResponding, RetryAfter: 30 * time.Second},
		`{"cause":"NOT_REACHABLE","retryAfter":1e12}`:   {Cause: session.UENotReachable, RetryAfter: time.Hour},
		`{"cause":"NEW","retryAfter":null}`:             {},
	} {
		want.Token = token
		assert.Equal(t, sbimsg.TransferFailure{Event: want}, must(sbimsg.ParseTransferFailure(plain(0, body), token)))
	}
	_, err := sbimsg.ParseTransferFailure(plain(0, `{"n1n2MsgDataUri":"http:"}`), token)
	assertProblem(t, err, 400, "MANDATORY_IE_MISSING", "/cause")
}
