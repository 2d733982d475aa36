package ngapie_test

import (
	"errors"
	"fmt"
	"log"
	"net/netip"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

// An SMF asks the AN for resources, and learns the downlink tunnel from the answer.
func Example() {
	request := ngapie.SetupRequest{
		Tunnel: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 42},
		Type:   session.IPv4,
		Flows:  []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}},
		AMBR:   session.Rates{Downlink: 1e9, Uplink: 5e8},
	}
	container, err := request.AppendBinary(nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(request)
	fmt.Println(len(container), "octets")

	answer := []byte{0x00, 0x03, 0xe0, 198, 51, 100, 7, 0, 0, 0, 9, 0x00, 0x01}
	response, err := ngapie.ParseSetupResponse(answer)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(response)
	// Output:
	// setup request: tunnel 192.0.2.1/0x2a; type IPV4; flows [1:9:8]; AMBR 1 Gbps down, 500 Mbps up
	// 47 octets
	// setup response: tunnel 198.51.100.7/0x9; flows {1}
}

func ExampleParseSetupResponse_truncated() {
	_, err := ngapie.ParseSetupResponse([]byte{0x00, 0x03, 0xe0, 198, 51})
	fmt.Println(err)
	fmt.Println(errors.Is(err, session.ErrInvalid))
	// Output:
	// setup response transfer: invalid tunnel: truncated after 5 octets
	// true
}

func ExampleParseSetupFailure() {
	failure, err := ngapie.ParseSetupFailure([]byte{0x00, 0xb0})
	fmt.Println(failure.Cause, err)
	// Output: radio-resources-not-available <nil>
}
