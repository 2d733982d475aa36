package sim

import (
	"errors"
	"fmt"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// maxRun is how many messages and timers a network gets to fall quiet.
const maxRun = 2000

// run delivers the messages, oldest first, and lets the timers fire, until the network is quiet.
func (w *World) run() error {
	for range maxRun {
		switch {
		case w.Check() != nil, w.Quiet():
			return w.Check()
		case len(w.flight) > 0:
			w.Deliver(0)
		default:
			w.Elapse()
		}
	}
	return errors.New("the network does not fall quiet")
}

// Sound checks what must hold once faults stop, and uses the network up in doing so. The network must
// fall quiet with its nodes in agreement. Then, with the UE in reach, a new packet for each session must
// arrive with no timer firing, after one page or notification at most.
func (w *World) Sound() error {
	w.plan, w.ue.deaf = plan{}, 0
	if err := w.run(); err != nil {
		return err
	}
	if err := w.Agreement(); err != nil {
		return err
	}
	w.SetArea(false)
	w.SetPresence(false)
	for i := range w.legs {
		if l := &w.legs[i]; !l.released && l.only != session.AccessNon3GPP {
			if err := w.probe(l.legInfo); err != nil {
				return fmt.Errorf("further data for session %v: %w", l.id, err)
			}
		}
	}
	return w.Agreement()
}

func (w *World) probe(s *legInfo) error {
	if err := w.run(); err != nil {
		return err
	}
	before, pages := w.delivered(s.id), w.pages
	w.Downlink(Downlink{Session: s.id})
	if l := w.steer(s.id); w.cfg.SMF.N3Profile != upcnx.BufferNotify || s.Pinned {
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
