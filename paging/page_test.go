package paging_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

const (
	attempting = "Reply ref=1 202 ATTEMPTING_TO_REACH_UE"
	firstPage  = "Page 1/3 for=3gpp"
)

// failure is the end of stored transfer 1.
func failure(id session.ID, cause string) []string {
	return []string{fmt.Sprintf("TransferFailure session=%d ref=1 %s", id, cause), "Free ref=1 failed"}
}

// TS 23.502 4.2.3.3, 4.2.3.2 and 4.2.6. Nothing of one cycle may keep the next from working.
func TestPagingWorksCycleAfterCycle(t *testing.T) {
	h := idle(t, paging.Config{})
	for range 3 {
		h.expect(data(1, 5, 9), attempting, firstPage)
		assert.True(t, h.ue.Pending())
		h.expect(responds(7), "Free ref=1 discarded", "Update session=5 activate 3gpp")
		h.expect(h.activating(5, 2),
			"Deliver session=5 link=7 ref=2 PDU_RES_SETUP_REQ initial-context", "Free ref=2 delivered",
			"ServiceAccept link=7 paged")
		h.expect(setUp(7, 3, 5), "Update session=5 set-up 3gpp ref=3")
		h.expect(h.ok(5), "Free ref=3 delivered")
		assert.Equal(t, session.SetOf(5), h.ue.Active(cell))
		h.atRest()
		h.expect(paging.ANRelease{Link: 7, Cause: session.NGAPUserInactivity},
			"Update session=5 deactivate 3gpp user-inactivity")
		h.expect(h.ok(5))
		h.atRest()
	}
}

// TS 24.501 5.6.2.2.1; TS 23.502 4.2.3.3 step 5.
func TestT3513RepeatsThePageAndThenFails(t *testing.T) {
	h := idle(t, paging.Config{})
	for range 2 {
		h.expect(data(1, 5, 9), attempting, firstPage)
		h.after(4*time.Second, "Page 2/3 for=3gpp")
		h.expect(paging.Tick{})
		h.after(4*time.Second, "Page 3/3 for=3gpp")
		h.after(4*time.Second, failure(5, "UE_NOT_RESPONDING")...)
		h.atRest()
	}
}

func TestAPageThatCannotBeSentLeavesNothingBehind(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(data(1, 5, 9))
	h.expect(paging.PageFailed{}, failure(5, "FAILURE_CAUSE_UNSPECIFIED")...)
	h.atRest()
	h.expect(paging.PageFailed{})
	h.expect(data(1, 5, 9), attempting, firstPage)
}

// TS 23.501 5.4.3.
func TestPagingStrategy(t *testing.T) {
	ims, ppi := must(session.ParseDNN("ims")), session.PPI{Value: 0, Set: true}
	cfg := paging.Config{T3513: 2 * time.Second, Pages: 2, Strategies: []paging.Strategy{
		{DNN: must(session.ParseDNN("IMS")), FiveQI: 5, T3513: time.Second, Pages: 5},
		{ARP: 3, Pages: 4},
		{PPI: ppi, T3513: 3 * time.Second},
	}}
	for name, c := range map[string]struct {
		dnn      session.DNN
		transfer paging.Transfer
		page     string
		interval time.Duration
	}{
		"DNN and 5QI":     {ims, paging.Transfer{FiveQI: 5, PPI: ppi}, "5 for=3gpp strategy=1", time.Second},
		"DNN alone":       {ims, paging.Transfer{FiveQI: 9}, "2 for=3gpp", 2 * time.Second},
		"5QI alone":       {session.DNN{}, paging.Transfer{FiveQI: 5}, "2 for=3gpp", 2 * time.Second},
		"ARP":             {ims, paging.Transfer{ARP: session.ARP{Priority: 3}}, "4 for=3gpp strategy=2", 2 * time.Second},
		"worse ARP":       {ims, paging.Transfer{ARP: session.ARP{Priority: 4}}, "2 for=3gpp", 2 * time.Second},
		"ARP of no level": {ims, paging.Transfer{ARP: session.ARP{MayPreempt: true}}, "2 for=3gpp", 2 * time.Second},
		"PPI":             {ims, paging.Transfer{PPI: ppi}, "2 for=3gpp strategy=3", 3 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			h := withUE(t, cfg, paging.Idle, paging.Deregistered, paging.Session{ID: 5, Access: cell, DNN: c.dnn})
			c.transfer.Ref, c.transfer.Session, c.transfer.N1 = 1, 5, true
			h.expect(c.transfer, attempting, "Page 1/"+c.page)
			h.after(c.interval, "Page 2/"+c.page)
		})
	}
}

func TestAMoreUrgentTransferBringsItsOwnStrategy(t *testing.T) {
	h := idle(t, paging.Config{Strategies: []paging.Strategy{{ARP: 3, Pages: 6}}})
	h.expect(data(2, 6, 9), "Reply ref=2 202 ATTEMPTING_TO_REACH_UE", firstPage)
	h.expect(data(1, 5, 3), attempting, "Page 1/6 for=3gpp strategy=1")
}

// TS 23.502 4.2.3.3 step 4b.
func TestAPriorityServiceIsPagedAgainWithPriority(t *testing.T) {
	h := idle(t, paging.Config{PagingPriority: map[uint8]uint8{3: 4, 2: 4, 1: 1}})
	h.expect(data(1, 5, 9), attempting, firstPage)
	h.now = h.now.Add(time.Second)
	h.expect(data(2, 6, 3), "Reply ref=2 202 ATTEMPTING_TO_REACH_UE", "Page 1/3 for=3gpp priority=4")
	h.after(4*time.Second, "Page 2/3 for=3gpp priority=4")
	h.expect(data(3, 6, 2), "Free ref=2 discarded", "Reply ref=3 202 ATTEMPTING_TO_REACH_UE")
	h.expect(data(4, 6, 1),
		"Free ref=3 discarded", "Reply ref=4 202 ATTEMPTING_TO_REACH_UE", "Page 1/3 for=3gpp priority=1")
}

// TS 23.501 5.38.3.
func TestVoiceDuringAPageShowsItsPagingCause(t *testing.T) {
	h := idle(t, paging.Config{JoinPaging: true})
	h.given(paging.SessionAdded{Session: paging.Session{ID: 5, Access: cell, Voice: true}},
		paging.ProfileChanged{Profile: paging.Profile{VoicePagingCause: true}}, data(2, 6, 9))
	h.expect(data(1, 5, 9), attempting, "Page 1/3 for=3gpp voice")
}

// TS 23.502 4.2.3.3 step 3b; TS 29.518 6.1.6.2.32. The ARP ranks, and the PPI does not.
func TestArbitrationByARP(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(data(1, 5, 8))
	h.now = h.now.Add(1500 * time.Millisecond)
	for _, arp := range []uint8{8, 9, 0} {
		loser := data(2, 6, arp)
		loser.PPI = session.PPI{Value: 7, Set: true}
		h.expect(loser,
			"Reply ref=2 409 HIGHER_PRIORITY_REQUEST_ONGOING retry-after=11s highest-arp=8", "Free ref=2 discarded")
	}
	h.expect(data(2, 6, 7), "Reply ref=2 202 ATTEMPTING_TO_REACH_UE")
	h.expect(data(3, 5, 8),
		"Reply ref=3 409 HIGHER_PRIORITY_REQUEST_ONGOING retry-after=11s highest-arp=7", "Free ref=3 discarded")
}

func TestOnePageBringsBackEverySession(t *testing.T) {
	h := idle(t, paging.Config{JoinPaging: true})
	h.given(data(1, 5, 9))
	h.expect(data(2, 6, 9), "Reply ref=2 202 ATTEMPTING_TO_REACH_UE")
	h.expect(responds(7), "Free ref=1 discarded", "Free ref=2 discarded",
		"Update session=5 activate 3gpp", "Update session=6 activate 3gpp")
	h.expect(h.activating(6, 3),
		"Deliver session=6 link=7 ref=3 PDU_RES_SETUP_REQ initial-context", "Free ref=3 delivered")
	h.expect(h.activating(5, 4),
		"Deliver session=5 link=7 ref=4 PDU_RES_SETUP_REQ", "Free ref=4 delivered", "ServiceAccept link=7 paged")
}

func TestAskingWhileBeingPagedActivatesOnce(t *testing.T) {
	for kind := range paging.ServiceType(12) {
		h, request := idle(t, paging.Config{}), asks(7, 5)
		h.given(data(1, 5, 9))
		request.Type = kind
		h.expect(request, "Free ref=1 discarded", "Update session=5 activate 3gpp")
		h.expect(h.activating(5, 2), "Deliver session=5 link=7 ref=2 PDU_RES_SETUP_REQ initial-context",
			"Free ref=2 delivered", "ServiceAccept link=7 failed={} paged"+fallbackMark(kind))
		h.given(setUp(7, 3, 5))
		h.given(h.ok(5))
		h.atRest()
	}
}

// TS 24.501 5.6.2.2.1.
func TestARegistrationAnswersAPage(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(signalling(1, 5), paging.ProcedureStarted{Procedure: paging.Registering})
	h.expect(paging.Registration{Access: cell, Link: 7},
		"ServiceAccept link=7 registration paged", "Deliver session=5 link=7 ref=1 N1", "Free ref=1 delivered")
	h.atRest()
}

// TS 24.501 5.6.2.2.1.
func TestARegistrationStopsThePagingUntilItFails(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(data(1, 5, 9), paging.ProcedureStarted{Procedure: paging.Registering, Access: cell})
	h.after(30*time.Second, firstPage)
	h.given(paging.ProcedureStarted{Procedure: paging.Registering})
	h.expect(paging.ProcedureEnded{}, firstPage)
	h.given(paging.ProcedureStarted{Procedure: paging.Registering, Access: wifi})
	h.after(4*time.Second, "Page 2/3 for=3gpp")
}

// TS 23.502 4.2.3.3 step 6a.
func TestTheUERejectsThePage(t *testing.T) {
	h, request := idle(t, paging.Config{}), responds(7)
	h.given(data(1, 5, 9))
	h.given(paging.WatchReachability{Session: 6})
	request.RejectPaging, request.Uplink = true, paging.ListOf(6)
	h.expect(request, append(failure(5, "REJECTION_DUE_TO_PAGING_RESTRICTION"), "ServiceAccept link=7 paged")...)
	h.atRest()

	// TS 23.502 4.2.3.2 step 3: this connection gets no user plane.
	h.refuses(data(1, 5, 9), "409 REJECTION_DUE_TO_PAGING_RESTRICTION")
	h.given(paging.ANRelease{Link: 7})
	h.expect(data(1, 5, 9), attempting, firstPage)
}

// TS 24.501 5.6.2.2.1.
func TestTheNextPageNamesTheAccessOfATransferThatHasJoined(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, on(cell, 5), on(wifi, 6))
	h.given(data(1, 5, 9), data(2, 6, 3))
	h.after(4*time.Second, "Page 2/3 for=non-3gpp")
}
