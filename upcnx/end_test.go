package upcnx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// moment is a connection at some point of a procedure, with the actions that it owes.
type moment struct {
	*rig
	owes []upcnx.Action
}

// moments returns a connection in every state and every wait.
func moments(t *testing.T) map[string]moment {
	at := func(r *rig, owes ...upcnx.Action) moment { return moment{r, owes} }
	then := func(r *rig, events ...upcnx.Event) *rig {
		r.play(events...)
		return r
	}
	answered := func(r *rig, status session.Status, cause session.TransferCause) *rig {
		return then(r, r.answer(status, cause))
	}
	gone, unconfirmed := down(2, 404, session.SMContextNotFound), fate(upcnx.Unconfirmed, 0)
	return map[string]moment{
		"idle":             at(idle(t, nil)),
		"deactivated":      at(idle(t, &upcnx.Config{N3Profile: upcnx.Buffer})),
		"activated":        at(active(t, nil)),
		"establishing":     at(then(idle(t, nil), upcnx.Establish{})),
		"asking":           at(asking(t, nil)),
		"paged":            at(paged(t, nil)),
		"stored":           at(answered(asking(t, nil), 202, session.WaitingForAsyncTransfer)),
		"guarded":          at(guarded(t, nil, session.HandoverOngoing)),
		"blocked":          at(answered(asking(t, nil), 409, session.HigherPriorityOngoing)),
		"relocating":       at(answered(asking(t, nil), 403, session.RelocationRequired)),
		"muted":            at(muted(t, nil)),
		"setting up":       at(activating(t, nil)),
		"forwarding":       at(forwarding(t, nil), gone),
		"stopping":         at(stopping(t, nil), gone),
		"reactivating":     at(then(active(t, nil), upcnx.Activate{Request: ref(2)}), gone),
		"commanding":       at(commanding(t, nil)),
		"releasing":        at(answered(commanding(t, nil), 200, session.TransferInitiated)),
		"command rejected": at(answered(commanding(t, nil), 409, session.HandoverOngoing)),
		"preparing":        at(preparing(t, nil)),
		"prepared":         at(prepared(t, nil)),
		"completing":       at(then(prepared(t, nil), upcnx.HandoverComplete{Request: ref(2)}), gone),
		"switching": at(then(active(t, nil), upcnx.PathSwitch{Request: ref(1), Tunnel: target}),
			notSwitched(404, session.SMContextNotFound)),
		"paged for a message": at(pagedForSignal(t, nil), unconfirmed),
		"message rejected":    at(answered(signalling(t, nil), 409, session.HandoverOngoing), fate(upcnx.Failed, 0)),
		"two messages": at(then(signalling(t, nil), upcnx.Signal{Ref: 1}),
			unconfirmed, upcnx.SignalResult{Ref: 1, Fate: upcnx.Failed}),
	}
}

func TestReleaseAnswersWhateverIsOutstanding(t *testing.T) {
	for name, m := range moments(t) {
		t.Run(name, func(t *testing.T) {
			m.T = t
			assert.False(t, m.Released())
			m.on(upcnx.Release{}, append(m.owes, upcnx.Released{Reason: upcnx.ByHost})...)
			assert.True(t, m.Released())
			assert.Zero(t, m.Tunnel())
			m.rests(upcnx.Deactivated)
			m.ignores(m.outcome(upcnx.Accepted))
			m.ignores(m.answer(404, 0))
			m.ignores(m.failure(session.UENotResponding))
		})
	}
}

// requests returns every kind of Update SM Context request.
func requests(r upcnx.Request) []upcnx.Event {
	return []upcnx.Event{
		upcnx.Activate{Request: r}, upcnx.SetupResponse{Request: r, Tunnel: gnb}, upcnx.SetupFailure{Request: r},
		upcnx.Deactivate{Request: r}, upcnx.ReleaseResponse{Request: r}, upcnx.AMFChange{Request: r},
		upcnx.PathSwitch{Request: r, Tunnel: gnb}, upcnx.PathSwitchFailure{Request: r},
		upcnx.HandoverRequired{Request: r}, upcnx.HandoverAcknowledge{Request: r, Tunnel: gnb},
		upcnx.HandoverFailure{Request: r}, upcnx.HandoverComplete{Request: r}, upcnx.HandoverCancel{Request: r},
	}
}

func TestReleasedConnectionRefusesFurtherWork(t *testing.T) {
	r := active(t, nil, ladn)
	r.play(upcnx.Release{})
	before := r.snapshot()
	for _, ev := range requests(fromNewAMF(1)) {
		r.on(ev, upcnx.Reply{Ref: 1, Status: 404, Cause: session.SMContextNotFound})
	}
	for _, ev := range []upcnx.Event{data(normal), inactivity, upcnx.ErrorIndication{Report: report, Tunnel: gnb}} {
		r.on(ev, upcnx.Acknowledge{Ref: reportRef, Released: true})
	}
	for _, ev := range []upcnx.Event{
		upcnx.Establish{}, upcnx.Wake{}, upcnx.Sleep{}, upcnx.Modify{Context: newContext()},
	} {
		_, err := r.Step(r.now, ev)
		assert.ErrorIs(t, err, upcnx.ErrReleased, "%v", ev)
	}
	for _, ev := range []upcnx.Event{
		upcnx.Release{}, upcnx.Tick{}, unreachable, upcnx.PresenceReport{Presence: session.OutOfArea},
	} {
		r.on(ev)
	}
	r.on(signal, fate(upcnx.Failed, 0))
	assert.Equal(t, before, r.snapshot())
}
