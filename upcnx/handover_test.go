package upcnx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var (
	switched  = upcnx.Reply{Ref: 1, Status: 200, N2: session.N2PathSwitchAcknowledge}
	completed = upcnx.Reply{Ref: 3, Status: 200, Handover: session.HoCompleted}
	cancelled = upcnx.Reply{Ref: 3, Status: 200, Handover: session.HoCancelled}
	leftOut   = upcnx.Reply{Ref: 3, Status: 200, Handover: session.HoCompleted, State: session.Deactivated}
	insecure  = upcnx.Released{Reason: upcnx.SecurityNotMet}
)

func notSwitched(status session.Status, cause session.UpdateCause) upcnx.Reply {
	r := down(1, status, cause)
	r.N2, r.NGAPCause = session.N2PathSwitchFailure, session.NGAPReleaseByCore
	return r
}

func notPrepared(cause session.NGAPCause) upcnx.Reply {
	return upcnx.Reply{Ref: 2, Status: 403, Cause: session.HandoverAllocationFailure,
		N2: session.N2HandoverPreparationFailure, NGAPCause: cause}
}

func preparing(t *testing.T, cfg *upcnx.Config, changes ...func(*upcnx.Context)) *rig {
	t.Helper()
	r := active(t, cfg, changes...)
	r.on(upcnx.HandoverRequired{Request: ref(1)},
		upcnx.Reply{Ref: 1, Status: 200, Handover: session.HoPreparing, N2: session.N2SetupRequest})
	assert.Equal(t, r.Context(), r.sent)
	return r
}

// prepared returns a connection whose target has accepted all flows but bulk.
func prepared(t *testing.T, cfg *upcnx.Config, changes ...func(*upcnx.Context)) *rig {
	t.Helper()
	r := preparing(t, cfg, changes...)
	r.on(upcnx.HandoverAcknowledge{Request: ref(2), Tunnel: target, Failed: flows(bulk)},
		upcnx.Reply{Ref: 2, Status: 200, Handover: session.HoPrepared, N2: session.N2HandoverCommand})
	assert.Equal(t, gnb, r.Tunnel())
	return r
}

// TS 23.502 4.9.1.2.2, TS 29.502 5.2.2.3.3.
func TestPathSwitch(t *testing.T) {
	all := upcnx.PathSwitch{Request: ref(1), Tunnel: target}
	t.Run("moves the downlink with an end marker", func(t *testing.T) {
		r := active(t, nil)
		r.on(all, switchTo(target))
		r.is(upcnx.Activated)
		r.accepted(switched)
		assert.Equal(t, r.Context(), r.sent)
		r.rests(upcnx.Activated)
	})
	t.Run("with some flows", func(t *testing.T) {
		active(t, nil).on(upcnx.PathSwitch{Request: ref(1), Tunnel: target, Flows: flows(normal, urgent)},
			upcnx.ReleaseFlows{Flows: flows(bulk, voice)}, switchTo(target))
	})
	t.Run("outside the LADN area", func(t *testing.T) {
		r := active(t, nil, ladn)
		r.on(all, mute)
		r.accepted(notSwitched(403, session.OutOfLADNArea), command(session.NGAPReleaseByCore))
	})
	t.Run("refused by the UPF", func(t *testing.T) {
		r := active(t, nil)
		r.on(all, switchTo(target))
		r.on(r.outcome(upcnx.Rejected), notSwitched(500, session.SystemFailure), notify)
		r.accepted(noUserPlane)
		r.is(upcnx.Idle)
	})
	t.Run("refused by the target", func(t *testing.T) {
		r := active(t, nil)
		r.on(upcnx.PathSwitchFailure{Request: ref(1)}, noContent(1), notify)
		r.accepted()
		r.rests(upcnx.Idle)
	})
	t.Run("refused for security", func(t *testing.T) {
		active(t, nil, protected).on(upcnx.PathSwitchFailure{Request: ref(1), Cause: session.NGAPIntegrityNotPossible},
			noContent(1), insecure)
	})
}

// TS 23.502 4.9.1.3, TS 29.502 5.2.2.3.4.
func TestN2Handover(t *testing.T) {
	complete, lostFlow := upcnx.HandoverComplete{Request: ref(3)}, upcnx.ReleaseFlows{Flows: flows(bulk)}
	t.Run("completes", func(t *testing.T) {
		r := prepared(t, nil)
		r.on(upcnx.HandoverComplete{Request: fromNewAMF(3)}, moved, lostFlow, switchTo(target))
		r.accepted(completed)
		r.on(complete, completed)
		r.rests(upcnx.Activated)
		assert.Equal(t, target, r.Tunnel())
	})
	t.Run("completes after the wait for it has ended", func(t *testing.T) {
		r := prepared(t, nil)
		r.after(answerWait)
		r.rests(upcnx.Activated)
		r.on(complete, lostFlow, switchTo(target))
	})
	t.Run("is cancelled", func(t *testing.T) {
		r := prepared(t, nil)
		r.on(upcnx.HandoverCancel{Request: ref(3)}, cancelled)
		r.rests(upcnx.Activated)
		assert.Equal(t, gnb, r.Tunnel())
		assert.Contains(t, r.Context().Flows, bulk)
	})
	t.Run("goes on without the session", func(t *testing.T) {
		r := prepared(t, nil)
		r.on(upcnx.HandoverComplete{Request: ref(3), TooLate: true}, notify)
		r.accepted(leftOut)
		r.rests(upcnx.Idle)
	})
	t.Run("is refused by the target", func(t *testing.T) {
		r := preparing(t, nil)
		r.on(upcnx.HandoverFailure{Request: ref(2), Cause: session.NGAPRadioResourcesNotAvailable},
			notPrepared(session.NGAPRadioResourcesNotAvailable), notify)
		r.accepted()
		r.is(upcnx.Idle)

		// TS 23.502 4.9.1.3.2 step 11a. The source holds the session unless the UE leaves it, and the AMF need not say.
		completed, stays, needed := *r, *r, *r
		r.after(answerWait, command(session.NGAPReleaseByCore))
		stays.on(upcnx.HandoverCancel{Request: ref(3)}, cancelled, command(session.NGAPReleaseByCore))
		needed.on(data(normal), ack, command(session.NGAPReleaseByCore))
		needed.on(needed.answer(409, session.UEInCMIdle), setup(normal))
		completed.on(upcnx.HandoverComplete{Request: ref(3)},
			upcnx.Reply{Ref: 3, Status: 200, Handover: session.HoCompleted, State: session.Deactivated})
		completed.rests(upcnx.Idle)
	})
	t.Run("cannot meet the security", func(t *testing.T) {
		preparing(t, nil, protected).on(upcnx.HandoverFailure{Request: ref(2), Cause: session.NGAPIntegrityNotPossible},
			notPrepared(session.NGAPIntegrityNotPossible), insecure)
		preparing(t, nil, protected).on(
			upcnx.HandoverAcknowledge{Request: ref(2), Tunnel: target,
				Security: session.SecurityResult{Reported: true}},
			notPrepared(session.NGAPReleaseByCore), insecure)
	})
	t.Run("ends outside the LADN area", func(t *testing.T) {
		r, want := prepared(t, nil, ladn), leftOut
		want.Cause = session.OutOfLADNArea
		r.on(complete, mute)
		r.accepted(want, command(session.NGAPReleaseByCore))
	})
}

// TS 23.502 4.9.1.3.1.
func TestHandoverSuspendsAWakeUp(t *testing.T) {
	suspended := func(t *testing.T) *rig {
		r := guarded(t, nil, session.HandoverOngoing)
		r.on(upcnx.HandoverRequired{Request: ref(1)}, upcnx.Reply{Ref: 1, Status: 200, Handover: session.HoPreparing})
		r.after(guardTime)
		r.is(upcnx.Activating)
		return r
	}
	t.Run("until it completes", func(t *testing.T) {
		suspended(t).on(upcnx.HandoverComplete{Request: fromNewAMF(3)}, moved, leftOut, setup(normal))
	})
	t.Run("until it fails", func(t *testing.T) {
		suspended(t).on(upcnx.HandoverFailure{Request: ref(2)}, notPrepared(session.NGAPUnspecified), setup(normal))
	})
	t.Run("until it is cancelled", func(t *testing.T) {
		suspended(t).on(upcnx.HandoverCancel{Request: ref(3)}, cancelled, setup(normal))
	})
	t.Run("not for ever", func(t *testing.T) { suspended(t).after(answerWait-guardTime, setup(normal)) })
	t.Run("for good when the handover brings the tunnel", func(t *testing.T) {
		r := suspended(t)
		r.play(upcnx.HandoverAcknowledge{Request: ref(2), Tunnel: target})
		r.on(upcnx.HandoverComplete{Request: ref(3)}, forward(target))
		r.accepted(completed)
		r.rests(upcnx.Activated)
	})
}

func TestSetupLeftBehindByAHandoverIsRepeated(t *testing.T) {
	r := asking(t, nil)
	r.on(r.answer(200, session.TransferInitiated))
	r.on(upcnx.PathSwitchFailure{Request: ref(1)}, noContent(1), setup(normal))
}

// TS 23.502 4.9.1.2.1, 4.9.1.3.1.
func TestASetupThatTheANRefusesForAHandoverIsRepeated(t *testing.T) {
	for _, cause := range []session.NGAPCause{
		session.NGAPIntraSystemHandover, session.NGAPInterSystemHandover, session.NGAPXnHandover,
	} {
		r := paged(t, nil)
		r.on(upcnx.SetupFailure{Request: ref(1), Cause: cause}, reply(1, session.Deactivated))
		r.after(guardTime, setup(normal))
	}
}

// TS 29.502 5.2.2.3.4.2 step 2b.
func TestNoHandoverIntoANonAllowedArea(t *testing.T) {
	r := active(t, nil)
	r.play(regulatoryOnly)
	r.on(upcnx.HandoverRequired{Request: ref(1)}, upcnx.Reply{Ref: 1, Status: 403, Cause: session.PrioritizedServicesOnly,
		N2: session.N2HandoverPreparationFailure, NGAPCause: session.NGAPReleaseByCore})
}
