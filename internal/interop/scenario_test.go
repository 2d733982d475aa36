package interop

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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
	} {
		assert.True(t, kinds[kind], "no scenario has a %s", kind)
	}
	for i, d := range tshark.Decode(t, messages...) {
		assert.Empty(t, d.Problems, origins[i])
		assert.Empty(t, d.Warnings, origins[i])
	}
	t.Logf("%d different messages", len(messages))
}
