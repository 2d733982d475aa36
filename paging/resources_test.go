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
		"Update session=6 setup-failed 3gpp ref=2")
	h.expect(h.ok(6), "Free ref=2 delivered")
	h.atRest()
	h.expect(asks(1, 6), "Update session=6 activate 3gpp")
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
		"Free ref=2 discarded", "Free ref=3 discarded", "Update session=6 deactivate 3gpp unsure")
	assert.False(t, h.ue.Pending())
}

func TestALateSetupResponseIsPassedOn(t *testing.T) {
	h := settingUp(t)
	h.after(10*time.Second, "Update session=6 deactivate 3gpp unsure")
	h.expect(setUp(1, 2, 6))
	h.expect(h.ok(6), "Update session=6 set-up 3gpp ref=2")
}

// TS 23.502 4.3.7; TS 23.501 5.6.8: sessions go down independently.
func TestSelectiveDeactivation(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(paging.SessionAdded{Session: on(cell, 6), Active: true}, releaseCommand(1, 5))
	h.expect(paging.ReleaseResponse{Link: 1, Ref: 2, Session: 5}, "Update session=5 released 3gpp ref=2")
	assert.Equal(t, session.SetOf(6), h.ue.Active(cell))
	h.expect(paging.ReleaseResponse{Link: 1, Ref: 3, Session: 6, Notified: true, Cause: session.NGAPUserInactivity},
		"Update session=6 released-by-an 3gpp ref=3 user-inactivity")
	assert.Equal(t, paging.Connected, h.ue.CM(cell))
}

func TestAskingForASessionThatIsBeingReleasedActivatesIt(t *testing.T) {
	h := connected(t, paging.Config{})
	h.expect(asks(1, 5), "ServiceAccept link=1 failed={}")
	h.given(releaseCommand(1, 5))
	h.expect(asks(1, 5), "Update session=5 activate 3gpp")
}

func TestAnUnansweredReleaseCommandIsReportedOnce(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(releaseCommand(1, 5))
	h.after(10*time.Second, "Update session=5 deactivate 3gpp unsure")
	h.given(h.ok(5), releaseCommand(1, 5))
	h.atRest()
}

func TestTheAnswerToAnEarlierReleaseCommandDoesNotStandForALaterOne(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(releaseCommand(1, 5), data(1, 5, 9), releaseCommand(1, 5), paging.ReleaseResponse{Link: 1, Ref: 2, Session: 5})
	h.given(h.ok(5), setUp(1, 3, 5))
	h.given(h.ok(5))
	h.after(10*time.Second, "Update session=5 deactivate 3gpp unsure")
}
