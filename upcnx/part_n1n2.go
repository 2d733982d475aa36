package upcnx

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// n1n2 is one N1N2MessageTransfer (TS 29.518 5.2.2.3.1), from its first try to its last. A setup request, an N2
// release command and the message of a procedure each have one.
//
// Invariant: it has a token only while the AMF may still answer or send a failure notification, and a deadline
// only while it is under way. The counts outlast each try, until the owner resets them.
type n1n2 struct {
	state    n1n2State
	token    session.Token // of the try whose outcomes count; zero if the message went in a reply instead
	deadline clock.Instant

	// replaced is the token of a transfer that the AMF was still working on when this one was sent for a better
	// priority. That transfer stands if the AMF refuses this one. It is kept only until the AMF answers.
	replaced session.Token

	retries      uint8 // repeats after a failure, or after the AMF's silence
	guardRetries uint8 // those of them that followed the guard timer of a registration
	restarts     uint8 // repeats because a procedure of the UE cut a try short, which is no failure
}

type n1n2State uint8

const (
	unsent n1n2State = iota
	// sent waits for the AMF's answer.
	sent
	// passedOn waits for the answer of the AN or the UE. The AMF has answered 200, or got the message in a reply.
	passedOn
	// paging waits for the UE, which the AMF is trying to reach.
	paging
	// stored waits for the UE, for which the AMF keeps the message without paging.
	stored
	// guardingRegistration and guardingHandover run the guard timer after a temporary reject. They wait for any
	// message from an AMF (TS 23.502 4.2.3.3 step 3b, 4.9.1.2.1).
	guardingRegistration
	guardingHandover
	// paused waits for the time of its next try.
	paused
)

var n1n2Table = chart.New[n1n2State]("n1n2", []string{
	unsent: "unsent", sent: "sent", passedOn: "passedOn", paging: "paging", stored: "stored",
	guardingRegistration: "guardingRegistration", guardingHandover: "guardingHandover", paused: "paused",
}, fsm.Events{
	{Name: "send", Src: []string{"unsent"}, Dst: "sent"},
	{Name: "send for a better priority", Src: []string{"paging", "stored"}, Dst: "sent"},
	{Name: "send in a reply", Src: []string{"unsent"}, Dst: "passedOn"},
	{Name: "200", Src: []string{"sent"}, Dst: "passedOn"},
	{Name: "the UE is back", Src: []string{"paging"}, Dst: "passedOn"},
	{Name: "202 paging", Src: []string{"sent"}, Dst: "paging"},
	{Name: "202 asynchronous", Src: []string{"sent"}, Dst: "stored"},
	{Name: "registration ongoing", Src: []string{"sent", "passedOn", "paging", "stored"}, Dst: "guardingRegistration"},
	{Name: "handover ongoing", Src: []string{"sent", "passedOn", "paging", "stored"}, Dst: "guardingHandover"},
	{Name: "release command not taken", Src: []string{"sent", "passedOn"}, Dst: "paused"},
	{Name: "end", Src: []string{"sent", "passedOn", "paging", "stored", "guardingRegistration", "guardingHandover", "paused"},
		Dst: "unsent"},
})

// maxRestarts stops an AN that ends the UE's connection at each setup from having it paged for ever.
const maxRestarts = 20

func (t *n1n2) become(next n1n2State, token session.Token, deadline clock.Instant) {
	t.state = n1n2Table.Change(t.state, next)
	t.token, t.deadline, t.replaced = token, deadline, 0
}

// send starts a try. One that the AMF is still working on is replaced.
func (t *n1n2) send(token session.Token, deadline clock.Instant) {
	previous := t.token
	t.become(sent, token, deadline)
	t.replaced = previous
}

// sendWithoutTransfer ends any try, and waits for the answer to a message that goes by another way: in a reply, or
// with the host's accept. No token is needed, since the AMF will say nothing about it.
func (t *n1n2) sendWithoutTransfer(deadline clock.Instant) {
	t.end()
	t.become(passedOn, 0, deadline)
}

// await enters passedOn, paging or stored. The token stays, since a failure notification can still come.
func (t *n1n2) await(state n1n2State, deadline clock.Instant) { t.become(state, t.token, deadline) }

// revertToReplaced goes back to the transfer that this one was to replace, and reports whether there is one.
func (t *n1n2) revertToReplaced(deadline clock.Instant) bool {
	if t.replaced == 0 {
		return false
	}
	t.become(paging, t.replaced, deadline)
	return true
}

// forgetReplaced takes note that the replaced transfer has failed, so there is nothing to go back to.
func (t *n1n2) forgetReplaced() { t.replaced = 0 }

// startGuard starts the guard timer. For a handover it grows with each retry, to outlast a slow one.
func (t *n1n2) startGuard(cfg *Config, now clock.Instant, handover bool) {
	if handover && !cfg.GiveUpOnHandover {
		t.become(guardingHandover, 0, now.Add(cfg.growingPause(t.retries)))
	} else {
		t.become(guardingRegistration, 0, now.Add(cfg.guard()))
	}
}

// repeatsAfterGuard reports whether the transfer is tried again now that its guard timer has expired.
//
// After a handover it is, since one that is cancelled or that this session has no part in ends with no word to
// the SMF (TS 23.502 4.9.1.2.1, 4.9.1.3.1). After a registration the new AMF should have spoken, so the UE counts
// as unreachable (4.2.3.3 step 3b), unless the Config allows retries.
func (t *n1n2) repeatsAfterGuard(cfg *Config) bool {
	if t.state == guardingHandover {
		return true
	}
	if int(t.guardRetries) >= cfg.GuardRetries || t.retries >= cfg.retries() {
		return false
	}
	t.guardRetries++
	return true
}

func (t *n1n2) pause(until clock.Instant) { t.become(paused, 0, until) }

// end stops waiting. The outcomes of the tries so far will be ignored.
func (t *n1n2) end() { t.become(unsent, 0, 0) }

// endForRepeat is end, where a repeat is meant to follow. settle finds that the message is still needed and not
// under way, and sends it as soon as nothing is in its way.
func (t *n1n2) endForRepeat() { t.end() }

// countRetry counts a retry, and reports whether the limit had one left.
func (t *n1n2) countRetry(limit uint8) bool { return countUpTo(&t.retries, limit) }

// countRestart counts a restart, and reports whether one was left.
func (t *n1n2) countRestart() bool { return countUpTo(&t.restarts, maxRestarts) }

func (t *n1n2) resetCounts() { t.retries, t.guardRetries, t.restarts = 0, 0, 0 }

func (t *n1n2) isUnderWay() bool { return t.state != unsent }

func (t *n1n2) isGuarding() bool {
	return t.state == guardingRegistration || t.state == guardingHandover
}

// isWithAMF reports whether the AMF has the message, and has neither passed it on nor refused it.
func (t *n1n2) isWithAMF() bool { return t.state == sent || t.state == paging || t.state == stored }

// expects reports whether a word of the AMF is about the present try. A try has one answer, and once that is in,
// only a failure notification counts.
func (t *n1n2) expects(token session.Token, isNotification bool) bool {
	return token != 0 && token == t.token && (isNotification || t.state == sent)
}

func (t *n1n2) validate() error {
	return check.First(
		check.Holds(t.token == 0 || t.isWithAMF() || t.state == passedOn, "a transfer has a token only while an outcome can come"),
		check.Holds(t.deadline == 0 || t.isUnderWay(), "a transfer has a deadline only while it is under way"),
		check.Holds(t.replaced == 0 || t.state == sent, "a transfer replaces another only until it is answered"))
}
