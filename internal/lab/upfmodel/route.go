package upfmodel

import "github.com/pdusm/pdusm/session"

// Route is what the rules do with the downlink packets of one QoS flow.
//
// Invariant: where the rules lead nowhere the Action is DROP, and Gap says why.
type Route struct {
	FAR
	PDR uint16
	// OwnRule says that the PDR is for this flow, so that the packets are marked with its QFI. Otherwise they go with those
	// of the default flow.
	OwnRule bool
	Gap     Gap
}

// Gap is why the rules drop a packet though no FAR says so.
type Gap string

// The gaps.
const (
	NoPDR      Gap = "no PDR matches"
	NoFAR      Gap = "the FAR of its PDR does not exist"
	ClosedGate Gap = "a QER closes the gate"
)

// Route looks a flow's packets up (TS 29.244 5.2.1). In a multi-access session it follows the MAR to the FAR of one access.
func (r *Rules) Route(qfi session.QFI, leg session.Access) Route {
	var best *pdr
	for i := range r.pdrs {
		if p := &r.pdrs[i]; r.matches(p, qfi) && (best == nil || r.precedes(p, best)) {
			best = p
		}
	}
	if best == nil {
		return Route{FAR: FAR{Action: DROP}, Gap: NoPDR}
	}
	route := Route{FAR: FAR{ID: best.far, Action: DROP}, PDR: best.id, OwnRule: r.flowsOf(best) != 0}
	if best.far == 0 && leg != 0 {
		route.ID = r.mars.farsOf(best)[leg-1]
	}
	switch i := r.findFAR(route.ID); {
	case i < 0:
		route.Gap = NoFAR
	case r.isGated(best):
		route.Gap = ClosedGate
	default:
		route.FAR = r.fars[i]
	}
	return route
}

// flowsOf returns the flows, other than the default one, that a PDR is for.
func (r *Rules) flowsOf(p *pdr) session.QFISet {
	flows := p.flows
	for _, id := range p.qers {
		if i := r.findQER(id); i >= 0 && r.qers[i].QFI != 0 && r.qers[i].QFI != r.defaultFlow {
			flows = flows.With(r.qers[i].QFI)
		}
	}
	return flows
}

func (r *Rules) matches(p *pdr, qfi session.QFI) bool {
	if p.source != Core && p.source != N6LAN {
		return false
	}
	if flows := r.flowsOf(p); flows != 0 {
		return flows.Has(qfi)
	}
	return !p.filtered
}

// precedes reports whether p is tried before q. The precedences of the establishment are not known. They are taken to put a
// flow's own rule before the default one, and a later rule before one that it stands in for.
func (r *Rules) precedes(p, q *pdr) bool {
	if p.hasPrecedence && q.hasPrecedence {
		return p.precedence < q.precedence
	}
	if pIsOwn, qIsOwn := r.flowsOf(p) != 0, r.flowsOf(q) != 0; pIsOwn != qIsOwn {
		return pIsOwn
	}
	return p.hasPrecedence
}

func (r *Rules) isGated(p *pdr) bool {
	for _, id := range p.qers {
		if i := r.findQER(id); i >= 0 && r.qers[i].Closed {
			return true
		}
	}
	return false
}
