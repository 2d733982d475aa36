// Package sim joins the real upcnx and paging machines to models of a UE, its access networks and a
// UPF, on a virtual clock. N4, N11 and the N2 containers pass as real bytes.
//
// A [World] does nothing by itself. Its driver causes outside events, chooses which message arrives
// next, and lets time pass. Scenarios drive it along one path, and the explorer along all.
package sim

import (
	"slices"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Config sets up a network.
type Config struct {
	SMF upcnx.Config
	AMF paging.Config
	// StickyUPF makes the UPF ignore DROBU, keep its buffer under DROP, and report only the packet that
	// makes the buffer non-empty, with or without NOCP. Open5GS's does so.
	StickyUPF bool
	// DropWithNOCP and OneOctetApplyAction are the options of pfcpmsg.
	DropWithNOCP, OneOctetApplyAction bool
	// Snapshots saves and restores a machine after each of its steps.
	Snapshots bool
	// WatchAMF, if set, is shown the AMF's machine after each of its steps.
	WatchAMF func(*paging.UE)

	Guest Guest
	// SMFValues and AMFValues are the settings of that node as a scenario has written them, for a guest.
	SMFValues, AMFValues map[string]string
}

// World is a network with one UE. [World.Clone] forks it. Forks share their tables, so one goroutine
// uses them all.
type World struct {
	*tables
	// Observe, if set, is told all that happens.
	Observe func(Entry)

	now       time.Duration
	legs      []leg
	amf       amf
	radios    [2]radio
	ue        ue
	flight    []*Message
	reports   []report // that the UPF repeats until they are answered
	debts     []debt
	followUps []followUp // empty between the steps of the network
	alwaysOn  alwaysOnBooks
	serial    serials
	plan      plan

	pages                int
	discarded            int
	disowned             int // how far the driver's answers have said that a peer lacks a session: 2 is proof
	wronged              error
	orphans              int
	failedEstablishments int
	violation            error
}

// leg is one user-plane connection, as each node has it.
type leg struct {
	*legInfo
	smf smf
	upf far
	// teids is the tunnel that each AN holds, or zero. The UE has a bearer exactly where the AN has one.
	teids     [2]uint32
	lingering uint32 // the tunnel at the source of the last handover, which forwards and does not complain
	ueAccess  session.Access
	// acceptedWith is the tunnel that came with the last establishment accept.
	acceptedWith uint32
	// The flows as each AN, the target of an N2 handover and the UE have them.
	anFlows              [2]session.QFISet
	targetFlows, ueFlows session.QFISet
	dropped              session.QFISet // those that the SMF has left its host to remove
	ueAlwaysOn           ueAlwaysOn     // on the primary leg
	answers              answerWatch    // on the primary leg

	// awaitsAccept says that the network has created the session, and the UE has not had its accept. It may never.
	awaitsAccept bool

	closing   bool      // the release procedure has begun,
	doomed    [2]uint32 // with these tunnels,
	ueGone    bool      // and the UE has had its command
	released  bool
	delivered int
}

// serials number what is created as the network runs.
type serials struct {
	link           paging.Link
	tunnel, report uint32
}

// plan holds what the driver has decided for the next message of a kind.
type plan struct {
	setupCause              session.NGAPCause
	transferAnswer          session.TransferResult
	generalCause            GeneralCause
	updateStatus            session.Status
	n4Cause                 uint8
	failsContext, losesNAS  bool
	ueRejects, refusesFlows bool
	defersSetup             bool
}

// epoch is the time at which every network starts.
var epoch = time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)

// Clone returns a fork of the network.
func (w *World) Clone() *World {
	c := new(World)
	w.CloneInto(c)
	return c
}

// CloneInto makes c a fork of the network, reusing its memory.
func (w *World) CloneInto(c *World) {
	if w.HasGuest() {
		panic("sim: a network with a guest cannot be cloned")
	}
	legs, flight, reports, debts := c.legs[:0], c.flight[:0], c.reports[:0], c.debts[:0]
	*c = *w
	c.followUps = nil
	c.legs, c.flight = append(legs, w.legs...), append(flight, w.flight...)
	c.reports, c.debts = append(reports, w.reports...), append(debts, w.debts...)
}

// Now returns the time since the start.
func (w *World) Now() time.Duration { return w.now }

// Pages returns how many pages and notifications have been sent.
func (w *World) Pages() int { return w.pages }

// Discarded returns how many packets the UPF has dropped or discarded.
func (w *World) Discarded() int { return w.discarded }

// Violation returns the first breach of a property that must hold in every state.
func (w *World) Violation() error { return w.violation }

// must records err, which may be nil, as a violation.
func (w *World) must(err error) {
	if w.violation == nil {
		w.violation = err
	}
}

// find returns the index of a session's leg on an access, or of its only leg, or -1.
func (w *World) find(id session.ID, a session.Access) int {
	return slices.IndexFunc(w.legs, func(l leg) bool { return l.id == id && (l.only == 0 || a == 0 || l.only == a) })
}

// each calls f for the legs of a session.
func (w *World) each(id session.ID, f func(*leg)) {
	for i := range w.legs {
		if w.legs[i].id == id {
			f(&w.legs[i])
		}
	}
}

var bothAccesses = [...]session.Access{session.Access3GPP, session.AccessNon3GPP}
