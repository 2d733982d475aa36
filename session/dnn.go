package session

import (
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// DNN names a data network (TS 23.003 9A). Letter case does not count, so two spellings of one
// DNN compare equal with ==. The zero DNN is absent.
type DNN struct{ name string }

const wildcardDNN = "*"

// ParseDNN reads labels of letters, digits and hyphens, separated by dots, or the wildcard "*".
// Underscores, which deployed networks use, are accepted too.
func ParseDNN(s string) (DNN, error) {
	const maxName, maxLabel = 99, 63 // 100 octets once each label has its length octet
	if s == wildcardDNN {
		return DNN{s}, nil
	}
	if len(s) > maxName {
		return DNN{}, check.Invalid("DNN", s, "at most 99 characters")
	}
	for label := range strings.SplitSeq(s, ".") {
		if label == "" || len(label) > maxLabel || strings.ContainsFunc(label, outsideLabel) {
			return DNN{}, check.Invalid("DNN", s, "labels of 1 to 63 letters, digits or hyphens, separated by dots")
		}
	}
	return DNN{strings.ToLower(s)}, nil
}

func outsideLabel(r rune) bool {
	letter := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
	return !letter && (r < '0' || r > '9') && r != '-' && r != '_'
}

// IsZero reports whether the DNN is absent.
func (d DNN) IsZero() bool { return d.name == "" }

// IsWildcard reports whether the DNN is "*", which only a subscription can hold.
func (d DNN) IsWildcard() bool { return d.name == wildcardDNN }

// Validate refuses the absent DNN and the wildcard, since neither names a data network.
func (d DNN) Validate() error {
	if d.IsZero() || d.IsWildcard() {
		return check.Invalid("DNN", d.name, "the name of a data network")
	}
	return nil
}

// String returns the name in lower case.
func (d DNN) String() string { return d.name }

// MarshalText returns the name in lower case.
func (d DNN) MarshalText() ([]byte, error) { return []byte(d.name), nil }

// UnmarshalText reads what ParseDNN reads. The empty text is the absent DNN.
func (d *DNN) UnmarshalText(text []byte) error { return unmarshal(d, text, ParseDNN) }

// validateEntry is Validate for a list that may hold the wildcard.
func (d DNN) validateEntry() error {
	if d.IsZero() {
		return check.Invalid("DNN", "", `the name of a data network, or "*"`)
	}
	return nil
}

// networkID returns d without an operator identifier, ".mncNNN.mccNNN.gprs" (TS 23.003 9.1.2).
func (d DNN) networkID() DNN {
	cut := len(d.name) - len(".mncNNN.mccNNN.gprs")
	if cut > 0 {
		if id := d.name[cut:]; id[:4] == ".mnc" && id[7:11] == ".mcc" && id[14:] == ".gprs" {
			return DNN{d.name[:cut]}
		}
	}
	return d
}

// entries returns the names under which a list may hold d, the closest first.
func (d DNN) entries() [3]DNN { return [3]DNN{d, d.networkID(), {wildcardDNN}} }

// covers reports whether d, an entry of a list, stands for the DNN name.
func (d DNN) covers(name DNN) bool { return d == name || d == name.networkID() || d.IsWildcard() }
