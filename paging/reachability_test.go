package paging_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
)

var nonAllowed = paging.AreaChanged{TAI: there, NonAllowedArea: true}

// TS 29.518 5.3.1.
func TestAWatchGetsOneReport(t *testing.T) {
	h := connected(t, paging.Config{})
	h.expect(paging.WatchReachability{Session: 5})
	h.expect(paging.WatchReachability{Session: 9})
	h.expect(paging.UplinkNAS{}, "ReachabilityReport session=5 REACHABLE")
	h.expect(paging.UplinkNAS{})
}

// TS 23.501 5.3.4.1.1; TS 23.502 4.2.3.3 step 3b.
func TestANonAllowedAreaSparesPrioritizedServices(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(paging.SessionAdded{Session: paging.Session{ID: 6, Access: cell, Prioritized: true}}, nonAllowed)
	h.refuses(data(1, 5, 9), "403 UE_IN_NON_ALLOWED_AREA")
	h.expect(data(1, 6, 9), attempting, firstPage)
	h.expect(nonAllowed)
	h.expect(paging.AreaChanged{TAI: here}, "ReachabilityReport session=5 REACHABLE")
}

// TS 23.502 4.3.7.
func TestEnteringANonAllowedAreaIsReportedForActiveSessions(t *testing.T) {
	h := connected(t, paging.Config{})
	h.expect(nonAllowed, "ReachabilityReport session=5 REGULATORY_ONLY")
	h.expect(releaseCommand(1, 5), initiated, "Deliver session=5 link=1 ref=1 PDU_RES_REL_CMD", "Free ref=1 delivered")
	h.expect(paging.AreaChanged{TAI: here}, "ReachabilityReport session=5 REACHABLE")
}

// TS 23.502 4.2.3.3 step 6a.
func TestAPageIsAnsweredFromANonAllowedArea(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(data(1, 5, 9))
	h.expect(nonAllowed,
		append(failure(5, "FAILURE_CAUSE_UNSPECIFIED"), "ReachabilityReport session=5 REGULATORY_ONLY")...)
	assert.Contains(t, must(h.step(responds(7))), paging.ServiceAccept{Link: 7, Access: cell, Paged: true})
	h.atRest()
}

// TS 23.501 5.3.4.1.1.
func TestANonAllowedAreaDoesNotRestrictNon3GPPAccess(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, on(wifi, 6))
	h.given(nonAllowed)
	h.refuses(data(1, 6, 9), "403 UE_IN_NON_ALLOWED_AREA")
	request := asks(7, 6)
	request.Access = wifi
	h.expect(request, "ReachabilityReport session=6 REACHABLE", "Update session=6 activate non-3gpp")
}

// TS 24.501 5.6.1.5: signalling and data are rejected, and the other types proceed.
func TestServiceRequestInANonAllowedArea(t *testing.T) {
	for kind := range paging.ServiceType(12) {
		h, request := idle(t, paging.Config{}), asks(7, 5)
		h.given(nonAllowed)
		request.Type, request.Status = kind, paging.ListOf(5, 6)
		if kind == paging.ServiceHighPriority { // TS 23.501 5.3.4.1.1
			h.expect(request, "Update session=5 activate 3gpp")
			continue
		}
		if kind >= 2 && kind <= 6 {
			h.expect(request, "ServiceAccept link=7 status={5,6} failed={5}"+pagedMark(cell, kind)+" 5:#28")
			continue
		}
		h.expect(request,
			"ServiceReject link=7 #28 restricted service area status={5,6}", "ReleaseLink link=7 normal-release")
	}
	h := withUE(t, paging.Config{}, paging.Connected, paging.Deregistered)
	h.given(nonAllowed)
	h.expect(asks(1), "ServiceReject link=1 #28 restricted service area")
}
