package session

import "github.com/pdusm/pdusm/internal/base/enum"

// Access is an access type. Its values are those of TS 24.501 9.11.2.1A.
type Access uint8

// The access types.
const (
	Access3GPP Access = iota + 1
	AccessNon3GPP
)

var (
	accessWords = enum.New[Access]("access", []string{"", "3gpp", "non-3gpp"})
	accessNames = enum.New[Access]("access", []string{"", "3GPP_ACCESS", "NON_3GPP_ACCESS"})
)

// Other returns the access that a is not.
func (a Access) Other() Access {
	if a == Access3GPP {
		return AccessNon3GPP
	}
	return Access3GPP
}

// Validate refuses a value that is not an access type.
func (a Access) Validate() error { return accessWords.Validate(a) }

// String returns "3gpp" or "non-3gpp", for a log. The name on N11 is that of [Access.N11].
func (a Access) String() string { return accessWords.String(a) }

// MarshalText returns "3GPP_ACCESS" or "NON_3GPP_ACCESS" (TS 29.571 5.4.3.1).
func (a Access) MarshalText() ([]byte, error) { return accessNames.Marshal(a) }

// UnmarshalText reads the form of MarshalText or of String, in any letter case.
func (a *Access) UnmarshalText(text []byte) error {
	if accessNames.Unmarshal(a, text) == nil {
		return nil
	}
	return accessWords.Unmarshal(a, text)
}
