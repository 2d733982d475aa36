package paging

import (
	"time"

	"github.com/pdusm/pdusm/session"
)

// This file keeps a fact owed until the SMF has it. An update whose repeats are used up makes way for the session's next,
// which must not wait for ever. What it said is kept, and is said again later.

// oweFactOf keeps the fact of an update that may not have reached the SMF.
func (s *step) oweFactOf(sc *sessionContext, u update, retryAfter time.Duration) {
	switch u.kind {
	case KindActivate, KindForward, KindUplink, KindMove, KindRelease:
		return // these ask for something, and whoever has asked can ask again
	case KindAMFChange:
		sc.updates.oweAMFChange()
	default:
		if !sc.updates.hasActivationOrDeactivation(u.access) { // else the SMF is about to hear something newer
			sc.updates.oweResources(u.access)
		}
	}
	s.scheduleReminder(retryAfter)
}

func (s *step) scheduleReminder(retryAfter time.Duration) {
	s.reminder.schedule(s.now, s.cfg.procedureWait(), retryAfter)
}

func (s *step) reminderExpired() {
	s.reminder.endPause()
	for sc := range s.sessions.all() {
		s.remind(sc)
	}
}

// smfAnswers takes note that a session's SMF is there, which is the time to tell it what it has missed.
func (s *step) smfAnswers(sc *sessionContext) {
	s.remind(sc)
	for each := range s.sessions.all() {
		if !each.updates.isEmpty() || each.updates.owesAnything() {
			return
		}
	}
	s.reminder.reset()
}

// remind tells an SMF what it has missed.
func (s *step) remind(sc *sessionContext) {
	if s.isLeaving(sc) {
		// The next AMF announces itself, and is told which resources are unsettled.
		sc.updates.forgetAMFChange()
		return
	}
	if sc.updates.owesAMFChange {
		s.announceAMF(sc)
	}
	for _, a := range bothAccesses {
		if sc.updates.owesResources.has(a) {
			// The AN's container is gone by now. So resources that the SMF may not know of are released, to be set up anew
			// when they are needed.
			sc.updates.forgetResources(a)
			s.deactivateByRecord(sc, a, session.NGAPUserInactivity)
		}
	}
}
