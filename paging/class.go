package paging

import "github.com/pdusm/pdusm/internal/base/enum"

// Class is what a transfer without a session carries (TS 29.518 6.1.6.3.4, 6.1.6.3.5). Zero is session
// management.
type Class uint8

// The classes. All but ClassNRPPa go to the UE in a DL NAS TRANSPORT (TS 24.501 5.4.5.3.2).
const (
	ClassSMS      Class = iota + 1
	ClassLPP            // LTE positioning protocol
	ClassLCS            // location services
	ClassUEPolicy       // UPDP
	ClassNRPPa          // for the AN on 3GPP access
	ClassUPPCM          // user-plane positioning connection management
)

var classNames = enum.New[Class]("class", []string{
	ClassSMS: "SMS", ClassLPP: "LPP", ClassLCS: "LCS", ClassUEPolicy: "UPDP", ClassNRPPa: "NRPPa", ClassUPPCM: "UPP-CM",
})

// String returns the name that the service-based interfaces use.
func (c Class) String() string { return classNames.String(c) }

func (c Class) isPositioning() bool {
	return c == ClassLPP || c == ClassLCS || c == ClassNRPPa || c == ClassUPPCM
}

// MarshalText returns the same name as String.
func (c Class) MarshalText() ([]byte, error) { return classNames.Marshal(c) }

// UnmarshalText reads a name, in any letter case.
func (c *Class) UnmarshalText(text []byte) error { return classNames.Unmarshal(c, text) }

// N11 returns the value of "n1MessageClass" or "n2InformationClass", and "" for zero.
func (c Class) N11() string {
	text, _ := c.MarshalText()
	return string(text)
}
