package upcnx_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file is about the commands to the UE: their repeats, and what the UE may do in place of answering.

var removeBulk = upcnx.ModifySession{Message: messageRef, Changes: upcnx.Changes{Remove: flows(bulk)}}

// TS 23.502 4.3.3.2 steps 11 and 1d.
func TestAFlowStaysDeletedThoughTheUEDoesNotAnswer(t *testing.T) {
	withoutBulk := []session.Flow{normal, urgent, voice}
	t.Run("it is not reached", func(t *testing.T) {
		r := idle(t, nil)
		r.on(removeBulk, message)
		r.on(r.answer(504, session.UENotReachable), watch, mute, done)
		r.accepted()
		r.has(withoutBulk)
		r.on(upcnx.Activate{Request: ref(1)}, notify, setupReply(1))
		r.accepted()
		r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: gnb}, forward(gnb))
		r.accepted(reply(2, session.Activated), upcnx.Resynchronize{})
	})
	t.Run("the AN has yet to be told", func(t *testing.T) {
		r := active(t, nil)
		r.play(removeBulk)
		r.on(r.answer(403, session.UEInNonAllowedArea), upcnx.Transfer{N2: session.N2ModifyRequest, Changes: &removeBulk.Changes})
		r.on(r.answer(200, session.TransferInitiated))
		r.on(upcnx.ModifyResponse{Request: ref(1)}, noContent(1), done, upcnx.Resynchronize{})
		r.has(withoutBulk)
	})
	t.Run("but not if it rejects the command", func(t *testing.T) {
		r := idle(t, nil)
		r.play(removeBulk)
		r.on(upcnx.ModificationComplete{Request: ref(1), Rejected: true}, noContent(1), failed)
		r.has(asItWas)
	})
}

// TS 24.501 6.3.2.5 a, 6.3.3.5 a; TS 29.518 5.2.2.3.1.2.
func TestACommandIsRepeatedAfterA202(t *testing.T) {
	for name, c := range map[string]struct {
		cfg   upcnx.Config
		cause session.TransferCause
		wait  time.Duration
	}{
		"once the paging is over":     {cause: session.AttemptingToReachUE, wait: pagingWait},
		"and its timer has expired":   {upcnx.Config{PagingWait: 5 * time.Second, Block: time.Second}, session.AttemptingToReachUE, nasTimer},
		"by its timer, if none pages": {cause: session.WaitingForAsyncTransfer, wait: nasTimer},
	} {
		t.Run(name, func(t *testing.T) {
			fiveTimes := func(r *rig, last ...upcnx.Action) {
				for range 4 {
					r.on(r.answer(202, c.cause), watch)
					r.after(c.wait, message)
				}
				r.on(r.answer(202, c.cause), watch)
				r.after(c.wait, last...)
			}
			r := idle(t, &c.cfg)
			r.on(upcnx.ModifySession{Message: messageRef}, message)
			fiveTimes(r, failed)
			r = idle(t, &c.cfg)
			r.on(tellUE, deleted, message)
			fiveTimes(r, ends(failed)...)
		})
	}
}

func TestRetransmissionsIsASetting(t *testing.T) {
	for setting, repeats := range map[int]int{-1: 0, 1: 1, 7: 7} {
		r := idle(t, &upcnx.Config{Retransmissions: setting})
		r.on(tellUE, deleted, message)
		for range repeats {
			r.on(r.answer(200, session.TransferInitiated))
			r.after(nasTimer, message)
		}
		r.on(r.answer(200, session.TransferInitiated))
		r.after(nasTimer, ends(failed)...)
	}
	require.ErrorIs(t, (&upcnx.Config{Retransmissions: 101}).Validate(), session.ErrInvalid)
}

func withPTI(n session.Ref, pti uint8) upcnx.Request { return upcnx.Request{Ref: n, PTI: pti} }

func ueAsks(n session.Ref, pti uint8) upcnx.ModifySession {
	return upcnx.ModifySession{Message: messageOf(n), Request: &upcnx.Request{Ref: n, PTI: pti}}
}

// TS 24.501 6.3.2.5 d.
func TestTheUEsRequestIsIgnoredOnceACommandIsOut(t *testing.T) {
	ignored := []upcnx.Action{noContent(7), upcnx.ProcedureResult{Ref: messageOf(7)}}
	t.Run("the network's", func(t *testing.T) {
		r := modifying(t)
		r.on(ueAsks(7, 3), ignored...)
		r.play(anAccepts)
		r.on(ueAccepts, noContent(2), done, forward(gnb))
	})
	t.Run("its own, whatever the PTI", func(t *testing.T) {
		r := active(t, nil)
		r.on(ueAsks(6, 3), upcnx.Reply{Ref: 6, Status: 200, Message: messageOf(6)})
		r.on(ueAsks(7, 3), ignored...)
		r.on(ueAsks(7, 4), ignored...)
	})
	t.Run("or if it repeats one that waits", func(t *testing.T) {
		r := signalling(t, nil)
		r.on(ueAsks(6, 3), noContent(6))
		r.on(ueAsks(7, 3), ignored...)
		r.on(ueAsks(8, 4), noContent(8))
	})
	t.Run("but not once the UE has answered", func(t *testing.T) {
		r := modifying(t)
		r.play(ueAccepts)
		r.on(ueAsks(7, 3), noContent(7))
	})
	t.Run("nor the AN's request", func(t *testing.T) {
		byAN := ueAsks(7, 0)
		byAN.ByNetwork = true
		modifying(t).on(byAN, noContent(7))
	})
}

func status(cause session.SMCause, pti uint8) upcnx.UEStatus {
	return upcnx.UEStatus{Request: withPTI(9, pti), Cause: cause}
}

// TS 24.501 6.5.3.
func TestTheUEAnswersWithAStatus(t *testing.T) {
	const other, requested = 5, 3
	unknownToUE := upcnx.Released{Reason: upcnx.UnknownToUE}
	for _, c := range []struct {
		cause             session.SMCause
		abortsForOtherPTI bool
	}{{47, false}, {81, false}, {96, true}, {97, true}} {
		t.Run(c.cause.String(), func(t *testing.T) {
			r := modifying(t)
			r.play(anAccepts)
			r.on(status(c.cause, 0), noContent(9), failed, restoreOld)

			r = active(t, nil)
			r.play(ueAsks(6, requested))
			fork, aborted := *r, upcnx.ProcedureResult{Ref: messageOf(6)}
			r.on(status(c.cause, requested), noContent(9), aborted)
			r.rests(upcnx.Activated)
			assert.Equal(t, c.abortsForOtherPTI, len(fork.play(status(c.cause, other))) > 1)

			r = idle(t, nil)
			r.play(tellUE)
			r.on(status(c.cause, 0), ends(failed, noContent(9))...)

			active(t, nil).on(status(c.cause, 0), noContent(9))
		})
	}
	t.Run("#43", func(t *testing.T) {
		modifying(t).on(status(43, other), noContent(9), failed, unknownToUE)

		r := active(t, nil)
		r.play(tellUE)
		r.on(status(43, other), noContent(9), command(session.NGAPNormalRelease))
		r.on(anReleases, ends(failed, reply(1, session.Deactivated))...)
	})
	t.Run("#47 for the accept", func(t *testing.T) {
		r := idle(t, nil)
		r.on(upcnx.Establish{PTI: requested})
		r.comesUp()
		reused := *r
		r.on(status(47, requested), noContent(9), unknownToUE)
		reused.play(ueAsks(6, requested))
		reused.on(status(47, requested), noContent(9), upcnx.ProcedureResult{Ref: messageOf(6)})
	})
	t.Run("any other cause", func(t *testing.T) {
		r := modifying(t)
		r.on(status(111, 0), noContent(9))
		r.after(nasTimer, bothParts)
	})
}

// TS 29.502 5.2.2.3.11.
func TestADuplicateSessionIDEndsARunningRelease(t *testing.T) {
	duplicate := upcnx.ReleaseSession{Request: &upcnx.Request{Ref: 7}}
	r := idle(t, nil)
	r.on(tellUE, deleted, message)
	r.on(r.answer(200, session.TransferInitiated))
	r.on(duplicate, ends(failed, upcnx.ProcedureResult{}, noContent(7))...)

	r = active(t, nil)
	r.on(tellUE, deleted, releaseAll)
	r.on(r.answer(200, session.TransferInitiated))
	r.on(duplicate, upcnx.ProcedureResult{},
		upcnx.Reply{Ref: 7, Status: 200, N2: session.N2ReleaseCommand, NGAPCause: session.NGAPNormalRelease})
	r.on(anReleases, ends(failed, reply(1, session.Deactivated))...)
}
