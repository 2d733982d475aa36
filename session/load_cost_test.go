package session_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
)

// reader gives what a host would log of a document: its error and its faults.
type reader func([]byte) ([]session.Fault, error)

func readSubscription(doc []byte) ([]session.Fault, error) {
	s, err := session.ParseSubscription(doc)
	return s.Faults(), err
}

func readDNNs(doc []byte) ([]session.Fault, error) {
	s, err := session.ParseDNNSubscription(doc)
	return s.Faults, err
}

func readRegistrations(doc []byte) ([]session.Fault, error) {
	_, faults, err := session.ParseRegistrations(doc)
	return faults, err
}

func readSMFPolicy(doc []byte) ([]session.Fault, error) {
	return nil, errorOf(session.ParseSMFPolicy(doc))
}
func readAMFPolicy(doc []byte) ([]session.Fault, error) {
	return nil, errorOf(session.ParseAMFPolicy(doc))
}

// costlyDocuments have parts that grow, which inflate fills in.
var costlyDocuments = map[string]struct {
	read reader
	doc  string
}{
	"unknown member of a policy":   {readSMFPolicy, `{"LONG": [ITEMS]}`},
	"unknown member of a profile":  {readSMFPolicy, `{"profiles": [{"LONG": {MEMBERS}}]}`},
	"unknown member of a slice":    {readAMFPolicy, `{"emergencySnssai": {"sst": 1, "LONG": [ITEMS]}}`},
	"member of a faulty slice":     {readAMFPolicy, `{"emergencySnssai": {"LONG": [ITEMS]}}`},
	"a fault after many values":    {readSMFPolicy, `{"profiles": [OBJECTS, {"LONG": 1}]}`},
	"nested lists in a policy":     {readAMFPolicy, `{"emergencySnssai": {"LONG": LISTS}}`},
	"nested names in a policy":     {readSMFPolicy, `{"profiles": [{"sNssais": [NESTED]}]}`},
	"unknown member of an entry":   {readSubscription, `{"singleNssai": "1", "LONG": [ITEMS]}`},
	"member of an entry's slice":   {readSubscription, `{"singleNssai": {"LONG": [ITEMS]}}`},
	"nested names in an entry":     {readSubscription, `{"singleNssai": NESTED}`},
	"name of a DNN":                {readSubscription, `{"singleNssai": "1", "dnnConfigurations": {"LONG": {MEMBERS}}}`},
	"an address after many faults": {readSubscription, `{"singleNssai": "1", "dnnConfigurations": {"a": {"staticIpAddress": [ITEMS, {"ipv4Addr": "LONG"}]}}}`},
	"key of a faulty slice":        {readDNNs, `{"subscribedSnssaiInfos": {"LONG": {"dnnInfos": {MEMBERS}}}}`},
	"key of many DNNs":             {readDNNs, `{"subscribedSnssaiInfos": {"ZEROS1-00000a": {"dnnInfos": [DNNS]}}}`},
	"key of many faults":           {readDNNs, `{"subscribedSnssaiInfos": {"ZEROS1-00000a": {"dnnInfos": [` + strings.Repeat("0,", 250) + `{"dnn": "a"}]}}}`},
	"key of too many faults":       {readDNNs, `{"subscribedSnssaiInfos": {"ZEROS1-00000a": {"dnnInfos": [ITEMS]}}}`},
	"key of a record":              {readRegistrations, `{"pduSessions": {"LONG": {MEMBERS}}}`},
	"key of a faulty record":       {readRegistrations, `{"pduSessions": {"LONG": {"plmnId": {"LONG": [ITEMS]}}}}`},
}

// inflate makes each part of a document about size octets long.
func inflate(doc string, size int) []byte {
	list := func(item string) string { return strings.Repeat(item+",", size/(len(item)+1)) + item }
	depth := size / 100
	return []byte(strings.NewReplacer(
		"LONG", "x"+strings.Repeat("é", size/2), "ZEROS", strings.Repeat("0", size),
		"ITEMS", list("0"), "OBJECTS", list("{}"), "MEMBERS", list(`"a":0`), "DNNS", list(`{"dnn":"a"}`),
		"LISTS", strings.Repeat("[", depth)+list("0")+strings.Repeat("]", depth),
		"NESTED", strings.Repeat(`{"`+strings.Repeat("n", 95)+`":`, depth)+"["+list("0")+"]"+strings.Repeat("}", depth),
	).Replace(doc))
}

// allocatedPerOctet counts garbage too, so it also grows with work that copies a name again and again.
func allocatedPerOctet(read reader, doc []byte) float64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _ = read(doc)
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc-before.TotalAlloc) / float64(len(doc))
}

func TestReadingCostsInProportionToTheDocument(t *testing.T) {
	for name, c := range costlyDocuments {
		t.Run(name, func(t *testing.T) {
			small := allocatedPerOctet(c.read, inflate(c.doc, 5_000))
			large := allocatedPerOctet(c.read, inflate(c.doc, 20_000))
			assert.Less(t, large, 2*small, "four times the size must not cost more for each octet")
			assert.Less(t, large, 1000.0)
		})
	}
}

func TestErrorsAndFaultsClipWhatTheyQuote(t *testing.T) {
	for name, c := range costlyDocuments {
		faults, err := c.read(inflate(c.doc, 5_000))
		for _, f := range append(faults, session.Fault{Reason: fmt.Sprint(err)}) {
			assert.Less(t, len(f.Reason), 1000, name)
			assert.True(t, utf8.ValidString(f.Reason), name)
		}
	}
	long := strings.Repeat("n", 5_000)
	invalid(t, errorOf(session.ParseSMFPolicy([]byte(`{"profiles": [{"`+long+`": 1}]}`))),
		"profiles[0]."+long[:120]+"...: ", "unknown field")
}
