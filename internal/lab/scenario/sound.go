package scenario

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/pdusm/pdusm/internal/lab/sim"
)

// maxSequel is how much is drawn of a fork that is not sound.
const maxSequel = 80

// onFork returns an expectation that is checked on a copy of the network. A guest cannot be copied, so a new one is taken
// through the same lines.
func onFork(check func(p *player, fork *sim.World) error) action {
	return action{looksAhead: true, task: func(p *player) error {
		if !p.World.HasGuest() {
			return check(p, p.World.Clone())
		}
		second := p.again()
		if len(second.Failures) > 0 || second.Abandoned {
			differs := errors.New("the lines above go another way when they are played again")
			return errors.Join(differs, errors.Join(second.Failures...), second.Close())
		}
		err := check(p, second.World)
		return cmp.Or(second.Close(), second.World.Pardon(err))
	}}
}

func expectSound(*args) action {
	return onFork(func(p *player, fork *sim.World) error {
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
	return onFork(func(p *player, fork *sim.World) error {
		if p.clausesOnly {
			return notDemanded{} // an SMF may release a session for any reason
		}
		fork.Observe = nil
		_ = fork.Sound() // it runs the network to its end; what else is wrong is for "expect sound" to say
		if err := fork.Judge.Kept(); err != nil {
			return fmt.Errorf("wanted no release without proof, got: %w", err)
		}
		return nil
	})
}
