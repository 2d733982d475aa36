package paging

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// message is a transfer that waits for the UE.
type message struct {
	Transfer
	deadline clock.Instant
}

// store keeps a transfer that cannot be delivered yet, unless it loses to the ones that are there.
func (s *step) store(t *Transfer, d Decision) {
	if best, _ := s.mostUrgent(); best != nil && d.reaches() && !s.cfg.JoinPaging && !t.ARP.Outranks(best.ARP) {
		s.refuse(t, session.TransferResult{Status: 409, Cause: session.HigherPriorityOngoing,
			HighestARP: best.ARP, RetryAfter: wholeSeconds(s.call.remaining(s.now))})
		return
	}
	if t.content() == Data { // a session needs one setup request, and the newest is right
		s.discardStored(func(m *message) bool {
			return m.Session == t.Session && m.Target == t.Target && m.content() == Data && !m.N1
		})
	}
	if len(s.stored) >= s.cfg.maxStored() {
		s.refuse(t, session.TransferResult{Status: 503, Cause: session.AMFCongested})
		return
	}
	m := message{*t, s.now.Add(s.cfg.storeWait())}
	m.Area, m.SMF = slices.Clone(t.Area), session.NFID{}
	s.stored = append(s.stored, m)
	s.emit(Reply{t.Ref, session.TransferResult{Status: d.Status, Cause: d.Cause}})
}

// overtakes reports whether an N1 message would pass an older one of its session, which waits for the
// Service Accept.
func (u *UE) overtakes(t *Transfer) bool {
	return t.content() == Signalling && slices.ContainsFunc(u.stored, func(m message) bool {
		return m.Session == t.Session && m.content() == Signalling && u.decision(&m).Verdict == VerdictDeliver
	})
}

// decision returns what is to be done with a stored message now.
func (u *UE) decision(m *message) Decision {
	situation, policy := u.situation(&m.Transfer, u.find(m.Session)), u.cfg.Policy
	situation.SkipIfIdle = false
	policy.NotifyOverNon3GPP = policy.NotifyOverNon3GPP && !u.call.fellBack
	return decide(situation, policy)
}

// takeStored removes the messages for which take, which frees them, returns true.
func (s *step) takeStored(take func(*message) bool) {
	for i := 0; i < len(s.stored); {
		if take(&s.stored[i]) {
			s.stored = slices.Delete(s.stored, i, i+1)
		} else {
			i++
		}
	}
}

func (s *step) failStored(cause session.TransferCause, fails func(*message) bool) {
	s.takeStored(func(m *message) bool {
		if !fails(m) {
			return false
		}
		s.fail(m, cause)
		return true
	})
}

func (s *step) fail(m *message, cause session.TransferCause) {
	s.emit(TransferFailure{m.Ref, m.Session, cause})
	s.emit(Free{m.Ref, Failed})
}

// flush ends the stored messages of one kind that need wait no longer, for better or worse.
func (s *step) flush(content Content) {
	s.takeStored(func(m *message) bool {
		if m.content() != content {
			return false
		}
		p, d := s.find(m.Session), s.decision(m)
		switch {
		case d.Verdict == VerdictReject:
			s.failRejected(m, p, d.Cause)
		case d.Verdict != VerdictDeliver, s.procedure != 0:
			return false
		case content == Data:
			s.resume(m, p, d.Over)
		case s.access(d.Over).service.running():
			return false // it follows the Service Accept (TS 24.501 5.6.1.4.1)
		default:
			s.deliver(p, d.Over, m.Ref, 0)
		}
		return true
	})
}

// failRejected fails a message that would be rejected if it came now. A failure notification has fewer
// causes than an answer, so a non-allowed area goes by a reachability report (TS 23.502 4.2.3.3 step 6a).
func (s *step) failRejected(m *message, p *slot, cause session.TransferCause) {
	switch cause {
	case session.PagingRestricted:
		s.fail(m, cause)
	case session.UEInNonAllowedArea:
		s.fail(m, session.FailureUnspecified)
		s.report(p, session.RegulatoryOnly)
	default:
		s.fail(m, session.UENotResponding)
	}
}

// resume brings up the session of a stored setup request. The request itself is good only where the SMF
// said that it is; else the SMF is asked again (TS 23.502 4.2.3.2 step 4).
func (s *step) resume(m *message, p *slot, a session.Access) {
	valid := a == session.Access3GPP && m.Area.Contains(s.tai) || m.N1 && len(m.Area) == 0
	switch {
	case p.leg(a).serves() || s.activating(p.ID, a):
		s.supersede(m)
	case s.full(p, a):
		s.access(a).service.fail(p.ID, session.MMInsufficientUserPlane)
		s.fail(m, session.FailureUnspecified)
	case valid:
		s.deliver(p, a, m.Ref, m.N2)
	default:
		s.supersede(m)
		s.activate(p, a, !p.MultiAccess && p.Access != a)
	}
}

// supersede ends a setup request whose work another one does. The SMF must hear that an N1 message is lost
// with it (TS 29.518 5.2.2.3.2).
func (s *step) supersede(m *message) {
	if m.N1 {
		s.fail(m, session.FailureUnspecified)
	} else {
		s.emit(Free{m.Ref, Discarded})
	}
}

// storedData returns the stored setup request for a session on an access, or nil.
func (u *UE) storedData(p *slot, a session.Access) *message {
	for i := range u.stored {
		if m := &u.stored[i]; m.Session == p.ID && m.content() == Data && u.route(&m.Transfer, p) == a {
			return m
		}
	}
	return nil
}

func (s *step) discardStored(discards func(*message) bool) {
	s.takeStored(func(m *message) bool {
		if !discards(m) {
			return false
		}
		s.emit(Free{m.Ref, Discarded})
		return true
	})
}
