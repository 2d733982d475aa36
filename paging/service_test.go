package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// pagedMark is for a UE that leaves idle with the service type that answers a page.
func pagedMark(a session.Access, kind paging.ServiceType) string {
	if a == cell && kind == paging.ServiceMobileTerminated {
		return " paged"
	}
	return fallbackMark(kind)
}

// TS 24.501 5.6.1.4.1.
func fallbackMark(kind paging.ServiceType) string {
	if kind == paging.ServiceEmergencyFallback {
		return " emergency-fallback"
	}
	return ""
}

// TS 24.501 5.6.1.4.1.
func TestTheListsCountForEveryServiceTypeOnEitherAccess(t *testing.T) {
	for _, a := range []session.Access{cell, wifi} {
		for kind := range paging.ServiceType(12) {
			h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, on(a, 5), on(a, 6), on(a.Other(), 7))
			lists := paging.Lists{Uplink: paging.ListOf(6), Status: paging.ListOf(6, 9)}
			h.expect(paging.ServiceRequest{Access: a, Link: 7, Type: kind, Lists: lists},
				"ReleaseSession session=5 status-mismatch", "Update session=6 activate "+a.String())
			h.expect(h.activating(6, 2), setup6, "Free ref=2 delivered",
				"ServiceAccept link=7 status={6} failed={}"+pagedMark(a, kind))
		}
	}
}

// TS 24.501 9.11.3.57: bit 0 is spare.
func TestUplinkDataStatusForSessionsThatCannotComeUp(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, on(wifi, 6),
		paging.Session{ID: 7, Access: cell, ControlPlaneOnly: true})
	request := asks(7, 6, 7, 15)
	request.Uplink.IDs |= 1
	accept := h.expect(request, "ServiceAccept link=7 failed={6,7,15}")[0].(paging.ServiceAccept)
	assert.Equal(t, []byte{0xC0, 0x80}, accept.Reactivation.IDs.AppendBitmap(nil))

	h.expect(paging.ServiceRequest{Access: cell, Link: 7, Lists: paging.Lists{Uplink: paging.List{IDs: 1}}},
		"ServiceAccept link=7")
}

// TS 24.501 5.6.1.4.1.
func TestReactivationErrorCauses(t *testing.T) {
	for cause, want := range map[session.UpdateCause]string{
		session.OutOfLADNArea:           " 5:#43",
		session.PrioritizedServicesOnly: " 5:#28",
		session.InsufficientUPResources: " 5:#92",
		session.InsufficientResources:   " 5:#92",
		session.SliceAdmissionRefused:   " 5:#69",
		session.SystemFailure:           "",
	} {
		h := idle(t, paging.Config{})
		h.given(asks(7, 5, 6))
		h.expect(h.answer(5, paging.UpdateAnswer{Status: 403, State: session.Deactivated, Cause: cause}))
		h.expect(h.activating(6, 2), setup6, "Free ref=2 delivered", "ServiceAccept link=7 failed={5}"+want)
	}
}

// TS 23.502 4.2.3.2 step 12.
func TestAnSMFThatNeverAnswersDoesNotHoldUpTheAccept(t *testing.T) {
	for set, wait := range map[time.Duration]time.Duration{0: 10 * time.Second, time.Second: time.Second} {
		h := idle(t, paging.Config{AnswerWait: set})
		h.given(asks(7, 5, 6))
		late := h.activating(5, 4)
		h.given(h.activating(6, 2), setUp(7, 3, 6))
		h.given(h.ok(6))
		h.after(wait, "ServiceAccept link=7 failed={5}", "Update session=5 deactivate 3gpp")
		h.expect(late, "Free ref=4 discarded")
	}
}

// TS 24.501 5.6.1.8.
func TestARepeatedServiceRequest(t *testing.T) {
	h := idle(t, paging.Config{})
	h.expect(asks(7, 5), "Update session=5 activate 3gpp")
	h.now = h.now.Add(time.Second)
	h.expect(asks(7, 5))
	h.expect(asks(7, 5, 6), "Update session=6 activate 3gpp")
	h.expect(h.activating(6, 2), setup6, "Free ref=2 delivered")
	h.expect(h.activating(5, 3),
		"Deliver session=5 link=7 ref=3 PDU_RES_SETUP_REQ", "Free ref=3 delivered", "ServiceAccept link=7 failed={}")
	h.expect(asks(7, 5, 6), "ServiceAccept link=7 failed={}")
}

// TS 24.501 5.6.1.5.
func TestAServiceRequestFromAUEThatIsNotRegistered(t *testing.T) {
	h := newAMF(t, paging.Config{})
	h.expect(asks(7, 5), "ServiceReject link=7 #10 implicitly de-registered", "ReleaseLink link=7 normal-release")
}

// TS 24.501 5.6.1.4.1.
func TestSessionStatusReleasesAMultiAccessSessionLegByLeg(t *testing.T) {
	h, none := multiAccess(t), paging.Lists{Status: paging.ListOf()}
	h.given(paging.SessionAdded{Session: paging.Session{ID: 5, Access: cell, MultiAccess: true}, Active: true})
	h.expect(paging.ServiceRequest{Access: cell, Link: 1, Lists: none},
		"ReleaseSession session=5 leg=3gpp status-mismatch", "ServiceAccept link=1 status={}",
		"Update session=5 deactivate 3gpp unsure")
	h.expect(paging.ServiceRequest{Access: wifi, Link: 2, Lists: none},
		"ReleaseSession session=5 status-mismatch", "ServiceAccept link=2 status={}")
}

func TestAnAcceptThatIsDueWaitsForNoNewActivation(t *testing.T) {
	h := idle(t, paging.Config{ProcedureWait: 10 * time.Second})
	h.given(data(1, 6, 9), paging.ProcedureStarted{Procedure: paging.HandingOver}, asks(7, 5))
	h.after(10*time.Second, "Free ref=1 discarded", "ServiceAccept link=7 failed={5} paged",
		"Update session=5 deactivate 3gpp", "Update session=6 activate 3gpp")
}
