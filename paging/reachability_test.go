package paging_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

var nonAllowed = paging.AreaChanged{TAI: there, NonAllowedArea: true}

// TS 29.518 5.3.1.
func TestAWatchGetsOneReport(t *testing.T) {
	h := connected(t, paging.Config{})
	h.expect(paging.WatchReachability{Session: 5})
	h.expect(paging.WatchReachability{Session: 9})
	h.expect(paging.UplinkNAS{}, paging.ReachabilityReport{Session: 5, Reachability: session.Reachable})
	h.expect(paging.UplinkNAS{})
}

// TS 23.501 5.3.4.1.1; TS 23.502 4.2.3.3 step 3b.
func TestANonAllowedAreaSparesPrioritizedServices(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(paging.SessionAdded{Session: paging.Session{ID: 6, Access: cell, Prioritized: true}}, nonAllowed)
	h.refuses(data(1, 5, 9), 403, session.UEInNonAllowedArea)
	h.expect(data(1, 6, 9), attempting, firstPage)
	h.expect(nonAllowed)
	h.expect(paging.AreaChanged{TAI: here}, paging.ReachabilityReport{Session: 5, Reachability: session.Reachable})
}

// TS 23.502 4.3.7.
func TestEnteringANonAllowedAreaIsReportedForActiveSessions(t *testing.T) {
	h := connected(t, paging.Config{})
	h.expect(nonAllowed, paging.ReachabilityReport{Session: 5, Reachability: session.RegulatoryOnly})
	h.expect(releaseCommand(1, 5), initiated,
		paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 1, N2: session.N2ReleaseCommand}, delivered(1))
	h.expect(paging.AreaChanged{TAI: here}, paging.ReachabilityReport{Session: 5, Reachability: session.Reachable})
}

// TS 23.502 4.2.3.3 step 6a.
func TestAPageIsAnsweredFromANonAllowedArea(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(data(1, 5, 9))
	h.expect(nonAllowed,
		append(failure(5, session.FailureUnspecified),
			paging.ReachabilityReport{Session: 5, Reachability: session.RegulatoryOnly})...)
	assert.Contains(t, must(h.step(responds(7))), paging.ServiceAccept{Link: 7, Access: cell, Paged: true})
	h.atRest()
}

// TS 23.501 5.3.4.1.1.
func TestANonAllowedAreaDoesNotRestrictNon3GPPAccess(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, on(wifi, 6))
	h.given(nonAllowed)
	h.refuses(data(1, 6, 9), 403, session.UEInNonAllowedArea)
	request := asks(7, 6)
	request.Access = wifi
	h.expect(request, paging.ReachabilityReport{Session: 6, Reachability: session.Reachable},
		paging.Update{Session: 6, Kind: paging.KindActivate, Access: wifi})
}

// TS 24.501 5.6.1.5: signalling and data are rejected, and the other types proceed.
func TestServiceRequestInANonAllowedArea(t *testing.T) {
	for kind := range paging.ServiceType(12) {
		h, request := idle(t, paging.Config{}), asks(7, 5)
		h.given(nonAllowed)
		request.Type, request.Status = kind, paging.ListOf(5, 6)
		if kind == paging.ServiceHighPriority { // TS 23.501 5.3.4.1.1
			h.expect(request, paging.Update{Session: 5, Kind: paging.KindActivate, Access: cell})
			continue
		}
		if kind >= 2 && kind <= 6 {
			h.expect(request, paging.ServiceAccept{
				Access: cell, Link: 7, Status: paging.ListOf(5, 6), Reactivation: paging.ListOf(5), Causes: causes{5: 28},
				Paged: kind == paging.ServiceMobileTerminated, EmergencyFallback: kind == paging.ServiceEmergencyFallback,
			})
			continue
		}
		h.expect(request,
			paging.ServiceReject{Access: cell, Link: 7, Cause: 28, Status: paging.ListOf(5, 6)},
			paging.ReleaseLink{Link: 7, Cause: session.NGAPNormalRelease})
	}
	h := withUE(t, paging.Config{}, paging.Connected, paging.Deregistered)
	h.given(nonAllowed)
	h.expect(asks(1), paging.ServiceReject{Access: cell, Link: 1, Cause: 28})
}
