package flowtest

import (
	"io"
	"time"

	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// AMF is an AMF under test, which serves one UE. An error from a method fails the scenario. For "amf-change" a
// second one is made, which gets paging.TakeOver. For "amf-change fails" the first gets paging.Stay.
type AMF interface {
	// Step gives it an event that does not come over N11, paging.Tick included. If the event names a Ref, the payload
	// is that Ref's. What it sends for the events that set a scenario up is dropped. For "ue establishes" the network
	// admits the session and creates its SM context, so the AMF starts with paging.SessionAdded.
	Step(paging.Event, Payload) error
	// Serve gives it a request: N1N2MessageTransfer, EnableUEReachability, a subscription to reachability, or a
	// status notification.
	Serve(Request) error
	// Deadline returns when it next needs a paging.Tick, if it does.
	Deadline() (time.Time, bool)
	// StatusURI returns where it takes the status notifications of a session.
	StatusURI(session.ID) string
}

// FirstRef is the least Ref that the network gives a payload. Those below it are the host's own.
const FirstRef session.Ref = sim.FirstRef

// Payload is what an AMF carries between the SMF and the UE or the AN.
type Payload struct {
	N1, N2 []byte
	// The rest comes from the AN, for the fields of sbimsg.UpdateParams that have these names.
	N2Type   session.N2Type
	Handover session.HoState
	Target   sbimsg.HandoverTarget
}

// AMFNetwork is an AMF's way to its clock and its peers.
type AMFNetwork struct{ port *sim.AMFPort }

// Now returns the virtual time.
func (n *AMFNetwork) Now() time.Time { return n.port.Now() }

// Send sends the SMF an Update SM Context, a failure notification or a reachability report. An Update SM Context
// abandons the session's earlier one.
func (n *AMFNetwork) Send(r Request) { n.port.Send(sim.Request(r)) }

// Do executes an action that does not go over N11. paging.Deliver takes its payload, and paging.ContextSetup one for
// each session, in the order of their IDs. Without [HandoverRunner], a handover goes on at the paging.Free of each paging.Forward. A
// paging.ReachabilityReport that no subscription has asked for comes here too, and stands for one that the SMF made
// in establishing the session.
func (n *AMFNetwork) Do(a paging.Action, payloads ...Payload) {
	inner := make([]sim.Payload, len(payloads))
	for i, p := range payloads {
		inner[i] = sim.Payload(p)
	}
	n.port.Do(a, inner)
}

// Identity returns who this AMF is, and where the SMF finds it.
func (n *AMFNetwork) Identity() (id session.NFID, guami sbimsg.GUAMI, apiRoot string) {
	return n.port.Identity()
}

// SMContext returns the URI of a session's SM context, to which an update adds /modify.
func (n *AMFNetwork) SMContext(id session.ID) string { return sim.SMContext(id) }

// Whereabouts returns the UE's location and, for a session of a LADN, its presence in that area.
func (n *AMFNetwork) Whereabouts(id session.ID) (session.Location, session.Presence) {
	return n.port.Whereabouts(id)
}

// AMFInspector is an [AMF] that tells which sessions it takes to be active on an access. "expect sound" then
// compares them with the AN's.
type AMFInspector interface {
	Active(session.Access) session.IDSet
}

func guestAMF(a AMF) sim.GuestAMF {
	g := sim.GuestAMF{
		Step:     func(ev paging.Event, p sim.Payload) error { return a.Step(ev, Payload(p)) },
		Serve:    func(r sim.Request) error { return a.Serve(Request(r)) },
		Deadline: a.Deadline, StatusURI: a.StatusURI,
	}
	if a, ok := a.(Configurer); ok {
		g.Configure = configure(a)
	}
	if a, ok := a.(AMFInspector); ok {
		g.Active = a.Active
	}
	if a, ok := a.(HandoverRunner); ok {
		g.Handover = func(m sim.HandoverMessage) error { return a.Handover(handoverFrom(&m)) }
	}
	if a, ok := a.(io.Closer); ok {
		g.Close = a.Close
	}
	return g
}
