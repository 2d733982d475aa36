package paging_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

const initiated = "Reply ref=1 200 N1_N2_TRANSFER_INITIATED"

func (h amf) refuses(t paging.Transfer, result string) {
	h.t.Helper()
	h.expect(t, fmt.Sprintf("Reply ref=%d %s", t.Ref, result), fmt.Sprintf("Free ref=%d discarded", t.Ref))
}

func releaseCommand(ref session.Ref, id session.ID) paging.Transfer {
	return paging.Transfer{Ref: ref, Session: id, N2: session.N2ReleaseCommand}
}

// TS 23.502 4.2.3.3 step 4a: no paging and no Service Accept. RRC inactive is no different.
func TestAConnectedUEGetsItsTransferAtOnce(t *testing.T) {
	h := connected(t, paging.Config{})
	h.expect(signalling(1, 5), initiated, "Deliver session=5 link=1 ref=1 N1", "Free ref=1 delivered")
	h.expect(data(1, 6, 9), initiated, "Deliver session=6 link=1 ref=1 PDU_RES_SETUP_REQ", "Free ref=1 delivered")
	assert.True(t, h.ue.Pending())
}

// TS 29.518 5.2.2.3.1.2.
func TestSignallingForANon3GPPSessionGoesOver3GPP(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Connected, paging.Idle, on(wifi, 6))
	h.expect(signalling(1, 6), initiated, "Deliver session=6 link=1 ref=1 N1", "Free ref=1 delivered")
	assert.Equal(t, wifi, h.accessOf(6))
}

// TS 29.518 6.1.7.3.
func TestATransferForAnotherContextIsRefused(t *testing.T) {
	h := idle(t, paging.Config{})
	h.refuses(data(1, 9, 9), "404 CONTEXT_NOT_FOUND")
	h.given(paging.SessionAdded{Session: paging.Session{ID: 5, Access: cell, SMF: session.NFID{1}}})
	transfer := data(1, 5, 9)
	transfer.SMF = session.NFID{2}
	h.refuses(transfer, "403 INVALID_SM_CONTEXT")
	transfer.SMF = session.NFID{1}
	h.expect(transfer, attempting, firstPage)
}

// TS 29.518 5.2.2.3.1.2.
func TestTemporaryRejects(t *testing.T) {
	h := connected(t, paging.Config{ProcedureWait: 5 * time.Second})
	h.given(paging.ProcedureStarted{Procedure: paging.Registering})
	h.refuses(signalling(1, 5), "409 TEMPORARY_REJECT_REGISTRATION_ONGOING retry-after=2s")
	h.after(5 * time.Second)

	h.given(paging.Registration{Access: wifi, Link: 2}, paging.SessionAdded{Session: on(wifi, 7)},
		paging.ProcedureStarted{Procedure: paging.HandingOver})
	h.refuses(signalling(1, 5), "409 TEMPORARY_REJECT_HANDOVER_ONGOING")
	h.expect(signalling(1, 7), initiated, "Deliver session=7 link=2 ref=1 N1", "Free ref=1 delivered")
	h.given(paging.ProcedureEnded{})
	h.atRest()

	// The AN gets one setup request, not two.
	h.given(asks(1, 6))
	h.refuses(data(1, 6, 9), "409 TEMPORARY_REJECT_SR_ONGOING")
	h.given(h.activating(6, 2))
	h.refuses(data(1, 6, 9), "409 TEMPORARY_REJECT_SR_ONGOING")
}

// TS 29.518 5.2.2.3.1.2; TS 23.502 4.3.4.2.
func TestSkipIndAndANControlForAnIdleUE(t *testing.T) {
	h := idle(t, paging.Config{})
	h.refuses(releaseCommand(1, 5), "409 UE_IN_CM_IDLE_STATE")
	for _, n2 := range []session.N2Type{0, session.N2ReleaseCommand} {
		h.refuses(paging.Transfer{Ref: 1, Session: 5, N1: true, N2: n2, SkipIfIdle: true}, "200 N1_MSG_NOT_TRANSFERRED")
	}
	h.atRest()
	h.expect(paging.Transfer{Ref: 1, Session: 5, N2: session.N2SetupRequest, SkipIfIdle: true}, attempting, firstPage)
}

// TS 29.518 5.2.2.3.1.1.
func TestAreaOfValidityForAConnectedUE(t *testing.T) {
	h, transfer := connected(t, paging.Config{}), data(1, 6, 9)
	transfer.Area, transfer.N1 = session.Area{here}, true
	h.given(paging.AreaChanged{TAI: there})
	h.refuses(transfer, "200 N2_MSG_NOT_TRANSFERRED")
	h.given(paging.AreaChanged{TAI: here})
	h.expect(transfer, initiated, "Deliver session=6 link=1 ref=1 PDU_RES_SETUP_REQ", "Free ref=1 delivered")
}

// TS 23.502 4.22.9.4.
func TestAMultiAccessSessionGoesByItsTarget(t *testing.T) {
	h := multiAccess(t)
	transfer := data(1, 5, 9)
	transfer.Target = wifi
	h.expect(transfer, initiated,
		"Deliver session=5 link=2 ref=1 PDU_RES_SETUP_REQ initial-context", "Free ref=1 delivered")
	h.expect(paging.ANRelease{Link: 2}, "Update session=5 deactivate non-3gpp")
	h.refuses(transfer, "504 UE_NOT_REACHABLE")
	transfer.Target = cell
	h.expect(transfer, initiated,
		"Deliver session=5 link=1 ref=1 PDU_RES_SETUP_REQ initial-context", "Free ref=1 delivered")
}

// multiAccess returns a host whose UE is connected on both accesses, with a leg of session 5 on each.
func multiAccess(t *testing.T) amf {
	return withUE(t, paging.Config{}, paging.Connected, paging.Connected,
		paging.Session{ID: 5, Access: cell, MultiAccess: true}, paging.Session{ID: 5, Access: wifi, MultiAccess: true})
}

// TS 23.502 4.22.9.4.
func TestAnN1MessageWithoutATargetTakesAConnectedLeg(t *testing.T) {
	for _, c := range []struct {
		on3GPP, onNon3GPP paging.CM
		want              []string
	}{
		{paging.Connected, paging.Idle, []string{initiated, "Deliver session=5 link=1 ref=1 N1", "Free ref=1 delivered"}},
		{paging.Idle, paging.Connected, []string{initiated, "Deliver session=5 link=2 ref=1 N1", "Free ref=1 delivered"}},
		{paging.Idle, paging.Idle, []string{attempting, firstPage}},
	} {
		withUE(t, paging.Config{}, c.on3GPP, c.onNon3GPP, paging.Session{ID: 5, Access: cell, MultiAccess: true},
			paging.Session{ID: 5, Access: wifi, MultiAccess: true}).expect(signalling(1, 5), c.want...)
	}
}
