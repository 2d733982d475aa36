package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the end of an Xn or N2 handover (TS 23.502 4.9.1). The host runs its steps, and gives them to the SMFs
// by Forward.

func (s *step) moved(ev Moved) error {
	const a = session.Access3GPP
	if err := s.checkLink(a, ev.Link); err != nil {
		return check.In("Moved", err)
	}
	if cm := s.CM(a); cm != Connected {
		return check.Invalid("Moved: CM state", cm, "connected")
	}
	for sc := range s.sessions.all() {
		s.handOverSession(sc, ev.Sessions.Has(sc.ID))
	}
	s.connections.on(a).handOver(ev.Link)
	s.hostProcedures.endHandover()
	// The setup requests that wait have been given up above, with those that the source had.
	s.failHeld(session.HandoverOngoing, func(p payload) bool { return p.access == a && p.n2 == session.N2SetupRequest })
	return nil
}

// handOverSession replaces the record of the source AN, which will answer nothing more, by what the target holds.
func (s *step) handOverSession(sc *sessionContext, isAtTarget bool) {
	const a = session.Access3GPP
	if !isAtTarget && sc.usesAN(a) {
		s.deactivate(sc, a, session.NGAPCoreDetectedMobility)
	}
	s.abandonMoveTo(sc, a)

	// Resources at the target show that the session is on 3GPP access, but for two cases. They may be left over from a
	// move to the other access, and wait for their release. Or such a move may have happened without the AMF's knowledge.
	areLeftOver := !sc.isAssociatedWith(a) && sc.an.on(a).isEstablished() && !sc.move.isUnansweredBy(a)
	mayHaveLeft := sc.Access == a && sc.move.mayHaveHappened()
	sc.forgetAN(a)
	switch {
	case !isAtTarget:
	case areLeftOver, mayHaveLeft:
		sc.an.on(a).establish()
	default:
		sc.arrive(a)
	}
}

// handoverStepFailed follows an SMF's refusal of a step, or its silence. Nobody can be sure which AN holds the session.
func (s *step) handoverStepFailed(sc *sessionContext) {
	s.deactivateWithoutRecord(sc, session.Access3GPP, 0)
}
