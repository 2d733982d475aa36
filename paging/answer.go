package paging

import (
	"cmp"
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

func (s *step) updateAnswer(ev UpdateAnswer) error {
	err := check.First(ev.Status.Validate(), ev.State.Validate(), ev.Cause.Validate(), ev.N2.Validate(),
		check.Duration("RetryAfter", ev.RetryAfter))
	if err != nil {
		return check.In("UpdateAnswer", err)
	}
	i := slices.IndexFunc(s.updates, func(q update) bool { return q.token == ev.Token && q.token != 0 })
	used := i >= 0 && s.answered(i, &ev)
	if !used && (ev.N1 || ev.N2 != 0) {
		s.emit(Free{ev.Ref, Discarded})
	}
	return nil
}

// answered applies an answer, and reports whether its payload was delivered.
func (s *step) answered(i int, ev *UpdateAnswer) bool {
	q := s.updates[i]
	// Without an upCnxState such an error may come from a proxy, and the SMF may know nothing.
	doubtful := ev.Status == 404 && ev.Cause != session.SMContextNotFound
	unheard := doubtful || ev.State == 0 && (ev.Status == 0 || ev.Status == 408 || ev.Status == 429 || ev.Status >= 500)
	if unheard && s.retry(i) {
		pause := retryPause
		if doubtful {
			pause = s.cfg.answerWait()
		}
		s.updates[i].doubted = doubtful
		s.updates[i].deadline = s.now.Add(cmp.Or(ev.RetryAfter, pause))
		return false
	}
	fate := Delivered
	if unheard {
		fate = Failed
	}
	s.finishUpdate(i, fate)

	p := s.find(q.session)
	if ev.Status == 404 && (!doubtful || q.doubted) {
		for _, a := range bothAccesses {
			if p.on(a) {
				s.connections.on(a).oweStatus()
			}
		}
		s.remove(q.session)
		s.emit(ReleaseSession{Session: q.session, Reason: UnknownToSMF})
		return false
	}
	if unheard {
		s.owe(p, &q, ev.RetryAfter)
	} else {
		s.heard(p)
	}
	keepsTunnel := ev.State == session.Activated || ev.State == session.Activating // the latter until its UPF confirms
	switch {
	case (q.kind == KindReleaseResponse || q.kind == KindSetupFailure) && keepsTunnel && !p.leg(q.access).busy():
		// A command that the SMF has forgotten has hit its tunnel. If another setup was under way when the AN
		// responded to that, it shows only once the AN has refused that setup.
		s.deactivate(p, q.access, session.NGAPUserInactivity, false)
		return false
	case q.kind == KindActivate && !q.void:
		if !s.activationAnswered(p, &q, ev) {
			return false
		}
	case q.kind == KindUplink, q.kind == KindMove, q.kind == KindRelease:
		return s.relayAnswered(p, &q, ev)
	case q.handover && !ev.Status.OK():
		s.deactivate(p, session.Access3GPP, 0, s.CM(session.Access3GPP) == Connected)
		return false
	case q.kind == KindActivate, q.kind == KindForward, q.access == 0, ev.N2 == session.N2SetupRequest,
		q.void && ev.N2 != 0:
		return false // made for a connection that has ended, or the host's to read
	}
	if !ev.N1 && ev.N2 == 0 || s.CM(q.access) != Connected || ev.N2 == session.N2SetupRequest && !ev.Status.OK() {
		return false
	}
	s.deliver(payload{ref: ev.Ref, session: p.ID, access: q.access, n2: ev.N2, n1: ev.N1})
	return true
}

// activationAnswered is step 11 of TS 23.502 4.2.3.2. It reports whether the answer's payload may be used.
func (s *step) activationAnswered(p *slot, q *update, ev *UpdateAnswer) bool {
	v := s.serviceRequests.on(q.access)
	switch {
	case q.access == session.Access3GPP && s.mobility.isAreaRestricted() && !p.Prioritized:
		// The UE has entered the area meanwhile, and the SMF takes a request for newer than any report.
		v.activationFails(p.ID, session.MMRestrictedServiceArea)
		s.deactivate(p, q.access, 0, p.leg(q.access).busy())
		return false
	case ev.Status.OK() && ev.N2 == session.N2SetupRequest:
		v.activationGoesAhead(p.ID)
	case ev.Status.OK() && ev.State == 0 && q.canChange:
		p.invited = true // its setup request will come as a transfer
		v.activationGoesAhead(p.ID)
	default:
		v.activationFails(p.ID, errorCause(ev.Cause))
		if ev.State != session.Deactivated { // the SMF may be waiting for the AN
			s.deactivate(p, q.access, 0, p.leg(q.access).busy())
		}
	}
	return true
}

// errorCause returns the reactivation result error cause for an SMF's refusal (TS 24.501 5.6.1.4.1).
func errorCause(cause session.UpdateCause) session.MMCause {
	switch cause {
	case session.OutOfLADNArea:
		return session.MMLADNNotAvailable
	case session.PrioritizedServicesOnly:
		return session.MMRestrictedServiceArea
	case session.InsufficientUPResources, session.InsufficientResources:
		return session.MMInsufficientUserPlane
	case session.SliceAdmissionRefused:
		return session.MMNoResourcesForSlice
	}
	return 0
}

// retry readies an update to be sent again, if it may be. Facts are repeated, since the SMF must learn
// them and hearing one twice does no harm. An activation is not: the UE will not wait that long.
func (s *step) retry(i int) bool {
	q := &s.updates[i]
	if q.kind == KindActivate || q.kind == KindForward || q.kind == KindMove || q.retries >= s.cfg.retries() {
		return false
	}
	q.retries++
	q.token, q.deadline = 0, 0
	return true
}

func (s *step) expireUpdates() {
	for i := len(s.updates) - 1; i >= 0; i-- {
		switch q := &s.updates[i]; {
		case !q.deadline.Due(s.now):
		case q.token == 0:
			q.deadline = 0
		case !s.retry(i):
			s.answered(i, &UpdateAnswer{})
		}
	}
}
