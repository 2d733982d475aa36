package upcnx_test

import (
	"testing"
	"time"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// signalling returns an idle connection whose N1 message has no answer yet.
func signalling(t *testing.T, cfg *upcnx.Config, changes ...func(*upcnx.Context)) *rig {
	t.Helper()
	r := idle(t, cfg, changes...)
	r.on(signal, message)
	return r
}

func pagedForSignal(t *testing.T, cfg *upcnx.Config, changes ...func(*upcnx.Context)) *rig {
	t.Helper()
	r := signalling(t, cfg, changes...)
	r.on(r.answer(202, session.AttemptingToReachUE), watch)
	return r
}

func TestMessagesGoOutInOrderAndEightWait(t *testing.T) {
	numbered := func(n session.Ref) upcnx.Transfer {
		return upcnx.Transfer{Message: n, ARP: urgent.ARP, FiveQI: urgent.FiveQI, SkipIfIdle: true}
	}
	r := active(t, nil)
	r.on(upcnx.Signal{Ref: 1, QFI: urgent.QFI, SkipIfIdle: true}, numbered(1))
	for n := session.Ref(2); n <= 8; n++ {
		r.on(upcnx.Signal{Ref: n, QFI: urgent.QFI, SkipIfIdle: true})
	}
	r.on(signal, fate(upcnx.Failed, 0))
	for n := session.Ref(1); n < 8; n++ {
		r.on(r.answer(200, session.TransferInitiated), upcnx.SignalResult{Ref: n, Fate: upcnx.Delivered}, numbered(n+1))
	}
	r.on(r.answer(200, session.N1NotTransferred), upcnx.SignalResult{Ref: 8, Fate: upcnx.Skipped})
	r.rests(upcnx.Activated)
}

func TestMessageIsSentOnceTheUEIsBack(t *testing.T) {
	r := pagedForSignal(t, nil)
	r.on(connected, fate(upcnx.Delivered, 0))
	r.rests(upcnx.Idle)
	pagedForSignal(t, nil).on(upcnx.Activate{Request: ref(1)}, fate(upcnx.Delivered, 0), setupReply(1))
}

// TS 23.502 4.2.3.3 step 3a.
func TestMessageForAnUnreachableUEFailsAtOnce(t *testing.T) {
	muted(t, nil).on(signal, fate(upcnx.Failed, session.UENotReachable))
}

func TestFailedMessageLeavesAWorkingTunnel(t *testing.T) {
	r := active(t, nil)
	r.on(signal, message)
	r.on(r.answer(504, session.UENotReachable), fate(upcnx.Failed, session.UENotReachable))
	r.rests(upcnx.Activated)
}

// TS 29.518 5.2.2.3.1.2.
func TestMessagesAndDataShareThePriorityRule(t *testing.T) {
	t.Run("a message waits for the page for data", func(t *testing.T) {
		r := paged(t, nil)
		r.on(signal)
		r.on(upcnx.Activate{Request: ref(1)}, setupReply(1), message)
	})
	t.Run("a better message does not", func(t *testing.T) {
		paged(t, nil).on(upcnx.Signal{Ref: 1, QFI: urgent.QFI},
			upcnx.Transfer{Message: 1, ARP: urgent.ARP, FiveQI: urgent.FiveQI})
	})
	t.Run("data waits for the page for a message", func(t *testing.T) {
		r := pagedForSignal(t, nil)
		r.on(data(normal), ack)
		r.on(connected, fate(upcnx.Delivered, 0), setup(normal))
	})
	t.Run("better data does not", func(t *testing.T) { pagedForSignal(t, nil).on(data(urgent), ack, setup(urgent)) })
	t.Run("one answer does not shorten the retryAfter of another", func(t *testing.T) {
		r := signalling(t, nil)
		paging := r.answer(202, session.AttemptingToReachUE)
		r.on(data(normal), ack, setup(normal))
		r.on(r.retryAfter(409, session.HigherPriorityOngoing, 40*time.Second))
		r.on(paging, watch)
		r.after(40*time.Second, setup(normal))
	})
}

// TS 23.502 4.2.3.3 step 3b, 4.9.1.3.1.
func TestMessageAfterATemporaryReject(t *testing.T) {
	t.Run("goes again at any word from the AMF", func(t *testing.T) {
		r := pagedForSignal(t, nil)
		r.on(r.failure(session.RegistrationOngoing))
		r.on(upcnx.AMFChange{Request: ref(1)}, noContent(1), message)
	})
	t.Run("goes again at expiry by option", func(t *testing.T) {
		r := signalling(t, &upcnx.Config{GuardRetries: 1})
		r.on(r.answer(409, session.RegistrationOngoing))
		r.after(guardTime, message)
		messageIsGuarded(r, r.answer(409, session.RegistrationOngoing), 0)
	})
	t.Run("waits for the end of a handover", func(t *testing.T) {
		r := prepared(t, nil)
		r.on(signal)
		r.on(upcnx.HandoverCancel{Request: ref(3)}, cancelled, message)
	})
	t.Run("fails when no retry is left", func(t *testing.T) {
		r := signalling(t, &upcnx.Config{Retries: -1})
		r.on(r.answer(409, session.ServiceRequestOngoing), fate(upcnx.Failed, session.ServiceRequestOngoing))
	})
}

// TS 23.502 4.2.3.2 step 11: the AMF has discarded what it had stored for the old access.
func TestAMessageIsSentAgainWhenTheSessionMoves(t *testing.T) {
	pagedForSignal(t, nil, non3GPP).on(upcnx.Activate{Request: ref(1), AccessCanChange: true}, setupReply(1), message)
}
