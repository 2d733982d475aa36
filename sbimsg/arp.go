package sbimsg

import (
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

const (
	mayPreempt  = "MAY_PREEMPT"
	preemptable = "PREEMPTABLE"
)

// writeARP writes Arp (TS 29.571 5.5.4.1), unless it is absent.
func writeARP(w *writer, name string, a session.ARP) {
	if a.IsZero() {
		return
	}
	capability, vulnerability := "NOT_PREEMPT", "NOT_PREEMPTABLE"
	if a.MayPreempt {
		capability = mayPreempt
	}
	if a.Preemptable {
		vulnerability = preemptable
	}
	w.Open(name)
	w.Int("priorityLevel", int64(a.Priority))
	w.Text("preemptCap", capability)
	w.Text("preemptVuln", vulnerability)
	w.Close()
}

// arp reads Arp. Unlike session.ARP it takes an unknown value of either enumeration, which then means no.
func arp(v value) (session.ARP, error) {
	level, ok := octet(v.Get("priorityLevel"))
	switch {
	case !ok || level > 15:
		return session.ARP{}, check.Invalid("priorityLevel", v.Get("priorityLevel").Raw(), "1 to 15")
	case level == 0:
		return session.ARP{}, nil
	}
	return session.ARP{
		Priority:    level,
		MayPreempt:  strings.EqualFold(v.Get("preemptCap").Text(), mayPreempt),
		Preemptable: strings.EqualFold(v.Get("preemptVuln").Text(), preemptable),
	}, nil
}

func (r *reader) arp(v value) session.ARP {
	a, err := arp(r.object(v))
	r.check(v, err)
	return a
}

func validateARP(a session.ARP) error {
	if a.IsZero() {
		return nil
	}
	return a.Validate()
}
