package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/session"
)

// This file is the UE Triggered Service Request, TS 23.502 4.2.3.2 (TS 29.502 5.2.2.3.2.2). A network triggered
// one joins it at step 4 or at step 15. The choice and the change of a UPF, in steps 5b to 10, are the host's.

// activate is steps 4 and 5b: the AMF asks for the user plane.
func (s *step) activate(ev *Activate) error {
	newAMF := s.isNewAMF(ev.Serving.AMF)
	if ok, err := s.admit("Activate", &ev.Request, nil); !ok {
		return err
	}
	// The UE is here. This comes before takeNews, which would count a restart of the setup request.
	s.serviceRequest.stopReachingUE()
	s.takeNews(&ev.Request)
	s.replyAfterUPF(&ev.Request, pendingActivation)
	if newAMF {
		s.pending.markAMFChange()
	}
	if s.lifecycle.isReleasing() {
		return nil // the reply says DEACTIVATED
	}

	// Step 4. An active session gets a new tunnel too (steps 7b and 8a). The UE would not ask if the old one still
	// worked, so that gets no release command.
	s.delivered.clear() // those messages went over an earlier connection
	s.releaseOldAccess(ev.Access)
	s.stopUsingTunnel()
	s.requirePresence(ev.Presence)
	s.an.nameAccess(ev.Access)
	if ev.AccessCanChange && !s.ctx.MultiAccess {
		s.an.nameAccess(session.Access3GPP)
		if s.procedures.transfer.state == paging {
			s.restartProcedure() // the AMF may have discarded what it had stored for the old access
		}
	}
	s.ueIsConnected()
	s.lifecycle.endEstablishment()
	// The AMF asks only for a UE that may be served, and its report of that can be slower than this request.
	s.unmuteIf(nonAllowedArea)

	// Step 5b, and the refusals of step 11.
	if cause := s.barred(); cause != 0 {
		s.an.nameAccess(0)
		s.failPending(403, cause)
		return nil
	}

	// The AN is about to be set up anew, so whatever was being waited for is moot. If it still holds old resources
	// it will say so, and a release that is due stays due until it has answered.
	s.unmute()
	s.an.handover.stopWaiting()
	s.an.release.interrupt(unnamedAccess)
	s.serviceRequest.setup.sendWithoutTransfer(0) // the wait for the AN starts with the reply
	return nil
}

// refuseActivation answers an activation that was given up while it waited for the UPF, because the UE has left its area or
// the host has deactivated the connection. The reply must be an error (TS 29.502 5.2.2.3.2.2 step 2b). The areas have their
// causes for a 403, but a deactivation by the host has none, and so gets a 500.
func (s *step) refuseActivation() {
	if cause := s.barred(); cause != 0 {
		s.failPending(403, cause)
	} else {
		s.failPending(500, session.SystemFailure)
	}
}

// replyWithSetupRequest is step 11. It comes once the UPF has let go of any old tunnel.
func (s *step) replyWithSetupRequest() {
	s.serviceRequest.setup.await(passedOn, s.answerDeadline())
	s.replyToPending(Reply{Status: 200, State: session.Activating, N2: session.N2SetupRequest, Context: s.ctx})
}

// setupResponse is step 15. It counts in every state: the AMF may have stored a setup request long ago, and the
// AN holds the tunnel now whatever the SMF expected.
func (s *step) setupResponse(ev *SetupResponse) error {
	if ok, err := s.admit("SetupResponse", &ev.Request, s.cfg.checkEnds(ev.Tunnel, ev.Split)); !ok {
		return err
	}
	s.serviceRequest.stopReachingUE() // as in activate
	s.takeNews(&ev.Request)
	s.replyAfterUPF(&ev.Request, pendingSetupResponse)

	access := ev.Access
	if m, ok := s.moveAnsweredFrom(access); ok {
		s.completeMove(m)
		access = m.target
	}
	if access != 0 {
		s.releaseOldAccess(access)
		s.an.nameAccess(access)
	}
	if !s.ctx.Security.MetBy(ev.Security) && !s.lifecycle.isReleasing() {
		s.releaseForSecurity(true)
		return nil
	}
	s.acceptTunnel(s.cfg.wholeSession(ev.Tunnel, ev.Split), ev.Failed&^ev.Fallback)
	s.checkANFlows(ev.Flows, ev.Failed)
	return nil
}

// acceptTunnel is the rest of step 15, which both handovers share. It takes the tunnel that an AN has set up, and
// settleN4 then points the UPF at it (steps 17 and 18). A tunnel that must not be used is released instead.
func (s *step) acceptTunnel(e ends, refusedFlows session.QFISet) {
	dueCause := s.an.releaseCause // zero unless a release was due
	s.an.setEnds(e)
	s.ueIsConnected()
	s.lifecycle.endEstablishment()
	s.procedureLosesAN()
	s.an.release.newTunnel()
	s.n4.resetRestatements()
	s.anSync.resetRepairs()
	s.flowSync.newTunnel()

	switch barred := s.barred(); {
	case barred != 0, s.lifecycle.isReleasing():
		s.pending.setCause(barred)
		s.deactivateAN(cmp.Or(dueCause, session.NGAPReleaseByCore))
	case dueCause != 0 && !s.serviceRequest.awaitsAN():
		// The SMF has given this setup up, and has asked for no other since. So the release is due after all.
		s.deactivateAN(dueCause)
	case !s.an.hasTunnel():
		// The running procedure had no retry left for the new AN, and has deactivated the connection.
	case refusedFlows.Has(s.ctx.defaultFlow().QFI):
		// No session can do without the flow of its default QoS rule (TS 23.501 5.7.1.1).
		s.pending.setCause(session.InsufficientUPResources)
		s.deactivateAN(cmp.Or(dueCause, session.NGAPReleaseByCore))
		s.setupRefused()
	default:
		s.unmute()
		s.serviceRequest.setup.end()
		s.an.release.interrupt(unnamedAccess)
		s.releaseFlows(refusedFlows) // step 18a
		if s.isForwarding() {
			s.completeActivation() // the AN has named the tunnel that the UPF already uses
		}
	}
}

// completeActivation comes after step 18b: the UPF forwards, and has sent on what it had buffered. All counts of
// failures start anew. settlePending then sends the reply of step 19.
func (s *step) completeActivation() {
	s.serviceRequest.setup.end()
	s.serviceRequest.clearData()
	s.muting.reset()
	s.an.release.resetSetbacks()
	s.subscription.resetRenewals()
	s.an.released(unnamedAccess)
	s.n4.oweDiscard(false)
	s.completeAccessChange()
}

// setupFailure is step 15 for an AN that has refused the whole session.
func (s *step) setupFailure(ev *SetupFailure) error {
	if ok, err := s.receive("SetupFailure", &ev.Request, ev.Cause.Validate()); !ok {
		return err
	}
	if m, ok := s.moveAnsweredFrom(ev.Access); ok {
		s.moveRefused(m, ev)
		return nil
	}
	if s.an.hasTunnel() && !ev.Malformed {
		// What was refused is a second setup. The first one stands.
		s.emit(Reply{Ref: ev.Ref, Status: 200, State: s.upCnxState()})
		return nil
	}

	s.replyAfterUPF(&ev.Request, pendingDeactivation)
	if lacksResources(ev.Cause) {
		s.pending.setCause(session.InsufficientUPResources)
	}
	switch {
	case ev.Malformed: // the AN may have set up a tunnel that the SMF cannot learn
		s.failPending(403, session.N2SMError)
		s.stopUsingTunnel()
		s.an.needRelease(session.NGAPUnspecified)
		s.setupRefused()
	case s.lifecycle.isReleasing():
		// The session needs no user plane any more.
	case s.ctx.failsSecurity(ev.Cause):
		s.releaseForSecurity(false)
	case s.lifecycle.state == establishing:
		s.establishmentRefused(NotEstablished)
	case ev.Cause == session.NGAPMultipleSessionInstances: // release the old resources, and then set up again
		if s.serviceRequest.setup.isUnderWay() {
			if s.an.release.countSetback() {
				s.requestActivation(0)
			}
			s.retrySetup(0)
		}
		s.an.needRelease(session.NGAPReleaseByCore)
	case isLosingUE(ev.Cause), ev.Cause == session.NGAPVoiceFallback: // the next AN may accept it
		s.retrySetup(s.cfg.growingPause(s.serviceRequest.setup.retries))
	default:
		s.setupRefused()
	}
	s.an.nameAccess(0)
	return nil
}

// setupRefused ends a setup that the AN will not make. Data that it was for is given up. Data that came during the
// UE's own attempt has not had its turn, and gets a setup request of its own.
func (s *step) setupRefused() {
	s.serviceRequest.setup.end()
	if s.serviceRequest.data == dataRequested {
		s.giveUpData()
	}
}

// releaseForSecurity releases a session whose required protection the AN cannot give (step 15). The waiting request is
// the one that said so.
func (s *step) releaseForSecurity(anHasSetItUp bool) {
	s.an.forgetTunnel()
	s.serviceRequest.setup.end()
	if anHasSetItUp {
		s.an.needRelease(session.NGAPReleaseByCore)
	}
	s.pending.setCause(session.ReleasedForUPSecurity)
	if s.lifecycle.state == establishing {
		s.establishmentRefused(SecurityNotMet)
		return
	}
	s.answerPending()
	s.decideToRelease(SecurityNotMet)
}
