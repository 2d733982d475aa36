package scenario

import (
	"slices"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

const changesUsage = " ID [add=QFI:5QI:ARP[:gbr],...] [remove=QFI,...]"

func parseModify(a *args) action {
	id, changes := a.changes()
	return event(func(w *sim.World) { w.SMF.Modify(id, changes) })
}

func parseUEModifies(a *args) action {
	var request alwayson.Request
	id, changes := a.changes(asksAlwaysOn(&request))
	return event(func(w *sim.World) { w.AskModification(id, changes, request) })
}

// changes reads a session, and what a modification does to it. The line may have further options.
func (a *args) changes(further ...option) (id session.ID, changes upcnx.Changes) {
	s := a.session(a.next())
	add := option{"add=", func(v string) { changes.Flows = a.flows(v) }}
	remove := option{"remove=", func(v string) { changes.Remove = a.qfis(v) }}
	a.options(append([]option{add, remove}, further...)...)
	if a.err != nil {
		return s.ID, changes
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
	return s.ID, changes
}

func parseReleaseSession(a *args) action {
	id, tell, skip := a.session(a.next()).ID, false, false
	a.options(flag("tell-ue", &tell), flag("skip-if-idle", &skip))
	if tell {
		return event(func(w *sim.World) { w.SMF.ReleaseWithUE(id, skip) })
	}
	if skip {
		a.fail("skip-if-idle needs tell-ue")
	}
	return event(func(w *sim.World) { w.SMF.Release(id) })
}

func parseUERejects(a *args) action {
	var status uint8
	if a.options(integer(a, "status", &status, 1, 255)); status == 0 {
		return event(func(w *sim.World) { w.UE.RejectCommand() })
	}
	return event(func(w *sim.World) { w.UE.AnswerWithStatus(session.SMCause(status)) })
}

func parseMove(a *args) action {
	id, to := a.session(a.next()).ID, a.registered(a.access())
	return event(func(w *sim.World) { w.UE.Move(id, to) })
}

func parseDropsFlow(a *args) action {
	id, qfi := a.session(a.next()).ID, a.qfi(a.next())
	return event(func(w *sim.World) { w.AN.DropFlow(id, qfi) })
}
