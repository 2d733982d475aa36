package session

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
)

// PLMN identifies a mobile network. The zero PLMN is absent.
type PLMN struct {
	digits [6]byte // the MCC, then an MNC of two or three digits
}

// ParsePLMN reads an MCC and an MNC, as in "001-01".
func ParsePLMN(s string) (PLMN, error) {
	mcc, mnc, _ := strings.Cut(s, "-")
	if len(mcc) != 3 || len(mnc) < 2 || len(mnc) > 3 || strings.Trim(mcc+mnc, "0123456789") != "" {
		return PLMN{}, check.Invalid("PLMN", s, `an MCC of three digits and an MNC of two or three, as in "001-01"`)
	}
	var p PLMN
	copy(p.digits[:], mcc+mnc)
	return p, nil
}

// MCC returns the mobile country code.
func (p PLMN) MCC() string { return strings.TrimRight(string(p.digits[:3]), "\x00") }

// MNC returns the mobile network code.
func (p PLMN) MNC() string { return strings.TrimRight(string(p.digits[3:]), "\x00") }

// IsZero reports whether the PLMN is absent.
func (p PLMN) IsZero() bool { return p == PLMN{} }

// String returns the form that ParsePLMN reads, or "" for the absent PLMN.
func (p PLMN) String() string {
	if p.IsZero() {
		return ""
	}
	return p.MCC() + "-" + p.MNC()
}

// MarshalText returns the same form as String.
func (p PLMN) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (p *PLMN) UnmarshalText(text []byte) error { return unmarshal(p, text, ParsePLMN) }

// MarshalJSON writes the PlmnId object of TS 29.571, or null for the absent PLMN.
func (p PLMN) MarshalJSON() ([]byte, error) {
	if p.IsZero() {
		return []byte("null"), nil
	}
	return fmt.Appendf(nil, `{"mcc":%q,"mnc":%q}`, p.MCC(), p.MNC()), nil
}

// UnmarshalJSON reads the PlmnId object of TS 29.571, or the text form as a string.
func (p *PLMN) UnmarshalJSON(data []byte) error {
	var text string
	if json.Unmarshal(data, &text) != nil {
		var object struct{ MCC, MNC string }
		if json.Unmarshal(data, &object) != nil {
			return check.Invalid("PLMN", string(data), `an object with the strings "mcc" and "mnc"`)
		}
		text = object.MCC + "-" + object.MNC
	}
	return p.UnmarshalText([]byte(text))
}

// TAI identifies a tracking area. The zero TAI is absent.
type TAI struct {
	PLMN PLMN
	TAC  uint32 // 24 bits
}

// ParseTAI reads a PLMN and a TAC of four or six hex digits, as in "001-01-00002A".
func ParseTAI(s string) (TAI, error) {
	cut := strings.LastIndexByte(s, '-')
	digits := s[cut+1:]
	plmn, plmnErr := ParsePLMN(s[:max(cut, 0)])
	tac, tacErr := strconv.ParseUint(digits, 16, 24)
	if plmnErr != nil || tacErr != nil || len(digits) != 4 && len(digits) != 6 {
		return TAI{}, check.Invalid("TAI", s, `a PLMN and a TAC of four or six hex digits, as in "001-01-00002A"`)
	}
	return TAI{plmn, uint32(tac)}, nil
}

// IsZero reports whether the TAI is absent.
func (t TAI) IsZero() bool { return t == TAI{} }

// Validate refuses a TAI without a PLMN, or with a TAC above 24 bits.
func (t TAI) Validate() error {
	if t.PLMN.IsZero() || t.TAC > 0xFFFFFF {
		return check.Invalid("TAI", t, "a PLMN and a TAC of at most 24 bits")
	}
	return nil
}

// String returns the form that ParseTAI reads, or "" for the absent TAI.
func (t TAI) String() string {
	if t.IsZero() {
		return ""
	}
	return fmt.Sprintf("%v-%06X", t.PLMN, t.TAC)
}

// MarshalText returns the same form as String.
func (t TAI) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (t *TAI) UnmarshalText(text []byte) error { return unmarshal(t, text, ParseTAI) }

// MarshalJSON writes the Tai object of TS 29.571, or null for the absent TAI.
func (t TAI) MarshalJSON() ([]byte, error) {
	if t.IsZero() {
		return []byte("null"), nil
	}
	plmn, err := t.PLMN.MarshalJSON()
	return fmt.Appendf(nil, `{"plmnId":%s,"tac":"%06X"}`, plmn, t.TAC), err
}

// UnmarshalJSON reads the Tai object of TS 29.571, or the text form as a string.
func (t *TAI) UnmarshalJSON(data []byte) error {
	var text string
	if json.Unmarshal(data, &text) != nil {
		var object struct {
			PLMN PLMN `json:"plmnId"`
			TAC  string
		}
		if json.Unmarshal(data, &object) != nil {
			return check.Invalid("TAI", string(data), `an object with "plmnId" and "tac"`)
		}
		text = object.PLMN.String() + "-" + object.TAC
	}
	return t.UnmarshalText([]byte(text))
}

// Area is a list of tracking areas, such as an area of validity.
type Area []TAI

// Contains reports whether t is in the area.
func (a Area) Contains(t TAI) bool { return slices.Contains(a, t) }

// Validate refuses an area with an invalid TAI.
func (a Area) Validate() error {
	for _, t := range a {
		if err := t.Validate(); err != nil {
			return err
		}
	}
	return nil
}

// Location is where a UE is. The zero Location is absent.
type Location struct {
	TAI  TAI
	Cell uint64 // the NR cell identity, 36 bits; 0 when it is not known
	// Time is when the UE was there (ueLocationTimestamp), or zero. Give it in UTC, so that == works.
	Time time.Time
}

// IsZero reports whether the location is absent.
func (l Location) IsZero() bool { return l == Location{} }

// Validate refuses a location that is present but lacks a valid TAI, or has a cell or a time out of range.
func (l Location) Validate() error {
	switch {
	case l.IsZero():
		return nil
	case l.Cell >= 1<<36:
		return check.Invalid("Location.Cell", l.Cell, "at most 36 bits")
	case !l.Time.IsZero() && (l.Time.Unix() < 1 || l.Time.Year() > 2199):
		return check.Invalid("Location.Time", l.Time, "a time in the years 1970 to 2199")
	}
	return check.In("Location", l.TAI.Validate())
}

// String returns the TAI and any cell, as in "001-01-00002A/000000ABC", or "" for the absent location.
func (l Location) String() string {
	if l.Cell == 0 {
		return l.TAI.String()
	}
	return fmt.Sprintf("%v/%09X", l.TAI, l.Cell)
}
