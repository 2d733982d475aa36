package sim

import (
	"slices"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Status is a leg as the nodes have it.
type Status struct {
	View    // at the SMF; zero unless that offers [Inspection]
	Session session.ID
	Leg     session.Access // of a multi-access session
	Closed  bool           // by the release procedure, or since the UE has never had it or has disowned it

	// Treatment is what the UPF does with the default flow, in the words of upcnx.Treatment. If it treats another flow in
	// another way, or has no rule, the text says that too.
	Treatment string
	Buffered  int
	Delivered int
}

// Legs appends the status of every leg.
func (w *World) Legs(dst []Status) []Status {
	for _, s := range w.sessions {
		for _, leg := range s.legs() {
			buffered, delivered := w.UPF.packets(s.ID, leg)
			dst = append(dst, Status{
				View: w.SMF.node.inspect(s.ID, leg), Session: s.ID, Leg: leg,
				Closed:    w.Judge.isDeleted(s.ID) || !w.UE.Established(s.ID) || w.UE.hasDisowned(s.ID),
				Treatment: w.UPF.describe(s.ID, leg, w.Judge.flowsInUse(s, leg)), Buffered: buffered, Delivered: delivered,
			})
		}
	}
	return dst
}

// Tunnels is what the UPF has of a session's tunnels.
type Tunnels struct {
	Downlink   int // the different AN ends to which it forwards the flows
	Forwarding int // its own ends for indirect forwarding
	EndMarkers int // the different AN ends on which it has sent one
}

// Tunnels counts those of a session that exists.
func (w *World) Tunnels(id session.ID) Tunnels {
	s, downlink := w.UPF.session(id), map[session.Tunnel]bool{}
	for _, leg := range s.legs() {
		for qfi := range w.Judge.flowsInUse(s.sessionInfo, leg).All() {
			if route := s.route(qfi, leg); treatmentOf(route.Action) == upcnx.Forward {
				downlink[route.Tunnel] = true
			}
		}
	}
	t := Tunnels{Downlink: len(downlink), EndMarkers: len(s.marked)}
	if !s.deleted {
		t.Forwarding = len(slices.Collect(s.rules.ForwardingTunnels()))
	}
	return t
}
