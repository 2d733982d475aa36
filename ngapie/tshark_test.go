package ngapie_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/tshark"
)

func TestTsharkReadsTheFixtures(t *testing.T) {
	largest, err := largestRequest().AppendBinary(nil)
	require.NoError(t, err)
	all := append([]fixture{{"largest", largestRequest(), largest}}, fixtures...)
	var messages []tshark.Message
	for _, f := range all {
		messages = append(messages, tshark.N2Named(kindOf(f.value).n2Type, f.data))
	}
	decoded := map[string]tshark.Decoded{}
	for i, d := range tshark.Decode(t, messages...) {
		assert.Empty(t, d.Problems, all[i].name)
		decoded[all[i].name] = d
	}

	assert.Len(t, decoded["largest"].Fields["ngap.qosFlowIdentifier"], 63)
	for name, fields := range map[string]map[string]string{
		"delay-critical dynamic 5QI": {
			"fiveQI": "200", "priorityLevelQos": "127", "packetDelayBudget": "1023", "pERScalar": "9",
			"delayCritical": "0", "averagingWindow": "2000", "maximumDataBurstVolume": "4095",
			"maximumFlowBitRateDL": "128000", "maximumFlowBitRateUL": "64000",
			"guaranteedFlowBitRateDL": "256", "guaranteedFlowBitRateUL": "0", "notificationControl": "0",
		},
		"GBR flow with an E-RAB ID": {"e_RAB_ID": "6"},
		"every IE of a setup request": {
			"PDUSessionType": "3", "integrityProtectionIndication": "0",
			"confidentialityProtectionIndication": "1", "maximumIntegrityProtectedDataRate_UL": "1",
		},
		"every part of a handover acknowledge": {
			"integrityProtectionResult": "1", "confidentialityProtectionResult": "0",
			"dataForwardingAccepted": "0", "radioNetwork": "22", "TransportLayerAddressIPv6": "2001:db8::1",
		},
		"no forwarding": {"DataForwardingNotPossible": "0"},
		"every part of a modify request": {
			"pDUSessionAggregateMaximumBitRateDL": "1000000", "e_RAB_ID": "6", "radioNetwork": "22",
			"TransportLayerAddressIPv6": "2001:db8::1", "UL_NGU_UP_TNLModifyList": "1",
		},
		"every part of a modify response": {"qosFlowIdentifier": "2", "UPTransportLayerInformationPairList": "1"},
		"every part of a notify":          {"qosFlowIdentifier": "1", "notificationCause": "1", "radioNetwork": "22"},
		"every part of a modify confirm":  {"additionalNG_UUPTNLInformation": "1", "radioNetwork": "22"},
		"split path switch":               {"QosFlowPerTNLInformationList": "2", "TransportLayerAddressIPv6": "2001:db8::1"},
		"split handover":                  {"AdditionalDLUPTNLInformationForHOList": "1", "TransportLayerAddressIPv6": "2001:db8::1"},
		"cause past the root":             {"radioNetwork": "45"},
		"direct forwarding":               {"directForwardingPathAvailability": "0"},
	} {
		for field, want := range fields {
			assert.Equal(t, want, decoded[name].Field("ngap."+field), "%s: %s", name, field)
		}
	}

	// Each of these is the end of a field's values, since the message around the transfer has IEs too.
	for name, fields := range map[string]map[string]string{
		"every forwarding end of a handover acknowledge": {
			"gTP_TEID":               teids(1, 0x10, 0x40, 0x41, 0x42, 2, 0x11, 3, 4, 0x20, 0x21, 0x22),
			"dataForwardingAccepted": "0 0 0", "dRB_ID": "1 32", "qosFlowIdentifier": "1 2 3 4 5",
			"id": "153 164 172", "criticality": "1 0 0", "additionalDLForwardingUPTNLInformation": "0",
		},
		"every forwarding end of a handover command": {
			"gTP_TEID": teids(0x10, 0x40, 0x41, 0x42, 0x11, 0x20, 0x21, 0x22),
			"dRB_ID":   "1 32", "qosFlowIdentifier": "1 2", "id": "152 164 172", "criticality": "1 0 0",
		},
		"split path switch acknowledge":    {"gTP_TEID": teids(1, 0x20, 2, 0x21, 3), "id": "154", "criticality": "1"},
		"uplink only in a setup response":  {"qosFlowMappingIndication": "0 0", "qosFlowIdentifier": "1 2 1 2"},
		"uplink only in an indication":     {"qosFlowMappingIndication": "0"},
		"uplink only in a path switch":     {"qosFlowMappingIndication": "0"},
		"uplink only in a modify response": {"qosFlowMappingIndication": "0"},
		"other mapping indications":        {"qosFlowMappingIndication": "1 2 0 1 0"},
	} {
		for field, want := range fields {
			assert.Regexp(t, "(^| )"+want+"$", strings.Join(decoded[name].Fields["ngap."+field], " "), "%s: %s", name, field)
		}
	}
}

// teids returns them as tshark shows them.
func teids(list ...uint8) string {
	var shown []string
	for _, teid := range list {
		shown = append(shown, fmt.Sprintf("00:00:00:%02x", teid))
	}
	return strings.Join(shown, " ")
}
