package upcnx_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var sleepCommand = command(session.NGAPNormalRelease)

// commanding returns a connection whose release command has no answer yet.
func commanding(t *testing.T, cfg *upcnx.Config, changes ...func(*upcnx.Context)) *rig {
	t.Helper()
	r := active(t, cfg, changes...)
	r.on(upcnx.Sleep{}, notify)
	r.accepted(sleepCommand)
	return r
}

// TS 23.502 4.2.6, TS 29.502 5.2.2.3.2.3. An always-on session is no exception.
func TestANReleaseIsAnsweredAfterTheUPF(t *testing.T) {
	here := session.Location{TAI: must(session.ParseTAI("001-01-000007")), Cell: 3}
	for _, r := range []*rig{active(t, nil), active(t, nil, alwaysOn)} {
		ev := anRelease(1)
		ev.Serving.Location = here
		r.on(ev, notify)
		r.is(upcnx.Activated)
		r.accepted(reply(1, session.Deactivated))
		r.rests(upcnx.Idle)
		assert.Zero(t, r.Tunnel())
		assert.Equal(t, here, r.Serving().Location)
		r.on(anRelease(2), reply(2, session.Deactivated))
	}
}

func TestN3ProfileWithoutNotificationWakesNobody(t *testing.T) {
	for _, profile := range []upcnx.Treatment{upcnx.Buffer, upcnx.Drop} {
		r := active(t, &upcnx.Config{N3Profile: profile})
		r.on(anRelease(1), upcnx.UpdateDownlink{Treatment: profile})
		r.accepted(reply(1, session.Deactivated))
		r.on(data(normal), ack) // some UPFs report unasked
		r.rests(upcnx.Deactivated)
		r.on(upcnx.Activate{Request: ref(2)}, setupReply(2))
		r.comesUp()
	}
}

// TS 23.502 4.2.6 step 6a.
func TestGBRFlowsByTheCauseOfTheANRelease(t *testing.T) {
	for cause, kept := range map[session.NGAPCause]bool{
		session.NGAPUserInactivity:       true,
		session.NGAPRedirection:          true,
		session.NGAPVoiceFallback:        true,
		session.NGAPCoreDetectedMobility: true,
		session.NGAPRadioConnectionLost:  false,
		session.NGAPNormalRelease:        false,
		0:                                false,
	} {
		r, ev := active(t, nil), upcnx.Deactivate{Request: ref(1), Cause: cause}
		if kept {
			r.on(ev, notify)
			assert.Contains(t, r.Context().Flows, voice)
			continue
		}
		r.on(ev, upcnx.ReleaseFlows{Flows: flows(voice)}, notify)
		assert.Equal(t, []session.Flow{normal, bulk, urgent}, r.Context().Flows)

		// The PDU session modification starts once the release is done.
		r.on(signal)
		r.accepted(reply(1, session.Deactivated), message)
	}
}

// TS 23.501 5.6.8, TS 23.502 4.2.6 step 6a.
func TestOnlyAnOwnIntermediateUPFIsReleased(t *testing.T) {
	cfg := &upcnx.Config{ReleaseIntermediateUPF: true}
	with := func(n9 upcnx.N9) func(*upcnx.Context) { return func(c *upcnx.Context) { c.N9 = n9 } }
	active(t, nil, with(upcnx.OwnUPF)).goesIdle()
	active(t, cfg, with(upcnx.ISMF)).goesIdle()
	active(t, cfg, with(upcnx.NoN9)).goesIdle()

	r := active(t, cfg, with(upcnx.OwnUPF))
	r.on(anRelease(1), notify)
	r.accepted(reply(1, session.Deactivated), upcnx.ReleaseIntermediateUPF{})
	assert.Equal(t, upcnx.NoN9, r.Context().N9)
}

func TestANThatDidNotAnswerTheAMFGetsACommand(t *testing.T) {
	r := active(t, nil)
	r.on(upcnx.Deactivate{Request: ref(1), Unsure: true}, notify)
	r.accepted(reply(1, session.Deactivated), command(session.NGAPReleaseByCore))
}

// TS 29.502 5.2.2.3.2.3.
func TestReleaseResponseWithoutACommand(t *testing.T) {
	r := active(t, nil)
	r.on(upcnx.ReleaseResponse{Request: ref(1)}, reply(1, session.Activated))
	r.rests(upcnx.Activated)

	// The AMF passed this command on before it asked for the new tunnel.
	r = commanding(t, nil)
	r.on(r.answer(200, session.TransferInitiated))
	r.on(upcnx.Activate{Request: ref(1)}, setupReply(1))
	r.comesUp()
	r.on(upcnx.ReleaseResponse{Request: ref(2)}, reply(2, session.Activated))
}

// TS 23.502 4.3.7: the UPF first, then the N2 release.
func TestInactivityDeactivates(t *testing.T) {
	r := active(t, nil)
	r.on(inactivity, ack, notify)
	r.accepted(command(session.NGAPUserInactivity))
	r.is(upcnx.Idle)
	r.on(r.answer(200, session.TransferInitiated))
	r.on(upcnx.ReleaseResponse{Request: ref(1)}, reply(1, session.Deactivated))
	r.on(inactivity, ack)
	r.rests(upcnx.Idle)
}

// TS 23.501 5.6.8.
func TestInactivitySparesAnAlwaysOnSession(t *testing.T) {
	r := active(t, nil, alwaysOn)
	r.on(inactivity, ack)
	r.rests(upcnx.Activated)
}

func timed(d time.Duration) upcnx.UpdateDownlink {
	return upcnx.UpdateDownlink{Treatment: upcnx.Forward, Tunnel: gnb, SetInactivity: true, Inactivity: d}
}

// TS 29.244 5.11.2: the timer is one-shot.
func TestInactivityTimerIsSetAtEachActivation(t *testing.T) {
	cfg, up := &upcnx.Config{Inactivity: time.Minute}, upcnx.SetupResponse{Request: ref(1), Tunnel: gnb}
	r := active(t, cfg)
	r.goesIdle()
	r.on(up, timed(time.Minute))
	idle(t, cfg, alwaysOn).on(up, timed(0))
}

func TestSleep(t *testing.T) {
	t.Run("an always-on session too", func(t *testing.T) { commanding(t, nil, alwaysOn).is(upcnx.Idle) })
	t.Run("an idle session", func(t *testing.T) { idle(t, nil).ignores(upcnx.Sleep{}) })
	t.Run("a setup under way", func(t *testing.T) { activating(t, nil).on(upcnx.Sleep{}, sleepCommand) })
	t.Run("gives up a wake-up", func(t *testing.T) {
		r := paged(t, nil)
		r.on(upcnx.Sleep{}, rearm)
		r.accepted()
		r.rests(upcnx.Idle)
	})
	t.Run("data waits for the end of the release", func(t *testing.T) {
		r := commanding(t, nil)
		r.on(data(normal), ack)
		r.on(anRelease(1), reply(1, session.Deactivated), setup(normal))
	})
}

// TS 23.527 5.3.2.1.
func TestErrorIndication(t *testing.T) {
	indication := func(t session.Tunnel) upcnx.Event { return upcnx.ErrorIndication{Report: report, Tunnel: t} }
	release := command(session.NGAPTransportUnavailable)
	t.Run("buffer, release, set up again", func(t *testing.T) {
		r := active(t, nil)
		r.on(indication(gnb), ack, notify)
		r.accepted(release)
		r.on(r.answer(200, session.TransferInitiated))
		r.on(upcnx.ReleaseResponse{Request: ref(1)}, reply(1, session.Deactivated), setup(normal))
		r.comesUp()
	})
	t.Run("an idle UE is paged", func(t *testing.T) {
		r := active(t, nil)
		r.on(indication(gnb), ack, notify)
		r.accepted(release)
		r.on(r.answer(409, session.UEInCMIdle), setup(normal))
	})
	t.Run("an old tunnel is ignored, and one address of the present one counts", func(t *testing.T) {
		r := active(t, nil)
		r.play(upcnx.PathSwitch{Tunnel: target})
		r.play(r.outcome(upcnx.Accepted))
		r.on(indication(gnb), ack)
		r.on(indication(session.Tunnel{IPv6: target.IPv6, TEID: target.TEID}), ack, notify)
	})
	t.Run("without a tunnel", func(t *testing.T) { idle(t, nil).on(indication(gnb), ack) })
}

// A registration or a handover can keep the AMF busy for half a minute.
func TestTheRetriesOfARejectedReleaseCommandSpreadOut(t *testing.T) {
	r := active(t, nil)
	r.on(upcnx.Sleep{}, notify)
	r.accepted(command(session.NGAPNormalRelease))
	for _, pause := range []time.Duration{2, 4, 8, 16, 32} {
		r.on(r.answer(409, session.HandoverOngoing))
		r.after(pause*time.Second, command(session.NGAPNormalRelease))
	}
}

func TestKeepGBRFlows(t *testing.T) {
	r := active(t, &upcnx.Config{KeepGBRFlows: true})
	r.on(upcnx.Deactivate{Request: ref(1), Cause: session.NGAPRadioConnectionLost}, notify)
	r.has(asItWas)
}
