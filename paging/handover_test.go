package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

var (
	handoverStarts = paging.ProcedureStarted{Procedure: paging.HandingOver}
	handoverStep   = paging.Forward{Ref: 1, Session: 5, Handover: true}
	atTarget       = paging.Moved{Link: 7, Sessions: session.SetOf(5)}
	refusal        = paging.UpdateAnswer{Status: 403}
	unsureOf5      = paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell, Unsure: true}
)

// TS 23.502 4.9.1.
func TestHandover(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(data(1, 6, 9), handoverStarts)
	h.expect(paging.Moved{Link: 7, Sessions: session.SetOf(5)},
		paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPCoreDetectedMobility})
	assert.Equal(t, session.SetOf(5), h.ue.Active(cell))
	h.expect(paging.ANRelease{Link: 1})
	h.expect(signalling(1, 5), initiated, paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 1}, delivered(1))

	h.given(handoverStarts, paging.ANRelease{Link: 7})
	h.expect(data(1, 5, 9), attempting, firstPage)
}

// TS 23.502 4.2.6 step 5.
func TestANReleaseTellsTheSMFOfEachActiveSession(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(paging.SessionAdded{Session: on(cell, 7), Active: true})
	h.expect(paging.ANRelease{Link: 1, Cause: session.NGAPUserInactivity},
		paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPUserInactivity},
		paging.Update{Session: 7, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPUserInactivity})
}

// TS 29.502 5.2.2.3.4.2 steps 2b and 4b.
func TestAFailedPreparationLeavesTheSessionUpAtTheSource(t *testing.T) {
	for name, fail := range map[string]func(amf){
		"refused": func(h amf) {
			h.expect(h.answer(5, refusal), delivered(1))
			h.expect(paging.ProcedureEnded{})
		},
		"refused after the host has given up": func(h amf) {
			h.expect(paging.ProcedureEnded{})
			h.expect(h.answer(5, refusal), delivered(1))
		},
		"not answered": func(h amf) {
			h.after(10*time.Second, failed(1))
			h.expect(paging.ProcedureEnded{})
		},
	} {
		t.Run(name, func(t *testing.T) {
			h := connected(t, paging.Config{})
			h.given(handoverStarts, handoverStep)
			fail(h)
			h.atRest()
			assert.Equal(t, session.SetOf(5), h.ue.Active(cell))

			// The next handover owes nothing to this one.
			h.given(handoverStep)
			h.given(h.ok(5))
			h.expect(atTarget)
		})
	}
}

func TestAFailedStepDeactivatesASessionThatIsAtTheTarget(t *testing.T) {
	t.Run("a path switch", func(t *testing.T) {
		h := connected(t, paging.Config{})
		h.expect(handoverStep, paging.Update{Session: 5, Kind: paging.KindForward, Ref: 1})
		h.expect(h.answer(5, refusal), delivered(1), unsureOf5)
	})
	t.Run("the UE arrives after the refusal", func(t *testing.T) {
		h := connected(t, paging.Config{})
		h.given(handoverStarts, handoverStep)
		h.given(h.answer(5, refusal))
		h.expect(atTarget, unsureOf5)
	})
	t.Run("the UE arrives before the refusal", func(t *testing.T) {
		h := connected(t, paging.Config{})
		h.given(handoverStarts, handoverStep, atTarget)
		h.expect(h.answer(5, refusal), delivered(1), unsureOf5)
	})
}

func TestTheUEArrivesAfterTheSourcesConnectionHasEnded(t *testing.T) {
	sourceEnded := func(t *testing.T) amf {
		h := connected(t, paging.Config{})
		h.given(handoverStarts, paging.ANRelease{Link: 1})
		h.given(h.ok(5))
		return h
	}
	t.Run("the SMF takes the step", func(t *testing.T) {
		h := sourceEnded(t)
		h.expect(signalling(2, 6), reply(2, 202, session.AttemptingToReachUE), firstPage)
		h.given(handoverStep)
		h.expect(atTarget, paging.Deliver{Session: 6, Access: cell, Link: 7, Ref: 2}, delivered(2))
		h.expect(h.ok(5), delivered(1))
		h.atRest()
		assert.Equal(t, session.SetOf(5), h.ue.Active(cell))
	})
	t.Run("the SMF answers before the UE arrives", func(t *testing.T) {
		h := sourceEnded(t)
		h.given(handoverStep)
		h.given(h.ok(5))
		h.expect(atTarget)
		assert.Equal(t, session.SetOf(5), h.ue.Active(cell))

		for _, answer := range []paging.UpdateAnswer{refusal, {Status: 200, State: session.Deactivated}} {
			h = sourceEnded(t)
			h.given(handoverStep)
			h.given(h.answer(5, answer))
			if answer == refusal {
				h.given(h.ok(5)) // to the deactivation
			}
			h.expect(atTarget, unsureOf5)
		}
	})
	t.Run("the SMF hears of the release after the step", func(t *testing.T) {
		h := connected(t, paging.Config{})
		h.given(handoverStarts, handoverStep, paging.ANRelease{Link: 1})
		h.given(h.ok(5))
		h.given(h.ok(5))
		h.expect(atTarget, unsureOf5)
	})
	t.Run("the SMF refuses it", func(t *testing.T) {
		h := sourceEnded(t)
		h.given(handoverStep, atTarget)
		h.expect(h.answer(5, refusal), delivered(1), unsureOf5)
	})
	t.Run("the SMF keeps no tunnel", func(t *testing.T) {
		h := sourceEnded(t)
		h.given(handoverStep, atTarget)
		h.expect(h.answer(5, paging.UpdateAnswer{Status: 200, State: session.Deactivated}), delivered(1), unsureOf5)
	})
	t.Run("the SMF has last heard of the release", func(t *testing.T) {
		sourceEnded(t).expect(atTarget, unsureOf5)
	})
	t.Run("the UE is not registered", func(t *testing.T) {
		_, err := newAMF(t, paging.Config{}).step(atTarget)
		assert.ErrorContains(t, err, `CM state "deregistered"`)
	})
}
