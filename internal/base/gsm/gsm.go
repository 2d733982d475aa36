// Package gsm has the header of a 5GSM message (TS 24.501 9.1.1), and the types of message. The rest of a message is a
// host's affair.
package gsm

import "fmt"

// Discriminator is the first octet of every 5GSM message (TS 24.501 9.2). The PDU session ID, the procedure transaction
// identity (PTI) and the [Type] follow it.
const Discriminator = 0x2e

// HeaderLength is that of those four octets.
const HeaderLength = 4

// Type is the type of a 5GSM message. Zero is none.
type Type uint8

// The types (TS 24.501 9.7).
const (
	EstablishmentRequest      Type = 0xc1
	EstablishmentAccept       Type = 0xc2
	EstablishmentReject       Type = 0xc3
	AuthenticationCommand     Type = 0xc5
	AuthenticationComplete    Type = 0xc6
	AuthenticationResult      Type = 0xc7
	ModificationRequest       Type = 0xc9
	ModificationReject        Type = 0xca
	ModificationCommand       Type = 0xcb
	ModificationComplete      Type = 0xcc
	ModificationCommandReject Type = 0xcd
	ReleaseRequest            Type = 0xd1
	ReleaseReject             Type = 0xd2
	ReleaseCommand            Type = 0xd3
	ReleaseComplete           Type = 0xd4
	Status                    Type = 0xd6
)

var names = map[Type]string{
	EstablishmentRequest:      "establishment request",
	EstablishmentAccept:       "establishment accept",
	EstablishmentReject:       "establishment reject",
	AuthenticationCommand:     "authentication command",
	AuthenticationComplete:    "authentication complete",
	AuthenticationResult:      "authentication result",
	ModificationRequest:       "modification request",
	ModificationReject:        "modification reject",
	ModificationCommand:       "modification command",
	ModificationComplete:      "modification complete",
	ModificationCommandReject: "modification command reject",
	ReleaseRequest:            "release request",
	ReleaseReject:             "release reject",
	ReleaseCommand:            "release command",
	ReleaseComplete:           "release complete",
	Status:                    "status",
}

// TypeOf returns the type of a message, or zero if it has no 5GSM header.
func TypeOf(n1 []byte) Type {
	if len(n1) < HeaderLength || n1[0] != Discriminator {
		return 0
	}
	return Type(n1[3])
}

// Header returns the start of a message of this type.
func (t Type) Header(sessionID, pti uint8) []byte {
	return []byte{Discriminator, sessionID, pti, byte(t)}
}

// IsListed reports whether the type is one of the constants.
func (t Type) IsListed() bool { return names[t] != "" }

// String returns the name, less "PDU session".
func (t Type) String() string {
	if !t.IsListed() {
		return fmt.Sprintf("message of type %#02x", uint8(t))
	}
	return names[t]
}
