package scenario

import (
	"slices"
	"strings"

	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

const changesUsage = " ID [add=QFI:5QI:ARP[:gbr],...] [remove=QFI,...]"

func onChanges(f func(*sim.World, session.ID, upcnx.Changes)) func(*args) action {
	return func(a *args) action {
		s := a.session(a.next())
		var changes upcnx.Changes
		a.options(option{"add=", func(v string) { changes.Flows = a.flows(v) }}, option{"remove=", func(v string) {
			for word := range strings.SplitSeq(v, ",") {
				changes.Remove = changes.Remove.With(a.qfi(word))
			}
		}})
		if a.err != nil {
			return action{}
		}
		named := changes.Remove
		for _, flow := range changes.Flows {
			if named.Has(flow.QFI) {
				a.fail("QFI %v is named twice", flow.QFI)
			}
			named = named.With(flow.QFI)
			a.check(flow.Validate())
		}
		if named.Has(s.Flows[0].QFI) {
			a.fail("QFI %v is the default flow of session %v, which stays as it is", s.Flows[0].QFI, s.ID)
		}
		a.sessions[s.ID].Flows = slices.Concat(s.Flows, changes.Flows) // later lines may name them
		return event(func(w *sim.World) { f(w, s.ID, changes) })
	}
}

func parseReleaseSession(a *args) action {
	id, tell, skip := a.session(a.next()).ID, false, false
	a.options(flag("tell-ue", &tell), flag("skip-if-idle", &skip))
	if tell {
		return event(func(w *sim.World) { w.TellUE(id, skip) })
	}
	if skip {
		a.fail("skip-if-idle needs tell-ue")
	}
	return event(func(w *sim.World) { w.Release(id) })
}

func parseMove(a *args) action {
	id, to := a.session(a.next()).ID, a.registered(a.access())
	return event(func(w *sim.World) { w.Move(id, to) })
}

func parseDropsFlow(a *args) action {
	id, qfi := a.session(a.next()).ID, a.qfi(a.next())
	return event(func(w *sim.World) { w.DropFlow(id, qfi) })
}
