package upcnx

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// modifySession is steps 3a and 3b of TS 23.502 4.3.3.2.
func (s *step) modifySession(ev *ModifySession) error {
	if err := ev.Changes.validate(s.ctx); err != nil {
		return check.In("ModifySession", err)
	}
	if _, err := s.carry("ModifySession", ev.Request); err != nil {
		return err
	}
	if ev.Request != nil && ev.Message != 0 {
		s.signOfLife()
		if s.hold.reason == restricted {
			s.lift() // as for an activation
		}
	}
	changes := ev.Changes
	changes.Flows = slices.Clone(changes.Flows)
	s.start(errand{kind: modification, Signal: Signal{Ref: ev.Message}, changes: &changes, wakes: ev.Request != nil && ev.Message != 0})
	return nil
}

// modifyResponse is steps 7 and 8.
func (s *step) modifyResponse(ev *ModifyResponse) error {
	var invalid error
	if !ev.Tunnel.IsZero() {
		invalid = ev.Tunnel.Validate()
	}
	if ok, err := s.receive("ModifyResponse", &ev.Request, invalid); !ok {
		return err
	}
	if !s.an.exists() || s.hasLeft(ev.Access) {
		s.emit(Reply{Ref: ev.Ref, Status: 204})
		return nil
	}
	g, expected := &s.signals, qfis(s.ctx.Flows)
	switch {
	case !s.awaitsModifyAnswer():
		s.repairAN(ev.Flows) // a request that was given up, or a second copy, has reached it
	case g.queue[0].kind == repair:
		g.an.done = true
		s.loseFlows(ev.Failed &^ ev.Fallback)
	default:
		asked := qfis(g.queue[0].changes.Flows)
		g.an.done, expected = true, expected|asked
		g.refused, g.fallback = ev.Failed&^ev.Fallback&asked, ev.Fallback&asked
	}
	if ev.Flows&^expected != 0 {
		s.repairAN(ev.Flows)
	}
	if ev.Tunnel.IsZero() || !s.an.exists() {
		s.emit(Reply{Ref: ev.Ref, Status: 204})
	} else {
		s.await(&ev.Request, modifyResponse)
		s.an.set(&ev.Tunnel)
	}
	return nil
}

func (s *step) awaitsModifyAnswer() bool {
	g := &s.signals
	return g.an.sent > 0 && !g.an.done && (g.running(modification) || g.running(repair))
}

// modifyFailure is the AN's refusal of the whole request, in step 7. The result comes before the reply, so
// that the host can put a reject into that.
func (s *step) modifyFailure(ev *ModifyFailure) error {
	if ok, err := s.receive("ModifyFailure", &ev.Request, ev.Cause.Validate()); !ok {
		return err
	}
	switch g := &s.signals; {
	case !s.an.exists() || s.hasLeft(ev.Access):
	case !s.awaitsModifyAnswer():
		s.repairAN(0) // the answer that was taken for this one was an older request's
	default:
		g.doubt()
		g.ue.missed()
		g.an.missed()
		switch {
		case isMoving(ev.Cause):
			s.retrySignal(s.cfg.patience(g.retries), session.HandoverOngoing)
		case g.queue[0].kind == repair:
			s.abort()
		case ev.Cause == session.NGAPVoiceFallback:
			g.fallback = qfis(g.queue[0].changes.Flows)
			fallthrough
		default:
			s.failModification()
		}
	}
	s.emit(Reply{Ref: ev.Ref, Status: 204})
	return nil
}

// modificationComplete is step 11.
func (s *step) modificationComplete(ev *ModificationComplete) error {
	if ok, err := s.accept("ModificationComplete", &ev.Request, nil); !ok {
		return err
	}
	s.emit(Reply{Ref: ev.Ref, Status: 204})
	switch g := &s.signals; {
	case !g.running(modification) || g.ue.sent == 0 || g.ue.done:
		// The commands have no number, so this may be the answer to any, and any may have come last.
		g.unsynced = g.unsynced || !s.closing
	case !g.ue.asked || g.phase == quiet || g.phase == guarding: // the command is to go out again anyway
	case ev.Rejected:
		g.ue = party{done: true, sent: g.ue.sent - 1} // it may have taken another copy
		s.failModification()
	default:
		g.ue.done, g.suspect = true, g.echoes || g.phase == asking
	}
	s.takeNews(&ev.Request)
	s.signOfLife()
	s.connected, s.inTouch = true, true
	return nil
}

// commit ends a modification that the UE and the AN have. It waits for a setup request or a handover that
// carries the session as it was, since that AN must be told too.
func (s *step) commit() bool {
	if s.attempt.phase.activates() && !s.an.exists() || s.handover.deadline != 0 {
		return false
	}
	g := &s.signals
	next := g.queue[0].changes.applied(s.ctx, g.refused)
	if next.Validate() != nil { // a Modify has come between
		s.failModification()
		return true
	}
	result := ProcedureResult{Done: true, Refused: g.refused, Fallback: g.fallback}
	recheck, recheckAN := g.suspect && g.resyncs < maxResyncs, g.echoes && g.an.done
	g.echoes = g.ue.sent > 1 || g.an.sent > 1 || g.echoes && g.ue.sent == 0
	e := g.pop()
	if result.Ref = e.Ref; recheckAN {
		s.repairAN(e.changes.Remove)
	}
	s.emit(result)
	s.upf.unsure = s.upf.unsure || qfis(next.Flows)&^qfis(s.ctx.Flows) != 0
	s.outdateHandover()
	if s.ctx = next; e.wakes && !s.an.exists() {
		s.noteData(0, session.PPI{}) // step 3a
	}
	g.unsynced = g.unsynced || recheck || result.Refused != 0 && result.Ref != 0
	if g.resyncs++; !recheck {
		g.resyncs = 0
	}
	return true
}

// maxResyncs bounds the tries to set a UE right while its connection stands.
const maxResyncs = 2

// failModification leaves the session as it was, and has that restored where the change may have arrived.
func (s *step) failModification() {
	g := &s.signals
	was := g.progress
	e := g.pop()
	s.emit(ProcedureResult{Ref: e.Ref, Fallback: was.fallback})
	if was.an.sent > 0 {
		s.repairAN(qfis(e.changes.Flows))
	}
	resync := e.changes.isZero() && e.Ref != 0 && !was.ue.done
	g.unsynced, g.echoes = g.unsynced || was.ue.sent > 0 || resync, g.echoes || was.ue.sent > 0 || was.an.sent > 0
	if !resync {
		return
	}
	if g.resyncs++; g.resyncs > maxResyncs {
		g.resyncs = 0
		s.deactivateAN(session.NGAPReleaseByCore) // the next activation shows that the UE is in touch
	}
}

// resynchronize tells the host of a UE that may differ, once that can be mended.
func (s *step) resynchronize() {
	if g := &s.signals; len(g.queue) == 0 && (s.inTouch || s.forwarding()) {
		g.unsynced = false
		s.emit(Resynchronize{})
	}
}

// repairAN has the AN given the session as it is, and relieved of these flows unless the session has them.
func (s *step) repairAN(maybe session.QFISet) {
	if s.an.exists() && !s.closing {
		s.signals.surplus |= maybe
		s.signals.pushFirst(errand{kind: repair})
	}
}

// checkFlows repairs an AN that has been set up from an old request, which the AMF may keep for long.
func (s *step) checkFlows(held, failed session.QFISet) {
	if own := qfis(s.ctx.Flows); s.managed && held != 0 && (held&^own != 0 || own&^held&^failed != 0) {
		s.repairAN(held)
	}
}

// outdateHandover takes note that the session changes after the target of a handover has been given it.
func (s *step) outdateHandover() {
	if s.handover.target != nil && s.managed {
		s.signals.offered |= qfis(s.ctx.Flows)
	}
}

// changeAN takes note that the AN which has been asked for a modification or a release no longer has the
// session. Nobody will answer for it, and an N1 message that went along may be lost.
func (s *step) changeAN() {
	g := &s.signals
	if !g.running(modification) && !g.running(repair) && !g.running(sessionRelease) {
		return
	}
	unanswered := g.an.asked && !g.an.done
	if g.an.asked, g.an.done, g.refused, g.fallback = false, false, 0, 0; unanswered {
		g.doubt()
		s.restartSignal()
	}
}

// notify is step 1e.
func (s *step) notify(ev *Notify) error {
	if ok, err := s.receive("Notify", &ev.Request, nil); !ok {
		return err
	}
	s.emit(Reply{Ref: ev.Ref, Status: 204})
	if s.closing || s.hasLeft(ev.Access) {
		return nil
	}
	if g := &s.signals; g.running(modification) && g.an.done {
		g.refused |= ev.Released & qfis(g.queue[0].changes.Flows)
	}
	s.loseFlows(ev.Released)
	return nil
}

// loseFlows takes out flows that the AN no longer has. Without the default flow it can serve nothing.
func (s *step) loseFlows(flows session.QFISet) {
	if flows.Has(s.ctx.Flows[0].QFI) {
		s.deactivateAN(session.NGAPReleaseByCore)
	}
	s.releaseFlows(flows)
}

// modifyIndication is TS 29.502 5.2.2.3.7.
func (s *step) modifyIndication(ev *ModifyIndication) error {
	if ok, err := s.receive("ModifyIndication", &ev.Request, ev.Tunnel.Validate()); !ok {
		return err
	}
	if !s.an.exists() || s.hasLeft(ev.Access) {
		s.emit(indicationFailure(Reply{Ref: ev.Ref, Status: 403, Cause: session.N2SMError}))
		return nil
	}
	s.await(&ev.Request, modifyIndication)
	s.an.set(&ev.Tunnel)
	return nil
}

func indicationFailure(r Reply) Reply {
	r.N2, r.NGAPCause = session.N2ModifyIndicationFailure, session.NGAPReleaseByCore
	return r
}
