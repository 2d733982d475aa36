package paging

import "github.com/pdusm/pdusm/session"

// This file ends the stored requests: once the UE is there (TS 23.502 4.2.3.2 step 4; 4.2.3.3 step 6), or once it is
// clear that it will not be (TS 29.518 5.2.2.3.2). Each is decided anew at every step, by decideStored.

// settleStoredData brings up the sessions whose setup requests have waited for the UE, asked for or not.
func (s *step) settleStoredData() {
	for _, r := range s.stored.takeAll() {
		if r.content() != Data {
			s.stored.putBack(r)
			continue
		}
		switch d := s.decideStored(&r); {
		case d.Verdict == VerdictReject:
			s.failRejected(&r, d.Cause)
		case s.canDeliverNow(d):
			s.useStoredSetup(&r, d.Over)
		default:
			s.stored.putBack(r)
		}
	}
}

// settleStoredSignalling passes on all other requests, which follow the accept (TS 24.501 5.6.1.4.1).
func (s *step) settleStoredSignalling() {
	for _, r := range s.stored.takeAll() {
		if r.content() == Data {
			s.stored.putBack(r)
			continue
		}
		switch d := s.decideStored(&r); {
		case d.Verdict == VerdictReject:
			s.failRejected(&r, d.Cause)
		case s.canDeliverNow(d) && !s.serviceRequests.on(d.Over).isRunning():
			s.passOn(&r, d.Over)
		default:
			s.stored.putBack(r)
		}
	}
}

func (u *UE) canDeliverNow(d Decision) bool {
	return d.Verdict == VerdictDeliver && !u.hostProcedures.isRunningOn(d.Over)
}

// useStoredSetup brings up the session of a stored setup request, with that request or with a new one from its SMF.
func (s *step) useStoredSetup(r *request, a session.Access) {
	sc := s.sessions.find(r.Session)
	switch {
	case sc.isUpOrComingUp(a):
		s.supersede(r)
	case s.isAtUserPlaneLimit(sc, a):
		s.serviceRequests.on(a).reportNotActivated(sc.ID, session.MMInsufficientUserPlane)
		s.fail(r, session.FailureUnspecified)
	case s.isStillValid(r, sc, a):
		s.passOn(r, a)
	default:
		s.supersede(r)
		s.activate(sc, a)
	}
}

// isStillValid reports whether a stored setup request may go to the AN. That is so only inside its area of validity
// (TS 23.502 4.2.3.2 step 4). One without an area is used if its N1 message would otherwise be lost, or by local policy.
func (u *UE) isStillValid(r *request, sc *sessionContext, a session.Access) bool {
	if len(r.Area) > 0 {
		return a == session.Access3GPP && r.Area.Contains(u.mobility.tai)
	}
	return r.N1 || u.cfg.UseStoredSetup && sc.isAssociatedWith(a)
}

// supersede ends a setup request whose work another one does. Its SMF must hear if an N1 message is lost with it.
func (s *step) supersede(r *request) {
	if r.N1 {
		s.fail(r, session.FailureUnspecified)
	} else {
		s.emit(Free{Ref: r.Ref, Fate: Discarded})
	}
}

// hasStoredData reports whether a setup request waits for a session on an access.
func (u *UE) hasStoredData(sc *sessionContext, a session.Access) bool {
	for r := range u.stored.all() {
		if r.Session == sc.ID && r.content() == Data && u.accessFor(&r.Transfer, sc) == a {
			return true
		}
	}
	return false
}

// failRejected fails a request that would be rejected if it came now. A failure notification has fewer causes than an
// answer, so the SMF learns of a non-allowed area by a reachability report (TS 23.502 4.2.3.3 step 6a).
func (s *step) failRejected(r *request, cause session.TransferCause) {
	switch {
	case r.staysOpen() && !s.isRegistered():
		s.fail(r, session.UEContextNotFound)
	case r.staysOpen(), cause == session.PagingRestricted:
		s.fail(r, cause)
	case cause == session.UEInNonAllowedArea:
		s.fail(r, session.FailureUnspecified)
		if sc := s.sessions.find(r.Session); sc != nil {
			s.report(sc, session.RegulatoryOnly)
		}
	default:
		s.fail(r, session.UENotResponding)
	}
}

// expireStored fails the requests that have waited for Config.StoreWait.
func (s *step) expireStored() {
	s.failStored(session.FailureUnspecified, func(r *request) bool { return r.storedUntil.Due(s.now) })
}

func (s *step) failStored(cause session.TransferCause, matches func(*request) bool) {
	for _, r := range s.stored.take(matches) {
		s.fail(&r, cause)
	}
}

// discardStored drops transfers with no word to their SMFs.
func (s *step) discardStored(matches func(*request) bool) {
	for _, r := range s.stored.take(matches) {
		s.emit(Free{Ref: r.Ref, Fate: Discarded})
	}
}

// fail ends a request that was stored, and tells whoever made it.
func (s *step) fail(r *request, cause session.TransferCause) {
	if r.staysOpen() {
		s.emit(Reached{Ref: r.Ref, Cause: reachCauseFor(cause)})
	} else {
		s.failTransfer(r.Ref, r.Session, cause)
	}
}

func (s *step) failTransfer(ref session.Ref, id session.ID, cause session.TransferCause) {
	s.emit(TransferFailure{Ref: ref, Session: id, Cause: cause})
	s.emit(Free{Ref: ref, Fate: Failed})
}
