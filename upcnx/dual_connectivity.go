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
// one is on the first tunnel. left are the flows that have lost their place, since the AN has removed them.
func (c *Conn) endsAfterModifyResponse(ev *ModifyResponse, left session.QFISet) (ends, error) {
	next := c.an.ends
	if !ev.Tunnel.IsZero() {
		next = next.withFirst(ev.Tunnel)
	}
	if !c.cfg.DualConnectivity {
		return next, nil
	}
	onFirst := session.FlowTunnel{Tunnel: next.tunnel, Flows: left}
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

	// The first tunnel goes if the AN does not name it, and moves all that it has there. The next is the earliest that takes one
	// of those flows.
	next, onFirst := c.an.ends, c.certainFlowsAtAN()&^c.an.split.Flows()
	isNamed := slices.ContainsFunc(moves, func(m session.FlowTunnel) bool { return m.Tunnel == next.tunnel })
	heir := slices.IndexFunc(moves, func(m session.FlowTunnel) bool { return m.Flows&^c.an.split.Flows() != 0 })
	if !isNamed && onFirst&^ev.namedFlows() == 0 && heir >= 0 {
		next = next.withFirst(moves[heir].Tunnel)
	}

	for i := range moves {
		moves[i].Flows &= c.flowsAtAN()
	}
	return next.withMoves(moves...)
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

// certainFlowsAtAN returns those of flowsAtAN that the AN is known to have.
func (c *Conn) certainFlowsAtAN() session.QFISet {
	flows := qfis(c.ctx.Flows) &^ c.anSync.mayLack
	if m, ok := c.procedures.running().(modification); ok {
		if p := &c.procedures; p.an.hasAnswered() {
			flows &^= m.changes.Remove
			flows |= qfis(m.changes.Flows) &^ p.refusedFlows &^ p.fallbackFlows
		}
	}
	return flows
}

func (c *Conn) flowsInUse() flowsInUse {
	flows := flowsInUse{all: c.flowsAtAN(), withTraffic: qfis(c.ctx.Flows)}
	if m, ok := c.procedures.running().(modification); ok && c.procedures.an.hasAnswered() {
		flows.withTraffic &^= m.changes.Remove
	}
	return flows
}

// settleSplit forgets where the flows were that the session has lost, so that a tunnel goes with its last flow.
func (s *step) settleSplit() {
	if s.an.split != nil {
		s.an.setEnds(s.an.only(s.flowsAtAN()))
	}
}

// leaveSplit is for flows that the AN has released by itself. A running modification may yet add one of them anew.
func (s *step) leaveSplit(flows session.QFISet) {
	if s.an.split != nil {
		s.an.setEnds(s.an.only(^flows))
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
