package scenario

import (
	"errors"
	"fmt"

	"github.com/pdusm/pdusm/internal/lab/sim"
)

func onName(f func(*player, sim.Name)) func(*args) action {
	return func(a *args) action {
		name := a.message(0)
		return task(func(p *player) error {
			f(p, name)
			return nil
		})
	}
}

func pausing(on bool) func(*args) action {
	return func(*args) action {
		return task(func(p *player) error {
			p.paused = on
			return nil
		})
	}
}

// onMessage applies f to the Nth message of a name that is under way.
func onMessage(fault sim.Faults, f func(*sim.World, int)) func(*args) action {
	return func(a *args) action {
		name, nth := a.message(fault), 1
		if len(a.words) > 0 {
			nth = a.number("position", a.next(), 1, maxUnderWay)
		}
		return task(func(p *player) error {
			found := 0
			for i, m := range p.World.Flight() {
				if m.Name != name {
					continue
				}
				if found++; found == nth {
					f(p.World, i)
					return nil
				}
			}
			return fmt.Errorf("wanted %d %v under way, got %d", nth, name, found)
		})
	}
}

func parseWait(a *args) action {
	d := a.duration("duration", a.next())
	if a.waited += d; a.waited > maxTime {
		a.fail("%w: it waits for over 100 years in all", ErrTooLong)
	}
	return task(func(p *player) error { return p.wait(d) })
}

func expire(node sim.Node) func(*args) action {
	return func(a *args) action {
		want := sim.Timer{Node: node}
		switch node {
		case sim.SMF:
			s := a.session(a.next())
			if want.Session = s.ID; len(a.words) > 0 {
				want.Access = a.leg(s, a.next())
			}
		case sim.UE:
			if a.atNumber() {
				want.Session = a.session(a.next()).ID
			} else {
				want.Access = a.access()
			}
		}
		return task(func(p *player) error {
			if err := p.World.CanHasten(node); err != nil {
				return err
			}
			for _, t := range p.World.Timers(nil) {
				if t.Node == node && t.Session == want.Session && (want.Access == 0 || t.Access == want.Access) {
					p.World.Expire(t)
					return nil
				}
			}
			return errors.New("wanted a running timer, got none")
		})
	}
}
