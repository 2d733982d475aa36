package upcnx_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// guarded returns a connection whose setup request has met a temporary reject.
func guarded(t *testing.T, cfg *upcnx.Config, cause session.TransferCause) *rig {
	t.Helper()
	r := asking(t, cfg)
	r.on(r.answer(409, cause))
	return r
}

// TS 23.502 4.2.3.3 step 3b, TS 29.502 5.2.2.3.6.
func TestAMFChangeStopsTheGuardTimerAndRepeatsTheTransfer(t *testing.T) {
	serving := upcnx.Serving{AMF: newAMF, PLMN: must(session.ParsePLMN("001-02")),
		Location: session.Location{TAI: must(session.ParseTAI("001-02-000007")), Cell: 42}}
	for _, cause := range []session.TransferCause{session.RegistrationOngoing, session.HandoverOngoing} {
		r := guarded(t, nil, cause)
		r.after(time.Second)
		r.on(upcnx.AMFChange{Request: upcnx.Request{Ref: 1, Serving: serving}}, moved, noContent(1), setup(normal))
		assert.Equal(t, serving, r.Serving())
		r.after(guardTime)
		r.comesUp()
	}
}

func TestAnyWordFromTheSameAMFEndsTheGuardTime(t *testing.T) {
	r := guarded(t, nil, session.RegistrationOngoing)
	here := session.Location{TAI: must(session.ParseTAI("001-01-000007"))}
	r.on(upcnx.AMFChange{Request: upcnx.Request{Ref: 1, Serving: upcnx.Serving{Location: here}}},
		noContent(1), setup(normal))
	assert.Equal(t, upcnx.Serving{AMF: oldAMF, Location: here}, r.Serving())
}

func TestGuardRetries(t *testing.T) {
	for cause, cfg := range map[session.TransferCause]*upcnx.Config{
		session.RegistrationOngoing: {GuardRetries: 2},
		session.HandoverOngoing:     {GuardRetries: 2, GiveUpOnHandover: true},
	} {
		r := guarded(t, cfg, cause)
		for range 2 {
			r.after(guardTime, setup(normal))
			r.on(r.answer(409, cause))
		}
		r.after(guardTime, watch, mute)
		r.rearms(backoff)
	}
}

// TS 23.502 4.2.3.3 step 3a: no reject is needed for that.
func TestWhatWaitedAtTheOldAMFIsRepeated(t *testing.T) {
	change := upcnx.AMFChange{Request: fromNewAMF(1)}
	t.Run("a setup request, and the old AMF's 404 is ignored", func(t *testing.T) {
		r := asking(t, nil)
		late := r.answer(404, session.UEContextNotFound)
		r.on(change, moved, noContent(1), setup(normal))
		r.ignores(late)
	})
	t.Run("a page", func(t *testing.T) { paged(t, nil).on(change, moved, noContent(1), setup(normal)) })
	t.Run("a message", func(t *testing.T) { signalling(t, nil).on(change, moved, noContent(1), message) })
	t.Run("a command", func(t *testing.T) { commanding(t, nil).on(change, moved, noContent(1), sleepCommand) })
	t.Run("a blocked request", func(t *testing.T) {
		r := asking(t, nil)
		r.on(r.retryAfter(409, session.RegistrationOngoing, time.Minute))
		r.on(change, moved, noContent(1), setup(normal))
	})
	t.Run("a setup request that the old AN has, after its release", func(t *testing.T) {
		r := asking(t, nil)
		r.on(r.answer(200, session.TransferInitiated))
		r.on(change, moved, noContent(1), command(session.NGAPReleaseByCore))
		r.on(r.answer(409, session.UEInCMIdle), setup(normal))
	})
}

func TestAMFChangeAtRest(t *testing.T) {
	change := upcnx.AMFChange{Request: fromNewAMF(1)}
	r := active(t, nil)
	r.on(change, moved, noContent(1))
	r.on(change, noContent(1))
	r.rests(upcnx.Activated)
	muted(t, nil).on(change, moved, noContent(1), notify)
}

// TS 29.502 5.2.2.3.6.
func TestAMFChangeWithActivation(t *testing.T) {
	t.Run("the reply takes the place of the transfer", func(t *testing.T) {
		r := guarded(t, nil, session.RegistrationOngoing)
		r.on(upcnx.Activate{Request: fromNewAMF(1)}, moved, setupReply(1))
		r.comesUp()
	})
	t.Run("200 when only the activation fails", func(t *testing.T) {
		r := idle(t, nil, ladn)
		r.on(upcnx.Activate{Request: fromNewAMF(1)}, moved, down(1, 200, session.OutOfLADNArea), mute)
		assert.Equal(t, newAMF, r.Serving().AMF)
	})
}

// TS 29.502 5.2.2.3.6.
func TestAnAMFChangeSucceedsThoughTheUPFFailsItsActivation(t *testing.T) {
	r := active(t, nil)
	r.on(upcnx.Activate{Request: fromNewAMF(1)}, moved, notify)
	r.on(r.outcome(upcnx.Rejected), down(1, 200, session.SystemFailure))
}
