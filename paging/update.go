package paging

import (
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// update is an Update SM Context request. A session's requests go out one at a time, so that its SMF
// learns in the right order what the AN holds.
type update struct {
	ref      session.Ref
	deadline clock.Instant // for the answer; without a token, for the retry; zero before it is sent
	token    session.Token
	cause    session.NGAPCause
	session  session.ID
	kind     UpdateKind
	access   session.Access
	retries  uint8

	canChange bool
	unsure    bool
	handover  bool
	doubted   bool // its last try had a 404 that proves nothing
	void      bool // its connection, or the Service Request of an activation, has ended
}

const (
	// maxUpdates bounds a session's queue. Only updates that carry a payload can pile up.
	maxUpdates = 128
	// retryPause is the wait before an update is repeated to an SMF that has said it is in trouble.
	retryPause = time.Second
)

func (u *UE) checkRoom(id session.ID) error {
	n := 0
	for i := range u.updates {
		if u.updates[i].session == id {
			n++
		}
	}
	if n >= maxUpdates {
		return check.Invalid("number of queued updates for session "+id.String(), n+1, "an SMF that keeps up")
	}
	return nil
}

// tellSMF queues an AN's answer for the SMF. NGAP cannot repeat it, so a full queue does not refuse it: the
// container is given up, and the SMF is owed the fact.
func (s *step) tellSMF(p *slot, answer update) {
	if s.checkRoom(p.ID) == nil {
		s.enqueue(answer)
		return
	}
	s.emit(Free{answer.ref, Failed})
	p.leg(answer.access).untold = true
	s.scheduleReminder(0)
}

func (s *step) enqueue(next update) {
	if p := s.find(next.session); next.kind == KindDeactivate || next.kind == KindActivate {
		p.leg(next.access).untold = false
	}
	s.updates = append(s.updates, next)
}

// unsentDeactivation returns the index of a session's newest update on an access if that is a
// deactivation that has not been sent, or else -1.
func (u *UE) unsentDeactivation(id session.ID, a session.Access) int {
	for i := len(u.updates) - 1; i >= 0; i-- {
		if q := &u.updates[i]; q.session == id && q.access != a.Other() {
			if q.kind == KindDeactivate && q.deadline == 0 {
				return i
			}
			break
		}
	}
	return -1
}

// behind reports whether a session's SMF has yet to hear what an AN has, or may have, done about a setup or
// a release. It would take that for the answer to a request that it makes now.
func (u *UE) behind(id session.ID, a session.Access) bool {
	return slices.ContainsFunc(u.updates, func(q update) bool {
		// An SMF that has a release's answer may ask at once, before the AMF has its reply.
		release := (q.kind == KindReleaseResponse || q.unsure) && q.deadline == 0
		return q.session == id && q.access == a && !q.void && (q.kind == KindSetupResponse || release)
	})
}

// activate asks the SMF for a setup request (TS 23.502 4.2.3.2 step 4).
func (s *step) activate(p *slot, a session.Access, canChange bool) {
	// For a session that follows the UE to a new connection, the activation does the deactivation's work.
	if i := s.unsentDeactivation(p.ID, a); i >= 0 && s.updates[i].cause == session.NGAPCoreDetectedMobility {
		s.finishUpdate(i, Discarded)
	}
	s.enqueue(update{session: p.ID, kind: KindActivate, access: a, canChange: canChange})
	s.serviceRequests.on(a).awaitSMF(p.ID, s.now)
}

func (s *step) deactivate(p *slot, a session.Access, cause session.NGAPCause, unsure bool) {
	if l := p.leg(a); unsure {
		l.unsure = true
	}
	if p.hasLeft(a) && !p.moving {
		return
	}
	if i := s.unsentDeactivation(p.ID, a); i >= 0 {
		s.updates[i].unsure, s.updates[i].void = unsure, false
		return
	}
	s.enqueue(update{session: p.ID, kind: KindDeactivate, access: a, cause: cause, unsure: unsure})
}

func (u *UE) activation(id session.ID, a session.Access) int {
	return slices.IndexFunc(u.updates, func(q update) bool {
		return q.session == id && q.kind == KindActivate && q.access == a && !q.void
	})
}

func (u *UE) activating(id session.ID, a session.Access) bool { return u.activation(id, a) >= 0 }

// cancelActivation makes sure that no answer to an activation is used, and reports whether there was one.
func (s *step) cancelActivation(p *slot, a session.Access) bool {
	i := s.activation(p.ID, a)
	if i < 0 {
		return false
	}
	if s.updates[i].void = true; s.updates[i].deadline == 0 {
		s.finishUpdate(i, Discarded)
	}
	s.serviceRequests.on(a).activationFails(p.ID, 0)
	return true
}

func (s *step) forward(ev Forward) error {
	if err := check.First(ev.Session.Validate(), s.checkRoom(ev.Session)); err != nil {
		return check.In("Forward", err)
	}
	if s.find(ev.Session) == nil {
		return check.Invalid("Forward: session", ev.Session, "one that the UE has")
	}
	s.enqueue(update{session: ev.Session, kind: KindForward, ref: ev.Ref, handover: ev.Handover})
	return nil
}

// sendUpdates is the one place that sends an SMF a request.
func (s *step) sendUpdates() {
	var seen session.IDSet
	for i := range s.updates {
		q := &s.updates[i]
		if !seen.Has(q.session) && q.deadline == 0 {
			p := s.find(q.session)
			s.tokens = max(s.tokens+1, 1)
			q.token, q.deadline = s.tokens, s.now.Add(s.cfg.answerWait())
			s.emit(Update{
				Ref: q.ref, Token: q.token, Cause: q.cause, Session: q.session, Kind: q.kind, Access: q.accessFor(p),
				MultiAccess: p.MultiAccess, AccessCanChange: q.canChange, Unsure: q.unsure,
			})
		}
		seen = seen.With(q.session)
	}
}

func (s *step) finishUpdate(i int, fate Fate) {
	if s.updates[i].kind.HasRef() {
		s.emit(Free{s.updates[i].ref, fate})
	}
	s.updates = slices.Delete(s.updates, i, i+1)
}
