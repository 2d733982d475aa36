package upcnx

import "github.com/pdusm/pdusm/session"

// anSync says in what the AN may differ from the session. A repair lists nothing else, since deployed gNBs refuse a
// modify request that adds a flow which they have.
//
// Invariant: mayLack is a part of suspect. There are maxRepairs at most from one modification or tunnel to the next,
// so no answer of the AN can keep them going.
type anSync struct {
	// suspect is what the next repair restates or removes.
	suspect qosItems
	// mayLack are those of its flows that the AN may not have at all. It has the others, if with another profile.
	mayLack session.QFISet

	// A modify request has no number, and a copy of it can reach the AN long after. requested is what any request has
	// named, and superseded the part of that which the session has had otherwise since. Only there can a late copy do harm.
	requested, superseded qosItems
	// removed are the flows that any request has removed. Only one of those can be new to an AN that has had it. That matters only
	// with dual connectivity, and is noted only then.
	removed session.QFISet

	repairs uint8
}

// qosItems are some of the things that a modify request can name.
type qosItems struct {
	flows session.QFISet
	ambr  bool // the Session-AMBR
}

func (q qosItems) union(o qosItems) qosItems { return qosItems{q.flows | o.flows, q.ambr || o.ambr} }

func (q qosItems) intersection(o qosItems) qosItems {
	return qosItems{q.flows & o.flows, q.ambr && o.ambr}
}

const maxRepairs = 4

// request takes note of a modify request that may have gone out.
func (a *anSync) request(items qosItems) { a.requested = a.requested.union(items) }

func (a *anSync) requestRemoval(flows session.QFISet) { a.removed |= flows }

// supersede takes note that the session no longer has these items as any earlier request had them.
func (a *anSync) supersede(items qosItems) {
	a.superseded = a.superseded.union(a.requested.intersection(items))
}

// countRepair counts a repair, and reports whether one was left.
func (a *anSync) countRepair() bool { return countUpTo(&a.repairs, maxRepairs) }

func (a *anSync) resetRepairs() { a.repairs = 0 }

func (a *anSync) addSuspects(items qosItems, mayLack session.QFISet) {
	a.suspect = a.suspect.union(items)
	a.mayLack |= mayLack & items.flows
}

// confirm takes the AN's word that it has these flows.
func (a *anSync) confirm(flows session.QFISet) { a.mayLack &^= flows }

func (a *anSync) clearSuspects() { a.suspect, a.mayLack = qosItems{}, 0 }

// surplus returns the flows that the AN may have although the session lacks them.
func (a *anSync) surplus(ctx *Context) session.QFISet { return a.suspect.flows &^ qfis(ctx.Flows) }

// repair returns the changes that give the AN the suspect items as the session has them.
func (a *anSync) repair(ctx *Context) *Changes {
	changes := &Changes{Remove: a.surplus(ctx)}
	for _, f := range ctx.Flows {
		if a.suspect.flows.Has(f.QFI) {
			changes.Flows = append(changes.Flows, f)
		}
	}
	if a.suspect.ambr {
		changes.AMBR = ctx.AMBR
	}
	return changes
}
