package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

func TestOneUpdateIsOutstandingPerSession(t *testing.T) {
	h := connected(t, paging.Config{})
	h.expect(paging.Forward{Ref: 1, Session: 5}, paging.Update{Session: 5, Kind: paging.KindForward, Ref: 1})
	h.expect(paging.ANRelease{Link: 1})
	h.expect(asks(7, 5, 6), paging.Update{Session: 6, Kind: paging.KindActivate, Access: cell})
	first := h.ok(5)
	h.expect(first, delivered(1), paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell})
	h.expect(first)
	h.expect(paging.UpdateAnswer{Status: 200})
	h.expect(h.ok(5), paging.Update{Session: 5, Kind: paging.KindActivate, Access: cell})
}

func TestAFactIsRepeated(t *testing.T) {
	fact := paging.Update{Session: 6, Kind: paging.KindSetupResponse, Access: cell, Ref: 2}
	for set, repeats := range map[int]int{0: 2, -1: 0, 3: 3} {
		h := connected(t, paging.Config{Retries: set})
		h.given(data(1, 6, 9))
		h.expect(setUp(1, 2, 6), fact)
		for range repeats {
			old := h.ok(6)
			h.after(10*time.Second, fact)
			h.expect(old)
		}
		h.after(10*time.Second, failed(2))
		h.after(30*time.Second,
			paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPUserInactivity, Unsure: true})
		h.given(h.ok(6))
		h.atRest()
	}
}

func TestAnErrorFromOnTheWayIsRetriedAfterAPause(t *testing.T) {
	for _, status := range []session.Status{0, 408, 429, 503} {
		h := connected(t, paging.Config{})
		h.given(paging.ANRelease{Link: 1})
		h.expect(h.answer(5, paging.UpdateAnswer{Status: status}))
		h.after(time.Second, paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell})
		h.expect(h.answer(5, paging.UpdateAnswer{Status: 504, State: session.Deactivated}))
		h.atRest()
	}
}

func TestActivationsAndTheHostsOwnUpdatesAreNotRepeated(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(paging.Forward{Ref: 1, Session: 5})
	h.after(10*time.Second, failed(1))
	h.given(asks(1, 6))
	h.expect(h.answer(6, paging.UpdateAnswer{Status: 503, N2: session.N2SetupRequest, Ref: 2}),
		discarded(2), paging.ServiceAccept{Access: cell, Link: 1, Reactivation: paging.ListOf(6)},
		paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell})
}

// TS 29.502 6.1.7.3.
func TestASessionThatItsSMFDoesNotKnowIsReleased(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(asks(7, 5))
	h.expect(h.answer(5, paging.UpdateAnswer{Status: 404, Cause: session.SMContextNotFound}),
		paging.ReleaseSession{Session: 5, Reason: paging.UnknownToSMF},
		paging.ServiceAccept{Access: cell, Link: 7, Status: paging.ListOf(6), Reactivation: paging.ListOf(5)})
}

// withSilentSMF returns a host whose queue for session 5 is full, with the references 1 to 128.
func withSilentSMF(t *testing.T) amf {
	h := connected(t, paging.Config{})
	for ref := range session.Ref(128) {
		h.given(paging.Relay{Kind: paging.KindUplink, Link: 1, Ref: ref + 1, Session: 5})
	}
	return h
}

func TestTheQueueOfUpdatesIsBoundedForEachSession(t *testing.T) {
	h := withSilentSMF(t)
	for _, ev := range []paging.Event{
		paging.Forward{Ref: 200, Session: 5}, paging.Relay{Kind: paging.KindUplink, Link: 1, Ref: 200, Session: 5},
	} {
		_, err := h.step(ev)
		assert.ErrorContains(t, err, "queued updates for session 5")
	}

	h.given(data(200, 6, 9))
	h.expect(setUp(1, 201, 6), paging.Update{Session: 6, Kind: paging.KindSetupResponse, Access: cell, Ref: 201})
	h.expect(paging.Forward{Ref: 202, Session: 6})
	h.expect(paging.Relay{Kind: paging.KindUplink, Link: 1, Ref: 203, Session: 6})
	h.expect(paging.ReleaseResponse{Link: 1, Ref: 204, Session: 6})
}

// One NGAP message answers for several sessions, and the AN sends it once.
func TestAnANsAnswerCountsThoughAQueueIsFull(t *testing.T) {
	h := withSilentSMF(t)
	h.expect(paging.ReleaseResponse{Link: 1, Ref: 200, Session: 5}, failed(200))
	assert.Zero(t, h.ue.Active(cell))

	h.expect(paging.SetupResponse{Link: 1, Results: []paging.SetupResult{{Ref: 201, Session: 5}, {Ref: 202, Session: 6}}},
		failed(201), paging.Update{Session: 6, Kind: paging.KindSetupResponse, Access: cell, Ref: 202})
	assert.Equal(t, session.SetOf(5, 6), h.ue.Active(cell))

	// The SMF has missed the tunnel, so it is told to release it once it has caught up.
	for range 127 {
		h.given(h.ok(5))
	}
	h.expect(h.ok(5), delivered(128),
		paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPUserInactivity, Unsure: true})
}

func TestAUEThatComesAndGoesCannotPileUpUpdates(t *testing.T) {
	h, overNon3GPP := multiAccess(t), asks(2, 5)
	overNon3GPP.Access = wifi
	comeAndGo := func() int {
		for range 10 {
			h.given(asks(1, 5), overNon3GPP, paging.ANRelease{Link: 1}, paging.ANRelease{Link: 2})
		}
		return len(must(h.ue.MarshalBinary()))
	}
	size := comeAndGo()
	assert.Equal(t, size, comeAndGo())
}
