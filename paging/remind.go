package paging

import (
	"slices"
	"time"

	"github.com/pdusm/pdusm/session"
)

// owe keeps the fact of an update that the SMF has not taken. The update itself makes way for the session's
// next one, which must not wait for ever.
func (s *step) owe(p *slot, q *update, retryAfter time.Duration) {
	switch q.kind {
	case KindActivate, KindForward, KindUplink, KindMove, KindRelease:
		return
	case KindAMFChange:
		p.untold = true
	default:
		// What a later update on that access says is newer.
		p.leg(q.access).untold = !slices.ContainsFunc(s.updates, func(next update) bool {
			return next.session == p.ID && next.access == q.access && (next.kind == KindActivate || next.kind == KindDeactivate)
		})
	}
	s.scheduleReminder(retryAfter)
}

func (s *step) scheduleReminder(retryAfter time.Duration) {
	if s.remindAt == 0 && s.reminders < maxReminders {
		s.remindAt = s.now.Add(max(min(s.cfg.procedureWait(), time.Hour)<<s.reminders, retryAfter))
		s.reminders++
	}
}

// maxReminders bounds the reminders that only time prompts. After those an SMF hears what it has missed
// once it has answered another update.
const maxReminders = 6

// remind tells an SMF what it has missed. A container is gone by then, so resources that it may not know of
// are released, to be set up anew when they are needed.
func (s *step) remind(p *slot) {
	if p.untold && !s.contextTransfer.isLeaving() {
		s.enqueue(update{session: p.ID, kind: KindAMFChange})
	}
	p.untold = false
	for _, a := range bothAccesses {
		if l := p.leg(a); l.untold && !s.contextTransfer.isLeaving() {
			l.untold = false
			s.deactivate(p, a, session.NGAPUserInactivity, l.busy())
		}
	}
}

// heard takes note that a session's SMF answers.
func (s *step) heard(p *slot) {
	s.remind(p)
	owed := func(p slot) bool { return p.untold || p.legs[0].untold || p.legs[1].untold }
	if len(s.updates) == 0 && !slices.ContainsFunc(s.slots, owed) {
		s.remindAt, s.reminders = 0, 0
	}
}

func (s *step) remindAll() {
	s.remindAt = 0
	for i := range s.slots {
		s.remind(&s.slots[i])
	}
}
