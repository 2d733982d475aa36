package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// pagedForNon3GPP returns a host that pages its UE for transfer 1. Sessions 6 and 7 are on non-3GPP access.
func pagedForNon3GPP(t *testing.T, transfer paging.Transfer) amf {
	h := withUE(t, paging.Config{JoinPaging: true}, paging.Idle, paging.Idle, on(cell, 5), on(wifi, 6), on(wifi, 7))
	h.expect(transfer, attempting, paging.Page{Attempt: 1, Attempts: 3, For: wifi})
	return h
}

var (
	mayMove = paging.Update{Session: 6, Kind: paging.KindActivate, Access: cell, AccessCanChange: true}
	setup6  = paging.Deliver{Session: 6, Access: cell, Link: 7, Ref: 2, N2: session.N2SetupRequest, InitialContext: true}
)

func (h amf) accessOf(id session.ID) session.Access {
	s, ok := h.ue.Session(id)
	require.True(h.t, ok)
	return s.Access
}

// TS 23.501 5.6.8; TS 24.501 9.11.3.42: a listed session that is not activated gets a 1.
func TestAListedSessionWithDataMoves(t *testing.T) {
	h := pagedForNon3GPP(t, data(1, 6, 9))
	h.expect(allows(7, 6, 7, 9), discarded(1), mayMove)
	h.expect(h.activating(6, 2), setup6, delivered(2),
		paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(7, 9), Paged: true})
	assert.Equal(t, wifi, h.accessOf(6), "it moves only with its tunnel")
	h.expect(setUp(7, 3, 6), paging.Update{Session: 6, Kind: paging.KindSetupResponse, Access: cell, Ref: 3})
	assert.Equal(t, cell, h.accessOf(6))
	assert.Equal(t, wifi, h.accessOf(7))
}

// TS 29.502 5.2.2.3.2.4.
func TestTheSetupRequestForAMoveMayComeAsATransfer(t *testing.T) {
	offered := func() amf {
		h := pagedForNon3GPP(t, data(1, 6, 9))
		h.given(allows(7, 6))
		h.expect(h.answer(6, paging.UpdateAnswer{Status: 204}),
			paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(), Paged: true})
		return h
	}
	offered().expect(data(2, 6, 9), reply(2, 200, session.TransferInitiated), setup6, delivered(2))
	offered().expect(asks(7, 6), mayMove)

	h := offered()
	h.expect(paging.ANRelease{Link: 7}, paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell})
	h.expect(data(1, 6, 9), attempting, paging.Page{Attempt: 1, Attempts: 3, For: wifi})
}

// After the Service Accept the UE takes the session for moved, though the AN has yet to answer.
func TestAMovingSessionIsWhereTheUEBelieves(t *testing.T) {
	h := pagedForNon3GPP(t, data(1, 6, 9))
	h.given(allows(7, 6))
	h.expect(allows(7, 6, 7))
	h.expect(h.activating(6, 2), setup6, delivered(2),
		paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(7), Paged: true})
	h.expect(asks(7, 6), paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf()})
	h.given(paging.ServiceRequest{Access: wifi, Link: 8, Lists: paging.Lists{Status: paging.ListOf(7)}})
	assert.Equal(t, wifi, h.accessOf(6), "it is not released")
}

func TestASessionInBothListsIsNotReportedAsFailed(t *testing.T) {
	h, request := pagedForNon3GPP(t, data(1, 6, 9)), allows(7, 6)
	request.Uplink = paging.ListOf(6)
	h.expect(request, discarded(1), mayMove)
	h.expect(h.activating(6, 2), setup6, delivered(2),
		paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(), Paged: true})
}

// TS 29.518 5.2.2.3.2.
func TestASessionThatIsNotListedFailsAlone(t *testing.T) {
	for accept, request := range map[paging.ServiceAccept]paging.ServiceRequest{
		{Access: cell, Link: 7, Reactivation: paging.ListOf(7), Paged: true}: allows(7, 7),
		{Access: cell, Link: 7, Reactivation: paging.ListOf(), Paged: true}:  allows(7),
		{Access: cell, Link: 7, Paged: true}:                                 responds(7),
	} {
		h := pagedForNon3GPP(t, data(1, 6, 9))
		h.given(signalling(2, 5))
		h.expect(request, append(failure(6, session.UENotReachableForSession), accept,
			paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 2}, delivered(2))...)
		assert.Equal(t, wifi, h.accessOf(6))
		h.atRest()
	}
}

// TS 24.501 5.6.1.4.1: after the accept, whatever the list says.
func TestPendingSignallingMovesNothing(t *testing.T) {
	for _, request := range []paging.ServiceRequest{allows(7, 6), allows(7)} {
		h := pagedForNon3GPP(t, signalling(1, 6))
		h.expect(request, paging.ServiceAccept{Access: cell, Link: 7, Reactivation: request.Allowed, Paged: true},
			paging.Deliver{Session: 6, Access: cell, Link: 7, Ref: 1}, delivered(1))
		assert.Equal(t, wifi, h.accessOf(6))
		h.atRest()
	}
}

// Its SMF may have had a reachability report, and then does not send it again.
func TestSignallingOutlivesTheMoveOfItsSession(t *testing.T) {
	h := pagedForNon3GPP(t, signalling(1, 6))
	h.given(data(2, 6, 9))
	h.expect(allows(7, 6), discarded(2), mayMove)
	h.expect(h.activating(6, 2), setup6, delivered(2),
		paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(), Paged: true},
		paging.Deliver{Session: 6, Access: cell, Link: 7, Ref: 1}, delivered(1))
}

// TS 23.502 4.2.3.3 step 6. An allowed list means nothing there.
func TestAServiceRequestOverNon3GPPEndsThePaging(t *testing.T) {
	h := pagedForNon3GPP(t, data(1, 6, 9))
	h.expect(paging.ServiceRequest{Access: wifi, Link: 7, Lists: paging.Lists{Allowed: paging.ListOf(7)}},
		discarded(1), paging.Update{Session: 6, Kind: paging.KindActivate, Access: wifi})
	h.expect(h.activating(6, 2),
		paging.Deliver{Session: 6, Access: wifi, Link: 7, Ref: 2, N2: session.N2SetupRequest, InitialContext: true},
		delivered(2), paging.ServiceAccept{Access: wifi, Link: 7})
	h.after(10*time.Second, paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: wifi, Unsure: true})
}

// TS 24.501 5.6.2.2.1.
func TestNoCallForASessionThatCannotMove(t *testing.T) {
	for _, sessions := range [][]paging.Session{
		{{ID: 6, Access: wifi, NotAllowedOn3GPP: true}},
		{on(wifi, 6), {ID: 5, Access: cell, ControlPlaneOnly: true}},
		{{ID: 6, Access: wifi, MultiAccess: true}},
	} {
		h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, sessions...)
		h.refuses(data(1, 6, 9), 504, session.UENotReachable)
	}
}
