package upcnx_test

import (
	"time"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// The behaviours of the tables in answers_test.go.

func repeats(transfer upcnx.Transfer, pause time.Duration) behaviour {
	return func(r *rig, word upcnx.Event, _ session.TransferCause) {
		r.on(word)
		r.after(pause, transfer)
	}
}

func setupAwaitsAN(r *rig, word upcnx.Event, _ session.TransferCause) {
	r.on(word)
	r.is(upcnx.Activating)
	r.after(answerWait, command(session.NGAPReleaseByCore))
	r.on(r.answer(409, session.UEInCMIdle), setup(normal))
}

func setupAwaitsUE(r *rig, word upcnx.Event, _ session.TransferCause) {
	r.on(word)
	r.is(upcnx.Activating)
	r.after(pagingWait, watch, mute)
	r.rearms(backoff)
}

// setupIsHeldBack silences no more than further data of the same kind, for a moment (TS 23.501 5.38.5).
func setupIsHeldBack(wait time.Duration) behaviour {
	return func(r *rig, word upcnx.Event, _ session.TransferCause) {
		r.on(word, rearm)
		r.accepted()
		r.is(upcnx.Idle)
		other := *r
		other.on(data(voice), ack, setup(voice))
		r.on(data(normal), ack)
		r.after(wait, setup(normal))
	}
}

func setupIsRestricted(r *rig, word upcnx.Event, _ session.TransferCause) {
	r.on(word, watchArea, mute)
	r.rearms(backoff)
}

func messageIsRestricted(r *rig, word upcnx.Event, cause session.TransferCause) {
	r.on(word, fate(upcnx.Failed, cause), watchArea, mute)
	r.rearms(backoff)
}

// setupIsStored keeps the data, since nobody has failed to reach the UE.
func setupIsStored(r *rig, word upcnx.Event, _ session.TransferCause) {
	r.on(word)
	r.after(pagingWait, buffer)
	r.accepted()
	r.after(backoff, notify, setup(normal))
}

// setupMutes is TS 23.502 4.2.3.3 step 3c, at once or after a wait.
func setupMutes(wait time.Duration) behaviour {
	return func(r *rig, word upcnx.Event, _ session.TransferCause) {
		if wait == 0 {
			r.on(word, watch, mute)
		} else {
			r.on(word)
			r.is(upcnx.Activating)
			r.after(wait, watch, mute)
		}
		r.rearms(backoff)
	}
}

// setupIsRefused mutes this session only: the UE itself still counts as reachable.
func setupIsRefused(r *rig, word upcnx.Event, _ session.TransferCause) {
	r.on(word, mute)
	r.on(reachable)
	r.on(signal, message)
	r.on(r.answer(200, session.TransferInitiated), fate(upcnx.Delivered, 0))
	r.rearms(backoff)
}

func setupRelocates(r *rig, word upcnx.Event, cause session.TransferCause) {
	r.on(word, upcnx.Relocate{Cause: cause}, buffer)
	r.accepted()
	r.on(upcnx.Modify{Context: newContext()}, notify, setup(normal))
}

func setupIsReleasedAndRepeated(r *rig, word upcnx.Event, _ session.TransferCause) {
	r.on(word, command(session.NGAPReleaseByCore))
	r.on(r.answer(409, session.UEInCMIdle))
	r.after(guardTime, setup(normal))
}

func messageEnds(want upcnx.Fate) behaviour {
	return func(r *rig, word upcnx.Event, cause session.TransferCause) {
		if want != upcnx.Failed {
			cause = 0
		}
		r.on(word, fate(want, cause))
		r.rests(upcnx.Idle)
	}
}

func messageAwaitsUE(r *rig, word upcnx.Event, _ session.TransferCause) {
	r.on(word, watch)
	r.is(upcnx.Idle)
	r.after(pagingWait, fate(upcnx.Unconfirmed, 0))
	r.rests(upcnx.Idle)
}

func messageIsGuarded(r *rig, word upcnx.Event, _ session.TransferCause) {
	r.on(word)
	r.after(guardTime, fate(upcnx.Failed, session.UENotReachable), watch, mute)
	r.rearms(backoff)
}

func messageMutes(r *rig, word upcnx.Event, cause session.TransferCause) {
	r.on(word, fate(upcnx.Failed, cause), watch, mute)
	r.rearms(backoff)
}

func messageRelocates(r *rig, word upcnx.Event, cause session.TransferCause) {
	r.on(word, upcnx.Relocate{Cause: cause}, fate(upcnx.Failed, cause))
	r.rests(upcnx.Idle)
}

func commandAwaitsAN(r *rig, word upcnx.Event, _ session.TransferCause) {
	r.on(word)
	r.after(answerWait, sleepCommand)
	r.on(upcnx.ReleaseResponse{Request: ref(1)}, reply(1, session.Deactivated))
	r.rests(upcnx.Idle)
}

func commandIsDone(r *rig, word upcnx.Event, _ session.TransferCause) {
	r.on(word)
	r.rests(upcnx.Idle)
}
