package main

import (
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver/sbihttp"
	"github.com/pdusm/pdusm/internal/lab/mockupf"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

const sessionPath = "/sessions/" + supi + "-1"

// forward sends the SMF a message of the UE's or the AN's, and returns the answer.
func (i *instance) forward(p sbimsg.UpdateParams) sbimsg.UpdateReply {
	m := must(sbimsg.BuildUpdate(paging.Update{Session: 1, Kind: paging.KindForward}, p))
	return must(sbimsg.ParseUpdateReply(must(post(i.t.Context(), i.client, i.root+modifyPath, m)), 1, 1))
}

func activated(t *testing.T, adjust ...func(*config)) (*instance, *mockupf.UPF, *mockAMF) {
	smf, upf, amf := network(t, adjust...)
	amf.activate()
	return smf, upf, amf
}

// TS 23.502 4.3.4.2 from step 1f.
func TestReleaseByTheAMF(t *testing.T) {
	smf, upf, amf := activated(t)
	statuses, old := make(chan sbimsg.Status, 1), upf.Session(ue).SEID
	amf.mux.HandleFunc("POST /status", func(_ http.ResponseWriter, req *http.Request) {
		statuses <- must(sbimsg.ParseStatusNotify(must(sbihttp.Read(req.Header, req.Body))))
	})
	reply := must(sbimsg.ParseUpdateReply(smf.post(modifyPath, `{"release": true, "smContextStatusUri": "`+amf.server.URL+`/status"}`), 1, 1))
	require.Equal(t, session.N2ReleaseCommand, reply.Event.N2)
	assert.Equal(t, []byte{0x2e, 1, 0, 0xd3, 36}, reply.N1)
	testenv.Eventually(t, "the deletion", func() bool { return upf.Session(ue).SEID == 0 })

	assert.True(t, smf.forward(sbimsg.UpdateParams{N2Type: session.N2ReleaseResponse, N2: []byte{0}}).Event.Status.OK())
	assert.Equal(t, released, smf.sessions()[0].UPState)
	assert.EqualValues(t, http.StatusConflict, smf.send(http.MethodDelete, sessionPath, "").Status)
	assert.Empty(t, statuses)
	assert.True(t, smf.forward(sbimsg.UpdateParams{N1: []byte{0x2e, 1, 0, 0xd4}}).Event.Status.OK())
	assert.True(t, receive(t, statuses).Released)
	testenv.Eventually(t, "a new session", func() bool { return upf.Session(ue).SEID > old })
}

// TS 29.502 5.2.2.3.11: the AN gets a command, and the UE none.
func TestReleaseOfADuplicate(t *testing.T) {
	smf, _, _ := activated(t)
	reply := must(sbimsg.ParseUpdateReply(smf.post(modifyPath, `{"release": true, "cause": "REL_DUE_TO_DUPLICATE_SESSION_ID"}`), 1, 1))
	assert.Equal(t, session.N2ReleaseCommand, reply.Event.N2)
	assert.Empty(t, reply.N1)
}

// TS 24.501 6.4.3.3: the command has the PTI of the request.
func TestReleaseByTheUE(t *testing.T) {
	smf, _, _ := activated(t)
	reply := smf.forward(sbimsg.UpdateParams{N1: []byte{0x2e, 1, 9, 0xd1}})
	assert.Equal(t, session.N2ReleaseCommand, reply.Event.N2)
	assert.Equal(t, []byte{0x2e, 1, 9, 0xd3, 36}, reply.N1)
}

// TS 24.501 6.4.2.4.1, 8.3.8: the reject has the PTI of the request, and cause #32. It comes in an error
// (TS 29.502 5.2.2.3.1 step 2b).
func TestModificationByTheUEIsRejected(t *testing.T) {
	smf, _, amf := network(t)
	for _, state := range []string{"idle", "activated"} {
		if state == "activated" {
			amf.serviceRequest(paging.ServiceData)
			amf.calls.Wait()
		}
		reply := smf.forward(sbimsg.UpdateParams{N1: []byte{0x2e, 1, 9, 0xc9}})
		assert.EqualValues(t, http.StatusForbidden, reply.Event.Status)
		assert.Equal(t, "N1_SM_ERROR", reply.Event.Cause.String())
		assert.Equal(t, []byte{0x2e, 1, 9, 0xca, 32}, reply.N1)
		assert.Empty(t, reply.N2)
		assert.Equal(t, state, smf.sessions()[0].UPState)
	}
}

func TestStatusGoesToConfiguredAMFsOnly(t *testing.T) {
	smf, _, _ := network(t)
	stranger := newH2CServer(t, http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the stranger is called") }))
	require.EqualValues(t, http.StatusNoContent, smf.post(modifyPath, `{"smContextStatusUri": "`+stranger.URL+`/status"}`).Status)
	require.EqualValues(t, http.StatusAccepted, smf.send(http.MethodDelete, sessionPath, "").Status)
	smf.awaitLog("status notification.*is not under the api-root")
}

// TS 23.502 4.3.3.2.
func TestModificationByTheOperator(t *testing.T) {
	smf, upf, amf := activated(t)
	for _, bad := range []string{``, `{}`, `{"sessionAmbr": {"uplink": "1 Mbps"}}`, `{"ambr": {}}`} {
		assert.EqualValues(t, http.StatusBadRequest, smf.send(http.MethodPatch, sessionPath, bad).Status, bad)
	}
	m := smf.send(http.MethodPatch, sessionPath, `{"sessionAmbr": {"uplink": "1 Mbps", "downlink": "2 Mbps"}}`)
	require.EqualValues(t, http.StatusAccepted, m.Status)
	amf.awaitTransfers(1)
	transfer, want := amf.view().transfers[0], session.Rates{Uplink: 1e6, Downlink: 2e6}
	assert.Equal(t, []byte{0x2e, 1, 0, 0xcb, 0x2a, 6, 1, 0x07, 0xd0, 1, 0x03, 0xe8}, transfer.N1)
	assert.Equal(t, want, must(ngapie.ParseModifyRequest(transfer.N2)).AMBR)

	smf.forward(sbimsg.UpdateParams{N2Type: session.N2ModifyResponse, N2: must(ngapie.ModifyResponse{}.AppendBinary(nil))})
	assert.NotEqual(t, want, smf.sessions()[0].AMBR, "before the UE's answer")
	smf.forward(sbimsg.UpdateParams{N1: []byte{0x2e, 1, 0, 0xcc}})
	assert.Equal(t, want, smf.sessions()[0].AMBR)
	testenv.Eventually(t, "the UPF's rate", func() bool { return upf.Session(ue).DownlinkKbps == 2000 })
	assert.NotContains(t, smf.log.String(), "the configuration has changed")
}

// TS 24.501 9.11.4.14.
func TestRatesOfTheUE(t *testing.T) {
	for rate, want := range map[session.BitRate][]byte{
		1: {1, 0, 1}, 65535e3: {1, 0xff, 0xff}, 65536e3: {2, 0x40, 0}, 1e9: {3, 0xf4, 0x24}, 20e9: {6, 0x4e, 0x20}, 4e12: {9, 0xf4, 0x24},
	} {
		assert.Equal(t, want, nasRate(rate), rate)
	}
}

// TS 29.502 5.2.2.3.1.
func TestUpdateWithNewsAlone(t *testing.T) {
	smf, _, _ := network(t)
	for _, body := range []string{`{"ratType": "NR"}`, `{"ueTimeZone": "+01:00", "pei": "imei-012345678901234"}`} {
		assert.EqualValues(t, http.StatusNoContent, smf.post(modifyPath, body).Status, body)
	}
	assert.Equal(t, "idle", smf.sessions()[0].UPState)
}

func TestMultipartReplies(t *testing.T) {
	const free5GC, open5GS = "application/json, multipart/related, application/problem+json", "application/json,application/problem+json"
	const json, multipart = "application/json", "multipart/related"
	for setting, want := range map[multipartForm]map[string]string{
		"":     {free5GC: multipart, open5GS: json, "*/*": json},
		always: {open5GS: multipart},
		never:  {free5GC: json},
	} {
		t.Run(string(setting), func(t *testing.T) {
			smf, _, _ := network(t, func(c *config) {
				if setting != "" {
					c.SMF.Multipart = setting
				}
			})
			for accept, form := range want {
				for _, state := range []string{`"DEACTIVATED"`, `5`} { // an answer and an error
					req := must(http.NewRequest(http.MethodPost, smf.root+modifyPath, strings.NewReader(`{"upCnxState": `+state+`}`)))
					req.Header = http.Header{"Content-Type": {json}, "Accept": {accept}}
					response, err := smf.client.Do(req)
					require.NoError(t, err)
					require.NoError(t, response.Body.Close())
					got, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
					assert.Equal(t, form, got, "%s with %s", state, accept)
				}
			}
		})
	}
}

// The UDM's data has a good DNN, and one with a GBR default 5QI.
func TestFaultsOfASubscriptionAreLogged(t *testing.T) {
	t.Parallel()
	path := must(filepath.Abs("../../testdata/subscriptions/sm-one-bad-dnn.json"))
	file, subscribed := testFile(mockupf.Start(t).Addr().String(), newMockAMF(t).server.URL, "", "10s"), fmt.Sprintf("slice: 1-010203, subscription: %q", path)
	smf := start(t, configOf(strings.Replace(file, "slice: 1", subscribed, 1)))
	smf.awaitLog(`fault in the subscription" session=` + supi + `-1 fault=.*ims`)
	assert.EqualValues(t, 200e6, smf.sessions()[0].AMBR.Downlink)

	_, err := parseConfig("f", []byte(strings.ReplaceAll(file, "slice: 1", subscribed)))
	assert.ErrorContains(t, err, "sessions[1].dnn: ")
}
