package upcnx

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is a session on several tunnels (TS 23.501 5.11.1), with Config.DualConnectivity. The AN decides which flow takes
// which. A setup response, a path switch and a handover acknowledge describe the whole session. A modify response and a modify
// indication (an_modification.go) describe a change. In each case settleN4 has the UPF follow.

// checkEnds is the verdict on the ends that a request names.
func (c *Config) checkEnds(tunnel session.Tunnel, split *session.Split) error {
	return check.First(tunnel.Validate(), c.checkSplit(split))
}

func (c *Config) checkSplit(split *session.Split) error {
	if !c.DualConnectivity {
		return nil
	}
	return check.In("Split", split.Validate())
}

// wholeSession returns the ends of an AN that has described the whole session.
func (c *Config) wholeSession(tunnel session.Tunnel, split *session.Split) ends {
	if !c.DualConnectivity {
		return ends{tunnel: tunnel}
	}
	described, _ := newEnds(tunnel, slices.Collect(split.All())) // a Split has room for three only
	return described
}

// endsAfterModifyResponse is step 6 of TS 23.502 4.3.3.2. A flow that the response does not place stays where it was, and so a new
// one is on the first tunnel. removed are the flows that the AN has removed, or may have, and which have thereby lost their place.
func (c *Conn) endsAfterModifyResponse(ev *ModifyResponse, removed session.QFISet) (ends, error) {
	next := c.an.ends
	if !ev.Tunnel.IsZero() {
		next = next.withFirst(ev.Tunnel)
	}
	if !c.cfg.DualConnectivity {
		return next, nil
	}
	onFirst := session.FlowTunnel{Tunnel: next.tunnel, Flows: removed}
	next, fit := next.withMoves(slices.AppendSeq([]session.FlowTunnel{onFirst}, ev.Split.All())...)
	if !fit {
		return next, check.Invalid("ModifyResponse: Split", ev.Split.String(), "four tunnels at most, with those that the session has")
	}
	return next, nil
}

// endsAfterIndication is step 1 of TS 23.502 4.14.1: only the flows that the AN names move. It reports whether the tunnels are
// four at most.
func (c *Conn) endsAfterIndication(ev *ModifyIndication) (_ ends, fit bool) {
	moves := slices.AppendSeq([]session.FlowTunnel{{Tunnel: ev.Tunnel, Flows: ev.Flows &^ ev.Split.Flows()}}, ev.Split.All())
	next := c.an.withFirst(c.firstTunnelAfter(moves, ev.namedFlows()))
	known := c.flowsAtAN()
	for i := range moves {
		moves[i].Flows &= known
	}
	return next.withMoves(moves...)
}

// firstTunnelAfter returns the end of the first tunnel after an indication. The AN gives the present one up by moving all flows off
// it, without naming it. The earliest end that takes one of those flows is then the first.
func (c *Conn) firstTunnelAfter(moves []session.FlowTunnel, named session.QFISet) session.Tunnel {
	onFurther := c.an.split.Flows()
	keepsAFlow := c.certainFlowsAtAN()&^onFurther&^named != 0
	isNamed := slices.ContainsFunc(moves, func(m session.FlowTunnel) bool { return m.Tunnel == c.an.tunnel })
	if keepsAFlow || isNamed {
		return c.an.tunnel
	}
	for _, m := range moves {
		if m.Flows&^onFurther != 0 {
			return m.Tunnel
		}
	}
	return c.an.tunnel
}

func (e *ModifyIndication) namedFlows() session.QFISet { return e.Flows | e.Split.Flows() }

// flowsAtAN returns the session's flows, and those that the running modification adds, which the AN has before the session does.
func (c *Conn) flowsAtAN() session.QFISet {
	flows := qfis(c.ctx.Flows)
	if m, ok := c.procedures.running().(modification); ok {
		flows |= qfis(m.changes.Flows)
	}
	return flows
}

// changesMadeByAN returns those of the running modification once the AN has answered, and otherwise nil.
func (c *Conn) changesMadeByAN() *Changes {
	if m, ok := c.procedures.running().(modification); ok && c.procedures.an.hasAnswered() {
		return m.changes
	}
	return nil
}

// certainFlowsAtAN returns those of flowsAtAN that the AN is known to have.
func (c *Conn) certainFlowsAtAN() session.QFISet {
	flows := qfis(c.ctx.Flows) &^ c.anSync.mayLack
	if made := c.changesMadeByAN(); made != nil {
		flows &^= made.Remove
		flows |= qfis(made.Flows) &^ c.procedures.refusedFlows &^ c.procedures.fallbackFlows
	}
	return flows
}

func (c *Conn) flowsInUse() flowsInUse {
	flows := flowsInUse{all: c.flowsAtAN(), withTraffic: qfis(c.ctx.Flows)}
	if made := c.changesMadeByAN(); made != nil {
		flows.withTraffic &^= made.Remove
	}
	return flows
}

// settleSplit forgets where the flows were that the session has lost, so that a tunnel goes with its last flow.
func (s *step) settleSplit() {
	if s.an.split != nil {
		s.an.forgetFlows(^s.flowsAtAN())
	}
}

// noteRemoval is for a modify request that is about to go out.
func (s *step) noteRemoval(changes *Changes) {
	if s.cfg.DualConnectivity {
		s.anSync.requestRemoval(changes.Remove)
	}
}

func cloneSplit(split *session.Split) *session.Split {
	if split == nil {
		return nil
	}
	own := *split
	return &own
}
