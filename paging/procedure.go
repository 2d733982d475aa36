package paging

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// procedures are the deadlines of the host's running procedures. Each begins and ends by itself.
type procedures struct {
	handover     clock.Instant
	registration [2]clock.Instant // by access
	unnamed      bool             // the host has not said on which access the UE registers, so one stands for both
}

func (g *procedures) start(p Procedure, a session.Access, until clock.Instant) {
	switch {
	case p == HandingOver:
		g.handover = until
	case a == 0:
		g.registration, g.unnamed = [2]clock.Instant{until, until}, true
	default:
		g.registration[a-1], g.unnamed = until, false
	}
}

// end ends the procedures that fit. Zero fits any.
func (g *procedures) end(p Procedure, a session.Access) {
	if p != Registering && a != session.AccessNon3GPP {
		g.handover = 0
	}
	switch {
	case p == HandingOver:
	case a == 0, g.unnamed:
		g.registration, g.unnamed = [2]clock.Instant{}, false
	default:
		g.registration[a-1] = 0
	}
}

func (g *procedures) expire(now clock.Instant) {
	if g.handover.Due(now) {
		g.end(HandingOver, 0)
	}
	for _, a := range bothAccesses {
		if g.registration[a-1].Due(now) {
			g.end(Registering, a)
		}
	}
}

// runningOn returns the procedure that is running on an access, if any, and its deadline.
func (g *procedures) runningOn(a session.Access) (Procedure, clock.Instant) {
	switch {
	case g.registration[a-1] != 0:
		return Registering, g.registration[a-1]
	case g.handover != 0 && a == session.Access3GPP:
		return HandingOver, g.handover
	}
	return 0, 0
}

func (s *step) occupied(a session.Access) bool {
	p, _ := s.procedures.runningOn(a)
	return p != 0
}

// temporaryReject returns the answer to a transfer for an access while a procedure is in its way, if one is
// (TS 29.518 5.2.2.3.1.2). A UE that is not connected there is called over 3GPP access.
func (s *step) temporaryReject(a session.Access) session.TransferResult {
	p, until := s.procedures.runningOn(a)
	if p == 0 && s.CM(a) != Connected {
		p, until = s.procedures.runningOn(session.Access3GPP)
	}
	switch p {
	case Registering:
		// The UE stays here, so no update will end the SMF's guard. It is to come back, and the later the longer this takes.
		taken := s.cfg.procedureWait() - time.Duration(until-s.now)
		return session.TransferResult{Status: 409, Cause: session.RegistrationOngoing, RetryAfter: wholeSeconds(max(taken, 2*time.Second))}
	case HandingOver:
		return session.TransferResult{Status: 409, Cause: session.HandoverOngoing}
	}
	return session.TransferResult{}
}

func (s *step) procedureStarted(ev ProcedureStarted) error {
	if err := check.First(procedureNames.Validate(ev.Procedure), optionalAccess(ev.Access)); err != nil {
		return check.In("ProcedureStarted", err)
	}
	s.procedures.start(ev.Procedure, ev.Access, s.now.Add(s.cfg.procedureWait()))
	return nil
}

func (s *step) procedureEnded(ev ProcedureEnded) error {
	if err := check.First(procedureNames.Optional(ev.Procedure), optionalAccess(ev.Access)); err != nil {
		return check.In("ProcedureEnded", err)
	}
	s.procedures.end(ev.Procedure, ev.Access)
	return nil
}

func optionalAccess(a session.Access) error {
	if a == 0 {
		return nil
	}
	return a.Validate()
}
