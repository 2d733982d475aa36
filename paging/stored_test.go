package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// TS 23.502 4.2.3.2 step 4.
func TestAStoredSetupRequestIsUsedOnlyWhereItIsValid(t *testing.T) {
	used := []paging.Action{paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 1, N2: session.N2SetupRequest,
		InitialContext: true},
		delivered(1),
		paging.ServiceAccept{Access: cell, Link: 7, Paged: true}}
	askedAgain := []paging.Action{discarded(1), paging.Update{Session: 5, Kind: paging.KindActivate, Access: cell}}
	for _, c := range []struct {
		area session.Area
		n1   bool
		want []paging.Action
	}{
		{session.Area{there, here}, false, used},
		{session.Area{there}, false, askedAgain},
		{session.Area{there}, true, append(failure(5, session.FailureUnspecified), askedAgain[1])}, // TS 29.518 5.2.2.3.2
		{nil, false, askedAgain},
		{nil, true, used},
	} {
		h, transfer := idle(t, paging.Config{}), data(1, 5, 9)
		transfer.Area, transfer.N1 = c.area, c.n1
		h.given(transfer, paging.AreaChanged{TAI: here})
		clear(c.area) // the host's slice is its own again
		h.expect(responds(7), c.want...)
	}
}

// TS 23.502 4.2.3.3 step 3b.
func TestAsynchronousTypeCommunication(t *testing.T) {
	stored := reply(1, 202, session.WaitingForAsyncTransfer)
	async := paging.Policy{Async: true}
	h := idle(t, paging.Config{Policy: async})
	h.expect(signalling(1, 5), stored)
	h.expect(signalling(2, 5), reply(2, 202, session.WaitingForAsyncTransfer))
	h.expect(asks(7), paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf()},
		paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 1}, delivered(1),
		paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 2}, delivered(2))

	for set, want := range map[time.Duration]time.Duration{0: time.Hour, time.Minute: time.Minute} {
		h = idle(t, paging.Config{Policy: async, StoreWait: set})
		h.expect(data(1, 5, 9), stored)
		h.after(want, failure(5, session.FailureUnspecified)...)
	}
}

func TestTheStoreIsBounded(t *testing.T) {
	for set, bound := range map[int]session.Ref{0: 16, 2: 2} {
		h := idle(t, paging.Config{JoinPaging: true, MaxStored: set})
		h.given(data(100, 6, 9))
		for ref := range bound - 1 {
			h.expect(signalling(ref+1, 5), reply(ref+1, 202, session.AttemptingToReachUE))
		}
		h.refuses(signalling(50, 5), 503, session.AMFCongested)
		h.expect(data(101, 6, 9), discarded(100), reply(101, 202, session.AttemptingToReachUE))
	}
}

func TestN1MessagesOfASessionKeepTheirOrder(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(signalling(1, 5), asks(7, 6))
	h.expect(signalling(2, 5), reply(2, 200, session.TransferInitiated))
	h.expect(h.answer(6, paging.UpdateAnswer{Status: 403, State: session.Deactivated}),
		paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(6), Paged: true},
		paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 1}, delivered(1),
		paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 2}, delivered(2))
}

func TestRemovingASessionEndsWhatIsPendingForIt(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(data(1, 5, 9), paging.Forward{Ref: 2, Session: 5})
	h.expect(paging.SessionRemoved{Session: 5}, discarded(1), discarded(2))
	h.atRest()
	h.expect(paging.SessionRemoved{Session: 5})
	_, known := h.ue.Session(5)
	assert.False(t, known)

	h.given(asks(7, 6))
	h.expect(paging.SessionRemoved{Session: 6},
		paging.ServiceAccept{Access: cell, Link: 7, Status: paging.ListOf(), Reactivation: paging.ListOf(6)})
}

func TestAStoredSetupRequestWaitsForAHandoverAndIsNotDoubled(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(data(1, 5, 9), paging.ProcedureStarted{Procedure: paging.HandingOver})
	h.expect(asks(7, 5), paging.Update{Session: 5, Kind: paging.KindActivate, Access: cell})
	h.expect(paging.ProcedureEnded{}, discarded(1))
}
