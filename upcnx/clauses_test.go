package upcnx_test

import (
	"testing"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// TS 23.502 4.2.3.3 step 3a asks for a new transfer in both cases. TS 29.518 5.2.2.3.1.2 allows none of equal
// priority during paging, and an AN that has the setup request needs no second one.
func TestReportsThatBringNoFurtherTransfer(t *testing.T) {
	t.Run("another PPI, by default", func(t *testing.T) {
		r := idle(t, nil)
		r.on(marked(normal, 8), ack, withPPI(setup(normal), 1))
		r.on(r.answer(202, session.AttemptingToReachUE))
		r.on(marked(voice, 46), ack)
	})
	t.Run("a better ARP, once the AMF has passed the request on", func(t *testing.T) {
		r := asking(t, nil)
		r.on(r.answer(200, session.TransferInitiated))
		r.on(data(urgent), ack)
		r.comesUp()
	})
}

// TS 23.502 4.2.3.3 step 3a leaves the AMF alone with no limit of time.
func TestWhatTheAMFHasReportedHoldsForOneBackoff(t *testing.T) {
	for _, news := range []upcnx.ReachabilityReport{unreachable, regulatoryOnly} {
		r := idle(t, nil)
		r.play(news)
		r.accepted()
		r.on(data(urgent), ack)
		r.after(backoff, notify)
		r.accepted()
		r.on(data(normal), ack, setup(normal))
	}
}

// TS 29.518 5.2.2.3.1.2: nothing of equal or lower priority follows ATTEMPTING_TO_REACH_UE.
func TestHowLongAPageHoldsBackAnEqualPriority(t *testing.T) {
	t.Run("a page for data holds back a message until it ends", func(t *testing.T) {
		r := paged(t, nil)
		r.on(signal)
		r.after(pagingWait / 2)
		r.on(upcnx.Activate{Request: ref(1)}, setupReply(1), message)
	})
	t.Run("a page for a message holds back data for Config.Block only", func(t *testing.T) {
		r := pagedForSignal(t, nil)
		r.on(data(normal), ack)
		r.after(blockTime, setup(normal))
	})
}

// TS 23.502 4.9.1.2.1 and 4.9.1.3.1: "up to a pre-configured number of times".
func TestTheRetriesAfterAHandoverAreBounded(t *testing.T) {
	cfg := &upcnx.Config{Retries: 3}
	t.Run("refused by the AMF", func(t *testing.T) {
		r := asking(t, cfg)
		for _, pause := range pauses[:3] {
			r.on(r.answer(409, session.HandoverOngoing))
			r.after(pause, setup(normal))
		}
		r.on(r.answer(409, session.HandoverOngoing))
		r.after(pauses[3], rearm)
	})
	t.Run("refused by the AN", func(t *testing.T) {
		r, refusal := asking(t, cfg), upcnx.SetupFailure{Request: ref(1), Cause: session.NGAPXnHandover}
		for _, pause := range pauses[:3] {
			r.on(refusal, reply(1, session.Deactivated))
			r.after(pause, setup(normal))
		}
		r.on(refusal, rearm, reply(1, session.Deactivated))
	})
}

// TS 23.502 4.9.1.3.1 is about requests that the SMF has initiated.
func TestTheUEsActivationIsNotRepeatedAfterAHandover(t *testing.T) {
	r := activating(t, nil)
	r.on(upcnx.SetupFailure{Request: ref(2), Cause: session.NGAPXnHandover}, reply(2, session.Deactivated))
	r.rests(upcnx.Idle)
}

// TS 23.502 4.8.2.2 step 4a: the UE resumes at another node, and the request that had it paged is a collision as in 4.9.1.2.
func TestDataOutlastsAContextTransfer(t *testing.T) {
	r := asking(t, nil)
	r.on(r.answer(200, session.TransferInitiated))
	r.on(upcnx.SetupFailure{Request: ref(1), Cause: session.NGAPUEContextTransfer}, reply(1, session.Deactivated))
	r.after(guardTime, setup(normal))
	r.on(r.answer(200, session.TransferInitiated))
	r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: target}, forward(target)) // with no discard on the way
	r.accepted(reply(2, session.Activated))
}

// TS 23.502 4.13.6.1 step 4: the AN refuses the voice flow of a modification, and its PCC rules are maintained.
func TestTheHostHearsOfAFallbackInAModification(t *testing.T) {
	t.Run("in a modify response", func(t *testing.T) {
		r := modifying(t)
		r.on(upcnx.ModifyResponse{Request: ref(1), Failed: flows(video), Fallback: flows(video)}, noContent(1))
		r.on(ueAccepts, noContent(2), upcnx.ProcedureResult{Ref: messageRef, Done: true, Fallback: flows(video)}, forward(gnb))
		r.has(withVideo)
	})
	t.Run("in a modify failure", func(t *testing.T) {
		r := modifying(t)
		r.on(upcnx.ModifyFailure{Request: ref(1), Cause: session.NGAPVoiceFallback},
			upcnx.ProcedureResult{Ref: messageRef, Fallback: flows(video)}, noContent(1))
		r.has(asItWas)
	})
}

// TS 29.502 5.2.2.3.4.2 step 2b.
func TestWhichHandoversANonAllowedAreaStops(t *testing.T) {
	required := upcnx.HandoverRequired{Request: ref(1)}
	t.Run("not that of a prioritized session", func(t *testing.T) {
		r := active(t, nil, prioritized)
		r.on(regulatoryOnly)
		r.on(required, upcnx.Reply{Ref: 1, Status: 200, Handover: session.HoPreparing, N2: session.N2SetupRequest})
	})
	t.Run("any other, until the back-off time is over", func(t *testing.T) {
		r := idle(t, nil)
		r.on(regulatoryOnly, watchArea, mute)
		r.accepted()
		r.on(required, upcnx.Reply{Ref: 1, Status: 403, Cause: session.PrioritizedServicesOnly,
			N2: session.N2HandoverPreparationFailure, NGAPCause: session.NGAPReleaseByCore})
		r.after(backoff, notify)
		r.accepted()
		r.on(required, upcnx.Reply{Ref: 1, Status: 200, Handover: session.HoPreparing})
	})
}

// TS 29.502 5.2.2.3.7 steps 2a and 2b.
func TestAModifyIndicationIsConfirmedOnlyIfTheUPFFollows(t *testing.T) {
	r := active(t, nil)
	r.on(upcnx.ModifyIndication{Request: ref(1), Tunnel: target}, switchTo(target))
	refusing := *r
	r.accepted(upcnx.Reply{Ref: 1, Status: 200, N2: session.N2ModifyConfirm})

	failure := down(1, 500, session.SystemFailure)
	failure.N2, failure.NGAPCause = session.N2ModifyIndicationFailure, session.NGAPReleaseByCore
	refusing.on(refusing.outcome(upcnx.Rejected), failure, notify)
}

// TS 23.502 4.3.3.2 step 1e.
func TestWhatTheANsNotificationChanges(t *testing.T) {
	t.Run("a released flow leaves the session", func(t *testing.T) {
		r := active(t, nil)
		r.on(upcnx.Notify{Request: ref(1), Released: flows(voice)}, noContent(1), upcnx.ReleaseFlows{Flows: flows(voice)})
		r.has([]session.Flow{normal, bulk, urgent})
	})
	t.Run("a bit rate that is not met changes nothing", func(t *testing.T) {
		r := active(t, nil)
		r.on(upcnx.Notify{Request: ref(1), Unfulfilled: flows(voice)}, noContent(1))
		r.has(asItWas)
	})
	t.Run("without the default flow the connection goes down", func(t *testing.T) {
		r := active(t, nil)
		r.on(upcnx.Notify{Request: ref(1), Released: flows(normal)}, noContent(1), notify)
		r.accepted(command(session.NGAPReleaseByCore))
		r.has(asItWas)
	})
}
