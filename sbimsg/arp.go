package sbimsg

import (
	"strings"

	"github.com/pdusm/pdusm/session"
)

// arpData is Arp (TS 29.571 5.5.4.1). Unlike session.ARP it reads an unknown value of either enumeration,
// which then means no.
type arpData struct {
	Priority      uint8  `json:"priorityLevel"`
	Capability    string `json:"preemptCap"`
	Vulnerability string `json:"preemptVuln"`
}

const (
	mayPreempt  = "MAY_PREEMPT"
	preemptable = "PREEMPTABLE"
)

func arpOf(a session.ARP) member[arpData] {
	d := arpData{a.Priority, "NOT_PREEMPT", "NOT_PREEMPTABLE"}
	if a.MayPreempt {
		d.Capability = mayPreempt
	}
	if a.Preemptable {
		d.Vulnerability = preemptable
	}
	return member[arpData]{value: d, present: !a.IsZero()}
}

func (d arpData) arp() session.ARP {
	if d.Priority == 0 {
		return session.ARP{}
	}
	return session.ARP{
		Priority:    d.Priority,
		MayPreempt:  strings.EqualFold(d.Capability, mayPreempt),
		Preemptable: strings.EqualFold(d.Vulnerability, preemptable),
	}
}

func validateARP(a session.ARP) error {
	if a.IsZero() {
		return nil
	}
	return a.Validate()
}
