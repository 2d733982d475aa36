package upcnx

import "github.com/pdusm/pdusm/internal/base/check"

// This file is step 2 of the PDU Session Release, TS 23.502 4.3.4.2: the N4 Session Deletion.

// deleteSession starts the first try, which is the only one for a host that tells no outcome.
func (s *step) deleteSession() {
	if s.cfg.ConfirmDeletion && s.releaseReason() != LostByUPF {
		s.deletion.become(deletionInFlight, s.newToken(), s.answerDeadline())
	}
	s.emit(DeleteSession{Token: s.deletion.token, Reason: s.releaseReason()})
}

func (c *Conn) releaseReason() Reason {
	r, _ := c.procedures.first().(sessionRelease)
	return r.reason
}

func (s *step) deletionAnswered(ev DeletionAnswered) error {
	if err := outcomeNames.Validate(ev.Outcome); err != nil {
		return check.In("DeletionAnswered", err)
	}
	if s.deletion.state != deletionInFlight || ev.Token != s.deletion.token {
		return nil
	}
	isGone := ev.Outcome == Accepted || ev.Outcome == SessionLost
	if !isGone && s.deletion.countRetry(s.cfg.retries()) {
		s.deletion.become(deletionAwaitingRetry, 0, s.now.Add(s.cfg.guard()))
	} else {
		s.deletion.end()
	}
	return nil
}

// deletionExpired repeats a request that got no answer with its token, and one that was rejected with a new one.
func (s *step) deletionExpired() {
	token := s.deletion.token
	switch {
	case s.deletion.state == deletionAwaitingRetry:
		token = s.newToken()
	case !s.deletion.countRetry(s.cfg.retries()):
		s.deletion.end()
		return
	}
	s.deletion.become(deletionInFlight, token, s.answerDeadline())
	s.emit(DeleteSession{Token: token, Reason: s.releaseReason()})
}
