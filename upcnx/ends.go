package upcnx

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// ends are an AN's ends of a session's N3 tunnels (TS 23.501 5.11.1). The zero value has none.
//
// Invariant: no end comes twice, and each further one has a flow that no other has. A flow that the split does not name is on the
// first tunnel. The split is never changed in place, and is nil if it would be empty.
type ends struct {
	tunnel session.Tunnel
	split  *session.Split
}

func (e ends) hasSameEnds(o ends) bool {
	if e.split == nil || o.split == nil {
		return e == o
	}
	return e.tunnel == o.tunnel && *e.split == *o.split
}

// hasEnd reports whether an end that a peer names is one of these.
func (e ends) hasEnd(t session.Tunnel) bool {
	for further := range e.split.All() {
		if t.Matches(further.Tunnel) {
			return true
		}
	}
	return t.Matches(e.tunnel)
}

// flowsElsewhereIn returns those of the flows that have another end in o.
func (e ends) flowsElsewhereIn(o ends, flows session.QFISet) (differing session.QFISet) {
	for qfi := range flows.All() {
		if e.split.TunnelOf(qfi, e.tunnel) != o.split.TunnelOf(qfi, o.tunnel) {
			differing = differing.With(qfi)
		}
	}
	return differing
}

// withMoves returns the ends once the flows of each move are on its tunnel, and whether those are four at most. A further tunnel
// goes with its last flow.
func (e ends) withMoves(moves ...session.FlowTunnel) (_ ends, fit bool) {
	further := slices.Collect(e.split.All())
	for _, move := range moves {
		for i := range further {
			further[i].Flows &^= move.Flows
		}
		further = append(further, move)
	}
	return newEnds(e.tunnel, further)
}

// withFirst returns the ends once the first tunnel has a new end. That may be one of the further ends.
func (e ends) withFirst(tunnel session.Tunnel) ends {
	next, _ := newEnds(tunnel, slices.Collect(e.split.All())) // there are no more than before
	return next
}

// without returns the ends once the AN has lost these flows.
func (e ends) without(flows session.QFISet) ends {
	if e.split.Flows()&flows == 0 {
		return e
	}
	next, _ := e.withMoves(session.FlowTunnel{Tunnel: e.tunnel, Flows: flows}) // which adds no tunnel
	return next
}

// newEnds establishes the invariant for further tunnels that share no flow, and reports whether they are three at most.
func newEnds(first session.Tunnel, further []session.FlowTunnel) (_ ends, fit bool) {
	var merged []session.FlowTunnel
	for _, f := range further {
		switch i := slices.IndexFunc(merged, func(m session.FlowTunnel) bool { return m.Tunnel == f.Tunnel }); {
		case f.Flows == 0, f.Tunnel == first:
		case i >= 0:
			merged[i].Flows |= f.Flows
		default:
			merged = append(merged, f)
		}
	}
	if len(merged) == 0 {
		return ends{tunnel: first}, true
	}
	split := new(session.Split)
	copy(split[:], merged)
	return ends{tunnel: first, split: split}, len(merged) <= len(split)
}

func (e ends) validateEnds() error {
	normal, _ := newEnds(e.tunnel, slices.Collect(e.split.All()))
	return check.First(e.split.Validate(),
		check.Holds(e.hasSameEnds(normal) && (e.split == nil || !e.tunnel.IsZero()), "each further tunnel has an end and a flow of its own"))
}
