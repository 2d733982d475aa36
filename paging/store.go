package paging

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// message is a transfer or an open request that waits for the UE.
type message struct {
	Transfer
	deadline clock.Instant
	about    session.ID // the session that an open request names, and outlives
}

// slotOf returns a message's session, or nil.
func (u *UE) slotOf(m *message) *slot { return u.find(max(m.Session, m.about)) }

var congested = session.TransferResult{Status: 503, Cause: session.AMFCongested}

// crowded reports whether no further transfer can be kept.
func (s *step) crowded() bool {
	n := len(s.stored)
	for _, c := range s.parcels {
		if c.transfer {
			n++
		}
	}
	return n >= s.cfg.maxStored()
}

// loses reports whether a transfer is turned away for the sake of the most urgent one. That is for paging
// alone (TS 29.518 5.2.2.3.1.2), and ranks only sessions. Voice joins a page that lacks its paging cause.
func (s *step) loses(t *Transfer, best *message, how Decision) bool {
	_, voice := s.urgency()
	return !s.cfg.JoinPaging && how.Verdict == VerdictPage && t.Class == 0 && best.Class == 0 &&
		!t.ARP.Outranks(best.ARP) && (voice || !s.situation(t, s.find(t.Session)).Voice)
}

// store keeps a message that cannot be delivered yet, unless it loses to the ones that are there.
func (s *step) store(next *message, d Decision) {
	t := &next.Transfer
	if best, how := s.mostUrgent(); best != nil && d.callsUE() && s.loses(t, best, how) {
		s.refuse(t, session.TransferResult{Status: 409, Cause: session.HigherPriorityOngoing,
			HighestARP: best.ARP, RetryAfter: wholeSeconds(s.call.remaining(s.now))})
		return
	}
	if t.content() == Data { // a session needs one setup request, and the newest is right
		s.discardStored(func(m *message) bool {
			return m.Session == t.Session && m.Target == t.Target && m.content() == Data && !m.N1
		})
	}
	if s.crowded() {
		s.refuse(t, congested)
		return
	}
	m := message{*t, s.now.Add(s.cfg.storeWait()), next.about}
	m.Area, m.SMF = slices.Clone(t.Area), session.NFID{}
	s.stored = append(s.stored, m)
	s.accept(t, session.TransferResult{Status: d.Status, Cause: d.Cause})
}

// overtakes reports whether an N1 message would pass an older one of its session, which waits for the
// Service Accept. What has no session always lets the accept, or a procedure, go first.
func (s *step) overtakes(t *Transfer, over session.Access) bool {
	if t.Class != 0 {
		return s.serviceRequests.on(over).isRunning() || s.hostProcedures.isRunningOn(over)
	}
	return t.content() == Signalling && slices.ContainsFunc(s.stored, func(m message) bool {
		return m.Session == t.Session && m.content() == Signalling && s.decision(&m).Verdict == VerdictDeliver
	})
}

// decision returns what is to be done with a stored message now.
func (u *UE) decision(m *message) Decision {
	situation, policy := u.situation(&m.Transfer, u.slotOf(m)), u.policy(&m.Transfer)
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
	if m.Class.open() {
		s.missed(m.Ref, session.TransferResult{Cause: cause})
	} else {
		s.failTransfer(m.Ref, m.Session, cause)
	}
}

func (s *step) failTransfer(ref session.Ref, id session.ID, cause session.TransferCause) {
	s.emit(TransferFailure{ref, id, cause})
	s.emit(Free{ref, Failed})
}

// flush ends the stored setup requests, or the other messages, that need wait no longer, for better or worse.
func (s *step) flush(data bool) {
	s.takeStored(func(m *message) bool {
		if (m.content() == Data) != data {
			return false
		}
		p, d := s.slotOf(m), s.decision(m)
		switch {
		case d.Verdict == VerdictReject:
			s.failRejected(m, p, d.Cause)
		case d.Verdict != VerdictDeliver, s.hostProcedures.isRunningOn(d.Over):
			return false
		case data:
			s.resume(m, p, d.Over)
		case s.serviceRequests.on(d.Over).isRunning():
			return false // it follows the Service Accept (TS 24.501 5.6.1.4.1)
		default:
			s.hand(&m.Transfer, d.Over)
		}
		return true
	})
}

// failRejected fails a message that would be rejected if it came now. A failure notification has fewer
// causes than an answer, so a non-allowed area goes by a reachability report (TS 23.502 4.2.3.3 step 6a).
func (s *step) failRejected(m *message, p *slot, cause session.TransferCause) {
	switch {
	case m.Class.open() && !s.registered():
		s.fail(m, session.UEContextNotFound)
	case m.Class.open(), cause == session.PagingRestricted:
		s.fail(m, cause)
	case cause == session.UEInNonAllowedArea:
		if s.fail(m, session.FailureUnspecified); p != nil {
			s.report(p, session.RegulatoryOnly)
		}
	default:
		s.fail(m, session.UENotResponding)
	}
}

// resume brings up the session of a stored setup request. The request itself is good only where the SMF
// said that it is; else the SMF is asked again (TS 23.502 4.2.3.2 step 4).
func (s *step) resume(m *message, p *slot, a session.Access) {
	valid := a == session.Access3GPP && m.Area.Contains(s.mobility.tai) ||
		len(m.Area) == 0 && (m.N1 || s.cfg.UseStoredSetup && p.on(a))
	switch {
	case p.leg(a).serves() || s.activating(p.ID, a):
		s.supersede(m)
	case s.full(p, a):
		s.serviceRequests.on(a).reportNotActivated(p.ID, session.MMInsufficientUserPlane)
		s.fail(m, session.FailureUnspecified)
	case valid:
		s.hand(&m.Transfer, a)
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
