package main

import (
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/lab/mockupf"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
)

func TestSubscriber(t *testing.T) {
	smf, _, amf := network(t)
	amf.serviceRequest(paging.ServiceData)
	amf.calls.Wait()
	_, body := smf.get("/subscribers/" + supi)
	s := smf.sessions()
	same := `"anType": "3GPP_ACCESS", "sNssai": {"sst": 1}, "pduSessionType": "IPV4", "sscMode": "SSC_MODE_1",
		"sessionAmbr": {"uplink": "100 Mbps", "downlink": "100 Mbps"},
		"qosFlows": [{"qfi": 1, "5qi": 9, "arp": {"priorityLevel": 8, "preemptCap": "NOT_PREEMPT", "preemptVuln": "NOT_PREEMPTABLE"}}],
		"amfId": "` + amfID + `", "owner": "` + smf.pfcp.String() + `"`
	assert.JSONEq(t, `{"supi": "imsi-001010000000001", "sessions": [{`+same+`,
		"smContextRef": "imsi-001010000000001-1", "pduSessionId": 1, "dnn": "internet", "allocatedIp": "10.45.0.2",
		"alwaysOn": "UE Requested", "tai": {"plmnId": {"mcc": "001", "mnc": "01"}, "tac": "000002"}, "nrCellId": "000000010",
		"ueLocationTimestamp": "2030-01-02T03:04:05Z", "cmStatus": "connected",
		"upState": "activated", "upCnxState": "ACTIVATED", "smfSeid": "`+s[0].SEID+`",
		"upfTunnel": "127.0.0.1/0x101", "anTunnel": "192.0.2.1/0x1"
	}, {`+same+`,
		"smContextRef": "imsi-001010000000001-2", "pduSessionId": 2, "dnn": "ims", "allocatedIp": "10.45.0.3",
		"alwaysOn": "UE Requested & Enabled", "cmStatus": "idle",
		"upState": "deactivated", "upCnxState": "DEACTIVATED", "smfSeid": "`+s[1].SEID+`", "upfTunnel": "127.0.0.1/0x102"
	}]}`, body)
	assert.Contains(t, body, "UE Requested & Enabled", "as it is written, not escaped")

	status, _ := smf.get("/subscribers/imsi-001019999999999")
	assert.Equal(t, http.StatusNotFound, status)
}

// Both sessions asked for always-on, and the profile of one grants it.
func TestMetrics(t *testing.T) {
	smf, _, _ := network(t)
	_, body := smf.get("/metrics")
	samples := slices.DeleteFunc(strings.Split(strings.TrimSpace(body), "\n"), func(l string) bool { return l[0] == '#' })
	assert.ElementsMatch(t, []string{
		"always_on_pdu 1", "smf_session_counters 1",
		"always_on_pdu_requested 2", "always_on_pdu_accepted 1", "always_on_pdu_rejected 1",
		"pdusetup_req_alwayson_requested 2", "pdusetup_acc_alwayson_allowed 1", "pdusetup_acc_alwayson_not_allowed 1",
		"pdumod_req_alwayson_requested 0", "pdumod_cmd_alwayson_allowed 0", "pdumod_cmd_alwayson_not_allowed 0",
		"pdumod_cmd_nw_init_alwayson_allowed 0",
		`smf_sessions{state="pending"} 0`, `smf_sessions{state="idle"} 1`, `smf_sessions{state="activating"} 0`,
		`smf_sessions{state="activated"} 0`, `smf_sessions{state="deactivated"} 1`, `smf_sessions{state="released"} 0`,
	}, samples)
	assert.Contains(t, body, "# TYPE always_on_pdu gauge\n")
	assert.Contains(t, body, "# TYPE always_on_pdu_requested counter\n")
}

func TestRefusedRequestsChangeNothing(t *testing.T) {
	smf, _, _ := network(t)
	for _, c := range []struct {
		path, body string
		status     int
		says       string
	}{
		{modifyPath, `{"upCnxState": 5}`, 400, "/upCnxState"},
		{modifyPath, `{"upCnxState":`, 400, "INVALID_MSG_FORMAT"},
		{modifyPath, strings.Repeat(" ", sbimsg.MaxBody+1), 413, "413"},
		{modifyPath, `{"epsInterworkingInd": "NONE"}`, 501, "only the user plane"},
		{strings.Replace(modifyPath, "-1/", "-9/", 1), `{"upCnxState": "ACTIVATING"}`, 404, "CONTEXT_NOT_FOUND"},
		{"/callbacks/" + supi + "-1/x/1", `{}`, 404, "CONTEXT_NOT_FOUND"},
	} {
		m := smf.post(c.path, c.body)
		assert.EqualValues(t, c.status, m.Status, "%.40s", c.body)
		assert.Contains(t, string(m.Body), c.says)
	}
	assert.Equal(t, "idle", smf.sessions()[0].UPState)
}

// TS 29.502 6.1.3.3.4.2.2 has the ProblemDetails inside an SmContextUpdateError.
func TestRefusedUpdateHasItsOwnErrorBody(t *testing.T) {
	smf, _, _ := network(t)
	m := smf.post(strings.Replace(modifyPath, "-1/", "-9/", 1), `{"upCnxState": "ACTIVATING"}`)
	assert.Equal(t, "application/json", m.ContentType)
	assert.JSONEq(t, `{"error": {"status": 404, "cause": "CONTEXT_NOT_FOUND"}}`, string(m.Body))
}

func TestServesBeforeTheUPFAnswers(t *testing.T) {
	t.Parallel()
	upf := mockupf.Start(t)
	upf.LoseNext(math.MaxInt, message.MsgTypeAssociationSetupRequest)
	cfg := testConfig(upf.Addr().String(), newMockAMF(t).server.URL)
	answerWait(time.Second)(cfg)
	smf := start(t, cfg)

	s := smf.sessions()[1]
	assert.Equal(t, []string{"pending", "UE Requested & Enabled", "10.45.0.3"}, []string{s.UPState, s.AlwaysOn, s.Address.String()})
	m := smf.post(modifyPath, `{"upCnxState": "ACTIVATING"}`)
	assert.EqualValues(t, http.StatusGatewayTimeout, m.Status)
	assert.Contains(t, string(m.Body), "UPF_NOT_RESPONDING")

	smf.awaitLog("no association")
	upf.LoseNext(0, message.MsgTypeAssociationSetupRequest)
	smf.awaitState("idle")
}

func TestUnreadableRecordIsLeftAlone(t *testing.T) {
	file, _, _ := cluster(t, "10s")
	ctx, key, cfg := t.Context(), supi+"-1", configOf(file)
	s := must(openStore(ctx, cfg.SMF.Redis))
	smf := startOn(t, cfg, s)
	smf.awaitState("idle")
	good := must(s.Load(ctx, key))
	damaged := []byte(strings.Replace(string(good), `"Conn":"`, `"Conn":"AAAA`, 1))
	require.True(t, must(s.Swap(ctx, key, good, damaged, time.Time{})))

	assert.EqualValues(t, http.StatusInternalServerError, smf.post(modifyPath, `{"upCnxState": "ACTIVATING"}`).Status)
	smf.awaitLog(`not established.*the stored record of ` + key + ` is unreadable`)
	assert.Equal(t, damaged, must(s.Load(ctx, key)))
}
