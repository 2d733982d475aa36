package upcnx

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// Changes is what a modification does to a session. A *Changes in an action is read-only.
type Changes struct {
	Flows  []session.Flow // to add, or to put in place of those with their QFIs
	Remove session.QFISet
	AMBR   session.Rates // zero keeps the Session-AMBR
}

// Diff returns the changes that lead from one list of flows to another: the flows that are new or have other parameters,
// and the QFIs that are gone. The order of the lists does not matter.
func Diff(from, to []session.Flow) Changes {
	changes := Changes{Remove: qfis(from) &^ qfis(to)}
	for _, f := range to {
		if !slices.Contains(from, f) {
			changes.Flows = append(changes.Flows, f)
		}
	}
	return changes
}

// String returns the changes for a log.
func (ch *Changes) String() string {
	if ch == nil {
		return ""
	}
	return line.Of(line.Field("flows", qfis(ch.Flows)), line.Field("remove", ch.Remove), line.If(ch.AMBR != session.Rates{}, "ambr"))
}

func (ch *Changes) isZero() bool {
	return len(ch.Flows) == 0 && ch.Remove == 0 && ch.AMBR == session.Rates{}
}

// items returns what the changes name.
func (ch *Changes) items() qosItems {
	return qosItems{flows: qfis(ch.Flows) | ch.Remove, ambr: ch.AMBR != session.Rates{}}
}

func qfis(flows []session.Flow) (set session.QFISet) {
	for i := range flows {
		set = set.With(flows[i].QFI)
	}
	return set
}

// validate refuses changes that would not leave a valid session.
func (ch *Changes) validate(c *Context) error {
	switch {
	case ch.Remove.Has(c.defaultFlow().QFI):
		return check.Invalid("Remove", ch.Remove, "any but the default flow")
	case ch.Remove&qfis(ch.Flows) != 0:
		return check.Invalid("Remove", ch.Remove, "none that is in Flows")
	}
	for i, f := range ch.Flows {
		if qfis(ch.Flows[:i]).Has(f.QFI) {
			return check.Invalid("Flows: QFI", f.QFI, "each flow to have its own")
		}
	}
	return ch.applied(c, 0).Validate()
}

// applied returns c with the changes, but for the refused flows.
func (ch *Changes) applied(c *Context, refused session.QFISet) *Context {
	next := *c
	next.Flows = slices.DeleteFunc(slices.Clone(c.Flows), func(f session.Flow) bool {
		return ch.Remove.Has(f.QFI) && f.QFI != c.defaultFlow().QFI
	})
	for _, f := range ch.Flows {
		switch i := slices.IndexFunc(next.Flows, func(old session.Flow) bool { return old.QFI == f.QFI }); {
		case refused.Has(f.QFI):
		case i >= 0:
			next.Flows[i] = f
		default:
			next.Flows = append(next.Flows, f)
		}
	}
	if ch.AMBR != (session.Rates{}) {
		next.AMBR = ch.AMBR
	}
	return &next
}
