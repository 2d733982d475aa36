package upcnx

import (
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// maxErrands bounds what the host can have waiting. One more fails at once.
const maxErrands = 8

// signalling is the errands that wait, how far the first has come, and what earlier ones have left behind.
// They follow the rules of TS 23.502 4.2.3.3 as data does, and share its holds and blocks.
type signalling struct {
	queue []errand // never changed in place
	progress
	passed []passed // never changed in place

	// surplus are flows that the AN may hold and should not.
	surplus session.QFISet
	// offered are the flows with which a handover was prepared, if the session has changed since.
	offered  session.QFISet
	unsynced bool  // the UE may have other flows than the session
	echoes   bool  // answers to the last modification's commands may still come
	resyncs  uint8 // how often in a row that could not be set right
}

// errand is an N1 message, or a procedure that takes one transfer and its answers.
type errand struct {
	Signal
	changes *Changes // of a modification
	kind    errandKind
	access  session.Access // of a move
	wakes   bool           // it brings the user plane up once it is done
	fate    Fate           // in version 2 of a snapshot: of the command of a release that has gone to the back of the queue
}

type errandKind uint8

const (
	plainSignal errandKind = iota
	modification
	sessionRelease
	move

	// The connection starts these itself.
	repair   // an N2 modification that gives the AN the session as it is
	vacation // in version 2 of a snapshot: an N2 release on an access that the session has left
)

// progress is how far the first errand has come.
type progress struct {
	deadline clock.Instant
	token    session.Token
	phase    phase // quiet, asking, paging or guarding; settingUp for the answers of the UE and the AN
	tries
	repeats uint8 // for want of those answers

	ue, an            party
	suspect           bool // the UE's answer may be one to another command
	refused, fallback session.QFISet
}

// party is the part of the UE or the AN in a procedure.
type party struct {
	asked bool  // the last transfer had something for it
	sent  uint8 // how many transfers may have reached it
	done  bool  // it has answered, or is no longer waited for
}

func (p *party) ask(now bool) {
	if p.asked = now; now {
		p.sent = min(p.sent+1, maxRetries)
	}
}

// missed takes note that the last transfer has not reached it.
func (p *party) missed() {
	if p.asked && p.sent > 0 {
		p.sent--
	}
	p.asked = false
}

// doubt takes back the answers to a modification that may not have reached the UE and the AN. Nothing ties
// an answer to its command (TS 24.501 6.3.2.2), so they may be late ones to another.
func (g *signalling) doubt() {
	if kind := g.queue[0].kind; kind == modification || kind == repair {
		g.ue.done, g.an.done = g.ue.done && !g.ue.asked, g.an.done && !g.an.asked
	}
}

// maxRepeats is how often a command goes out again for want of its answer (TS 24.501 6.3.2.5, 6.3.3.5).
const maxRepeats = 4

func (g *signalling) isZero() bool {
	return len(g.queue) == 0 && len(g.passed) == 0 && g.surplus == 0 && g.offered == 0 && !g.unsynced && !g.echoes && g.resyncs == 0
}

// running reports whether the first errand is of that kind, and has been sent.
func (g *signalling) running(kind errandKind) bool {
	return len(g.queue) > 0 && g.queue[0].kind == kind && (g.phase != quiet || g.ue.sent > 0 || g.an.sent > 0 || g.ue.done || g.an.done)
}

func (g *signalling) has(kind errandKind, a session.Access) bool {
	return slices.ContainsFunc(g.queue, func(e errand) bool { return e.kind == kind && e.access == a })
}

func (g *signalling) push(e errand) { g.queue = append(slices.Clip(g.queue), e) }

// pushFirst puts an errand before all that have not been sent, unless it is among them.
func (g *signalling) pushFirst(e errand) {
	at := 0
	if len(g.queue) > 0 && g.running(g.queue[0].kind) {
		at = 1
	}
	if e.kind == move || !slices.Contains(g.queue[at:], e) {
		g.queue = slices.Insert(slices.Clone(g.queue), at, e)
	}
}

func (g *signalling) pop() errand {
	first := g.queue[0]
	if g.progress, g.queue = (progress{}), g.queue[1:]; len(g.queue) == 0 {
		g.queue = nil
	}
	return first
}

// sendAgain has the first errand go out anew. Outcomes of its transfers so far will be ignored.
func (g *progress) sendAgain() { g.phase, g.token, g.deadline = quiet, 0, 0 }

// start queues a procedure of the host's, or fails it.
func (s *step) start(e errand) {
	if s.ending() || len(s.signals.queue) >= maxErrands {
		s.emit(ProcedureResult{Ref: e.Ref})
		return
	}
	if s.managed = true; e.kind == move {
		s.signals.pushFirst(e) // the UE may have lost the access on which the others would reach it
	} else {
		s.signals.push(e)
	}
}

// needsUE reports whether the first errand has an N1 message that the UE is yet to get.
func (s *step) needsUE() bool {
	e := &s.signals.queue[0]
	return e.kind == plainSignal || e.Ref != 0 && !s.signals.ue.done
}

// needsAN returns the N2 container that the first errand calls for now, if any.
func (s *step) needsAN() session.N2Type {
	switch e, done := &s.signals.queue[0], s.signals.an.done; {
	case e.kind == sessionRelease && s.stale != 0 && s.needsUE() && s.command.phase == quiet:
		return session.N2ReleaseCommand
	case e.kind == move:
		return session.N2SetupRequest
	case (e.kind == repair || e.kind == modification && !e.changes.isZero()) && s.an.exists() && !done:
		return session.N2ModifyRequest
	}
	return 0
}

// runErrands is the one place that sends the AMF an N1 message or a step of a procedure.
func (s *step) runErrands() {
	for g := &s.signals; len(g.queue) > 0; {
		ue, an := s.needsUE(), s.needsAN()
		unasked := ue && s.carrier == nil && g.queue[0].kind != move
		switch {
		case g.phase == asking && (g.ue.asked || g.an.asked) && g.queue[0].kind == modification:
			return // the answers count only if the AMF takes the transfer
		case !ue && an == 0:
			if g.token != 0 && g.ue.asked && g.queue[0].kind == modification {
				g.pass()
			}
			if g.sendAgain(); !s.conclude() {
				return
			}
		case g.queue[0].kind == plainSignal && g.phase == quiet && len(g.queue) > 1 && g.queue[1].kind == move:
			g.queue = slices.Concat(g.queue[1:2], g.queue[:1], g.queue[2:])
			g.progress = progress{}
		case g.phase == guarding, g.phase != quiet && (ue || g.an.asked):
			return
		case unasked && s.hold.reason == restricted: // step 3a: an AMF that cannot serve the UE is left alone
			s.finishSignal(Failed, session.UEInNonAllowedArea)
		case unasked && (s.hold.reason == unreachable || s.hold.reason == asleep):
			s.finishSignal(Failed, session.UENotReachable)
		default:
			g.sendAgain()
			s.send(&g.queue[0], ue, an)
			return
		}
	}
}

// flow returns the flow whose priority counts for an errand.
func (e *errand) flow(c *Context) *session.Flow {
	best := c.flow(e.QFI)
	if e.changes != nil {
		for i := range e.changes.Flows {
			if f := &e.changes.Flows[i]; f.ARP.Outranks(best.ARP) {
				best = f
			}
		}
	}
	return best
}

func (s *step) send(e *errand, n1 bool, n2 session.N2Type) {
	flow := e.flow(s.ctx)
	// While the UE is paged for data, only a better priority may be signalled (TS 29.518 5.2.2.3.1.2).
	paged := s.attempt.phase == paging && flow.ARP.Priority >= s.data.askedARP
	if s.busy() || e.kind == move && !s.readyToMove() {
		return
	}
	carried := s.carrier != nil && len(s.signals.queue) == 1
	waits := paged || s.block.stops(flow.ARP)
	if e.kind == move { // it needs no page, so it waits only for an AMF that wants nothing at all
		waits = s.block.all
	}
	if waits && !carried {
		return
	}
	t := Transfer{Context: s.ctx, N2: n2, Target: e.access}
	if n1 {
		t.Message, t.ARP, t.FiveQI, t.SkipIfIdle = e.Ref, flow.ARP, flow.FiveQI, e.SkipIfIdle
	}
	switch {
	case e.kind == repair:
		t.Changes = &Changes{Flows: s.ctx.Flows, Remove: s.signals.surplus &^ qfis(s.ctx.Flows), AMBR: s.ctx.AMBR}
	case n2 == session.N2ModifyRequest:
		t.Changes = e.changes
	case n2 == session.N2ReleaseCommand:
		t.Cause = s.stale
	}
	g := &s.signals
	g.ue.ask(n1 && e.kind != plainSignal)
	g.an.ask(n2 != 0)
	if carried {
		r := s.carrier
		r.Status, r.Message, r.N2, r.Changes, r.NGAPCause = 200, t.Message, n2, t.Changes, t.Cause
		s.replyCarrier()
		s.awaitAnswers()
		return
	}
	g.phase, g.token, g.deadline = asking, s.newToken(), s.now.Add(s.cfg.answerWait())
	t.Token = g.token
	s.emit(t)
}

// carry takes the request that has started a procedure. Its reply waits until the end of the step.
func (s *step) carry(name string, r *Request) (ok bool, err error) {
	if r == nil {
		return true, nil
	}
	if ok, err = s.receive(name, r, nil); ok {
		s.carrier = &Reply{Ref: r.Ref, Status: 204}
	}
	return ok, err
}

func (s *step) replyCarrier() {
	s.emit(*s.carrier)
	s.carrier = nil
}

// awaitAnswers starts T3591 or T3592, or the wait for the AN alone.
func (s *step) awaitAnswers() {
	var wait time.Duration
	switch kind := s.signals.queue[0].kind; {
	case !s.needsUE(), kind == move:
		wait = s.cfg.answerWait()
	case kind == modification:
		wait = s.cfg.t3591()
	default:
		wait = s.cfg.t3592()
	}
	s.signals.phase, s.signals.deadline = settingUp, s.now.Add(wait)
}

// conclude ends the first errand, which needs nobody any more, unless it must still wait.
func (s *step) conclude() bool {
	switch s.signals.queue[0].kind {
	case modification:
		return s.commit()
	case sessionRelease:
		if s.stale != 0 || s.left != [2]bool{} {
			return false
		}
		s.closed()
	case repair:
		s.signals.pop()
		if !s.signals.has(repair, 0) {
			s.signals.surplus = 0
		}
	default:
		s.signals.pop()
	}
	return true
}

// abort gives up on whom the first errand, a procedure, cannot reach.
func (s *step) abort() {
	g := &s.signals
	g.sendAgain()
	switch kind, ue := g.queue[0].kind, s.needsUE(); {
	case kind == move:
		s.failMove(g.an.sent > 0)
	case kind == sessionRelease:
		g.progress = progress{ue: party{done: true}} // nothing has reached it
	case ue:
		s.failModification()
	default:
		s.deactivateAN(session.NGAPReleaseByCore) // its next setup request has the session as it is
	}
}
