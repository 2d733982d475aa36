package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// setupResponse is step 15 of TS 23.502 4.2.3.2. An answer that comes after its time is passed on too,
// because it says what the AN holds.
func (s *step) setupResponse(ev SetupResponse) error {
	if err := ev.Link.validate(); err != nil {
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
		s.connections.on(a).anAnswers()
		p.leg(a).answered()
		kind := KindSetupFailure
		if !r.Failed {
			kind = KindSetupResponse
			s.setUp(p, a)
		} else if a != p.Access && p.leg(a).awaiting == 0 {
			p.moving = false
		}
		s.tellSMF(p, update{session: p.ID, kind: kind, access: a, ref: r.Ref})
	}
	for id := range missing.All() {
		if p := s.find(id); p != nil && a != 0 && p.leg(a).awaiting > 0 {
			s.deactivate(p, a, 0, true)
			s.unanswered(p, a)
			p.leg(a).answered()
		}
	}
	return nil
}

func (l *leg) answered() {
	if l.awaiting = max(l.awaiting, 1) - 1; l.awaiting == 0 && !l.releasing {
		l.deadline = 0
	}
}

// released records the end of resources. While a setup request is unanswered, this may be the answer to a
// command before it, so one after it is still waited for.
func (l *leg) released() {
	if l.up, l.overdue, l.unsure, l.named = false, false, false, false; l.awaiting == 0 {
		l.releasing, l.deadline = false, 0
	}
}

// arrive records resources in the AN. Only now has a session changed its access.
func (p *slot) arrive(a session.Access) {
	p.attach(a)
	p.leg(a).up, p.leg(a).unsure = true, false
}

// expireLegs gives up on the AN's answers, and has the SMF make sure that it holds nothing.
// An AN that stays silent a second time has lost the UE.
func (s *step) expireLegs(a session.Access) {
	silent := s.connections.on(a).anIsSilent
	for i := range s.slots {
		p := &s.slots[i]
		if l := p.leg(a); l.deadline.Due(s.now) {
			if s.connections.on(a).anStaysSilent(); silent {
				s.releaseLink(a, session.NGAPRadioConnectionLost)
				return
			}
			s.deactivate(p, a, 0, true)
			s.unanswered(p, a)
			l.awaiting, l.deadline, l.up = 0, 0, l.up && !l.releasing
		}
	}
}

// releaseResponse is step 8 of TS 23.502 4.3.7.
func (s *step) releaseResponse(ev ReleaseResponse) error {
	if err := check.First(ev.Link.validate(), ev.Cause.Validate()); err != nil {
		return check.In("ReleaseResponse", err)
	}
	a, p := s.accessOf(ev.Link), s.find(ev.Session)
	if p == nil || a == 0 {
		s.emit(Free{ev.Ref, Discarded})
		return nil
	}
	awaited := p.leg(a).named && !ev.Notified
	p.leg(a).released()
	s.connections.on(a).anAnswers()
	if p.hasLeft(a) && !awaited {
		s.emit(Free{ev.Ref, Discarded})
		return nil
	}
	kind := KindReleaseResponse
	if ev.Notified {
		kind = KindReleaseNotify
	}
	s.tellSMF(p, update{session: p.ID, kind: kind, access: a, ref: ev.Ref, cause: ev.Cause})
	return nil
}
