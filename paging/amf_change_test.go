package paging_test

import (
	"testing"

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

// TS 23.502 4.2.2.3.
func TestDeregistrationEndsWhatIsPending(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(data(1, 5, 9), paging.WatchReachability{Session: 6})
	h.expect(paging.Deregistration{Access: cell}, append(failure(5, session.FailureUnspecified),
		paging.ReleaseSession{Session: 5, Reason: paging.UEDeregistered},
		paging.ReachabilityReport{Session: 6, Reachability: session.Unreachable},
		paging.ReleaseSession{Session: 6, Reason: paging.UEDeregistered})...)
	h.atRest()
	h.expect(paging.Deregistration{Access: cell})
	h.refuses(data(1, 5, 9), 404, session.UEContextNotFound)
}

// TS 23.501 5.32.2.
func TestDeregistrationFreesOneLegOfAMultiAccessSession(t *testing.T) {
	old := multiAccess(t)
	old.given(paging.Leave{})
	h := newAMF(t, paging.Config{})
	h.given(paging.TakeOver{Context: old.handoff})
	h.expect(paging.Deregistration{Access: wifi}, paging.ReleaseSession{Session: 5, Leg: wifi, Reason: paging.UEDeregistered})
	assert.Equal(t, cell, h.accessOf(5))
	h.expect(paging.Deregistration{Access: cell}, paging.ReleaseSession{Session: 5, Reason: paging.UEDeregistered})
}

func TestASessionLeavesNoLegWhereItHasMovedFrom(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Connected, paging.Idle, on(wifi, 6))
	h.given(paging.Moved{Link: 7, Sessions: session.SetOf(6)},
		paging.SessionAdded{Session: paging.Session{ID: 6, Access: cell, MultiAccess: true}})
	h.expect(paging.Deregistration{Access: cell}, paging.ReleaseSession{Session: 6, Reason: paging.UEDeregistered})
}
