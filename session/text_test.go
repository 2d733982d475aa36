package session_test

import (
	"encoding"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

type textual[T any] interface {
	*T
	encoding.TextMarshaler
	encoding.TextUnmarshaler
}

// texts checks that each good spelling equals its normal form, and that each bad one changes nothing.
func texts[T comparable, P textual[T]](t *testing.T, good map[string]string, bad ...string) {
	t.Helper()
	var v, normal T
	for spelling, want := range good {
		require.NoError(t, P(&v).UnmarshalText([]byte(spelling)))
		require.NoError(t, P(&normal).UnmarshalText([]byte(want)))
		assert.True(t, v == normal, spelling)
		assert.Equal(t, want, string(must(P(&v).MarshalText())))
	}
	for _, text := range bad {
		invalid(t, P(&v).UnmarshalText([]byte(text)))
		assert.Equal(t, normal, v, text)
	}
}

type spellings = map[string]string

func TestTextForms(t *testing.T) {
	texts[session.SNSSAI](t, spellings{
		"": "", "0": "0", "255": "255", "01": "1", "1-00000a": "1-00000A", "1-ffffff": "1", "1-000000": "1-000000",
	}, "256", "-1", "+1", "1-", "1-00000", "1-0000000", "1-00000g", "1-+00001", " 1")
	label := strings.Repeat("a", 63)
	texts[session.DNN](t, spellings{
		"": "", "*": "*", "Inter_Net-5.IMS": "inter_net-5.ims", label + "." + label[:35]: label + "." + label[:35],
	}, label+"a", label+"."+label[:36], ".a", "a.", "a..b", "a b", "a*", "é", "\u212a")
	texts[session.ID](t, spellings{"1": "1", "15": "15"}, "", "0", "16", "257", "x")
	texts[session.IDSet](t, spellings{"": "", "15, 1,1": "1,15"}, "0", "1,", "1,16")
	texts[session.QFISet](t, spellings{"": "", "63, 0,0": "0,63"}, "64", "1,", "-1")
	texts[session.PPI](t, spellings{"": "none", "NONE": "none", "0": "0", "7": "7"}, "8", "-1", "x")
	texts[session.BitRate](t, spellings{
		"0 bps": "0 bps", "1000 bps": "1 Kbps", "1.5 gbps": "1500 Mbps",
		"1.0010 Kbps": "1001 bps", "4000 Gbps": "4 Tbps", "1.5Mbps": "1500 Kbps",
	}, "1", "1  Mbps", ".5 Mbps", "1.5 bps", "-1 bps", "4000000000001 bps", "99999999999 Tbps", "1 MB")
	texts[session.PLMN](t, spellings{"": "", "001-01": "001-01", "001-001": "001-001"},
		"00101", "001-1", "001-0001", "0a1-01")
	texts[session.TAI](t, spellings{"": "", "001-01-002a": "001-01-00002A", "001-001-FFFFFF": "001-001-FFFFFF"},
		"002a", "001-01", "001-01-0002a", "001-01-000g")
	texts[session.NFID](t, spellings{"0A0B0C0D-0102-4304-8506-0708090A0B0C": "0a0b0c0d-0102-4304-8506-0708090a0b0c"},
		"0a0b0c0d0102430485060708090a0b0c", "0a0b0c0d-0102-4304-8506-0708090a0b", "x")
	texts[session.Tunnel](t, spellings{
		"": "", "192.0.2.1/42": "192.0.2.1/0x2a",
		"2001:DB8::1,192.0.2.1/0XFFFFFFFF": "192.0.2.1,2001:db8::1/0xffffffff",
	}, "192.0.2.1", "/1", "192.0.2.1/0x100000000", "192.0.2.1,192.0.2.2/1", "fe80::1%eth0/1")
	texts[session.NGAPCause](t, spellings{
		"": "none", "radionetwork/20": "user-inactivity", "MISC/5": "misc/5", "nas/2": "deregister",
	}, "idle", "misc/256", "/1", "radio/1")
	texts[session.Access](t, spellings{"3gpp": "3GPP_ACCESS", "NON-3GPP": "NON_3GPP_ACCESS"}, "wifi")
}

// names checks an enumeration over all 256 values. The first name is that of 1.
func names[T ~uint8, P textual[T]](t *testing.T, zeroIsValid bool, words string) {
	t.Helper()
	list := strings.Fields(words)
	for n := range 256 {
		v, named := T(n), 1 <= n && n <= len(list)
		if validator, ok := any(v).(interface{ Validate() error }); ok {
			assert.Equal(t, named || n == 0 && zeroIsValid, validator.Validate() == nil, "%T %d", v, n)
		}
		text, err := P(&v).MarshalText()
		switch {
		case named:
			assert.Equal(t, list[n-1], string(text))
			assert.Equal(t, list[n-1], fmt.Sprint(v))
			texts[T, P](t, spellings{strings.ToLower(list[n-1]): list[n-1]}, "unheard of")
		case n == 0:
			texts[T, P](t, spellings{"": ""})
		default:
			invalid(t, err)
		}
	}
}

func TestEnumerations(t *testing.T) {
	names[session.Type](t, false, "IPV4 IPV6 IPV4V6 UNSTRUCTURED ETHERNET")
	names[session.SSCMode](t, false, "SSC_MODE_1 SSC_MODE_2 SSC_MODE_3")
	names[session.Protection](t, false, "REQUIRED PREFERRED NOT_NEEDED")
	names[session.Reachability](t, false, "REACHABLE UNREACHABLE REGULATORY_ONLY")
	names[session.Presence](t, true, "IN_AREA OUT_OF_AREA UNKNOWN")
	names[session.UpCnxState](t, true, "ACTIVATED DEACTIVATED ACTIVATING")
	names[session.HoState](t, true, "PREPARING PREPARED COMPLETED CANCELLED")
	names[session.SelectionMode](t, true, "VERIFIED UE_DNN_NOT_VERIFIED NW_DNN_NOT_VERIFIED")
	names[session.RequestType](t, false, `INITIAL_REQUEST EXISTING_PDU_SESSION INITIAL_EMERGENCY_REQUEST
		EXISTING_EMERGENCY_PDU_SESSION MODIFICATION_REQUEST MA_PDU_REQUEST`)
	names[session.Problem](t, true, `SNSSAI_DENIED DNN_DENIED PDUTYPE_DENIED SSC_DENIED SUBSCRIPTION_DENIED
		DNN_NOT_SUPPORTED PDUTYPE_NOT_SUPPORTED SSC_NOT_SUPPORTED OUT_OF_LADN_SERVICE_AREA
		INTEGRITY_PROTECTED_MDR_NOT_ACCEPTABLE N1_SM_ERROR CONTEXT_NOT_FOUND INSUFFICIENT_RESOURCES`)
	names[session.UpdateCause](t, true, `INSUFFICIENT_UP_RESOURCES REL_DUE_TO_UP_SEC OUT_OF_LADN_SERVICE_AREA
		PRIORITIZED_SERVICES_ONLY S_NSSAI_UNAVAILABLE_DUE_TO_NSAC N2_SM_ERROR HANDOVER_RESOURCE_ALLOCATION_FAILURE
		CONTEXT_NOT_FOUND INSUFFICIENT_RESOURCES SYSTEM_FAILURE UPF_NOT_RESPONDING N1_SM_ERROR`)
	names[session.N2Type](t, true, `PDU_RES_SETUP_REQ PDU_RES_SETUP_RSP PDU_RES_SETUP_FAIL PDU_RES_REL_CMD
		PDU_RES_REL_RSP PDU_RES_NTY_REL PDU_RES_MOD_REQ PATH_SWITCH_REQ PATH_SWITCH_SETUP_FAIL PATH_SWITCH_REQ_ACK
		PATH_SWITCH_REQ_FAIL HANDOVER_REQUIRED HANDOVER_REQ_ACK HANDOVER_RES_ALLOC_FAIL HANDOVER_CMD
		HANDOVER_PREP_FAIL OTHER PDU_RES_MOD_RSP PDU_RES_MOD_FAIL PDU_RES_NTY PDU_RES_MOD_IND PDU_RES_MOD_CFM
		PDU_RES_MOD_IND_FAIL`)
	names[session.TransferCause](t, true, `N1_N2_TRANSFER_INITIATED N1_MSG_NOT_TRANSFERRED N2_MSG_NOT_TRANSFERRED
		ATTEMPTING_TO_REACH_UE WAITING_FOR_ASYNCHRONOUS_TRANSFER UE_IN_NON_ALLOWED_AREA INVALID_SM_CONTEXT
		SM_CONTEXT_RELOCATION_REQUIRED CONTEXT_NOT_FOUND HIGHER_PRIORITY_REQUEST_ONGOING
		TEMPORARY_REJECT_REGISTRATION_ONGOING TEMPORARY_REJECT_HANDOVER_ONGOING TEMPORARY_REJECT_SR_ONGOING
		UE_IN_CM_IDLE_STATE MAX_ACTIVE_SESSIONS_EXCEEDED REJECTION_DUE_TO_PAGING_RESTRICTION UE_NOT_REACHABLE
		UE_NOT_RESPONDING UE_NOT_REACHABLE_FOR_SESSION AN_NOT_RESPONDING FAILURE_CAUSE_UNSPECIFIED UNSPECIFIED
		NF_CONGESTION`)
}

// TS 29.502 6.1.6.3, TS 29.518 6.1.6.3, TS 29.571 5.4.3.
func TestNamesOnN11(t *testing.T) {
	for v, want := range map[interface{ N11() string }]string{
		session.Access3GPP: "3GPP_ACCESS", session.AccessNon3GPP: "NON_3GPP_ACCESS", session.IPv4v6: "IPV4V6",
		session.SSCMode2: "SSC_MODE_2", session.ProtectionNotNeeded: "NOT_NEEDED", session.SelectionVerified: "VERIFIED",
		session.RequestExistingEmergency: "EXISTING_EMERGENCY_PDU_SESSION", session.ProblemDNNDenied: "DNN_DENIED",
		session.N2SetupRequest: "PDU_RES_SETUP_REQ", session.InArea: "IN_AREA", session.Activated: "ACTIVATED",
		session.HoCompleted: "COMPLETED", session.UENotReachable: "UE_NOT_REACHABLE", session.N2SMError: "N2_SM_ERROR",
		session.Reachability(1): "REACHABLE", session.ReachabilityFilter(0): "UE_REACHABILITY_STATUS_CHANGE",
		session.Access(0): "", session.Access(3): "", session.TransferCause(0): "", session.N2Other: "",
		session.RequestModification: "", session.RequestMultiAccess: "",
	} {
		assert.Equal(t, want, v.N11(), "%T", v)
	}
}

// jsons is texts for the JSON forms of TS 29.571.
func jsons[T comparable](t *testing.T, good map[string]string, bad ...string) {
	t.Helper()
	var v T
	for spelling, want := range good {
		require.NoError(t, json.Unmarshal([]byte(spelling), &v))
		assert.Equal(t, want, string(must(json.Marshal(v))))
	}
	before := v
	for _, text := range bad {
		invalid(t, json.Unmarshal([]byte(text), &v))
		assert.Equal(t, before, v, text)
	}
}

func TestJSONForms(t *testing.T) {
	jsons[session.SNSSAI](t, spellings{
		`null`: `null`, `"1"`: `{"sst":1}`, `{"sst":1,"sd":"ffffff"}`: `{"sst":1}`, `{"sst":0,"sd":null}`: `{"sst":0}`,
		`{"sst":1,"sd":"000000"}`: `{"sst":1,"sd":"000000"}`, `{"sst":1,"sd":"abcdef"}`: `{"sst":1,"sd":"ABCDEF"}`,
		`{"sst":1,"sd":"0xFFFFFF"}`: `{"sst":1}`, `{"sst":1,"sd":"16777215"}`: `{"sst":1}`, `{"sst":1,"sd":16777215}`: `{"sst":1}`,
		`{"sst":1,"sd":"0x7b"}`: `{"sst":1,"sd":"00007B"}`,
	}, `{}`, `1`, `{"sst":256}`, `{"sst":1.5}`, `{"sst":1,"sd":1}`, `{"sst":1,"sd":"1"}`,
		`{"sst":222,"sd":"123"}`, `{"sst":1,"sd":"0x"}`, `{"sst":1,"sd":"0x1000000"}`, `{"sst":1,"sd":"16777214"}`)
	jsons[session.ID](t, spellings{`15`: `15`, `"5"`: `5`, `0`: `0`, `null`: `0`}, `16`, `-1`, `true`)
	const plmn = `{"mcc":"001","mnc":"01"}`
	jsons[session.PLMN](t, spellings{`null`: `null`, plmn: plmn, `"001-01"`: plmn}, `{}`, `{"mcc":1}`)
	const area = `{"plmnId":` + plmn + `,"tac":"00002A"}`
	jsons[session.TAI](t, spellings{`null`: `null`, area: area, `"001-01-002a"`: area}, `{"tac":"0001"}`, `[]`)
	const (
		strong = `{"priorityLevel":1,"preemptCap":"MAY_PREEMPT","preemptVuln":"NOT_PREEMPTABLE"}`
		weak   = `{"priorityLevel":15,"preemptCap":"NOT_PREEMPT","preemptVuln":"PREEMPTABLE"}`
	)
	jsons[session.ARP](t, spellings{strong: strong, `{"priorityLevel":15,"preemptVuln":"PREEMPTABLE"}`: weak},
		`1`, `{"priorityLevel":256}`, `{"preemptCap":"X"}`, `{"preemptVuln":"X"}`)
}

func TestStrings(t *testing.T) {
	for want, v := range map[string]fmt.Stringer{
		"non-3gpp":                     session.Access3GPP.Other(),
		"3gpp":                         session.AccessNon3GPP.Other(),
		"{0,63}":                       session.QFISet(0).With(63).With(0).With(64),
		"{1,3}":                        session.SSCModeSet(0xF5),
		"none":                         session.PPI{},
		"0":                            session.PPI{Set: true},
		"2 Kbps down, 1 bps up":        session.Rates{Downlink: 2000, Uplink: 1},
		"#28 restricted service area":  session.MMCause(28),
		"#28 unknown PDU session type": session.SMCause(28),
		"#200":                         session.SMCause(200),
		"session type(9)":              session.Type(9),
		"no answer":                    session.TransferResult{},
		"202":                          session.TransferResult{Status: 202},
		"504 UE_NOT_REACHABLE retry-after=1s highest-arp=3 max-wait=2s": session.TransferResult{
			Status: 504, Cause: session.UENotReachable,
			RetryAfter: 1e9, HighestARP: session.ARP{Priority: 3}, MaxWait: 2e9,
		},
		"001-01-00002A":                         session.Location{TAI: tai("001-01-002a")},
		"001-01-00002A/000000ABC":               session.Location{TAI: tai("001-01-002a"), Cell: 0xABC},
		"not reported":                          session.SecurityResult{},
		"integrity true, confidentiality false": session.SecurityResult{Reported: true, Integrity: true},
		"integrity REQUIRED, confidentiality NOT_NEEDED, full rate": session.Security{
			Integrity: session.ProtectionRequired, Confidentiality: session.ProtectionNotNeeded, FullRate: true,
		},
		"session 5 (internet, slice 1, IPV4, 3gpp)": validSession(),
	} {
		assert.Equal(t, want, v.String())
	}
}
