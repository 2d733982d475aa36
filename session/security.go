package session

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/enum"
)

// Protection says how much a session needs one kind of user-plane protection.
type Protection uint8

// The degrees of protection.
const (
	ProtectionRequired Protection = iota + 1
	ProtectionPreferred
	ProtectionNotNeeded
)

var protectionNames = enum.New[Protection]("protection", []string{"", "REQUIRED", "PREFERRED", "NOT_NEEDED"})

// Validate refuses a value that is none of the constants.
func (p Protection) Validate() error { return protectionNames.Validate(p) }

// String returns the name that the service-based interfaces use.
func (p Protection) String() string { return protectionNames.String(p) }

// MarshalText returns the same name as String.
func (p Protection) MarshalText() ([]byte, error) { return protectionNames.Marshal(p) }

// UnmarshalText reads a name, in any letter case.
func (p *Protection) UnmarshalText(text []byte) error { return protectionNames.Unmarshal(p, text) }

// Security is the user-plane security enforcement of a session (TS 23.501 5.10.3). The zero
// Security is absent.
type Security struct {
	Integrity       Protection `json:"upIntegr"`
	Confidentiality Protection `json:"upConfid"`
	// FullRate says that the UE can protect integrity at its full rate, not only at 64 kbit/s.
	FullRate bool `json:"fullRate,omitempty"`
}

// IsZero reports whether there is no enforcement.
func (s Security) IsZero() bool { return s == Security{} }

// Validate refuses an enforcement that is present but lacks one of its two parts.
func (s Security) Validate() error {
	if s.IsZero() {
		return nil
	}
	return check.First(check.In("upIntegr", s.Integrity.Validate()),
		check.In("upConfid", s.Confidentiality.Validate()))
}

// String returns both parts, as in "integrity REQUIRED, confidentiality PREFERRED, full rate".
func (s Security) String() string {
	text := fmt.Sprintf("integrity %v, confidentiality %v", s.Integrity, s.Confidentiality)
	if s.FullRate {
		text += ", full rate"
	}
	return text
}

// SecurityResult is the protection that the AN performs (TS 38.413 9.3.1.59).
type SecurityResult struct {
	Reported        bool // false when the AN did not say
	Integrity       bool
	Confidentiality bool
}

// Validate refuses a protection that is performed but not reported.
func (r SecurityResult) Validate() error {
	if !r.Reported && r != (SecurityResult{}) {
		return check.Invalid("security result", r, "Reported to be set with it")
	}
	return nil
}

// String returns both parts, as in "integrity true, confidentiality false", or "not reported".
func (r SecurityResult) String() string {
	if r == (SecurityResult{}) {
		return "not reported"
	}
	return fmt.Sprintf("integrity %t, confidentiality %t", r.Integrity, r.Confidentiality)
}

// MetBy reports whether r leaves no required protection out.
func (s Security) MetBy(r SecurityResult) bool {
	return !r.Reported ||
		(r.Integrity || s.Integrity != ProtectionRequired) &&
			(r.Confidentiality || s.Confidentiality != ProtectionRequired)
}
