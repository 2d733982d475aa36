package paging_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// TS 23.502 4.2.3.2 step 4.
func TestAStoredSetupRequestIsUsedOnlyWhereItIsValid(t *testing.T) {
	used := []string{"Deliver session=5 link=7 ref=1 PDU_RES_SETUP_REQ initial-context", "Free ref=1 delivered",
		"ServiceAccept link=7 paged"}
	askedAgain := []string{"Free ref=1 discarded", "Update session=5 activate 3gpp"}
	for _, c := range []struct {
		area session.Area
		n1   bool
		want []string
	}{
		{session.Area{there, here}, false, used},
		{session.Area{there}, false, askedAgain},
		{session.Area{there}, true, append(failure(5, "FAILURE_CAUSE_UNSPECIFIED"), askedAgain[1])}, // TS 29.518 5.2.2.3.2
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
	const stored = "Reply ref=1 202 WAITING_FOR_ASYNCHRONOUS_TRANSFER"
	async := paging.Policy{Async: true}
	h := idle(t, paging.Config{Policy: async})
	h.expect(signalling(1, 5), stored)
	h.expect(signalling(2, 5), "Reply ref=2 202 WAITING_FOR_ASYNCHRONOUS_TRANSFER")
	h.expect(asks(7), "ServiceAccept link=7 failed={}",
		"Deliver session=5 link=7 ref=1 N1", "Free ref=1 delivered",
		"Deliver session=5 link=7 ref=2 N1", "Free ref=2 delivered")

	for set, want := range map[time.Duration]time.Duration{0: time.Hour, time.Minute: time.Minute} {
		h = idle(t, paging.Config{Policy: async, StoreWait: set})
		h.expect(data(1, 5, 9), stored)
		h.after(want, failure(5, "FAILURE_CAUSE_UNSPECIFIED")...)
	}
}

func TestTheStoreIsBounded(t *testing.T) {
	for set, bound := range map[int]session.Ref{0: 16, 2: 2} {
		h := idle(t, paging.Config{JoinPaging: true, MaxStored: set})
		h.given(data(100, 6, 9))
		for ref := range bound - 1 {
			h.expect(signalling(ref+1, 5), fmt.Sprintf("Reply ref=%d 202 ATTEMPTING_TO_REACH_UE", ref+1))
		}
		h.refuses(signalling(50, 5), "503 NF_CONGESTION")
		h.expect(data(101, 6, 9), "Free ref=100 discarded", "Reply ref=101 202 ATTEMPTING_TO_REACH_UE")
	}
}

func TestN1MessagesOfASessionKeepTheirOrder(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(signalling(1, 5), asks(7, 6))
	h.expect(signalling(2, 5), "Reply ref=2 200 N1_N2_TRANSFER_INITIATED")
	h.expect(h.answer(6, paging.UpdateAnswer{Status: 403, State: session.Deactivated}),
		"ServiceAccept link=7 failed={6} paged", "Deliver session=5 link=7 ref=1 N1", "Free ref=1 delivered",
		"Deliver session=5 link=7 ref=2 N1", "Free ref=2 delivered")
}

func TestRemovingASessionEndsWhatIsPendingForIt(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(data(1, 5, 9), paging.Forward{Ref: 2, Session: 5})
	h.expect(paging.SessionRemoved{Session: 5}, "Free ref=1 discarded", "Free ref=2 discarded")
	h.atRest()
	h.expect(paging.SessionRemoved{Session: 5})
	_, known := h.ue.Session(5)
	assert.False(t, known)

	h.given(asks(7, 6))
	h.expect(paging.SessionRemoved{Session: 6}, "ServiceAccept link=7 failed={6}")
}

func TestAStoredSetupRequestWaitsForAHandoverAndIsNotDoubled(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(data(1, 5, 9), paging.ProcedureStarted{Procedure: paging.HandingOver})
	h.expect(asks(7, 5), "Update session=5 activate 3gpp")
	h.expect(paging.ProcedureEnded{}, "Free ref=1 discarded")
}
