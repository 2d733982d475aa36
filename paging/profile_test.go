package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

func withProfile(t *testing.T, p paging.Profile) amf {
	h := idle(t, paging.Config{JoinPaging: true})
	h.given(paging.ProfileChanged{Profile: p})
	return h
}

func buffered(t paging.Transfer) paging.Transfer {
	t.ExtendedBuffering = true
	return t
}

// TS 23.502 4.2.3.3 step 3b; TS 23.501 5.4.1.3.
func TestMICO(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(paging.ProfileChanged{Profile: paging.Profile{MICO: true, PeriodicUpdate: time.Hour}})
	h.expect(signalling(1, 5), initiated, paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 1}, delivered(1))
	h.now = h.now.Add(time.Minute)
	h.given(paging.ANRelease{Link: 1})
	h.given(h.ok(5))
	h.now = h.now.Add(10 * time.Minute)
	h.refuses(data(1, 5, 9), 504, session.UENotReachable)
	h.expect(buffered(data(1, 5, 9)),
		paging.Reply{Ref: 1,
			Result: session.TransferResult{Status: 504, Cause: session.UENotReachable, MaxWait: 50 * time.Minute}},
		discarded(1))
	h.atRest()
	h.expect(paging.Registration{Access: cell, Link: 7},
		paging.ReachabilityReport{Session: 5, Reachability: session.Reachable},
		paging.ServiceAccept{Access: cell, Link: 7, Registration: true})
}

// TS 23.502 4.2.3.3 step 3b; TS 29.518 5.2.2.3.1.2.
func TestEDRX(t *testing.T) {
	// The clock starts on a whole minute, so the windows are from second 20 to second 25.
	profile := paging.Profile{EDRX: paging.EDRX{Cycle: time.Minute, Window: 5 * time.Second, Offset: 20 * time.Second}}
	h := withProfile(t, profile)
	h.expect(buffered(data(1, 5, 9)),
		paging.Reply{Ref: 1,
			Result: session.TransferResult{Status: 504, Cause: session.UENotReachable, MaxWait: 20 * time.Second}},
		discarded(1))
	h.after(20*time.Second, firstPage)
	h.expect(responds(7), paging.ReachabilityReport{Session: 5, Reachability: session.Reachable},
		paging.ServiceAccept{Access: cell, Link: 7, Paged: true})
	h.atRest()

	h = withProfile(t, profile)
	h.now = start.Add(25 * time.Second)
	h.expect(buffered(data(1, 5, 9)),
		paging.Reply{Ref: 1,
			Result: session.TransferResult{Status: 504, Cause: session.UENotReachable, MaxWait: 55 * time.Second}},
		discarded(1))
	h.given(asks(7))
	h.atRest()

	h = withProfile(t, profile)
	h.now = start.Add(24 * time.Second)
	h.expect(data(1, 5, 9), attempting, firstPage)
}

// TS 24.501 9.11.3.77. Session 1 is voice, 2 is listed, and 3 is neither.
func TestPagingRestrictions(t *testing.T) {
	for restriction, paged := range map[paging.Restriction]session.IDSet{
		paging.Unrestricted:                 session.SetOf(1, 2, 3),
		paging.RestrictAll:                  0,
		paging.RestrictAllButVoice:          session.SetOf(1),
		paging.RestrictAllButListed:         session.SetOf(2),
		paging.RestrictAllButVoiceAndListed: session.SetOf(1, 2),
	} {
		for id := range session.SetOf(1, 2, 3).All() {
			h := withProfile(t, paging.Profile{Restriction: restriction, Exempt: session.SetOf(2)})
			h.given(paging.SessionAdded{Session: paging.Session{ID: id, Access: cell, Voice: id == 1}})
			if paged.Has(id) {
				h.expect(data(1, id, 9), attempting, firstPage)
			} else {
				h.refuses(data(1, id, 9), 409, session.PagingRestricted)
			}
		}
	}
}

func TestANewProfileEndsPagingThatItForbids(t *testing.T) {
	for cause, p := range map[session.TransferCause]paging.Profile{
		session.PagingRestricted: {Restriction: paging.RestrictAll},
		session.UENotResponding:  {MICO: true},
	} {
		h := idle(t, paging.Config{})
		h.given(data(1, 5, 9))
		h.expect(paging.ProfileChanged{Profile: p}, failure(5, cause)...)
		h.atRest()
	}
}

// TS 23.502 4.2.3.2 step 4; TS 29.518 6.1.7.3.
func TestTheNBIoTLimit(t *testing.T) {
	one := paging.Profile{NBIoT: true, MaxActive: 1}
	h := connected(t, paging.Config{})
	h.given(paging.ProfileChanged{Profile: one})
	h.refuses(data(1, 6, 9), 409, session.MaxActiveSessionsExceeded)
	h.expect(asks(1, 6), paging.ServiceAccept{Access: cell, Link: 1, Reactivation: paging.ListOf(6), Causes: causes{6: 92}})

	// The session that loses is reported to the UE, also when it was being paged for.
	h = withProfile(t, one)
	h.given(data(1, 5, 9))
	h.expect(asks(7, 5, 6),
		append(failure(5, session.FailureUnspecified), paging.Update{Session: 6, Kind: paging.KindActivate, Access: cell})...)
	h.expect(h.activating(6, 2), setup6, delivered(2),
		paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(5), Paged: true, Causes: causes{5: 92}})
}

// TS 23.502 4.2.3.3 step 3b: a connection on the other access does not bring a MICO UE within reach.
func TestNoReportWhileTheSessionIsBeyondReach(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Connected, on(cell, 5))
	h.given(paging.ProfileChanged{Profile: paging.Profile{MICO: true}})
	h.refuses(data(1, 5, 9), 504, session.UENotReachable)
	h.expect(paging.UplinkNAS{})
	h.expect(paging.ServiceRequest{Access: cell, Link: 7},
		paging.ReachabilityReport{Session: 5, Reachability: session.Reachable}, paging.ServiceAccept{Access: cell, Link: 7})
}

// TS 24.501 5.6.2.1.
func TestTheFallbackToPagingWaitsForTheWindow(t *testing.T) {
	h := notified(t, paging.Config{Notifications: 1})
	h.given(paging.ProfileChanged{Profile: paging.Profile{EDRX: paging.EDRX{Cycle: time.Minute, Window: time.Second}}})
	h.after(6*time.Second, failure(5, session.UENotResponding)...)
	h.after(54*time.Second, firstPage)
}

func TestRestrictionAsText(t *testing.T) {
	var r paging.Restriction
	require.NoError(t, r.UnmarshalText([]byte("All-But-Voice")))
	require.Equal(t, paging.RestrictAllButVoice, r)
	require.Equal(t, "all-but-voice", string(must(r.MarshalText())))
	require.ErrorIs(t, r.UnmarshalText([]byte("some")), session.ErrInvalid)
}

// TS 24.501 5.6.2.2.1. Session 1 is voice, 2 is listed, and 3 is neither.
func TestPagingRestrictionsForSignalling(t *testing.T) {
	for restriction, paged := range map[paging.Restriction]session.IDSet{
		paging.RestrictAll:                  0,
		paging.RestrictAllButVoice:          session.SetOf(1),
		paging.RestrictAllButListed:         session.SetOf(2),
		paging.RestrictAllButVoiceAndListed: session.SetOf(1, 2),
	} {
		profile := paging.Profile{Restriction: restriction, Exempt: session.SetOf(2)}
		for id := range session.SetOf(1, 2, 3).All() {
			h := withProfile(t, profile)
			h.given(paging.SessionAdded{Session: paging.Session{ID: id, Access: cell, Voice: id == 1}})
			if paged.Has(id) {
				h.expect(signalling(1, id), attempting, firstPage)
			} else {
				h.refuses(signalling(1, id), 409, session.PagingRestricted)
			}
		}

		var for5GMM paging.Action = firstPage
		if restriction == paging.RestrictAll {
			for5GMM = paging.Reached{Ref: 1, Cause: paging.PagingRestricted}
		}
		withProfile(t, profile).expect(paging.Reach{Ref: 1}, for5GMM)
	}
}
