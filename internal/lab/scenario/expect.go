package scenario

import (
	"cmp"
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
	state := func(l sim.Status) string {
		if l.Released {
			return "released"
		}
		return l.State.String()
	}
	legs := a.legs(s)
	return atSMF(func(p *player) error {
		return everyLeg(p.World, s, legs, want, func(l sim.Status) string {
			if got := state(l); !p.clausesOnly || !isDown(got) || !isDown(want) {
				return got
			}
			return want
		})
	})
}

// isDown reports whether a state is the specification's DEACTIVATED, of which this library has two kinds.
func isDown(state string) bool {
	return state == upcnx.Idle.String() || state == upcnx.Deactivated.String()
}

func expectAccess(a *args) action {
	s, want := a.session(a.next()), a.access()
	if s.MultiAccess {
		a.fail("session %v is multi-access, so it is on both accesses", s.ID)
	}
	return atSMF(a.everyLeg(s, want.String(), func(l sim.Status) string { return l.Access.String() }))
}

func expectUPF(a *args) action {
	s, want := a.session(a.next()), choose(a, "treatment", a.next(), treatments, upcnx.Treatment.String)
	return task(a.everyLeg(s, want.String(), func(l sim.Status) string { return l.Treatment }))
}

func expectFlows(a *args) action {
	s := a.session(a.next())
	want := a.qfis(a.next())
	return atSMF(a.everyLeg(s, want.String(), func(l sim.Status) string { return l.Flows.String() }))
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

// legs reads the option that narrows a multi-access session to one leg.
func (a *args) legs(s sim.Session) func(*sim.World) []sim.Status {
	var only session.Access
	a.options(option{"leg=", func(v string) { only = a.leg(s, v) }})
	return func(w *sim.World) []sim.Status {
		return slices.DeleteFunc(w.Legs(nil), func(l sim.Status) bool {
			return l.Session != s.ID || only != 0 && l.Leg != only
		})
	}
}

// atSMF returns an expectation about what only the SMF can tell.
func atSMF(check func(*player) error) action {
	return task(func(p *player) error { return cmp.Or(p.World.SMF.Offers(sim.Inspection), check(p)) })
}

// everyLeg reads the option for a leg, and returns the check that it, or each, has a value.
func (a *args) everyLeg(s sim.Session, want string, of func(sim.Status) string) func(*player) error {
	legs := a.legs(s)
	return func(p *player) error { return everyLeg(p.World, s, legs, want, of) }
}

func everyLeg(w *sim.World, s sim.Session, legs func(*sim.World) []sim.Status, want string, of func(sim.Status) string) error {
	if !w.Exists(s.ID) && want != "released" {
		return fmt.Errorf("wanted %s, but the network has not created the session", want)
	}
	for _, l := range legs(w) {
		if got := of(l); got != want {
			return fmt.Errorf("wanted %s, got %s%s", want, got, line.If(l.Leg != 0, " on "+l.Leg.String()))
		}
	}
	return nil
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
