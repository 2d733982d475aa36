package alwayson_test

import (
	"fmt"
	"log"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/session"
)

// The UE asks for always-on and is turned down. Later the operator enables it.
func Example() {
	var stats alwayson.Stats   // one for the host
	var status alwayson.Status // one for each session

	request, err := alwayson.ParseRequest(0xB1)
	if err != nil {
		log.Fatal(err)
	}
	indication := status.Establish(request, alwayson.Policy{}, &stats)
	fmt.Printf("accept: %v; status: %v\n", indication, status)

	indication = status.ModifyByNetwork(alwayson.Policy{Enabled: true}, &stats)
	fmt.Printf("command: %v; status: %v\n", indication, status)
	if status.Complete(&stats) {
		fmt.Printf("tell the connection: %v; status: %v\n", status.AlwaysOn(), status)
	}
	// Output:
	// accept: not allowed; status: UE Requested
	// command: required; status: UE Requested
	// tell the connection: true; status: UE Requested & Enabled
}

// The profile of a DNN makes its sessions always-on, whether or not the UE has asked.
func ExampleStatus_Establish() {
	smf, err := session.ParseSMFPolicy([]byte(`{"profiles": [{"dnn": "ims", "always-on": true}]}`))
	if err != nil {
		log.Fatal(err)
	}
	var status alwayson.Status // one for each session
	indication := status.Establish(alwayson.NoRequest, alwayson.Policy{Enabled: smf.Profiles[0].AlwaysOn}, nil)
	if octet, present := indication.Octet(); present {
		fmt.Printf("the accept has the IE %#x: %v\n", octet, indication)
	}
	// Output: the accept has the IE 0x81: required
}

func ExampleAtEstablishment() {
	if octet, ok := alwayson.AtEstablishment(false, true).Octet(); ok {
		fmt.Printf("%#x\n", octet)
	}
	// Output: 0x81
}

func ExampleStats_All() {
	var stats alwayson.Stats
	var status alwayson.Status
	status.Establish(alwayson.NoRequest, alwayson.Policy{Enabled: true}, &stats)
	for sample := range stats.All() {
		if sample.Value != 0 {
			fmt.Println(sample.Name, sample.Value)
		}
	}
	// Output:
	// always-on-pdu 1
	// pdusetup_acc_alwayson_allowed 1
	// smf_session_counters 1
}
