package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the handover of a PDU session between 3GPP and non-3GPP access, TS 23.502 4.9.2.1 and 4.9.2.2,
// which the code calls a move. The old tunnel serves until the new one stands, and stays if the target refuses.
// If the target is silent, neither can be trusted: see failMove.

// move is the procedure of a MoveSession.
type move struct {
	message session.Ref // the PDU Session Establishment Accept
	target  session.Access
	// These are as in MoveSession.
	reject        session.Ref
	pti           uint8
	notifyFailure bool
}

// describe has no timer for the UE and no retransmission. The UE does not answer an accept, and repeats its own
// request if none comes. So only the target AN is waited for, and only once.
func (m move) describe(ctx *Context, _ *Config) description {
	return description{hasMessage: true, message: m.message, flow: ctx.defaultFlow(), target: m.target, pti: m.pti}
}

func (m move) abandoned(Fate, session.TransferCause) Action { return ProcedureResult{Ref: m.message} }

// moveSession is the start of step 2: the UE has asked for the session over the target access.
func (s *step) moveSession(ev *MoveSession) error {
	invalid := ev.Access.Validate()
	switch {
	case s.ctx.MultiAccess:
		invalid = check.Invalid("session", s.ctx.ID, "a single-access one")
	case ev.Message == 0:
		invalid = check.Invalid("Message", ev.Message, "the Ref of the accept")
	}
	ok, err := s.receive("MoveSession", &ev.Request, invalid)
	if err != nil {
		return err
	}
	if ok {
		reply := Reply{Ref: ev.Ref, Status: 204}
		m, abortsModification := s.procedures.running().(modification)
		if ev.Reject != 0 && !s.canAdmitProcedure() && !abortsModification { // TS 29.502 5.2.2.3.5.2 step 2b
			reply = Reply{Ref: ev.Ref, Status: 403, Cause: session.N1SMError, Message: ev.Reject}
		}
		s.emit(reply)
		if abortsModification {
			s.abortModification(m) // TS 24.501 6.3.2.5 h
		}
		s.lifecycle.ueRequests(ev.PTI)
		s.ueIsReachable()
	}
	if s.admitProcedure(ev.Message) {
		// It goes before those that wait: the UE may have lost the access on which they would reach it.
		s.procedures.addNext(move{message: ev.Message, target: ev.Access, reject: ev.Reject, pti: ev.PTI, notifyFailure: ev.NotifyFailure})
	}
	return nil
}

// advanceMove sends the accept with the setup request to the target access, once no other setup request and no
// release command could cross it.
func (s *step) advanceMove(m move) {
	if s.procedures.transfer.isUnderWay() || s.amfProcedureIsOpen() {
		return
	}
	if s.serviceRequest.setup.state != sent {
		s.serviceRequest.stopReachingUE() // it is not to be paged for the access that it leaves
	}
	if m.target == s.access() {
		if s.an.hasTunnel() && s.procedures.running() == nil {
			s.deactivateAN(session.NGAPReleaseByCore) // the UE asks again, so it has not got these resources
		}
	} else if s.an.isReleaseDue(unnamedAccess) && s.an.release.command.state != sent {
		s.an.leave(s.access()) // the move need not wait for this release, which becomes its step 3
	}

	if s.serviceRequest.setup.isUnderWay() || s.an.isReleasing(m.target) {
		return
	}
	if !s.amfBackoff.isPaused() { // the UE is connected, so a back-off that is about paging does not matter
		s.sendForProcedure(Transfer{N2: session.N2SetupRequest})
	}
}

// moveTarget returns the target of a move whose turn it is, or zero.
func (c *Conn) moveTarget() session.Access {
	m, _ := c.procedures.first().(move)
	return m.target
}

// moveAnsweredFrom returns the running move, if an AN's answer from this access is that of its target. The AMF need
// not name the access.
func (c *Conn) moveAnsweredFrom(access session.Access) (move, bool) {
	m, ok := c.awaitingAN().(move)
	return m, ok && (access == 0 || access == m.target)
}

// completeMove is the end of step 2: the target has set the session up. setupResponse then takes its tunnel, and the
// session has its new access once the UPF forwards there: see completeActivation.
func (s *step) completeMove(m move) {
	s.procedures.removeFirst()
	s.lifecycle.moved(m.pti)
	s.emit(ProcedureResult{Ref: m.message, Done: true})
}

// moveRefused takes the target's setup failure. The reply has the state of the connection, which the old access may keep up
// (TS 29.502 5.2.2.3.2.2 step 4).
func (s *step) moveRefused(m move, ev *SetupFailure) {
	s.replyAfterUPF(&ev.Request, pendingDeactivation)
	if lacksResources(ev.Cause) {
		s.pending.setCause(session.InsufficientUPResources)
	}
	// A target that may hold the session may have passed an accept on, which no reject can take back.
	targetMayHoldIt := ev.Malformed || ev.Cause == session.NGAPMultipleSessionInstances
	if m.reject != 0 && !targetMayHoldIt { // TS 23.502 4.3.2.2.1 step 15. The UPF has nothing to change for it.
		s.replyWithUpCnxState(m.reject)
	}
	s.failMove(m, targetMayHoldIt)
}

// releaseOldAccess is step 3. If the session is coming up on the other access, whatever the AN of the present one
// holds is released, by a command that names it.
func (s *step) releaseOldAccess(next session.Access) {
	if s.procedures.delegated && next == s.access().Other() {
		s.an.leave(s.access())
	}
}

// failMove leaves the session where it was (TS 23.502 4.9.2.0). But if the target may have set it up after all,
// the UE may have left the old tunnel. Then both are released, and the next activation shows where the UE is.
func (s *step) failMove(m move, targetMayHoldIt bool) {
	s.procedures.removeFirst()
	s.emit(ProcedureResult{Ref: m.message})
	if m.notifyFailure {
		s.emit(MoveFailed{Access: s.access()})
	}
	if targetMayHoldIt {
		s.an.leave(s.access())
		s.stopUsingTunnel()
		s.an.needReleaseOn(m.target)
	}
}

// The old access can still be heard from after a move. What it says must not harm the new tunnel.

// hasLeft reports whether news from an access is about resources that the session no longer uses.
func (c *Conn) hasLeft(access session.Access) bool {
	if !c.procedures.delegated || access != c.access().Other() {
		return false
	}
	return c.an.hasTunnel() || c.an.isReleaseDue(access)
}

// staysOnNon3GPP reports whether the session is on non-3GPP access, and no move is to take it from there. A path switch
// is then older than the last move, even if the session has no tunnel any more.
func (c *Conn) staysOnNon3GPP() bool {
	return c.procedures.delegated && c.access() == session.AccessNon3GPP && c.moveTarget() != session.Access3GPP
}

// releasedOnOtherAccess takes an AN's word that it holds nothing, if a command that names its access waits for
// that. The AMF need not say which access the word is from. It reports whether that access is the other one, so
// that the word says nothing about the session's own.
func (s *step) releasedOnOtherAccess(from session.Access) bool {
	target := s.an.release.target
	if target == unnamedAccess || from == target.Other() {
		return false
	}
	if target == s.access() {
		s.an.released(target)
		return false
	}
	if from == unnamedAccess {
		s.an.release.noteEarlyEnd()
	}
	s.an.released(target)
	s.an.release.reachedAN(target)
	return true
}

// deactivatedOnOtherAccess takes an AN release if it is not on the session's own access, and reports whether so.
func (s *step) deactivatedOnOtherAccess(ev *Deactivate) bool {
	if m, ok := s.moveAnsweredFrom(ev.Access); ok && ev.Access == s.access().Other() {
		s.failMove(m, true) // the UE has left the target
		return true
	}
	if !ev.Unsure {
		return s.releasedOnOtherAccess(ev.Access) || s.hasLeft(ev.Access)
	}
	if !s.hasLeft(ev.Access) {
		return false
	}
	s.anHasNotAnswered(ev.Access)
	return true
}
