package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

func (s *step) establish() error {
	switch {
	case s.ending():
		return ErrReleased
	case s.tokens != 0 || s.state == Activating:
		return check.Invalid("event", "Establish", "a new connection")
	}
	s.upf.unsure, s.establishing, s.connected = true, true, true
	s.attempt.enter(settingUp, s.now.Add(s.cfg.answerWait()))
	return nil
}

// activate is the UE triggered service request, TS 23.502 4.2.3.2 steps 4 to 11.
func (s *step) activate(ev *Activate) error {
	newAMF := s.isNewAMF(ev.Serving.AMF)
	if ok, err := s.accept("Activate", &ev.Request, nil); !ok {
		return err
	}
	s.attempt.endTransfer()
	s.takeNews(&ev.Request)
	s.await(&ev.Request, activation)
	s.request.newAMF = newAMF
	if s.closing {
		return nil
	}
	s.signals.passed = nil
	s.leaveFor(ev.Access)
	s.dropTunnel() // steps 7b and 8a: activating an active session replaces its tunnel
	s.setPresence(cmp.Or(ev.Presence, session.OutOfArea), saidOutside)
	s.moveTo = ev.Access
	if ev.AccessCanChange && !s.ctx.MultiAccess {
		s.moveTo = session.Access3GPP
		if s.signals.phase == paging {
			s.restartSignal() // step 4: the AMF may have discarded what it had stored
		}
	}
	s.signOfLife()
	s.connected, s.establishing = true, false
	if s.hold.reason == restricted {
		s.lift() // the AMF asks only for a UE that may be served, and its report of that can be slower
	}

	if cause := s.barred(); cause != 0 {
		s.moveTo = 0
		s.failRequest(403, cause)
		return nil
	}
	s.lift()
	s.handover.deadline = 0
	s.attempt.end()
	s.command.interrupt(0)
	s.attempt.enter(settingUp, 0) // the wait for the AN starts with the reply
	return nil
}

// setupResponse is step 15 of TS 23.502 4.2.3.2. It counts in every state, since the AMF may have
// stored a setup request long ago, and the AN holds the tunnel now whatever the SMF expected.
func (s *step) setupResponse(ev *SetupResponse) error {
	if ok, err := s.accept("SetupResponse", &ev.Request, ev.Tunnel.Validate()); !ok {
		return err
	}
	s.attempt.endTransfer()
	s.takeNews(&ev.Request)
	s.await(&ev.Request, setupResponse)
	s.arrive(ev.Access)
	if !s.ctx.Security.MetBy(ev.Security) && !s.closing {
		s.releaseForSecurity()
		return nil
	}
	s.an.set(&ev.Tunnel)
	s.adopt(ev.Failed &^ ev.Fallback)
	s.checkFlows(ev.Flows, ev.Failed)
	return nil
}

// adopt keeps the AN tunnel that has just been set, or has the AN release it if it must not be used.
func (s *step) adopt(failed session.QFISet) {
	s.signOfLife()
	s.connected, s.establishing = true, false
	s.changeAN()
	// A command that is not answered yet may have come too early for this tunnel, so the next is its repeat.
	if c := &s.command; c.target == 0 {
		if c.repeats = 0; c.phase == askingRelease {
			c.repeats = 1
			c.end()
		}
	}
	switch cause := s.barred(); {
	case cause != 0, s.closing:
		s.request.cause = cause
		s.deactivateAN(session.NGAPReleaseByCore)
	case s.stale != 0 && s.attempt.phase != settingUp: // the tunnel is to be released
		s.dropTunnel()
	case failed.Has(s.ctx.Flows[0].QFI):
		// No session can do without the flow of its default QoS rule (TS 23.501 5.7.1.1).
		s.request.cause = session.InsufficientUPResources
		s.deactivateAN(session.NGAPReleaseByCore)
		s.refusedByAN()
	default:
		s.stale = 0
		s.lift()
		s.attempt.end()
		s.command.interrupt(0)
		s.releaseFlows(failed)
		if s.forwarding() {
			s.activated()
		}
	}
}

// activated ends an activation: the UPF forwards, and has sent on what it had buffered.
func (s *step) activated() {
	s.data = data{}
	s.hold = hold{}
	s.attempt = attempt{}
	s.releasedByAN()
	s.upf.discard = false
	s.completeMove()
}

// dropTunnel forgets the AN tunnel. If the session was moving, the UE and the AMF have moved it.
func (s *step) dropTunnel() {
	if s.an.exists() {
		s.an = tunnel{}
		s.completeMove()
		s.changeAN()
	}
}

func (s *step) completeMove() {
	if s.moveTo != 0 && s.moveTo != s.ctx.Access {
		s.edit().Access = s.moveTo
		s.emit(AccessChanged{s.moveTo})
	}
	s.moveTo = 0
}

// setupFailure ends an activation that the AN has refused (TS 29.502 5.2.2.3.2.2).
func (s *step) setupFailure(ev *SetupFailure) error {
	if ok, err := s.receive("SetupFailure", &ev.Request, ev.Cause.Validate()); !ok {
		return err
	}
	if s.isForMove(ev.Access) {
		s.failMove(ev.Malformed || ev.Cause == session.NGAPMultipleSessionInstances)
		s.emit(Reply{Ref: ev.Ref, Status: 200, State: session.Deactivated})
		return nil
	}
	if s.an.exists() && !ev.Malformed {
		// What was refused is a second setup. The first one stands.
		s.emit(Reply{Ref: ev.Ref, Status: 200, State: s.upState()})
		return nil
	}
	s.await(&ev.Request, deactivation)
	s.request.cause = refusalCause(ev.Cause)
	switch {
	case ev.Malformed:
		s.failRequest(403, session.N2SMError)
		s.dropTunnel()
		s.stale = cmp.Or(s.stale, session.NGAPUnspecified)
		s.refusedByAN()
	case s.closing:
	case s.failsSecurity(ev.Cause):
		s.releaseForSecurity()
	case s.establishing:
		s.answer() // the UE has not got the accept (TS 23.502 4.3.2.2.1 step 15)
		s.release(NotEstablished)
	case ev.Cause == session.NGAPMultipleSessionInstances:
		// The AN holds a tunnel that the SMF does not know: release that, and set up again.
		if s.attempt.phase.activates() {
			s.noteData(0, session.PPI{})
			s.retry(0)
		}
		s.stale = cmp.Or(s.stale, session.NGAPReleaseByCore)
	case isMoving(ev.Cause), ev.Cause == session.NGAPVoiceFallback:
		s.retry(s.cfg.patience(s.attempt.retries))
	default:
		s.refusedByAN()
	}
	s.moveTo = 0
	return nil
}

// isMoving reports whether the AN refuses only because the UE is on its way to another (TS 23.502 4.8.2.2
// step 4a, 4.9.1.2.1, 4.9.1.3.1).
func isMoving(cause session.NGAPCause) bool {
	return cause >= session.NGAPIntraSystemHandover && cause <= session.NGAPXnHandover || cause == session.NGAPUEContextTransfer
}

// refusedByAN ends the attempt. Data that came during the UE's own attempt gets one for itself.
func (s *step) refusedByAN() {
	s.attempt.endActivation()
	if s.data.pending && s.data.askedARP != 0 {
		s.giveUp()
	}
}

func refusalCause(cause session.NGAPCause) session.UpdateCause {
	switch cause {
	case session.NGAPRadioResourcesNotAvailable, session.NGAPSliceResourcesNotAvailable,
		session.NGAPNoUserPlaneResources:
		return session.InsufficientUPResources
	}
	return 0
}

// failsSecurity reports whether the AN has refused a protection that the session requires.
func (c *Conn) failsSecurity(cause session.NGAPCause) bool {
	switch cause {
	case session.NGAPIntegrityNotPossible, session.NGAPIntegrityRateExceeded:
		return c.ctx.Security.Integrity == session.ProtectionRequired
	case session.NGAPConfidentialityNotPossible:
		return c.ctx.Security.Confidentiality == session.ProtectionRequired
	}
	return false
}
