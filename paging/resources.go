package paging

import (
	"github.com/pdusm/pdusm/internal/check"
	"github.com/pdusm/pdusm/session"
)

// deliver is the one place that sends a payload to the AN, and so keeps the record of what the AN holds.
func (s *step) deliver(p *slot, a session.Access, ref session.Ref, n2 session.N2Type) {
	on, l := s.access(a), p.leg(a)
	d := Deliver{Link: on.link, Ref: ref, Session: p.ID, Access: a, N2: n2}
	switch n2 {
	case session.N2SetupRequest:
		d.InitialContext, on.hasContext = !on.hasContext, true
		l.awaiting, l.releasing, l.deadline = min(l.awaiting+1, maxCount), false, s.now.Add(s.cfg.answerWait())
		p.invited = false
	case session.N2ReleaseCommand:
		l.releasing = true
	}
	s.emit(d)
	s.emit(Free{ref, Delivered})
}

// setupResponse is step 15 of TS 23.502 4.2.3.2. An answer that comes after its time is passed on too,
// because it says what the AN holds.
func (s *step) setupResponse(ev SetupResponse) error {
	if err := check.First(ev.Link.validate(), s.checkRoom(len(ev.Results))); err != nil {
		return check.In("SetupResponse", err)
	}
	a, missing := s.accessOf(ev.Link), ev.Requested
	for _, r := range ev.Results {
		p := s.find(r.Session)
		if p == nil || a == 0 {
			s.emit(Free{r.Ref, Discarded})
			continue
		}
		missing = missing.Without(p.ID)
		p.leg(a).answered()
		kind := SetupFailed
		if !r.Failed {
			kind = SetUp
			p.arrive(a)
		}
		s.enqueue(update{session: p.ID, kind: kind, access: a, ref: r.Ref})
	}
	for id := range missing.All() {
		if p := s.find(id); p != nil && a != 0 && p.leg(a).awaiting > 0 {
			p.unanswered(a)
			p.leg(a).answered()
			s.deactivate(p, a, 0, true)
		}
	}
	return nil
}

func (l *leg) answered() {
	if l.awaiting = max(l.awaiting, 1) - 1; l.awaiting == 0 {
		l.deadline = 0
	}
}

// arrive records resources in the AN. Only now has a session changed its access.
func (p *slot) arrive(a session.Access) {
	p.attach(a)
	p.leg(a).up = true
}

func (s *step) expireSetups(a session.Access) {
	for i := range s.slots {
		if p := &s.slots[i]; p.leg(a).deadline.Due(s.now) {
			p.unanswered(a)
			p.leg(a).awaiting, p.leg(a).deadline = 0, 0
			s.deactivate(p, a, 0, true)
		}
	}
}

// releaseResponse is step 8 of TS 23.502 4.3.7.
func (s *step) releaseResponse(ev ReleaseResponse) error {
	if err := check.First(ev.Link.validate(), ev.Cause.Validate(), s.checkRoom(1)); err != nil {
		return check.In("ReleaseResponse", err)
	}
	a, p := s.accessOf(ev.Link), s.find(ev.Session)
	if p == nil || a == 0 {
		s.emit(Free{ev.Ref, Discarded})
		return nil
	}
	p.leg(a).up, p.leg(a).releasing = false, false
	if p.hasLeft(a) {
		s.emit(Free{ev.Ref, Discarded})
		return nil
	}
	kind := Released
	if ev.Notified {
		kind = ReleasedByAN
	}
	s.enqueue(update{session: p.ID, kind: kind, access: a, ref: ev.Ref, cause: ev.Cause})
	return nil
}
