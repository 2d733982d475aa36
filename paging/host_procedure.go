package paging

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the temporary rejection of transfers while the host runs a registration or a handover
// (TS 29.518 5.2.2.3.1.2).

func (s *step) procedureStarted(ev ProcedureStarted) error {
	if err := check.First(procedureNames.Validate(ev.Procedure), validateOptionalAccess(ev.Access)); err != nil {
		return check.In("ProcedureStarted", err)
	}
	until := s.now.Add(s.cfg.procedureWait())
	if ev.Procedure == HandingOver {
		s.hostProcedures.startHandover(until)
	} else {
		s.hostProcedures.startRegistration(ev.Access, until)
	}
	return nil
}

// procedureEnded ends the procedures that fit the event. A field that is zero fits all.
func (s *step) procedureEnded(ev ProcedureEnded) error {
	if err := check.First(procedureNames.Optional(ev.Procedure), validateOptionalAccess(ev.Access)); err != nil {
		return check.In("ProcedureEnded", err)
	}
	if ev.Procedure != Registering && ev.Access != session.AccessNon3GPP {
		s.hostProcedures.endHandover()
	}
	if ev.Procedure != HandingOver {
		s.hostProcedures.endRegistration(ev.Access)
	}
	return nil
}

// temporaryReject returns the answer to a transfer for an access, if a procedure is in its way.
func (s *step) temporaryReject(a session.Access) (answer session.TransferResult, applies bool) {
	procedures := &s.hostProcedures
	if !procedures.isRunningOn(a) && s.CM(a) != Connected {
		a = session.Access3GPP // that is where the UE would be paged or notified
	}
	switch {
	case procedures.isRegisteringOn(a):
		// The UE stays at this AMF, so no update from a new one will end the SMF's guard timer. The SMF is to come back
		// by itself, and the later, the longer the registration has taken already.
		const leastPause = 2 * time.Second
		left := time.Duration(*procedures.registrationUntil.on(a) - s.now)
		answer = conflict(session.RegistrationOngoing)
		answer.RetryAfter = wholeSeconds(max(s.cfg.procedureWait()-left, leastPause))
		return answer, true
	case procedures.isHandingOverOn(a):
		return conflict(session.HandoverOngoing), true
	}
	return session.TransferResult{}, false
}

func conflict(cause session.TransferCause) session.TransferResult {
	return session.TransferResult{Status: 409, Cause: cause}
}
