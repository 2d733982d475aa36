package paging

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// Relay gives a session's SMF a step of a modification, a release or a move between accesses (TS 23.502
// 4.3.3.2, 4.3.4.2, 4.9.2). It comes back as an [Update] of its Kind. Unlike with [Forward], the machine repeats
// what must not be lost, and delivers the payload of the SMF's answer.
type Relay struct {
	Link    Link        // on which it came; none for KindRelease
	Ref     session.Ref // the message or the container, which gets one Free
	Session session.ID
	Kind    UpdateKind // KindUplink, KindMove, KindModify or KindRelease
}

func (Relay) event() {}

// String returns a line for a log.
func (e Relay) String() string {
	return about("Relay", e.Session, e.Kind.String(), line.Field("link", e.Link), line.Field("ref", e.Ref))
}

func (s *step) relay(ev Relay) error {
	err := check.First(ev.Session.Validate(), check.Range("Kind", ev.Kind, KindUplink, KindRelease), s.checkRoom(ev.Session))
	if err == nil && ev.Kind != KindRelease {
		err = ev.Link.validate()
	}
	if err != nil {
		return check.In("Relay", err)
	}
	var a session.Access
	if ev.Link != 0 {
		a = s.accessOf(ev.Link)
	}
	p := s.find(ev.Session)
	// What the AN or a moving UE has said on a connection that has ended is out of date.
	if p == nil || a == 0 && (ev.Kind == KindModify || ev.Kind == KindMove) || ev.Kind == KindModify && p.hasLeft(a) {
		s.emit(Free{ev.Ref, Discarded})
		return nil
	}
	if ev.Kind == KindMove {
		p.moving = !p.MultiAccess && a != p.Access
	}
	if a != 0 && ev.Kind != KindModify {
		s.reportReachability()
	}
	s.enqueue(update{session: p.ID, kind: ev.Kind, access: cmp.Or(a, p.Access), ref: ev.Ref})
	return nil
}

// accessFor returns the access that an update names. A 5GSM message may come over the other access, and that
// moves no session.
func (q *update) accessFor(p *slot) session.Access {
	if (q.kind == KindUplink || q.kind == KindRelease) && !p.MultiAccess {
		return 0
	}
	return q.access
}

// relayAnswered delivers the payload of the answer to a 5GSM message, and reports whether it has. Its N2 part
// is for the AN that holds the session, which need not be the one that the message came through.
func (s *step) relayAnswered(p *slot, q *update, ev *UpdateAnswer) bool {
	p.moving = p.moving && (q.kind != KindMove || ev.Status.OK())
	c := payload{ref: ev.Ref, session: p.ID, access: q.access, n2: ev.N2, n1: ev.N1}
	switch own := s.route(&Transfer{N2: ev.N2}, p); {
	case ev.N2 == session.N2SetupRequest && (q.kind != KindMove || q.void || !ev.Status.OK()):
		return false
	case changesResources(ev.N2) && !p.MultiAccess && s.CM(own) == Connected:
		c.access = own
	}
	if !ev.N1 && ev.N2 == 0 || s.CM(c.access) != Connected {
		return false
	}
	s.deliver(c)
	return true
}
