package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// This file is the RAN initiated QoS flow mobility, TS 23.502 4.14.1.

// ModifyIndication is the AN's PDU Session Resource Modify Indication (TS 38.413 8.2.5). Each session's container comes back as
// an [Update] of the kind KindModify. One [ModifyConfirm] answers it, unless its connection ends first. A session that a later
// indication names is answered only with that, and an indication that has none left gets no Confirm.
type ModifyIndication struct {
	Link       Link
	Sessions   session.IDSet
	Containers [session.MaxID + 1]session.Ref // by session ID; each gets one Free
}

// ModifyConfirm is the PDU Session Resource Modify Confirm for all the sessions of a [ModifyIndication]. It comes once every SMF has
// answered, or after Config.AnswerWait.
type ModifyConfirm struct {
	Link      Link
	Confirmed session.IDSet // these have a PDU_RES_MOD_CFM
	Refused   session.IDSet // these have a PDU_RES_MOD_IND_FAIL
	// Unanswered have no container. The host lists them as failed, with an ngapie.ModifyIndicationFailure of its own.
	Unanswered session.IDSet
	Containers [session.MaxID + 1]session.Ref // by session ID; each gets its Free next
}

func (ModifyIndication) event() {}
func (ModifyConfirm) action()   {}

// String returns a line for a log.
func (e ModifyIndication) String() string {
	return line.Of("ModifyIndication", line.Field("link", e.Link), e.Sessions.String())
}

// String returns a line for a log.
func (a ModifyConfirm) String() string {
	return line.Of("ModifyConfirm", line.Field("link", a.Link), line.Field("confirmed", a.Confirmed),
		line.Field("refused", a.Refused), line.Field("unanswered", a.Unanswered))
}

// modifyIndication is steps 1 and 2.
func (s *step) modifyIndication(ev ModifyIndication) error {
	if err := ev.Link.validate(); err != nil {
		return check.In("ModifyIndication", err)
	}
	if ev.Sessions == 0 || ev.Sessions.Has(0) {
		return check.Invalid("ModifyIndication: Sessions", uint16(ev.Sessions), "some of the IDs 1 to 15")
	}
	a := s.accessOf(ev.Link)
	// NGAP has no transaction ID, so an AN that names a session again would take an older Confirm for the new one.
	for _, older := range s.indications.withdraw(a, ev.Sessions) {
		s.endIndication(&older, Discarded)
	}

	n := indication{access: a, deadline: s.answerDeadline(), sessions: ev.Sessions}
	for id := range ev.Sessions.All() {
		sc, ref := s.sessions.find(id), ev.Containers[id]
		switch {
		case a == 0, sc == nil, sc.isUpOnOtherThan(a):
			s.emit(Free{Ref: ref, Fate: Discarded})
		case sc.updates.isFull():
			s.emit(Free{Ref: ref, Fate: Failed})
		default:
			s.enqueue(sc, update{kind: KindModify, access: a, ref: ref, isIndication: true})
			n.await(id)
		}
	}
	if a != 0 {
		s.indications.add(n)
	}
	return nil
}

// indicationAnswered is step 5. It reports whether the answer's payload now waits for the Confirm.
func (s *step) indicationAnswered(sc *sessionContext, a session.Access, ev *UpdateAnswer) bool {
	isKept := s.indications.answer(a, sc.ID, ev.N2, ev.Ref)
	// A Confirm has no room for an N1 message. One that may not go yet is left out, and the SMF repeats it.
	if isKept && ev.N1 && !s.acceptComesFirst(a) {
		s.emit(Deliver{Link: s.connections.on(a).link, Ref: ev.Ref, Session: sc.ID, Access: a})
	}
	return isKept
}

// settleIndications is step 7.
func (s *step) settleIndications() {
	s.confirmIndications(func(n *indication) bool { return n.awaited == 0 })
}

func (s *step) indicationsExpired() {
	s.confirmIndications(func(n *indication) bool { return n.deadline.Due(s.now) })
}

// confirmIndications answers the indications that match with what is there. An SMF that is still awaited may switch the
// tunnel while the AN is told that it has not, so its session is deactivated.
func (s *step) confirmIndications(matches func(*indication) bool) {
	for _, n := range s.indications.take(matches) {
		s.emit(ModifyConfirm{
			Link: s.connections.on(n.access).link, Confirmed: n.confirmed, Refused: n.refused,
			Unanswered: n.sessions &^ n.confirmed &^ n.refused, Containers: n.containers,
		})
		s.endIndication(&n, Delivered)
		for id := range n.awaited.All() {
			s.deactivateUnsure(s.sessions.find(id), n.access, 0)
		}
	}
}

// dropIndications is for a link that has ended.
func (s *step) dropIndications(a session.Access) {
	for _, n := range s.indications.take(func(n *indication) bool { return n.access == a }) {
		s.endIndication(&n, Discarded)
	}
}

func (s *step) endIndication(n *indication, fate Fate) {
	for id := range (n.confirmed | n.refused).All() {
		s.emit(Free{Ref: n.containers[id], Fate: fate})
	}
	for id := range n.awaited.All() {
		for _, u := range s.sessions.find(id).updates.abandonIndication(n.access) {
			s.freeUpdate(u, Discarded)
		}
	}
}
