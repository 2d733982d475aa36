package sbimsg_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

const subscriber = `"eventNotifyUri":"http://smf.example/r","notifyCorrelationId":"c1","nfId":"` + nfText + `","supi":"imsi-1"`

var found = sbimsg.ReportParams{Time: time.Date(2026, 3, 1, 10, 20, 30, 0, time.UTC)}

func newWatch() *sbimsg.Watch {
	return &sbimsg.Watch{SUPI: "imsi-1", SMF: nf, CallbackURI: "http://smf.example/r", CorrelationID: "c1"}
}

func watching(filter session.ReachabilityFilter) *sbimsg.Watch {
	w := newWatch()
	must(sbimsg.BuildWatch(upcnx.WatchReachability{Filter: filter}, w))
	return w
}

func reportJSON(reachability, state string) string {
	return `{"type":"REACHABILITY_REPORT","state":{` + state + `},"timeStamp":"2026-03-01T10:20:30Z","supi":"imsi-1",` +
		`"reachability":"` + reachability + `"}`
}

// TS 29.518 5.3.1, 5.3.2.2.2, 5.3.2.4.1.
func TestWatchForAChange(t *testing.T) {
	const subscription = `"subscription":{"eventList":[{"type":"REACHABILITY_REPORT","immediateFlag":true,` +
		`"reachabilityFilter":"UE_REACHABILITY_STATUS_CHANGE"}],` + subscriber + `,"options":{"trigger":"CONTINUOUS","maxReports":2}}`
	smf := newWatch()
	m := must(sbimsg.BuildWatch(upcnx.WatchReachability{}, smf))
	assertBody(t, m, `{`+subscription+`}`, nil, nil)
	amf := must(sbimsg.ParseWatch(m)).Watch
	assert.Equal(t, paging.WatchReachability{Session: 5}, amf.Event(5))

	m = must(sbimsg.BuildWatchReply(&amf, location, session.RegulatoryOnly, found))
	assert.Equal(t, sbimsg.Message{Status: 201, ContentType: "application/json", Location: location, Body: m.Body}, m)
	assertBody(t, m, `{`+subscription+`,"subscriptionId":"`+location+`","reportList":[`+
		reportJSON("REGULATORY_ONLY", `"active":true,"remainReports":1`)+`]}`, nil, nil)
	assert.Nil(t, must(sbimsg.ParseWatchReply(m, smf)))
	assert.Equal(t, amf, *smf)

	back := paging.ReachabilityReport{Session: 5, Reachability: session.Reachable}
	m = must(sbimsg.BuildReachabilityReport(back, &amf, found))
	assertBody(t, m, `{"notifyCorrelationId":"c1","reportList":[`+reportJSON("REACHABLE", `"active":false`)+`]}`, nil, nil)
	assert.Equal(t, upcnx.ReachabilityReport{Reachability: session.Reachable}, must(sbimsg.ParseReachabilityReport(m, smf)))
	assert.Equal(t, amf, *smf)
	refused(t, "Ended")(sbimsg.BuildReachabilityReport(back, &amf, found))
	assert.Equal(t, must(sbimsg.BuildWatch(upcnx.WatchReachability{}, newWatch())), must(sbimsg.BuildWatch(upcnx.WatchReachability{}, smf)))
}

func TestWatchForData(t *testing.T) {
	const subscription = `"subscription":{"eventList":[{"type":"REACHABILITY_REPORT",` +
		`"reachabilityFilter":"UE_REACHABLE_DL_TRAFFIC"}],` + subscriber + `,"options":{"trigger":"ONE_TIME"}}`
	m := must(sbimsg.BuildWatch(upcnx.WatchReachability{Filter: session.ReachableForData}, newWatch()))
	assertBody(t, m, `{`+subscription+`}`, nil, nil)
	amf := must(sbimsg.ParseWatch(m)).Watch
	assert.Equal(t, paging.WatchReachability{Session: 5, Filter: session.ReachableForData}, amf.Event(5))
	assertBody(t, must(sbimsg.BuildWatchReply(&amf, location, 0, sbimsg.ReportParams{})),
		`{`+subscription+`,"subscriptionId":"`+location+`"}`, nil, nil)
	m = must(sbimsg.BuildReachabilityReport(paging.ReachabilityReport{Reachability: session.Reachable}, &amf,
		sbimsg.ReportParams{Time: found.Time, Access: session.AccessNon3GPP}))
	assert.Contains(t, string(m.Body), `"accessTypeList":["NON_3GPP_ACCESS"]`)
	assert.True(t, amf.Ended)
}

func TestWhichReportsAreEvents(t *testing.T) {
	const more, last = `"active":true`, `"active":false`
	answer := func(reports ...string) sbimsg.Message {
		return plain(201, `{"reportList":[`+strings.Join(reports, ",")+`]}`)
	}
	notice := func(reports ...string) sbimsg.Message { return plain(0, string(answer(reports...).Body)) }
	away, shut, back := reportJSON("UNREACHABLE", more), reportJSON("REGULATORY_ONLY", more), reportJSON("REACHABLE", more)
	type messages = []sbimsg.Message
	type states = []session.Reachability
	for name, c := range map[string]struct {
		filter session.ReachabilityFilter
		in     messages
		want   states
		ended  bool
	}{
		"present state in a notification": {0, messages{answer(), notice(shut), notice(away)}, states{0, 0, session.Unreachable}, true},
		"both in one":                     {0, messages{notice(shut, away)}, states{session.Unreachable}, true},
		"back already":                    {0, messages{answer(back)}, states{session.Reachable}, false},
		"the change overtakes": {0, messages{notice(reportJSON("UNREACHABLE", last)), answer(shut)},
			states{session.Unreachable, 0}, true},
		"terminated":         {0, messages{notice(`{"type":"SUBSCRIPTION_TERMINATION"}`)}, states{0}, true},
		"another event":      {0, messages{notice(`{"type":"LOCATION_REPORT","reachability":"REACHABLE"}`, `7`)}, states{0}, false},
		"for data, at once":  {session.ReachableForData, messages{answer(back)}, states{session.Reachable}, true},
		"for data, shut out": {session.ReachableForData, messages{answer(), notice(shut)}, states{0, session.RegulatoryOnly}, true},
	} {
		w := watching(c.filter)
		for i, m := range c.in {
			parse := sbimsg.ParseReachabilityReport
			if m.Status != 0 {
				parse = sbimsg.ParseWatchReply
			}
			var want upcnx.Event
			if c.want[i] != 0 {
				want = upcnx.ReachabilityReport{Reachability: c.want[i]}
			}
			assert.Equal(t, want, must(parse(m, w)), name)
		}
		assert.Equal(t, c.ended, w.Ended, name)
	}
}

func TestWatchKeepsItsURI(t *testing.T) {
	w := watching(0)
	must(sbimsg.ParseWatchReply(plain(201, `{"subscriptionId":"7","subscription":{"options":{"expiry":"2026-03-01T10:20:30Z"}}}`), w))
	assert.Equal(t, "subscriptions/7", w.URI)
	assert.Equal(t, found.Time, w.Expiry)
	must(sbimsg.ParseReachabilityReport(plain(0, `{"reportList":[{"type":"SUBSCRIPTION_ID_CHANGE","subscriptionId":"`+location+`"}]}`), w))
	assert.Equal(t, location, w.URI)
}

func TestParseWatch(t *testing.T) {
	request := func(event, members string) sbimsg.Message {
		return plain(0, `{"subscription":{`+subscriber+`,"eventList":[{"type":"REACHABILITY_REPORT"`+event+`}]`+members+`}}`)
	}
	const continuous = `,"options":{"trigger":"CONTINUOUS"}`
	for want, m := range map[int]sbimsg.Message{1: request("", ""), 0: request("", continuous), 3: request(`,"maxReports":3`, continuous)} {
		assert.Equal(t, want, must(sbimsg.ParseWatch(m)).Watch.MaxReports)
	}
	for _, m := range []sbimsg.Message{
		request(`},{"type":"LOCATION_REPORT"`, ""), request(`,"reachabilityFilter":"NEW"`, ""), request(`,"refId":1`, ""),
		request("", `,"supi":null,"anyUE":true`), request("", `,"options":{"trigger":"PERIODIC"}`),
	} {
		assert.Equal(t, sbimsg.WatchRequest{Other: true, JSON: m.Body}, must(sbimsg.ParseWatch(m)))
	}
	for _, name := range []string{"eventList", "eventNotifyUri", "notifyCorrelationId", "nfId"} {
		_, err := sbimsg.ParseWatch(request("", `,"`+name+`":null`))
		assertProblem(t, err, 400, "MANDATORY_IE_MISSING", "/subscription/"+name)
	}
}

func TestWatchRefusals(t *testing.T) {
	for field, spoil := range map[string]func(*sbimsg.Watch){
		"SUPI": func(w *sbimsg.Watch) { w.SUPI = "" }, "SMF": func(w *sbimsg.Watch) { w.SMF = session.NFID{} },
		"CallbackURI": func(w *sbimsg.Watch) { w.CallbackURI = "" }, "CorrelationID": func(w *sbimsg.Watch) { w.CorrelationID = "" },
	} {
		w := newWatch()
		spoil(w)
		refused(t, field)(sbimsg.BuildWatch(upcnx.WatchReachability{}, w))
	}
	w := watching(0)
	refused(t, "reachabilityFilter")(sbimsg.BuildWatch(upcnx.WatchReachability{Filter: 9}, w))
	refused(t, "uri")(sbimsg.BuildWatchReply(w, "", session.Reachable, found))
	refused(t, "reachability")(sbimsg.BuildWatchReply(w, location, 0, found))
	refused(t, "Time")(sbimsg.BuildWatchReply(w, location, session.Reachable, sbimsg.ReportParams{}))
	_, err := sbimsg.ParseReachabilityReport(plain(0, `{"notifyCorrelationId":"c0"}`), w)
	assertProblem(t, err, 404, "SUBSCRIPTION_NOT_FOUND", "/notifyCorrelationId")
	_, err = sbimsg.ParseWatchReply(sbimsg.Message{}, w)
	require.Error(t, err)
	assert.Equal(t, watching(0), w, "none of these changes it")

	_, err = sbimsg.ParseWatchReply(plain(403, `{"cause":"UE_NOT_SERVED_BY_AMF"}`), w)
	assertProblem(t, err, 403, "UE_NOT_SERVED_BY_AMF", "")
	assert.True(t, w.Ended)
}

// TS 29.518 5.3.1, Connectivity-State-Report; 6.2.6.2.9.
func TestWatchForAConnection(t *testing.T) {
	action := upcnx.WatchReachability{Filter: session.ReachableForData, Connectivity: true}
	unknown := upcnx.ReachabilityReport{Reachability: session.Reachable, CMUnknown: true}
	connected := func(a session.Access) upcnx.Event {
		return upcnx.ReachabilityReport{Reachability: session.Reachable, Connected: a}
	}
	subscribe := func() (*sbimsg.Watch, sbimsg.Message) {
		w := newWatch()
		return w, must(sbimsg.BuildWatch(action, w))
	}

	t.Run("at an AMF of this library", func(t *testing.T) {
		smf, m := subscribe()
		assertBody(t, m, `{"subscription":{"eventList":[{"type":"CONNECTIVITY_STATE_REPORT","immediateFlag":true,`+
			`"reachabilityFilter":"UE_REACHABLE_DL_TRAFFIC"}],`+subscriber+`,"options":{"trigger":"CONTINUOUS","maxReports":2}}}`, nil, nil)
		amf := must(sbimsg.ParseWatch(m)).Watch
		assert.Equal(t, paging.WatchReachability{Session: 5, Filter: session.ReachableForData}, amf.Event(5))
		assert.Equal(t, unknown, must(sbimsg.ParseWatchReply(must(sbimsg.BuildWatchReply(&amf, location, 0, found)), smf)))

		m = must(sbimsg.BuildReachabilityReport(paging.ReachabilityReport{Reachability: session.Reachable}, &amf, found))
		assertBody(t, m, `{"notifyCorrelationId":"c1","reportList":[{"type":"CONNECTIVITY_STATE_REPORT","state":{"active":false},`+
			`"timeStamp":"2026-03-01T10:20:30Z","supi":"imsi-1","cmInfoList":[{"cmState":"CONNECTED","accessType":"3GPP_ACCESS"}]}]}`, nil, nil)
		assert.Equal(t, connected(session.Access3GPP), must(sbimsg.ParseReachabilityReport(m, smf)))
		assert.True(t, smf.Ended)
	})
	t.Run("at an AMF that tells the present state", func(t *testing.T) {
		for _, c := range []struct {
			on3GPP, onNon3GPP string
			want              upcnx.Event
		}{
			{"IDLE", "IDLE", nil}, {"IDLE", "CONNECTED", connected(session.AccessNon3GPP)}, {"CONNECTED", "CONNECTED", connected(session.Access3GPP)},
		} {
			smf, _ := subscribe()
			body := `{"reportList":[{"type":"CONNECTIVITY_STATE_REPORT","cmInfoList":[{"cmState":"` + c.onNon3GPP +
				`","accessType":"NON_3GPP_ACCESS"},{"cmState":"` + c.on3GPP + `","accessType":"3GPP_ACCESS"}]}]}`
			assert.Equal(t, c.want, must(sbimsg.ParseWatchReply(sbimsg.Message{Status: 201, ContentType: "application/json", Body: []byte(body)}, smf)))
			assert.False(t, smf.Ended)
		}
	})
	t.Run("at one that refuses", func(t *testing.T) {
		smf, _ := subscribe()
		ev, err := sbimsg.ParseWatchReply(sbimsg.Message{Status: 501}, smf)
		require.Error(t, err)
		assert.Equal(t, unknown, ev)
	})
	t.Run("another subscriber's is left to the host", func(t *testing.T) {
		_, m := subscribe()
		m.Body = []byte(strings.Replace(string(m.Body), `,"reachabilityFilter":"UE_REACHABLE_DL_TRAFFIC"`, "", 1))
		assert.True(t, must(sbimsg.ParseWatch(m)).Other)
	})
}
