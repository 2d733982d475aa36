package upcnx_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// A behaviour gives the AMF's word to a rig that waits for it, and checks what follows.
type behaviour func(r *rig, word upcnx.Event, cause session.TransferCause)

// behaviours holds what one word of the AMF does to each kind of transfer.
type behaviours struct{ setup, message, command behaviour }

var (
	passedOn   = behaviours{setupAwaitsAN, messageEnds(upcnx.Delivered), commandAwaitsAN}
	pagingUE   = behaviours{setupAwaitsUE, messageAwaitsUE, commandIsDone}
	guardTimer = behaviours{setupMutes(guardTime), messageIsGuarded, repeats(sleepCommand, guardTime)}
	lost       = behaviours{setupMutes(0), messageMutes, commandIsDone}
	refused    = behaviours{setupIsRefused, messageEnds(upcnx.Failed), commandIsDone}
	restricted = behaviours{setupIsRestricted, messageIsRestricted, commandIsDone}
	heldBack   = behaviours{setupIsHeldBack(guardTime), messageEnds(upcnx.Failed), commandIsDone}
	relocated  = behaviours{setupRelocates, messageRelocates, commandIsDone}
	triedAgain = triedAfter(guardTime)
)

func triedAfter(d time.Duration) behaviours {
	return behaviours{repeats(setup(normal), d), repeats(message, d), repeats(sleepCommand, d)}
}

func released(reason upcnx.Reason) behaviours {
	end := upcnx.Released{Reason: reason}
	plain := func(r *rig, word upcnx.Event, _ session.TransferCause) { r.on(word, end) }
	return behaviours{plain, func(r *rig, word upcnx.Event, cause session.TransferCause) {
		r.on(word, fate(upcnx.Failed, cause), end)
	}, plain}
}

// TS 29.518 6.1.3.5.3.1 and 6.1.7.3.
func TestAnswersToATransfer(t *testing.T) {
	const wait = 7 * time.Second
	for _, row := range []struct {
		status     session.Status
		cause      session.TransferCause
		retryAfter time.Duration
		want       behaviours
	}{
		{200, session.TransferInitiated, 0, passedOn},
		{200, session.N1NotTransferred, 0,
			behaviours{triedAgain.setup, messageEnds(upcnx.Skipped), triedAgain.command}},
		{200, session.N2NotTransferred, 0, relocated},
		{202, session.AttemptingToReachUE, 0, pagingUE},
		{202, session.WaitingForAsyncTransfer, 0, behaviours{setupIsStored, messageAwaitsUE, commandIsDone}},
		{307, 0, 0, triedAgain},
		{308, 0, 0, triedAgain},
		{403, session.UEInNonAllowedArea, 0, restricted},
		{403, session.InvalidSMContext, 0, released(upcnx.DisownedByAMF)},
		{403, session.RelocationRequired, 0, relocated},
		{403, session.RejectUnspecified, 0, triedAgain},
		{403, 0, 0, triedAgain}, // the causes of positioning, which have no constant
		{404, session.UEContextNotFound, 0, released(upcnx.UnknownToAMF)},
		{409, session.HigherPriorityOngoing, 0,
			behaviours{triedAfter(blockTime).setup, triedAfter(blockTime).message, triedAgain.command}},
		{409, session.RegistrationOngoing, 0, guardTimer},
		{409, session.HandoverOngoing, 0, triedAgain},
		{409, session.ServiceRequestOngoing, 0, triedAgain},
		{409, session.UEInCMIdle, 0, behaviours{triedAgain.setup, triedAgain.message, commandIsDone}},
		{409, session.MaxActiveSessionsExceeded, 0, heldBack},
		{409, session.PagingRestricted, 0, heldBack},
		{504, session.UENotReachable, 0, lost},
		{504, session.UENotResponding, 0, lost},

		// retryAfter (6.1.6.2.32).
		{409, session.HigherPriorityOngoing, wait, triedAfter(wait)},
		{409, session.RegistrationOngoing, wait, triedAfter(wait)},
		{409, session.HandoverOngoing, wait, triedAfter(wait)},
		{409, session.PagingRestricted, wait, behaviours{setup: setupIsHeldBack(wait), message: heldBack.message}},
		{409, 0, wait, triedAfter(wait)},
		{504, 0, wait, triedAfter(wait)},
		{503, session.AMFCongested, wait, triedAfter(wait)},

		// Pairs that deployed AMFs send.
		{202, session.TransferInitiated, 0, passedOn},
		{409, session.UEInNonAllowedArea, 0, restricted},
		{504, session.UEInNonAllowedArea, 0, restricted},
		{403, session.UENotReachable, 0, lost},

		// An unknown cause or status, a proxy's bare 504, and no answer.
		{200, 0, 0, passedOn},
		{204, 0, 0, passedOn},
		{202, 0, 0, pagingUE},
		{400, 0, 0, triedAgain},
		{404, 0, 0, triedAgain},
		{408, 0, 0, triedAgain},
		{409, 0, 0, triedAgain},
		{429, 0, 0, triedAgain},
		{500, session.TransferInitiated, 0, triedAgain},
		{599, 0, 0, triedAgain},
		{504, 0, 0, triedAgain},
		{0, 0, 0, triedAgain},
	} {
		result := session.TransferResult{Status: row.status, Cause: row.cause, RetryAfter: row.retryAfter}
		row.want.run(t, result.String(), row.cause, func(r *rig) upcnx.Event { return r.result(result) })
	}
}

// TS 29.518 6.1.5.6.3.1. A notification can follow a 202 or a 200, or overtake either.
func TestFailureNotifications(t *testing.T) {
	for cause, want := range map[session.TransferCause]behaviours{
		session.UENotResponding:          lost,
		session.UENotReachableForSession: refused,
		session.RegistrationOngoing:      guardTimer,
		session.HandoverOngoing:          triedAgain,
		session.PagingRestricted:         heldBack,
		session.ANNotResponding:          {setupIsReleasedAndRepeated, triedAgain.message, triedAgain.command},
		session.FailureUnspecified:       triedAgain,

		// Not defined for a notification.
		session.UENotReachable:      lost,
		session.UEInNonAllowedArea:  restricted,
		session.AttemptingToReachUE: lost,
		session.TransferInitiated:   triedAgain,
		0:                           triedAgain,
	} {
		want.run(t, cause.String()+" first", cause, func(r *rig) upcnx.Event { return r.failure(cause) })
		behaviours{setup: want.setup, message: want.message}.run(t, cause.String()+" after 202", cause,
			func(r *rig) upcnx.Event {
				r.play(r.answer(202, session.AttemptingToReachUE))
				return r.failure(cause)
			})
		behaviours{setup: want.setup, command: want.command}.run(t, cause.String()+" after 200", cause,
			func(r *rig) upcnx.Event {
				r.play(r.answer(200, session.TransferInitiated))
				return r.failure(cause)
			})
	}
}

func (b behaviours) run(t *testing.T, name string, cause session.TransferCause, word func(*rig) upcnx.Event) {
	for _, kind := range []struct {
		name  string
		begin func(*testing.T, *upcnx.Config, ...func(*upcnx.Context)) *rig
		want  behaviour
	}{{"setup", asking, b.setup}, {"message", signalling, b.message}, {"command", commanding, b.command}} {
		if kind.want != nil {
			t.Run(name+"/"+kind.name, func(t *testing.T) {
				r := kind.begin(t, nil)
				kind.want(r, word(r), cause)
			})
		}
	}
}

func TestEveryCauseHasAnExit(t *testing.T) {
	for cause := session.TransferCause(0); cause.Validate() == nil; cause++ {
		for _, status := range []session.Status{0, 100, 200, 202, 307, 403, 409, 504} {
			r := asking(t, nil)
			r.play(r.answer(status, cause))
			_, waits := r.Conn.Deadline()
			assert.True(t, waits || r.Released(), "%v %v", status, cause)
		}
	}
}

func TestSilentAMF(t *testing.T) {
	t.Run("setup", func(t *testing.T) {
		r := asking(t, nil)
		for range retries {
			r.after(answerWait, setup(normal))
		}
		r.after(answerWait, rearm) // silence says nothing about the UE
		r.accepted()
		r.is(upcnx.Idle)
		r.on(data(normal), ack)
		r.after(blockTime, setup(normal))
	})
	t.Run("message", func(t *testing.T) {
		r := signalling(t, nil)
		for range retries {
			r.after(answerWait, message)
		}
		r.after(answerWait, fate(upcnx.Unconfirmed, 0))
		r.rests(upcnx.Idle)
	})
	t.Run("command", func(t *testing.T) {
		r := commanding(t, nil)
		for range 20 {
			r.after(answerWait, sleepCommand)
		}
		r.after(answerWait)
		r.rests(upcnx.Idle)
	})
}

func TestRetriesOfAnActivationAreCountedTogether(t *testing.T) {
	r := asking(t, &upcnx.Config{Retries: 3})
	r.on(r.retryAfter(409, session.RegistrationOngoing, time.Second))
	r.after(time.Second, setup(normal))
	r.on(r.answer(409, session.HigherPriorityOngoing))
	r.after(blockTime, setup(normal))
	r.on(upcnx.AMFChange{Request: fromNewAMF(1)}, moved, noContent(1), setup(normal))
	r.on(r.answer(504, 0)) // the AMF change was no failure, and is not counted
	r.after(guardTime, setup(normal))
	r.on(r.answer(504, 0), rearm)
	r.accepted()

	r.on(data(normal), ack)
	r.after(blockTime, setup(normal))
	r.after(answerWait, setup(normal))
}

// TS 29.518 6.1.6.2.30 and 6.1.6.2.32.
func TestRetryAfterOfAnUnreachableUE(t *testing.T) {
	const wait = 90 * time.Second
	t.Run("in an answer", func(t *testing.T) {
		r := asking(t, nil)
		r.on(r.retryAfter(504, session.UENotResponding, wait), watch, mute)
		r.rearms(wait)
	})
	t.Run("in a notification", func(t *testing.T) {
		r := paged(t, nil)
		r.on(upcnx.TransferFailure{Token: r.n11, Cause: session.UENotResponding, RetryAfter: wait}, watch, mute)
		r.rearms(wait)
	})
	t.Run("for a message of an active session", func(t *testing.T) {
		r := active(t, nil)
		r.on(signal, message)
		r.on(r.retryAfter(504, session.UENotResponding, wait), fate(upcnx.Failed, session.UENotResponding))
		r.on(signal)
		r.after(wait, message)
	})
	t.Run("for a release command", func(t *testing.T) {
		r := commanding(t, nil)
		r.on(r.retryAfter(504, session.UENotResponding, wait))
		r.on(data(normal), ack)
		r.after(wait, setup(normal))
	})
}

// The AMF says so for as long as it waits for an answer of its own, which takes 10 s if that is lost.
func TestTheRetriesOutlastAServiceRequestThatHangs(t *testing.T) {
	for transfer, r := range map[upcnx.Transfer]*rig{setup(normal): asking(t, nil), message: signalling(t, nil)} {
		for _, pause := range []time.Duration{2, 2, 4, 8, 16} {
			r.on(r.answer(409, session.ServiceRequestOngoing))
			r.after(pause*time.Second, transfer)
		}
	}
}

// Only a 404 can show by its repetition that the AMF does not know the session.
func TestNoOtherRefusalReleasesTheSessionByComingAgain(t *testing.T) {
	for cause := session.TransferCause(0); cause.Validate() == nil; cause++ {
		if cause == session.UEContextNotFound || cause == session.InvalidSMContext {
			continue
		}
		for _, r := range []*rig{asking(t, nil), signalling(t, nil), commanding(t, nil)} {
			for range 2 * retries {
				r.play(r.answer(409, cause))
				r.play(r.outcome(upcnx.Accepted))
				if at, waits := r.Conn.Deadline(); waits {
					r.now = at
					r.play(upcnx.Tick{})
				}
			}
			assert.False(t, r.Released(), cause)
		}
	}
}
