package upcnx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var (
	tellUE     = upcnx.ReleaseSession{Message: messageRef}
	deleted    = upcnx.DeleteSession{}
	anReleases = upcnx.ReleaseResponse{Request: ref(1)}
	ueReleases = upcnx.ReleaseComplete{Request: ref(2)}
	releaseAll = upcnx.Transfer{Message: messageRef, ARP: normal.ARP, FiveQI: normal.FiveQI,
		N2: session.N2ReleaseCommand, Cause: session.NGAPNormalRelease}
)

// ends returns the actions that end a release, after the given ones.
func ends(result upcnx.ProcedureResult, before ...upcnx.Action) []upcnx.Action {
	return append(before, result, upcnx.StatusNotify{}, upcnx.Released{Reason: upcnx.ReleaseDone})
}

// TS 23.502 4.3.4.2 steps 7a, 10a and 11.
func TestAReleaseTakesBothAnswersInEitherOrder(t *testing.T) {
	r := active(t, nil)
	r.on(tellUE, deleted, releaseAll)
	r.is(upcnx.Deactivated)
	r.on(r.answer(200, session.TransferInitiated))
	other := *r
	r.on(anReleases, reply(1, session.Deactivated))
	assert.False(t, r.Released())
	r.on(ueReleases, ends(done, noContent(2))...)

	other.on(ueReleases, noContent(2))
	other.on(anReleases, ends(done, reply(1, session.Deactivated))...)
}

func TestTheN2CommandGoesIfTheANHoldsTheSession(t *testing.T) {
	idle(t, nil).on(tellUE, deleted, message)
	activating(t, nil).on(tellUE, deleted, releaseAll)

	t.Run("the UE has gone idle meanwhile", func(t *testing.T) {
		r := active(t, nil)
		r.on(tellUE, deleted, releaseAll)
		r.on(r.answer(409, session.UEInCMIdle), message)
	})
	t.Run("the AMF has skipped both parts", func(t *testing.T) { // TS 29.518 6.1.6.3.6
		r := active(t, nil)
		r.on(tellUE, deleted, releaseAll)
		r.on(r.answer(200, session.N2NotTransferred), message)
	})
	t.Run("a setup was still on its way", func(t *testing.T) {
		r := asking(t, nil)
		r.on(tellUE, deleted, message)
		r.on(upcnx.SetupResponse{Request: ref(1), Tunnel: gnb}, reply(1, session.Deactivated))
		r.on(ueReleases, noContent(2), command(session.NGAPReleaseByCore))
	})
}

// Steps 3b and 4.
func TestAReleaseThatDoesNotReachTheUE(t *testing.T) {
	t.Run("skipInd", func(t *testing.T) {
		r, skippable := idle(t, nil), message
		skippable.SkipIfIdle = true
		r.on(upcnx.ReleaseSession{Message: messageRef, SkipIfIdle: true}, deleted, skippable)
		r.on(r.answer(200, session.N1NotTransferred), ends(done)...)
	})
	t.Run("it is known to be unreachable", func(t *testing.T) { muted(t, nil).on(tellUE, ends(failed, deleted)...) })
	t.Run("T3592 expires five times", func(t *testing.T) {
		r := idle(t, nil)
		r.on(tellUE, deleted, message)
		for range 4 {
			r.on(r.answer(200, session.TransferInitiated))
			r.after(nasTimer, message)
		}
		r.on(r.answer(200, session.TransferInitiated))
		r.after(nasTimer, ends(failed)...)
	})
	t.Run("another SMF has the session", func(t *testing.T) { // no notification: TS 29.518 5.2.2.3.1.2
		r := idle(t, nil)
		r.on(tellUE, deleted, message)
		r.on(r.answer(403, session.InvalidSMContext), failed, upcnx.Released{Reason: upcnx.DisownedByAMF})
	})
}

// Steps 3a and 3d, and TS 29.502 5.2.2.3.2.3.
func TestAReleaseThatWasAskedForRidesInTheReply(t *testing.T) {
	in := &upcnx.Request{Ref: 7}
	active(t, nil).on(upcnx.ReleaseSession{Message: messageRef, Request: in}, deleted,
		upcnx.Reply{Ref: 7, Status: 200, Message: messageRef, N2: session.N2ReleaseCommand, NGAPCause: session.NGAPNormalRelease})
	active(t, nil).on(upcnx.ReleaseSession{Message: messageRef, Request: in, ANReleased: true}, deleted,
		upcnx.Reply{Ref: 7, Status: 200, State: session.Deactivated, Message: messageRef})
	idle(t, nil).on(upcnx.ReleaseSession{Request: in}, ends(upcnx.ProcedureResult{Done: true}, deleted, noContent(7))...)
}

func TestASessionThatIsBeingReleasedStartsNothing(t *testing.T) {
	r := modifying(t)
	r.on(upcnx.ReleaseSession{Message: 81}, failed, deleted, upcnx.Transfer{Message: 81, ARP: normal.ARP, FiveQI: normal.FiveQI,
		N2: session.N2ReleaseCommand, Cause: session.NGAPNormalRelease})
	r.on(data(normal), upcnx.Acknowledge{Ref: reportRef, Released: true})
	r.on(upcnx.Activate{Request: ref(3)}, reply(3, session.Deactivated))
	r.on(addVideo, failed)
	r.on(tellUE, failed)
	_, err := r.Step(r.now, upcnx.Wake{})
	require.ErrorIs(t, err, upcnx.ErrReleased)
}

func on(a session.Access, n session.Ref) upcnx.Request { return upcnx.Request{Ref: n, Access: a} }

var moveRequest = upcnx.Transfer{
	Message: messageRef, N2: session.N2SetupRequest, Target: session.AccessNon3GPP, ARP: normal.ARP, FiveQI: normal.FiveQI}

// moving returns a connection that is active on 3GPP access, and whose move the AMF has passed on.
func moving(t *testing.T) *rig {
	t.Helper()
	r := active(t, nil)
	r.on(upcnx.MoveSession{Request: on(session.AccessNon3GPP, 1), Message: messageRef}, noContent(1), moveRequest)
	r.on(r.answer(200, session.TransferInitiated))
	r.is(upcnx.Activated)
	return r
}

func vacate(a session.Access) upcnx.Transfer {
	return upcnx.Transfer{N2: session.N2ReleaseCommand, Cause: session.NGAPReleaseByCore, Target: a}
}

// TS 23.502 4.9.2.2. The AMF need not name the access of either answer.
func TestAMoveReleasesTheOldTunnelOnceTheNewOneStands(t *testing.T) {
	r := moving(t)
	r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: target}, done, switchTo(target))
	r.accepted(upcnx.AccessChanged{Access: session.AccessNon3GPP}, reply(2, session.Activated), vacate(session.Access3GPP))
	gone := *r
	r.on(upcnx.ReleaseResponse{Request: ref(3)}, noContent(3))
	r.rests(upcnx.Activated)

	r.on(upcnx.Deactivate{Request: on(session.Access3GPP, 4)}, reply(4, session.Deactivated))
	r.on(upcnx.PathSwitchFailure{Request: ref(5)}, noContent(5))
	r.rests(upcnx.Activated)
	assert.Equal(t, target, r.Tunnel(), "late news from the old access harms nothing")

	gone.on(gone.answer(409, session.UEInCMIdle))
	gone.rests(upcnx.Activated)
}

// TS 23.502 4.9.2.0.
func TestAMoveThatFailsLeavesTheSessionWhereItWas(t *testing.T) {
	r := moving(t)
	silent := *r
	r.on(upcnx.SetupFailure{Request: on(session.AccessNon3GPP, 2)}, failed, reply(2, session.Activated)) // TS 29.502 5.2.2.3.2.2 step 4
	r.rests(upcnx.Activated)
	assert.Equal(t, gnb, r.Tunnel())

	// Without an answer the UE may be on either access.
	silent.after(answerWait, failed, notify, vacate(session.AccessNon3GPP))
	assert.Equal(t, session.Access3GPP, silent.Context().Access)
}

const rejectRef = 82

// TS 23.502 4.3.2.2.1 step 15; TS 29.502 5.2.2.5.1, 5.2.2.3.5.2 step 2b.
func TestARefusedMoveIsRejected(t *testing.T) {
	request := upcnx.MoveSession{Request: on(session.AccessNon3GPP, 1), Message: messageRef, Reject: rejectRef, NotifyFailure: true}
	refusal := upcnx.SetupFailure{Request: ref(2), Cause: session.NGAPRadioResourcesNotAvailable}
	stays := upcnx.MoveFailed{Access: session.Access3GPP}
	started := func(r *rig) *rig {
		r.on(request, noContent(1), moveRequest)
		r.on(r.answer(200, session.TransferInitiated))
		return r
	}
	started(active(t, nil)).on(refusal, upcnx.Reply{Ref: 2, Status: 200, State: session.Activated, Message: rejectRef}, failed, stays)
	started(idle(t, nil)).on(refusal,
		upcnx.Reply{Ref: 2, Status: 200, State: session.Deactivated, Cause: session.InsufficientUPResources, Message: rejectRef}, failed, stays)

	t.Run("but not one whose accept may have arrived", func(t *testing.T) {
		started(idle(t, nil)).on(upcnx.SetupFailure{Request: ref(2), Malformed: true},
			failed, stays, reply(2, session.Deactivated), vacate(session.AccessNon3GPP))
	})
	t.Run("and so is one that cannot start", func(t *testing.T) {
		r := idle(t, nil)
		r.play(upcnx.ReleaseSession{Message: 81})
		r.on(request, upcnx.Reply{Ref: 1, Status: 403, Cause: session.N1SMError, Message: rejectRef}, failed)
	})
}

// TS 23.502 4.3.2.2.1 step 15.
func TestTheReplyToARefusedEstablishmentHasTheReject(t *testing.T) {
	establishing := func(changes ...func(*upcnx.Context)) *rig {
		r := idle(t, &upcnx.Config{ReleaseCommand: messageRef}, changes...)
		r.on(upcnx.Establish{Reject: rejectRef})
		return r
	}
	rejected := upcnx.Reply{Ref: 1, Status: 200, State: session.Deactivated, Message: rejectRef}
	establishing().on(upcnx.SetupFailure{Request: ref(1)}, rejected, upcnx.Released{Reason: upcnx.NotEstablished})
	rejected.Cause = session.ReleasedForUPSecurity
	establishing(protected).on(upcnx.SetupFailure{Request: ref(1), Cause: session.NGAPIntegrityNotPossible}, rejected, insecure)

	r := establishing()
	r.comesUp()
	r.goesIdle()
	r.on(upcnx.Activate{Request: ref(3)}, setupReply(3))
	r.on(upcnx.SetupFailure{Request: ref(4)}, reply(4, session.Deactivated))
}

// An AMF need not say which access a release response is from (TS 29.502 6.1.6.2.4).
func TestAResponseWithoutItsAccessIsForTheCommandThatIsOut(t *testing.T) {
	r := moving(t)
	r.after(answerWait, failed, notify, vacate(session.AccessNon3GPP))
	r.accepted()
	r.on(r.answer(200, session.TransferInitiated))

	// The target's answer comes late, and the command has reached it since.
	r.on(upcnx.SetupResponse{Request: on(session.AccessNon3GPP, 2), Tunnel: target}, forward(target))
	r.accepted(upcnx.AccessChanged{Access: session.AccessNon3GPP}, reply(2, session.Activated))
	r.on(upcnx.ReleaseResponse{Request: ref(3)}, notify)
	r.accepted(reply(3, session.Deactivated))
	r.after(answerWait, command(session.NGAPReleaseByCore))
}
