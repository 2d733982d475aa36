package scenario

import (
	"errors"
	"fmt"
	"slices"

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
			// A scenario has a line for each message, but an Initial Context Setup can hold several. The first such line takes
			// all of it, and the others then have nothing to do.
			if p.cameAlong[name] > 0 && !slices.ContainsFunc(p.World.Flight(), func(m *sim.Message) bool { return m.Name == name }) {
				p.cameAlong[name]--
				return nil
			}
			i, err := position(p.World.Flight(), name, nth)
			if err != nil {
				return err
			}
			if m := p.World.Flight()[i]; m.Name != name {
				for _, part := range m.CountsAs() {
					p.cameAlong[part]++
				}
				p.cameAlong[name]--
			}
			f(p.World, i)
			return nil
		})
	}
}

// position finds the Nth message of a name. Failing that it takes an Initial Context Setup with such a message in it, since an
// AMF is free to send the accept and the setup requests in one.
func position(flight []*sim.Message, name sim.Name, nth int) (int, error) {
	found := 0
	for i, m := range flight {
		if m.Name == name {
			found++
		}
		if found == nth {
			return i, nil
		}
	}
	for i, m := range flight {
		if m.Name == sim.InitialContextSetup && slices.Contains(m.CountsAs(), name) && found+1 == nth {
			return i, nil
		}
	}
	return 0, offScript{fmt.Errorf("wanted %d %v under way, got %d", nth, name, found)}
}

// offScript is the failure of a line that steers a message or a timer which is not there.
type offScript struct{ error }

func parseWait(a *args) action {
	d := a.duration("duration", a.next())
	if a.waited += d; a.waited > maxTime {
		a.fail("%w: it waits for over 100 years in all", ErrTooLong)
	}
	return action{task: func(p *player) error { return p.wait(d) }, isWait: true}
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
			if err := p.World.SMF.Offers(sim.ClockForEachSession); err != nil && node == sim.SMF {
				return err
			}
			for _, t := range p.World.Timers() {
				if t.Node == node && t.Session == want.Session && (want.Access == 0 || t.Access == want.Access) {
					p.World.Expire(t)
					return nil
				}
			}
			return offScript{errors.New("wanted a running timer, got none")}
		})
	}
}
