package paging

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// call is the paging (T3513) or the notification (T3565) under way. One call serves all the stored
// messages, and it runs only while one of them needs it, so no marker can outlive its reason.
type call struct {
	deadline clock.Instant // zero when there is no call
	schedule
	sent uint8
	over session.Access // of a notification; zero for paging
	appeal

	fellBack bool // the notification over non-3GPP access has gone unanswered
	unasked  bool // page although nothing is stored, for the SMFs that found the UE dozing
	paused   bool // the UE was being paged when it began to register
}

// appeal is what a page or a notification says.
type appeal struct {
	access   session.Access // the access type that it names
	priority uint8
	voice    bool
}

// add makes one appeal do for another too.
func (a *appeal) add(b appeal) {
	a.access, a.voice = max(a.access, b.access), a.voice || b.voice
	if betterPriority(b.priority, a.priority) {
		a.priority = b.priority
	}
}

// deferPage has an eDRX UE paged once it listens (TS 29.518 5.2.2.3.1.2).
func (s *step) deferPage(a appeal) {
	s.pageAt = s.now.Add(s.dozes(s.now))
	s.deferred.add(a)
}

func (c *call) pages() bool { return c.deadline != 0 && c.over == 0 }

// remaining returns how long the call can still last.
func (c *call) remaining(now clock.Instant) time.Duration {
	end := max(c.deadline, now)
	for range c.times - min(c.sent, c.times) {
		end = end.Add(c.interval)
	}
	return max(time.Duration(end-now), time.Second)
}

// mostUrgent returns the stored message with the best ARP among those for which the UE must be called,
// and how it is to be called. If any needs paging, the UE is paged.
func (u *UE) mostUrgent() (best *message, how Decision) {
	for i := range u.stored {
		m := &u.stored[i]
		d := u.decision(m)
		if !d.callsUE() {
			continue
		}
		if best == nil || d.Verdict == VerdictPage && (how.Verdict != VerdictPage || d.For == session.AccessNon3GPP) {
			how = d
		}
		if best == nil || m.ARP.Outranks(best.ARP) {
			best = m
		}
	}
	return best, how
}

// urgency returns the best Paging Priority among the messages that the UE is called for, and whether any
// of them is voice.
func (u *UE) urgency() (priority uint8, voice bool) {
	for i := range u.stored {
		if m := &u.stored[i]; u.decision(m).callsUE() {
			if level := u.cfg.PagingPriority[m.ARP.Priority]; betterPriority(level, priority) {
				priority = level
			}
			voice = voice || u.situation(&m.Transfer, u.slotOf(m)).Voice
		}
	}
	return priority, voice
}

// betterPriority compares Paging Priorities, of which 1 is the best and zero is none.
func betterPriority(a, b uint8) bool { return a != 0 && (b == 0 || a < b) }

// callUE starts, changes or stops the call, as the stored messages need (TS 23.502 4.2.3.3 steps 4b, 4c).
func (s *step) callUE() {
	best, how := s.mostUrgent()
	next := call{fellBack: s.call.fellBack, unasked: s.call.unasked && s.CM(session.Access3GPP) == Idle}
	if s.pageAt == 0 && !next.unasked {
		s.deferred = appeal{}
	}
	switch {
	case s.hostProcedures.isRegisteringOn(session.Access3GPP):
		// The UE is here already. If its registration fails, it is called afresh.
		next.paused = s.call.paused || s.call.pages()
		s.call = next
		return
	case how.Verdict == VerdictNotify && s.serviceRequests.on(session.Access3GPP).isRunning():
		s.call = next // the UE could not answer yet (TS 24.501 5.6.1.1)
		return
	case how.Verdict == VerdictNotify:
		next.over, next.access, next.schedule = how.Over, how.For, s.cfg.notifying()
	case best != nil && !s.call.pages() && s.dozes(s.now) > 0:
		priority, voice := s.urgency()
		s.deferPage(appeal{how.For, priority, voice}) // it would not hear a page now (TS 24.501 5.6.2.1)
		s.failCall(session.UENotResponding)
		return
	case best != nil:
		next.access, next.schedule = how.For, s.paging(s.slotOf(best), &best.Transfer)
		next.priority, next.voice = s.urgency()
	case next.unasked:
		next.access, next.schedule = session.Access3GPP, s.paging(nil, &Transfer{})
	default:
		s.call = call{}
		return
	}
	if next.unasked && next.over == 0 {
		next.add(s.deferred)
	}
	// A running call goes on, unless a priority service (TS 24.501 5.6.2.2.1) or voice has arrived, or
	// another strategy applies now.
	c := &s.call
	urgent := betterPriority(next.priority, c.priority) || next.voice && !c.voice
	if c.deadline == 0 || c.over != next.over || c.strategy != next.strategy || urgent {
		*c = next
		s.sendCall()
	}
}

// paging returns the schedule of a page for a transfer, whose session may be nil.
func (u *UE) paging(p *slot, t *Transfer) schedule {
	var dnn session.DNN
	if p != nil {
		dnn = p.DNN
	}
	plan := u.cfg.paging(dnn, t)
	if e := u.eDRX(); e.Window == 0 {
		plan.interval = max(plan.interval, plan.interval+e.Cycle) // the AN keeps the page until the UE listens
	}
	return plan
}

func (s *step) sendCall() {
	c := &s.call
	c.sent++
	c.deadline = s.now.Add(c.interval)
	if c.over != 0 {
		s.emit(Notification{Link: s.connections.on(c.over).link, Over: c.over, For: c.access})
		return
	}
	s.emit(Page{For: c.access, Priority: c.priority, Voice: c.voice,
		Attempt: c.sent, Attempts: c.times, Strategy: c.strategy})
}

// callExpired is steps 5 and 6 of TS 23.502 4.2.3.3.
func (s *step) callExpired() {
	switch c := &s.call; {
	case c.pages() && s.dozes(s.now) > 0:
		s.failCall(session.UENotResponding) // its window has closed
	case c.sent < c.times:
		if best, how := s.mostUrgent(); best != nil {
			c.access = how.For // transfers may have joined or ended (TS 24.501 5.6.2.2.1)
		}
		if c.unasked && c.pages() {
			c.add(s.deferred)
		}
		s.sendCall()
	case c.over == session.AccessNon3GPP && !s.cfg.NoPagingFallback:
		*c = call{fellBack: true}
	default:
		s.failCall(session.UENotResponding)
	}
}

// failCall fails the messages for which the UE is being called.
func (s *step) failCall(cause session.TransferCause) {
	s.failStored(cause, func(m *message) bool { return s.decision(m).callsUE() })
	s.call = call{}
}

func (s *step) pageFailed() {
	if s.call.pages() {
		s.failCall(session.FailureUnspecified)
	}
}

// notificationResponse is TS 24.501 5.6.3.3.
func (s *step) notificationResponse(ev NotificationResponse) {
	s.synchronize(session.Access3GPP, ev.Status.clean())
	if s.call.over == session.AccessNon3GPP {
		s.failCall(session.UENotResponding)
	}
}
