package upcnx

import (
	"cmp"
	"slices"
	"time"

	"github.com/pdusm/pdusm/session"
)

// passed is an N1 message that the AMF has passed on, and that can still come back.
type passed struct {
	ref     session.Ref
	token   session.Token
	command bool // of a modification that is done
}

// pass remembers the message of the first errand, in place of the oldest.
func (g *signalling) pass() {
	newest := g.passed[max(len(g.passed)-maxErrands+1, 0):]
	g.passed = append(slices.Clip(newest), passed{g.queue[0].Ref, g.token, g.queue[0].kind == modification})
}

func (s *step) signal(ev Signal) error {
	if s.ending() || len(s.signals.queue) >= maxErrands {
		s.emit(SignalResult{Ref: ev.Ref, Fate: Failed})
		return nil
	}
	s.signals.push(errand{Signal: ev})
	return nil
}

// signalAnswered takes the AMF's word on the transfer of the first errand.
func (s *step) signalAnswered(r *session.TransferResult, do reaction) {
	g := &s.signals
	level := g.queue[0].flow(s.ctx).ARP.Priority
	if g.phase == paging && s.block.level == level {
		s.block = block{} // the page that it made way for has failed
	}
	if do > awaitAsync && r.Cause != session.N2NotTransferred {
		g.doubt()
	}
	if g.an.asked && g.queue[0].kind != move && s.anIsGone(r, do) {
		return
	}
	if do > awaitAsync && r.Cause != 0 && r.Cause != session.ANNotResponding {
		g.ue.missed()
		g.an.missed()
	}
	switch {
	case do == forget:
		g.token = 0
		s.dropErrands(r.Cause)
		s.forgotten(r.Cause)
	case r.Cause == session.N1NotTransferred:
		s.finishSignal(Skipped, 0)
	case do == awaitAN:
		s.finishSignal(Delivered, 0)
	case do == awaitUE, do == awaitAsync:
		// The AMF tells of a failure only, so success shows as the UE's return.
		g.phase, g.deadline = paging, s.now.Add(s.cfg.pagingWait())
		if do == awaitUE {
			s.yield(r, level)
		}
		s.emit(WatchReachability{session.ReachableForData})
	case (do == guard || do == outwait) && r.RetryAfter == 0:
		g.phase, g.token, g.deadline = guarding, 0, s.now.Add(g.guardTime(s.cfg, do))
	case r.Cause == session.UEInCMIdle && g.queue[0].kind == move, do == holdBack:
		s.finishSignal(Failed, r.Cause)
	case do == guard, do == outwait, do == repeat:
		s.retrySignal(cmp.Or(r.RetryAfter, s.cfg.guard()), r.Cause)
	case do == doubt:
		s.retrySignal(cmp.Or(r.RetryAfter, s.cfg.patience(g.retries)), r.Cause)
	case do == yield:
		s.retrySignal(0, r.Cause)
		s.yield(r, level)
	case do == relocate:
		s.emit(Relocate{r.Cause})
		s.finishSignal(Failed, r.Cause)
	default:
		elsewhere := g.queue[0].access != 0
		if s.finishSignal(Failed, r.Cause); !elsewhere {
			s.outOfReach(r, do)
		}
	}
}

// anIsGone takes the answers which say that no AN has the session to modify or release (TS 29.518
// 5.2.2.3.1.2), and reports whether that is all that this one says.
func (s *step) anIsGone(r *session.TransferResult, do reaction) bool {
	g := &s.signals
	idle, withheld := r.Cause == session.UEInCMIdle, r.Cause == session.N2NotTransferred
	if !idle && !withheld && r.Cause != session.N1NotTransferred && do != awaitUE && do != awaitAsync {
		return false
	}
	g.an.missed()
	switch g.queue[0].kind {
	case sessionRelease:
		s.releasedByAN()
	default:
		s.dropTunnel()
	}
	switch {
	case idle:
		g.ue.missed()
		s.restartSignal()
	case withheld:
		s.awaitAnswers() // the N1 message has gone alone
	}
	return idle || withheld || !s.needsUE()
}

// outOfReach mutes a connection that is down when an N1 message shows that the UE cannot be served.
func (s *step) outOfReach(r *session.TransferResult, do reaction) {
	if do != refuse && s.resting() && !s.closing {
		s.notReached(r, do)
	} else {
		s.pause(r.RetryAfter)
	}
}

// cameBack takes the failure notification that follows a 200 (TS 29.518 5.2.2.3.2).
func (s *step) cameBack(token session.Token, r *session.TransferResult, do reaction) {
	g := &s.signals
	i := slices.IndexFunc(g.passed, func(p passed) bool { return p.token == token })
	if i < 0 {
		return
	}
	if p := g.passed[i]; p.command {
		g.unsynced = !s.closing // so the answer was to another
	} else {
		s.emit(Undelivered{p.ref, r.Cause})
	}
	if g.passed = slices.Delete(slices.Clone(g.passed), i, i+1); do == lose && s.hold.reason == free {
		s.outOfReach(r, do)
	}
}

func (s *step) signalExpired() {
	switch g := &s.signals; {
	case g.phase == paging:
		s.finishSignal(Unconfirmed, 0)
	case g.phase == asking:
		s.retrySignal(0, 0)
	case g.phase == settingUp && g.repeats < maxRepeats && g.queue[0].kind != move:
		g.repeats++
		g.sendAgain()
	case g.phase == settingUp:
		s.abort()
	case g.outlivesGuard(s.cfg), !s.needsUE():
		s.retrySignal(0, 0)
	default:
		s.finishSignal(Failed, session.UENotReachable)
		s.outOfReach(&session.TransferResult{}, lose)
	}
}

// restartSignal is retrySignal for an errand that another procedure of the UE has cut short.
func (s *step) restartSignal() {
	if s.signals.interrupted() {
		s.signals.sendAgain()
	} else {
		s.retrySignal(0, 0)
	}
}

func (s *step) retrySignal(pause time.Duration, cause session.TransferCause) {
	switch g := &s.signals; {
	case g.retries < s.cfg.retries():
		g.retries++
		g.sendAgain()
		s.pause(pause)
	case g.token != 0 && cause == 0:
		s.finishSignal(Unconfirmed, 0) // no AMF has said that the last try failed
	default:
		s.finishSignal(Failed, cause)
	}
}

// finishSignal ends the way of the first errand's transfer. For an N1 message that is all.
func (s *step) finishSignal(fate Fate, cause session.TransferCause) {
	switch g := &s.signals; {
	case g.queue[0].kind == plainSignal:
		if fate == Delivered {
			g.pass()
		}
		s.emit(SignalResult{Ref: g.pop().Ref, Fate: fate, Cause: cause})
	case fate == Delivered:
		s.awaitAnswers()
	case fate == Skipped && s.closing:
		g.progress = progress{ue: party{done: true, sent: 1}}
	default:
		s.abort()
	}
}

// dropErrands fails all that waits, since the session ends. cause is why the first could not be sent.
func (s *step) dropErrands(cause session.TransferCause) {
	for g := &s.signals; len(g.queue) > 0; cause = 0 {
		fate := Failed
		if g.token != 0 {
			fate = Unconfirmed
		}
		switch e := g.pop(); {
		case e.kind == plainSignal:
			s.emit(SignalResult{Ref: e.Ref, Fate: fate, Cause: cause})
		case e.kind < repair:
			s.emit(ProcedureResult{Ref: e.Ref})
		}
	}
	s.signals = signalling{}
}
