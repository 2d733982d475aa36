package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

var initiated = reply(1, 200, session.TransferInitiated)

func (h amf) refuses(t paging.Transfer, status session.Status, cause session.TransferCause) {
	h.t.Helper()
	h.expect(t, reply(t.Ref, status, cause), discarded(t.Ref))
}

func releaseCommand(ref session.Ref, id session.ID) paging.Transfer {
	return paging.Transfer{Ref: ref, Session: id, N2: session.N2ReleaseCommand}
}

// TS 23.502 4.2.3.3 step 4a: no paging and no Service Accept. RRC inactive is no different.
func TestAConnectedUEGetsItsTransferAtOnce(t *testing.T) {
	h := connected(t, paging.Config{})
	h.expect(signalling(1, 5), initiated, paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 1}, delivered(1))
	h.expect(data(1, 6, 9), initiated, paging.Deliver{Session: 6, Access: cell, Link: 1, Ref: 1, N2: session.N2SetupRequest},
		delivered(1))
	assert.True(t, h.ue.Pending())
}

// TS 29.518 5.2.2.3.1.2.
func TestSignallingForANon3GPPSessionGoesOver3GPP(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Connected, paging.Idle, on(wifi, 6))
	h.expect(signalling(1, 6), initiated, paging.Deliver{Session: 6, Access: cell, Link: 1, Ref: 1}, delivered(1))
	assert.Equal(t, wifi, h.accessOf(6))
}

// TS 29.518 6.1.7.3.
func TestATransferForAnotherContextIsRefused(t *testing.T) {
	h := idle(t, paging.Config{})
	h.refuses(data(1, 9, 9), 404, session.UEContextNotFound)
	h.given(paging.SessionAdded{Session: paging.Session{ID: 5, Access: cell, SMF: session.NFID{1}}})
	transfer := data(1, 5, 9)
	transfer.SMF = session.NFID{2}
	h.refuses(transfer, 403, session.InvalidSMContext)
	transfer.SMF = session.NFID{1}
	h.expect(transfer, attempting, firstPage)
}

// TS 29.518 5.2.2.3.1.2.
func TestTemporaryRejects(t *testing.T) {
	h := connected(t, paging.Config{ProcedureWait: 5 * time.Second})
	h.given(paging.ProcedureStarted{Procedure: paging.Registering})
	h.expect(signalling(1, 5),
		paging.Reply{Ref: 1,
			Result: session.TransferResult{Status: 409, Cause: session.RegistrationOngoing, RetryAfter: 2 * time.Second}},
		discarded(1))
	h.after(5 * time.Second)

	h.given(paging.Registration{Access: wifi, Link: 2}, paging.SessionAdded{Session: on(wifi, 7)},
		paging.ProcedureStarted{Procedure: paging.HandingOver})
	h.refuses(signalling(1, 5), 409, session.HandoverOngoing)
	h.expect(signalling(1, 7), initiated, paging.Deliver{Session: 7, Access: wifi, Link: 2, Ref: 1}, delivered(1))
	h.given(paging.ProcedureEnded{})
	h.atRest()

	// The AN gets one setup request, not two.
	h.given(asks(1, 6))
	h.refuses(data(1, 6, 9), 409, session.ServiceRequestOngoing)
	h.given(h.activating(6, 2))
	h.refuses(data(1, 6, 9), 409, session.ServiceRequestOngoing)
}

// TS 29.518 5.2.2.3.1.2; TS 23.502 4.3.4.2.
func TestSkipIndAndANControlForAnIdleUE(t *testing.T) {
	h := idle(t, paging.Config{})
	h.refuses(releaseCommand(1, 5), 409, session.UEInCMIdle)
	for _, n2 := range []session.N2Type{0, session.N2ReleaseCommand} {
		h.refuses(paging.Transfer{Ref: 1, Session: 5, N1: true, N2: n2, SkipIfIdle: true}, 200, session.N1NotTransferred)
	}
	h.atRest()
	h.expect(paging.Transfer{Ref: 1, Session: 5, N2: session.N2SetupRequest, SkipIfIdle: true}, attempting, firstPage)
}

// TS 29.518 5.2.2.3.1.1.
func TestAreaOfValidityForAConnectedUE(t *testing.T) {
	h, transfer := connected(t, paging.Config{}), data(1, 6, 9)
	transfer.Area, transfer.N1 = session.Area{here}, true
	h.given(paging.AreaChanged{TAI: there})
	h.refuses(transfer, 200, session.N2NotTransferred)
	h.given(paging.AreaChanged{TAI: here})
	h.expect(transfer, initiated, paging.Deliver{Session: 6, Access: cell, Link: 1, Ref: 1, N2: session.N2SetupRequest},
		delivered(1))
}

// TS 23.502 4.22.9.4.
func TestAMultiAccessSessionGoesByItsTarget(t *testing.T) {
	h := multiAccess(t)
	transfer := data(1, 5, 9)
	transfer.Target = wifi
	h.expect(transfer, initiated,
		paging.Deliver{Session: 5, Access: wifi, Link: 2, Ref: 1, N2: session.N2SetupRequest, InitialContext: true}, delivered(1))
	h.expect(paging.ANRelease{Link: 2}, paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: wifi, MultiAccess: true})
	h.refuses(transfer, 504, session.UENotReachable)
	transfer.Target = cell
	h.expect(transfer, initiated,
		paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 1, N2: session.N2SetupRequest, InitialContext: true}, delivered(1))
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
		want              []paging.Action
	}{
		{paging.Connected, paging.Connected, // the clause allows either
			[]paging.Action{initiated, paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 1}, delivered(1)}},
		{paging.Connected, paging.Idle,
			[]paging.Action{initiated, paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 1}, delivered(1)}},
		{paging.Idle, paging.Connected,
			[]paging.Action{initiated, paging.Deliver{Session: 5, Access: wifi, Link: 2, Ref: 1}, delivered(1)}},
		{paging.Idle, paging.Idle, []paging.Action{attempting, firstPage}},
	} {
		withUE(t, paging.Config{}, c.on3GPP, c.onNon3GPP, paging.Session{ID: 5, Access: cell, MultiAccess: true},
			paging.Session{ID: 5, Access: wifi, MultiAccess: true}).expect(signalling(1, 5), c.want...)
	}
}
