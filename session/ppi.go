package session

import (
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// DSCP is the differentiated services code point of a packet, 0 to 63.
type DSCP uint8

// Validate refuses a value above 63.
func (d DSCP) Validate() error { return check.Range("DSCP", d, 0, 63) }

// PPI is a paging policy indicator, 0 to 7 (TS 23.501 5.4.3.2). The zero PPI is absent, which
// is not the indicator 0.
type PPI struct {
	Value uint8
	Set   bool
}

// Validate refuses a value above 7.
func (p PPI) Validate() error {
	if p.Value > 7 {
		return check.Invalid("PPI", p.Value, "0 to 7")
	}
	return nil
}

// String returns the value, or "none".
func (p PPI) String() string {
	if !p.Set {
		return "none"
	}
	return strconv.Itoa(int(p.Value))
}

// MarshalText returns the same form as String.
func (p PPI) MarshalText() ([]byte, error) { return []byte(p.String()), p.Validate() }

// UnmarshalText reads what MarshalText writes. The empty text is the absent PPI.
func (p *PPI) UnmarshalText(text []byte) error { return unmarshal(p, text, parsePPI) }

func parsePPI(s string) (PPI, error) {
	if strings.EqualFold(s, "none") {
		return PPI{}, nil
	}
	n, err := strconv.ParseUint(s, 10, 3)
	if err != nil {
		return PPI{}, check.Invalid("PPI", s, `0 to 7, or "none"`)
	}
	return PPI{Value: uint8(n), Set: true}, nil
}
