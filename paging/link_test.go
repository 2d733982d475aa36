package paging_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// TS 23.502 4.2.6 step 5: the AMF goes by its own record.
func TestANReleaseDeactivatesWhatLivedOnTheConnection(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(paging.Registration{Access: wifi, Link: 2}, paging.SessionAdded{Session: on(wifi, 7), Active: true})
	h.expect(paging.ANRelease{Link: 1, Cause: session.NGAPRadioConnectionLost},
		"Update session=5 deactivate 3gpp radio-connection-with-ue-lost")
	assert.Equal(t, "UE idle on 3gpp, connected on non-3gpp", h.ue.String())
	assert.Zero(t, h.ue.Active(cell))
	assert.Equal(t, session.SetOf(7), h.ue.Active(wifi))
}

// TS 23.502 4.2.3.2 step 4.
func TestANewConnectionReplacesTheOld(t *testing.T) {
	const cause = "release-due-to-cn-detected-mobility"
	h := connected(t, paging.Config{})
	h.given(paging.SessionAdded{Session: on(cell, 6), Active: true})
	h.expect(asks(7, 6), "ReleaseLink link=1 "+cause,
		"Update session=5 deactivate 3gpp "+cause, "Update session=6 activate 3gpp")

	// Nothing that is said of the old one counts.
	h.expect(paging.ANRelease{Link: 1})
	h.expect(paging.ContextEstablished{Link: 1})
	h.expect(setUp(1, 3, 5), "Free ref=3 discarded")
	h.expect(paging.ReleaseResponse{Link: 1, Ref: 3, Session: 5}, "Free ref=3 discarded")
	h.expect(h.activating(6, 2), setup6, "Free ref=2 delivered", "ServiceAccept link=7 failed={}")
}

func TestAnActivationBelongsToItsConnection(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(asks(3, 6))
	h.expect(asks(7, 6), "ReleaseLink link=3 release-due-to-cn-detected-mobility")
	h.expect(h.activating(6, 1), "Free ref=1 discarded", "Update session=6 activate 3gpp")
	h.expect(h.activating(6, 2), setup6, "Free ref=2 delivered", "ServiceAccept link=7 failed={}")
}

func TestAnN2AnswerForAnOldConnectionStaysOffTheNewOne(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(data(1, 6, 9), setUp(1, 2, 6), responds(7))
	h.expect(h.answer(6, paging.UpdateAnswer{Status: 200, N2: session.N2ReleaseCommand, Ref: 3}),
		"Free ref=2 delivered", "Free ref=3 discarded",
		"Update session=6 deactivate 3gpp release-due-to-cn-detected-mobility")
	h.expect(h.answer(5, paging.UpdateAnswer{Status: 200, N1: true, Ref: 4}),
		"Deliver session=5 link=7 ref=4 N1", "Free ref=4 delivered")
}

func TestNothingIsPendingForAConnectionThatHasEnded(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(asks(7, 5))
	assert.True(t, h.ue.Pending())
	h.expect(paging.ANRelease{Link: 7})
	assert.False(t, h.ue.Pending())
	h.expect(h.activating(5, 1), "Free ref=1 discarded", "Update session=5 deactivate 3gpp")
}

func TestTheHostsOwnInitialContextSetupCounts(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(responds(7), paging.ContextEstablished{Link: 7})
	h.expect(data(1, 5, 9), initiated, "Deliver session=5 link=7 ref=1 PDU_RES_SETUP_REQ", "Free ref=1 delivered")
}

// TS 23.502 4.9.1.
func TestHandover(t *testing.T) {
	handover := paging.ProcedureStarted{Procedure: paging.HandingOver}
	h := connected(t, paging.Config{})
	h.given(data(1, 6, 9), handover)
	h.expect(paging.Moved{Link: 7, Sessions: session.SetOf(5)},
		"Update session=6 deactivate 3gpp release-due-to-cn-detected-mobility")
	assert.Equal(t, session.SetOf(5), h.ue.Active(cell))
	h.expect(paging.ANRelease{Link: 1})
	h.expect(signalling(1, 5), initiated, "Deliver session=5 link=7 ref=1 N1", "Free ref=1 delivered")

	h.given(handover, paging.ANRelease{Link: 7})
	h.expect(data(1, 5, 9), attempting, firstPage)
}
