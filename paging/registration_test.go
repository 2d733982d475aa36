package paging_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// TS 24.501 5.5.1.2.8 f, 9.11.3.7.
func TestAnInitialRegistrationEndsTheOldSessionsOfItsAccess(t *testing.T) {
	accept := paging.ServiceAccept{Access: cell, Link: 7, Registration: true, Paged: true}
	ends := func(id session.ID) paging.Action {
		return paging.ReleaseSession{Session: id, Reason: paging.InitialRegistration}
	}
	for kind, isInitial := range map[paging.RegistrationType]bool{0: false, 1: true, 2: false, 3: false, 4: true, 5: true, 6: false, 7: true} {
		h := withUE(t, paging.Config{}, paging.Idle, paging.Connected, on(cell, 5), on(wifi, 6))
		h.given(signalling(1, 5))
		want := []paging.Action{accept, paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 1}, delivered(1)}
		if isInitial {
			want = append(failure(5, session.FailureUnspecified), ends(5), accept)
		}
		h.expect(paging.Registration{Access: cell, Link: 7, Type: kind}, want...)
		assert.Equal(t, wifi, h.accessOf(6))
	}

	// The old connection goes with its resources, and no SMF is told to deactivate what is released.
	accept.Paged = false
	connected(t, paging.Config{}).expect(paging.Registration{Access: cell, Link: 7, Type: paging.RegistrationInitial},
		paging.ReleaseLink{Link: 1, Cause: session.NGAPCoreDetectedMobility}, ends(5), ends(6), accept)
}

// TS 38.413 8.6.1.2; TS 23.502 4.2.2.2.2 step 21, 4.2.3.2 step 12.
func TestOneContextSetupRespectsWhatTheANHasAskedFor(t *testing.T) {
	accept := paging.ServiceAccept{Access: cell, Link: 7, Registration: true}
	for context, want := range map[paging.ANContext]paging.Action{
		paging.ContextRequested: paging.ContextSetup{Accept: accept}, paging.ContextNotRequested: accept, paging.ContextExists: accept,
	} {
		h := idle(t, paging.Config{OneContextSetup: true})
		h.expect(paging.Registration{Access: cell, Link: 7, Context: context}, want)
		setup := paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 1, N2: session.N2SetupRequest}
		setup.InitialContext = context == paging.ContextNotRequested
		h.expect(data(1, 5, 9), initiated, setup, delivered(1))
	}

	// A user plane and emergency fallback need a context, asked for or not.
	h, request := idle(t, paging.Config{OneContextSetup: true}), asks(7, 5)
	request.Context = paging.ContextNotRequested
	h.given(request)
	h.expect(h.activating(5, 1), paging.ContextSetup{
		Accept:   paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf()},
		Sessions: session.SetOf(5), Setups: [session.MaxID + 1]session.Ref{5: 1},
	}, delivered(1))
	idle(t, paging.Config{OneContextSetup: true}).expect(
		paging.ServiceRequest{Access: cell, Link: 7, Type: paging.ServiceEmergencyFallback, Context: paging.ContextNotRequested},
		paging.ContextSetup{Accept: paging.ServiceAccept{Access: cell, Link: 7, EmergencyFallback: true}})
}

// TS 23.502 4.12.2.2 steps 11 to 14.
func TestNothingOvertakesARegistrationAcceptOnNon3GPPAccess(t *testing.T) {
	accept := paging.ServiceAccept{Access: wifi, Link: 8, Registration: true, Reactivation: paging.ListOf()}
	setup := func(id session.ID, ref session.Ref) paging.Deliver {
		return paging.Deliver{Session: id, Access: wifi, Link: 8, Ref: ref, N2: session.N2SetupRequest}
	}
	for context, first := range map[paging.ANContext]paging.Action{
		paging.ContextExists: accept, paging.ContextRequested: paging.ContextSetup{Accept: accept},
	} {
		cfg := paging.Config{OneContextSetup: true, Policy: paging.Policy{NotifyOverNon3GPP: true}}
		h := withUE(t, cfg, paging.Idle, paging.Idle, on(cell, 4), on(wifi, 5), on(wifi, 6))
		h.given(paging.Registration{Access: wifi, Link: 8, Context: context, Lists: paging.Lists{Uplink: paging.ListOf(5, 6)}})
		h.expect(h.activating(5, 2))
		h.expect(signalling(1, 6), initiated)
		h.expect(signalling(3, 4), reply(3, 202, session.AttemptingToReachUE))
		h.expect(h.activating(6, 4), first, setup(5, 2), delivered(2), paging.Deliver{Session: 6, Access: wifi, Link: 8, Ref: 1}, delivered(1),
			setup(6, 4), delivered(4), paging.Notification{Link: 8, Over: wifi, For: cell})
	}
}

func TestEachRequestOfTheUEThatHasARefGetsOneAnswer(t *testing.T) {
	with := func(ref session.Ref, r paging.ServiceRequest) paging.Event {
		r.Ref = ref
		return r
	}
	h := idle(t, paging.Config{})
	h.given(with(1, asks(7, 5)))
	h.expect(with(2, asks(7, 5)), discarded(2))
	h.expect(paging.Registration{Access: cell, Link: 7, Ref: 3}, discarded(1),
		paging.ServiceAccept{Access: cell, Link: 7, Registration: true, Ref: 3})
	h.expect(with(4, asks(7, 5)))
	h.expect(paging.ANRelease{Link: 7}, discarded(4))
	h.given(nonAllowed)
	h.expect(with(5, asks(8, 5)), paging.ServiceReject{Access: cell, Link: 8, Cause: 28, Ref: 5},
		paging.ReleaseLink{Link: 8, Cause: session.NGAPNormalRelease})
}

func TestForgetEndsAllThatWaits(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(paging.ANReleaseRequest{Link: 1, Ref: 2}, paging.Forward{Ref: 3, Session: 5}, data(1, 6, 9), paging.Reach{Ref: 4})
	h.expect(paging.Forget{}, paging.Reached{Ref: 4, Cause: paging.NotRegistered},
		paging.TransferFailure{Ref: 1, Session: 6, Cause: session.FailureUnspecified}, failed(1),
		paging.Deactivated{Link: 1, Ref: 2}, discarded(3))
	h.atRest()
	assert.Equal(t, paging.Deregistered, h.ue.CM(cell))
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
