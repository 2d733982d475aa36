package sim

import (
	"errors"
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/base/gsm"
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
	// ReleaseProcedure has the SMF run that procedure for a session which it gives up by itself.
	ReleaseProcedure bool
	// IndirectForwarding is the setting of upcnx.Config. The network's own SMF always has DataForwarding and DualConnectivity.
	IndirectForwarding time.Duration
	// Snapshots saves and restores a machine after each of its steps.
	Snapshots bool
	// WatchAMF, if set, is shown the AMF's machine after each of its steps.
	WatchAMF func(*paging.UE)
	// ClausesOnly leaves out the checks that are the library's [Choice].
	ClausesOnly bool

	Guest Guest
	// SMFValues and AMFValues are the settings of that node as a scenario has written them, for a guest.
	SMFValues, AMFValues map[string]string
}

// World is a network with one UE. [World.Clone] forks it. Forks share their tables, so one goroutine uses them all.
//
// Invariant: the parts point at this World and at each other, and at no fork. Each knows every one of the sessions.
type World struct {
	transport
	UE    ue
	AN    an
	UPF   upf
	SMF   smf
	AMF   amf
	Judge judge

	sessions []*sessionInfo // in the order of their creation; never changed in place, since forks share it
}

// New returns a network whose UE is registered and connected on 3GPP access. It is to be closed if it has a guest.
func New(cfg Config) (*World, error) {
	if err := errors.Join(cfg.AMF.Validate(), cfg.SMF.Validate()); err != nil {
		return nil, err
	}
	if cfg.ReleaseProcedure && cfg.Guest.SMF == nil {
		cfg.SMF.ReleaseCommand = decidedRelease
	}
	if cfg.Guest.SMF == nil {
		cfg.SMF.DataForwarding, cfg.SMF.IndirectForwarding, cfg.SMF.DualConnectivity = true, cfg.IndirectForwarding, true
	}
	w := &World{transport: transport{tables: newTables(cfg)}}
	w.AN.gNB = firstGNB
	w.join()
	w.SMF.node, w.AMF.node = newSMFNode(w), newAMFNode(w)
	w.AMF.node.prepare(paging.AreaChanged{TAI: home})
	w.Register(session.Access3GPP)
	if w.violation != nil {
		return nil, errors.Join(w.violation, w.Close())
	}
	return w, nil
}

// join tells each part of those that it may call.
func (w *World) join() {
	net := &w.transport
	w.UE.net, w.UE.an = net, &w.AN
	w.AN.net, w.AN.ue = net, &w.UE
	w.UPF.net, w.UPF.an, w.UPF.judge = net, &w.AN, &w.Judge
	w.SMF.w, w.AMF.w, w.Judge.w = w, w, w
}

// Close closes each guest that is an io.Closer.
func (w *World) Close() error { return errors.Join(w.SMF.node.close(), w.AMF.node.close()) }

// HasGuest reports whether the SMF or the AMF is a guest. Such a network cannot be cloned.
func (w *World) HasGuest() bool { return w.cfg.Guest.SMF != nil || w.cfg.Guest.AMF != nil }

// Clone returns a fork of the network.
func (w *World) Clone() *World {
	c := new(World)
	w.CloneInto(c)
	return c
}

// CloneInto makes c a fork of the network, reusing its memory.
func (w *World) CloneInto(c *World) {
	flight, unanswered, debts, books := c.flight, c.unanswered, c.Judge.debts, c.Judge.sessions
	atUE, atAN, atUPF, reports, answers := c.UE.sessions, c.AN.sessions, c.UPF.sessions, c.UPF.reports, c.UPF.answers
	smfNode, amfNode := c.SMF.node, c.AMF.node

	*c = *w
	c.join()
	c.flight, c.unanswered = refill(flight, w.flight), refill(unanswered, w.unanswered)
	c.Judge.debts, c.Judge.sessions = refill(debts, w.Judge.debts), refill(books, w.Judge.sessions)
	c.UE.sessions, c.AN.sessions = refill(atUE, w.UE.sessions), refill(atAN, w.AN.sessions)
	c.UPF.sessions = refill(atUPF, w.UPF.sessions)
	c.UPF.reports, c.UPF.answers = refill(reports, w.UPF.reports), refill(answers, w.UPF.answers)
	c.SMF.node, c.AMF.node = w.SMF.node.cloneInto(smfNode, c), w.AMF.node.cloneInto(amfNode, c)
}

// refill returns a copy of src in the memory of room.
func refill[E any](room, src []E) []E { return append(room[:0], src...) }

// submit sends a message of the SMF or of the AMF, and has the judge read it.
func (w *World) submit(m *Message) {
	w.Judge.sent(m)
	w.send(m)
}

// submitAtOnce is submit for a message that takes no time, and whose sender sees to its effect.
func (w *World) submitAtOnce(m *Message) {
	w.Judge.sent(m)
	w.showAtOnce(m)
}

// Deliver hands message i to its receiver.
func (w *World) Deliver(i int) {
	m := w.take(i)
	to := m.Name.To()
	if to <= GNB && m.link != 0 && !w.AN.hasLink(m.link) {
		w.log(Lost, m)
		if w.AMF.hasLink(m.link) {
			w.AN.unknownLink(m.link)
		}
		return
	}
	if m.unreadable != nil {
		w.log(Lost, m) // the judge has said why
		return
	}
	w.arrive(m)
	switch to {
	case UE:
		w.UE.receive(m)
	case GNB:
		w.AN.receive(m)
	case AMF:
		w.AMF.receive(m)
	case SMF:
		w.SMF.receive(m)
	case UPF:
		w.UPF.receive(m)
	}
}

// Refuse hands message i to a receiver that will not do what it asks. On N11 that is a proxy, so the machine behind it hears
// nothing. What the driver has planned for later messages stays planned.
func (w *World) Refuse(i int) {
	atUE, atAN, atUPF, atSMF, atAMF := w.UE.plan, w.AN.plan, w.UPF.plan, w.SMF.plan, w.AMF.plan
	switch m := w.flight[i]; m.Name {
	case SessionModification:
		w.UPF.RejectModification(causeNoResources)
	case N1N2MessageTransfer:
		w.AMF.AnswerTransfer(session.TransferResult{Status: 504}, "")
	case ResourceSetup, ResourceModify, HandoverRequest:
		w.AN.RejectSetup(session.NGAPRadioResourcesNotAvailable)
	case InitialContextSetup:
		w.AN.FailContext()
	case DLNASTransport:
		w.AN.LoseNAS()
	case HandoverCommand:
		w.AN.disturb(session.Access3GPP)
	case UpdateSMContext:
		w.SMF.AnswerUpdate(503)
	case Notification:
		w.UE.declineNotification()
	}
	w.Deliver(i)
	w.UE.plan, w.AN.plan, w.UPF.plan, w.SMF.plan, w.AMF.plan = atUE, atAN, atUPF, atSMF, atAMF
}

// Duplicate puts a copy of message i right behind it.
func (w *World) Duplicate(i int) {
	m := w.flight[i]
	w.flight = slices.Insert(w.flight, i, m)
	if m.carries(gsm.ModificationCommand) {
		w.Judge.book(m.Session).completes.commandDuplicated()
	}
}

// IsSpent reports whether message i can have no effect, now or later.
func (w *World) IsSpent(i int) bool { return w.SMF.node.isSpent(w.flight[i]) }

// Register makes the UE registered and connected on an access, without any message.
func (w *World) Register(a session.Access) {
	if !w.AN.Connected(a) {
		w.UE.register(a)
		w.AMF.register(w.AN.connectWithContext(a))
	}
}

// Exists reports whether the network has, or has had, a session.
func (w *World) Exists(id session.ID) bool {
	return slices.ContainsFunc(w.sessions, func(s *sessionInfo) bool { return s.ID == id })
}

// session returns a session that exists.
func (w *World) session(id session.ID) *sessionInfo { return *find(w.sessions, id) }

// find returns a part's record of a session that exists.
func find[S interface{ id() session.ID }](records []S, id session.ID) *S {
	for i := range records {
		if records[i].id() == id {
			return &records[i]
		}
	}
	return nil
}

var bothAccesses = [...]session.Access{session.Access3GPP, session.AccessNon3GPP}
