package upcnx

import "github.com/pdusm/pdusm/session"

// This file sends the UE an N1 message of the host's, by the Network Triggered Service Request of
// TS 23.502 4.2.3.3. Steps 3b to 5 are those of any procedure, in procedure_answers.go.

// n1Message is the procedure of a Signal. It expects no answer, and ends when the AMF has passed it on.
type n1Message Signal

func (m n1Message) describe(ctx *Context, _ *Config) description {
	return description{hasMessage: true, message: m.Ref, skipIfIdle: m.SkipIfIdle, flow: ctx.flow(m.QFI)}
}

func (m n1Message) abandoned(fate Fate, cause session.TransferCause) Action {
	return SignalResult{Ref: m.Ref, Fate: fate, Cause: cause}
}

func (s *step) signal(ev Signal) error {
	if !s.canAdmitProcedure() {
		s.emit(SignalResult{Ref: ev.Ref, Fate: Failed})
	} else {
		s.procedures.addLast(n1Message(ev))
	}
	return nil
}

// advanceN1Message is step 3a.
func (s *step) advanceN1Message() {
	// A move that came during an earlier try goes before the next, since the UE may have lost the old access.
	if queue := s.procedures.queue.all(); !s.procedures.transfer.isUnderWay() && len(queue) > 1 {
		if _, ok := queue[1].(move); ok {
			s.procedures.letSecondGoFirst()
			return
		}
	}
	s.sendWhenPossible(Transfer{})
}

func (s *step) endN1Message(m n1Message, fate Fate, cause session.TransferCause) {
	if fate == Delivered {
		s.delivered.add(deliveredMessage{token: s.procedures.transfer.token, ref: m.Ref})
	}
	s.procedures.removeFirst()
	s.emit(SignalResult{Ref: m.Ref, Fate: fate, Cause: cause})
}
