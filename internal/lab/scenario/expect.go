package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func expectState(a *args) action {
	s := a.session(a.next())
	want := choose(a, "state", a.next(), []string{"idle", "activating", "activated", "deactivated", "released"}, itself)
	return a.atSMF(s, want, func(l sim.Status) string {
		if l.Released {
			return "released"
		}
		return l.State.String()
	})
}

func expectAccess(a *args) action {
	s, want := a.session(a.next()), a.access()
	if s.MultiAccess {
		a.fail("session %v is multi-access, so it is on both accesses", s.ID)
	}
	return a.atSMF(s, want.String(), func(l sim.Status) string { return l.Access.String() })
}

func expectUPF(a *args) action {
	s, want := a.session(a.next()), choose(a, "treatment", a.next(), treatments, upcnx.Treatment.String)
	return a.everyLeg(s, want.String(), func(l sim.Status) string { return l.Treatment.String() })
}

func expectFlows(a *args) action {
	s := a.session(a.next())
	var want session.QFISet
	for word := range strings.SplitSeq(a.next(), ",") {
		want = want.With(a.qfi(word))
	}
	return a.atSMF(s, want.String(), func(l sim.Status) string { return l.Flows.String() })
}

func expectPackets(of func(sim.Status) int) func(*args) action {
	return func(a *args) action {
		s, want := a.session(a.next()), a.count()
		legs := a.legs(s)
		return task(func(p *player) error {
			n := 0
			for _, l := range legs(p.World) {
				n += of(l)
			}
			return want.check(n)
		})
	}
}

func expectSent(a *args) action {
	name, want := choose(a, "message", a.next(), sim.Names(), sim.Name.String), a.count()
	return task(func(p *player) error { return want.check(p.sent[name]) })
}

// maxSequel is how much is drawn of a fork that is not sound.
const maxSequel = 80

// fork returns a copy of the network. A guest cannot be copied, so a new one is taken through the same lines.
func (p *player) fork() (*sim.World, error) {
	if !p.World.HasGuest() {
		return p.World.Clone(), nil
	}
	second := p.again()
	if len(second.Failures) > 0 || second.Abandoned {
		return nil, errors.Join(append([]error{errors.New("the lines above go another way when they are played again")}, second.Failures...)...)
	}
	return second.World, nil
}

func expectSound(*args) action {
	return task(func(p *player) error {
		fork, err := p.fork()
		if err != nil {
			return err
		}
		sequel := []sim.Entry{{At: fork.Now(), Kind: Command, Text: "expect sound, on a second network that has come as far"}}
		fork.Observe = func(e sim.Entry) {
			if e.Kind == sim.Arrived || e.Kind == sim.Lost {
				p.work++
			}
			if fork.HasGuest() && len(sequel) < maxSequel {
				sequel = append(sequel, e)
			}
		}
		if err := fork.Sound(); err != nil {
			if len(sequel) > 1 {
				p.sequel = sequel
			}
			return fmt.Errorf("wanted a sound network, got: %w", err)
		}
		return nil
	})
}

func expectKept(*args) action {
	return task(func(p *player) error {
		fork, err := p.fork()
		if err != nil {
			return err
		}
		fork.Observe = nil
		_ = fork.Sound() // it runs the network to its end; what else is wrong is for "expect sound" to say
		if err := fork.Kept(); err != nil {
			return fmt.Errorf("wanted no release without proof, got: %w", err)
		}
		return nil
	})
}

// legs reads the option that narrows a multi-access session to one leg.
func (a *args) legs(s sim.Session) func(*sim.World) []sim.Status {
	var only session.Access
	a.options(option{"leg=", func(v string) { only = a.leg(s, v) }})
	return func(w *sim.World) []sim.Status {
		return slices.DeleteFunc(w.Legs(nil), func(l sim.Status) bool {
			return l.Session.ID != s.ID || only != 0 && l.Leg != only
		})
	}
}

// atSMF is everyLeg for what only the SMF can tell.
func (a *args) atSMF(s sim.Session, want string, of func(sim.Status) string) action {
	compare := a.everyLeg(s, want, of).task
	return task(func(p *player) error { return cmp.Or(p.World.CanInspect(), compare(p)) })
}

func (a *args) everyLeg(s sim.Session, want string, of func(sim.Status) string) action {
	legs := a.legs(s)
	return task(func(p *player) error {
		if !p.World.Exists(s.ID) && want != "released" {
			return fmt.Errorf("wanted %s, but the network has not created the session", want)
		}
		for _, l := range legs(p.World) {
			if got := of(l); got != want {
				return fmt.Errorf("wanted %s, got %s%s", want, got, line.If(l.Leg != 0, " on "+l.Leg.String()))
			}
		}
		return nil
	})
}

// count is a number, or a range such as 1..4.
type count struct {
	least, most int
	text        string
}

func (a *args) count() count {
	c := count{text: a.next()}
	least, most, ranged := strings.Cut(c.text, "..")
	if !ranged {
		most = least
	}
	var bounds args
	c.least = bounds.number("", least, 0, math.MaxInt32)
	if c.most = bounds.number("", most, c.least, math.MaxInt32); bounds.err != nil {
		a.wrong("count", c.text, "a number, or a range such as 1..4")
	}
	return c
}

func (c count) check(got int) error {
	if got < c.least || got > c.most {
		return fmt.Errorf("wanted %s, got %d", c.text, got)
	}
	return nil
}
