package session_test

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"net/netip"
	"os"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

const (
	subscriptionJSON = `{"singleNssai": {"sst": 1, "sd": "00000a"}, "internalGroupIds": ["0000000a-001-01-01"],
		"later": [1], "dnnConfigurations": {"Internet": {
		"pduSessionTypes": {"defaultSessionType": "IPV4", "allowedSessionTypes": ["IPV6"]},
		"sscModes": {"defaultSscMode": "SSC_MODE_1", "allowedSscModes": ["SSC_MODE_2"]},
		"5gQosProfile": {"5qi": 9, "priorityLevel": 8, "arp": {"priorityLevel": 8, "preemptCap": "MAY_PREEMPT"}},
		"sessionAmbr": {"uplink": "1 Mbps", "downlink": "1.5 Gbps"}, "3gppChargingCharacteristics": "0800",
		"staticIpAddress": [{"ipv4Addr": "192.0.2.1"}, {"ipv6Prefix": "2001:db8::/64"}], "atsssAllowed": true,
		"upSecurity": {"upIntegr": "REQUIRED", "upConfid": "NOT_NEEDED"}, "iwkEpsInd": null}}}`
	selectionJSON = `{"supportedFeatures": "0", "subscribedSnssaiInfos": {"1-00000a": {"dnnInfos": [
		{"dnn": "IMS", "defaultDnnIndicator": true, "lboRoamingAllowed": true}, {"dnn": "*", "dnnBarred": true}]}}}`
	amfJSON = `{"slices": [{"sNssai": "1", "dnnList": ["ims"], "defaultDnn": "internet"}],
		"ladns": [{"dnn": "hall", "taiList": ["001-01-0001"]}], "emergencySnssai": {"sst": 9}, "emergencyDnn": "sos",
		"maxSessions": 15, "replaceHomeRouted": true, "controlPlaneFallback": true}`
	smfJSON = `{"preciseTypeCauses": true, "profiles": [{"dnn": "ims", "sNssais": ["1"], "pduSessionTypes": ["IPV6"],
		"sscModes": ["SSC_MODE_2"], "5gQosProfile": {"5qi": 5, "arp": {"priorityLevel": 1}}, "always-on": true,
		"ladn": true, "vnGroupId": "g", "atsssCapability": {"atsssLL": true, "mptcp": true, "mpquic": true},
		"fullRateIntegrity": true, "emergency": true, "unsubscribed": true}],
		"upfs": [{"name": "a", "priority": 2, "taiList": ["001-01-0001"], "sNssaiUpfInfoList": [
		{"sNssai": "1", "dnnUpfInfoList": [{"dnn": "*", "pduSessionTypes": ["IPV4"]}]}]}]}`
)

// loads checks that doc is read as want, and that want survives being written.
func loads[T any](t *testing.T, parse func([]byte) (T, error), doc string, want T) {
	t.Helper()
	texts := []string{doc, "\uFEFF\r\n" + doc + "\r\n", string(must(json.Marshal(want)))}
	for _, text := range texts[:2] {
		var little, big []byte
		for _, unit := range utf16.Encode([]rune(text)) {
			little, big = binary.LittleEndian.AppendUint16(little, unit), binary.BigEndian.AppendUint16(big, unit)
		}
		texts = append(texts, string(little), string(big))
	}
	for _, text := range texts {
		got, err := parse([]byte(text))
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestParseSubscription(t *testing.T) {
	loads(t, session.ParseSubscription, subscriptionJSON, session.Subscription{{
		SNSSAI: slice("1-00000A"), Groups: []session.GroupID{"0000000a-001-01-01"},
		DNNs: map[session.DNN]session.DNNConfiguration{dnn("internet"): {
			Types:    session.SubscribedTypes{Default: v4, Allowed: types{v6}},
			SSCModes: session.SubscribedSSCModes{Default: 1, Allowed: []session.SSCMode{2}},
			Terms: session.Terms{
				QoS:  session.DefaultQoS{FiveQI: 9, ARP: session.ARP{Priority: 8, MayPreempt: true}, Priority: 8},
				AMBR: session.Rates{Uplink: 1e6, Downlink: 1.5e9},
				Security: session.Security{Integrity: session.ProtectionRequired,
					Confidentiality: session.ProtectionNotNeeded},
				Charging: "0800",
			},
			StaticAddresses: []session.StaticAddress{
				{IPv4: netip.MustParseAddr("192.0.2.1")}, {IPv6Prefix: netip.MustParsePrefix("2001:db8::/64")},
			},
			MultiAccess: true,
		}},
	}})
	loads(t, session.ParseDNNSubscription, selectionJSON, session.DNNSubscription{
		Slices: map[session.SNSSAI]session.SubscribedDNNs{slice("1-00000A"): {DNNs: []session.SubscribedDNN{
			{DNN: dnn("ims"), Default: true, LocalBreakout: true}, {DNN: dnn("*"), Barred: true},
		}}},
	})
}

func TestParsePolicies(t *testing.T) {
	area := session.Area{tai("001-01-0001")}
	loads(t, session.ParseAMFPolicy, amfJSON, session.AMFPolicy{
		Slices:          []session.ServedSlice{{SNSSAI: slice("1"), DNNs: dnns("ims"), DefaultDNN: dnn("internet")}},
		LADNs:           []session.LADN{{DNN: dnn("hall"), Area: area}},
		EmergencySNSSAI: slice("9"), EmergencyDNN: dnn("sos"),
		MaxSessions: 15, ReplaceHomeRouted: true, ControlPlaneFallback: true,
	})
	a := upf("a", "1", "*", v4)
	a.Priority, a.Area = 2, area
	loads(t, session.ParseSMFPolicy, smfJSON, session.SMFPolicy{
		PreciseTypeCauses: true, UPFs: []session.UPF{a},
		Profiles: []session.Profile{{
			DNN: dnn("ims"), SNSSAIs: []session.SNSSAI{slice("1")}, Types: types{v6}, SSCModes: []session.SSCMode{2},
			Terms: session.Terms{QoS: qos(5, 1)}, ATSSS: session.ATSSS{LowLayer: true, MPTCP: true, MPQUIC: true},
			AlwaysOn: true, LADN: true, VNGroup: "g", FullRateIntegrity: true, Emergency: true, Unsubscribed: true,
		}},
	})
}

// refuses spoils doc by each row's replacement, and looks for the rest of the row in the error.
func refuses[T any](t *testing.T, parse func([]byte) (T, error), doc string, rows ...[]string) {
	t.Helper()
	for _, row := range rows {
		require.Contains(t, doc, row[0])
		got, err := parse([]byte(strings.Replace(doc, row[0], row[1], 1)))
		invalid(t, err, row[2:]...)
		assert.Zero(t, got)
	}
}

func TestSubscriptionErrorsNameFieldAndValue(t *testing.T) {
	refuses(t, session.ParseSubscription, subscriptionJSON,
		[]string{`"00000a"`, `"xyz"`, "subscription: singleNssai: ", `"1-xyz"`},
		[]string{`"singleNssai"`, `"x"`, "singleNssai: "},
		[]string{`"Internet"`, `"a b"`, "dnnConfigurations.a b: ", `DNN "a b"`},
		[]string{`{"Internet"`, `{"INTERNET": {}, "Internet"`, `dnnConfigurations "internet"`, "once"},
		[]string{`"Internet"`, `""`, "dnnConfigurations", `DNN ""`},
		[]string{`"IPV6"`, `"IPV6", "IPV5"`, "Internet.pduSessionTypes.allowedSessionTypes[1]: ", `"IPV5"`, "ETHERNET"},
		[]string{`["IPV6"]`, `"IPV6"`, "pduSessionTypes.allowedSessionTypes"},
		[]string{`"IPV4"`, `null`, "dnnConfigurations.internet: pduSessionTypes.defaultSessionType: "},
		[]string{`"SSC_MODE_1"`, `1`, "sscModes.defaultSscMode: ", `"1"`},
		[]string{`"5qi": 9`, `"5qi": 256`, "5gQosProfile.5qi: ", `"256"`},
		[]string{`"5qi": 9`, `"5qi": {"a": 1}`, "5gQosProfile.5qi: "},
		[]string{`"5qi": 9`, `"5qi": ` + strings.Repeat("[", 5000) + strings.Repeat("]", 5000), "5gQosProfile.5qi: "},
		[]string{`{"priorityLevel": 8`, `{"priorityLevel": 16`, "5gQosProfile: arp: ", `"16"`},
		[]string{`"1 Mbps"`, `"1 MB"`, "sessionAmbr.uplink: ", `"1 MB"`},
		[]string{`"0800"`, `"10000"`, `3gppChargingCharacteristics "10000"`},
		[]string{`"192.0.2.1"`, `"192.0.2"`, "staticIpAddress[0].ipv4Addr: ", `"192.0.2"`},
		[]string{`"192.0.2.1"`, `"::1"`, "staticIpAddress[0]: ", `ipv4Addr "::1"`},
		[]string{`"ipv4Addr"`, `"ipv6Addr"`, `ipv6Addr "192.0.2.1"`},
		[]string{`"ipv4Addr"`, `"address"`, "staticIpAddress[0]: "},
		[]string{`"2001:db8::/64"`, `"10.0.0.0/8"`, `ipv6Prefix "10.0.0.0/8"`},
		[]string{`"upConfid"`, `"x"`, "upSecurity: upConfid: "},
		[]string{`"later": [1],`, `"later": [1,`, "line 2"},
		[]string{`null}}}`, `null}}} {}`, "line 8"},
		[]string{subscriptionJSON, "[" + strings.Replace(subscriptionJSON,
			`{"Internet"`, `{"INTERNET": {}, "Internet"`, 1) +
			"]", "[0].dnnConfigurations", "once"},
		[]string{subscriptionJSON, ``, "JSON"},
		[]string{subscriptionJSON, `7`, `subscription: invalid value "7"`},
		[]string{subscriptionJSON, `[{"singleNssai": "1"}, {}]`, "[1]: singleNssai"},
	)
	refuses(t, session.ParseDNNSubscription, selectionJSON,
		[]string{`"1-00000a"`, `"1-a"`, "subscribedSnssaiInfos.1-a: "},
		[]string{`{"1-00000a"`, `{"1-00000A": {}, "1-00000a"`, `subscribedSnssaiInfos "1-00000A"`, "once"},
		[]string{`"*"`, `"ims"`, `dnnInfos "ims"`, "once"},
		[]string{selectionJSON, `{"subscribedSnssaiInfos": {"3": {"dnnInfos": [{}]}}}`, ".3.dnnInfos[0]: "},
	)
}

func TestPolicyErrorsNameFieldAndValue(t *testing.T) {
	refuses(t, session.ParseAMFPolicy, amfJSON,
		[]string{`"maxSessions": 15`, `"maxSessions": -1`, "AMF policy: maxSessions: ", `"-1"`},
		[]string{`"dnnList"`, `"dnns"`, "slices[0].dnns: ", "unknown field"},
		[]string{`"internet"`, `"*"`, "slices[0]: defaultDnn: ", `"*"`},
		[]string{`"slices": [`, `"slices": [{"sNssai": "1-ffffff"}, `, `slices "1"`},
		[]string{`["001-01-0001"]`, `[]`, "ladns[0]: ", "taiList"},
		[]string{`{"sst": 9}`, `{"sst": 9, "sdd": "010203"}`, "emergencySnssai: ", `"sdd"`},
		[]string{`"001-01-0001"`, `{"plmnId": {"mcc": "001", "mnc": "01", "x": 1}, "tac": "0001"}`, "taiList[0].plmnId: ", `"x"`},
		[]string{`"maxSessions": 15`, `"maxSessions": 15, "MaxSessions": 1`, `"MaxSessions"`, "once"},
		[]string{amfJSON, `null`, `"null"`},
		[]string{`"sos"`, `""`, "emergencyDnn: "},
	)
	refuses(t, session.ParseSMFPolicy, smfJSON,
		[]string{`"always-on"`, `"alwayson"`, "SMF policy: profiles[0].alwayson: ", "unknown field"},
		[]string{`"always-on": true`, `"always-on": "yes"`, "profiles[0].always-on: ", `"yes"`},
		[]string{`"ims"`, `"*"`, "profiles[0]: dnn: ", `"*"`},
		[]string{`{"5qi": 5, "arp": {"priorityLevel": 1}}`, `null`, "profiles[0]: ", "5gQosProfile"},
		[]string{`["1"]`, `[{"sst": 1, "sdd": "010203"}]`, "profiles[0].sNssais[0]: ", `"sdd"`},
		[]string{`"priorityLevel": 1`, `"priorityLevel": 1, "preempt": "MAY_PREEMPT"`, "5gQosProfile.arp: ", `"preempt"`},
		[]string{`"ladn": true`, `"sessionAmbr": {"uplink": "1 Mbps"}`, "profiles[0].sessionAmbr: ", "both"},
		[]string{`"profiles": [`, `"profiles": [{"dnn": "IMS"}, `, "profiles[1]: ", `"ims"`, "never used"},
		[]string{`"profiles": [`, `"profiles": [{"dnn": "ims", "sNssais": ["2", "1"]}, `, "profiles[1]: ", "never used"},
		[]string{`"name": "a"`, `"name": ""`, "upfs[0]: ", "name"},
		[]string{`"upfs": [`, `"upfs": [{"name": "a"}, `, `upfs "a"`},
		[]string{`"dnn": "*"`, `"dnn": ""`, "sNssaiUpfInfoList[0]: dnnUpfInfoList[0]: "},
	)
}

func TestAProfileForAllSlicesMayFollowOneForSome(t *testing.T) {
	_, err := session.ParseSMFPolicy([]byte(`{"profiles": [{"dnn": "a", "sNssais": ["1"]}, {"dnn": "a", "sNssais": ["1", "2"]}, {"dnn": "a"}]}`))
	assert.NoError(t, err)
}

func TestDocumentsHaveASizeLimit(t *testing.T) {
	doc := []byte(smfJSON + strings.Repeat(" ", session.MaxPolicySize-len(smfJSON)))
	must(session.ParseSMFPolicy(doc))
	doc = append(doc, ' ')
	invalid(t, errorOf(session.ParseSMFPolicy(doc)), `size "4194305"`)
	invalid(t, errorOf(session.ParseAMFPolicy(doc)), `size "4194305"`)
	doc = doc[:session.MaxSubscriptionSize+1]
	_, _, registrations := session.ParseRegistrations(doc)
	for _, err := range []error{registrations,
		errorOf(session.ParseSubscription(doc)), errorOf(session.ParseDNNSubscription(doc))} {
		invalid(t, err, `size "1048577"`, "1 MiB")
	}
	invalid(t, errorOf(session.ParseSubscription([]byte("["+strings.Repeat("{},", 300)+subscriptionJSON+"]"))), "256 faults")
}

// TS 23.501 5.7.2.7 and table 5.7.4-1.
func TestDefault5QIGuaranteesNoRate(t *testing.T) {
	for valid, values := range map[bool][]session.FiveQI{
		false: {0, 1, 4, 65, 67, 71, 76, 82, 90}, true: {5, 9, 64, 69, 70, 79, 80, 91, 128, 255},
	} {
		for _, fiveQI := range values {
			err := session.Profile{DNN: dnn("a"), Terms: session.Terms{QoS: qos(fiveQI, 1)}}.Validate()
			if valid {
				assert.NoError(t, err)
			} else {
				invalid(t, err, fmt.Sprintf(`5qi "%d"`, fiveQI))
			}
		}
	}
}

func TestTheDataOfTheManualAdmitsASession(t *testing.T) {
	page := string(must(os.ReadFile("../docs/admission.md")))
	blocks := regexp.MustCompile("(?s)```json(.*?)```").FindAllStringSubmatch(page, -1)
	require.Len(t, blocks, 4)
	subscription, dnns := must(session.ParseSubscription([]byte(blocks[0][1]))), must(session.ParseDNNSubscription([]byte(blocks[1][1])))
	amf, smf := must(session.ParseAMFPolicy([]byte(blocks[2][1]))), must(session.ParseSMFPolicy([]byte(blocks[3][1])))

	request := session.MMRequest{ID: 5, RequestType: session.RequestInitial, Access: session.Access3GPP, DNN: smf.Profiles[0].DNN}
	route := must(amf.Route(request, session.UEContext{Allowed3GPP: []session.AllowedSlice{{SNSSAI: amf.Slices[0].SNSSAI}}, Subscription: dnns}))
	assert.True(t, must(smf.Admit(route, session.SMRequest{}, subscription)).Session.AlwaysOn)
}
