package session_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/pdusm/pdusm/session"
)

// The values are read from the spellings that peers send, compare with ==, and give their names on N11.
func Example_values() {
	s := session.Session{
		ID: 5, Access: session.Access3GPP, Type: session.IPv4,
		SNSSAI: must(session.ParseSNSSAI("1-00000a")), DNN: must(session.ParseDNN("Internet")),
		Flows: []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}},
	}
	fmt.Println(s, s.Validate())
	fmt.Println(s.DNN == must(session.ParseDNN("INTERNET")), s.Access.N11(), s.Type.N11())

	s.Flows[0].QFI = 64
	fmt.Println(errors.Is(s.Validate(), session.ErrInvalid))
	// Output:
	// session 5 (internet, slice 1-00000A, IPV4, 3gpp) <nil>
	// true 3GPP_ACCESS IPV4
	// true
}

// A request that names neither a slice nor a DNN passes the AMF and the SMF, and gets a UPF. The session
// and that UPF's tunnel then make a upcnx.Context.
func Example_admission() {
	amf := must(session.ParseAMFPolicy([]byte(`{"slices": [{"sNssai": "1", "defaultDnn": "internet"}]}`)))
	smf := must(session.ParseSMFPolicy([]byte(`{
		"profiles": [{"dnn": "internet", "sessionAmbr": {"downlink": "100 Mbps", "uplink": "50 Mbps"}}],
		"upfs": [{"name": "core", "sNssaiUpfInfoList": [{"sNssai": "1", "dnnUpfInfoList": [{"dnn": "*"}]}]}]}`)))
	subscription := must(session.ParseSubscription([]byte(`{"singleNssai": {"sst": 1}, "dnnConfigurations": {
		"internet": {"pduSessionTypes": {"defaultSessionType": "IPV4"},
		"5gQosProfile": {"5qi": 9, "arp": {"priorityLevel": 8}}}}}`)))
	ue := session.UEContext{Allowed3GPP: []session.AllowedSlice{{SNSSAI: must(session.ParseSNSSAI("1"))}}}

	request := session.MMRequest{ID: 5, RequestType: session.RequestInitial, Access: session.Access3GPP}
	route := must(amf.Route(request, ue)) // must stands for the host's handling of an error
	admitted := must(smf.Admit(route, session.SMRequest{}, subscription))
	upf := must(smf.ChooseUPF(admitted.Session, ue.TAI))
	fmt.Println(admitted.Session, "at UPF", upf.Name)
	// Output: session 5 (internet, slice 1, IPV4, 3gpp) at UPF core
}

// The UE asks for a DNN that the network does not have, and the PCF names another.
func ExampleAMFPolicy_Route() {
	amf, err := session.ParseAMFPolicy([]byte(`{"slices": [{"sNssai": {"sst": 1}, "dnnList": ["internet"]}]}`))
	if err != nil {
		log.Fatal(err)
	}
	web, _ := session.ParseDNN("Web")
	req := session.MMRequest{ID: 5, RequestType: session.RequestInitial, Access: session.Access3GPP, DNN: web}
	ue := session.UEContext{Allowed3GPP: []session.AllowedSlice{{SNSSAI: amf.Slices[0].SNSSAI}}}
	_, err = amf.Route(req, ue)
	fmt.Println(err)

	ue.Replacement.Unsupported = true
	route, err := amf.Route(req, ue)
	if route.AskPCF {
		answer, _ := session.ParseDNN("internet")
		route, err = amf.ReplaceDNN(route, ue, answer)
	}
	fmt.Println(route.RequestedDNN, "->", route.DNN, err)
	// Output:
	// rejected with 5GMM cause #91 DNN not supported or not subscribed in the slice: DNN web is not supported in slice 1
	// web -> internet <nil>
}

func ExampleSMFPolicy_Admit() {
	smf, err := session.ParseSMFPolicy([]byte(`{"profiles": [{"dnn": "ims", "always-on": true}]}`))
	if err != nil {
		log.Fatal(err)
	}
	sub, err := session.ParseSubscription([]byte(`[{"singleNssai": {"sst": 1}, "dnnConfigurations": {"ims": {
		"pduSessionTypes": {"defaultSessionType": "IPV6"},
		"5gQosProfile": {"5qi": 5, "arp": {"priorityLevel": 2}}}}}]`))
	if err != nil {
		log.Fatal(err)
	}
	route := session.Route{ID: 5, Access: session.Access3GPP, SNSSAI: sub[0].SNSSAI, DNN: smf.Profiles[0].DNN}

	for _, asked := range []session.Type{session.IPv4v6, session.IPv4} {
		admitted, err := smf.Admit(route, session.SMRequest{Type: asked}, sub)
		var reject *session.Reject
		switch {
		case errors.As(err, &reject):
			fmt.Println(reject)
		case err != nil:
			log.Fatal(err)
		default:
			fmt.Println(admitted.Session, "with", admitted.Cause)
		}
	}
	// Output:
	// session 5 (ims, slice 1, IPV6, 3gpp) with #51 PDU session type IPv6 only allowed
	// rejected with 5GSM cause #51 PDU session type IPv6 only allowed (403 PDUTYPE_DENIED): the subscription does not allow type IPV4
}

func ExampleParseSMFPolicy() {
	_, err := session.ParseSMFPolicy([]byte(`{"profiles": [{"dnn": "ims", "sessionAmbr": {"uplink": "1 MB"}}]}`))
	fmt.Println(err)
	// Output:
	// SMF policy: profiles[0].sessionAmbr.uplink: invalid bit rate "1 MB": want whole bits per second, as in "1.5 Gbps"
}

func ExampleParseSNSSAI() {
	a, _ := session.ParseSNSSAI("1-ffffff")
	b, _ := session.ParseSNSSAI("1")
	c, _ := session.ParseSNSSAI("1-000000")
	fmt.Println(a == b, b == c)
	// Output: true false
}

func ExampleParseBitmap() {
	sessions, _ := session.ParseBitmap([]byte{0x22, 0x00})
	fmt.Printf("%v %x\n", sessions, sessions.With(15).AppendBitmap(nil))
	// Output: {1,5} 2280
}
