package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// debt is something that a machine has been given, and must answer or free exactly once.
type debt struct {
	kind debtKind
	ref  session.Ref
}

type debtKind uint8

const (
	acknowledgement debtKind = iota
	smfReply
	signalResult

	amfReply
	transferPayload
	payload
	reachAnswer
)

func (k debtKind) String() string {
	return [...]string{"acknowledgement of a report", "reply of the SMF", "result of an N1 message or a procedure",
		"reply of the AMF", "end of a transfer", "end of a payload", "answer to an open request"}[k]
}

func compareDebts(a, b debt) int {
	return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.ref, b.ref))
}

func (w *World) owe(kind debtKind, ref session.Ref) {
	if w.guestAMF != nil && (kind == payload || kind == transferPayload) {
		return // what a guest keeps is its own affair
	}
	i, _ := slices.BinarySearchFunc(w.debts, debt{kind, ref}, compareDebts)
	w.debts = slices.Insert(w.debts, i, debt{kind, ref})
}

func (w *World) settle(kind debtKind, ref session.Ref) {
	i, found := slices.BinarySearchFunc(w.debts, debt{kind, ref}, compareDebts)
	if !found {
		w.must(fmt.Errorf("a second %v", kind))
		return
	}
	w.debts = slices.Delete(w.debts, i, i+1)
}

// Check returns the first breach so far of a property that must hold in every state.
func (w *World) Check() error {
	if w.violation == nil {
		w.violation = cmp.Or(w.checkSMFWaits(), w.checkDebts(), w.checkGauges())
	}
	return w.violation
}

func (w *World) checkSMFWaits() error {
	for i := 0; i < len(w.legs) && w.guestSMF == nil; i++ {
		l := &w.legs[i]
		state := l.smf.conn.State()
		muted := state == upcnx.Deactivated && w.cfg.SMF.N3Profile == upcnx.BufferNotify && !l.LADN && !l.released && !l.closing
		if _, timed := l.smf.conn.Deadline(); !timed && (state == upcnx.Activating || muted || l.smf.inFlight != 0) {
			return fmt.Errorf("%s is %v and waits without a deadline", l.label(), state)
		}
	}
	return nil
}

func (w *World) checkDebts() error {
	_, amfTimed := w.amf.ue.Deadline()
	stored := 0
	for _, d := range w.debts {
		timed := amfTimed
		if w.guestSMF != nil && d.kind == smfReply || w.guestAMF != nil && d.kind >= amfReply {
			continue // a guest may take its time, until the network is quiet
		}
		switch d.kind {
		case acknowledgement, amfReply:
			timed = false // these come at once
		case smfReply:
			m := w.byRef(d.ref)
			_, timed = w.legs[w.find(m.Session, m.Access)].smf.conn.Deadline()
		case signalResult:
			timed = false
			w.each(session.ID(d.ref), func(l *leg) {
				_, ok := l.smf.conn.Deadline()
				timed = timed || ok
			})
		case transferPayload:
			stored++
		}
		if !timed {
			return fmt.Errorf("the %v is outstanding without a deadline", d.kind)
		}
	}
	switch {
	case stored > cmp.Or(w.cfg.AMF.MaxStored, 16):
		return errors.New("the AMF stores more transfers than its bound")
	case w.amf.ue.Pending() && !amfTimed:
		return errors.New("the AMF waits without a deadline")
	}
	return nil
}

// Quiet reports whether nothing more will happen by itself.
func (w *World) Quiet() bool {
	if len(w.flight) > 0 {
		return false
	}
	_, timed := w.NextTimer()
	return !timed
}

// Agreement returns how the nodes of a quiet network disagree, if they do.
func (w *World) Agreement() error {
	if len(w.debts) > 0 {
		return w.unpaid()
	}
	for _, a := range bothAccesses {
		at, held := w.amf.ue.Active(a), w.held(a)
		if p := w.guestAMF; p != nil {
			if at = held; p.guest.Active != nil {
				at = p.guest.Active(a)
			}
		}
		if at != held {
			return fmt.Errorf("on %v the AN holds the sessions %v, but the AMF records %v", a, held, at)
		}
	}
	for i := range w.legs {
		if l := &w.legs[i]; !l.released {
			if err := w.agreement(l); err != nil {
				return fmt.Errorf("%s: %w", l.label(), err)
			}
		}
	}
	return nil
}

func (w *World) unpaid() error {
	d := w.debts[0]
	if w.HasGuest() && d.kind != signalResult {
		return fmt.Errorf("the %v to %v never comes", d.kind, w.byRef(d.ref))
	}
	return fmt.Errorf("the %v never comes", d.kind)
}

func (w *World) agreement(l *leg) error {
	if l.awaitsAccept {
		return errors.New("the UE has never had its accept, and the network keeps it")
	}
	if w.guestSMF != nil {
		return cmp.Or(w.guestSMF.agreement(l), w.sameAlwaysOn(l))
	}
	return cmp.Or(l.agreement(w.cfg.SMF.N3Profile), w.sameSession(l), w.sameAlwaysOn(l))
}

// sameSession returns how SMF, AMF, AN and UE differ on the flows or the access of an active leg, if they do.
// While it is down, the UE cannot be set right.
func (w *World) sameSession(l *leg) error {
	ctx := l.smf.conn.Context()
	flows, a := qfis(ctx.Flows), ctx.Access
	atAMF, _ := w.amf.ue.Session(l.id)
	if w.guestAMF != nil {
		atAMF.Access = a // a guest is not asked
	}
	switch excused := l.dropped &^ flows; {
	case l.closing:
		return errors.New("its release does not end")
	case l.smf.conn.State() != upcnx.Activated:
	case l.anFlows[a-1]&^excused != flows:
		return fmt.Errorf("the SMF has the flows %v, but the AN %v", flows, l.anFlows[a-1])
	case w.mustAgreeWithUE(l) && l.ueFlows&^excused != flows:
		return fmt.Errorf("the SMF has the flows %v, but the UE %v", flows, l.ueFlows)
	case l.only == 0 && (l.ueAccess != a || atAMF.Access != a):
		return fmt.Errorf("the SMF has it on %v, the AMF on %v, and the UE on %v", a, atAMF.Access, l.ueAccess)
	}
	return nil
}

func (l *leg) agreement(profile upcnx.Treatment) error {
	conn, f := &l.smf.conn, &l.upf
	var held [2]uint32
	teid, state := conn.Tunnel().TEID, conn.State()
	held[conn.Context().Access-1] = teid
	want := profile
	switch {
	case state == upcnx.Activated:
		want = upcnx.Forward
	case state == upcnx.Deactivated && profile == upcnx.BufferNotify:
		want = upcnx.Drop
	}
	switch {
	case held != l.teids || f.teid != teid:
		return fmt.Errorf("the SMF has tunnel %#x on %v, the UPF %#x, and the ANs %#x", teid, conn.Context().Access, f.teid, l.teids)
	case f.treatment != want:
		return fmt.Errorf("the SMF has it %v, but the UPF does %v", state, f.treatment)
	case f.treatment == upcnx.BufferNotify && f.buffered > 0:
		return errors.New("data waits at the UPF, and nobody wakes the UE")
	}
	return nil
}

// blame records a release for a peer's sake, unless the driver's answers could have proved the need.
func (w *World) blame(id session.ID, by Node, reason fmt.Stringer, provable bool) {
	if l := w.primary(id); w.wronged == nil && !l.released && !l.closing && !l.awaitsAccept && (!provable || w.disowned < 2) {
		w.wronged = fmt.Errorf("the %v releases session %v as %v, though no peer has lost it", by, id, reason)
	}
}

// Kept returns the first release that had no proof, if there has been one.
func (w *World) Kept() error { return w.wronged }
