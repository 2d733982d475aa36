package alwayson

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/enum"
)

// Both IEs are one octet: the IEI in the high half, three spare bits, and the value in bit 1.
const (
	indicationIEI = 0x80
	requestIEI    = 0xB0
)

// Indication is the Always-on PDU session indication IE (TS 24.501 9.11.4.3).
type Indication uint8

// The indications.
const (
	Absent Indication = iota // the message goes without the IE
	NotAllowed
	Required
)

var indicationNames = enum.New[Indication]("indication", []string{"absent", "not allowed", "required"})

// AtEstablishment returns the indication for an ESTABLISHMENT ACCEPT (TS 24.501 6.4.1.3). requested
// says that the UE sent the request IE, whatever its value, and enabled that the SMF wants the session
// always-on.
func AtEstablishment(requested, enabled bool) Indication {
	switch {
	case enabled:
		return Required
	case requested:
		return NotAllowed
	}
	return Absent
}

// ParseIndication reads the whole IE, with its IEI.
func ParseIndication(octet byte) (Indication, error) {
	return parse[Indication]("always-on indication IE", indicationIEI, octet)
}

// Octet returns the whole IE, 0x80 or 0x81, and whether there is one to send.
func (i Indication) Octet() (byte, bool) { return encode(indicationIEI, i) }

// String returns "absent", "not allowed" or "required".
func (i Indication) String() string { return indicationNames.String(i) }

// Request is the Always-on PDU session requested IE (TS 24.501 9.11.4.4).
type Request uint8

// The requests. Any other value counts as NoRequest.
const (
	NoRequest    Request = iota // the message came without the IE
	NotRequested                // the IE is there and says no
	Requested
)

var requestNames = enum.New[Request]("request", []string{"absent", "not requested", "requested"})

// ParseRequest reads the whole IE, with its IEI.
func ParseRequest(octet byte) (Request, error) {
	return parse[Request]("always-on requested IE", requestIEI, octet)
}

// Octet returns the whole IE, 0xB0 or 0xB1, and whether there is one to send.
func (r Request) Octet() (byte, bool) { return encode(requestIEI, r) }

// String returns "absent", "not requested" or "requested".
func (r Request) String() string { return requestNames.String(r) }

func (r Request) present() bool { return r == NotRequested || r == Requested }

// parse and encode rely on both types being 0 for no IE, and else one more than the IE's value.
func parse[T Indication | Request](field string, iei, octet byte) (T, error) {
	if octet&0xF0 != iei {
		return 0, check.Invalid(field, fmt.Sprintf("%#02x", octet),
			fmt.Sprintf("the IEI %X in the high half", iei>>4))
	}
	return T(octet&1) + 1, nil
}

func encode[T Indication | Request](iei byte, v T) (byte, bool) {
	if v != 1 && v != 2 {
		return 0, false
	}
	return iei | byte(v-1), true
}
