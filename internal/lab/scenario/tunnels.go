package scenario

import (
	"strings"

	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/session"
)

// This file has the words for data forwarding and dual connectivity.

func parseN2Handover(a *args) action {
	var direct, indirect, cancel bool
	a.options(flag("direct", &direct), flag("indirect", &indirect), flag("cancel", &cancel))
	path := sim.NoPath
	switch {
	case direct && indirect:
		a.fail("a source has a direct path or has none")
	case direct:
		path = sim.DirectPath
	case indirect:
		path = sim.IndirectPath
	}
	return event(func(w *sim.World) { w.N2Handover(path, cancel) })
}

func parseSplits(a *args) action {
	id, list := a.session(a.next()).ID, a.next()
	var flows session.QFISet
	if !strings.EqualFold(list, "none") {
		flows = a.qfis(list)
	}
	var next bool
	a.options(flag("next", &next))
	return event(func(w *sim.World) { w.Split(id, flows, next) })
}

func expectTunnels(of func(sim.Tunnels) int) func(*args) action {
	return func(a *args) action {
		id, want := a.session(a.next()).ID, a.count()
		return task(func(p *player) error {
			if !p.World.Exists(id) {
				return want.check(0)
			}
			return want.check(of(p.World.Tunnels(id)))
		})
	}
}
