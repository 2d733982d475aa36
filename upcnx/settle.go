package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/session"
)

// settle is the second half of a step. It compares the facts with what the peers have been told, and sends what
// is missing. A request that cannot go yet needs no note, since every later step asks again.
func (s *step) settle() {
	s.settleUserPlane()
	if !s.procedures.isEmpty() {
		s.runProcedures()
		s.settleUserPlane() // a procedure may have changed the session, or given its tunnel up
	}
	s.answerTrigger()
	s.settleFlowSync()
	s.settleSubscription()
	s.settleState()
}

// settleUserPlane has the order that TS 23.502 has throughout: the UPF first, then the reply to the AMF, and only
// then a request of the SMF's own. Old resources are released before new ones are asked for.
func (s *step) settleUserPlane() {
	s.settleSplit()
	s.settleN4()
	s.settleForwarding()
	s.settlePending()
	s.settleN2Release()
	s.settleDownlinkData()
}

func (s *step) settleState() {
	next := s.deriveState()
	if s.state == Activated && (next == Idle || next == Deactivated) {
		s.releaseIntermediateUPF()
	}
	s.state = stateTable.Change(s.state, next)
}

// These questions need more than one part.

// deriveState returns the public state that the parts amount to.
func (c *Conn) deriveState() State {
	switch {
	case c.lifecycle.isEnding():
		return Deactivated
	case c.state == Activated && c.n4.forwards: // until the UPF confirms that it has stopped
		return Activated
	case c.state == Activating && c.n4.forwards && c.isForwarding():
		return Activated
	case !c.isDown(), c.wantsToWakeUE():
		return Activating
	case c.treatmentWithoutTunnel() == BufferNotify:
		return Idle
	}
	return Deactivated
}

// isForwarding reports whether the UPF has confirmed that it forwards to the AN's present tunnel.
func (c *Conn) isForwarding() bool { return c.n4.forwardsTo(c.an.ends) }

// isDown reports whether there is no tunnel, and no setup request under way for one.
func (c *Conn) isDown() bool { return !c.an.hasTunnel() && !c.serviceRequest.setup.isUnderWay() }

// usesAN reports whether the AN has the session's tunnel, or has been asked to set one up.
func (c *Conn) usesAN() bool { return c.an.hasTunnel() || c.serviceRequest.awaitsAN() }

// access returns the access of the tunnel that the session has, or is about to get.
func (c *Conn) access() session.Access { return cmp.Or(c.an.namedAccess, c.ctx.Access) }

// amfProcedureIsOpen reports whether a procedure of the AMF must end before the SMF sends a transfer: its request has
// no reply yet, or it is preparing or executing a handover (TS 23.502 4.9.1.3.1).
func (c *Conn) amfProcedureIsOpen() bool {
	return c.pending.exists() || c.an.handover.holdsTransfersBack()
}
