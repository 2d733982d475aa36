package sbimsg_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// vector is the JSON part of a captured message, and tshark's decode of it.
type vector struct {
	Kind string
	JSON json.RawMessage
	Want struct {
		Keys       []string
		N1Class    string     `json:"n1_class"`
		N2Class    string     `json:"n2_class"`
		IEType     string     `json:"ngap_ie_type"`
		N2Type     string     `json:"n2SmInfoType"`
		N2ID       string     `json:"n2_content_id"`
		Session    session.ID `json:"pdu_session_id"`
		FailureURI string     `json:"failure_uri"`
		Cause      session.TransferCause
		State      session.UpCnxState `json:"upCnxState"`
		CauseGroup session.NGAPGroup  `json:"cause_group"` // these come from Open5GS, and so count from 1
		CauseValue uint8              `json:"cause_value"`
	}
}

// message gives the vector the binary parts that it refers to, after one that it does not.
func (v *vector) message(t *testing.T) (m sbimsg.Message, wantN1, wantN2 []byte) {
	var refs struct {
		N1SmMsg            struct{ ContentID string }
		N1MessageContainer struct{ N1MessageContent struct{ ContentID string } }
	}
	require.NoError(t, json.Unmarshal(v.JSON, &refs))
	parts := []string{jsonPart(string(v.JSON)), binaryPart(ngap, "unrelated", []byte{0xff})}
	if id := cmp.Or(refs.N1SmMsg.ContentID, refs.N1MessageContainer.N1MessageContent.ContentID); id != "" {
		parts, wantN1 = append(parts, binaryPart(nas, id, n1)), n1
	}
	if v.Want.N2ID != "" {
		parts, wantN2 = append(parts, binaryPart(ngap, v.Want.N2ID, setupResponse)), setupResponse
	}
	if m = related(parts...); len(parts) == 2 {
		m = plain(0, string(v.JSON))
	}
	m.Status = 200
	return m, wantN1, wantN2
}

func (v *vector) assertN2Type(t *testing.T, got session.N2Type) {
	assert.Equal(t, cmp.Or(v.Want.IEType, v.Want.N2Type, "none"), got.String())
}

func (v *vector) assertKeys(t *testing.T, data []byte) {
	var members map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(data, &members))
	assert.ElementsMatch(t, v.Want.Keys, slices.Collect(maps.Keys(members)))
}

func (v *vector) assertUpdate(t *testing.T, u sbimsg.Update) {
	assert.Equal(t, slices.Contains(v.Want.Keys, "ueLocation"), u.Request.Serving.Location.Cell != 0)
	var want upcnx.Event
	switch {
	case v.Want.N2Type == "PDU_RES_SETUP_RSP":
		want = upcnx.SetupResponse{Request: u.Request, Tunnel: anTunnel, Flows: flow1}
	case v.Want.N2Type == "PDU_RES_REL_RSP":
		want = upcnx.ReleaseResponse{Request: u.Request}
	case v.Want.State == session.Activating:
		want = upcnx.Activate{Request: u.Request}
	case v.Want.State == session.Deactivated:
		want = upcnx.Deactivate{Request: u.Request, Cause: v.Want.CauseGroup.Cause(v.Want.CauseValue)}
	}
	assert.Equal(t, want, u.Event)
}

func TestCapturedBodies(t *testing.T) {
	vectors := testenv.Vectors[vector](t, "sbi.jsonl")
	require.NotEmpty(t, vectors)
	for i, v := range vectors {
		t.Run(fmt.Sprintf("%d %s", i+1, v.Kind), func(t *testing.T) {
			m, wantN1, wantN2 := v.message(t)
			var gotN1, gotN2 []byte
			var n2Type session.N2Type
			switch v.Kind {
			case "N1N2MessageTransferReqData":
				got, err := sbimsg.ParseTransfer(m, ref)
				require.NoError(t, err)
				gotN1, gotN2, n2Type = got.N1, got.N2, got.Event.N2
				assert.Equal(t, v.Want.N1Class == "SM", got.Event.N1)
				assert.Equal(t, v.Want.N2Class != "SM", got.Other)
				// tshark misses the ID where it is spelled PduSessionId, and there it is 1.
				assert.Equal(t, cmp.Or(v.Want.Session, 1), got.Event.Session)
				assert.Equal(t, v.Want.FailureURI, got.CallbackURI)
				v.assertKeys(t, got.JSON)
			case "N1N2MessageTransferRspData":
				assert.Equal(t, result{Status: 200, Cause: v.Want.Cause}, sbimsg.ParseTransferReply(m))
			case "SmContextUpdateData":
				got, err := sbimsg.ParseUpdate(m, ref)
				require.NoError(t, err)
				gotN1, gotN2, n2Type = got.N1, got.N2, got.N2Type
				v.assertUpdate(t, got)
				v.assertKeys(t, got.JSON)
			case "SmContextUpdatedData":
				got, err := sbimsg.ParseUpdateReply(m, token, ref)
				require.NoError(t, err)
				gotN1, gotN2, n2Type = got.N1, got.N2, got.Event.N2
				assert.Equal(t, v.Want.State, got.Event.State)
			default:
				t.Fatal("unknown kind")
			}
			assert.Equal(t, wantN1, gotN1)
			assert.Equal(t, wantN2, gotN2)
			v.assertN2Type(t, n2Type)
		})
	}
}
