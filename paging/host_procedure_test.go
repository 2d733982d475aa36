package paging_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// causeFor returns the cause in the answer to a transfer.
func (h amf) causeFor(t paging.Transfer) session.TransferCause {
	reply, _ := must(h.step(t))[0].(paging.Reply)
	return reply.Result.Cause
}

// TS 29.518 5.2.2.3.1.2.
func TestEachProcedureHasItsOwnGuard(t *testing.T) {
	handover := paging.ProcedureStarted{Procedure: paging.HandingOver}
	onWifi := paging.ProcedureStarted{Procedure: paging.Registering, Access: wifi}
	unnamed := paging.ProcedureStarted{Procedure: paging.Registering}
	registered, moved := paging.Registration{Access: wifi, Link: 2}, paging.Moved{Link: 3}
	const passes, registering, moving = session.TransferInitiated, session.RegistrationOngoing, session.HandoverOngoing
	for _, c := range []struct {
		events     []paging.Event
		cell, wifi session.TransferCause
	}{
		{[]paging.Event{onWifi}, passes, registering},
		{[]paging.Event{unnamed}, registering, registering},
		{[]paging.Event{unnamed, registered}, passes, passes},
		{[]paging.Event{handover, onWifi}, moving, registering},
		{[]paging.Event{handover, onWifi, registered}, moving, passes},
		{[]paging.Event{handover, unnamed, registered}, moving, passes},
		{[]paging.Event{onWifi, handover, moved}, passes, registering},
		{[]paging.Event{handover, onWifi, paging.ProcedureEnded{Procedure: paging.Registering}}, moving, passes},
		{[]paging.Event{handover, onWifi, paging.ProcedureEnded{Procedure: paging.HandingOver}}, passes, registering},
		{[]paging.Event{handover, onWifi, paging.ProcedureEnded{}}, passes, passes},
	} {
		h := withUE(t, paging.Config{}, paging.Connected, paging.Connected, on(cell, 5), on(wifi, 6))
		h.given(c.events...)
		assert.Equal(t, c.cell, h.causeFor(signalling(1, 5)), c.events)
		assert.Equal(t, c.wifi, h.causeFor(signalling(2, 6)), c.events)
	}
}

// TS 29.518 5.2.2.3.1.2.
func TestBothSMFsAreHeardDuringARelocation(t *testing.T) {
	h, old := connected(t, paging.Config{}), signalling(1, 5)
	old.SMF = session.NFID{1}
	moved := paging.Session{ID: 5, Access: cell, SMF: session.NFID{2}, Relocating: true}
	h.given(paging.SessionAdded{Session: moved})
	assert.Equal(t, session.TransferInitiated, h.causeFor(old))
	moved.Relocating = false
	h.given(paging.SessionAdded{Session: moved})
	assert.Equal(t, session.InvalidSMContext, h.causeFor(old))
}

// TS 24.501 5.6.1.8, 9.11.3.50.
func TestAReservedServiceTypeIsRejected(t *testing.T) {
	h, request := idle(t, paging.Config{}), asks(7, 5)
	request.Type = 12
	assert.Equal(t, []paging.Action{
		paging.ServiceReject{Link: 7, Access: cell, Cause: 96}, paging.ReleaseLink{Link: 7, Cause: session.NGAPNormalRelease},
	}, must(h.step(request)))
}

// TS 24.501 5.6.1.4.1.
func TestTheNextAcceptTellsOfASessionThatItsSMFHasLost(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(paging.ANRelease{Link: 1})
	h.given(h.answer(5, paging.UpdateAnswer{Status: 404, Cause: session.SMContextNotFound}))
	h.expect(paging.ServiceRequest{Access: cell, Link: 7}, paging.ServiceAccept{Access: cell, Link: 7, Status: paging.ListOf(6)})
	h.expect(paging.ServiceRequest{Access: cell, Link: 7}, paging.ServiceAccept{Access: cell, Link: 7})
}
