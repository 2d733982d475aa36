package paging

import "github.com/pdusm/pdusm/session"

// This file tells an SMF that a session has no user plane on an access (TS 29.502 5.2.2.3.2.3). The SMF must also know
// whether the AN may still hold resources, since it then has to release them. A cause may be zero.

// deactivate is for an AN that holds nothing of the session.
func (s *step) deactivate(sc *sessionContext, a session.Access, cause session.NGAPCause) {
	s.enqueueDeactivation(sc, update{kind: KindDeactivate, access: a, cause: cause})
}

// deactivateUnsure is for an AN that holds the session, or may.
func (s *step) deactivateUnsure(sc *sessionContext, a session.Access, cause session.NGAPCause) {
	sc.an.on(a).doubt()
	s.enqueueDeactivation(sc, update{kind: KindDeactivate, access: a, cause: cause, unsure: true})
}

// deactivateByRecord chooses between the two by the AMF's record of the AN.
func (s *step) deactivateByRecord(sc *sessionContext, a session.Access, cause session.NGAPCause) {
	if sc.mayBeHeldBy(a) {
		s.deactivateUnsure(sc, a, cause)
	} else {
		s.deactivate(sc, a, cause)
	}
}

// deactivateWithoutRecord chooses where that record cannot be trusted: any AN that has a link may hold the session.
func (s *step) deactivateWithoutRecord(sc *sessionContext, a session.Access, cause session.NGAPCause) {
	if s.CM(a) == Connected {
		s.deactivateUnsure(sc, a, cause)
	} else {
		s.deactivate(sc, a, cause)
	}
}

func (s *step) enqueueDeactivation(sc *sessionContext, deactivation update) {
	// An SMF that runs a move at the UE's request knows of both accesses, and can tell which is meant.
	if sc.isUpOnOtherThan(deactivation.access) && !sc.move.isRequested() {
		return
	}
	if !sc.updates.renewDeactivation(deactivation.access, deactivation.unsure) {
		s.enqueue(sc, deactivation)
	}
}
