package upcnx_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

const nasTimer = 16 * time.Second // T3591 and T3592 (TS 24.501 10.3)

var (
	addVideo = upcnx.ModifySession{Message: messageRef, Changes: upcnx.Changes{Flows: []session.Flow{video}, Remove: flows(bulk)}}

	commandAlone = upcnx.Transfer{Message: messageRef, ARP: video.ARP, FiveQI: video.FiveQI}
	requestAlone = upcnx.Transfer{N2: session.N2ModifyRequest, Changes: &addVideo.Changes}
	bothParts    = upcnx.Transfer{Message: messageRef, ARP: video.ARP, FiveQI: video.FiveQI,
		N2: session.N2ModifyRequest, Changes: &addVideo.Changes}

	anAccepts = upcnx.ModifyResponse{Request: ref(1), Flows: flows(video)}
	ueAccepts = upcnx.ModificationComplete{Request: ref(2)}
	done      = upcnx.ProcedureResult{Ref: messageRef, Done: true}
	failed    = upcnx.ProcedureResult{Ref: messageRef}

	asItWas    = []session.Flow{normal, bulk, urgent, voice}
	withVideo  = []session.Flow{normal, urgent, voice, video}
	restoreOld = upcnx.Transfer{N2: session.N2ModifyRequest, Changes: &upcnx.Changes{Flows: []session.Flow{bulk}, Remove: flows(video)}}
)

// modifying returns an active connection whose modification the AMF has passed on.
func modifying(t *testing.T) *rig {
	t.Helper()
	r := active(t, nil)
	r.on(addVideo, bothParts)
	r.on(r.answer(200, session.TransferInitiated))
	return r
}

func (r *rig) has(want []session.Flow) {
	r.Helper()
	require.Equal(r, want, r.Context().Flows)
}

// TS 23.502 4.3.3.2 steps 7, 8 and 11.
func TestAModificationTakesBothAnswersInEitherOrder(t *testing.T) {
	r := modifying(t)
	other := *r
	r.on(anAccepts, noContent(1))
	r.has(asItWas)
	r.on(ueAccepts, noContent(2), done, forward(gnb))
	r.has(withVideo)
	r.accepted()
	r.rests(upcnx.Activated)

	other.on(ueAccepts, noContent(2))
	other.on(anAccepts, noContent(1), done, forward(gnb))
}

// Step 3a.
func TestAModificationThatWasAskedForRidesInTheReply(t *testing.T) {
	asked := addVideo
	asked.Request = &upcnx.Request{Ref: 7}
	r := active(t, nil)
	r.on(asked, upcnx.Reply{Ref: 7, Status: 200, Message: messageRef, N2: session.N2ModifyRequest, Changes: &addVideo.Changes})
	r.after(nasTimer, bothParts)

	r = prepared(t, nil) // but not into a handover
	r.on(asked, noContent(7))
	r.on(upcnx.HandoverCancel{Request: ref(3)}, cancelled, bothParts)
}

func TestAnIdleSessionIsModifiedByN1Alone(t *testing.T) {
	r := idle(t, nil)
	r.on(addVideo, commandAlone)
	r.on(r.answer(202, session.AttemptingToReachUE), watch)
	up := *r
	r.on(ueAccepts, noContent(2), done, notify) // the new flow's rules must buffer too
	r.has(withVideo)

	// The UE answers the page with data, so the AN is set up as the session was.
	up.on(upcnx.Activate{Request: ref(3)}, setupReply(3))
	up.on(ueAccepts, noContent(2))
	up.on(upcnx.SetupResponse{Request: ref(4), Tunnel: gnb}, forward(gnb))
	up.accepted(reply(4, session.Activated), requestAlone)
	up.on(up.answer(200, session.TransferInitiated))
	up.on(anAccepts, noContent(1), done, forward(gnb))
}

func TestARuleAddedWhileIdleGetsThePresentTreatment(t *testing.T) {
	more := upcnx.Modify{Context: newContext(func(c *upcnx.Context) { c.Flows = withVideo })}
	idle(t, nil).on(more, notify)
	idle(t, &upcnx.Config{N3Profile: upcnx.Buffer}).on(more, buffer)
}

func TestAModificationOutlivesItsTunnel(t *testing.T) {
	t.Run("UE_IN_CM_IDLE_STATE", func(t *testing.T) {
		r := active(t, nil)
		r.on(addVideo, bothParts)
		r.on(r.answer(409, session.UEInCMIdle), notify, commandAlone)
	})
	t.Run("N2_MSG_NOT_TRANSFERRED, which skips the N1 message too", func(t *testing.T) { // TS 29.518 6.1.6.3.6
		r := active(t, nil)
		r.on(addVideo, bothParts)
		r.on(r.answer(200, session.N2NotTransferred), notify, commandAlone)
	})
	t.Run("an AN release", func(t *testing.T) {
		r := modifying(t)
		r.on(anRelease(5), notify)
		r.accepted(reply(5, session.Deactivated), commandAlone)
	})
	t.Run("a handover", func(t *testing.T) {
		r := modifying(t)
		r.on(upcnx.ModifyFailure{Request: ref(1), Cause: session.NGAPXnHandover}, noContent(1))
		r.on(upcnx.PathSwitch{Request: ref(5), Tunnel: target}, switchTo(target))
		r.accepted(upcnx.Reply{Ref: 5, Status: 200, N2: session.N2PathSwitchAcknowledge}, bothParts)
	})
}

func TestASecondModificationWaitsForTheFirst(t *testing.T) {
	r := modifying(t)
	second := upcnx.ModifySession{Message: 81, Changes: upcnx.Changes{Remove: flows(video)}}
	r.on(second)
	r.on(anAccepts, noContent(1))
	r.on(ueAccepts, noContent(2), done,
		upcnx.Transfer{Message: 81, ARP: normal.ARP, FiveQI: normal.FiveQI, N2: session.N2ModifyRequest, Changes: &second.Changes}, forward(gnb))
}

// Step 7, and TS 23.502 4.13.6.1 step 4.
func TestTheANRefusesAModification(t *testing.T) {
	t.Run("wholly", func(t *testing.T) {
		r := modifying(t)
		r.on(upcnx.ModifyFailure{Request: ref(1)}, failed, noContent(1))
		r.has(asItWas)
		r.rests(upcnx.Activated)
	})
	t.Run("for fallback", func(t *testing.T) {
		modifying(t).on(upcnx.ModifyFailure{Request: ref(1), Cause: session.NGAPVoiceFallback},
			upcnx.ProcedureResult{Ref: messageRef, Fallback: flows(video)}, noContent(1))
	})
	t.Run("in part", func(t *testing.T) {
		r := modifying(t)
		r.on(upcnx.ModifyResponse{Request: ref(1), Failed: flows(video)}, noContent(1))
		r.on(ueAccepts, noContent(2), upcnx.ProcedureResult{Ref: messageRef, Done: true, Refused: flows(video)}, upcnx.Resynchronize{})
		r.has([]session.Flow{normal, urgent, voice})
		r.on(upcnx.ModifySession{Message: messageRef}, message)
	})
}

// TS 24.501 6.3.2.4 and 6.3.2.5.
func TestTheUEFailsAModificationThatTheANHas(t *testing.T) {
	r := modifying(t)
	r.on(anAccepts, noContent(1))
	rejecting := *r
	rejecting.on(upcnx.ModificationComplete{Request: ref(2), Rejected: true}, noContent(2), failed, restoreOld)
	rejecting.on(upcnx.ModifyResponse{Request: ref(3)}, noContent(3))
	rejecting.rests(upcnx.Activated)

	for range 4 {
		r.after(nasTimer, commandAlone)
		r.on(r.answer(200, session.TransferInitiated))
	}
	r.after(nasTimer, failed, upcnx.ReleaseFlows{Flows: flows(bulk)}, resyncTo(nil, flows(bulk, video)))
	r.on(upcnx.ModifyResponse{Request: ref(3)}, noContent(3), upcnx.Resynchronize{})
	r.has([]session.Flow{normal, urgent, voice})
}

// TS 24.501 6.3.2.2: nothing ties an answer to its command.
func TestAnAnswerCountsOnlyIfTheAMFHasTakenTheCommand(t *testing.T) {
	r := idle(t, nil)
	r.on(addVideo, commandAlone)
	r.on(ueAccepts, noContent(2))
	refused := *r
	r.on(r.answer(200, session.TransferInitiated), done, notify)
	assert.Contains(t, r.play(upcnx.SetupResponse{Tunnel: gnb}, r.outcome(upcnx.Accepted)), forward(gnb))
	assert.Contains(t, r.play(r.outcome(upcnx.Accepted)), upcnx.Resynchronize{}, "since the answer came before the AMF's")

	refused.on(refused.answer(409, session.HandoverOngoing))
	refused.after(guardTime, commandAlone)
}

// Late answers can use up every Resynchronize while the commands wait at the AMF.
func TestAnAnswerBeforeA202StaysInDoubtUntilTheNextActivation(t *testing.T) {
	r := idle(t, nil)
	r.on(ueAccepts, noContent(2), upcnx.Resynchronize{})
	for i := range 3 {
		r.play(upcnx.ModifySession{Message: messageRef}, ueAccepts)
		r.play(r.answer(202, session.WaitingForAsyncTransfer))
		if i < 2 {
			assert.Contains(t, r.play(ueAccepts), upcnx.Resynchronize{})
		}
	}
	r.on(ueAccepts, noContent(2))
	r.play(upcnx.SetupResponse{Tunnel: gnb})
	assert.Contains(t, r.play(r.outcome(upcnx.Accepted)), upcnx.Resynchronize{})
}

func TestAnANThatWasSetUpFromAnOldRequestIsRepaired(t *testing.T) {
	r := idle(t, nil)
	r.play(addVideo)
	r.play(r.answer(200, session.TransferInitiated), ueAccepts)
	r.accepted()
	r.on(upcnx.SetupResponse{Request: ref(4), Tunnel: gnb, Flows: flows(asItWas...)}, forward(gnb))
	r.accepted(reply(4, session.Activated),
		upcnx.Transfer{N2: session.N2ModifyRequest, Changes: &addVideo.Changes})
}

// TS 29.502 5.2.2.3.7.
func TestATunnelThatChangesIsFollowed(t *testing.T) {
	r := active(t, nil)
	r.on(upcnx.ModifyIndication{Request: ref(1), Tunnel: target}, switchTo(target))
	r.accepted(upcnx.Reply{Ref: 1, Status: 200, N2: session.N2ModifyConfirm})

	r = modifying(t)
	r.on(upcnx.ModifyResponse{Request: ref(1), Tunnel: target, Flows: flows(video)}, switchTo(target))
	r.accepted(noContent(1))

	idle(t, nil).on(upcnx.ModifyIndication{Request: ref(1), Tunnel: target}, upcnx.Reply{Ref: 1, Status: 403,
		Cause: session.N2SMError, N2: session.N2ModifyIndicationFailure, NGAPCause: session.NGAPReleaseByCore})
}

// Step 1e.
func TestTheANReleasesAFlow(t *testing.T) {
	r := active(t, nil)
	r.on(upcnx.Notify{Request: ref(1), Unfulfilled: flows(voice)}, noContent(1))
	r.on(upcnx.Notify{Request: ref(2), Released: flows(voice)}, noContent(2), upcnx.ReleaseFlows{Flows: flows(voice)})
	r.rests(upcnx.Activated)
}

func TestChangesThatLeaveNoValidSessionAreRefused(t *testing.T) {
	for want, changes := range map[string]upcnx.Changes{
		"default flow":    {Remove: flows(normal)},
		"in Flows":        {Flows: []session.Flow{bulk}, Remove: flows(bulk)},
		"to have its own": {Flows: []session.Flow{video, video}},
		"priority":        {Flows: []session.Flow{{QFI: 9, FiveQI: 9}}},
	} {
		_, err := active(t, nil).Step(start, upcnx.ModifySession{Message: 1, Changes: changes})
		require.ErrorIs(t, err, session.ErrInvalid)
		assert.Regexp(t, "(?i)"+want, err.Error())
	}
}

// TS 29.518 5.2.2.3.2.
func TestAFailureAfterThe200(t *testing.T) {
	t.Run("of a message", func(t *testing.T) {
		r := signalling(t, nil)
		r.on(r.answer(200, session.TransferInitiated), fate(upcnx.Delivered, 0))
		r.on(r.failure(session.UENotResponding), upcnx.Undelivered{Ref: messageRef, Cause: session.UENotResponding}, watch, mute)
		r.ignores(r.failure(session.UENotResponding))
	})
	t.Run("of a command, which the UE may have got all the same", func(t *testing.T) { // TS 38.413 8.6.4
		r := modifying(t)
		r.on(r.failure(session.UENotResponding), failed, upcnx.ReleaseFlows{Flows: flows(bulk)}, resyncTo(nil, flows(bulk)))
		r.on(upcnx.ModifyResponse{Request: ref(3)}, noContent(3), upcnx.Resynchronize{})
	})
	t.Run("of a command, in a handover", func(t *testing.T) {
		r := modifying(t)
		r.on(r.failure(session.HandoverOngoing))
		r.after(guardTime, bothParts)
	})
}
