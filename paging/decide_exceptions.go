package paging

import (
	"cmp"

	"github.com/pdusm/pdusm/session"
)

// These are the exceptions to the cases of decide.go. Each returns its decision if it applies, and else noException.

var noException Decision

// skipInd applies if the SMF would rather drop its N1 message than have an idle UE woken for it
// (TS 29.518 5.2.2.3.1.2). The clause has it where a page would follow, and this package spares the UE a notification too.
// The verdict is a rejection, though its status is 200.
func skipInd(s Situation) Decision {
	if s.SkipIfIdle {
		return reject(200, session.N1NotTransferred)
	}
	return noException
}

// noANResources applies to an N2 modification or release for a UE that is not connected. Its AN holds nothing that
// could be changed, so there is no reason to wake it (TS 29.518 5.2.2.3.1.2).
func noANResources(s Situation) Decision {
	if s.Content == ANControl {
		return reject(409, session.UEInCMIdle)
	}
	return noException
}

// non3GPPLegOfMultiAccessSession applies because such a leg cannot move: the session has, or can have, a leg of its
// own on 3GPP access (TS 23.502 4.22.9.4).
func non3GPPLegOfMultiAccessSession(s Situation) Decision {
	if s.MultiAccess {
		return reject(504, session.UENotReachable)
	}
	return noException
}

// nonAllowedArea applies to whatever needs the UE on 3GPP access there (TS 23.501 5.3.4.1.1; TS 23.502 4.2.3.3
// step 3b). The AN's resources can still be changed, since that is how they are released.
func nonAllowedArea(s Situation) Decision {
	if s.NonAllowedArea && s.Content != ANControl {
		return reject(403, session.UEInNonAllowedArea)
	}
	return noException
}

// nonAllowedAreaUnlessAsleep is nonAllowedArea for a UE that would have to be paged. Step 3b asks for the area only of
// a UE that is reachable, so a sleeping one is left to the exception asleep, further down the case's list. With
// asynchronous type communication sleep is no obstacle, and the area counts.
func nonAllowedAreaUnlessAsleep(s Situation, p Policy) Decision {
	if asleep(s) != noException && !p.Async {
		return noException
	}
	return nonAllowedArea(s)
}

// asynchronousCommunication stores a transfer until the UE connects for a reason of its own (TS 23.502 4.2.3.3
// step 3b). It takes the place of a page, and of a rejection for a UE that cannot be paged.
func asynchronousCommunication(p Policy) Decision {
	if p.Async {
		return Decision{Verdict: VerdictStore, Status: 202, Cause: session.WaitingForAsyncTransfer}
	}
	return noException
}

// sessionCannotMove applies to data for a non-3GPP session that could not be re-activated over 3GPP access, whatever
// the UE answered (TS 24.501 5.6.2.2.1). Signalling moves no session, and is not concerned.
func sessionCannotMove(s Situation) Decision {
	if s.Immovable && s.Content == Data {
		return reject(504, session.UENotReachable)
	}
	return noException
}

// sessionCannotMoveOrWaits is sessionCannotMove for a UE that would be notified. Asynchronous type communication
// replaces no notification, but it does keep this data until the UE is back on non-3GPP access.
func sessionCannotMoveOrWaits(s Situation, p Policy) Decision {
	rejection := sessionCannotMove(s)
	if rejection == noException {
		return noException
	}
	return cmp.Or(asynchronousCommunication(p), rejection)
}

// pagingRestriction applies if a multi-USIM UE has asked not to be paged for this (TS 23.502 4.2.3.3 step 3b).
func pagingRestriction(s Situation) Decision {
	if s.Restricted {
		return reject(409, session.PagingRestricted)
	}
	return noException
}

// asleep applies to a UE that would not hear a page: one in MICO mode, or in eDRX outside its paging time window
// (TS 23.502 4.2.3.3 step 3b).
func asleep(s Situation) Decision {
	if s.MICO || s.Dozing {
		return reject(504, session.UENotReachable)
	}
	return noException
}

// notificationWillNotDo reports whether a UE that is connected on non-3GPP access is treated as if it were not.
// Only a page can carry the paging cause for voice (TS 23.502 4.2.3.3 step 4c), and a notification must not be a way
// round MICO mode or the paging restrictions (TS 24.501 5.6.3.1, 5.6.3.2).
func notificationWillNotDo(s Situation) bool { return s.Voice || s.MICO || s.Restricted }
