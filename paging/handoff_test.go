package paging_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// TS 23.502 4.2.2.2.2; TS 29.518 5.2.2.3.2.
func TestLeavingForAnotherAMF(t *testing.T) {
	const ongoing = "TEMPORARY_REJECT_REGISTRATION_ONGOING"
	h := connected(t, paging.Config{})
	profile := paging.Profile{VoicePagingCause: true}
	h.given(paging.ProfileChanged{Profile: profile}, paging.AreaChanged{TAI: here}, paging.ANRelease{Link: 1},
		paging.WatchReachability{Session: 5}, data(1, 6, 9))
	h.expect(paging.Leave{}, failure(6, ongoing)...)
	h.refuses(data(1, 6, 9), "409 "+ongoing)
	h.expect(h.ok(5), "Handoff")
	assert.Equal(t, &paging.HandoffContext{
		Sessions: []paging.Session{on(cell, 5), on(cell, 6)}, On3GPP: paging.AccessContext{Registered: true},
		Watched: session.SetOf(5), Profile: profile, TAI: here,
	}, h.handoff)
	h.refuses(data(1, 6, 9), "409 "+ongoing)
	h.expect(paging.Leave{})
	h.atRest()

	next := newAMF(t, paging.Config{})
	next.expect(paging.TakeOver{Context: h.handoff}, "Update session=5 amf-change", "Update session=6 amf-change")
	next.expect(paging.Registration{Access: cell, Link: 7},
		"ReachabilityReport session=5 REACHABLE", "ServiceAccept link=7 registration")
}

// TS 23.502 4.2.2.2.2 step 17, 4.9.1.3.
func TestTakingOverResources(t *testing.T) {
	const deactivate = "deactivate 3gpp release-due-to-cn-detected-mobility"
	old := settingUp(t)
	old.expect(paging.Leave{}, "Handoff")

	h := newAMF(t, paging.Config{})
	h.given(paging.TakeOver{Context: old.handoff, Link3GPP: 7})
	assert.Equal(t, session.SetOf(5), h.ue.Active(cell))
	h.expect(h.ok(5))
	h.expect(h.ok(6), "Update session=6 "+deactivate+" unsure")

	h = newAMF(t, paging.Config{})
	h.given(paging.TakeOver{Context: old.handoff})
	h.expect(h.ok(5), "Update session=5 "+deactivate)
	h.expect(h.ok(6), "Update session=6 "+deactivate)
}

// TS 23.502 4.2.2.3.
func TestDeregistrationEndsWhatIsPending(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(data(1, 5, 9), paging.WatchReachability{Session: 6})
	h.expect(paging.Deregistration{Access: cell}, append(failure(5, "FAILURE_CAUSE_UNSPECIFIED"),
		"ReleaseSession session=5 ue-deregistered", "ReachabilityReport session=6 UNREACHABLE",
		"ReleaseSession session=6 ue-deregistered")...)
	h.atRest()
	h.expect(paging.Deregistration{Access: cell})
	h.refuses(data(1, 5, 9), "404 CONTEXT_NOT_FOUND")
}

// TS 23.501 5.32.2.
func TestDeregistrationFreesOneLegOfAMultiAccessSession(t *testing.T) {
	old := multiAccess(t)
	old.given(paging.Leave{})
	h := newAMF(t, paging.Config{})
	h.given(paging.TakeOver{Context: old.handoff})
	h.expect(paging.Deregistration{Access: wifi}, "ReleaseSession session=5 leg=non-3gpp ue-deregistered")
	assert.Equal(t, cell, h.accessOf(5))
	h.expect(paging.Deregistration{Access: cell}, "ReleaseSession session=5 ue-deregistered")
}

func TestASessionLeavesNoLegWhereItHasMovedFrom(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Connected, paging.Idle, on(wifi, 6))
	h.given(paging.Moved{Link: 7, Sessions: session.SetOf(6)},
		paging.SessionAdded{Session: paging.Session{ID: 6, Access: cell, MultiAccess: true}})
	h.expect(paging.Deregistration{Access: cell}, "ReleaseSession session=6 ue-deregistered")
}
