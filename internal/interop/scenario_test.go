package interop

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/free5gc/nas"
	"github.com/free5gc/nas/nasType"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/internal/lab/tshark"
)

func TestTsharkDecodesEveryScenario(t *testing.T) {
	var messages []tshark.Message
	var origins []string
	seen, kinds := map[string]bool{}, map[string]bool{}
	add := func(name, kind string, data []byte, m tshark.Message) {
		if key := fmt.Sprintf("%s %x", kind, data); !seen[key] {
			seen[key], kinds[kind] = true, true
			messages, origins = append(messages, m), append(origins, name+": "+key)
		}
	}
	for _, name := range scenario.Names() {
		s, err := scenario.Builtin(name)
		require.NoError(t, err)
		run := s.Play(scenario.Options{})
		require.Empty(t, run.Failures)
		for _, e := range run.Entries {
			if e.Kind != sim.Sent {
				continue
			}
			m := e.Message
			if m.Name.From() == sim.UPF || m.Name.To() == sim.UPF {
				add(name, m.Name.String(), m.PFCP, tshark.PFCP(m.PFCP))
			}
			if len(m.N1) > 0 {
				add(name, gsm.TypeOf(m.N1).String(), m.N1, tshark.N1(m.N1))
			}
			for _, c := range m.Containers {
				add(name, c.Type.String(), c.Bytes, tshark.N2(c.Type, c.Bytes))
			}
		}
	}
	for _, kind := range []string{
		"SessionReport", "SessionReportResponse", "SessionModification", "SessionModificationResponse",
		"PDU_RES_SETUP_REQ", "PDU_RES_SETUP_RSP", "PDU_RES_SETUP_FAIL", "PDU_RES_REL_CMD", "PDU_RES_REL_RSP",
		"PATH_SWITCH_REQ", "PATH_SWITCH_REQ_ACK", "PATH_SWITCH_SETUP_FAIL",
		"HANDOVER_REQUIRED", "HANDOVER_REQ_ACK", "HANDOVER_RES_ALLOC_FAIL", "HANDOVER_CMD", "HANDOVER_PREP_FAIL",
		"establishment request", "establishment accept", "establishment reject", "status",
		"modification request", "modification command", "modification complete", "modification command reject",
		"release request", "release command", "release complete",
	} {
		assert.True(t, kinds[kind], "no scenario has a %s", kind)
	}
	for i, d := range tshark.Decode(t, messages...) {
		assert.Empty(t, d.Problems, origins[i])
		assert.Empty(t, d.Warnings, origins[i])
	}
	t.Logf("%d different messages", len(messages))
}

// The simulated UE and SMF write these by hand. The scenarios show the four that have an IE for always-on with each of its values.
func TestFree5GCReadsThe5GSMMessagesOfEveryScenario(t *testing.T) {
	seen := map[string]bool{}
	for _, name := range scenario.Names() {
		s, err := scenario.Builtin(name)
		require.NoError(t, err)
		for _, e := range s.Play(scenario.Options{}).Entries {
			m := e.Message
			if e.Kind != sim.Sent || len(m.N1) == 0 {
				continue
			}
			data, read := slices.Clone(m.N1), nas.NewMessage()
			require.NoError(t, read.PlainNasDecode(&data), "%s: %x", name, m.N1)
			var again bytes.Buffer
			require.NoError(t, read.GsmMessageEncode(&again))
			assert.Equal(t, m.N1, again.Bytes(), "%s: free5gc/nas has passed over a part", name)

			said := alwaysOnIn(read)
			seen[fmt.Sprintf("%x %s", m.N1[3], said)] = true
			if m.Name == sim.ULNASTransport {
				assert.Equal(t, said == "requested", strings.HasSuffix(m.Text, "always-on requested"), name)
			}
		}
	}
	assert.ElementsMatch(t, []string{
		"c1 absent", "c1 requested", "c9 absent", "c9 requested",
		"c2 absent", "c2 required", "c2 not allowed", "cb absent", "cb required", "cb not allowed",
		"c3 absent", "cc absent", "cd absent", "d1 absent", "d3 absent", "d4 absent", "d6 absent",
	}, slices.Collect(maps.Keys(seen)))
}

func alwaysOnIn(m *nas.Message) string {
	var request *nasType.AlwaysonPDUSessionRequested
	var indication *nasType.AlwaysonPDUSessionIndication
	switch {
	case m.PDUSessionEstablishmentRequest != nil:
		request = m.PDUSessionEstablishmentRequest.AlwaysonPDUSessionRequested
	case m.PDUSessionModificationRequest != nil:
		request = m.PDUSessionModificationRequest.AlwaysonPDUSessionRequested
	case m.PDUSessionEstablishmentAccept != nil:
		indication = m.PDUSessionEstablishmentAccept.AlwaysonPDUSessionIndication
	case m.PDUSessionModificationCommand != nil:
		indication = m.PDUSessionModificationCommand.AlwaysonPDUSessionIndication
	}
	switch {
	case request != nil:
		return []string{"not requested", "requested"}[request.GetAPSR()]
	case indication != nil:
		return []string{"not allowed", "required"}[indication.GetAPSI()]
	}
	return "absent"
}
