package upcnx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func resyncTo(restated []session.Flow, remove session.QFISet) upcnx.Transfer {
	return upcnx.Transfer{N2: session.N2ModifyRequest, Changes: &upcnx.Changes{Flows: restated, Remove: remove}}
}

// TS 24.501 6.3.2.2: the answers to a second copy look like those to the next command.
func TestAfterAModificationThatWasSentTwiceTheNextIsMadeSureOf(t *testing.T) {
	next := upcnx.ModifySession{Message: messageRef, Changes: upcnx.Changes{Remove: flows(video)}}
	nextDone := func(r *rig) []upcnx.Action {
		r.on(anAccepts, noContent(1))
		r.on(ueAccepts, noContent(2), done, forward(gnb))
		r.accepted()
		r.play(next)
		r.on(r.answer(200, session.TransferInitiated))
		r.on(upcnx.ModifyResponse{Request: ref(1)}, noContent(1))
		return r.play(ueAccepts)
	}
	assert.Equal(t, []upcnx.Action{noContent(2), done}, nextDone(modifying(t)))

	r := modifying(t)
	r.after(nasTimer, bothParts)
	r.on(r.answer(200, session.TransferInitiated))
	assert.Equal(t, []upcnx.Action{noContent(2), done, resyncTo(nil, flows(video))}, nextDone(r))
	r.on(upcnx.ModifyResponse{Request: ref(3)}, noContent(3), upcnx.Resynchronize{})
}

// TS 29.518 5.2.2.3.2.
func TestACommandThatComesBackShowsThatItsAnswerWasToAnother(t *testing.T) {
	r := modifying(t)
	cameBack := r.failure(session.FailureUnspecified)
	r.play(anAccepts, ueAccepts)
	r.accepted()
	r.on(cameBack, upcnx.Resynchronize{})
}

// TS 23.502 4.3.3.2 step 1e.
func TestAFlowThatTheANAcceptsAndThenReleasesStaysOutOfTheSession(t *testing.T) {
	r := modifying(t)
	r.on(anAccepts, noContent(1))
	r.on(upcnx.Notify{Request: ref(3), Released: flows(video)}, noContent(3))
	r.on(ueAccepts, noContent(2), upcnx.ProcedureResult{Ref: messageRef, Done: true, Refused: flows(video)}, upcnx.Resynchronize{})
	r.has([]session.Flow{normal, urgent, voice})
}

func TestTheTargetOfAHandoverIsToldOfAFlowThatHasGoneSinceItsPreparation(t *testing.T) {
	r := modifying(t)
	r.play(anAccepts, ueAccepts)
	r.accepted()
	r.play(upcnx.HandoverRequired{Request: ref(3)}, upcnx.HandoverAcknowledge{Request: ref(4), Tunnel: target})
	unchanged := *r
	completed := upcnx.Reply{Ref: 6, Status: 200, Handover: session.HoCompleted}

	r.on(upcnx.Notify{Request: ref(5), Released: flows(video)}, noContent(5), upcnx.ReleaseFlows{Flows: flows(video)})
	r.on(upcnx.HandoverComplete{Request: ref(6)}, switchTo(target))
	r.accepted(completed, resyncTo(nil, flows(video)))

	unchanged.on(upcnx.HandoverComplete{Request: ref(6)}, switchTo(target))
	unchanged.accepted(completed)
}

// repairing returns a connection whose AN has made a change that the UE has rejected, and is being set right.
func repairing(t *testing.T) *rig {
	t.Helper()
	r := modifying(t)
	r.on(anAccepts, noContent(1))
	r.on(upcnx.ModificationComplete{Request: ref(2), Rejected: true}, noContent(2), failed, restoreOld)
	r.on(r.answer(200, session.TransferInitiated))
	return r
}

// TS 38.413 8.2.3.2: an AN that refuses a change keeps what it has.
func TestAnANThatRefusesARepairKeepsItsTunnel(t *testing.T) {
	const multipleFlowInstances, unknownSession = session.NGAPUnspecified + 29, session.NGAPUnspecified + 26
	t.Run("since it has the flows", func(t *testing.T) {
		r := repairing(t)
		r.on(upcnx.ModifyFailure{Request: ref(3), Cause: multipleFlowInstances}, noContent(3))
		r.rests(upcnx.Activated)
		r.has(asItWas)
	})
	t.Run("for lack of resources, which costs the flow that it has lost", func(t *testing.T) {
		r, full := repairing(t), upcnx.ModifyFailure{Request: ref(3), Cause: session.NGAPRadioResourcesNotAvailable}
		for range 3 {
			r.on(full, noContent(3))
			r.after(guardTime, restoreOld)
		}
		r.on(full, upcnx.ReleaseFlows{Flows: flows(bulk)}, noContent(3))
		r.rests(upcnx.Activated)
	})
	t.Run("for another reason, while it may have a flow too many", func(t *testing.T) {
		r, refusal := repairing(t), upcnx.ModifyFailure{Request: ref(3), Cause: session.NGAPUnspecified}
		for range 3 {
			r.on(refusal, noContent(3))
			r.after(guardTime, restoreOld)
		}
		r.on(refusal, noContent(3))
		r.rests(upcnx.Activated)
		r.has(asItWas)
	})
	t.Run("for a flow that only had another profile", func(t *testing.T) {
		better, r := normal, active(t, nil)
		better.FiveQI = 8
		r.play(upcnx.ModifySession{Message: messageRef, Changes: upcnx.Changes{Flows: []session.Flow{better}}})
		r.on(upcnx.ModifyResponse{Request: ref(1), Flows: flows(normal)}, noContent(1))
		r.on(upcnx.ModificationComplete{Request: ref(2), Rejected: true}, noContent(2), failed, resyncTo([]session.Flow{normal}, 0))
		r.on(upcnx.ModifyResponse{Request: ref(3), Failed: flows(normal)}, noContent(3))
		r.rests(upcnx.Activated)
	})
	t.Run("unless it does not know the session", func(t *testing.T) {
		repairing(t).on(upcnx.ModifyFailure{Request: ref(3), Cause: unknownSession}, noContent(3), notify)
	})
}

func TestARepairHasTheSessionAMBROnlyIfThatMayDiffer(t *testing.T) {
	rates := session.Rates{Downlink: 2e6, Uplink: 1e6}
	for _, c := range []struct{ asked, restored upcnx.Changes }{
		{upcnx.Changes{AMBR: session.Rates{Downlink: 9e6, Uplink: 9e6}}, upcnx.Changes{AMBR: rates}},
		{upcnx.Changes{Flows: []session.Flow{video}}, upcnx.Changes{Remove: flows(video)}},
	} {
		r := active(t, nil, func(ctx *upcnx.Context) { ctx.AMBR = rates })
		r.play(upcnx.ModifySession{Message: messageRef, Changes: c.asked}, upcnx.ModifyResponse{Request: ref(1)})
		r.on(upcnx.ModificationComplete{Request: ref(2), Rejected: true}, noContent(2), failed,
			upcnx.Transfer{N2: session.N2ModifyRequest, Changes: &c.restored})
	}
}

// modified returns an active connection whose modification is done.
func modified(t *testing.T) *rig {
	t.Helper()
	r := modifying(t)
	r.play(anAccepts, ueAccepts)
	r.accepted()
	return r
}

func TestOddAnswersToAModificationCostLittle(t *testing.T) {
	t.Run("a response that comes twice", func(t *testing.T) {
		modified(t).on(anAccepts, noContent(1))
	})
	t.Run("QFI 0", func(t *testing.T) {
		r := modifying(t)
		r.on(upcnx.ModifyResponse{Request: ref(1), Flows: flows(video).With(0)}, noContent(1))
		r.on(ueAccepts, noContent(2), done, forward(gnb))
	})
	t.Run("a flow that the session lacks, in every response", func(t *testing.T) {
		r, surplus := modified(t), session.QFISet(0).With(9)
		for range 4 {
			r.on(upcnx.ModifyResponse{Request: ref(1), Flows: surplus}, noContent(1), resyncTo(nil, surplus))
		}
		r.on(upcnx.ModifyResponse{Request: ref(1), Flows: surplus}, noContent(1))
		r.rests(upcnx.Activated)
	})
	t.Run("each Modification Complete twice", func(t *testing.T) {
		r := modified(t)
		for range 3 {
			r.on(ueAccepts, noContent(2), upcnx.Resynchronize{})
			r.on(upcnx.ModifySession{Message: messageRef}, message)
			r.on(r.answer(200, session.TransferInitiated))
			r.on(ueAccepts, noContent(2), done)
		}
		r.on(ueAccepts, noContent(2))
		r.rests(upcnx.Activated)
	})
}

// A response does not list what its request has removed (TS 38.413 9.3.4.4).
func TestALateCopyMayHaveRemovedAFlowThatIsBack(t *testing.T) {
	r := modified(t)
	r.play(upcnx.ModifySession{Changes: upcnx.Changes{Flows: []session.Flow{bulk}}})
	r.play(r.answer(200, session.TransferInitiated), upcnx.ModifyResponse{Request: ref(1), Flows: flows(bulk)})
	r.accepted()
	r.on(anAccepts, noContent(1), resyncTo([]session.Flow{bulk}, 0))
}

func TestDiff(t *testing.T) {
	faster := bulk
	faster.FiveQI = 7
	assert.Equal(t, upcnx.Changes{Flows: []session.Flow{video, faster}, Remove: flows(voice)},
		upcnx.Diff(asItWas, []session.Flow{urgent, video, faster, normal}))
	assert.Zero(t, upcnx.Diff(asItWas, []session.Flow{voice, urgent, bulk, normal}))
}

func TestAModificationChangesTheSessionAMBR(t *testing.T) {
	rates := session.Rates{Downlink: 2e6, Uplink: 1e6}
	r := idle(t, nil)
	r.on(upcnx.ModifySession{Message: messageRef, Changes: upcnx.Changes{AMBR: rates}}, message)
	r.on(r.answer(200, session.TransferInitiated))
	r.on(ueAccepts, noContent(2), done)
	assert.Equal(t, rates, r.Context().AMBR)
}
