package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// adrift returns a host whose AN has not answered the setup request that was to move session 6.
func adrift(t *testing.T) amf {
	h := pagedForNon3GPP(t, data(1, 6, 9))
	h.given(allows(7, 6))
	h.given(h.activating(6, 2))
	h.after(10*time.Second, paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell, Unsure: true})
	h.given(h.ok(6))
	return h
}

func TestTheUEsListsSettleAnUnansweredMove(t *testing.T) {
	for name, c := range map[string]struct {
		request paging.ServiceRequest
		moved   bool
	}{
		"it asks for the session on 3GPP":     {asks(7, 6), true},
		"it no longer allows it to move":      {allows(7, 7), true},
		"it still allows it to move":          {allows(7, 6, 7), false},
		"it says nothing":                     {responds(7), false},
		"its status on non-3GPP lacks it":     {statusOverNon3GPP(paging.ListOf(7)), true},
		"its status on non-3GPP still has it": {statusOverNon3GPP(paging.ListOf(6, 7)), false},
	} {
		t.Run(name, func(t *testing.T) {
			h := adrift(t)
			h.given(c.request)
			assert.Equal(t, c.moved, h.accessOf(6) == cell)
		})
	}
}

func statusOverNon3GPP(status paging.List) paging.ServiceRequest {
	return paging.ServiceRequest{Access: wifi, Link: 8, Lists: paging.Lists{Status: status}}
}

// Otherwise a late answer would leave the session with a tunnel on each access.
func TestAnUnansweredMoveIsUndoneBeforeTheOldAccessIsUsed(t *testing.T) {
	h, request := adrift(t), asks(8, 6)
	request.Access = wifi
	h.expect(request, paging.ServiceAccept{Access: wifi, Link: 8, Reactivation: paging.ListOf(6)})
	h.expect(releaseCommand(1, 6), initiated,
		paging.Deliver{Session: 6, Access: cell, Link: 7, Ref: 1, N2: session.N2ReleaseCommand}, delivered(1))
	h.given(paging.ReleaseResponse{Link: 7, Ref: 3, Session: 6})
	h.given(h.ok(6))
	h.expect(request, paging.Update{Session: 6, Kind: paging.KindActivate, Access: wifi})
}

// The SMF would take it for the end of the tunnel that it has.
func TestTheEndOfResourcesOnTheOldAccessIsNotPassedOn(t *testing.T) {
	moved := func() amf {
		h := withUE(t, paging.Config{}, paging.Connected, paging.Connected)
		h.given(paging.SessionAdded{Session: on(cell, 5), Active: true}, paging.SessionAdded{Session: on(wifi, 5)})
		h.expect(data(1, 5, 9), initiated,
			paging.Deliver{Session: 5, Access: wifi, Link: 2, Ref: 1, N2: session.N2SetupRequest, InitialContext: true},
			delivered(1))
		h.given(setUp(2, 2, 5))
		h.given(h.ok(5))
		return h
	}
	moved().expect(paging.ANRelease{Link: 1})

	h, command := moved(), releaseCommand(1, 5)
	command.Target = cell
	h.expect(command, initiated, paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 1, N2: session.N2ReleaseCommand},
		delivered(1))
	h.expect(paging.ReleaseResponse{Link: 1, Ref: 3, Session: 5},
		paging.Update{Session: 5, Kind: paging.KindReleaseResponse, Access: cell, Ref: 3}) // it has asked

	moved().expect(paging.ReleaseResponse{Link: 1, Ref: 3, Session: 5, Notified: true}, discarded(3))
}

func TestALateAnswerToAMoveCancelsTheActivationOnTheOldAccess(t *testing.T) {
	h, request := adrift(t), asks(8, 6)
	request.Access = wifi
	h.given(paging.ReleaseResponse{Link: 7, Ref: 3, Session: 6})
	h.given(h.ok(6), request)
	h.expect(setUp(7, 4, 6), paging.ServiceAccept{Access: wifi, Link: 8, Reactivation: paging.ListOf(6)})
	h.expect(h.activating(6, 5), discarded(5), paging.Update{Session: 6, Kind: paging.KindSetupResponse, Access: cell, Ref: 4})
}

func TestASecondTunnelOnTheOtherAccessEndsTheFirstOnesConnection(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Connected, paging.Connected)
	h.given(paging.SessionAdded{Session: on(wifi, 6), Active: true})
	h.expect(setUp(1, 2, 6), paging.ReleaseLink{Link: 2, Cause: session.NGAPCoreDetectedMobility},
		paging.Update{Session: 6, Kind: paging.KindSetupResponse, Access: cell, Ref: 2})
}

// TS 23.502 4.2.2.2.2: the next AMF has no link to the silent AN, so it calls the UE for the old access, and reads its lists.
func TestTheDoubtAboutAMoveGoesToTheNextAMF(t *testing.T) {
	old := adrift(t)
	old.given(paging.Leave{})
	assert.Equal(t, session.SetOf(6), old.handoff.Adrift)

	h := newAMF(t, paging.Config{})
	h.given(paging.TakeOver{Context: old.handoff})
	assert.Contains(t, must(h.step(data(1, 6, 9))), paging.Page{Attempt: 1, Attempts: 3, For: wifi})
	h.given(asks(8, 6))
	assert.Equal(t, cell, h.accessOf(6))
}
