package sim

import (
	"github.com/pdusm/pdusm/session"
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
