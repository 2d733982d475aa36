package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// TS 23.502 4.2.3.2 step 12.
func TestTheAcceptAndTheSetupsTravelTogether(t *testing.T) {
	h := idle(t, paging.Config{OneContextSetup: true, UseStoredSetup: true})
	h.given(data(1, 5, 9))
	h.expect(asks(7, 6), paging.Update{Session: 6, Kind: paging.KindActivate, Access: cell})
	h.expect(h.activating(6, 2), paging.ContextSetup{
		Accept:   paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(), Paged: true},
		Sessions: session.SetOf(5, 6), Setups: [session.MaxID + 1]session.Ref{5: 1, 6: 2},
	}, delivered(1), delivered(2))
	h.expect(paging.ServiceRequest{Access: cell, Link: 7}, paging.ServiceAccept{Access: cell, Link: 7})
}

func TestASilentSMFDelaysTheContextSetupByTwoSeconds(t *testing.T) {
	h := idle(t, paging.Config{OneContextSetup: true})
	h.given(asks(7, 5, 6))
	h.expect(h.activating(6, 2))
	h.after(2*time.Second, paging.ContextSetup{
		Accept:   paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(5)},
		Sessions: session.SetOf(6), Setups: [session.MaxID + 1]session.Ref{6: 2},
	}, delivered(2))
}

// TS 38.413 8.3.1.3.
func TestAfterAFailedContextSetupTheNextStartsAfresh(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(asks(7, 5, 6))
	h.given(h.activating(5, 1), h.activating(6, 2))
	h.expect(paging.ContextSetupFailed{Link: 7, Results: []paging.SetupResult{{Ref: 3, Session: 5}}},
		paging.ReleaseLink{Link: 7, Cause: session.NGAPReleaseByCore},
		paging.Update{Session: 5, Kind: paging.KindSetupFailure, Access: cell, Ref: 3},
		paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPReleaseByCore})
	h.given(h.ok(5), h.ok(6), asks(8, 6))
	h.expect(h.activating(6, 4),
		paging.Deliver{Session: 6, Access: cell, Link: 8, Ref: 4, N2: session.N2SetupRequest, InitialContext: true},
		delivered(4), paging.ServiceAccept{Access: cell, Link: 8, Reactivation: paging.ListOf()})
}

// TS 23.502 4.3.3.2, 4.3.4.2.
func TestAChangeGoesOnlyToAnANThatHoldsTheSession(t *testing.T) {
	initiated := reply(9, 200, session.TransferInitiated)
	n1Alone := paging.Deliver{Session: 6, Access: cell, Link: 1, Ref: 9}
	for _, n2 := range []session.N2Type{session.N2ModifyRequest, session.N2ReleaseCommand} {
		bare, change := paging.Transfer{Ref: 9, Session: 6, N2: n2}, paging.Transfer{Ref: 9, Session: 6, N2: n2, N1: true}
		h := connected(t, paging.Config{})
		h.expect(change, reply(9, 200, session.TransferInitiated), n1Alone, delivered(9))
		h.expect(bare, reply(9, 409, session.UEInCMIdle), discarded(9))

		waiting := func() amf {
			h := connected(t, paging.Config{})
			h.given(data(1, 6, 9))
			h.expect(change, initiated)
			return h
		}
		h = waiting()
		h.expect(signalling(8, 6), reply(8, 200, session.TransferInitiated))
		h.expect(setUp(1, 2, 6), paging.Deliver{Session: 6, Access: cell, Link: 1, Ref: 9, N2: n2}, delivered(9),
			paging.Deliver{Session: 6, Access: cell, Link: 1, Ref: 8}, delivered(8),
			paging.Update{Session: 6, Kind: paging.KindSetupResponse, Access: cell, Ref: 2})
		waiting().expect(paging.SetupResponse{Link: 1, Results: []paging.SetupResult{{Ref: 2, Session: 6, Failed: true}}},
			n1Alone, delivered(9), paging.Update{Session: 6, Kind: paging.KindSetupFailure, Access: cell, Ref: 2})
		assert.Contains(t, must(waiting().step(paging.ANRelease{Link: 1})),
			paging.TransferFailure{Ref: 9, Session: 6, Cause: session.FailureUnspecified})

		h = waiting()
		h.given(paging.ProcedureStarted{Procedure: paging.HandingOver})
		h.expect(setUp(1, 2, 6), paging.Update{Session: 6, Kind: paging.KindSetupResponse, Access: cell, Ref: 2})
		h.expect(paging.Moved{Link: 3, Sessions: session.SetOf(5, 6)},
			paging.Deliver{Session: 6, Access: cell, Link: 3, Ref: 9, N2: n2}, delivered(9))

		// TS 23.502 4.3.4.2 step 4.
		h = idle(t, paging.Config{PageForN1: true})
		h.expect(bare, reply(9, 409, session.UEInCMIdle), discarded(9))
		h.expect(change, reply(9, 202, session.AttemptingToReachUE), firstPage)
		h.expect(responds(1), paging.ServiceAccept{Access: cell, Link: 1, Paged: true}, n1Alone, delivered(9))
	}
}

// TS 29.518 5.2.2.3.2.
func TestAnUndeliveredN1MessageIsNotified(t *testing.T) {
	for cause, want := range map[session.NGAPCause]session.TransferCause{
		session.NGAPXnHandover: session.HandoverOngoing, session.NGAPIntraSystemHandover: session.HandoverOngoing,
		session.NGAPRadioConnectionLost: session.UENotResponding, 0x100 + 40: session.UENotResponding,
		0: session.FailureUnspecified,
	} {
		h := connected(t, paging.Config{})
		h.given(signalling(1, 5))
		h.expect(paging.NASNonDelivery{Ref: 1, Session: 5, Cause: cause}, failure(5, want)...)
	}
}

// The SMF has asked for new resources since, and the command was not meant for those.
func TestANewerSetupRequestCancelsAHeldReleaseCommand(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(paging.Registration{Access: wifi, Link: 2}, paging.ContextEstablished{Link: 2}, relay(paging.KindMove, 2))
	h.given(h.answer(5, paging.UpdateAnswer{Status: 200, Ref: 2, N1: true, N2: session.N2SetupRequest}))
	h.given(paging.Transfer{Ref: 3, Session: 5, N2: session.N2ReleaseCommand, Target: wifi},
		paging.Transfer{Ref: 4, Session: 5, N2: session.N2ReleaseCommand, Target: wifi, N1: true}, relay(paging.KindMove, 2))

	h.expect(h.answer(5, paging.UpdateAnswer{Status: 200, Ref: 5, N1: true, N2: session.N2SetupRequest}),
		delivered(1), discarded(3),
		paging.Deliver{Session: 5, Access: wifi, Link: 2, Ref: 5, N2: session.N2SetupRequest}, delivered(5),
		paging.Deliver{Session: 5, Access: wifi, Link: 2, Ref: 4}, delivered(4))
}

// TS 23.502 4.2.3.2 step 12; 4.3.3.2.
func TestAModificationStaysOutOfTheContextSetup(t *testing.T) {
	h := idle(t, paging.Config{OneContextSetup: true})
	h.given(asks(7, 5))
	h.expect(paging.Transfer{Ref: 1, Session: 5, N2: session.N2ModifyRequest}, initiated)
	h.expect(h.activating(5, 2), paging.ContextSetup{
		Accept:   paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf()},
		Sessions: session.SetOf(5), Setups: [session.MaxID + 1]session.Ref{5: 2},
	}, delivered(2))
	h.expect(setUp(7, 3, 5), paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 1, N2: session.N2ModifyRequest}, delivered(1),
		paging.Update{Session: 5, Kind: paging.KindSetupResponse, Access: cell, Ref: 3})
}
