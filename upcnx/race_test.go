package upcnx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func TestReportCrossesServiceRequest(t *testing.T) {
	t.Run("nothing is sent", func(t *testing.T) {
		r := activating(t, nil)
		r.on(data(urgent), ack)
		r.comesUp()
	})
	t.Run("the report is remembered in case the activation fails", func(t *testing.T) {
		r := activating(t, nil)
		r.on(data(urgent), ack)
		r.on(upcnx.SetupFailure{Request: ref(2)}, reply(2, session.Deactivated), setup(urgent))
	})
	t.Run("a transfer that was out already no longer counts", func(t *testing.T) {
		r := asking(t, nil)
		r.on(upcnx.Activate{Request: ref(1)}, setupReply(1))
		r.ignores(r.answer(409, session.ServiceRequestOngoing))
		r.comesUp()
	})
	t.Run("a rejected transfer is not repeated", func(t *testing.T) {
		r := asking(t, nil)
		r.on(r.answer(409, session.ServiceRequestOngoing))
		r.on(upcnx.Activate{Request: ref(1)}, setupReply(1))
		r.after(guardTime)
		r.comesUp()
	})
}

func TestRefusedDuplicateLeavesTheTunnel(t *testing.T) {
	duplicate := upcnx.SetupFailure{Request: ref(3), Cause: session.NGAPMultipleSessionInstances}
	r := activating(t, nil)
	r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: gnb}, forward(gnb))
	r.on(duplicate, reply(3, session.Activating))
	r.accepted(reply(2, session.Activated))
	r.on(duplicate, reply(3, session.Activated))
	r.rests(upcnx.Activated)
	assert.Equal(t, gnb, r.Tunnel())
}

func TestTunnelThatOnlyTheANKnowsIsReleasedAndSetUpAgain(t *testing.T) {
	r := activating(t, nil)
	r.on(upcnx.SetupFailure{Request: ref(2), Cause: session.NGAPMultipleSessionInstances},
		reply(2, session.Deactivated), command(session.NGAPReleaseByCore))
	r.on(upcnx.ReleaseResponse{Request: ref(3)}, reply(3, session.Deactivated))
	r.on(r.answer(200, session.TransferInitiated), setup(normal)) // which can no longer overtake the command
	r.comesUp()
}

func TestRepeatedSetupResponseNeedsNoUPF(t *testing.T) {
	active(t, nil).on(upcnx.SetupResponse{Request: ref(1), Tunnel: gnb}, reply(1, session.Activated))
}

func TestReportOlderThanTheForwardingWakesNobody(t *testing.T) {
	r := active(t, nil)
	r.on(data(normal), ack, forward(gnb))
	r.is(upcnx.Activated)
	r.on(anRelease(1))
	r.accepted(notify)
	r.accepted(reply(1, session.Deactivated))
	r.rests(upcnx.Idle)
}

// TS 29.244 5.2.3.1: the UPF will not report this flow again. If the tunnel is gone too, an error indication shows that.
func TestAUPFThatBuffersForAnActivatedSessionIsSetAgain(t *testing.T) {
	for _, cfg := range []*upcnx.Config{nil, {N3Profile: upcnx.Drop}} {
		r := active(t, cfg)
		r.on(data(normal), ack, forward(gnb))
		r.on(r.outcome(upcnx.Rejected))
		r.after(guardTime, forward(gnb))
		r.accepted()
		r.rests(upcnx.Activated)
	}
}

func TestAUPFThatReportsWhateverItIsToldIsLeftAloneInTheEnd(t *testing.T) {
	r := active(t, nil)
	for range 20 {
		r.on(data(normal), ack, forward(gnb))
		r.accepted()
	}
	r.on(data(normal), ack)
	r.rests(upcnx.Activated)
}

func TestReportOvertakesTheAnswerOfTheUPF(t *testing.T) {
	r := active(t, nil)
	r.on(anRelease(1), notify)
	r.on(data(normal), ack)
	r.accepted(reply(1, session.Deactivated), setup(normal))
	r.is(upcnx.Activating)
}

func TestANReleaseOvertakesTheSetupResponse(t *testing.T) {
	r := activating(t, nil)
	r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: gnb}, forward(gnb))
	r.on(anRelease(3), reply(2, session.Activating))
	r.accepted(notify)
	r.accepted(reply(3, session.Deactivated))
	r.rests(upcnx.Idle)
}

func TestActivationOvertakesTheANRelease(t *testing.T) {
	r := active(t, nil)
	r.on(anRelease(1), notify)
	r.on(upcnx.Activate{Request: ref(2)}, reply(1, session.Deactivated))
	r.accepted(setupReply(2))
	r.comesUp()
}

func TestANReleaseOvertakesTheActivation(t *testing.T) {
	r := active(t, nil)
	r.on(upcnx.Activate{Request: ref(1)}, notify)
	r.on(anRelease(2), reply(1, session.Deactivated))
	r.accepted(reply(2, session.Deactivated))
	r.rests(upcnx.Idle)
}

// The setup request went to the N2 connection that has just ended.
func TestANReleaseDuringAWakeUpRepeatsTheTransfer(t *testing.T) {
	r := asking(t, nil)
	r.on(r.answer(200, session.TransferInitiated))
	r.on(anRelease(1), reply(1, session.Deactivated), setup(normal))
}

func TestActivationOvertakesTheReleaseCommand(t *testing.T) {
	r := commanding(t, nil)
	r.on(upcnx.Activate{Request: ref(1)}, setupReply(1))
	r.on(upcnx.ReleaseResponse{Request: ref(2)}, reply(2, session.Deactivated))
	r.comesUp()
}

// The UE's own arrival is no retry, so it cannot be the one too many that discards its data.
func TestUEArrivesWhenNoRetryIsLeft(t *testing.T) {
	none := &upcnx.Config{Retries: -1}
	t.Run("during the guard time", func(t *testing.T) {
		r := guarded(t, none, session.RegistrationOngoing)
		r.on(upcnx.Activate{Request: ref(1)}, setupReply(1))
		r.comesUp()
	})
	t.Run("at another AMF", func(t *testing.T) {
		paged(t, none).on(upcnx.Activate{Request: fromNewAMF(1)}, moved, setupReply(1))
	})
	t.Run("with a bare setup response", func(t *testing.T) {
		guarded(t, none, session.RegistrationOngoing).comesUp()
	})
}

func TestNewDataIsNotDiscardedWithTheOld(t *testing.T) {
	r := muted(t, nil)
	r.on(connected, notify)
	r.on(data(normal), ack, setup(normal))
	r.on(upcnx.SetupFailure{Request: ref(1)}, reply(1, session.Deactivated))
	r.on(data(urgent), ack, setup(urgent))
	r.accepted() // the discard had to wait for this answer, and is not sent
}

// The UPF has reported the old data, so it stays silent until it has forwarded or discarded that.
func TestDiscardThatHadToWaitOutlastsATunnel(t *testing.T) {
	owing := func(t *testing.T) *rig {
		r := muted(t, nil)
		r.on(connected, notify)
		r.on(data(normal), ack, setup(normal))
		r.on(upcnx.SetupFailure{Request: ref(1)}, reply(1, session.Deactivated))
		r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: gnb})
		return r
	}
	t.Run("that is never used", func(t *testing.T) {
		r := owing(t)
		r.on(anRelease(3), reply(2, session.Activating), reply(3, session.Deactivated))
		r.accepted(rearm)
	})
	t.Run("but not one that delivers the data", func(t *testing.T) {
		r := owing(t)
		r.accepted(forward(gnb))
		r.accepted(reply(2, session.Activated))
		r.goesIdle()
	})
}

// The AMF may have given its stored setup request to the connection that has now ended.
func TestAnANReleaseDuringPagingRepeatsTheSetupRequest(t *testing.T) {
	paged(t, nil).on(anRelease(1), reply(1, session.Deactivated), setup(normal))
}
