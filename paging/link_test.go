package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// TS 23.502 4.2.6 step 5: the AMF goes by its own record.
func TestANReleaseDeactivatesWhatLivedOnTheConnection(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(paging.Registration{Access: wifi, Link: 2}, paging.SessionAdded{Session: on(wifi, 7), Active: true})
	h.expect(paging.ANRelease{Link: 1, Cause: session.NGAPRadioConnectionLost},
		paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPRadioConnectionLost})
	assert.Equal(t, "UE idle on 3gpp, connected on non-3gpp", h.ue.String())
	assert.Zero(t, h.ue.Active(cell))
	assert.Equal(t, session.SetOf(7), h.ue.Active(wifi))
}

// TS 23.502 4.2.3.2 step 4.
func TestANewConnectionReplacesTheOld(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(paging.SessionAdded{Session: on(cell, 6), Active: true})
	h.expect(asks(7, 6), paging.ReleaseLink{Link: 1, Cause: session.NGAPCoreDetectedMobility},
		paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPCoreDetectedMobility},
		paging.Update{Session: 6, Kind: paging.KindActivate, Access: cell})

	// Nothing that is said of the old one counts.
	h.expect(paging.ANRelease{Link: 1})
	h.expect(paging.ContextEstablished{Link: 1})
	h.expect(setUp(1, 3, 5), discarded(3))
	h.expect(paging.ReleaseResponse{Link: 1, Ref: 3, Session: 5}, discarded(3))
	h.expect(h.activating(6, 2), setup6, delivered(2), paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf()})
}

func TestAnActivationBelongsToItsConnection(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(asks(3, 6))
	h.expect(asks(7, 6), paging.ReleaseLink{Link: 3, Cause: session.NGAPCoreDetectedMobility})
	h.expect(h.activating(6, 1), discarded(1), paging.Update{Session: 6, Kind: paging.KindActivate, Access: cell})
	h.expect(h.activating(6, 2), setup6, delivered(2), paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf()})
}

func TestAnN2AnswerForAnOldConnectionStaysOffTheNewOne(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(data(1, 6, 9), setUp(1, 2, 6), responds(7))
	h.expect(h.answer(6, paging.UpdateAnswer{Status: 200, N2: session.N2ReleaseCommand, Ref: 3}),
		delivered(2), discarded(3),
		paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPCoreDetectedMobility})
	h.expect(h.answer(5, paging.UpdateAnswer{Status: 200, N1: true, Ref: 4}),
		paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 4}, delivered(4))
}

func TestNothingIsPendingForAConnectionThatHasEnded(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(asks(7, 5))
	assert.True(t, h.ue.Pending())
	h.expect(paging.ANRelease{Link: 7})
	assert.False(t, h.ue.Pending())
	h.expect(h.activating(5, 1), discarded(1), paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell})
}

func TestTheHostsOwnInitialContextSetupCounts(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(responds(7), paging.ContextEstablished{Link: 7})
	h.expect(data(1, 5, 9), initiated, paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 1, N2: session.N2SetupRequest},
		delivered(1))
}

// TS 23.502 4.2.6 step 5.
func TestTheReleaseCommandCanWaitForTheDeactivations(t *testing.T) {
	request := paging.ANReleaseRequest{Link: 1, Cause: session.NGAPUserInactivity, Ref: 9}
	deactivate := func(id session.ID) paging.Update {
		return paging.Update{Session: id, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPUserInactivity}
	}
	h := connected(t, paging.Config{})
	h.given(paging.SessionAdded{Session: on(cell, 6), Active: true})
	h.expect(request, deactivate(5), deactivate(6))
	h.expect(h.ok(6))
	h.expect(h.ok(5), paging.Deactivated(request))
	h.expect(request, paging.Deactivated(request)) // the link has ended

	h = connected(t, paging.Config{})
	h.given(request)
	h.given(h.answer(5, paging.UpdateAnswer{Status: 503, RetryAfter: time.Hour}))
	h.after(10*time.Second, paging.Deactivated(request))

	withUE(t, paging.Config{}, paging.Connected, paging.Deregistered, on(cell, 5)).expect(request, paging.Deactivated(request))
}

// The AN has had no command yet, so it can still send on the link.
func TestALinkThatWaitsForItsReleaseCommandStaysEnded(t *testing.T) {
	request := paging.ANReleaseRequest{Link: 1, Ref: 9}
	h := connected(t, paging.Config{})
	h.given(request)
	h.expect(paging.ANReleaseRequest{Link: 1, Ref: 8}, discarded(8))
	h.expect(paging.ServiceRequest{Access: cell, Link: 1, Ref: 7}, discarded(7))
	h.expect(paging.Registration{Access: cell, Link: 1, Ref: 6}, discarded(6))
	h.expect(h.ok(5), paging.Deactivated(request))
	h.expect(signalling(1, 5), attempting, firstPage)
}
