package upcnx

import (
	"cmp"
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// maxSignals bounds the N1 messages that wait. One more fails at once.
const maxSignals = 8

// signalling is the N1 messages that wait, and how far the first has come. They follow the rules of
// TS 23.502 4.2.3.3 as data does, and share its holds and blocks.
type signalling struct {
	queue    []Signal // never changed in place
	deadline clock.Instant
	token    session.Token
	phase    phase // quiet, asking, paging or guarding
	tries
}

func (s *step) signal(ev Signal) error {
	if s.released || len(s.signals.queue) == maxSignals {
		s.emit(SignalResult{Ref: ev.Ref, Fate: Failed})
		return nil
	}
	s.signals.queue = append(slices.Clip(s.signals.queue), ev)
	return nil
}

// sendSignals is the one place that sends the AMF an N1 message.
func (s *step) sendSignals() {
	g := &s.signals
	for len(g.queue) > 0 && g.phase == quiet {
		switch s.hold.reason { // step 3a: an AMF that cannot serve the UE is left alone
		case unreachable, asleep:
			s.finishSignal(Failed, session.UENotReachable)
		case restricted:
			s.finishSignal(Failed, session.UEInNonAllowedArea)
		default:
			s.sendSignal(g.queue[0])
			return
		}
	}
}

func (s *step) sendSignal(m Signal) {
	flow := s.ctx.flow(m.QFI)
	// While the UE is paged for data, only a better priority may be signalled (TS 29.518 5.2.2.3.1.2).
	paged := s.attempt.phase == paging && flow.ARP.Priority >= s.data.askedARP
	if paged || s.block.stops(flow.ARP) || s.busy() {
		return
	}
	g := &s.signals
	g.phase, g.token, g.deadline = asking, s.newToken(), s.now.Add(s.cfg.answerWait())
	s.emit(Transfer{Token: g.token, Context: s.ctx, Message: m.Ref,
		ARP: flow.ARP, FiveQI: flow.FiveQI, SkipIfIdle: m.SkipIfIdle})
}

func (s *step) signalAnswered(r *session.TransferResult, do reaction) {
	g := &s.signals
	level := s.ctx.flow(g.queue[0].QFI).ARP.Priority
	if g.phase == paging && s.block.level == level {
		s.block = block{} // the page that it made way for has failed
	}
	switch {
	case do == forget:
		s.finishSignal(Failed, r.Cause)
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
	case do == guard, do == outwait, do == repeat:
		s.retrySignal(cmp.Or(r.RetryAfter, s.cfg.guard()), r.Cause)
	case do == doubt:
		s.retrySignal(cmp.Or(r.RetryAfter, s.cfg.patience(g.retries)), r.Cause)
	case do == holdBack:
		s.finishSignal(Failed, r.Cause)
	case do == yield:
		s.retrySignal(0, r.Cause)
		s.yield(r, level)
	case do == relocate:
		s.emit(Relocate{r.Cause})
		s.finishSignal(Failed, r.Cause)
	default:
		s.finishSignal(Failed, r.Cause)
		if do != refuse && s.resting() {
			s.notReached(r, do)
		} else {
			s.pause(r.RetryAfter)
		}
	}
}

func (s *step) signalExpired() {
	switch g := &s.signals; {
	case g.phase == paging:
		s.finishSignal(Unconfirmed, 0)
	case g.phase == asking:
		s.retrySignal(0, 0)
	case g.outlivesGuard(s.cfg):
		s.retrySignal(0, 0)
	default:
		s.finishSignal(Failed, session.UENotReachable)
		if s.resting() {
			s.mute(unreachable, 0)
		}
	}
}

// restartSignal is retrySignal for a message that another procedure of the UE has cut short.
func (s *step) restartSignal() {
	if g := &s.signals; g.interrupted() {
		g.phase, g.token, g.deadline = quiet, 0, 0
	} else {
		s.retrySignal(0, 0)
	}
}

func (s *step) retrySignal(pause time.Duration, cause session.TransferCause) {
	g := &s.signals
	switch {
	case g.retries < s.cfg.retries():
		g.retries++
		g.phase, g.token, g.deadline = quiet, 0, 0
		s.pause(pause)
	case g.token != 0 && cause == 0:
		s.finishSignal(Unconfirmed, 0) // no AMF has said that the last try failed
	default:
		s.finishSignal(Failed, cause)
	}
}

func (s *step) finishSignal(fate Fate, cause session.TransferCause) {
	queue := s.signals.queue
	s.signals = signalling{}
	if len(queue) > 1 {
		s.signals.queue = queue[1:]
	}
	s.emit(SignalResult{Ref: queue[0].Ref, Fate: fate, Cause: cause})
}
