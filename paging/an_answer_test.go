package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// settingUp returns a host that waits for the AN's answer about session 6.
func settingUp(t *testing.T) amf {
	h := connected(t, paging.Config{})
	h.given(data(1, 6, 9))
	return h
}

// TS 23.502 4.2.3.2 step 15.
func TestAFailedSetupCanBeTriedAgain(t *testing.T) {
	h := settingUp(t)
	h.expect(paging.SetupResponse{Link: 1, Results: []paging.SetupResult{{Ref: 2, Session: 6, Failed: true}}},
		paging.Update{Session: 6, Kind: paging.KindSetupFailure, Access: cell, Ref: 2})
	h.expect(h.ok(6), delivered(2))
	h.atRest()
	h.expect(asks(1, 6), paging.Update{Session: 6, Kind: paging.KindActivate, Access: cell})
}

func TestARefusedDuplicateLeavesTheSessionActive(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(data(1, 5, 9),
		paging.SetupResponse{Link: 1, Results: []paging.SetupResult{{Ref: 2, Session: 5, Failed: true}}})
	assert.Equal(t, session.SetOf(5), h.ue.Active(cell))
}

func TestASetupResponseWithTheWrongSessions(t *testing.T) {
	h := settingUp(t)
	h.expect(paging.SetupResponse{Link: 1, Requested: session.SetOf(6, 9),
		Results: []paging.SetupResult{{Ref: 2, Session: 9}, {Ref: 3, Session: 0}}},
		discarded(2), discarded(3), paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell, Unsure: true})
	assert.False(t, h.ue.Pending())
}

func TestALateSetupResponseIsPassedOn(t *testing.T) {
	h := settingUp(t)
	h.after(10*time.Second, paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell, Unsure: true})
	h.expect(setUp(1, 2, 6))
	h.expect(h.ok(6), paging.Update{Session: 6, Kind: paging.KindSetupResponse, Access: cell, Ref: 2})
}

// TS 23.502 4.3.7; TS 23.501 5.6.8: sessions go down independently.
func TestSelectiveDeactivation(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(paging.SessionAdded{Session: on(cell, 6), Active: true}, releaseCommand(1, 5))
	h.expect(paging.ReleaseResponse{Link: 1, Ref: 2, Session: 5},
		paging.Update{Session: 5, Kind: paging.KindReleaseResponse, Access: cell, Ref: 2})
	assert.Equal(t, session.SetOf(6), h.ue.Active(cell))
	h.expect(paging.ReleaseResponse{Link: 1, Ref: 3, Session: 6, Notified: true, Cause: session.NGAPUserInactivity},
		paging.Update{Session: 6, Kind: paging.KindReleaseNotify, Access: cell, Ref: 3, Cause: session.NGAPUserInactivity})
	assert.Equal(t, paging.Connected, h.ue.CM(cell))
}

func TestAskingForASessionThatIsBeingReleasedActivatesIt(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(releaseCommand(1, 5))
	h.expect(asks(1, 5), paging.Update{Session: 5, Kind: paging.KindActivate, Access: cell})
}

func TestAnUnansweredReleaseCommandIsReportedOnce(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(releaseCommand(1, 5))
	h.after(10*time.Second, paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell, Unsure: true})
	h.given(h.ok(5), releaseCommand(1, 5))
	h.atRest()
}

func TestTheAnswerToAnEarlierReleaseCommandDoesNotStandForALaterOne(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(releaseCommand(1, 5), data(1, 5, 9), releaseCommand(1, 5), paging.ReleaseResponse{Link: 1, Ref: 2, Session: 5})
	h.given(h.ok(5), setUp(1, 3, 5))
	h.given(h.ok(5))
	h.after(10*time.Second, paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell, Unsure: true})
}
