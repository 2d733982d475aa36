package pfcpmsg_test

import (
	"encoding/hex"
	"fmt"
	"log"
	"net/netip"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// A host turns what the UPF sends into events.
func Example() {
	n4 := pfcpmsg.Session{SEID: 0x2a, FARs: []uint32{2}, QFIs: map[uint16]session.QFI{1: 5}}
	tokens := map[uint32]session.Token{7: 3} // of the modifications in flight, by sequence number

	for _, received := range []string{
		"2138002100000000000000010000090000270001010053000c003800020001002d0002012e",
		"213500110000000000000001000007000013000101",
	} {
		datagram, _ := hex.DecodeString(received)
		m, err := pfcpmsg.Parse(datagram)
		if err != nil {
			log.Fatal(err)
		}
		switch m := m.(type) {
		case *message.SessionReportRequest:
			report, err := n4.ReadReport(m, session.Ref(m.Sequence()))
			fmt.Println(report.Events, err)
		case *message.SessionModificationResponse:
			fmt.Println(pfcpmsg.ReadModificationResponse(m, tokens[m.Sequence()]))
		}
	}
	// Output:
	// [DownlinkData ref=9 qfi=5 dscp=46] <nil>
	// DownlinkUpdated token=3 accepted <nil>
}

func ExampleSession_ModificationRequest() {
	n4 := pfcpmsg.Session{SEID: 0x2a, FARs: []uint32{2}}
	gNB := session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 1}

	m, err := n4.ModificationRequest(upcnx.UpdateDownlink{Treatment: upcnx.Forward, Tunnel: gNB}, 7)
	if err != nil {
		log.Fatal(err)
	}
	m.QueryURR = append(m.QueryURR, ie.NewQueryURR(ie.NewURRID(1))) // an IE of the host's own
	datagram, err := m.Marshal()
	fmt.Println(len(datagram), "octets", err)
	// Output: 69 octets <nil>
}

// A usage report has no event, so the host answers it itself.
func ExampleSession_ReadReport() {
	n4 := pfcpmsg.Session{SEID: 0x2a, FARs: []uint32{2}}
	request := message.NewSessionReportRequest(0, 0, 1, 9, 0,
		ie.NewReportType(0, 0, 1, 0), ie.NewUsageReportWithinSessionReportRequest(ie.NewURRID(1)))

	report, err := n4.ReadReport(request, 1)
	if err != nil {
		log.Fatal(err)
	}
	if report.Usage {
		fmt.Println("usage reports:", len(request.UsageReport))
	}
	if len(report.Events) == 0 {
		datagram, err := n4.ReportResponse(upcnx.Acknowledge{}, request.Sequence()).Marshal()
		fmt.Printf("%x %v\n", datagram, err)
	}
	// Output:
	// usage reports: 1
	// 21390011000000000000002a000009000013000101 <nil>
}

func ExampleParse() {
	datagram, _ := hex.DecodeString("2135001000000000000000010000070000130001") // ends before the cause
	_, err := pfcpmsg.Parse(datagram)
	fmt.Println(err)
	// Output: PFCP Session Modification Response: Cause: invalid length "1": want at most the 0 octets that follow
}
