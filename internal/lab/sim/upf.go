package sim

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// far is the UPF's downlink rule for one leg, with its buffer (TS 29.244 5.2.3, 5.2.4).
type far struct {
	treatment upcnx.Treatment
	teid      uint32
	access    session.Access // of that tunnel
	broken    uint32         // the last tunnel for which it has had an error indication
	buffered  int
	reported  session.QFISet

	// A request that comes again gets the same answer, and is not applied again (TS 29.244 6.4).
	lastToken uint32
	lastCause uint8
}

// report is a Session Report Request that has no response yet.
type report struct {
	*Message
	repeatAt time.Duration
}

const (
	causeAccepted    = 1
	causeNotFound    = 65
	causeNoResources = 75

	reportInterval = 3 * time.Second
	stickyBuffer   = 64
)

func (w *World) upfReceives(m *Message) {
	if m.Name == SessionReportResponse {
		w.reports = slices.DeleteFunc(w.reports, func(r report) bool { return r.Message == m.origin })
		return
	}
	if w.guestSMF != nil {
		w.guestSMF.reachesUPF(m)
		return
	}
	l := &w.legs[w.find(m.Session, m.Access)]
	f := &l.upf
	switch {
	case m.txn < f.lastToken:
		return
	case m.txn == f.lastToken:
	default:
		if f.lastCause = w.verdict(l); f.lastCause == causeAccepted {
			w.apply(l, &m.modification)
		}
	}
	f.lastToken = m.txn
	w.send(w.modificationResponse(m, f.lastCause))
}

// verdict returns the cause for a new modification.
func (w *World) verdict(l *leg) (cause uint8) {
	if l.released || l.closing {
		return causeNotFound
	}
	if cause, w.plan.n4Cause = w.plan.n4Cause, 0; cause == causeNotFound {
		w.disowned += 2
	}
	return cmp.Or(cause, causeAccepted)
}

func (w *World) apply(l *leg, mod *upfmodel.Modification) {
	f := &l.upf
	before := f.treatment
	switch action := mod.ApplyAction; {
	case action == upfmodel.FORW:
		f.treatment = upcnx.Forward
	case action == upfmodel.BUFF|upfmodel.NOCP, action == upfmodel.DROP|upfmodel.NOCP && w.cfg.DropWithNOCP:
		f.treatment = upcnx.BufferNotify
	case action == upfmodel.BUFF:
		f.treatment = upcnx.Buffer
	case action == upfmodel.DROP:
		f.treatment = upcnx.Drop
	default:
		w.must(fmt.Errorf("the Apply Action %#02x for session %v is not legal", action, l.id))
	}
	if f.teid, f.access = mod.Tunnel.TEID, session.Access3GPP; mod.Tunnel == anTunnel(session.AccessNon3GPP, f.teid) {
		f.access = session.AccessNon3GPP
	}
	if f.treatment != before || mod.DROBU {
		f.reported = 0
	}
	if n := f.buffered; n > 0 && (mod.DROBU || f.treatment == upcnx.Drop) && !w.cfg.StickyUPF {
		f.buffered, w.discarded = 0, w.discarded+n
		w.note(Note, UPF, func() string { return "discards " + packets(n) })
	}
	if f.treatment != before {
		w.note(Note, UPF, f.treatment.String)
	}
	if n := f.buffered; n > 0 && f.treatment == upcnx.Forward {
		f.buffered = 0
		w.forward(l, n)
	}
}

// forward sends packets down the tunnel. Unless an AN holds it they are lost, and a GTP-U error indication
// comes back (TS 23.527 5.3.2.1).
func (w *World) forward(l *leg, n int) {
	end := GNB
	if slices.Contains(l.teids[:], l.upf.teid) {
		end, l.delivered = UE, l.delivered+n
	}
	w.note(Packets, end, func() string { return packets(n) + " of session " + l.id.String() })
	if f := &l.upf; end == GNB && f.teid != l.lingering && f.teid != f.broken {
		w.reportError(l)
	}
}

func (w *World) reportError(l *leg) {
	l.upf.broken = l.upf.teid
	w.report(w.errorReport(l, anTunnel(l.upf.access, l.upf.teid)))
}

func packets(n int) string {
	if n == 1 {
		return "1 packet"
	}
	return fmt.Sprint(n, " packets")
}

// steer returns the leg that gets a session's packets: one that forwards, else one that keeps them.
func (w *World) steer(id session.ID) (best *leg) {
	rank := [...]int{upcnx.Forward: 3, upcnx.BufferNotify: 2, upcnx.Buffer: 1, upcnx.Drop: 0}
	w.each(id, func(l *leg) {
		if best == nil || rank[l.upf.treatment] > rank[best.upf.treatment] {
			best = l
		}
	})
	return best
}

// Downlink is user data that reaches the UPF.
type Downlink struct {
	Session session.ID
	QFI     session.QFI // by default the first flow's
	DSCP    session.DSCP
	HasDSCP bool
	Packets int // at least one
}

// Downlink hands packets to the UPF. The session must exist.
func (w *World) Downlink(d Downlink) {
	l, n := w.steer(d.Session), max(d.Packets, 1)
	if d.QFI == 0 {
		d.QFI = l.Flows[0].QFI
	}
	f := &l.upf
	switch f.treatment {
	case upcnx.Forward:
		w.forward(l, n)
		return
	case upcnx.Drop:
		if !l.closing {
			w.discarded += n
		}
		w.note(Note, UPF, func() string { return "drops " + packets(n) })
		return
	}
	w.note(Note, UPF, func() string { return "buffers " + packets(n) })
	reports := f.treatment == upcnx.BufferNotify && !f.reported.Has(d.QFI)
	f.buffered += n
	if w.cfg.StickyUPF {
		reports, f.buffered = f.buffered == n, min(f.buffered, stickyBuffer)
	}
	if reports {
		f.reported = f.reported.With(d.QFI)
		w.report(w.downlinkReport(l, d))
	}
}

// Inactivity has the UPF report that a session has been silent.
func (w *World) Inactivity(id session.ID) {
	w.each(id, func(l *leg) { w.report(w.inactivityReport(l)) })
}

// ErrorIndication has the AN lose the tunnel that the UPF forwards to, and the UPF report that.
func (w *World) ErrorIndication(id session.ID) {
	l := w.steer(id)
	for _, a := range bothAccesses {
		if teid := l.teids[a-1]; teid != 0 && teid == l.upf.teid {
			l.teids[a-1] = 0
			w.disturb(a)
			w.note(Note, GNB, func() string { return "loses tunnel of " + l.id.String() })
			w.reportError(l)
		}
	}
}

func (w *World) report(m *Message) {
	w.reports = append(w.reports, report{m, w.now + reportInterval})
	w.send(m)
}

func (w *World) repeatReport() {
	m := w.reports[0].Message
	w.reports = slices.Delete(w.reports, 0, 1)
	w.report(m)
}
