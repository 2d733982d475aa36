package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// maxRun is how many messages and timers a network gets to fall quiet.
const maxRun = 2000

// run delivers the messages, oldest first, and lets the timers fire, until the network is quiet.
func (w *World) run() error {
	asked := false
	for range maxRun {
		switch {
		case w.Check() != nil, w.Quiet():
			return w.Check()
		case len(w.flight) > 0:
			w.Deliver(0)
		default:
			if asked = !asked && w.askAgain(); !asked {
				w.Elapse()
			}
		}
	}
	return errors.New("the network does not fall quiet")
}

// Sound checks what must hold once faults stop, and uses the network up in doing so. The network must
// fall quiet with its nodes in agreement. Then, with the UE in reach, a new packet for each session must
// arrive with no timer firing, after one page or notification at most.
func (w *World) Sound() error {
	w.plan, w.ue.deaf = plan{}, 0
	if w.cfg.SMF.UPFKeepsBuffer {
		w.comeInReach() // until then its SMF tries for ever
	}
	if err := cmp.Or(w.run(), w.reportSessions(), w.stir(), w.Agreement()); err != nil {
		return err
	}
	w.comeInReach()
	for i := range w.legs {
		if l := &w.legs[i]; !l.released && l.only != session.AccessNon3GPP {
			if err := w.probe(l.legInfo); err != nil {
				return fmt.Errorf("further data for session %v: %w", l.id, err)
			}
		}
	}
	return w.Agreement()
}

// stir sends a packet down each tunnel of a connection that the AN has lost, since nothing else shows that.
func (w *World) stir() error {
	for i := range w.legs {
		l := &w.legs[i]
		if l.upf.treatment == upcnx.Forward && w.isStale(l.upf.access) {
			l.lingering = 0
			w.forward(l, 1)
		}
	}
	return w.run()
}

// isStale reports whether the AMF has a connection that the AN has lost.
func (w *World) isStale(a session.Access) bool {
	return w.amf.links[a-1] != 0 && w.amf.links[a-1] != w.radio(a).link
}

func (w *World) comeInReach() {
	w.SetArea(false)
	w.SetPresence(false)
	if p := w.amf.profile; p != nil { // it stops saving power, but what it has asked not to be paged for stays so
		w.must(w.SetProfile(paging.Profile{Restriction: p.Restriction, Exempt: p.Exempt}))
	}
}

// askAgain has the UE ask for a session that nobody else can bring up, and whose SMF would try for ever
// because its UPF keeps the buffer. It reports whether there is one.
func (w *World) askAgain() bool {
	i := slices.IndexFunc(w.legs, func(l leg) bool {
		return w.muted(&l) && !w.wakeable(l.legInfo) && w.CanRequest(l.ueAccess)
	})
	if i < 0 || !w.cfg.SMF.UPFKeepsBuffer || w.cfg.SMF.N3Profile != upcnx.BufferNotify {
		return false
	}
	l := &w.legs[i]
	w.must(w.ServiceRequest(l.ueAccess, paging.ServiceData, session.SetOf(l.id)))
	return true
}

// muted reports whether the SMF waits to try a leg again.
func (w *World) muted(l *leg) bool {
	if p := w.guestSMF; p != nil {
		_, waits := p.guest.Deadline()
		return waits && p.live(l.id) && l.upf.treatment == upcnx.Drop
	}
	_, waits := l.smf.conn.Deadline()
	return waits && l.smf.conn.State() == upcnx.Deactivated
}

// wakeable reports whether downlink data can bring a leg up.
func (w *World) wakeable(s *legInfo) bool {
	return w.cfg.SMF.N3Profile == upcnx.BufferNotify && !w.cfg.AMF.Async && !s.Pinned && s.only != session.AccessNon3GPP
}

func (w *World) probe(s *legInfo) error {
	if err := w.run(); err != nil {
		return err
	}
	before, pages := w.delivered(s.id), w.pages
	for _, a := range bothAccesses {
		if w.isStale(a) {
			pages++ // a notification may be what shows it
		}
	}
	if atAMF, known := w.amf.ue.Session(s.id); known && !s.MultiAccess && atAMF.Access != w.primary(s.id).ueAccess {
		pages++ // no AN has confirmed the session's move, so the UE's answer to a page is what shows it
	}
	w.Downlink(Downlink{Session: s.id})
	if l := w.steer(s.id); !w.wakeable(s) {
		// Nobody wakes the UE for such a session, so it asks by itself, and gets a packet of its own.
		w.must(w.ServiceRequest(l.ueAccess, paging.ServiceData, session.SetOf(s.id)))
		if err := w.run(); err != nil {
			return err
		}
		pages = w.pages
		w.Downlink(Downlink{Session: s.id})
	}
	for range maxRun {
		if w.delivered(s.id) > before || len(w.flight) == 0 {
			break
		}
		w.Deliver(0)
	}
	switch {
	case w.delivered(s.id) == before:
		return errors.New("it does not reach the UE")
	case w.pages > pages+1:
		return fmt.Errorf("it takes %d pages", w.pages-pages)
	}
	return w.run()
}

func (w *World) delivered(id session.ID) (n int) {
	w.each(id, func(l *leg) { n += l.delivered })
	return n
}
