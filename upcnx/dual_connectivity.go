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

// endsAfterModifyResponse is step 6 of TS 23.502 4.3.3.2. added are the accepted flows that the AN has not had, or may not.
func (c *Conn) endsAfterModifyResponse(ev *ModifyResponse, added session.QFISet) (ends, error) {
	next := c.an.ends
	if !ev.Tunnel.IsZero() {
		next = next.withFirst(ev.Tunnel)
	}
	if !c.cfg.DualConnectivity {
		return next, nil
	}
	onFirst := session.FlowTunnel{Tunnel: next.tunnel, Flows: added}
	next, fit := next.withMoves(slices.AppendSeq([]session.FlowTunnel{onFirst}, ev.Split.All())...)
	if !fit {
		return next, check.Invalid("ModifyResponse: Split", ev.Split.String(), "four tunnels at most, with those that the session has")
	}
	return next, nil
}

// endsAfterIndication is step 1 of TS 23.502 4.14.1: only the flows that the AN names move. It reports whether the tunnels are
// four at most.
func (c *Conn) endsAfterIndication(ev *ModifyIndication) (_ ends, fit bool) {
	flows := c.flowsAtAN()
	moves := slices.AppendSeq([]session.FlowTunnel{{Tunnel: ev.Tunnel, Flows: ev.Flows &^ ev.Split.Flows()}}, ev.Split.All())
	for i := range moves {
		moves[i].Flows &= flows
	}

	// The first tunnel goes if all its flows leave it. The next is that of the earliest move which takes one of them.
	next, onFirst := c.an.ends, flows&^c.an.split.Flows()
	allLeave := onFirst&^ev.namedFlows() == 0 && !slices.ContainsFunc(moves, func(m session.FlowTunnel) bool {
		return m.Tunnel == next.tunnel && m.Flows != 0
	})
	if i := slices.IndexFunc(moves, func(m session.FlowTunnel) bool { return m.Flows&onFirst != 0 }); allLeave && i >= 0 {
		next = next.withFirst(moves[i].Tunnel)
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

// settleSplit forgets where the flows were that the session has lost, so that a tunnel goes with its last flow.
func (s *step) settleSplit() {
	if s.an.split != nil {
		s.an.setEnds(s.an.only(s.flowsAtAN()))
	}
}

func cloneSplit(split *session.Split) *session.Split {
	if split == nil {
		return nil
	}
	own := *split
	return &own
}
