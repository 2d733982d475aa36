// Minimal is an SMF's host on package driver that wakes an idle UE. Its peers are played in place.
package main

import (
	"context"
	"fmt"
	"log"
	"net/netip"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func main() {
	ctx, paged := context.Background(), make(chan bool, 1)
	var d *driver.SMF[string, upcnx.Conn]
	d = driver.New(func(ctx context.Context, key string, a upcnx.Action) { // order, timers and replies are the driver's
		switch a := a.(type) {
		case upcnx.Transfer: // sbimsg.BuildTransfer makes the request to the AMF, which pages the UE
			fmt.Println("N11:", a.N2)
			answer := session.TransferResult{Status: 202, Cause: session.AttemptingToReachUE}
			check(d.Step(ctx, key, upcnx.TransferAnswer{Token: a.Token, Result: answer}))
			paged <- true
		case upcnx.UpdateDownlink: // pfcpmsg makes the request to the UPF
			fmt.Println("N4: ", a.Treatment, a.Tunnel)
			check(d.Step(ctx, key, upcnx.DownlinkUpdated{Token: a.Token, Outcome: upcnx.Accepted}))
		}
	})

	slice, _ := session.ParseSNSSAI("1")
	dnn, _ := session.ParseDNN("internet")
	conn, err := upcnx.New(nil, upcnx.Context{
		Session: session.Session{ID: 5, Access: session.Access3GPP, SNSSAI: slice, DNN: dnn, Type: session.IPv4,
			Flows: []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}}},
		Uplink: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 1},
	}, upcnx.Serving{})
	check(err)
	check(d.Add("ue1-5", conn))

	check(d.Step(ctx, "ue1-5", upcnx.DownlinkData{QFI: 1})) // the UPF reports data
	<-paged
	gnb := session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.10"), TEID: 2}
	reply, err := d.Ask(ctx, "ue1-5", func(ref session.Ref) upcnx.Event { // the AMF brings the gNB's tunnel
		return upcnx.SetupResponse{Request: upcnx.Request{Ref: ref}, Tunnel: gnb}
	})
	check(err)
	fmt.Println("N11:", reply.(upcnx.Reply).Status, reply.(upcnx.Reply).State)
	check(d.Close(ctx))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
