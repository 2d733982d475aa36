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
	h.expect(transfer, attempting, "Page 1/3 for=non-3gpp")
	return h
}

const (
	mayMove = "Update session=6 activate 3gpp access-can-change"
	setup6  = "Deliver session=6 link=7 ref=2 PDU_RES_SETUP_REQ initial-context"
)

func (h amf) accessOf(id session.ID) session.Access {
	s, ok := h.ue.Session(id)
	require.True(h.t, ok)
	return s.Access
}

// TS 23.501 5.6.8; TS 24.501 9.11.3.42: a listed session that is not activated gets a 1.
func TestAListedSessionWithDataMoves(t *testing.T) {
	h := pagedForNon3GPP(t, data(1, 6, 9))
	h.expect(allows(7, 6, 7, 9), "Free ref=1 discarded", mayMove)
	h.expect(h.activating(6, 2), setup6, "Free ref=2 delivered", "ServiceAccept link=7 failed={7,9} paged")
	assert.Equal(t, wifi, h.accessOf(6), "it moves only with its tunnel")
	h.expect(setUp(7, 3, 6), "Update session=6 set-up 3gpp ref=3")
	assert.Equal(t, cell, h.accessOf(6))
	assert.Equal(t, wifi, h.accessOf(7))
}

// TS 23.502 4.2.3.2 step 11.
func TestTheSetupRequestForAMoveMayComeAsATransfer(t *testing.T) {
	invited := func() amf {
		h := pagedForNon3GPP(t, data(1, 6, 9))
		h.given(allows(7, 6))
		h.expect(h.answer(6, paging.UpdateAnswer{Status: 204}), "ServiceAccept link=7 failed={} paged")
		return h
	}
	invited().expect(data(2, 6, 9), "Reply ref=2 200 N1_N2_TRANSFER_INITIATED", setup6, "Free ref=2 delivered")
	invited().expect(asks(7, 6), mayMove)

	h := invited()
	h.expect(paging.ANRelease{Link: 7}, "Update session=6 deactivate 3gpp")
	h.expect(data(1, 6, 9), attempting, "Page 1/3 for=non-3gpp")
}

// After the Service Accept the UE takes the session for moved, though the AN has yet to answer.
func TestAMovingSessionIsWhereTheUEBelieves(t *testing.T) {
	h := pagedForNon3GPP(t, data(1, 6, 9))
	h.given(allows(7, 6))
	h.expect(allows(7, 6, 7))
	h.expect(h.activating(6, 2), setup6, "Free ref=2 delivered", "ServiceAccept link=7 failed={7} paged")
	h.expect(asks(7, 6), "ServiceAccept link=7 failed={}")
	h.given(paging.ServiceRequest{Access: wifi, Link: 8, Lists: paging.Lists{Status: paging.ListOf(7)}})
	assert.Equal(t, wifi, h.accessOf(6), "it is not released")
}

func TestASessionInBothListsIsNotReportedAsFailed(t *testing.T) {
	h, request := pagedForNon3GPP(t, data(1, 6, 9)), allows(7, 6)
	request.Uplink = paging.ListOf(6)
	h.expect(request, "Free ref=1 discarded", mayMove)
	h.expect(h.activating(6, 2), setup6, "Free ref=2 delivered", "ServiceAccept link=7 failed={} paged")
}

// TS 29.518 5.2.2.3.2.
func TestASessionThatIsNotListedFailsAlone(t *testing.T) {
	for accept, request := range map[string]paging.ServiceRequest{
		"ServiceAccept link=7 failed={7} paged": allows(7, 7),
		"ServiceAccept link=7 failed={} paged":  allows(7),
		"ServiceAccept link=7 paged":            responds(7),
	} {
		h := pagedForNon3GPP(t, data(1, 6, 9))
		h.given(signalling(2, 5))
		h.expect(request, append(failure(6, "UE_NOT_REACHABLE_FOR_SESSION"), accept,
			"Deliver session=5 link=7 ref=2 N1", "Free ref=2 delivered")...)
		assert.Equal(t, wifi, h.accessOf(6))
		h.atRest()
	}
}

// TS 24.501 5.6.1.4.1: after the accept, whatever the list says.
func TestPendingSignallingMovesNothing(t *testing.T) {
	for failed, request := range map[string]paging.ServiceRequest{"{6}": allows(7, 6), "{}": allows(7)} {
		h := pagedForNon3GPP(t, signalling(1, 6))
		h.expect(request, "ServiceAccept link=7 failed="+failed+" paged",
			"Deliver session=6 link=7 ref=1 N1", "Free ref=1 delivered")
		assert.Equal(t, wifi, h.accessOf(6))
		h.atRest()
	}
}

// Its SMF may have had a reachability report, and then does not send it again.
func TestSignallingOutlivesTheMoveOfItsSession(t *testing.T) {
	h := pagedForNon3GPP(t, signalling(1, 6))
	h.given(data(2, 6, 9))
	h.expect(allows(7, 6), "Free ref=2 discarded", mayMove)
	h.expect(h.activating(6, 2), setup6, "Free ref=2 delivered", "ServiceAccept link=7 failed={} paged",
		"Deliver session=6 link=7 ref=1 N1", "Free ref=1 delivered")
}

// TS 23.502 4.2.3.3 step 6. An allowed list means nothing there.
func TestAServiceRequestOverNon3GPPEndsThePaging(t *testing.T) {
	h := pagedForNon3GPP(t, data(1, 6, 9))
	h.expect(paging.ServiceRequest{Access: wifi, Link: 7, Lists: paging.Lists{Allowed: paging.ListOf(7)}},
		"Free ref=1 discarded", "Update session=6 activate non-3gpp")
	h.expect(h.activating(6, 2), setup6, "Free ref=2 delivered", "ServiceAccept link=7")
	h.after(10*time.Second, "Update session=6 deactivate non-3gpp unsure")
}

// TS 24.501 5.6.2.2.1.
func TestNoCallForASessionThatCannotMove(t *testing.T) {
	for _, sessions := range [][]paging.Session{
		{{ID: 6, Access: wifi, NotAllowedOn3GPP: true}},
		{on(wifi, 6), {ID: 5, Access: cell, ControlPlaneOnly: true}},
		{{ID: 6, Access: wifi, MultiAccess: true}},
	} {
		h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, sessions...)
		h.refuses(data(1, 6, 9), "504 UE_NOT_REACHABLE")
	}
}
