package session

import (
	"cmp"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// readPolicy reads an operator's file, in which nothing may go unread.
func readPolicy[T interface{ Validate() error }](root place) (T, error) {
	v, err := decode[T](root, refuseUnknown)
	if err != nil {
		return v, err
	}
	return v, check.First(root.allRead("", maxDepth), v.Validate())
}

// membersOf returns the members of the objects that decode themselves, and pass over unknown ones for the
// sake of peers. name is the member that holds the object, or a list of them.
func membersOf(name string) []string {
	switch name {
	case "snssai", "snssais", "emergencysnssai":
		return []string{"sst", "sd"}
	case "arp":
		return []string{"priorityLevel", "preemptCap", "preemptVuln"}
	case "tailist":
		return []string{"plmnId", "tac"}
	case "plmnid":
		return []string{"mcc", "mnc"}
	}
	return nil
}

// allRead refuses what encoding/json passes over in silence.
func (p place) allRead(name string, depth int) error {
	if depth == 0 {
		return nil
	}
	known, seen := membersOf(name), map[string]bool{}
	for child := range p.children() {
		key := strings.ToLower(child.key)
		switch {
		case p.isList():
		case known != nil && !child.isNamed(known...):
			return p.at(check.Invalid("member", child.key, "one of "+strings.Join(known, ", ")))
		case seen[key]:
			return p.at(check.Invalid("member", child.key, "each only once"))
		}
		seen[key] = true
		if err := child.allRead(cmp.Or(key, name), depth-1); err != nil {
			return err
		}
	}
	if name == "sessionambr" {
		return p.bothRates()
	}
	return nil
}

// bothRates refuses an Ambr with one direction, whose other would be taken for 0 bit/s (TS 29.571 5.5.4.2).
func (p place) bothRates() error {
	down, up := p.member("downlink").isFilled(), p.member("uplink").isFilled()
	if down == up {
		return nil
	}
	missing := "downlink"
	if down {
		missing = "uplink"
	}
	return p.at(check.Invalid(missing, "", `both "downlink" and "uplink"`))
}
