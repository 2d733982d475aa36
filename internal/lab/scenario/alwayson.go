package scenario

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/internal/lab/sim"
)

// parseDNNProfile may name a session that does not exist yet.
func parseDNNProfile(a *args) action {
	id, enabled := a.id(a.next()), false
	if len(a.words) == 0 {
		a.wrong("setting", "", "always-on=on or always-on=off")
	}
	a.options(a.toggle("always-on", &enabled))
	return event(func(w *sim.World) { w.SMF.SetAlwaysOn(id, enabled) })
}

func asksAlwaysOn(request *alwayson.Request) option {
	return option{"asks-always-on", func(string) { *request = alwayson.Requested }}
}

var errNoAccept = errors.New("no accept for the session has reached the UE")

func indicationWord(i alwayson.Indication) string { return strings.ReplaceAll(i.String(), " ", "-") }

func expectIndication(a *args) action {
	id := a.session(a.next()).ID
	want := choose(a, "indication", a.next(), between(alwayson.Absent, alwayson.Required), indicationWord)
	return task(func(p *player) error {
		if !p.World.UE.Established(id) {
			return errNoAccept
		}
		if got := p.World.UE.Indication(id); got != want {
			return fmt.Errorf("wanted %s, got %s", indicationWord(want), indicationWord(got))
		}
		return nil
	})
}

func expectAlwaysOn(a *args) action {
	id, want := a.session(a.next()).ID, a.second("value", a.next(), "off", "on")
	return task(func(p *player) error {
		if err := p.World.SMF.Offers(sim.AlwaysOnNegotiation); err != nil {
			return err
		}
		if !p.World.UE.Established(id) {
			return errNoAccept
		}
		if atSMF, atUE := p.World.SMF.AlwaysOn(id), p.World.UE.AlwaysOn(id); atSMF != want || atUE != want {
			return fmt.Errorf("wanted %s, got %s at the SMF and %s at the UE", sim.OnOrOff(want), sim.OnOrOff(atSMF), sim.OnOrOff(atUE))
		}
		return nil
	})
}
