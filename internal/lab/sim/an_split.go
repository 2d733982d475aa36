package sim

import (
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

// This file is a session on two tunnels, with dual connectivity (TS 23.501 5.11.1; TS 23.502 4.14.1).

// ends are an AN's ends of a session's tunnels on one access.
//
// Invariant: there is a second exactly while a flow is on it. The first stays though its flows are released.
type ends struct {
	tunnel   tunnel
	second   tunnel
	onSecond session.QFISet
}

func (e ends) isSplit() bool { return e.onSecond != 0 }

// of returns the end for a flow.
func (e ends) of(qfi session.QFI) tunnel {
	if e.onSecond.Has(qfi) {
		return e.second
	}
	return e.tunnel
}

func (e ends) has(named session.Tunnel) bool { return e.tunnel.is(named) || e.second.is(named) }

// withSecond returns the ends with exactly these flows on the second tunnel, which has the given end unless it has one.
func (e ends) withSecond(flows session.QFISet, end tunnel) ends {
	switch {
	case flows == 0:
		return ends{tunnel: e.tunnel}
	case e.isSplit():
		end = e.second
	}
	return ends{e.tunnel, end, flows}
}

// additional returns the list of further tunnels for a container.
func (e ends) additional() []ngapie.FlowTunnel {
	if !e.isSplit() {
		return nil
	}
	return []ngapie.FlowTunnel{{Tunnel: e.second.onWire(), Flows: e.onSecond}}
}

func (e ends) String() string {
	return line.Of(line.Value(e.tunnel), line.If(e.isSplit(), e.onSecond.String()+" on "+e.second.String()))
}

// serves reports whether a flow's packets are taken on a tunnel. Until an indication is confirmed, its old one will do too.
func (r *resources) serves(qfi session.QFI, named session.Tunnel) bool {
	return !r.lost.is(named) && (r.of(qfi).is(named) || r.indication != nil && r.lingering.of(qfi).is(named))
}

// SplitNext has the session's next setup response, modify response, path switch request or handover acknowledge put these flows on a
// second tunnel.
func (n *an) SplitNext(id session.ID, flows session.QFISet) { n.session(id).nextSplit = flows }

// takeSplit ends that plan, and returns its flows if they are among the candidates and leave one of all on the first tunnel.
func (s *anSession) takeSplit(a session.Access, candidates, all session.QFISet) session.QFISet {
	if a != on3GPP {
		return 0
	}
	flows := s.nextSplit
	if s.nextSplit = 0; flows&^candidates != 0 || all&^flows == 0 {
		return 0
	}
	return flows
}

// Split has the gNB want exactly these flows of a session on the second tunnel, and the others on the first.
func (n *an) Split(id session.ID, flows session.QFISet) {
	r := n.session(id).on(on3GPP)
	if n.serving(id) != on3GPP || !r.canIndicate() || flows&^r.flows != 0 || r.flows&^flows == 0 {
		return
	}
	next := r.withSecond(flows, r.second)
	if next.isSplit() && !r.isSplit() {
		next.second = n.newTunnels(n.gNB).of(id).atSecondary()
		n.give(next.second, r.ends)
	}
	n.indicate(id, next, anSays{ends: next, flows: r.flows &^ flows})
}

// moveFirstTunnel is MoveTunnel for a split session. The indication names only that tunnel.
func (n *an) moveFirstTunnel(id session.ID) {
	r := n.session(id).on(on3GPP)
	if onFirst := r.flows &^ r.onSecond; onFirst != 0 {
		next := r.ends
		next.tunnel = n.newTunnels(n.gNB).of(id)
		n.give(next.tunnel, ends{tunnel: r.tunnel})
		n.indicate(id, next, anSays{ends: ends{tunnel: next.tunnel}, flows: onFirst})
	}
}

func (r *resources) canIndicate() bool { return r.indication == nil && r.lost.isZero() }

func (n *an) indicate(id session.ID, next ends, says anSays) {
	r := n.session(id).on(on3GPP)
	r.lingering, r.ends, r.forwarded = r.ends, next, forwarded{}
	r.indication = n.sendModify(ResourceModifyIndication, id, on3GPP, session.N2ModifyIndication, says)
}

// confirmed takes a Modify Confirm, or the refusal in it (TS 38.413 8.2.5). A flow that it does not list stays where it was.
func (n *an) confirmed(m *Message) {
	r := n.session(m.Session).on(m.Access)
	if update := m.origin.origin; r.indication == nil || update == nil || update.origin != r.indication {
		return // it answers an indication that the gNB has taken for granted
	}
	before, wanted, switched := r.lingering, r.ends, m.n2.named
	asked, _ := r.indication.content.(anSays)
	stay := (asked.flows | asked.onSecond) &^ switched
	r.indication = nil

	if switched&asked.flows == 0 {
		r.tunnel = before.tunnel
	}
	second := wanted.second
	if !wanted.isSplit() {
		second = before.second
	}
	r.ends = ends{tunnel: r.tunnel}.withSecond((wanted.onSecond&^stay|before.onSecond&stay)&r.flows, second)
}

// placeNewFlows puts flows that a modification adds on their tunnel. It returns the second tunnel with those of the accepted flows
// that are on it, which the response names.
func (n *an) placeNewFlows(id session.ID, a session.Access, accepted, added session.QFISet) ends {
	s := n.session(id)
	r := s.on(a)
	planned := s.takeSplit(a, added, r.flows)
	if planned != 0 && r.canIndicate() {
		if !r.isSplit() {
			r.second = n.newTunnels(n.gNB).of(id).atSecondary()
			n.give(r.second, ends{})
		}
		r.onSecond |= planned
	}
	return ends{}.withSecond(r.onSecond&accepted, r.second)
}

// setFlows is for a session that has its tunnels.
func (r *resources) setFlows(flows session.QFISet) {
	if r.indication != nil {
		r.lingering = r.lingering.withSecond(r.lingering.onSecond&flows, r.lingering.second)
	}
	r.flows, r.ends = flows, r.withSecond(r.onSecond&flows, r.second)
	if r.lost != r.tunnel && r.lost != r.second {
		r.lost = tunnel{}
	}
}
