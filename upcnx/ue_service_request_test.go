package upcnx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// activating returns a connection that has given the AMF a setup request in a reply.
func activating(t *testing.T, cfg *upcnx.Config, changes ...func(*upcnx.Context)) *rig {
	t.Helper()
	r := idle(t, cfg, changes...)
	r.on(upcnx.Activate{Request: ref(1)}, setupReply(1))
	return r
}

// TS 23.502 4.2.3.2, TS 29.502 5.2.2.3.2.2.
func TestUEActivates(t *testing.T) {
	r := activating(t, nil)
	r.is(upcnx.Activating)
	assert.Equal(t, newContext(), *r.sent, "the content of the setup request")
	assert.Zero(t, r.Tunnel())

	r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: target}, forward(target))
	r.is(upcnx.Activating)
	r.accepted(reply(2, session.Activated))
	r.rests(upcnx.Activated)
	assert.Equal(t, target, r.Tunnel())
}

// TS 23.502 4.3.2.2.1: the UPF's first modification is the one with the AN's tunnel.
func TestFirstActivation(t *testing.T) {
	established := func(t *testing.T) *rig {
		r := idle(t, nil)
		r.on(upcnx.Establish{})
		r.is(upcnx.Activating)
		return r
	}
	t.Run("succeeds", func(t *testing.T) {
		r := established(t)
		r.on(data(normal), ack)
		r.comesUp()
	})
	t.Run("a refusal ends the session", func(t *testing.T) { // TS 23.502 4.3.2.2.1 step 15
		r := established(t)
		r.on(upcnx.SetupFailure{Request: ref(1)}, reply(1, session.Deactivated), upcnx.Released{Reason: upcnx.NotEstablished})
	})
	t.Run("a later refusal does not", func(t *testing.T) {
		r := established(t)
		r.on(upcnx.Activate{Request: ref(1)}, setupReply(1))
		r.on(upcnx.SetupFailure{Request: ref(2)}, notify, reply(2, session.Deactivated))
	})
	t.Run("silence arms the UPF", func(t *testing.T) {
		r := established(t)
		r.after(answerWait, notify, command(session.NGAPReleaseByCore))
		r.is(upcnx.Idle)
	})
}

// TS 23.502 4.2.3.2 steps 7b and 8a.
func TestActivatingAnActiveSessionRemovesItsTunnelFirst(t *testing.T) {
	r := active(t, nil)
	r.on(upcnx.Activate{Request: ref(1)}, notify)
	r.accepted(setupReply(1))
	r.is(upcnx.Activating)
	r.comesUp()
}

// TS 29.502 5.2.2.3.2.2 step 2: a 200 has ACTIVATING and a setup request, and all else is an error with DEACTIVATED.
func TestAnActivationThatIsGivenUpGetsAnError(t *testing.T) {
	r := active(t, nil)
	r.on(upcnx.Activate{Request: ref(1)}, notify)
	r.on(upcnx.Sleep{})
	r.accepted(down(1, 500, session.SystemFailure), command(session.NGAPNormalRelease)) // the AN may still have the old tunnel

	r = active(t, nil, ladn)
	r.on(upcnx.Activate{Request: present(1, session.InArea)}, notify)
	r.on(upcnx.PresenceReport{Presence: session.OutOfArea})
	r.accepted(mute, down(1, 403, session.OutOfLADNArea), command(session.NGAPReleaseByCore))
}

// TS 29.502 5.2.2.3.2.2: the answer is 200, and names a lack of resources.
func TestRefusedSetupLeavesASessionThatCanBeWoken(t *testing.T) {
	for cause, want := range map[session.NGAPCause]session.UpdateCause{
		session.NGAPRadioResourcesNotAvailable: session.InsufficientUPResources,
		session.NGAPSliceResourcesNotAvailable: session.InsufficientUPResources,
		session.NGAPNoUserPlaneResources:       session.InsufficientUPResources,
		session.NGAPUnspecified:                0,
		session.GroupRadioNetwork.Cause(45):    0,
		session.NGAPIntegrityNotPossible:       0, // the session requires no protection
		session.NGAPConfidentialityNotPossible: 0,
	} {
		t.Run(cause.String(), func(t *testing.T) {
			r := activating(t, nil)
			r.on(upcnx.SetupFailure{Request: ref(2), Cause: cause}, down(2, 200, want))
			r.rests(upcnx.Idle)
			r.on(data(normal), ack, setup(normal))
		})
	}
}

// TS 29.244 5.2.4.3: only a discard makes the UPF report the flow again.
func TestRefusedNetworkSetupDiscardsAndRearms(t *testing.T) {
	r := paged(t, nil)
	r.on(upcnx.SetupFailure{Request: ref(1)}, rearm, reply(1, session.Deactivated))
	r.accepted()
	r.rests(upcnx.Idle)
	r.on(data(normal), ack, setup(normal))
}

// TS 23.502 4.2.3.2 steps 15 and 18a.
func TestRefusedFlowsGoToTheHost(t *testing.T) {
	r := activating(t, nil)
	offered := r.sent
	r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: gnb, Failed: flows(bulk, voice).With(40)},
		upcnx.ReleaseFlows{Flows: flows(bulk, voice)}, forward(gnb))
	r.accepted(reply(2, session.Activated))
	assert.Equal(t, []session.Flow{normal, urgent}, r.Context().Flows)
	assert.Equal(t, newContext(), *offered, "a context that was handed out never changes")
}

// TS 23.501 5.7.1.1.
func TestRefusedDefaultFlowFailsTheActivation(t *testing.T) {
	r := activating(t, nil)
	r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: gnb, Failed: flows(normal)},
		down(2, 200, session.InsufficientUPResources), command(session.NGAPReleaseByCore))
	r.is(upcnx.Idle)
}

// TS 23.502 4.2.3.2 step 15.
func TestUnmetSecurityReleasesTheSession(t *testing.T) {
	result := func(integrity, confidentiality bool) upcnx.Event {
		return upcnx.SetupResponse{Request: ref(2), Tunnel: gnb,
			Security: session.SecurityResult{Reported: true, Integrity: integrity, Confidentiality: confidentiality}}
	}
	for _, ev := range []upcnx.Event{
		upcnx.SetupFailure{Request: ref(2), Cause: session.NGAPIntegrityNotPossible},
		upcnx.SetupFailure{Request: ref(2), Cause: session.NGAPIntegrityRateExceeded},
		upcnx.SetupFailure{Request: ref(2), Cause: session.NGAPConfidentialityNotPossible},
		result(false, true), result(true, false),
	} {
		activating(t, nil, protected).on(ev,
			down(2, 200, session.ReleasedForUPSecurity), upcnx.Released{Reason: upcnx.SecurityNotMet})
	}
	activating(t, nil, protected).on(result(true, true), forward(gnb))
	activating(t, nil).on(result(false, false), forward(gnb))
}

func TestUndecodableSetupResponseFailsTheActivation(t *testing.T) {
	malformed := upcnx.SetupFailure{Request: ref(2), Malformed: true}
	refusal, release := down(2, 403, session.N2SMError), command(session.NGAPUnspecified)
	t.Run("the UE's", func(t *testing.T) {
		r := activating(t, nil)
		r.on(malformed, refusal, release)
		r.is(upcnx.Idle)
	})
	t.Run("the network's", func(t *testing.T) {
		r := paged(t, nil)
		r.on(malformed, refusal, rearm, release)
		r.is(upcnx.Idle)
	})
}

func TestSilentAN(t *testing.T) {
	t.Run("the UE's activation ends", func(t *testing.T) {
		r := activating(t, nil)
		r.after(answerWait, command(session.NGAPReleaseByCore))
		r.on(r.answer(409, session.UEInCMIdle))
		r.rests(upcnx.Idle)
	})
	t.Run("a tunnel that comes after the command is not used", func(t *testing.T) {
		r := activating(t, nil)
		r.after(answerWait, command(session.NGAPReleaseByCore))
		r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: gnb},
			reply(2, session.Deactivated), command(session.NGAPReleaseByCore))
		assert.Zero(t, r.Tunnel())
	})
}

// TS 23.502 4.2.3.2 steps 4 and 15, TS 29.502 5.2.2.3.2.4.
func TestAccessChangesOnceTheTunnelIsUp(t *testing.T) {
	moving := func(t *testing.T) *rig {
		r := paged(t, nil, non3GPP)
		r.on(upcnx.Activate{Request: ref(1), AccessCanChange: true}, setupReply(1))
		return r
	}
	t.Run("moves", func(t *testing.T) {
		r := moving(t)
		r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: gnb}, forward(gnb))
		assert.Equal(t, session.AccessNon3GPP, r.Context().Access)
		r.accepted(upcnx.AccessChanged{Access: session.Access3GPP}, reply(2, session.Activated))
		assert.Equal(t, session.Access3GPP, r.Context().Access)
	})
	t.Run("stays when the AN refuses", func(t *testing.T) {
		r := moving(t)
		r.on(upcnx.SetupFailure{Request: ref(2)}, rearm, reply(2, session.Deactivated))
		r.accepted()
		r.comesUp()
		assert.Equal(t, session.AccessNon3GPP, r.Context().Access)
	})
	t.Run("stays when the AN is silent and the next attempt succeeds", func(t *testing.T) {
		r := moving(t)
		r.after(answerWait, command(session.NGAPReleaseByCore))
		r.on(r.answer(409, session.UEInCMIdle), setup(normal))
		r.comesUp()
		assert.Equal(t, session.AccessNon3GPP, r.Context().Access)
	})
}
