package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// TS 23.502 4.2.2.2.2; TS 29.518 5.2.2.3.2.
func TestLeavingForAnotherAMF(t *testing.T) {
	const ongoing = session.RegistrationOngoing
	h := connected(t, paging.Config{})
	profile := paging.Profile{VoicePagingCause: true}
	h.given(paging.ProfileChanged{Profile: profile}, paging.AreaChanged{TAI: here}, paging.ANRelease{Link: 1},
		paging.WatchReachability{Session: 5}, data(1, 6, 9))
	h.expect(paging.Leave{}, failure(6, ongoing)...)
	h.refuses(data(1, 6, 9), 409, ongoing)
	h.expect(h.ok(5), paging.Handoff{Context: &paging.HandoffContext{
		Sessions: []paging.Session{on(cell, 5), on(cell, 6)}, On3GPP: paging.AccessContext{Registered: true},
		Watched: session.SetOf(5), Profile: profile, TAI: here,
	}})
	h.refuses(data(1, 6, 9), 409, ongoing)
	h.expect(paging.Leave{})
	h.atRest()

	next := newAMF(t, paging.Config{})
	next.expect(paging.TakeOver{Context: h.handoff}, paging.Update{Session: 5, Kind: paging.KindAMFChange},
		paging.Update{Session: 6, Kind: paging.KindAMFChange})
	next.expect(paging.Registration{Access: cell, Link: 7},
		paging.ReachabilityReport{Session: 5, Reachability: session.Reachable},
		paging.ServiceAccept{Access: cell, Link: 7, Registration: true})
}

// TS 23.502 4.2.2.2.2 step 17, 4.9.1.3.
func TestTakingOverResources(t *testing.T) {
	old := settingUp(t)
	old.expect(paging.Leave{}, paging.Handoff{Context: &paging.HandoffContext{
		Sessions: []paging.Session{on(cell, 5), on(cell, 6)},
		On3GPP:   paging.AccessContext{Registered: true, Active: session.SetOf(5), Unsettled: session.SetOf(6)},
	}})

	h := newAMF(t, paging.Config{})
	h.given(paging.TakeOver{Context: old.handoff, Link3GPP: 7})
	assert.Equal(t, session.SetOf(5), h.ue.Active(cell))
	h.expect(h.ok(5))
	h.expect(h.ok(6),
		paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPCoreDetectedMobility,
			Unsure: true})

	h = newAMF(t, paging.Config{})
	h.given(paging.TakeOver{Context: old.handoff})
	h.expect(h.ok(5),
		paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPCoreDetectedMobility})
	h.expect(h.ok(6),
		paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPCoreDetectedMobility})
}

func announces(ids ...session.ID) (updates []paging.Action) {
	for _, id := range ids {
		updates = append(updates, paging.Update{Session: id, Kind: paging.KindAMFChange})
	}
	return updates
}

// TS 23.502 4.2.2.2.2 step 5: the UE gives its registration up after 15 s.
func TestNoSMFHoldsUpAHandoff(t *testing.T) {
	overloaded := paging.UpdateAnswer{Status: 503, RetryAfter: 600 * time.Second}
	handoff := paging.Handoff{Context: &paging.HandoffContext{
		Sessions: []paging.Session{on(cell, 5), on(cell, 6)},
		On3GPP:   paging.AccessContext{Registered: true, Unsettled: session.SetOf(5)},
	}}
	deactivating := func(t *testing.T) amf {
		h := connected(t, paging.Config{})
		h.given(paging.ANRelease{Link: 1})
		return h
	}
	t.Run("Retry-After before Leave", func(t *testing.T) {
		h := deactivating(t)
		h.given(h.answer(5, overloaded), relay(paging.KindUplink, 1))
		h.expect(paging.Leave{}, failed(1), handoff)
		h.atRest()

		next := newAMF(t, paging.Config{})
		next.given(paging.TakeOver{Context: h.handoff})
		next.expect(next.ok(5), paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPCoreDetectedMobility})
	})
	t.Run("Retry-After after Leave", func(t *testing.T) {
		h := deactivating(t)
		h.expect(paging.Leave{})
		h.expect(h.answer(5, overloaded), handoff)
	})
	t.Run("a short pause is waited for", func(t *testing.T) {
		h := deactivating(t)
		h.given(h.answer(5, paging.UpdateAnswer{Status: 503}), paging.Leave{})
		h.after(time.Second, paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell})
		h.expect(paging.Leave{})
		h.after(9*time.Second, handoff)
	})
}

// TS 29.518 5.2.2.2.2.1, for NOT_TRANSFERRED.
func TestAChangeOfAMFThatFails(t *testing.T) {
	t.Run("after the Handoff", func(t *testing.T) {
		h := connected(t, paging.Config{})
		h.given(paging.Leave{})
		_, err := h.step(paging.Stay{})
		assert.ErrorContains(t, err, "the one from Handoff")
		h.expect(paging.Stay{Context: h.handoff, Link3GPP: 1}, announces(5, 6)...)
		assert.Equal(t, session.SetOf(5), h.ue.Active(cell))
		h.expect(signalling(1, 5), initiated, paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 1}, delivered(1))
	})
	t.Run("on a link without a UE context", func(t *testing.T) {
		h := idle(t, paging.Config{})
		h.given(responds(7), paging.Leave{})
		h.given(paging.Stay{Context: h.handoff, Link3GPP: 7})
		h.expect(data(1, 5, 9), initiated,
			paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 1, N2: session.N2SetupRequest, InitialContext: true}, delivered(1))
	})
	t.Run("before it", func(t *testing.T) {
		h := connected(t, paging.Config{})
		h.given(paging.ANRelease{Link: 1}, paging.Leave{})
		h.expect(paging.Stay{}, announces(6)...)
		h.expect(h.ok(5), announces(5)...)
		h.expect(signalling(1, 5), attempting, firstPage)
	})
}

// TS 29.518 5.2.2.2.1.1 step 2a, 5.2.2.2.2.1.
func TestAChangeOfAMFThatTakesOneAccess(t *testing.T) {
	both := paging.Session{ID: 7, Access: wifi, MultiAccess: true}
	h := withUE(t, paging.Config{}, paging.Idle, paging.Connected, on(cell, 5), on(wifi, 6),
		paging.Session{ID: 7, Access: cell, MultiAccess: true}, both)
	passes := func(id session.ID) {
		h.expect(paging.Transfer{Ref: 1, Session: id, N1: true, Target: wifi}, initiated,
			paging.Deliver{Session: id, Access: wifi, Link: 2, Ref: 1}, delivered(1))
	}
	h.given(data(1, 5, 9), paging.Forward{Ref: 2, Session: 5}, paging.Forward{Ref: 3, Session: 6})
	h.expect(paging.Leave{Access: cell}, failure(5, session.RegistrationOngoing)...)
	passes(6)

	// The update of the session that stays holds nothing up.
	both.Access = cell
	h.expect(h.ok(5), delivered(2), paging.Handoff{Context: &paging.HandoffContext{
		Sessions: []paging.Session{on(cell, 5), both}, On3GPP: paging.AccessContext{Registered: true, Legs: session.SetOf(7)},
	}})
	assert.Equal(t, paging.Deregistered, h.ue.CM(cell))
	h.refuses(data(1, 5, 9), 409, session.RegistrationOngoing)
	h.refuses(data(1, 9, 9), 404, session.UEContextNotFound)
	passes(6)
	passes(7)
	h.expect(h.ok(6), delivered(3))

	h.expect(paging.Stay{Context: h.handoff}, append(announces(5), paging.Update{Session: 7, Kind: paging.KindAMFChange, MultiAccess: true})...)
	passes(7)
	h.expect(data(1, 5, 9), attempting, firstPage)
}

func TestAnAccessLeavesOnlyOnce(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Connected, on(cell, 5), on(wifi, 6))
	h.given(paging.Leave{Access: cell})
	_, err := h.step(paging.Leave{Access: cell})
	assert.ErrorContains(t, err, "one on which the UE is registered here")
	h.expect(paging.Stay{Context: h.handoff}, announces(5)...)
}

func TestTheUEDeregistersFromTheAccessThatIsLeaving(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Connected, on(cell, 5), on(wifi, 6))
	h.given(paging.Forward{Ref: 2, Session: 5}, paging.Leave{Access: cell}, paging.Deregistration{Access: cell})
	assert.Equal(t, &paging.HandoffContext{}, h.handoff)
	h.expect(paging.Stay{Context: h.handoff})
}

// No update from the next AMF will come for this session, so its SMF must not be told to wait for one (TS 23.502 4.2.3.3 step 3a).
func TestASessionThatStaysCannotBePagedForAnyMore(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, on(cell, 5), on(wifi, 6))
	h.given(data(1, 6, 9))
	actions := must(h.step(paging.Leave{Access: cell}))
	assert.Subset(t, actions, failure(6, session.UENotResponding))
	h.atRest()
}

func TestALegThatStaysIsToldWhatTheHandoffHasGivenUp(t *testing.T) {
	withBothLegs := func(t *testing.T) amf {
		return withUE(t, paging.Config{}, paging.Connected, paging.Connected,
			paging.Session{ID: 5, Access: cell, MultiAccess: true}, paging.Session{ID: 5, Access: wifi, MultiAccess: true})
	}
	deactivation := paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: wifi, MultiAccess: true, Cause: session.NGAPUserInactivity}
	t.Run("an activation", func(t *testing.T) {
		h := withBothLegs(t)
		h.given(paging.Forward{Ref: 1, Session: 5}, paging.Leave{Access: cell})
		h.now = h.now.Add(9 * time.Second)
		h.given(paging.ServiceRequest{Access: wifi, Link: 2, Type: paging.ServiceData, Lists: paging.Lists{Uplink: paging.ListOf(5)}})
		h.given(h.ok(5))
		h.tick()
		assert.NotNil(t, h.handoff)
		h.after(30*time.Second, deactivation)
	})
	t.Run("after its Retry-After", func(t *testing.T) {
		h := withBothLegs(t)
		h.given(paging.SessionAdded{Session: paging.Session{ID: 5, Access: wifi, MultiAccess: true}, Active: true}, paging.ANRelease{Link: 2})
		h.given(h.answer(5, paging.UpdateAnswer{Status: 503, RetryAfter: 10 * time.Minute}), paging.Leave{Access: cell})
		assert.NotNil(t, h.handoff)
		h.after(10*time.Minute, deactivation)
	})
}

// TS 24.501 5.6.1.4.1.
func TestTheUEGetsItsAcceptBeforeTheHandoff(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(asks(7, 5), paging.Leave{})
	h.now = h.now.Add(10 * time.Second)
	actions := must(h.step(paging.Tick{}))
	assert.Equal(t, paging.ServiceAccept{Link: 7, Access: cell, Reactivation: paging.ListOf(5)}, actions[0])
	assert.IsType(t, paging.Handoff{}, actions[len(actions)-1])
}

// TS 29.518 5.2.2.3.1.2: the context is fetched in the middle of the registration.
func TestARegistrationGoesOnThroughATakeOver(t *testing.T) {
	old := idle(t, paging.Config{})
	old.given(paging.Leave{})
	h := newAMF(t, paging.Config{})
	h.given(paging.ProcedureStarted{Procedure: paging.Registering, Access: cell}, paging.TakeOver{Context: old.handoff})
	h.expect(data(1, 5, 9), paging.Reply{Ref: 1, Result: session.TransferResult{
		Status: 409, Cause: session.RegistrationOngoing, RetryAfter: 2 * time.Second,
	}}, discarded(1))
}

func TestAPageEndsWhenItsAccessComesBackWithALink(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, on(cell, 5))
	h.given(data(1, 5, 9), paging.ProcedureStarted{Procedure: paging.Registering}, paging.Leave{Access: cell})
	h.given(paging.Stay{Context: h.handoff, Link3GPP: 7})
	h.expect(paging.Registration{Access: cell, Link: 7}, paging.ServiceAccept{Access: cell, Link: 7, Registration: true})
}

// TS 24.501 5.6.1.4.1. If the session has moved, it has gone with that access.
func TestAMoveInDoubtToAnAccessThatHasEnded(t *testing.T) {
	for _, end := range []paging.Event{paging.Leave{Access: wifi}, paging.Deregistration{Access: wifi}} {
		h := withUE(t, paging.Config{}, paging.Connected, paging.Connected, on(cell, 5), on(cell, 6))
		h.given(paging.Relay{Link: 2, Ref: 1, Session: 5, Kind: paging.KindMove})
		h.given(h.answer(5, paging.UpdateAnswer{Status: 200, N1: true, N2: session.N2SetupRequest, Ref: 2}), end)
		h.given(h.ok(5))
		h.expect(paging.ServiceRequest{Access: cell, Link: 1, Lists: paging.Lists{Status: paging.ListOf(6)}},
			paging.ReleaseSession{Session: 5, Reason: paging.StatusMismatch}, paging.ServiceAccept{Link: 1, Access: cell, Status: paging.ListOf(6)})
	}
}

// TS 23.502 4.2.2.2.2 step 17, 4.9.1.3.3.
func TestAdoptingTheSessionsOfAnotherVendorsAMF(t *testing.T) {
	h := newAMF(t, paging.Config{})
	h.expect(paging.Adopt{Session: on(cell, 5)}, announces(5)...)
	h.expect(paging.Adopt{Session: on(wifi, 6)}, paging.Update{Session: 6, Kind: paging.KindAMFChange, OverNon3GPP: true})
	assert.Equal(t, paging.Idle, h.ue.CM(wifi))
	h.expect(paging.Registration{Access: cell, Link: 1, Lists: paging.Lists{Uplink: paging.ListOf(5), Status: paging.ListOf(5)}})
	h.expect(h.ok(5), paging.Update{Session: 5, Kind: paging.KindActivate, Access: cell})

	h = newAMF(t, paging.Config{})
	h.expect(paging.Adopt{Session: on(cell, 5), Link: 7}, announces(5)...)
	h.expect(paging.Adopt{Session: on(cell, 6)}, announces(6)...)
	assert.Equal(t, session.SetOf(5), h.ue.Active(cell))
}

// TS 38.413 8.3.1: the setup request of the move went over an earlier link.
func TestAnANWithoutAUEContextHoldsNothingAfterATakeOver(t *testing.T) {
	h := newAMF(t, paging.Config{})
	h.given(paging.TakeOver{Link3GPP: 7, Context: &paging.HandoffContext{
		Sessions: []paging.Session{on(wifi, 6)}, Adrift: session.SetOf(6), OnNon3GPP: paging.AccessContext{Registered: true},
		On3GPP: paging.AccessContext{Registered: true, LacksContext: true, Unsettled: session.SetOf(6)},
	}})
	h.refuses(paging.Transfer{Ref: 1, Session: 6, N2: session.N2ReleaseCommand, Target: cell}, 409, session.UEInCMIdle)
}
