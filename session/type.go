package session

import "github.com/pdusm/pdusm/internal/base/enum"

// Type is a PDU session type. Its values are those of TS 24.501 9.11.4.11.
type Type uint8

// The PDU session types.
const (
	IPv4 Type = iota + 1
	IPv6
	IPv4v6
	Unstructured
	Ethernet
)

var typeNames = enum.New[Type]("session type", []string{"", "IPV4", "IPV6", "IPV4V6", "UNSTRUCTURED", "ETHERNET"})

// Validate refuses a value that is none of the constants.
func (t Type) Validate() error { return typeNames.Validate(t) }

// String returns the name that the service-based interfaces use.
func (t Type) String() string { return typeNames.String(t) }

// MarshalText returns the same name as String.
func (t Type) MarshalText() ([]byte, error) { return typeNames.Marshal(t) }

// UnmarshalText reads a name, in any letter case.
func (t *Type) UnmarshalText(text []byte) error { return typeNames.Unmarshal(t, text) }

// SSCMode is a session and service continuity mode (TS 23.501 5.6.9.2).
type SSCMode uint8

// The SSC modes.
const (
	SSCMode1 SSCMode = iota + 1
	SSCMode2
	SSCMode3
)

var sscNames = enum.New[SSCMode]("SSC mode", []string{"", "SSC_MODE_1", "SSC_MODE_2", "SSC_MODE_3"})

// Validate refuses a value that is none of the constants.
func (m SSCMode) Validate() error { return sscNames.Validate(m) }

// String returns the name that the service-based interfaces use.
func (m SSCMode) String() string { return sscNames.String(m) }

// MarshalText returns the same name as String.
func (m SSCMode) MarshalText() ([]byte, error) { return sscNames.Marshal(m) }

// UnmarshalText reads a name, in any letter case.
func (m *SSCMode) UnmarshalText(text []byte) error { return sscNames.Unmarshal(m, text) }
