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
	cm := s.CM(a)
	if cm == Deregistered {
		return check.Invalid("Moved: CM state", cm, "idle or connected")
	}
	sourceHasEnded := cm == Idle
	if sourceHasEnded {
		s.connectByHandover(a, ev.Link)
	}
	s.connections.on(a).handOver(ev.Link)
	for sc := range s.sessions.all() {
		// The SMF has refused the session's handover, or has heard since of the source's end. Either way it knows of no
		// tunnel at the target. If a step is the last that it will hear, the answer to that decides.
		smfLacksTunnel := (sc.an.on(a).handoverFailed || sourceHasEnded) && !sc.updates.endsWithHandoverStep()
		s.handOverSession(sc, ev.Sessions.Has(sc.ID))
		if ev.Sessions.Has(sc.ID) && smfLacksTunnel {
			s.deactivateUnsure(sc, a, 0)
		}
	}
	s.hostProcedures.endHandover()
	s.dropIndications(a)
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
	sc.updates.ueHasMoved()

	// Resources at the target show that the session is on 3GPP access, but for two cases. They may be left over from a
	// move to the other access. Or such a move may have happened without the AMF's knowledge.
	awaitRelease := !sc.isAssociatedWith(a) && sc.an.on(a).isEstablished() && !sc.move.isUnansweredBy(a)
	haveOutlivedSource := sc.isUpOnOtherThan(a) && !sc.move.mayHaveHappened()
	mayHaveLeft := sc.Access == a && sc.move.mayHaveHappened()
	sc.forgetAN(a)
	switch {
	case !isAtTarget:
	case awaitRelease, mayHaveLeft:
		sc.an.on(a).establish()
	case haveOutlivedSource:
		sc.an.on(a).doubt() // the SMF will refuse the step, and a path switch that is refused releases them
	default:
		sc.arrive(a)
	}
}

// handoverStepAnswered takes the outcome of a Forward.
func (s *step) handoverStepAnswered(sc *sessionContext, step handoverStep, ev *UpdateAnswer) {
	const a = session.Access3GPP
	if step == noHandoverStep {
		return
	}
	// An SMF that has deactivated the session meanwhile may confirm the step, and keep no tunnel all the same.
	hasFailed := !ev.Status.OK() || ev.State == session.Deactivated && sc.usesAN(a)
	// While the UE stays, the source keeps the session and the SMF its tunnel (TS 29.502 5.2.2.3.4.2 steps 2b and 4b).
	isAtSource := step == stepAtSource && s.CM(a) == Connected
	sc.an.on(a).recordHandoverStep(hasFailed && isAtSource)
	if hasFailed && !isAtSource {
		s.deactivateWithoutRecord(sc, a, 0) // nobody can be sure which AN holds the session
	}
	if s.CM(a) == Idle && ev.Status.OK() && ev.State != session.Deactivated {
		sc.updates.stepTakenWhileIdle()
	}
}
