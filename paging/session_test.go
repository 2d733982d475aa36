package paging_test

import (
	"testing"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// TS 23.502 4.3.4.2 NOTE 6.
func TestTheNextAcceptTellsOfAReleaseThatTheUEHasMissed(t *testing.T) {
	for name, request := range map[string]paging.Event{
		"Service Request": paging.ServiceRequest{Access: cell, Link: 7},
		"registration":    paging.Registration{Access: cell, Link: 7},
	} {
		h := idle(t, paging.Config{})
		h.refuses(paging.Transfer{Ref: 1, Session: 5, N1: true, SkipIfIdle: true}, 200, session.N1NotTransferred)
		h.given(paging.SessionRemoved{Session: 5})
		accept := paging.ServiceAccept{Access: cell, Link: 7, Status: paging.ListOf(6), Registration: name == "registration"}
		h.expect(request, accept)
		accept.Status = paging.List{}
		h.expect(request, accept)
	}
}

// TS 24.501 5.6.1.4.1: the UE releases a session that the status lacks.
func TestAStatusThatTheUEHasNotAskedForSparesASessionThatMayHaveMoved(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, on(cell, 5), on(wifi, 6))
	h.given(data(1, 6, 9), allows(7, 6))
	h.given(h.activating(6, 2), paging.ANRelease{Link: 7}, paging.SessionRemoved{Session: 5})
	h.expect(paging.ServiceRequest{Access: cell, Link: 8}, paging.ServiceAccept{Access: cell, Link: 8, Status: paging.ListOf(6)})
}

func TestTheANMustReleaseASessionThatNoSMFWill(t *testing.T) {
	notFound := paging.UpdateAnswer{Status: 404, Cause: session.SMContextNotFound}
	unknown := func(id session.ID) paging.Action {
		return paging.ReleaseSession{Session: id, Reason: paging.UnknownToSMF}
	}

	t.Run("the AN holds it", func(t *testing.T) {
		h := connected(t, paging.Config{})
		h.given(paging.Forward{Ref: 1, Session: 5})
		h.expect(h.answer(5, notFound), delivered(1), paging.ReleaseResources{Session: 5, Link: 1}, unknown(5))
		h.expect(paging.ReleaseResponse{Link: 1, Session: 5, Ref: 2}, discarded(2))
	})
	t.Run("the AN has not answered its setup", func(t *testing.T) {
		h := connected(t, paging.Config{})
		h.given(data(1, 6, 9))
		h.after(10*time.Second, paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell, Unsure: true})
		h.expect(h.answer(6, notFound), paging.ReleaseResources{Session: 6, Link: 1}, unknown(6))
	})
	t.Run("the UE's status lacks it", func(t *testing.T) {
		h := connected(t, paging.Config{})
		h.expect(paging.ServiceRequest{Access: cell, Link: 1, Lists: paging.Lists{Status: paging.ListOf()}},
			paging.ReleaseResources{Session: 5, Link: 1}, paging.ReleaseSession{Session: 5, Reason: paging.StatusMismatch},
			paging.ReleaseSession{Session: 6, Reason: paging.StatusMismatch},
			paging.ServiceAccept{Access: cell, Link: 1, Status: paging.ListOf()})
	})
	t.Run("the AN has a release command already", func(t *testing.T) {
		h := connected(t, paging.Config{})
		h.given(paging.Transfer{Ref: 1, Session: 5, N2: session.N2ReleaseCommand}, paging.Forward{Ref: 1, Session: 5})
		h.expect(h.answer(5, notFound), delivered(1), unknown(5))
	})
}

// TS 23.501 5.3.4.1.1, 5.16.4.3.
func TestAnEmergencySessionOverridesANonAllowedArea(t *testing.T) {
	restricted := func() amf {
		h := withUE(t, paging.Config{}, paging.Idle, paging.Deregistered, on(cell, 5), paging.Session{ID: 6, Access: cell, Emergency: true})
		h.given(nonAllowed)
		return h
	}
	for _, class := range []paging.Class{paging.ClassLPP, paging.ClassLCS, paging.ClassNRPPa, paging.ClassUPPCM} {
		restricted().expect(classed(1, class), attempting, firstPage)
	}
	restricted().expect(paging.EnableReachability{Ref: 1, Session: 6}, firstPage)

	h := restricted()
	h.refuses(classed(1, paging.ClassSMS), 403, session.UEInNonAllowedArea)
	h.refuses(data(1, 5, 9), 403, session.UEInNonAllowedArea)
	h.expect(data(1, 6, 1), attempting, firstPage)
	answer := responds(7)
	answer.Uplink = paging.ListOf(5)
	h.expect(answer, paging.ReachabilityReport{Session: 5, Reachability: session.RegulatoryOnly}, discarded(1),
		paging.Update{Session: 6, Kind: paging.KindActivate, Access: cell})
	h.expect(h.activating(6, 2),
		paging.Deliver{Session: 6, Access: cell, Link: 7, Ref: 2, N2: session.N2SetupRequest, InitialContext: true}, delivered(2),
		paging.ServiceAccept{Access: cell, Link: 7, Paged: true, Reactivation: paging.ListOf(5), Causes: causes{5: 28}})

	h = restricted()
	h.given(paging.SessionRemoved{Session: 6})
	h.refuses(classed(1, paging.ClassLPP), 403, session.UEInNonAllowedArea)
}

// TS 23.502 4.3.4.2 NOTE 6; TS 38.413 8.3.1.3.
func TestAStatusThatIsLostWithItsContextSetupIsOwedAgain(t *testing.T) {
	accept := func(link paging.Link, status paging.List) paging.Action {
		return paging.ContextSetup{Accept: paging.ServiceAccept{Access: cell, Link: link, Status: status}}
	}
	h := idle(t, paging.Config{OneContextSetup: true})
	h.given(paging.SessionRemoved{Session: 5})
	h.expect(paging.ServiceRequest{Access: cell, Link: 7}, accept(7, paging.ListOf(6)))
	h.given(paging.ContextSetupFailed{Link: 7})
	h.expect(paging.ServiceRequest{Access: cell, Link: 8}, accept(8, paging.ListOf(6)))
	h.given(paging.ANRelease{Link: 8})
	h.expect(paging.ServiceRequest{Access: cell, Link: 9}, accept(9, paging.List{}))
}
