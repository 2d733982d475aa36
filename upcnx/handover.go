package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// handover is an N2 handover between its preparation and its end (TS 23.502 4.9.1.3).
type handover struct {
	deadline clock.Instant // no transfer is sent until then
	target   *target       // nil when there is no handover
}

// target is what the target AN has accepted, which is nothing until it answers. It never changes.
type target struct {
	tunnel tunnel
	failed session.QFISet
}

// pathSwitch is the Xn handover, TS 23.502 4.9.1.2.2 steps 2 to 6.
func (s *step) pathSwitch(ev *PathSwitch) error {
	if ok, err := s.receive("PathSwitch", &ev.Request, ev.Tunnel.Validate()); !ok {
		return err
	}
	if s.hasLeft(session.Access3GPP) {
		s.emit(pathSwitchRefusal(Reply{Ref: ev.Ref, Status: 403, Cause: session.N2SMError}))
		return nil
	}
	s.await(&ev.Request, pathSwitch)
	s.setPresence(cmp.Or(ev.Presence, session.OutOfArea), saidOutside)
	s.handover = handover{}
	var failed session.QFISet
	if ev.Flows != 0 {
		failed = ^ev.Flows
	}
	s.an.set(&ev.Tunnel)
	s.adopt(failed)
	s.checkFlows(ev.Flows, failed)
	return nil
}

func pathSwitchRefusal(r Reply) Reply {
	r.N2, r.NGAPCause = session.N2PathSwitchFailure, session.NGAPReleaseByCore
	return r
}

// pathSwitchFailure deactivates a session that the target has refused. No AN holds it any more, so
// there is no N2 release (TS 23.502 4.3.7).
func (s *step) pathSwitchFailure(ev *PathSwitchFailure) error {
	if ok, err := s.receive("PathSwitchFailure", &ev.Request, ev.Cause.Validate()); !ok {
		return err
	}
	s.refusedByTarget(Reply{Ref: ev.Ref, Status: 204}, s.failsSecurity(ev.Cause))
	return nil
}

// handoverRequired is TS 23.502 4.9.1.3.2 steps 4 to 7. It suspends a wake-up (4.9.1.3.1).
func (s *step) handoverRequired(ev *HandoverRequired) error {
	if ok, err := s.receive("HandoverRequired", &ev.Request, nil); !ok {
		return err
	}
	if cause := s.barred(); cause != 0 || s.closing || s.hasLeft(session.Access3GPP) { // TS 29.502 5.2.2.3.4.2 step 2b
		r := preparationFailure(ev.Ref, session.NGAPReleaseByCore)
		r.Cause = cmp.Or(cause, r.Cause)
		s.emit(r)
		return nil
	}
	r := Reply{Ref: ev.Ref, Status: 200, Handover: session.HoPreparing}
	if s.an.exists() || s.attempt.phase == settingUp {
		r.N2, r.Context = session.N2SetupRequest, s.ctx
	} else {
		s.attempt.end()
		s.command.interrupt(0)
	}
	s.signOfLife()
	s.connected, s.signals.offered = true, 0
	s.handover = handover{s.now.Add(s.cfg.answerWait()), &target{}}
	s.emit(r)
	return nil
}

// handoverAcknowledge is TS 23.502 4.9.1.3.2 step 11. The downlink stays with the source for now.
func (s *step) handoverAcknowledge(ev *HandoverAcknowledge) error {
	if ok, err := s.receive("HandoverAcknowledge", &ev.Request, ev.Tunnel.Validate()); !ok {
		return err
	}
	if !s.ctx.Security.MetBy(ev.Security) {
		s.refusedByTarget(preparationFailure(ev.Ref, session.NGAPReleaseByCore), true)
		return nil
	}
	s.handover = handover{s.now.Add(s.cfg.answerWait()), &target{pack(&ev.Tunnel), ev.Failed}}
	s.emit(Reply{Ref: ev.Ref, Status: 200, Handover: session.HoPrepared, N2: session.N2HandoverCommand})
	return nil
}

func (s *step) handoverFailure(ev *HandoverFailure) error {
	if ok, err := s.receive("HandoverFailure", &ev.Request, ev.Cause.Validate()); !ok {
		return err
	}
	s.refusedByTarget(preparationFailure(ev.Ref, ev.Cause), s.failsSecurity(ev.Cause))
	return nil
}

// preparationFailure is the reply of TS 29.502 5.2.2.3.4.2 step 4b.
func preparationFailure(ref session.Ref, cause session.NGAPCause) Reply {
	return Reply{Ref: ref, Status: 403, Cause: session.HandoverAllocationFailure,
		N2: session.N2HandoverPreparationFailure, NGAPCause: cmp.Or(cause, session.NGAPUnspecified)}
}

func (s *step) refusedByTarget(r Reply, forSecurity bool) {
	s.emit(r)
	if s.hasLeft(session.Access3GPP) {
		s.handover = handover{}
		return
	}
	if forSecurity && !s.closing {
		s.release(SecurityNotMet)
		return
	}
	s.handover = handover{}
	s.leftBehind()
}

// leftBehind deactivates a session that the UE has moved without.
func (s *step) leftBehind() {
	s.dropTunnel()
	if s.attempt.phase == settingUp {
		s.restart()
	}
}

// handoverComplete is TS 23.502 4.9.1.3.3 steps 7 to 11. A repeated one changes nothing.
func (s *step) handoverComplete(ev *HandoverComplete) error {
	if ok, err := s.receive("HandoverComplete", &ev.Request, nil); !ok {
		return err
	}
	s.await(&ev.Request, handoverComplete)
	s.setPresence(cmp.Or(ev.Presence, session.OutOfArea), saidOutside)
	target := s.handover.target
	s.handover = handover{}
	switch {
	case s.hasLeft(session.Access3GPP):
		s.vacate(session.Access3GPP)
	case target != nil && target.tunnel.exists() && !ev.TooLate:
		s.an = target.tunnel
		s.adopt(target.failed)
		if s.signals.offered != 0 {
			s.repairAN(s.signals.offered)
		}
	case target != nil || ev.TooLate:
		s.leftBehind()
	}
	s.signals.offered = 0
	return nil
}

// handoverCancel is TS 23.502 4.9.1.4. The downlink has never left the source.
func (s *step) handoverCancel(ev *HandoverCancel) error {
	if ok, err := s.receive("HandoverCancel", &ev.Request, nil); !ok {
		return err
	}
	s.handover = handover{}
	s.emit(Reply{Ref: ev.Ref, Status: 200, Handover: session.HoCancelled})
	return nil
}
