package paging

import (
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// timer is a wait of the UE. Its deadline is kept by the part that waits. Where several wait alike, as the sessions do,
// it is the first of theirs, and expire ends all those that are over.
type timer struct {
	deadline func(*UE) clock.Instant
	expire   func(*step)
}

// timers is the table from which Deadline and Tick both follow. Those that are due at one Tick expire in this order. An
// accept gives up an activation before the activation's own timer does, and a deferred page begins after the last has ended.
var timers = []timer{
	{ // T3513 or T3565
		deadline: func(u *UE) clock.Instant { return u.pagingProcedure.deadline },
		expire:   (*step).pagingExpired,
	},
	{ // the end of a registration or a handover
		deadline: func(u *UE) clock.Instant { return u.hostProcedures.firstDeadline() },
		expire:   func(s *step) { s.hostProcedures.expire(s.now) },
	},
	{ // the next paging time window
		deadline: func(u *UE) clock.Instant { return u.deferredPage.windowAt },
		expire:   func(s *step) { s.deferredPage.openWindow() },
	},
	{ // the longest time in the store
		deadline: func(u *UE) clock.Instant { return u.stored.firstDeadline() },
		expire:   (*step).expireStored,
	},
	acceptTimer(session.Access3GPP),
	anTimer(session.Access3GPP),
	acceptTimer(session.AccessNon3GPP),
	anTimer(session.AccessNon3GPP),
	{ // the SMFs' answers to a Modify Indication
		deadline: func(u *UE) clock.Instant { return u.indications.firstDeadline() },
		expire:   (*step).indicationsExpired,
	},
	deactivationTimer(session.Access3GPP),
	deactivationTimer(session.AccessNon3GPP),
	{ // the longest wait of another AMF
		deadline: func(u *UE) clock.Instant { return u.contextTransfer.deadline },
		expire:   (*step).handoffWaitExpired,
	},
	{ // the pause before the SMFs are reminded
		deadline: func(u *UE) clock.Instant { return u.reminder.deadline },
		expire:   (*step).reminderExpired,
	},
	{ // an SMF's answer, or the pause before a repeat
		deadline: func(u *UE) clock.Instant { return u.sessions.firstUpdateDeadline() },
		expire:   (*step).updateWaitsExpired,
	},
}

// acceptTimer is an accept's wait for the SMFs.
func acceptTimer(a session.Access) timer {
	return timer{
		deadline: func(u *UE) clock.Instant { return u.serviceRequests.on(a).deadline },
		expire:   func(s *step) { s.acceptWaitExpired(a) },
	}
}

// anTimer is the wait for an AN's answer to a setup request or a release command.
func anTimer(a session.Access) timer {
	return timer{
		deadline: func(u *UE) clock.Instant { return u.sessions.firstANDeadline(a) },
		expire:   func(s *step) { s.anWaitExpired(a) },
	}
}

// deactivationTimer is the host's wait for the SMFs after an AN release.
func deactivationTimer(a session.Access) timer {
	return timer{
		deadline: func(u *UE) clock.Instant { return u.deactivationWaits.on(a).deadline },
		expire:   func(s *step) { s.endDeactivationWait(a) },
	}
}

func (u *UE) firstDeadline() (first clock.Instant) {
	for _, t := range timers {
		first = clock.Earliest(first, t.deadline(u))
	}
	return first
}

// tick ends the waits that are over. It reads each deadline anew, since one expiry can stop another timer.
func (s *step) tick() {
	for _, t := range timers {
		if t.deadline(&s.UE).Due(s.now) {
			t.expire(s)
		}
	}
}

// answerDeadline returns when to stop waiting for the answer to a request that is sent now.
func (s *step) answerDeadline() clock.Instant { return s.now.Add(s.cfg.answerWait()) }
