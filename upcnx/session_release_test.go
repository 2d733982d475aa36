package upcnx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// TS 23.502 4.3.4.2 step 1d; 4.2.3.2 step 15; 4.9.1.2.2 step 2.
func TestTheConnectionRunsAReleaseThatItHasDecided(t *testing.T) {
	cfg := &upcnx.Config{ReleaseCommand: messageRef}
	over := []upcnx.Action{noContent(2), upcnx.StatusNotify{}, upcnx.Released{Reason: upcnx.ReleaseDone}}
	because := func(reason upcnx.Reason) upcnx.Action { return upcnx.DeleteSession{Reason: reason} }
	notProtected := down(1, 200, session.ReleasedForUPSecurity)

	t.Run("the UPF has deleted the session", func(t *testing.T) {
		r := active(t, &upcnx.Config{ReleaseCommand: messageRef, ConfirmDeletion: true})
		r.on(upcnx.SessionDeleted{Report: report}, ack, because(upcnx.LostByUPF), releaseAll)
		r.on(anReleases, reply(1, session.Deactivated))
		r.on(ueReleases, over...)
	})
	t.Run("it has lost it", func(t *testing.T) {
		r := active(t, cfg)
		r.on(anRelease(1), notify)
		r.on(r.outcome(upcnx.SessionLost), down(1, 500, session.SystemFailure), because(upcnx.LostByUPF), message)
		r.on(ueReleases, over...)
	})
	t.Run("it is silent", func(t *testing.T) {
		r := idle(t, &upcnx.Config{ReleaseCommand: messageRef, Retries: -1})
		r.on(upcnx.RulesChanged{}, notify)
		r.after(answerWait, because(upcnx.UPFFailed), message)
	})
	t.Run("the AN refuses a required protection", func(t *testing.T) {
		activating(t, cfg, protected).on(upcnx.SetupFailure{Request: ref(1), Cause: session.NGAPIntegrityNotPossible},
			notProtected, because(upcnx.SecurityNotMet), message)
	})
	t.Run("it has set the session up without", func(t *testing.T) {
		both := releaseAll
		both.Cause = session.NGAPReleaseByCore
		activating(t, cfg, protected).on(upcnx.SetupResponse{Request: ref(1), Tunnel: gnb, Security: session.SecurityResult{Reported: true}},
			notProtected, because(upcnx.SecurityNotMet), both)
	})
	t.Run("the target of a path switch refuses it", func(t *testing.T) {
		active(t, cfg, protected).on(upcnx.PathSwitchFailure{Request: ref(1), Cause: session.NGAPIntegrityNotPossible},
			noContent(1), because(upcnx.SecurityNotMet), message)
	})
	t.Run("the UE does not have the session, and so gets no command", func(t *testing.T) { // TS 24.501 6.5.3
		active(t, cfg).on(status(43, 0), noContent(9), because(upcnx.UnknownToUE), command(session.NGAPNormalRelease))
	})
}

// TS 23.502 4.3.4.2 step 2; TS 29.244 6.4.
func TestADeletionIsRepeatedUntilItIsAnswered(t *testing.T) {
	deleting := func(t *testing.T) (*rig, upcnx.DeleteSession) {
		r := idle(t, &upcnx.Config{ConfirmDeletion: true})
		actions := r.play(upcnx.ReleaseSession{})
		require.Len(t, actions, 1)
		first, _ := actions[0].(upcnx.DeleteSession)
		require.NotZero(t, first.Token)
		return r, first
	}
	over := ends(upcnx.ProcedureResult{Done: true})

	t.Run("with its token after silence", func(t *testing.T) {
		r, first := deleting(t)
		for range retries {
			r.after(answerWait, first)
		}
		givenUp := *r
		r.on(upcnx.DeletionAnswered{Token: first.Token, Outcome: upcnx.SessionLost}, over...)
		givenUp.after(answerWait, over...)
	})
	t.Run("or the UPF reports that it has deleted the session", func(t *testing.T) {
		r, first := deleting(t)
		rejected := *r
		assert.Subset(t, r.play(upcnx.SessionDeleted{Report: report}), over)

		rejected.on(upcnx.DeletionAnswered{Token: first.Token, Outcome: upcnx.NoResources})
		assert.Subset(t, rejected.play(upcnx.SessionDeleted{Report: report}), over)
	})
	t.Run("with a new one after a reject", func(t *testing.T) {
		r, first := deleting(t)
		r.on(upcnx.DeletionAnswered{Token: first.Token, Outcome: upcnx.NoResources})
		r.after(guardTime, upcnx.DeleteSession{Token: first.Token + 1})
		r.ignores(upcnx.DeletionAnswered{Token: first.Token, Outcome: upcnx.Accepted})
		r.on(upcnx.DeletionAnswered{Token: first.Token + 1, Outcome: upcnx.Accepted}, over...)
	})
	t.Run("an answer needs an outcome", func(t *testing.T) {
		r, first := deleting(t)
		_, err := r.Step(r.now, upcnx.DeletionAnswered{Token: first.Token})
		assert.ErrorIs(t, err, session.ErrInvalid)
	})
}
