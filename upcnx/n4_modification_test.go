package upcnx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var noUserPlane = command(session.NGAPNoUserPlaneResources)

// forwarding returns a connection whose modification to forward has no answer yet.
func forwarding(t *testing.T, cfg *upcnx.Config, changes ...func(*upcnx.Context)) *rig {
	t.Helper()
	r := activating(t, cfg, changes...)
	r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: gnb}, forward(gnb))
	return r
}

// stopping returns a connection whose modification after an AN release has no answer yet.
func stopping(t *testing.T, cfg *upcnx.Config, changes ...func(*upcnx.Context)) *rig {
	t.Helper()
	r := active(t, cfg, changes...)
	r.on(anRelease(2), notify)
	return r
}

func TestUPFRefusesToForward(t *testing.T) {
	for outcome, cause := range map[upcnx.Outcome]session.UpdateCause{
		upcnx.Rejected: session.SystemFailure, upcnx.NoResources: session.InsufficientResources,
	} {
		r := forwarding(t, nil)
		r.on(r.outcome(outcome), down(2, 500, cause), notify, noUserPlane)
		r.accepted()
		r.on(upcnx.ReleaseResponse{Request: ref(3)}, reply(3, session.Deactivated))
		r.rests(upcnx.Idle)
	}
	t.Run("waiting data is tried again", func(t *testing.T) {
		r := forwarding(t, nil)
		r.on(data(normal), ack)
		r.on(r.outcome(upcnx.Rejected), down(2, 500, session.SystemFailure), notify, noUserPlane)
		r.accepted()
		r.on(r.answer(200, session.TransferInitiated))
		r.on(upcnx.ReleaseResponse{Request: ref(3)}, reply(3, session.Deactivated))
		r.after(guardTime, setup(normal))
	})
	t.Run("to a tunnel that has been replaced", func(t *testing.T) {
		r := forwarding(t, nil)
		r.on(upcnx.SetupResponse{Request: ref(3), Tunnel: target}, reply(2, session.Activating))
		r.on(r.outcome(upcnx.Rejected), forward(target))
		r.accepted(reply(3, session.Activated))
	})
}

func TestUPFRefusesToStop(t *testing.T) {
	refusing := func(t *testing.T) *rig {
		r := stopping(t, nil)
		r.on(r.outcome(upcnx.Rejected), down(2, 500, session.SystemFailure))
		r.is(upcnx.Activated)
		r.after(guardTime, notify)
		return r
	}
	t.Run("once", func(t *testing.T) {
		r := refusing(t)
		r.accepted()
		r.rests(upcnx.Idle)
	})
	t.Run("for good", func(t *testing.T) {
		r := refusing(t)
		for range retries - 1 {
			r.on(r.outcome(upcnx.Rejected))
			r.after(guardTime, notify)
		}
		r.on(r.outcome(upcnx.Rejected), upcnx.Released{Reason: upcnx.UPFFailed})
	})
}

func TestRefusedDiscardIsRepeated(t *testing.T) {
	r := idle(t, nil)
	r.on(unreachable, watch, mute)
	r.on(r.outcome(upcnx.Rejected))
	r.after(guardTime, mute)
}

// TS 29.244 8.2.1, cause 65.
func TestUPFHasLostTheSession(t *testing.T) {
	for _, r := range []*rig{forwarding(t, nil), stopping(t, nil)} {
		r.on(r.outcome(upcnx.SessionLost),
			down(2, 404, session.SMContextNotFound), upcnx.Released{Reason: upcnx.LostByUPF})
	}
}

func TestSilentUPF(t *testing.T) {
	timeout := down(2, 504, session.UPFNotResponding)
	t.Run("gets the same modification until the session is released", func(t *testing.T) {
		r := stopping(t, nil)
		token := r.n4
		r.after(answerWait, timeout, notify)
		for range retries - 1 {
			r.after(answerWait, notify)
		}
		assert.Equal(t, token, r.n4)
		r.after(answerWait, upcnx.Released{Reason: upcnx.UPFFailed})
	})
	t.Run("fails an activation, which a late answer does not revive", func(t *testing.T) {
		r := forwarding(t, nil)
		r.after(answerWait, timeout, forward(gnb))
		r.accepted(notify)
		r.accepted(noUserPlane)
		r.is(upcnx.Idle)
	})
	t.Run("fails the activation of an active session", func(t *testing.T) {
		r := active(t, nil)
		r.on(upcnx.Activate{Request: ref(2)}, notify)
		r.after(answerWait, timeout, notify)
		r.accepted()
		r.rests(upcnx.Idle)
	})
}
