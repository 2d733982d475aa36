package pdusm_test

import (
	"fmt"
	"log"
	"net/netip"
	"time"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// An SMF wakes an idle UE. A queue of events stands in for the AMF and the UPF.
func Example() {
	slice, _ := session.ParseSNSSAI("1")
	dnn, _ := session.ParseDNN("internet")
	conn, err := upcnx.New(nil, upcnx.Context{ // the user plane of one PDU session, which is down
		Session: session.Session{
			ID: 5, Access: session.Access3GPP, SNSSAI: slice, DNN: dnn, Type: session.IPv4,
			Flows: []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}},
		},
		Uplink: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 1},
	}, upcnx.Serving{})
	if err != nil {
		log.Fatal(err)
	}
	gnb := session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.10"), TEID: 2}

	events := []upcnx.Event{upcnx.DownlinkData{QFI: 1}} // the UPF reports data
	for ; len(events) > 0; events = events[1:] {
		actions, err := conn.Step(time.Now(), events[0])
		if err != nil {
			log.Fatal(err)
		}
		for _, a := range actions {
			switch a := a.(type) {
			case upcnx.Transfer: // to the AMF, which pages the UE and brings the gNB's tunnel
				fmt.Println("N11:", a.N2)
				events = append(events, upcnx.SetupResponse{Tunnel: gnb})
			case upcnx.UpdateDownlink: // to the UPF
				fmt.Println("N4: ", a.Treatment, a.Tunnel)
				events = append(events, upcnx.DownlinkUpdated{Token: a.Token, Outcome: upcnx.Accepted})
			case upcnx.Reply: // to the AMF's request
				fmt.Println("N11:", a.Status, a.State)
			}
		}
		// A real host also steps with upcnx.Tick{} at conn.Deadline().
	}
	// Output:
	// N11: PDU_RES_SETUP_REQ
	// N4:  forward 192.0.2.10/0x2
	// N11: 200 ACTIVATED
}
