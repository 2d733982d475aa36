package main

import (
	"encoding/json"
	"os"
	"path"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/lab/mockupf"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// inherit starts an SMF on what a release has left in Redis, beside a UPF that has the sessions to match.
// The deadlines in those records may or may not have passed by today, so a test must hold either way.
func inherit(t *testing.T, name string) (*instance, *mockupf.UPF, *mockAMF) {
	file, upf, amf := cluster(t, "10s")
	var dump struct {
		Values    map[string]string
		Deadlines map[string]float64
	}
	require.NoError(t, json.Unmarshal(must(os.ReadFile("testdata/"+name+".json")), &dump))
	client := redisOf(t, file)
	for key, value := range dump.Values {
		require.NoError(t, client.Set(t.Context(), key, value, 0).Err())
	}
	for key, at := range dump.Deadlines {
		require.NoError(t, client.ZAdd(t.Context(), deadlinesKey, redis.Z{Score: at, Member: key}).Err())
	}
	var onUPF []mockupf.Session
	for _, p := range configOf(file).provisioned {
		var r record
		assert.NoError(t, json.Unmarshal([]byte(dump.Values[valuePrefix+p.ref]), &r))
		if r.UPF.SEID != 0 {
			onUPF = append(onUPF, mockupf.Session{SEID: r.UPF.SEID, SMFSEID: p.seid(), UE: r.Address, Action: mockupf.Buffer | mockupf.Notify})
		}
	}
	// The UPF that the records were made with had this Recovery Time Stamp, and had given out two SEIDs.
	upf.Resume(time.Unix(4007121143-2208988800, 0), 2, onUPF)

	smf := start(t, configOf(file))
	amf.use(smf)
	assert.Equal(t, "UE Requested & Enabled", smf.sessions()[1].AlwaysOn)
	return smf, upf, amf
}

func TestRecordsOfEachReleaseGoOn(t *testing.T) {
	for _, name := range []string{
		"319fa2e/activated", "319fa2e/paging", "95de090/activated", "95de090/idle", "95de090/paging", "95de090/unreachable",
	} {
		t.Run(name, func(t *testing.T) {
			smf, upf, amf := inherit(t, name)
			s := smf.sessions()[0]
			assert.Equal(t, "127.0.0.1/0x101", s.UPFTunnel.String())
			testenv.Eventually(t, "the takeover", func() bool { return upf.Session(ue).SMF == smf.pfcp })

			if path.Base(name) == "activated" {
				assert.Equal(t, []string{"activated", "192.0.2.1/0x1"}, []string{s.UPState, s.ANTunnel.String()})
				require.True(t, smf.post(modifyPath, `{"upCnxState": "DEACTIVATED"}`).Status.OK())
			} else {
				amf.serviceRequest(paging.ServiceData)
				amf.calls.Wait()
				amf.release()
			}
			wakes(t, upf, amf)
			assert.Empty(t, upf.Received(message.MsgTypeSessionEstablishmentRequest))
			assert.Empty(t, upf.Received(message.MsgTypeSessionDeletionRequest))
		})
	}
}

// The record has a command for a new Session-AMBR that neither the AN nor the UE has answered.
func TestAStoredModificationGoesOn(t *testing.T) {
	smf, upf, _ := inherit(t, "95de090/modifying")
	testenv.Eventually(t, "the new rates", func() bool {
		smf.forward(sbimsg.UpdateParams{N2Type: session.N2ModifyResponse, N2: []byte{0}})
		smf.forward(sbimsg.UpdateParams{N1: []byte{0x2e, 1, 0, 0xcc}})
		return smf.sessions()[0].AMBR == session.Rates{Uplink: 1e6, Downlink: 2e6}
	})
	testenv.Eventually(t, "the UPF's rate", func() bool { return upf.Session(ue).DownlinkKbps == 2000 })
}

// The record has a release command that neither has answered. Once they have, the session is set up anew.
func TestAStoredReleaseGoesOn(t *testing.T) {
	smf, upf, _ := inherit(t, "95de090/releasing")
	assert.Equal(t, released, smf.sessions()[0].UPState)
	assert.True(t, smf.forward(sbimsg.UpdateParams{N2Type: session.N2ReleaseResponse, N2: []byte{0}}).Event.Status.OK())
	assert.True(t, smf.forward(sbimsg.UpdateParams{N1: []byte{0x2e, 1, 0, 0xd4}}).Event.Status.OK())
	testenv.Eventually(t, "a new session", func() bool { return upf.Session(ue).SEID > 2 })
}
