package upcnx

import (
	"time"

	"github.com/pdusm/pdusm/session"
)

// This file starts the procedures that take turns, and sends their transfers. What becomes of a transfer is in
// procedure_answers.go. Each kind has a file of its own, and a case in the two switches here and in
// layoutProcedure.

// procedure is one of the SMF's procedures that take turns in a queue: an n1Message, a modification, a
// sessionRelease, a move or an anResync. It takes one transfer at a time to the UE, the AN or both, and then their
// answers. It is a value that never changes. Activations, deactivations and handovers never queue.
type procedure interface {
	// describe says what it has for the UE, and how long it waits.
	describe(ctx *Context, cfg *Config) description
	// abandoned returns the action that tells the host of its end when the session ends first, or nil.
	abandoned(fate Fate, cause session.TransferCause) Action
	// name is that of its kind in a snapshot.
	name() string
}

// description is what the transfers of all procedures are made from.
type description struct {
	hasMessage bool
	message    session.Ref // the N1 message
	pti        uint8       // in that message; zero if the network has started the procedure
	skipIfIdle bool
	flow       *session.Flow // whose priority counts
	// target is the access that its transfer names, if it is not for the session's own.
	target session.Access

	// ueTimer is how long the UE's answer is waited for. It is zero if the procedure expects none.
	ueTimer time.Duration
	// retransmissions is how often the transfer goes again for want of an answer from the UE or the AN.
	retransmissions uint8
}

// nasRetransmissions is how often a command goes out again by default (TS 24.501 6.3.2.5, 6.3.3.5).
const nasRetransmissions = 4

// advanceFirst has the first procedure send what it needs now, or end.
//
// This and failFirst are switches, as handle is, because a step that is passed through an interface would have to
// be allocated for every event.
func (s *step) advanceFirst() {
	switch p := s.procedures.first().(type) {
	case n1Message:
		s.advanceN1Message()
	case modification:
		s.advanceModification(p)
	case sessionRelease:
		s.advanceRelease(p)
	case move:
		s.advanceMove(p)
	case anResync:
		s.advanceANResync()
	}
}

// failFirst tells the first procedure that its transfer has not brought what it needs, and will not be sent again.
func (s *step) failFirst(fate Fate, cause session.TransferCause) {
	s.procedures.transfer.end()
	switch p := s.procedures.first().(type) {
	case n1Message:
		s.endN1Message(p, fate, cause)
	case modification:
		s.modificationUnanswered(p)
	case sessionRelease:
		s.releaseUnanswered(fate)
	case move:
		s.failMove(p, s.procedures.an.mayHaveIt())
	case anResync:
		s.anResyncUnanswered()
	}
}

// runProcedures goes on until the first procedure has to wait. One that ends makes way for the next.
func (s *step) runProcedures() {
	for {
		before := s.procedures
		s.advanceFirst()
		if s.procedures == before {
			return
		}
	}
}

func (c *Conn) canAdmitProcedure() bool { return !c.lifecycle.isEnding() && !c.procedures.isFull() }

// admitProcedure reports whether a procedure of the host's can be queued. If not, it has failed at once.
func (s *step) admitProcedure(message session.Ref) bool {
	if !s.canAdmitProcedure() {
		s.emit(ProcedureResult{Ref: message})
		return false
	}
	s.procedures.delegate()
	return true
}

// abandonProcedures fails all procedures, since the session ends. cause is why the first could not be sent.
func (s *step) abandonProcedures(cause session.TransferCause) {
	for !s.procedures.isEmpty() {
		fate := Failed
		if s.procedures.transfer.token != 0 {
			fate = Unconfirmed // the AMF may have it
		}
		if result := s.procedures.first().abandoned(fate, cause); result != nil {
			s.emit(result)
		}
		s.procedures.removeFirst()
		cause = 0
	}
}

func (c *Conn) describeFirst() description { return c.procedures.first().describe(c.ctx, c.cfg) }

// needsUE reports whether the first procedure has an N1 message that the UE is yet to get, or to answer.
func (c *Conn) needsUE() bool { return c.describeFirst().hasMessage && !c.procedures.ue.isFinished() }

// sendWhenPossible sends the first procedure's transfer, unless one is under way or it must wait. t has the N2
// part, if the AN is needed. If the UE is needed and is known to be out of reach, the procedure fails instead.
func (s *step) sendWhenPossible(t Transfer) {
	p, needsUE := &s.procedures, s.needsUE()
	if p.transfer.isUnderWay() {
		if needsUE || p.an.isInLastTransfer() || p.transfer.isGuarding() {
			return
		}
		// It was for the UE alone, and the UE has answered. An AN has got the session since, and needs the N2 part.
		p.transfer.end()
	}

	// TS 23.502 4.2.3.3 step 3a: the AMF is left alone if it has said that it cannot serve the UE. A request that
	// has triggered the procedure is newer than that.
	if needsUE && s.trigger == nil {
		switch {
		case s.muting.reason == nonAllowedArea:
			s.failFirst(Failed, session.UEInNonAllowedArea)
			return
		case s.muting.isUEOutOfReach():
			s.failFirst(Failed, session.UENotReachable)
			return
		}
	}
	if s.amfProcedureIsOpen() {
		return
	}
	// While the UE is paged, only a better priority may be signalled (TS 29.518 5.2.2.3.1.2). A reply needs no page.
	arp := s.describeFirst().flow.ARP
	if !s.goesInTriggerReply() && (s.amfBackoff.stops(arp) || s.serviceRequest.isPagingFor(arp)) {
		return
	}
	s.sendForProcedure(t)
}

// sendForProcedure adds the N1 message to t, if the UE still needs it, and sends both.
func (s *step) sendForProcedure(t Transfer) {
	p, d, needsUE := &s.procedures, s.describeFirst(), s.needsUE()
	t.Context, t.Target = s.ctx, d.target
	if needsUE {
		t.Message, t.SkipIfIdle, t.ARP, t.FiveQI = d.message, d.skipIfIdle, d.flow.ARP, d.flow.FiveQI
	}
	p.ue.nextTransfer(needsUE && d.ueTimer != 0)
	p.an.nextTransfer(t.N2 != 0)

	if s.goesInTriggerReply() {
		s.sendInTriggerReply(&t)
		s.awaitAnswers()
		return
	}
	t.Token = s.newToken()
	p.transfer.send(t.Token, s.answerDeadline())
	s.emit(t)
}

// A procedure that an Update SM Context request has triggered puts its first message into the reply to that request
// (TS 23.502 4.3.3.2 step 3a, 4.3.4.2 steps 3a and 3d). The reply does not wait: if the message cannot go in this
// step, the reply is empty, and the message follows in a transfer.

// ptiOf returns the PTI of a procedure that this request, which may be nil, has triggered.
func ptiOf(r *Request) uint8 {
	if r == nil {
		return 0
	}
	return r.PTI
}

// takeTrigger takes in the request that has triggered a procedure, if one has.
func (s *step) takeTrigger(name string, r *Request) error {
	if r == nil {
		return nil
	}
	ok, err := s.receive(name, r, nil)
	if ok {
		s.trigger = &Reply{Ref: r.Ref, Status: 204}
		s.lifecycle.ueRequests(r.PTI)
	}
	return err
}

// goesInTriggerReply reports whether there is such a reply, and no other procedure is ahead of the one that it is for.
func (s *step) goesInTriggerReply() bool { return s.trigger != nil && s.procedures.queue.len() == 1 }

func (s *step) sendInTriggerReply(t *Transfer) {
	r := s.trigger
	r.Status, r.Message, r.N2, r.Changes, r.NGAPCause = 200, t.Message, t.N2, t.Changes, t.Cause
	s.answerTrigger()
}

// answerTrigger sends the reply as it is, unless it has gone.
func (s *step) answerTrigger() {
	if s.trigger != nil {
		s.emit(*s.trigger)
		s.trigger = nil
	}
}
