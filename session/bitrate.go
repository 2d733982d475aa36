package session

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// BitRate is a rate in bits per second.
type BitRate uint64

// MaxBitRate is the highest rate in the root range of NGAP, 4 Tbit/s (TS 38.413 9.3.1.4).
const MaxBitRate BitRate = 4_000_000_000_000

var rateUnits = [...]string{"bps", "Kbps", "Mbps", "Gbps", "Tbps"}

// Validate refuses a rate above MaxBitRate.
func (r BitRate) Validate() error {
	if r > MaxBitRate {
		return check.Invalid("bit rate", r, "at most 4 Tbps")
	}
	return nil
}

// String returns the exact rate in the form of TS 29.571 5.5.2, as in "100 Mbps".
func (r BitRate) String() string {
	unit := 0
	for ; r != 0 && r%1000 == 0 && unit < len(rateUnits)-1; unit++ {
		r /= 1000
	}
	return fmt.Sprintf("%d %s", uint64(r), rateUnits[unit])
}

// MarshalText returns the same form as String.
func (r BitRate) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads the form of TS 29.571 5.5.2, as in "1.5 Gbps", with or without the space.
func (r *BitRate) UnmarshalText(text []byte) error { return unmarshal(r, text, parseBitRate) }

func parseBitRate(s string) (BitRate, error) {
	unit := strings.TrimLeft(s, "0123456789.")
	number := strings.TrimSuffix(s, unit)
	unit = strings.TrimPrefix(unit, " ")
	whole, fraction, _ := strings.Cut(number, ".")
	fraction = strings.TrimRight(fraction, "0")
	for i, name := range rateUnits {
		if zeros := 3*i - len(fraction); strings.EqualFold(unit, name) && zeros >= 0 && whole != "" {
			if n, err := strconv.ParseUint(whole+fraction+strings.Repeat("0", zeros), 10, 64); err == nil {
				return BitRate(n), BitRate(n).Validate()
			}
		}
	}
	return 0, check.Invalid("bit rate", s, `whole bits per second, as in "1.5 Gbps"`)
}

// Rates is a pair of bit rates, such as a Session-AMBR.
type Rates struct {
	Downlink BitRate `json:"downlink"`
	Uplink   BitRate `json:"uplink"`
}

// Validate refuses a rate above MaxBitRate.
func (r Rates) Validate() error {
	if err := r.Downlink.Validate(); err != nil {
		return check.In("downlink", err)
	}
	return check.In("uplink", r.Uplink.Validate())
}

// String returns both rates.
func (r Rates) String() string { return fmt.Sprintf("%v down, %v up", r.Downlink, r.Uplink) }
