package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

var (
	attempting = reply(1, 202, session.AttemptingToReachUE)
	firstPage  = paging.Page{Attempt: 1, Attempts: 3, For: cell}
)

// failure is the end of stored transfer 1.
func failure(id session.ID, cause session.TransferCause) []paging.Action {
	return []paging.Action{paging.TransferFailure{Session: id, Ref: 1, Cause: cause}, failed(1)}
}

// TS 23.502 4.2.3.3, 4.2.3.2 and 4.2.6. Nothing of one cycle may keep the next from working.
func TestPagingWorksCycleAfterCycle(t *testing.T) {
	h := idle(t, paging.Config{})
	for range 3 {
		h.expect(data(1, 5, 9), attempting, firstPage)
		assert.True(t, h.ue.Pending())
		h.expect(responds(7), discarded(1), paging.Update{Session: 5, Kind: paging.KindActivate, Access: cell})
		h.expect(h.activating(5, 2),
			paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 2, N2: session.N2SetupRequest, InitialContext: true},
			delivered(2),
			paging.ServiceAccept{Access: cell, Link: 7, Paged: true})
		h.expect(setUp(7, 3, 5), paging.Update{Session: 5, Kind: paging.KindSetupResponse, Access: cell, Ref: 3})
		h.expect(h.ok(5), delivered(3))
		assert.Equal(t, session.SetOf(5), h.ue.Active(cell))
		h.atRest()
		h.expect(paging.ANRelease{Link: 7, Cause: session.NGAPUserInactivity},
			paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPUserInactivity})
		h.expect(h.ok(5))
		h.atRest()
	}
}

// TS 24.501 5.6.2.2.1; TS 23.502 4.2.3.3 step 5.
func TestT3513RepeatsThePageAndThenFails(t *testing.T) {
	h := idle(t, paging.Config{})
	for range 2 {
		h.expect(data(1, 5, 9), attempting, firstPage)
		h.after(4*time.Second, paging.Page{Attempt: 2, Attempts: 3, For: cell})
		h.expect(paging.Tick{})
		h.after(4*time.Second, paging.Page{Attempt: 3, Attempts: 3, For: cell})
		h.after(4*time.Second, failure(5, session.UENotResponding)...)
		h.atRest()
	}
}

func TestAUEThatAnswersAndIsLostEachTimeIsNotPagedWithoutEnd(t *testing.T) {
	h := idle(t, paging.Config{})
	h.expect(paging.Transfer{Ref: 1, Session: 5, N1: true}, attempting, firstPage)
	answerAndGo := func(link paging.Link) paging.ANRelease {
		request := responds(link)
		request.Uplink = paging.ListOf(5) // so the accept waits for the SMF, and the message for the accept
		h.given(request)
		return paging.ANRelease{Link: link, Cause: session.NGAPUserInactivity}
	}
	for link := range paging.Link(19) {
		h.expect(answerAndGo(link+10), firstPage)
	}
	h.expect(answerAndGo(40), failure(5, session.UENotResponding)...)
}

func TestAPageThatCannotBeSentLeavesNothingBehind(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(data(1, 5, 9))
	h.expect(paging.PageFailed{}, failure(5, session.FailureUnspecified)...)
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
		pages    uint8
		strategy uint8
		interval time.Duration
	}{
		"DNN and 5QI":     {ims, paging.Transfer{FiveQI: 5, PPI: ppi}, 5, 1, time.Second},
		"DNN alone":       {ims, paging.Transfer{FiveQI: 9}, 2, 0, 2 * time.Second},
		"5QI alone":       {session.DNN{}, paging.Transfer{FiveQI: 5}, 2, 0, 2 * time.Second},
		"ARP":             {ims, paging.Transfer{ARP: session.ARP{Priority: 3}}, 4, 2, 2 * time.Second},
		"worse ARP":       {ims, paging.Transfer{ARP: session.ARP{Priority: 4}}, 2, 0, 2 * time.Second},
		"ARP of no level": {ims, paging.Transfer{ARP: session.ARP{MayPreempt: true}}, 2, 0, 2 * time.Second},
		"PPI":             {ims, paging.Transfer{PPI: ppi}, 2, 3, 3 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			h := withUE(t, cfg, paging.Idle, paging.Deregistered, paging.Session{ID: 5, Access: cell, DNN: c.dnn})
			c.transfer.Ref, c.transfer.Session, c.transfer.N1 = 1, 5, true
			h.expect(c.transfer, attempting, paging.Page{Attempt: 1, Attempts: c.pages, For: cell, Strategy: c.strategy})
			h.after(c.interval, paging.Page{Attempt: 2, Attempts: c.pages, For: cell, Strategy: c.strategy})
		})
	}
}

func TestAMoreUrgentTransferBringsItsOwnStrategy(t *testing.T) {
	h := idle(t, paging.Config{Strategies: []paging.Strategy{{ARP: 3, Pages: 6}}})
	h.expect(data(2, 6, 9), reply(2, 202, session.AttemptingToReachUE), firstPage)
	h.expect(data(1, 5, 3), attempting, paging.Page{Attempt: 1, Attempts: 6, For: cell, Strategy: 1})
}

// TS 23.502 4.2.3.3 step 4b.
func TestAPriorityServiceIsPagedAgainWithPriority(t *testing.T) {
	h := idle(t, paging.Config{PagingPriority: map[uint8]uint8{3: 4, 2: 4, 1: 1}})
	h.expect(data(1, 5, 9), attempting, firstPage)
	h.now = h.now.Add(time.Second)
	h.expect(data(2, 6, 3), reply(2, 202, session.AttemptingToReachUE),
		paging.Page{Attempt: 1, Attempts: 3, For: cell, Priority: 4})
	h.after(4*time.Second, paging.Page{Attempt: 2, Attempts: 3, For: cell, Priority: 4})
	h.expect(data(3, 6, 2), discarded(2), reply(3, 202, session.AttemptingToReachUE))
	h.expect(data(4, 6, 1),
		discarded(3), reply(4, 202, session.AttemptingToReachUE), paging.Page{Attempt: 1, Attempts: 3, For: cell, Priority: 1})
}

// TS 23.501 5.38.3.
func TestVoiceDuringAPageShowsItsPagingCause(t *testing.T) {
	h := idle(t, paging.Config{JoinPaging: true})
	h.given(paging.SessionAdded{Session: paging.Session{ID: 5, Access: cell, Voice: true}},
		paging.ProfileChanged{Profile: paging.Profile{VoicePagingCause: true}}, data(2, 6, 9))
	h.expect(data(1, 5, 9), attempting, paging.Page{Attempt: 1, Attempts: 3, For: cell, Voice: true})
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
			paging.Reply{Ref: 2,
				Result: session.TransferResult{Status: 409, Cause: session.HigherPriorityOngoing, RetryAfter: 11 * time.Second,
					HighestARP: session.ARP{Priority: 8}}},
			discarded(2))
	}
	h.expect(data(2, 6, 7), reply(2, 202, session.AttemptingToReachUE))
	h.expect(data(3, 5, 8),
		paging.Reply{Ref: 3,
			Result: session.TransferResult{Status: 409, Cause: session.HigherPriorityOngoing, RetryAfter: 11 * time.Second,
				HighestARP: session.ARP{Priority: 7}}},
		discarded(3))
}

func TestOnePageBringsBackEverySession(t *testing.T) {
	h := idle(t, paging.Config{JoinPaging: true})
	h.given(data(1, 5, 9))
	h.expect(data(2, 6, 9), reply(2, 202, session.AttemptingToReachUE))
	h.expect(responds(7), discarded(1), discarded(2),
		paging.Update{Session: 5, Kind: paging.KindActivate, Access: cell},
		paging.Update{Session: 6, Kind: paging.KindActivate, Access: cell})
	h.expect(h.activating(6, 3),
		paging.Deliver{Session: 6, Access: cell, Link: 7, Ref: 3, N2: session.N2SetupRequest, InitialContext: true}, delivered(3))
	h.expect(h.activating(5, 4),
		paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 4, N2: session.N2SetupRequest}, delivered(4),
		paging.ServiceAccept{Access: cell, Link: 7, Paged: true})
}

func TestAskingWhileBeingPagedActivatesOnce(t *testing.T) {
	for kind := range paging.ServiceType(12) {
		h, request := idle(t, paging.Config{}), asks(7, 5)
		h.given(data(1, 5, 9))
		request.Type = kind
		h.expect(request, discarded(1), paging.Update{Session: 5, Kind: paging.KindActivate, Access: cell})
		h.expect(h.activating(5, 2),
			paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 2, N2: session.N2SetupRequest, InitialContext: true},
			delivered(2), paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(), Paged: true,
				EmergencyFallback: kind == paging.ServiceEmergencyFallback})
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
		paging.ServiceAccept{Access: cell, Link: 7, Registration: true, Paged: true},
		paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 1}, delivered(1))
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
	h.after(4*time.Second, paging.Page{Attempt: 2, Attempts: 3, For: cell})
}

// TS 23.502 4.2.3.3 step 6a.
func TestTheUERejectsThePage(t *testing.T) {
	h, request := idle(t, paging.Config{}), responds(7)
	h.given(data(1, 5, 9))
	h.given(paging.WatchReachability{Session: 6})
	request.RejectPaging, request.Uplink = true, paging.ListOf(6)
	h.expect(request, append(failure(5, session.PagingRestricted), paging.ServiceAccept{Access: cell, Link: 7, Paged: true})...)
	h.atRest()

	// TS 23.502 4.2.3.2 step 3: this connection gets no user plane.
	h.refuses(data(1, 5, 9), 409, session.PagingRestricted)
	h.given(paging.ANRelease{Link: 7})
	h.expect(data(1, 5, 9), attempting, firstPage)
}

// TS 24.501 5.6.2.2.1.
func TestTheNextPageNamesTheAccessOfATransferThatHasJoined(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, on(cell, 5), on(wifi, 6))
	h.given(data(1, 5, 9), data(2, 6, 3))
	h.after(4*time.Second, paging.Page{Attempt: 2, Attempts: 3, For: wifi})
}

func TestAPageCanBeSentJustOnce(t *testing.T) {
	h := idle(t, paging.Config{Pages: 1, T3513: 12 * time.Second})
	h.expect(data(1, 5, 9), attempting, paging.Page{For: cell, Attempt: 1, Attempts: 1})
	h.expect(classed(2, paging.ClassSMS), reply(2, 202, session.AttemptingToReachUE))
	h.after(12*time.Second, append(failure(5, session.UENotResponding), paging.TransferFailure{Ref: 2, Cause: session.UENotResponding}, failed(2))...)
	h.atRest()
}
