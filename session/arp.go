package session

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/enum"
)

// ARP is an allocation and retention priority (TS 23.501 5.7.2.2). The zero ARP is absent.
type ARP struct {
	Priority    uint8 // 1, the best, to 15
	MayPreempt  bool
	Preemptable bool
}

// Outranks reports whether a has a strictly better priority level than b. An absent ARP ranks
// below every other.
func (a ARP) Outranks(b ARP) bool {
	return a.Priority != 0 && (b.Priority == 0 || a.Priority < b.Priority)
}

// IsZero reports whether the ARP is absent.
func (a ARP) IsZero() bool { return a == ARP{} }

// Validate refuses a priority level outside 1 to 15.
func (a ARP) Validate() error {
	if a.Priority < 1 || a.Priority > 15 {
		return check.Invalid("ARP priority level", a.Priority, "1 to 15")
	}
	return nil
}

// String returns the priority level.
func (a ARP) String() string { return strconv.Itoa(int(a.Priority)) }

var (
	capabilityNames    = enum.New[uint8]("preemptCap", []string{"NOT_PREEMPT", "MAY_PREEMPT"})
	vulnerabilityNames = enum.New[uint8]("preemptVuln", []string{"NOT_PREEMPTABLE", "PREEMPTABLE"})
)

// MarshalJSON writes the Arp object of TS 29.571 5.5.4.1.
func (a ARP) MarshalJSON() ([]byte, error) {
	index := map[bool]uint8{true: 1}
	return fmt.Appendf(nil, `{"priorityLevel":%d,"preemptCap":%q,"preemptVuln":%q}`, a.Priority,
		capabilityNames.String(index[a.MayPreempt]), vulnerabilityNames.String(index[a.Preemptable])), nil
}

// UnmarshalJSON reads the Arp object of TS 29.571 5.5.4.1. A missing pre-emption member means
// no, and Validate checks the priority level.
func (a *ARP) UnmarshalJSON(data []byte) error {
	var object struct {
		Priority uint8  `json:"priorityLevel"`
		Cap      string `json:"preemptCap"`
		Vuln     string `json:"preemptVuln"`
	}
	if json.Unmarshal(data, &object) != nil {
		return check.Invalid("ARP", string(data), `an object with a "priorityLevel" of 1 to 15`)
	}
	var capability, vulnerability uint8
	if object.Cap != "" {
		if err := capabilityNames.Unmarshal(&capability, []byte(object.Cap)); err != nil {
			return err
		}
	}
	if object.Vuln != "" {
		if err := vulnerabilityNames.Unmarshal(&vulnerability, []byte(object.Vuln)); err != nil {
			return err
		}
	}
	*a = ARP{object.Priority, capability == 1, vulnerability == 1}
	return nil
}
