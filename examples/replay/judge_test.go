package main

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

type result struct {
	code        int
	out, errors string
}

func replayed(data []byte, flags ...string) result {
	var out, errors strings.Builder
	code := run(append(flags, "-"), bytes.NewReader(data), &out, &errors)
	return result{code, out.String(), errors.String()}
}

func (s script) replayed() result { return replayed(form{}.capture(s).bytes()) }

func (r result) last() string {
	lines := strings.Split(strings.TrimSuffix(r.out, "\n"), "\n")
	return lines[len(lines)-1]
}

var differenceLine = regexp.MustCompile(`DIFFERENCE, frame (\d+), ([a-z ]+): .* \((TS .*)\)\.`)

// differences returns the frame, the kind and the clause of each.
func (r result) differences() (found []string) {
	for _, d := range differenceLine.FindAllStringSubmatch(r.out, -1) {
		found = append(found, strings.Join(d[1:], ", "))
	}
	return found
}

// The library's own SMF makes many choices, with every option, and under lost and late messages.
func TestNoScenarioHasADifference(t *testing.T) {
	for _, name := range scenario.Names() {
		t.Run(name, func(t *testing.T) {
			s := builtin(t, name)
			r := s.replayed()
			assert.Equal(t, s.counts().String(), r.last(), r.out)
			assert.Equal(t, same, r.code)
			assert.NotContains(t, r.out, "nothing ties")
		})
	}
}

const (
	idle   = "session 5\nan-release 3gpp\n"
	woken  = idle + "downlink 5\n"
	ladder = woken + "an-release 3gpp\nservice-request 3gpp sessions=5\nhandover xn\nhandover n2\n"
)

// copyOf returns a request of N11 once more, without an answer.
func (s script) copyOf(text string) script {
	x := *s[s.index(text)]
	x.at, x.label = 0, "copy"
	return script{&x}
}

func TestEachKindOfDifferenceIsFound(t *testing.T) {
	refusal := func(s script) script {
		x := s[s.index("SessionModificationResponse")]
		x.pfcp = upfmodel.ModificationResponse(5, uint32(x.pfcp[12])<<16|uint32(x.pfcp[13])<<8|uint32(x.pfcp[14]), 64)
		return s
	}
	for _, c := range []struct {
		name, scenario string
		fault          func(script) script
		at             string
		kind           difference
		clause         string
	}{
		{"a report that no transfer follows", woken, func(s script) script { return s.until("SessionReportResponse") },
			"SessionReport data", noTransfer, "TS 23.502 4.2.3.3 step 3a"},
		{"the UE comes by itself much later", woken, func(s script) script {
			return s.until("SessionReportResponse").then(3*time.Second, rested(5))
		}, "SessionReport data", noTransfer, "TS 23.502 4.2.3.3 step 3a"},
		{"an error indication that no release follows", woken + "error-indication 5\n", func(s script) script {
			return s[:s.index("PDU_RES_REL_CMD")]
		}, "error indication", noTransfer, "TS 23.527 5.3.2.1 step 5"},
		{"an AN release without N4", woken + "an-release 3gpp\n", func(s script) script { return s.without("SessionModification buffer") },
			"UpdateSMContext DEACTIVATED", staleTunnel, "TS 23.502 4.2.6 step 6a"},
		{"a path switch without N4", woken + "handover xn\n", func(s script) script { return s.without("SessionModification forward") },
			"UpdateSMContext PATH_SWITCH_REQ", staleTunnel, "TS 23.502 4.9.1.2.2 step 3"},
		{"a handover without N4", woken + "handover n2\n", func(s script) script { return s.without("SessionModification forward") },
			"UpdateSMContext COMPLETED", staleTunnel, "TS 23.502 4.9.1.3.3 steps 7 and 10a"},
		{"a release without N4", woken, func(s script) script {
			r := released(5)
			r[0].label = "the release"
			return s.then(0, r.without("deletion answer").without("deletion"))
		}, "the release", staleTunnel, "TS 23.502 4.3.4.2 step 2a"},
		{"a tunnel that the UPF never gets", woken, func(s script) script { return s.without("SessionModification forward") },
			"PDU_RES_SETUP_RSP", noForwarding, "TS 29.502 5.2.2.3.2.2 step 3"},
		{"a second setup while paging", woken, func(s script) script {
			return s.until("N1N2MessageTransferResponse").then(time.Second, s.copyOf("N1N2MessageTransfer PDU"))
		}, "copy", secondSetup, "TS 23.502 4.2.3.3 step 3a"},
		{"a second setup when active", woken, func(s script) script { return s.then(time.Minute, s.copyOf("N1N2MessageTransfer PDU")) },
			"copy", secondSetup, "TS 23.502 4.2.3.3 steps 2a and 3a"},
		{"the UPF refuses to forward", woken, refusal, "PDU_RES_SETUP_RSP", ignoredFailure, "TS 29.502 5.2.2.3.2.2 step 3"},
		{"the UPF refuses to stop", woken + "an-release 3gpp\n", refusal, "UpdateSMContext DEACTIVATED", ignoredFailure, "TS 23.502 4.2.6 step 6a"},
		{"the AN refuses", idle + "gnb rejects\nservice-request 3gpp sessions=5\n", func(s script) script {
			return s.with("UpdateSMContextResponse", jsonBody(200, `{"upCnxState":"ACTIVATED"}`))
		}, "UpdateSMContextResponse", ignoredFailure, "TS 29.502 5.2.2.3.2.2 step 3"},
		{"the AN cannot protect", "session 5 protected\nan-release 3gpp\ngnb rejects cause=up-integrity-protection-not-possible\nservice-request 3gpp sessions=5\n",
			func(s script) script { return s }, "PDU_RES_SETUP_FAIL", ignoredFailure, "TS 23.502 4.2.3.2 step 15"},
		{"the AMF disowns the session", woken, func(s script) script {
			return s.until("N1N2MessageTransferResponse").with("N1N2MessageTransferResponse", jsonBody(403, `{"status":403,"cause":"INVALID_SM_CONTEXT"}`))
		}, "N1N2MessageTransferResponse", ignoredFailure, "TS 29.518 5.2.2.3.1.2"},
		{"an activation without a setup request", idle + "service-request 3gpp sessions=5\n", func(s script) script {
			return s.until("200 ACTIVATING").with("200 ACTIVATING", sbimsg.Message{Status: 204})
		}, "200 ACTIVATING", noContainer, "TS 29.502 5.2.2.3.2.2 step 2a"},
		{"a session that goes on after the AMF has missed it", woken, func(s script) script {
			later := played(t, idle+"service-request 3gpp sessions=5\n")
			return s.until("N1N2MessageTransferResponse").with("N1N2MessageTransferResponse", jsonBody(404, `{"status":404,"cause":"CONTEXT_NOT_FOUND"}`)).
				then(time.Second, later[later.index("UpdateSMContext ACTIVATING"):].without("SessionModification forward"))
		}, "PDU_RES_SETUP_RSP", noForwarding, "TS 29.502 5.2.2.3.2.2 step 3"},
		{"a report without an answer", woken, func(s script) script { return s.without("SessionReportResponse") },
			"SessionReport data", unansweredReport, "TS 29.244 6.3.5.3"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := c.fault(played(t, c.scenario))
			capture := form{}.capture(s.lingering())
			r := replayed(capture.bytes())
			assert.Equal(t, []string{fmt.Sprintf("%d, %s, %s", capture.frameOf(s[s.index(c.at)]), c.kind, c.clause)}, r.differences(), r.out)
			assert.Equal(t, different, r.code)
			assert.Contains(t, r.last(), "0 not understood, 1 differences")
		})
	}
}

func TestAChoiceIsNoDifference(t *testing.T) {
	report := func(seq uint32, data []byte) script {
		answer := []byte{0x21, 57, 0, 17, 0, 0, 0, 0, 0, 0, 0, 5, 0, 0, byte(seq), 0, 0, 19, 0, 1, 1}
		return script{{from: upf, to: smf, pfcp: data}, {from: smf, to: upf, pfcp: answer}}
	}
	for name, s := range map[string]script{
		"the UE's own request crosses the report": played(t, woken).until("SessionReportResponse").then(time.Millisecond, rested(5)),
		"inactivity is passed over":               played(t, woken).then(time.Minute, report(99, upfmodel.InactivityReport(5, 99))),
		"a report that was not asked for": played(t, "config notify=off\n"+idle).
			then(time.Second, report(99, upfmodel.DownlinkReport(5, 99, 1, 1, 0, false))),
		"a report on a UE that is out of reach": played(t, idle+"ue misses 9\ndownlink 5\nwait 20s\n").until("N1N2TransferFailure").
			then(time.Second, report(99, upfmodel.DownlinkReport(5, 99, 1, 1, 0, false))),
		"a retry after a while": played(t, woken).until("N1N2MessageTransferResponse").
			then(8*time.Second, played(t, woken).copyOf("N1N2MessageTransfer PDU")),
		"the UPF keeps silent": played(t, woken).until("SessionModification forward"),
		"a refusal of the activation": played(t, idle+"service-request 3gpp sessions=5\n").until("200 ACTIVATING").
			with("200 ACTIVATING", jsonBody(500, `{"error":{"status":500}}`)),
		"the session ends for want of protection": played(t, "session 5 protected\nan-release 3gpp\n"+
			"gnb rejects cause=up-integrity-protection-not-possible\nservice-request 3gpp sessions=5\n").then(time.Second, released(5)),
	} {
		r := s.lingering().replayed()
		assert.Equal(t, s.counts().String(), r.last(), "%s\n%s", name, r.out)
	}
}

func TestTheWaitIsTheUsers(t *testing.T) {
	s := played(t, woken)
	at := s.index("N1N2MessageTransfer PDU")
	data := form{}.capture(s[:at].then(7*time.Second, s[at:])).bytes()
	assert.Equal(t, different, replayed(data).code)
	assert.Equal(t, same, replayed(data, "-wait", "10s").code)
}

func TestWhyTheUEIsNotReached(t *testing.T) {
	s := played(t, idle+"ue misses 9\ndownlink 5\nwait 20s\n")
	c := form{}.capture(s)
	assert.Contains(t, replayed(c.bytes()).out,
		fmt.Sprintf("The AMF has not delivered the transfer of frame %d: UE_NOT_RESPONDING.", c.frameOf(s[s.index("N1N2MessageTransfer PDU")])))
}

func TestProceduresAreUnderstood(t *testing.T) {
	uri, done := contextURI(5)+"/modify", sbimsg.Message{Status: 204}
	fromUE := func(t gsm.Type) sbimsg.Message {
		return related(0, `{"n1SmMsg":{"contentId":"n1"}}`, []byte{0x2e, 5, 1, byte(t)}, nil)
	}
	fromAN := func(t session.N2Type, n2 []byte) sbimsg.Message {
		return related(0, fmt.Sprintf(`{"n2SmInfo":{"contentId":"n2"},"n2SmInfoType":"%v"}`, t), nil, n2)
	}
	modify := must(ngapie.ModifyRequest{Flows: []session.Flow{{QFI: 2, FiveQI: 5, ARP: session.ARP{Priority: 1}}}}.AppendBinary(nil))
	release := call("", amf, uri, fromUE(gsm.ReleaseRequest), related(200, `{"n1SmMsg":{"contentId":"n1"},"n2SmInfo":{"contentId":"n2"},"n2SmInfoType":"PDU_RES_REL_CMD"}`,
		[]byte{0x2e, 5, 1, byte(gsm.ReleaseCommand)}, must(ngapie.ReleaseCommand{Cause: session.NGAPNormalRelease}.AppendBinary(nil))))
	s := played(t, woken).then(time.Second, slices.Concat(
		call("", amf, uri, fromUE(gsm.ModificationRequest), done),
		call("", smf, transferURI, transferOf(5, gsm.ModificationCommand, session.N2ModifyRequest, modify), initiated),
		call("", amf, uri, fromAN(session.N2ModifyResponse, must(ngapie.ModifyResponse{Flows: 1 << 2}.AppendBinary(nil))), done),
		call("", amf, uri, fromUE(0xcc), done),
		release[:1], released(5)[1:3], release[1:],
		call("", amf, uri, fromAN(session.N2ReleaseResponse, []byte{0}), done),
		call("", amf, uri, fromUE(0xd4), done),
		call("", smf, "/status/5", must(sbimsg.BuildStatusNotify("")), done)))
	r := s.lingering().replayed()
	assert.Equal(t, s.counts().String(), r.last(), r.out)
	assert.Contains(t, r.out, "SMContextStatus")

	for name, odd := range map[string]script{
		"5GSM status":             call("", amf, uri, fromUE(0xd6), done),
		"a request that is moot":  call("", amf, uri, fromUE(gsm.ReleaseRequest), done),
		"an empty update":         call("", amf, uri, jsonBody(0, `{}`), done),
		"broken JSON":             call("", amf, uri, jsonBody(0, `{"upCnx`), done),
		"a broken container":      call("", smf, transferURI, transferOf(5, gsm.ModificationCommand, session.N2ModifyRequest, []byte{0xff}), initiated),
		"a report without a type": {{from: upf, to: smf, pfcp: []byte{0x21, 56, 0, 12, 0, 0, 0, 0, 0, 0, 0, 5, 0, 0, 99, 0}}},
	} {
		r := played(t, woken).then(time.Second, odd).replayed()
		assert.Contains(t, r.last(), " 1 not understood, 0 differences", "%s\n%s", name, r.out)
		assert.Contains(t, r.out, "Not understood, frame", name)
	}
}

// The library's own subscription lifts the muting, so that the next report is owed a transfer again.
func TestReachabilityReachesTheConn(t *testing.T) {
	s := played(t, idle+"ue misses 9\ndownlink 5\nwait 20s\n").until("N1N2TransferFailure")
	watch := &sbimsg.Watch{SUPI: supi, SMF: must(session.ParseNFID("00000000-0000-4000-8000-000000000001")), CallbackURI: "http://smf.example/events", CorrelationID: "7"}
	request := must(sbimsg.BuildWatch(upcnx.WatchReachability{Filter: session.ReachableForData}, watch))
	params := sbimsg.ReportParams{Time: time.Unix(1.7e9, 0)}
	s = s.then(0, call("", smf, "/namf-evts/v1/subscriptions", request, must(sbimsg.BuildWatchReply(watch, "http://amf.example/s/1", session.Unreachable, params))))
	s = s.then(3*time.Second, call("", amf, "/events",
		must(sbimsg.BuildReachabilityReport(paging.ReachabilityReport{Session: 5, Reachability: session.Reachable}, watch, params)), sbimsg.Message{Status: 204}))
	r := s.then(time.Second, script{{from: upf, to: smf, pfcp: upfmodel.DownlinkReport(5, 99, 1, 1, 0, false)}}).lingering().replayed()
	require.Contains(t, r.out, "EventNotify")
	assert.Contains(t, r.out, string(noTransfer))
}
