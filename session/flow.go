package session

import (
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// QFI identifies a QoS flow within its session: 1 to 63. Some access networks answer with 0.
type QFI uint8

// MaxQFI is the highest QFI.
const MaxQFI QFI = 63

// QFISet is a set of QFIs. Bit n stands for QFI n.
type QFISet uint64

// Has reports whether q is in the set.
func (s QFISet) Has(q QFI) bool { return s&(1<<q) != 0 }

// With returns the set with q in it. A value above MaxQFI changes nothing.
func (s QFISet) With(q QFI) QFISet { return s | 1<<q }

// All yields the QFIs in ascending order.
func (s QFISet) All() iter.Seq[QFI] { return members[QFI](uint64(s)) }

// String returns the QFIs as in "{1,5}".
func (s QFISet) String() string { return "{" + list(s.All()) + "}" }

// MarshalText returns the QFIs as in "1,5".
func (s QFISet) MarshalText() ([]byte, error) { return []byte(list(s.All())), nil }

// UnmarshalText reads QFIs separated by commas. The empty text is the empty set.
func (s *QFISet) UnmarshalText(text []byte) error { return unmarshal(s, text, parseQFISet) }

func parseQFISet(text string) (s QFISet, err error) {
	for field := range strings.SplitSeq(text, ",") {
		n, err := strconv.ParseUint(strings.TrimSpace(field), 10, 6)
		if err != nil {
			return 0, check.Invalid("QFI", field, "0 to 63")
		}
		s = s.With(QFI(n))
	}
	return s, nil
}

// FiveQI is a 5G QoS identifier (TS 23.501 5.7.2.1).
type FiveQI uint8

const maxPriority = 127

// Flow is a QoS flow with its QoS profile (TS 23.501 5.7.1.2).
type Flow struct {
	QFI    QFI    `json:"qfi"`
	FiveQI FiveQI `json:"5qi"` // optional with Dynamic
	ARP    ARP    `json:"arp"`

	// Priority, 1 to 127, replaces the priority level that the 5QI stands for (TS 23.501 5.7.3.3). Zero
	// leaves it. A flow with Dynamic has its level there.
	Priority uint8 `json:"priorityLevel,omitempty"`
	// Dynamic is set for a 5QI that is neither standardized nor pre-configured.
	Dynamic Characteristics `json:"dynamic,omitzero"`
	// GBR is set for a flow with a guaranteed bit rate.
	GBR GBR `json:"gbr,omitzero"`
	// EBI is the EPS bearer that the flow maps to, 1 to 15, or 0. NGAP calls it the E-RAB ID.
	EBI uint8 `json:"ebi,omitempty"`
}

// Characteristics are the signalled QoS characteristics of a dynamic 5QI, in the units of
// TS 38.413 9.3.1.18. The AN refuses a flow that is DelayCritical and has no MaxBurst (8.2.1.4).
type Characteristics struct {
	Priority        uint8  `json:"priorityLevel"`     // 1 to 127
	DelayBudget     uint16 `json:"packetDelayBudget"` // in 0.5 ms, at most 1023
	ErrorScalar     uint8  `json:"errorScalar"`       // the packet error rate is scalar * 10^-exponent,
	ErrorExponent   uint8  `json:"errorExponent"`     // each 0 to 9
	DelayCritical   bool   `json:"delayCritical,omitempty"`
	AveragingWindow uint16 `json:"averWindow,omitempty"`      // in ms, at most 4095
	MaxBurst        uint16 `json:"maxDataBurstVol,omitempty"` // in bytes, at most 4095
}

// GBR holds the bit rates of a flow with a guaranteed bit rate (TS 38.413 9.3.1.10).
type GBR struct {
	Maximum    Rates `json:"maximum"`
	Guaranteed Rates `json:"guaranteed"`
	// Notify asks the AN to say when it cannot keep the guarantee.
	Notify bool `json:"notify,omitempty"`
}

// IsGBR reports whether the flow has a guaranteed bit rate.
func (f Flow) IsGBR() bool { return f.GBR != GBR{} }

// IsDynamic reports whether the flow's QoS characteristics are signalled.
func (f Flow) IsDynamic() bool { return f.Dynamic != Characteristics{} }

// Validate refuses a flow with a field out of range.
func (f Flow) Validate() error {
	switch {
	case f.QFI < 1 || f.QFI > MaxQFI:
		return check.Invalid("QFI", f.QFI, "1 to 63")
	case f.EBI > 15:
		return check.Invalid("EBI", f.EBI, "0 to 15")
	case f.Priority > maxPriority, f.Priority != 0 && f.IsDynamic():
		return check.Invalid("QoS priority level", f.Priority, "0 to 127, and 0 beside Dynamic")
	case f.IsDynamic():
		if err := f.Dynamic.validate(); err != nil {
			return err
		}
	case f.FiveQI == 0:
		return check.Invalid("5QI", f.FiveQI, "1 to 255")
	}
	if f.IsGBR() {
		if err := f.GBR.validate(); err != nil {
			return err
		}
	}
	return f.ARP.Validate()
}

// String returns the QFI, the 5QI and the ARP priority level, as in "1:9:8".
func (f Flow) String() string { return fmt.Sprintf("%d:%d:%v", f.QFI, f.FiveQI, f.ARP) }

func (c Characteristics) validate() error {
	switch {
	case c.Priority < 1 || c.Priority > maxPriority:
		return check.Invalid("QoS priority level", c.Priority, "1 to 127")
	case c.DelayBudget > 1023:
		return check.Invalid("packet delay budget", c.DelayBudget, "at most 1023")
	case c.ErrorScalar > 9:
		return check.Invalid("packet error scalar", c.ErrorScalar, "0 to 9")
	case c.ErrorExponent > 9:
		return check.Invalid("packet error exponent", c.ErrorExponent, "0 to 9")
	case c.AveragingWindow > 4095:
		return check.Invalid("averaging window", c.AveragingWindow, "at most 4095")
	case c.MaxBurst > 4095:
		return check.Invalid("maximum data burst", c.MaxBurst, "at most 4095")
	}
	return nil
}

func (g GBR) validate() error {
	if g.Guaranteed.Downlink > g.Maximum.Downlink || g.Guaranteed.Uplink > g.Maximum.Uplink {
		return check.Invalid("guaranteed bit rate", g.Guaranteed, "at most the maximum, "+g.Maximum.String())
	}
	return check.In("maximum flow bit rate", g.Maximum.Validate())
}
