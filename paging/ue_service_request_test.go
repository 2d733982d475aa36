package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// TS 24.501 5.6.1.4.1.
func TestTheListsCountForEveryServiceTypeOnEitherAccess(t *testing.T) {
	for _, a := range []session.Access{cell, wifi} {
		for kind := range paging.ServiceType(12) {
			h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, on(a, 5), on(a, 6), on(a.Other(), 7))
			lists := paging.Lists{Uplink: paging.ListOf(6), Status: paging.ListOf(6, 9)}
			h.expect(paging.ServiceRequest{Access: a, Link: 7, Type: kind, Lists: lists},
				paging.ReleaseSession{Session: 5, Reason: paging.StatusMismatch},
				paging.Update{Session: 6, Kind: paging.KindActivate, Access: a})
			h.expect(h.activating(6, 2),
				paging.Deliver{Session: 6, Access: a, Link: 7, Ref: 2, N2: session.N2SetupRequest, InitialContext: true}, delivered(2),
				paging.ServiceAccept{
					Access: a, Link: 7, Status: paging.ListOf(6), Reactivation: paging.ListOf(),
					Paged: a == cell && kind == paging.ServiceMobileTerminated, EmergencyFallback: kind == paging.ServiceEmergencyFallback,
				})
		}
	}
}

// TS 24.501 9.11.3.57: bit 0 is spare.
func TestUplinkDataStatusForSessionsThatCannotComeUp(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, on(wifi, 6),
		paging.Session{ID: 7, Access: cell, ControlPlaneOnly: true})
	request := asks(7, 6, 7, 15)
	request.Uplink.IDs |= 1
	accept := h.expect(request,
		paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(6, 7, 15)})[0].(paging.ServiceAccept)
	assert.Equal(t, []byte{0xC0, 0x80}, accept.Reactivation.IDs.AppendBitmap(nil))

	h.expect(paging.ServiceRequest{Access: cell, Link: 7, Lists: paging.Lists{Uplink: paging.List{IDs: 1}}},
		paging.ServiceAccept{Access: cell, Link: 7})
}

// TS 24.501 5.6.1.4.1.
func TestReactivationErrorCauses(t *testing.T) {
	for cause, want := range map[session.UpdateCause]session.MMCause{
		session.OutOfLADNArea:           43,
		session.PrioritizedServicesOnly: 28,
		session.InsufficientUPResources: 92,
		session.InsufficientResources:   92,
		session.SliceAdmissionRefused:   69,
		session.SystemFailure:           0,
	} {
		h := idle(t, paging.Config{})
		h.given(asks(7, 5, 6))
		h.expect(h.answer(5, paging.UpdateAnswer{Status: 403, State: session.Deactivated, Cause: cause}))
		h.expect(h.activating(6, 2), setup6, delivered(2),
			paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(5), Causes: causes{5: want}})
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
		h.after(wait, paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(5)},
			paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell})
		h.expect(late, discarded(4))
	}
}

// TS 24.501 5.6.1.8.
func TestARepeatedServiceRequest(t *testing.T) {
	h := idle(t, paging.Config{})
	h.expect(asks(7, 5), paging.Update{Session: 5, Kind: paging.KindActivate, Access: cell})
	h.now = h.now.Add(time.Second)
	h.expect(asks(7, 5))
	h.expect(asks(7, 5, 6), paging.Update{Session: 6, Kind: paging.KindActivate, Access: cell})
	h.expect(h.activating(6, 2), setup6, delivered(2))
	h.expect(h.activating(5, 3),
		paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 3, N2: session.N2SetupRequest}, delivered(3),
		paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf()})
	h.expect(asks(7, 5, 6), paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf()})
}

// TS 24.501 5.6.1.5.
func TestAServiceRequestFromAUEThatIsNotRegistered(t *testing.T) {
	h := newAMF(t, paging.Config{})
	h.expect(asks(7, 5), paging.ServiceReject{Access: cell, Link: 7, Cause: 10},
		paging.ReleaseLink{Link: 7, Cause: session.NGAPNormalRelease})
}

// TS 24.501 5.6.1.4.1.
func TestSessionStatusReleasesAMultiAccessSessionLegByLeg(t *testing.T) {
	h, none := multiAccess(t), paging.Lists{Status: paging.ListOf()}
	h.given(paging.SessionAdded{Session: paging.Session{ID: 5, Access: cell, MultiAccess: true}, Active: true})
	h.expect(paging.ServiceRequest{Access: cell, Link: 1, Lists: none},
		paging.ReleaseSession{Session: 5, Leg: cell, Reason: paging.StatusMismatch},
		paging.ServiceAccept{Access: cell, Link: 1, Status: paging.ListOf()},
		paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell, Unsure: true, MultiAccess: true})
	h.expect(paging.ServiceRequest{Access: wifi, Link: 2, Lists: none},
		paging.ReleaseResources{Session: 5, Link: 1}, // the SMF has not answered the deactivation
		paging.ReleaseSession{Session: 5, Reason: paging.StatusMismatch},
		paging.ServiceAccept{Access: wifi, Link: 2, Status: paging.ListOf()})
}

func TestAnAcceptThatIsDueWaitsForNoNewActivation(t *testing.T) {
	h := idle(t, paging.Config{ProcedureWait: 10 * time.Second})
	h.given(data(1, 6, 9), paging.ProcedureStarted{Procedure: paging.HandingOver}, asks(7, 5))
	h.after(10*time.Second, discarded(1),
		paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(5), Paged: true},
		paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell},
		paging.Update{Session: 6, Kind: paging.KindActivate, Access: cell})
}

// TS 24.501 5.6.1.8 c: the first request is aborted, so the accept neither waits for its session nor names it.
func TestADifferentServiceRequestAbortsTheFirst(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(asks(7, 5))
	h.expect(asks(7, 6), paging.Update{Session: 6, Kind: paging.KindActivate, Access: cell})
	h.expect(h.activating(6, 2), setup6, delivered(2), paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf()})
}

// TS 24.501 5.6.1.4.1; TS 29.502 5.2.2.3.2.2 step 2a.
func TestTheSMFIsAskedForASessionThatIsHeldToBeUp(t *testing.T) {
	activate := paging.Update{Session: 5, Kind: paging.KindActivate, Access: cell}
	success := paging.ServiceAccept{Access: cell, Link: 1, Reactivation: paging.ListOf()}

	h := connected(t, paging.Config{})
	h.expect(asks(1, 5), activate)
	h.expect(h.activating(5, 1), paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 1, N2: session.N2SetupRequest}, delivered(1), success)
	h.expect(asks(1, 5), success) // the AN has the setup request
	h.given(setUp(1, 2, 5))
	h.expect(asks(1, 5), success) // the SMF has yet to answer its response
	h.given(h.ok(5))
	assert.Equal(t, session.SetOf(5), h.ue.Active(cell))

	// An SMF that refuses has dropped its tunnel, and must release what the AN may hold.
	h.expect(asks(1, 5), activate)
	h.expect(h.answer(5, paging.UpdateAnswer{Status: 403, State: session.Deactivated}),
		paging.ServiceAccept{Access: cell, Link: 1, Reactivation: paging.ListOf(5)}, unsureOf5)
}

// TS 24.501 5.6.1.8 b, 5.6.1.5.
func TestAMalformedRequestLeavesAConnectedUEItsLink(t *testing.T) {
	h := connected(t, paging.Config{})
	h.expect(paging.ServiceRequest{Access: cell, Link: 7, Type: 12, Lists: paging.Lists{Status: paging.ListOf(5)}},
		paging.ServiceReject{Access: cell, Link: 7, Cause: 96, Status: paging.ListOf(5, 6)},
		paging.ReleaseLink{Link: 7, Cause: session.NGAPNormalRelease})
	assert.Equal(t, session.SetOf(5), h.ue.Active(cell))
}

// TS 24.501 5.6.1.8 c.
func TestARequestThatRejectsThePageIsNoRepeat(t *testing.T) {
	h := idle(t, paging.Config{})
	rejection := responds(7)
	rejection.RejectPaging = true
	h.given(data(1, 5, 9), responds(7))
	h.expect(rejection, paging.ServiceAccept{Access: cell, Link: 7, Paged: true})
}
