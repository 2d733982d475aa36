package session

import (
	"cmp"
	"fmt"
	"iter"
)

// Fault is a part of a UE's subscription data that cannot be used, for the host to log. The rest serves.
type Fault struct {
	SNSSAI SNSSAI `json:"sNssai,omitzero"` // absent if it cannot be read
	// DNN is the one, or the wildcard, that is rejected with Reason when a UE asks for it. It is absent if
	// it cannot be read, or if only an optional value is lost.
	DNN    DNN    `json:"dnn,omitzero"`
	Reason string `json:"reason"`
}

// String returns the reason, which names the member and its value.
func (f Fault) String() string { return f.Reason }

func findFault(faults []Fault, slice SNSSAI, d DNN) (Fault, bool) {
	return find(faults, func(f Fault) bool { return f.SNSSAI == slice && f.DNN == d })
}

// maxFaults bounds the work on a document that is no subscriber's.
const maxFaults = 256

// salvage reads what can be used of subscription data.
type salvage struct {
	faults []Fault // of the part that is being read
	count  int
	first  error
	usable bool // some DNN is
}

// passOver notes err, if there is one, and reports whether there is.
func (r *salvage) passOver(slice SNSSAI, d DNN, err error) bool {
	if err != nil {
		r.faults = append(r.faults, Fault{SNSSAI: slice, DNN: d, Reason: err.Error()})
		r.count, r.first = r.count+1, cmp.Or(r.first, err)
	}
	return err != nil
}

// each yields the parts until there are too many faults.
func (r *salvage) each(parts iter.Seq[place]) iter.Seq[place] {
	return func(yield func(place) bool) {
		for p := range parts {
			if r.count > maxFaults || !yield(p) {
				return
			}
		}
	}
}

func (r *salvage) verdict() error {
	switch {
	case r.count > maxFaults:
		return fmt.Errorf("more than %d faults, the first: %w", maxFaults, r.first)
	case r.usable:
		return nil
	}
	return r.first
}
