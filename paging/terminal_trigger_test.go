package paging_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// TS 23.501 4.4.5 and 5.6.1.
func TestTerminalTrigger(t *testing.T) {
	meters, allowed, other := must(session.ParseDNN("meters")), must(session.ParseSNSSAI("1")), must(session.ParseSNSSAI("2"))
	ue := paging.Terminal{AllowedNSSAI: []session.SNSSAI{allowed}, Sessions: []paging.TerminalSession{{ID: 1, Access: cell}}}
	rejects := func(slice session.SNSSAI, cause session.MMCause) {
		t.Helper()
		_, err := ue.Trigger(cell, meters, slice)
		var reject *session.Reject
		require.ErrorAs(t, err, &reject)
		assert.Equal(t, cause, reject.MM)
	}
	assert.Equal(t, paging.Triggered{Session: 2, Establish: &session.MMRequest{
		ID: 2, RequestType: session.RequestInitial, Access: cell, SNSSAI: allowed, DNN: meters,
	}}, must(ue.Trigger(cell, meters, allowed)))
	rejects(other, 90)

	ue.Sessions = append(ue.Sessions, paging.TerminalSession{ID: 4, Access: cell, SNSSAI: allowed, DNN: meters})
	assert.Equal(t, paging.Triggered{Session: 4, Service: &paging.ServiceRequest{Access: cell, Type: paging.ServiceData,
		Lists: paging.Lists{Uplink: paging.ListOf(4), Status: paging.ListOf(1, 4)},
	}}, must(ue.Trigger(wifi, meters, session.SNSSAI{})))
	assert.False(t, ue.Sessions[1].HasData)
	ue.Requesting3GPP = true
	assert.Equal(t, paging.Triggered{Session: 4}, must(ue.Trigger(cell, meters, allowed)))

	ue.NonAllowedArea = true
	rejects(allowed, 28)
	rejects(other, 28)
	ue.Sessions = append(ue.Sessions, paging.TerminalSession{ID: 5, Access: wifi, SNSSAI: allowed, DNN: meters, Active: true})
	assert.Equal(t, paging.Triggered{Session: 5}, must(ue.Trigger(cell, meters, allowed)))

	ue.NonAllowedArea, ue.Sessions = false, nil
	for id := range session.MaxID {
		ue.Sessions = append(ue.Sessions, paging.TerminalSession{ID: id + 1, Access: cell})
	}
	rejects(allowed, 65)
	_, err := ue.Trigger(cell, session.DNN{}, allowed)
	assert.ErrorIs(t, err, session.ErrInvalid)
}
