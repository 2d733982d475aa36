package pdusm_test

import (
	"fmt"
	"log"
	"net/netip"
	"time"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// An SMF admits a session to an always-on DNN.
func Example_alwaysOn() {
	must := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	smf, err := session.ParseSMFPolicy([]byte(`{"profiles": [{"dnn": "ims", "always-on": true}]}`))
	must(err)
	subscription, err := session.ParseSubscription([]byte(`[{"singleNssai": {"sst": 1}, "dnnConfigurations": {"ims": {
		"pduSessionTypes": {"defaultSessionType": "IPV4"}, "5gQosProfile": {"5qi": 5, "arp": {"priorityLevel": 2}}}}}]`))
	must(err)

	// The route is what the AMF has chosen, and has sent in Create SM Context.
	route := session.Route{ID: 5, Access: session.Access3GPP, SNSSAI: subscription[0].SNSSAI, DNN: smf.Profiles[0].DNN}
	admitted, err := smf.Admit(route, session.SMRequest{}, subscription)
	must(err)

	var status alwayson.Status
	indication := status.Establish(alwayson.NoRequest, alwayson.Policy{Enabled: admitted.Session.AlwaysOn}, nil)
	octet, _ := indication.Octet()
	fmt.Printf("the accept has the IE %#x\n", octet)

	ctx := upcnx.Context{Session: admitted.Session, Uplink: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 1}}
	ctx.AlwaysOn = status.AlwaysOn() // a URLLC flow can make this differ from the profile
	conn, err := upcnx.New(nil, ctx, upcnx.Serving{})
	must(err)
	for _, ev := range []upcnx.Event{
		upcnx.Establish{},
		upcnx.SetupResponse{Tunnel: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.10"), TEID: 2}},
		upcnx.DownlinkUpdated{Token: 1, Outcome: upcnx.Accepted},
		upcnx.Inactivity{}, // this would deactivate any other session
	} {
		_, err := conn.Step(time.Now(), ev)
		must(err)
	}
	fmt.Println("after the UPF's inactivity report:", conn.State())
	// Output:
	// the accept has the IE 0x81
	// after the UPF's inactivity report: activated
}
