package session_test

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

func sample(name string) string {
	return string(must(os.ReadFile("../testdata/subscriptions/" + name)))
}

// admit asks an SMF that serves "internet" and "ims" for a session.
func admit(sub session.Subscription, in session.SNSSAI, name string) (session.Admitted, error) {
	policy := session.SMFPolicy{Profiles: []session.Profile{{DNN: dnn("internet")}, {DNN: dnn("ims")}}}
	return policy.Admit(session.Route{ID: 5, Access: session.Access3GPP, SNSSAI: in, DNN: dnn(name)}, session.SMRequest{}, sub)
}

func TestSubscribersAsTheCoresStoreThem(t *testing.T) {
	rows := strings.Split(strings.TrimSpace(sample("want.tsv")), "\n")[1:]
	require.Len(t, rows, 7)
	for _, row := range rows {
		cells := strings.Split(row, "\t")
		data, want := []byte(sample(cells[0])), strings.Split(cells[1], ":")
		switch len(want) {
		case 1:
			invalid(t, errorOf(session.ParseDNNSubscription(data)), "USER_NOT_FOUND")
			invalid(t, errorOf(session.ParseSubscription(data)), "USER_NOT_FOUND")
		case 2:
			assert.Equal(t, []session.SubscribedDNN{{DNN: dnn(want[1])}}, must(session.ParseDNNSubscription(data)).Slices[slice(want[0])].DNNs)
		default:
			a := must(admit(must(session.ParseSubscription(data)), slice(want[0]), want[1]))
			assert.Equal(t, want[2], fmt.Sprint(uint64(a.Session.AMBR.Downlink)), cells[0])
			assert.EqualValues(t, 8, a.Session.Flows[0].Priority, cells[0])
			assert.Zero(t, a.Address, cells[0])
		}
	}
}

func TestWrappersAndForeignDocuments(t *testing.T) {
	sub, selection := must(session.ParseSubscription([]byte(subscriptionJSON))), must(session.ParseDNNSubscription([]byte(selectionJSON)))
	for _, form := range []string{`{"individualSmSubsData": [%s]}`, `{"SessionManagementSubscriptionDataList": [%s]}`,
		`{"amData": {}, "smData": {"sharedSmSubsDataIds": ["1"], "individualSmSubsData": [%s]}}`} {
		loads(t, session.ParseSubscription, fmt.Sprintf(form, subscriptionJSON), sub)
	}
	loads(t, session.ParseDNNSubscription, `{"amData": {}, "smfSelData": `+selectionJSON+`}`, selection)
	loads(t, session.ParseSubscription, `[]`, session.Subscription{})
	loads(t, session.ParseDNNSubscription, `{"supportedFeatures": "0"}`, session.DNNSubscription{})

	for _, doc := range []string{`null`, `7`, `[7]`, `{"status": 500, "supportedFeatures": "0"}`, `{"amData": {}}`, amfJSON} {
		_, _, err := session.ParseRegistrations([]byte(doc))
		invalid(t, err)
		invalid(t, errorOf(session.ParseSubscription([]byte(doc))))
		invalid(t, errorOf(session.ParseDNNSubscription([]byte(doc))))
	}
	invalid(t, errorOf(session.ParseSubscription([]byte(selectionJSON))), "singleNssai")
	invalid(t, errorOf(session.ParseDNNSubscription([]byte(subscriptionJSON))), "subscribedSnssaiInfos")
}

func TestSliceKeys(t *testing.T) {
	for key, want := range map[string][3]string{ // untold, hex, decimal
		"01010203": {"1-010203", "1-010203", "1-010203"}, "01": {"1", "1", "1"}, "01ffffff": {"1", "1", "1"},
		"10-010203": {"10-010203", "10-010203", "10-010203"}, "10010203": {"", "16-010203", "10-010203"},
		"de00007b": {"222-00007B", "222-00007B", ""}, "22200007b": {"222-00007B", "", "222-00007B"},
		"10": {"10", "16", "10"}, "0a": {"10", "10", ""}, "0101020": {}, "00000001x": {}, "01123": {},
	} {
		for keys, name := range want {
			s, err := session.SliceKeys(keys).ParseDNNSubscription([]byte(strings.Replace(selectionJSON, "1-00000a", key, 1)))
			if name == "" {
				invalid(t, err, key)
			} else {
				assert.Contains(t, s.Slices, slice(name), key)
			}
		}
	}
	invalid(t, errorOf(session.ParseDNNSubscription([]byte(strings.Replace(selectionJSON, "1-00000a", "10010203", 1)))),
		"SliceKeysHex (SD-Core) to read it as 16-010203", "SliceKeysDecimal (free5GC) as 10-010203")
}

const plainDNN = `"pduSessionTypes": {"defaultSessionType": "IPV4"}, "5gQosProfile": {"5qi": 9, "arp": {"priorityLevel": 8}}`

func TestOneBadDNNCostsNoOther(t *testing.T) {
	for reason, ims := range map[string]string{
		`5qi "2"`: "{" + strings.Replace(plainDNN, "9", "2", 1) + "}", `"IPV5"`: "{" + strings.Replace(plainDNN, "IPV4", "IPV5", 1) + "}",
		"defaultSessionType": "null", "once": "{" + plainDNN + `}, "IMS": {` + plainDNN + "}",
		`both "downlink" and "uplink"`: "{" + plainDNN + `, "sessionAmbr": {"downlink": "1 Mbps"}}`,
	} {
		sub := must(session.ParseSubscription(fmt.Appendf(nil,
			`{"singleNssai": "1", "dnnConfigurations": {"ims": %s, "*": {%s}}}`, ims, plainDNN)))
		loads(t, session.ParseSubscription, string(must(json.Marshal(sub))), sub)
		must(admit(sub, slice("1"), "internet"))
		assert.Contains(t, rejectedSM(t, errorOf(admit(sub, slice("1"), "ims")), 33, "SUBSCRIPTION_DENIED").Reason, reason)
		assert.Equal(t, dnn("ims"), sub.Faults()[0].DNN)
	}
}

func TestOneBadSliceOrOptionalValueCostsNoDNN(t *testing.T) {
	sub := must(session.ParseSubscription(fmt.Appendf(nil, `[{"singleNssai": {"sst": 222, "sd": "123"}}, null,
		{"singleNssai": "1", "3gppChargingCharacteristics": "gold", "dnnConfigurations": {"a b": {}, "ims": {%s}}}]`,
		strings.Replace(plainDNN, `"5qi"`, `"priorityLevel": 128, "5qi"`, 1))))
	a := must(admit(sub, slice("1"), "ims"))
	assert.Zero(t, a.Charging)
	assert.Zero(t, a.Session.Flows[0].Priority)
	require.Len(t, sub.Faults(), 5)
	for i, want := range []string{`"222-123"`, "[1]: singleNssai", `"gold"`, `"a b"`, `"128"`} {
		assert.Contains(t, sub.Faults()[i].String(), want)
	}
}

func TestFaultsOfSelectionData(t *testing.T) {
	c := newAMFCase()
	c.ue.Subscription = must(session.ParseDNNSubscription([]byte(`{"subscribedSnssaiInfos": {"10010203": {}, "2": 7, "1": {"dnnInfos": [
		null, {"dnn": "ims", "dnnBarred": "yes"}, {"dnn": "*"}, {"dnn": "*"},
		{"dnn": "a", "defaultDnnIndicator": true}, {"dnn": "b", "defaultDnnIndicator": true}]}}}`)))
	assert.Len(t, c.ue.Subscription.Faults, 6, "slices 16 and 10, slice 2, null, ims and the defaults")
	c.routed(t)
	c.req.DNN = dnn("ims")
	assert.Contains(t, c.rejected(t, 91).Reason, "dnnBarred")
	c.req.DNN = session.DNN{}
	c.rejected(t, 90)
}

// TS 29.503 6.1.6.2.9, note 1.
func TestChargingCharacteristicsOfTheSlice(t *testing.T) {
	sub := must(session.ParseSubscription(fmt.Appendf(nil, `{"singleNssai": "1", "3gppChargingCharacteristics": "0400",
		"dnnConfigurations": {"internet": {%s}, "ims": {%[1]s, "3gppChargingCharacteristics": "0800"}}}`, plainDNN)))
	assert.Equal(t, "0400", must(admit(sub, slice("1"), "internet")).Charging)
	assert.Equal(t, "0800", must(admit(sub, slice("1"), "ims")).Charging)
}
