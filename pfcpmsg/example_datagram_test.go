package pfcpmsg_test

import (
	"encoding/hex"
	"fmt"
	"log"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// A host with a PFCP library of its own exchanges datagrams with this package, and does not import go-pfcp.
// That library keeps the socket and the transactions, and tells the type, the SEID and the sequence number
// of what arrives.
func Example_datagrams() {
	n4 := pfcpmsg.Session{SEID: 0x2a, FARs: []uint32{2}, QFIs: map[uint16]session.QFI{1: 5}}

	// A Session Report Request has come, with sequence number 9.
	request, _ := hex.DecodeString("2138002100000000000000010000090000270001010053000c003800020001002d0002012e")
	report, err := n4.ParseReport(request, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Events)
	datagram, err := n4.AppendReportResponse(nil, upcnx.Acknowledge{Ref: 1}, 9)
	fmt.Printf("%x %v\n", datagram, err)

	// The connection asks for a modification, which gets sequence number 7, and the UPF answers.
	action := upcnx.UpdateDownlink{Token: 3, Treatment: upcnx.Drop}
	datagram, err = n4.AppendModificationRequest(datagram[:0], action, 7)
	fmt.Printf("%x %v\n", datagram, err)
	response, _ := hex.DecodeString("213500110000000000000001000007000013000101")
	fmt.Println(pfcpmsg.ParseModificationResponse(response, action.Token))
	// Output:
	// [DownlinkData ref=1 qfi=5 dscp=46]
	// 21390011000000000000002a000009000013000101 <nil>
	// 2134001e000000000000002a00000700000a000e006c000400000002002c00020100 <nil>
	// DownlinkUpdated token=3 accepted <nil>
}
