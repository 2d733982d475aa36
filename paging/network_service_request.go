package paging

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the Network Triggered Service Request, TS 23.502 4.2.3.3 (TS 29.518 5.2.2.3.1), up to the AMF's answer.
// page.go goes on from step 4b, and stored.go ends what has waited for the UE.

// transfer is step 3a.
func (s *step) transfer(t *Transfer) error {
	if err := t.validate(); err != nil {
		return check.In("Transfer", err)
	}
	s.admit(&request{Transfer: *t})
	return nil
}

// admit is step 3b. It rejects a request, stores it, or passes it on.
func (s *step) admit(r *request) {
	if answer, isRefused := s.refusalBeforeDecision(r); isRefused {
		s.refuse(r, answer)
		return
	}
	if s.cfg.PageForN1 && r.N1 && changesResources(r.N2) && s.CM(s.situation(r).Access) == Idle {
		r.N2 = 0 // the AN has nothing to change, and the UE is paged for the N1 message (TS 23.502 4.3.4.2 step 4)
	}

	d := s.decideArriving(r)
	switch {
	case d.Verdict == VerdictReject:
		s.rejectByDecision(r, d)
	case d.Verdict == VerdictDeliver && !s.mustFollowAccept(r, d.Over):
		s.admitForConnectedUE(r, d)
	default:
		s.store(r, d)
	}
}

// refusalBeforeDecision returns the answer to a request that the AMF cannot take up, whatever the UE's CM state.
func (s *step) refusalBeforeDecision(r *request) (answer session.TransferResult, isRefused bool) {
	sc := s.sessions.find(r.sessionID())
	switch {
	case s.isForNextAMF(r):
		return conflict(session.RegistrationOngoing), true
	case !s.isRegistered(), r.isSessionManagement() && sc == nil:
		return session.TransferResult{Status: 404, Cause: session.UEContextNotFound}, true
	case r.isSessionManagement() && !sc.isServedBy(r.SMF):
		return session.TransferResult{Status: 403, Cause: session.InvalidSMContext}, true
	}

	situation := s.situation(r)
	a := situation.neededAccess()
	if answer, applies := s.temporaryReject(a); applies && !waitsOut(r, answer.Cause) {
		return answer, true
	}
	if r.content() != Data {
		return session.TransferResult{}, false
	}

	switch {
	case r.movesSession(sc) && s.CM(a) != Connected:
		return conflict(session.UEInCMIdle), true // the UE has asked for that access, and has left it again
	case sc.isSetupUnderWay(a):
		return conflict(session.ServiceRequestOngoing), true // the AN is to get one setup request, not two
	case s.isAtUserPlaneLimit(sc, a):
		return conflict(session.MaxActiveSessionsExceeded), true
	}
	return session.TransferResult{}, false
}

// waitsOut reports whether a request waits for the end of a procedure, in place of being rejected for it. Namf_MT has
// no cause for a handover (TS 29.518 6.3.7.3), and the AMF's own signalling has nobody who would try again.
func waitsOut(r *request, procedure session.TransferCause) bool {
	return r.operation == ownSignalling || r.operation == enableUEReachability && procedure == session.HandoverOngoing
}

// rejectByDecision completes a rejection. The AMF remembers that it has told an SMF that the UE is out of reach, and
// says how long a sleeping UE will be.
func (s *step) rejectByDecision(r *request, d Decision) {
	answer := d.result()
	sc := s.sessions.find(r.sessionID())
	if sc != nil && (d.Cause == session.UENotReachable || d.Cause == session.UEInNonAllowedArea) {
		sc.watchReachability(true)
	}
	if d.Cause == session.UENotReachable {
		wait := s.awaitSleepingUE(r)
		if r.ExtendedBuffering || r.staysOpen() { // TS 29.518 5.2.2.3.1.2, 5.4.2.2.1 step 2b
			answer.MaxWait = wholeSeconds(wait)
		}
	}
	s.refuse(r, answer)
}

// awaitSleepingUE returns the Estimated Maximum Wait time for a request that has found the UE unreachable, or zero if
// sleep is not the reason. A UE in eDRX is paged when that time is over, unless its area forbids a page for this request.
func (s *step) awaitSleepingUE(r *request) time.Duration {
	situation := s.situation(r)
	awake := situation
	awake.MICO, awake.Dozing, awake.NonAllowedArea = false, false, false
	d := decide(awake, s.policyFor(r))
	if !d.callsUE() {
		return 0
	}
	if situation.MICO {
		return s.mobility.untilPeriodicUpdate(s.now)
	}
	areaForbidsPage := situation.NonAllowedArea && situation.Content != Mobility
	if !areaForbidsPage {
		s.deferPage(s.pageContentFor(r, d))
	}
	return s.untilPagingWindow()
}

// mustFollowAccept reports whether a request for a connected UE is stored all the same, to keep the order of messages.
// One without a session lets an accept or a procedure of the host go first. An N1 message that comes alone does not pass
// an older one of its session, which waits for the accept.
func (s *step) mustFollowAccept(r *request, a session.Access) bool {
	if !r.isSessionManagement() {
		return s.serviceRequests.on(a).isRunning() || s.hostProcedures.isRunningOn(a)
	}
	if r.content() != Signalling {
		return false
	}
	for older := range s.stored.all() {
		if older.Session == r.Session && older.content() == Signalling && s.decideStored(older).Verdict == VerdictDeliver {
			return true
		}
	}
	return false
}

// admitForConnectedUE is step 4a: nobody is paged, and there is no Service Accept.
func (s *step) admitForConnectedUE(r *request, d Decision) {
	if r.isSessionManagement() {
		sc := s.sessions.find(r.Session)
		hasNothingToChange := s.hasNothingToChange(sc, d.Over, r.N2)
		switch {
		case s.isOutsideAreaOfValidity(r, d.Over):
			s.refuse(r, session.TransferResult{Status: 200, Cause: session.N2NotTransferred})
			return
		case s.isStoreFull() && s.mustWaitForAN(r.payload(d.Over)):
			s.refuse(r, congested)
			return
		case hasNothingToChange && !r.N1:
			s.refuse(r, conflict(session.UEInCMIdle)) // which is true as far as this session goes
			return
		case hasNothingToChange:
			// The N1 message goes alone. N2_MSG_NOT_TRANSFERRED would say that it was skipped too (TS 29.518 6.1.6.3.6).
		}
	}
	s.replyAccepted(r, d.result())
	s.passOn(r, d.Over)
}

// isOutsideAreaOfValidity reports whether the UE is known to be where a transfer's N2 part must not be used
// (TS 29.518 5.2.2.3.1.1).
func (u *UE) isOutsideAreaOfValidity(r *request, a session.Access) bool {
	tai := u.mobility.tai
	return r.N2 != 0 && len(r.Area) > 0 && a == session.Access3GPP && !tai.IsZero() && !r.Area.Contains(tai)
}

// store keeps a request until the UE can be given it. settlePaging then pages or notifies, if that is needed.
func (s *step) store(r *request, d Decision) {
	if need := s.pagingNeed(); d.callsUE() && s.losesTo(r, need) {
		answer := conflict(session.HigherPriorityOngoing)
		answer.HighestARP, answer.RetryAfter = need.mostUrgent.ARP, wholeSeconds(s.pagingProcedure.remaining(s.now))
		s.refuse(r, answer)
		return
	}
	if r.content() == Data {
		// A session needs one setup request, and the newest is right. One with an N1 message stays for the sake of that.
		s.discardStored(func(older *request) bool {
			return older.Session == r.Session && older.Target == r.Target && older.content() == Data && !older.N1
		})
	}
	if s.isStoreFull() {
		s.refuse(r, congested)
		return
	}
	s.stored.add(*r, s.now.Add(s.cfg.storeWait()))
	s.replyAccepted(r, d.result())
}

// losesTo reports whether a request is rejected because the UE is being paged for one of the same or a higher priority.
// That rule is for paging alone (TS 29.518 5.2.2.3.1.2). This package ranks only the transfers of sessions.
func (u *UE) losesTo(r *request, need pagingNeed) bool {
	if u.cfg.JoinPaging || !need.needsPage || !r.isSessionManagement() || !need.mostUrgent.isSessionManagement() {
		return false
	}
	addsPagingCause := u.situation(r).Voice && !need.content.voice
	return !r.ARP.Outranks(need.mostUrgent.ARP) && !addsPagingCause
}

var congested = session.TransferResult{Status: 503, Cause: session.AMFCongested}

// isStoreFull reports whether no further transfer can be kept, for the UE or for the AN.
func (u *UE) isStoreFull() bool { return u.stored.len()+u.held.countTransfers() >= u.cfg.maxStored() }

// replyAccepted tells an SMF that its transfer is accepted. A request that stays open gets its one answer at its end.
func (s *step) replyAccepted(r *request, answer session.TransferResult) {
	if !r.staysOpen() {
		s.emit(Reply{Ref: r.Ref, Result: answer})
	}
}

func (s *step) refuse(r *request, answer session.TransferResult) {
	if r.staysOpen() {
		s.emit(Reached{Ref: r.Ref, Cause: reachCauseFor(answer.Cause), MaxWait: answer.MaxWait})
		return
	}
	s.emit(Reply{Ref: r.Ref, Result: answer})
	s.emit(Free{Ref: r.Ref, Fate: Discarded})
}

// wholeSeconds rounds up, since N11 counts in seconds. max guards against overflow.
func wholeSeconds(d time.Duration) time.Duration {
	return max((d + time.Second - 1).Truncate(time.Second), d.Truncate(time.Second))
}
