package session

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// SNSSAI names a network slice (TS 23.003 28.4.2). Two spellings of one slice compare equal
// with ==. A slice without an SD is a slice of its own, not a wildcard. The zero SNSSAI is absent.
type SNSSAI struct {
	sd    uint32
	sst   uint8
	valid bool
}

// NoSD is the SD of a slice that has none.
const NoSD = 0xFFFFFF

// NewSNSSAI returns the slice with the given SST and 24-bit SD, which may be NoSD.
func NewSNSSAI(sst uint8, sd uint32) (SNSSAI, error) {
	if sd > NoSD {
		return SNSSAI{}, check.Invalid("SD", sd, "at most 24 bits")
	}
	return SNSSAI{sd: sd, sst: sst, valid: true}, nil
}

// ParseSNSSAI reads the forms "1" and "1-00000A" (TS 29.571 5.4.4.2), in any letter case.
func ParseSNSSAI(s string) (SNSSAI, error) {
	sstText, sdText, hasSD := strings.Cut(s, "-")
	if !hasSD {
		sdText = "FFFFFF"
	}
	sst, sstErr := strconv.ParseUint(sstText, 10, 8)
	sd, sdErr := strconv.ParseUint(sdText, 16, 24)
	if sstErr != nil || sdErr != nil || len(sdText) != 6 {
		return SNSSAI{}, check.Invalid("S-NSSAI", s, `an SST of 0 to 255, then optionally "-" and six hex digits`)
	}
	return NewSNSSAI(uint8(sst), uint32(sd))
}

// SST returns the slice/service type.
func (s SNSSAI) SST() uint8 { return s.sst }

// SD returns the slice differentiator, and whether the slice has one.
func (s SNSSAI) SD() (uint32, bool) { return s.sd, s.valid && s.sd != NoSD }

// IsZero reports whether the slice is absent.
func (s SNSSAI) IsZero() bool { return !s.valid }

// Validate refuses the absent slice.
func (s SNSSAI) Validate() error {
	if !s.valid {
		return check.Invalid("S-NSSAI", "", "a slice")
	}
	return nil
}

// String returns the form that ParseSNSSAI reads, or "" for the absent slice.
func (s SNSSAI) String() string {
	switch {
	case !s.valid:
		return ""
	case s.sd == NoSD:
		return strconv.Itoa(int(s.sst))
	}
	return fmt.Sprintf("%d-%06X", s.sst, s.sd)
}

// MarshalText returns the same form as String.
func (s SNSSAI) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (s *SNSSAI) UnmarshalText(text []byte) error { return unmarshal(s, text, ParseSNSSAI) }

// MarshalJSON writes the Snssai object of TS 29.571, or null for the absent slice.
func (s SNSSAI) MarshalJSON() ([]byte, error) {
	switch {
	case !s.valid:
		return []byte("null"), nil
	case s.sd == NoSD:
		return fmt.Appendf(nil, `{"sst":%d}`, s.sst), nil
	}
	return fmt.Appendf(nil, `{"sst":%d,"sd":"%06X"}`, s.sst, s.sd), nil
}

// UnmarshalJSON reads the Snssai object of TS 29.571, or the text form as a string. It also reads two
// SDs of OpenAirInterface: hex digits after "0x", and 16777215 for none. Any other SD that lacks six digits
// could be hex or decimal, and is refused.
func (s *SNSSAI) UnmarshalJSON(data []byte) error {
	var text string
	if json.Unmarshal(data, &text) == nil {
		return s.UnmarshalText([]byte(text))
	}
	var object struct {
		SST json.Number     `json:"sst"`
		SD  json.RawMessage `json:"sd"`
	}
	var sd string
	if json.Unmarshal(data, &object) != nil || object.SST == "" ||
		object.SD != nil && string(object.SD) != decimalNoSD && json.Unmarshal(object.SD, &sd) != nil {
		return check.Invalid("S-NSSAI", string(data), `an object with "sst" and optionally "sd"`)
	}
	text = object.SST.String()
	if digits, ok := strings.CutPrefix(strings.ToLower(sd), "0x"); ok && digits != "" {
		sd = strings.Repeat("0", max(6-len(digits), 0)) + digits
	}
	if sd != "" && sd != decimalNoSD {
		text += "-" + sd
	}
	return s.UnmarshalText([]byte(text))
}

const decimalNoSD = "16777215"

// unmarshal sets *v to what parse makes of text. The empty text is the zero value.
func unmarshal[T comparable](v *T, text []byte, parse func(string) (T, error)) error {
	var parsed T
	if len(text) > 0 {
		var err error
		if parsed, err = parse(string(text)); err != nil {
			return err
		}
	}
	*v = parsed
	return nil
}
