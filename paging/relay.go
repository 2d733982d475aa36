package paging

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// This file puts the host's requests to an SMF in line with the machine's own.

// Relay gives a session's SMF a step of a modification, a release or a move between accesses (TS 23.502
// 4.3.3.2, 4.3.4.2, 4.9.2). It comes back as an [Update] of its Kind. Unlike with [Forward], the machine repeats
// what must not be lost, and delivers the payload of the SMF's answer. One with a setup request is delivered
// only for KindMove.
type Relay struct {
	Link    Link        // on which it came; none for KindRelease
	Ref     session.Ref // the message or the container, which gets one Free
	Session session.ID
	Kind    UpdateKind // KindUplink, KindMove, KindModify or KindRelease
	// Cause may say why the AMF asks for the release, with KindRelease (TS 29.502 5.2.2.3.11, 5.2.2.3.12).
	Cause session.RequestCause
}

func (Relay) event() {}

// String returns a line for a log.
func (e Relay) String() string {
	return about("Relay", e.Session, e.Kind.String(), line.Field("link", e.Link), line.Field("ref", e.Ref), string(e.Cause))
}

func (e Relay) validate() error {
	switch e.Kind {
	case KindUplink, KindMove, KindModify:
		if e.Cause != "" {
			return check.Invalid("Cause", check.Clip(string(e.Cause)), "none, except with KindRelease")
		}
		return check.First(e.Session.Validate(), e.Link.validate())
	case KindRelease:
		return check.First(e.Session.Validate(), e.Cause.Validate())
	}
	return check.Invalid("Kind", uint8(e.Kind), "KindUplink, KindMove, KindModify or KindRelease")
}

func (s *step) relay(ev Relay) error {
	if err := check.First(ev.validate(), s.checkRoom(ev.Session)); err != nil {
		return check.In("Relay", err)
	}
	a, sc := s.accessOf(ev.Link), s.sessions.find(ev.Session)
	if sc == nil || ev.isOutOfDate(sc, a) {
		s.emit(Free{Ref: ev.Ref, Fate: Discarded})
		return nil
	}
	if ev.Kind == KindMove {
		s.moveRequestedOver(sc, a)
	}
	if a != 0 && ev.Kind != KindModify {
		s.reportReachability() // the UE has been heard from
	}
	s.enqueue(sc, update{kind: ev.Kind, access: cmp.Or(a, sc.Access), ref: ev.Ref, releaseCause: ev.Cause})
	return nil
}

// isOutOfDate reports whether what has come over the access a no longer holds. That is zero if the link has ended. Other
// 5GSM messages than a move mean the same whichever way they came.
func (e Relay) isOutOfDate(sc *sessionContext, a session.Access) bool {
	switch e.Kind {
	case KindMove:
		return a == 0
	case KindModify:
		return a == 0 || sc.isUpOnOtherThan(a)
	}
	return false
}

// relayAnswered takes the answer to a 5GSM message or to the AMF's request for a release. It returns the access for the
// answer's payload.
func (s *step) relayAnswered(sc *sessionContext, relayed update, ev *UpdateAnswer) session.Access {
	if relayed.kind == KindMove && !ev.Status.OK() {
		sc.move.endRequest()
	}
	if ev.N2 == session.N2SetupRequest {
		if relayed.kind == KindMove && ev.Status.OK() && !relayed.isObsolete {
			return relayed.access
		}
		return discardPayload
	}
	// A modification or a release is for the AN that holds the session, which need not be the one that the message came through.
	if changesResources(ev.N2) && !sc.MultiAccess && s.CM(sc.accessOfResources()) == Connected {
		return sc.accessOfResources()
	}
	return relayed.access
}

func (s *step) forward(ev Forward) error {
	if err := check.First(ev.Session.Validate(), s.checkRoom(ev.Session)); err != nil {
		return check.In("Forward", err)
	}
	sc := s.sessions.find(ev.Session)
	if sc == nil {
		return check.Invalid("Forward: session", ev.Session, "one that the UE has")
	}
	forwarded := update{kind: KindForward, ref: ev.Ref}
	switch {
	case ev.Handover && s.hostProcedures.isHandingOverOn(session.Access3GPP):
		forwarded.handover = stepAtSource
	case ev.Handover:
		forwarded.handover = stepAtTarget
	}
	s.enqueue(sc, forwarded)
	return nil
}

// checkRoom refuses a further request for a session whose queue is full. Other sessions are not affected.
func (u *UE) checkRoom(id session.ID) error {
	if sc := u.sessions.find(id); sc != nil && sc.updates.isFull() {
		return check.Invalid("number of queued updates for session "+id.String(), len(sc.updates.queue)+1, "an SMF that keeps up")
	}
	return nil
}
