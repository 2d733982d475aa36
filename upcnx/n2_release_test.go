package upcnx_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// hasMoved returns a connection that has moved to non-3GPP access, and whose command for the old one has no answer yet.
func hasMoved(t *testing.T) *rig {
	t.Helper()
	r := moving(t)
	r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: target}, done, switchTo(target))
	r.accepted(upcnx.AccessChanged{Access: session.AccessNon3GPP}, reply(2, session.Activated), vacate(session.Access3GPP))
	return r
}

// eachRelease tests a command that has no answer yet, for each cause that an N2 release can have. last is what
// the end of the release brings.
func eachRelease(t *testing.T, test func(r *rig, command upcnx.Transfer, last ...upcnx.Action)) {
	t.Run("deactivation", func(t *testing.T) { test(commanding(t, nil), sleepCommand) })
	t.Run("move", func(t *testing.T) { test(hasMoved(t), vacate(session.Access3GPP)) })
	t.Run("release without the UE", func(t *testing.T) {
		r := active(t, nil)
		r.on(upcnx.ReleaseSession{}, deleted, sleepCommand)
		test(r, sleepCommand, ends(upcnx.ProcedureResult{Done: true})...)
	})
	t.Run("release that the UE has answered", func(t *testing.T) {
		r := active(t, nil)
		r.on(tellUE, deleted, releaseAll)
		r.on(ueReleases, noContent(2))
		test(r, sleepCommand, ends(done)...)
	})
}

func (r *rig) waitsForNothing() {
	r.Helper()
	_, waits := r.Conn.Deadline()
	require.False(r, waits)
}

// The pauses are 2, 4, 8 and 16 s, and then 32 s.
func TestACommandThatTheAMFDoesNotTakeIsRepeated20Times(t *testing.T) {
	for _, refusal := range []session.TransferResult{
		{Status: 503}, {Status: 409, Cause: session.HandoverOngoing}, {Status: 409, Cause: session.RegistrationOngoing},
		{Status: 409, Cause: session.HigherPriorityOngoing}, {Status: 200, Cause: session.N1NotTransferred},
	} {
		eachRelease(t, func(r *rig, command upcnx.Transfer, last ...upcnx.Action) {
			for n := range 20 {
				r.on(r.result(refusal))
				r.after(guardTime<<min(n, 4), command)
			}
			r.on(r.result(refusal))
			r.after(32*time.Second, last...)
			r.waitsForNothing()
		})
	}
}

func TestACommandThatTheANIgnoresIsRepeatedFiveTimes(t *testing.T) {
	eachRelease(t, func(r *rig, command upcnx.Transfer, last ...upcnx.Action) {
		for range retries {
			r.on(r.answer(200, session.TransferInitiated))
			r.after(answerWait, command)
		}
		r.on(r.answer(200, session.TransferInitiated))
		r.after(answerWait, last...)
		r.waitsForNothing()
	})
}

// TS 29.518 5.2.2.3.1.2: an AN that the AMF has no way to holds nothing.
func TestACommandThatCannotReachAnANIsDone(t *testing.T) {
	for _, answer := range []session.TransferResult{
		{Status: 409, Cause: session.UEInCMIdle}, {Status: 202, Cause: session.AttemptingToReachUE},
		{Status: 504, Cause: session.UENotReachable}, {Status: 403, Cause: session.RelocationRequired},
	} {
		eachRelease(t, func(r *rig, _ upcnx.Transfer, last ...upcnx.Action) {
			r.on(r.result(answer), last...)
			r.waitsForNothing()
		})
	}
}

func TestACommandGoesAgainToANewAMF(t *testing.T) {
	eachRelease(t, func(r *rig, command upcnx.Transfer, _ ...upcnx.Action) {
		r.on(r.answer(200, session.TransferInitiated))
		r.on(upcnx.AMFChange{Request: fromNewAMF(7)}, moved, noContent(7), command)
	})
}

func TestOneCommandIsOutstandingAtATime(t *testing.T) {
	r := hasMoved(t)
	r.on(r.answer(200, session.TransferInitiated))
	r.on(upcnx.Sleep{}, notify)
	r.accepted()
	answered := *r
	answered.on(upcnx.ReleaseResponse{Request: ref(3)}, noContent(3), sleepCommand)

	// The old AN is silent, and the session's own access goes first.
	r.after(answerWait, sleepCommand)
	r.on(upcnx.ReleaseResponse{Request: ref(3)}, reply(3, session.Deactivated), vacate(session.Access3GPP))
}

func TestTheReleaseOfTheOldAccessHoldsUpOnlyAMoveBack(t *testing.T) {
	r := hasMoved(t)
	back := *r
	r.on(signal, message)

	request := moveRequest
	request.Target = session.Access3GPP
	back.on(upcnx.MoveSession{Request: on(session.Access3GPP, 3), Message: messageRef}, noContent(3))
	back.on(upcnx.ReleaseResponse{Request: ref(4)}, noContent(4), request)
}

// TS 23.502 4.3.4.2 step 11.
func TestASessionsReleaseWaitsForBothAccesses(t *testing.T) {
	r := hasMoved(t)
	r.on(tellUE, deleted, releaseAll)
	r.on(ueReleases, noContent(2))
	r.on(anReleases, reply(1, session.Deactivated), vacate(session.Access3GPP))
	r.on(upcnx.ReleaseResponse{Request: ref(3)}, ends(done, noContent(3))...)
}

// 5G_AN_NOT_RESPONDING (TS 29.502 5.2.2.3.2.3).
func TestACommandThatTheANHasNotAnsweredToTheAMFGoesAgainAtOnce(t *testing.T) {
	r := commanding(t, nil)
	r.on(r.answer(200, session.TransferInitiated))
	r.on(upcnx.Deactivate{Request: ref(3), Unsure: true}, reply(3, session.Deactivated), sleepCommand)

	r = hasMoved(t)
	r.on(r.answer(200, session.TransferInitiated))
	r.on(upcnx.Deactivate{Request: on(session.Access3GPP, 3), Unsure: true}, reply(3, session.Deactivated), vacate(session.Access3GPP))
	r.is(upcnx.Activated)
}

// TS 23.502 4.3.4.2 step 3d.
func TestACommandWithoutAnN1MessageRidesInTheReplyToo(t *testing.T) {
	r := active(t, nil)
	r.on(upcnx.ReleaseSession{Request: &upcnx.Request{Ref: 7}}, deleted,
		upcnx.Reply{Ref: 7, Status: 200, N2: session.N2ReleaseCommand, NGAPCause: session.NGAPNormalRelease})
	r.after(answerWait, sleepCommand)
}

// TS 23.502 4.9.2.2: a session leaves non-3GPP access only by a move or an activation.
func TestAPathSwitchFromBeforeAMoveIsRefusedEvenWithoutATunnel(t *testing.T) {
	r := hasMoved(t)
	r.on(upcnx.ReleaseResponse{Request: on(session.Access3GPP, 3)}, noContent(3))
	r.on(upcnx.Deactivate{Request: on(session.AccessNon3GPP, 4), Cause: session.NGAPUserInactivity}, notify)
	r.accepted(reply(4, session.Deactivated))

	r.on(upcnx.PathSwitch{Request: ref(5), Tunnel: gnb}, upcnx.Reply{Ref: 5, Status: 403, Cause: session.N2SMError,
		N2: session.N2PathSwitchFailure, NGAPCause: session.NGAPReleaseByCore})
	r.rests(upcnx.Idle)
}

// The AMF need not name the access of a response (TS 29.502 6.1.6.2.4).
func TestAResponseIsNotForACommandThatTheAMFThenRefuses(t *testing.T) {
	r := hasMoved(t)
	r.on(upcnx.ReleaseResponse{Request: ref(3)}, noContent(3))
	taken := *r
	taken.on(taken.answer(200, session.TransferInitiated))
	taken.rests(upcnx.Activated)

	r.on(r.answer(409, session.RegistrationOngoing), vacate(session.Access3GPP))
}
