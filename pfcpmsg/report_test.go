package pfcpmsg_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

const ref = 77

var (
	mapped = pfcpmsg.Session{QFIs: map[uint16]session.QFI{1: 1, 2: 5, 3: 5, 0x104: 9}}

	first, later = upcnx.Report{Ref: ref}, upcnx.Report{Ref: ref, Continued: true}

	remoteV4 = tlv(21, "0101020304", hexIPv4)
	usage    = tlv(80, tlv(81, "00000001"), tlv(104, "00000000"), tlv(63, "010000"))
)

func pdr(id string) string         { return tlv(56, id) }
func info(value string) string     { return tlv(45, value) }
func data(ies ...string) string    { return tlv(39, "01") + tlv(83, ies...) }
func unknown(ies ...string) string { return tlv(39, "04") + tlv(99, ies...) }

func events(evs ...upcnx.Event) pfcpmsg.Report { return pfcpmsg.Report{Events: evs} }

func flow(r upcnx.Report, qfi session.QFI) upcnx.Event {
	return upcnx.DownlinkData{Report: r, QFI: qfi}
}

func marked(r upcnx.Report, qfi session.QFI, dscp session.DSCP) upcnx.Event {
	return upcnx.DownlinkData{Report: r, QFI: qfi, DSCP: dscp, HasDSCP: true}
}

var reports = []struct {
	name, ies string
	want      pfcpmsg.Report
}{
	// TS 29.244 8.2.27. go-pfcp's QFI panics on the first two.
	{"QFI alone", data(pdr("0001"), info("0205")), events(flow(first, 5))},
	{"DSCP alone", data(pdr("0001"), info("012e")), events(marked(first, 1, 46))},
	{"DSCP and QFI", data(pdr("0001"), info("032e05")), events(marked(first, 5, 46))},
	{"DSCP 0", data(pdr("0001"), info("0100")), events(marked(first, 1, 0))},
	{"spare bits", data(pdr("0001"), info("fbeec5")), events(marked(first, 5, 46))},
	{"data size", data(pdr("0001"), info("060505dc")), events(flow(first, 5))},
	{"no flags", data(pdr("0002"), info("00")), events(flow(first, 5))},

	// TS 29.244 7.5.8.2.
	{"QFI from the PDR", data(pdr("0104")), events(flow(first, 9))},
	{"unknown QFI", data(pdr("0104"), info("023f")), events(flow(first, 9))},
	{"QFI 0", data(pdr("0104"), info("0200")), events(flow(first, 9))},
	{"unknown PDR", data(pdr("0063")), events(flow(first, 0))},
	{"unknown PDR and QFI", data(pdr("0063"), info("023f")), events(flow(first, 63))},
	{"no PDR", data(info("0205")), events(flow(first, 5))},
	{"two flows", data(pdr("0001"), pdr("0002"), info("010a"), info("012e")),
		events(marked(first, 1, 10), marked(later, 5, 46))},
	{"two flows, interleaved", data(pdr("0001"), info("010a"), pdr("0002"), info("012e")),
		events(marked(first, 1, 10), marked(later, 5, 46))},
	{"more PDRs than packets", data(pdr("0001"), pdr("0002"), info("010a")),
		events(marked(first, 1, 10), flow(later, 5))},
	{"two flows of one PDR", data(pdr("0001"), info("0209"), info("0205")), events(flow(first, 9), flow(later, 5))},
	{"one flow of three PDRs", data(pdr("0002"), pdr("0003"), pdr("0002"), info("00"), info("012e"), info("010a")),
		events(marked(first, 5, 46))},
	{"unknown IEs", data(tlv(9999, "aa"), pdr("0001ff"), tlv(0x8001, "0001")), events(flow(first, 1))},
	{"buffered packet", data(pdr("0001"), tlv(260, "02")), events(flow(first, 1))},
	{"empty optional IE", data(pdr("0001"), tlv(260)), events(flow(first, 1))}, // TS 29.244 7.6.8
	{"dropped packet", data(pdr("0001"), tlv(260, "01")),
		pfcpmsg.Report{Events: []upcnx.Event{flow(first, 1)}, Dropped: true}},

	// TS 29.244 7.5.8.4.
	{"error indication", unknown(remoteV4), events(upcnx.ErrorIndication{Report: first, Tunnel: v4})},
	{"several tunnels", unknown(tlv(21, "0201020304", hexIPv6), tlv(9999), tlv(21, "0301020304", hexIPv4, hexIPv6)),
		events(upcnx.ErrorIndication{Report: first, Tunnel: v6}, upcnx.ErrorIndication{Report: later, Tunnel: both})},

	// TS 29.244 5.18.2.
	{"deleted, with usage", tlv(39, "02") + usage + tlv(161, "01"),
		pfcpmsg.Report{Events: []upcnx.Event{upcnx.SessionDeleted{Report: first}}, Usage: true}},
	{"deleted, without usage", tlv(39, "40") + tlv(161, "01"), events(upcnx.SessionDeleted{Report: first})},
	{"deleted, with data", data(pdr("0001")) + tlv(161, "01"), events(upcnx.SessionDeleted{Report: first})},
	{"UISR alone", tlv(39, "40"), pfcpmsg.Report{Other: true}},
	{"spare flags", tlv(39, "02") + usage + tlv(161, "fe"), pfcpmsg.Report{Usage: true}},
	{"empty flags", tlv(39, "02") + usage + tlv(161), pfcpmsg.Report{Usage: true}},

	// TS 29.244 8.2.21.
	{"inactivity", tlv(39, "08"), events(upcnx.Inactivity{Report: first})},
	{"usage", tlv(39, "02") + usage, pfcpmsg.Report{Usage: true}},
	{"session report", tlv(39, "20"), pfcpmsg.Report{Other: true}},
	{"type of a later release", tlv(39, "0001"), pfcpmsg.Report{Other: true}},
	{"longer Report Type", tlv(39, "0800"), events(upcnx.Inactivity{Report: first})},
	{"IE without its type", tlv(39, "08") + tlv(83, pdr("0001")), events(upcnx.Inactivity{Report: first})},
	{"all at once", tlv(39, "1f") + tlv(99, remoteV4) + usage + tlv(83, pdr("0001")), pfcpmsg.Report{
		Events: []upcnx.Event{
			flow(first, 1), upcnx.ErrorIndication{Report: later, Tunnel: v4}, upcnx.Inactivity{Report: later},
		},
		Usage: true, Other: true,
	}},
}

func readReport(t *testing.T, s pfcpmsg.Session, ies string) (pfcpmsg.Report, error) {
	t.Helper()
	return s.ReadReport(parse[*message.SessionReportRequest](t, pdu(56, ies)), ref)
}

func TestReadReport(t *testing.T) {
	for _, c := range reports {
		t.Run(c.name, func(t *testing.T) {
			got, err := readReport(t, mapped, c.ies)
			require.NoError(t, err)
			assert.Equal(t, c.want, got)
		})
	}
}

func TestReportWithoutPDRsToQFIs(t *testing.T) {
	got, err := readReport(t, plain, data(pdr("0001"), pdr("0002"), info("0205")))
	require.NoError(t, err)
	assert.Equal(t, events(flow(first, 5), flow(later, 0)), got)
}

func TestLargestReportHasOneEventPerFlow(t *testing.T) {
	got, err := readReport(t, mapped, data(strings.Repeat(pdr("0001")+pdr("0002"), 5000)))
	require.NoError(t, err)
	assert.Equal(t, events(flow(first, 1), flow(later, 5)), got)
}

var badReports = []struct{ ies, words string }{
	{"", "Report Type: it is missing"},
	{tlv(39), `Report Type length "0"`},
	{tlv(39, "00"), `Report Type "0"`},
	{tlv(39, "01"), "Downlink Data Report: invalid IE: it is missing"},
	{data(), "PDR ID: it is missing"},
	{data(pdr("01")), `PDR ID length "1"`},
	{data(pdr("0001"), info("")), `Service Information length "0"`},
	{data(pdr("0001"), info("01")), `Service Information length "1": want 2`},
	{data(pdr("0001"), info("02")), `Service Information length "1": want 2`},
	{data(pdr("0001"), info("032e")), `Service Information length "2": want 3`},
	{tlv(39, "04"), "Error Indication Report: invalid IE: it is missing"},
	{unknown(), "Remote F-TEID: it is missing"},
	{unknown(tlv(21)), `Remote F-TEID length "0"`},
	{unknown(remoteV4, tlv(21, "0301020304", hexIPv4)), `Remote F-TEID length "9"`},
	{unknown(tlv(21, "0001020304")), "Remote F-TEID: invalid tunnel"},
	{unknown(tlv(21, "05")), "Remote F-TEID: invalid tunnel"},
	{tlv(39, "05") + tlv(83, pdr("0001")) + tlv(99), "Remote F-TEID: it is missing"},
}

func TestReportRefused(t *testing.T) {
	for _, c := range badReports {
		got, err := readReport(t, mapped, c.ies)
		requireInvalid(t, err, "Session Report Request", c.words)
		assert.Zero(t, got)
	}
}

// A host may have its messages from go-pfcp's constructors or from its parser.
func TestReportFromGoPFCP(t *testing.T) {
	request := func(report *ie.IE) *message.SessionReportRequest {
		return message.NewSessionReportRequest(0, 0, seid, seq, 0, ie.NewReportType(0, 0, 0, 1), report)
	}
	for _, report := range []*ie.IE{ie.NewDownlinkDataReport(ie.NewPDRID(2)), ie.New(83, unhex(t, pdr("0002")))} {
		got, err := mapped.ReadReport(request(report), ref)
		require.NoError(t, err)
		assert.Equal(t, events(flow(first, 5)), got)
	}

	headerOnly, err := message.ParseSessionReportRequest(unhex(t, pdu(56, data("00380002"))))
	require.NoError(t, err, "go-pfcp takes an IE that ends after its header")
	for words, m := range map[string]*message.SessionReportRequest{
		"message":       nil,
		"Report Type":   {},
		"PDR ID length": headerOnly,
		"PDR ID":        request(ie.New(83, unhex(t, "0038000200"))),
		"member":        {ReportType: headerOnly.ReportType, DownlinkDataReport: &ie.IE{ChildIEs: []*ie.IE{nil}}},
	} {
		_, err := mapped.ReadReport(m, ref)
		requireInvalid(t, err, "Session Report Request", words)
	}
}
