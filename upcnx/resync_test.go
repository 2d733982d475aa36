package upcnx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func resyncTo(all []session.Flow, remove session.QFISet) upcnx.Transfer {
	return upcnx.Transfer{N2: session.N2ModifyRequest, Changes: &upcnx.Changes{Flows: all, Remove: remove}}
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
	assert.Equal(t, []upcnx.Action{noContent(2), done, resyncTo([]session.Flow{normal, urgent, voice}, flows(video))}, nextDone(r))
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
	r.accepted(completed, resyncTo([]session.Flow{normal, urgent, voice}, flows(video)))

	unchanged.on(upcnx.HandoverComplete{Request: ref(6)}, switchTo(target))
	unchanged.accepted(completed)
}

func TestAnANThatRefusesToBeSetRightIsReleased(t *testing.T) {
	r := modifying(t)
	r.on(anAccepts, noContent(1))
	r.on(upcnx.ModificationComplete{Request: ref(2), Rejected: true}, noContent(2), failed, restoreOld)
	r.on(upcnx.ModifyFailure{Request: ref(3)}, noContent(3), notify)
	r.accepted(command(session.NGAPReleaseByCore))
}

func TestAModificationChangesTheSessionAMBR(t *testing.T) {
	rates := session.Rates{Downlink: 2e6, Uplink: 1e6}
	r := idle(t, nil)
	r.on(upcnx.ModifySession{Message: messageRef, Changes: upcnx.Changes{AMBR: rates}}, message)
	r.on(r.answer(200, session.TransferInitiated))
	r.on(ueAccepts, noContent(2), done)
	assert.Equal(t, rates, r.Context().AMBR)
}
