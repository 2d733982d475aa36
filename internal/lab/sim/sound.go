package sim

import (
	"cmp"
	"fmt"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file lets a network recover, to see whether it can.

// maxRun is how many messages and timers a network gets to fall quiet.
const maxRun = 2000

// Sound checks what must hold once faults stop, and uses the network up in doing so. The network must fall quiet with its
// nodes in agreement. Then, with the UE in reach, a new packet for each session must arrive with no timer firing, after one
// page or notification at most. With ClausesOnly it may take any time, and the UE may have to ask.
func (w *World) Sound() error {
	w.UE.plan, w.UPF.plan, w.SMF.plan, w.AMF.plan = uePlan{}, 0, smfPlan{}, amfPlan{}
	w.AN.forgetPlans()
	w.UE.Silence(0)
	if w.cfg.SMF.UPFKeepsBuffer {
		w.comeInReach() // until then its SMF tries for ever
	}
	for _, stage := range [...]func() error{w.run, w.reportSessions, w.stir, w.Judge.agreement} {
		if err := stage(); err != nil {
			return err
		}
	}
	w.comeInReach()
	for _, s := range w.sessions {
		if err := w.probe(s); err != nil {
			return fmt.Errorf("further data for session %v: %w", s.ID, err)
		}
	}
	return cmp.Or(w.run(), w.Judge.agreement())
}

// run delivers the messages, oldest first, and lets the timers fire, until the network is quiet.
func (w *World) run() error {
	hasAsked := false // since the last timer
	for range maxRun {
		switch {
		case w.Check() != nil, w.Quiet():
			return w.Check()
		case len(w.flight) > 0:
			w.Deliver(0)
		case !hasAsked && w.askAgain():
			hasAsked = true
		default:
			hasAsked = false
			w.Elapse()
		}
	}
	return breach(kitRule, "the network does not fall quiet")
}

// reportSessions has the UE send a Service Request wherever the network has a session whose accept has never arrived. Only
// the PDU session status in that tells the network (TS 24.501 5.6.1.4.1).
func (w *World) reportSessions() error {
	for _, s := range w.sessions {
		for _, a := range s.accesses() {
			if w.UE.Established(s.ID) || w.Judge.isReleased(s.ID) {
				break
			}
			w.UE.ServiceRequest(cmp.Or(s.legOn(a), w.UE.access(s.ID)), paging.ServiceSignalling, 0)
			if err := w.run(); err != nil {
				return err
			}
		}
	}
	return nil
}

// stir sends a packet down each tunnel of a connection that the AN has lost, since nothing else shows that.
func (w *World) stir() error {
	for _, s := range w.sessions {
		for _, leg := range s.legs() {
			route := w.UPF.route(s.ID, s.defaultFlow(), leg)
			if given := w.AN.gave(s.ID, route.Tunnel); treatmentOf(route.Action) == upcnx.Forward && given != nil && w.isStale(given.access()) {
				w.AN.forgetOldTunnel(s.ID, given.access())
				w.UPF.forward(w.UPF.session(s.ID), leg, route, burst{s.defaultFlow(), 1})
			}
		}
	}
	return w.run()
}

// isStale reports whether the AMF has a connection that the AN has lost.
func (w *World) isStale(a session.Access) bool {
	link := w.AMF.on(a).link
	return link != 0 && !w.AN.hasLink(link)
}

func (w *World) comeInReach() {
	w.AMF.SetArea(false)
	w.AMF.SetPresence(false)
	if p := w.AMF.profile; p != nil { // it stops saving power, but what it has asked not to be paged for stays so
		w.AMF.SetProfile(paging.Profile{Restriction: p.Restriction, Exempt: p.Exempt})
	}
}

// askAgain has the UE ask for a leg that nobody else can bring up, and whose SMF would try for ever because its UPF keeps the
// buffer. It reports whether there is one.
func (w *World) askAgain() bool {
	if !w.cfg.SMF.UPFKeepsBuffer || w.cfg.SMF.N3Profile != upcnx.BufferNotify {
		return false
	}
	for _, s := range w.sessions {
		for _, leg := range s.legs() {
			a := cmp.Or(leg, w.UE.access(s.ID))
			if w.SMF.node.isMuted(s.ID, leg) && !w.isWakeable(s, leg) && w.UE.isRegistered(a) && !w.UE.isRequesting(a) {
				w.UE.ServiceRequest(a, paging.ServiceData, session.SetOf(s.ID))
				return true
			}
		}
	}
	return false
}

// isWakeable reports whether downlink data can bring a leg up.
func (w *World) isWakeable(s *sessionInfo, leg session.Access) bool {
	return w.cfg.SMF.N3Profile == upcnx.BufferNotify && !w.cfg.AMF.Async && !s.Pinned && leg != session.AccessNon3GPP
}

// probe sends a packet to a session, unless that has ended.
func (w *World) probe(s *sessionInfo) error {
	if err := w.run(); err != nil || w.Judge.isReleased(s.ID) {
		return err
	}
	before, mostPages := w.delivered(s), w.AMF.pages+w.pagesNeeded(s)
	w.UPF.Downlink(Downlink{Session: s.ID})
	if !w.isWakeable(s, 0) || w.cfg.ClausesOnly {
		// Nobody need wake the UE for such a session, so it asks by itself, and gets a packet of its own.
		w.UE.ServiceRequest(cmp.Or(w.UPF.steer(s.ID), w.UE.access(s.ID)), paging.ServiceData, session.SetOf(s.ID))
		if err := w.run(); err != nil {
			return err
		}
		mostPages = w.AMF.pages + 1
		w.UPF.Downlink(Downlink{Session: s.ID})
	}
	for i := 0; i < maxRun && w.delivered(s) == before && len(w.flight) > 0 && w.Check() == nil; i++ {
		w.Deliver(0)
	}
	switch {
	case w.Check() != nil:
		return w.Check()
	case w.delivered(s) == before:
		return breach("TS 23.501 5.6.8", "it does not reach the UE")
	case w.AMF.pages > mostPages:
		return breach(Choice, "it takes %d more pages than it needs", w.AMF.pages-mostPages)
	}
	return nil
}

func (w *World) pagesNeeded(s *sessionInfo) int {
	pages := 1
	for _, a := range bothAccesses {
		if w.isStale(a) {
			pages++ // a notification may be what shows it
		}
	}
	// If no AN has confirmed the session's move, the UE's answer to a page is what shows it.
	atAMF, tells := w.AMF.node.access(s.ID)
	if !s.MultiAccess && (tells && atAMF != w.UE.access(s.ID) || !tells && w.Judge.book(s.ID).hasMoved) {
		pages++
	}
	return pages
}

func (w *World) delivered(s *sessionInfo) (n int) {
	for _, leg := range s.legs() {
		_, delivered := w.UPF.packets(s.ID, leg)
		n += delivered
	}
	return n
}
