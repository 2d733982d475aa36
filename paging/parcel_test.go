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
	h.expect(asks(7, 6), "Update session=6 activate 3gpp")
	actions := h.expect(h.activating(6, 2),
		"ContextSetup sessions={5,6} ServiceAccept link=7 failed={} paged", "Free ref=1 delivered", "Free ref=2 delivered")
	setup, _ := actions[0].(paging.ContextSetup)
	assert.Equal(t, [session.MaxID + 1]session.Ref{5: 1, 6: 2}, setup.Setups)
	h.expect(paging.ServiceRequest{Access: cell, Link: 7}, "ServiceAccept link=7")
}

func TestASilentSMFDelaysTheContextSetupByTwoSeconds(t *testing.T) {
	h := idle(t, paging.Config{OneContextSetup: true})
	h.given(asks(7, 5, 6))
	h.expect(h.activating(6, 2))
	h.after(2*time.Second, "ContextSetup sessions={6} ServiceAccept link=7 failed={5}", "Free ref=2 delivered")
}

// TS 38.413 8.3.1.3.
func TestAfterAFailedContextSetupTheNextStartsAfresh(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(asks(7, 5, 6))
	h.given(h.activating(5, 1), h.activating(6, 2))
	h.expect(paging.ContextSetupFailed{Link: 7, Results: []paging.SetupResult{{Ref: 3, Session: 5}}},
		"ReleaseLink link=7 release-due-to-5gc-generated-reason", "Update session=5 setup-failed 3gpp ref=3",
		"Update session=6 deactivate 3gpp release-due-to-5gc-generated-reason")
	h.given(h.ok(5), h.ok(6), asks(8, 6))
	h.expect(h.activating(6, 4), "Deliver session=6 link=8 ref=4 PDU_RES_SETUP_REQ initial-context",
		"Free ref=4 delivered", "ServiceAccept link=8 failed={}")
}

// TS 23.502 4.3.3.2, 4.3.4.2.
func TestAChangeGoesOnlyToAnANThatHoldsTheSession(t *testing.T) {
	const initiated, n1Alone, delivered = "Reply ref=9 200 N1_N2_TRANSFER_INITIATED", "Deliver session=6 link=1 ref=9 N1", "Free ref=9 delivered"
	for _, n2 := range []session.N2Type{session.N2ModifyRequest, session.N2ReleaseCommand} {
		bare, change := paging.Transfer{Ref: 9, Session: 6, N2: n2}, paging.Transfer{Ref: 9, Session: 6, N2: n2, N1: true}
		h := connected(t, paging.Config{})
		h.expect(change, "Reply ref=9 200 N2_MSG_NOT_TRANSFERRED", n1Alone, delivered)
		h.expect(bare, "Reply ref=9 409 UE_IN_CM_IDLE_STATE", "Free ref=9 discarded")

		waiting := func() amf {
			h := connected(t, paging.Config{})
			h.given(data(1, 6, 9))
			h.expect(change, initiated)
			return h
		}
		h = waiting()
		h.expect(signalling(8, 6), "Reply ref=8 200 N1_N2_TRANSFER_INITIATED")
		h.expect(setUp(1, 2, 6), "Deliver session=6 link=1 ref=9 "+n2.String(), delivered,
			"Deliver session=6 link=1 ref=8 N1", "Free ref=8 delivered", "Update session=6 set-up 3gpp ref=2")
		waiting().expect(paging.SetupResponse{Link: 1, Results: []paging.SetupResult{{Ref: 2, Session: 6, Failed: true}}},
			n1Alone, delivered, "Update session=6 setup-failed 3gpp ref=2")
		assert.Contains(t, must(waiting().step(paging.ANRelease{Link: 1})),
			paging.TransferFailure{Ref: 9, Session: 6, Cause: session.FailureUnspecified})

		h = waiting()
		h.given(paging.ProcedureStarted{Procedure: paging.HandingOver})
		h.expect(setUp(1, 2, 6), "Update session=6 set-up 3gpp ref=2")
		h.expect(paging.Moved{Link: 3, Sessions: session.SetOf(5, 6)}, "Deliver session=6 link=3 ref=9 "+n2.String(), delivered)

		// TS 23.502 4.3.4.2 step 4.
		h = idle(t, paging.Config{PageForN1: true})
		h.expect(bare, "Reply ref=9 409 UE_IN_CM_IDLE_STATE", "Free ref=9 discarded")
		h.expect(change, "Reply ref=9 202 ATTEMPTING_TO_REACH_UE", firstPage)
		h.expect(responds(1), "ServiceAccept link=1 paged", n1Alone, delivered)
	}
}

// TS 29.518 5.2.2.3.2.
func TestAnUndeliveredN1MessageIsNotified(t *testing.T) {
	for cause, want := range map[session.NGAPCause]string{
		session.NGAPXnHandover: "TEMPORARY_REJECT_HANDOVER_ONGOING", session.NGAPIntraSystemHandover: "TEMPORARY_REJECT_HANDOVER_ONGOING",
		session.NGAPRadioConnectionLost: "UE_NOT_RESPONDING", 0x100 + 40: "UE_NOT_RESPONDING", 0: "FAILURE_CAUSE_UNSPECIFIED",
	} {
		h := connected(t, paging.Config{})
		h.given(signalling(1, 5))
		h.expect(paging.NASNonDelivery{Ref: 1, Session: 5, Cause: cause}, failure(5, want)...)
	}
}
