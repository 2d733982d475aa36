package upcnx_test

import (
	"context"
	"fmt"
	"log"
	"net/netip"
	"time"

	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func exampleConn() upcnx.Conn {
	slice, _ := session.ParseSNSSAI("1")
	dnn, _ := session.ParseDNN("internet")
	conn, err := upcnx.New(nil, upcnx.Context{
		Session: session.Session{
			ID: 5, Access: session.Access3GPP, SNSSAI: slice, DNN: dnn, Type: session.IPv4,
			Flows: []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}},
		},
		Uplink: session.Tunnel{IPv4: netip.MustParseAddr("198.51.100.1"), TEID: 1},
	}, upcnx.Serving{})
	if err != nil {
		log.Fatal(err)
	}
	return conn
}

// A host's loop wakes an idle UE. The peers are played in place: the AMF is busy at first, and then
// pages the UE.
func Example() {
	conn := exampleConn()
	now := time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)
	inbox := []upcnx.Event{upcnx.DownlinkData{Report: upcnx.Report{Ref: 1}, QFI: 1}}
	amfIsBusy := true

	for {
		if len(inbox) == 0 {
			at, waits := conn.Deadline()
			if !waits {
				break
			}
			now, inbox = at.UTC(), append(inbox, upcnx.Tick{})
		}
		actions, err := conn.Step(now, inbox[0])
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(now.Format(time.TimeOnly), inbox[0])
		inbox = inbox[1:]

		for _, a := range actions {
			fmt.Println("  ->", a)
			switch a := a.(type) {
			case upcnx.UpdateDownlink:
				inbox = append(inbox, upcnx.DownlinkUpdated{Token: a.Token, Outcome: upcnx.Accepted})
			case upcnx.Transfer:
				if amfIsBusy {
					amfIsBusy = false
					busy := session.TransferResult{Status: 503, RetryAfter: 3 * time.Second}
					inbox = append(inbox, upcnx.TransferAnswer{Token: a.Token, Result: busy})
					continue
				}
				paging := session.TransferResult{Status: 202, Cause: session.AttemptingToReachUE}
				tunnel := session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 7}
				inbox = append(inbox, upcnx.TransferAnswer{Token: a.Token, Result: paging},
					upcnx.SetupResponse{Request: upcnx.Request{Ref: 2}, Tunnel: tunnel})
			}
		}
	}
	fmt.Println(conn.State())
	// Output:
	// 12:00:00 DownlinkData ref=1 qfi=1
	//   -> Acknowledge ref=1
	//   -> Transfer token=1 PDU_RES_SETUP_REQ arp=8 5qi=9
	// 12:00:00 TransferAnswer token=1 503 retry-after=3s
	// 12:00:03 Tick
	//   -> Transfer token=2 PDU_RES_SETUP_REQ arp=8 5qi=9
	// 12:00:03 TransferAnswer token=2 202 ATTEMPTING_TO_REACH_UE
	// 12:00:03 SetupResponse ref=2 192.0.2.1/0x7
	//   -> UpdateDownlink token=3 forward 192.0.2.1/0x7
	// 12:00:03 DownlinkUpdated token=3 accepted
	//   -> Reply ref=2 200 ACTIVATED
	// activated
}

func ExampleNewFSM() {
	conn := exampleConn()
	machine := upcnx.NewFSM(conn.State(), fsm.Callbacks{
		"enter_state": func(_ context.Context, e *fsm.Event) { fmt.Printf("%s: %s -> %s\n", e.Event, e.Src, e.Dst) },
	})
	for _, ev := range []upcnx.Event{upcnx.Wake{}, upcnx.Tick{}, upcnx.Sleep{}, upcnx.Release{}} {
		from := conn.State()
		if _, err := conn.Step(time.Now(), ev); err != nil {
			log.Fatal(err)
		}
		if name, changed := upcnx.Transition(from, conn.State()); changed {
			if err := machine.Event(context.Background(), name); err != nil {
				log.Fatal(err)
			}
		}
	}
	// Output:
	// activate: idle -> activating
	// rest: activating -> idle
	// mute: idle -> deactivated
}
