package paging_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

func terminal() paging.Terminal {
	allowed, other := must(session.NewSNSSAI(1, 1)), must(session.NewSNSSAI(1, session.NoSD))
	return paging.Terminal{AllowedNSSAI: []session.SNSSAI{allowed}, Sessions: []paging.TerminalSession{
		{ID: 1, Access: cell, SNSSAI: allowed},
		{ID: 2, Access: cell, HasData: true},
		{ID: 3, Access: cell, AlwaysOn: true},
		{ID: 4, Access: cell, HasData: true, AlwaysOn: true, Active: true},
		{ID: 5, Access: cell, HasData: true, Prioritized: true},
		{ID: 6, Access: wifi, SNSSAI: allowed, HasData: true},
		{ID: 7, Access: wifi, SNSSAI: allowed, Pinned: true},
		{ID: 8, Access: wifi, SNSSAI: other},
		{ID: 9, Access: wifi, SNSSAI: allowed, MultiAccess: true},
	}}
}

// TS 23.501 5.6.8; TS 24.501 9.11.3.13.
func TestTerminalAllowedSessions(t *testing.T) {
	ue := terminal()
	assert.Equal(t, paging.ListOf(6), ue.AllowedSessions())
	ue.NonAllowedArea = true
	assert.Equal(t, paging.ListOf(6), ue.AllowedSessions())
	ue.AllowedNSSAI = nil
	assert.Equal(t, paging.ListOf(), ue.AllowedSessions(), "empty, not absent")
}

// TS 24.501 5.6.1.2.1; TS 23.501 5.6.13, 5.3.4.1.1.
func TestTerminalUplinkDataStatus(t *testing.T) {
	ue := terminal()
	assert.Equal(t, paging.ListOf(2, 3, 5), ue.UplinkDataStatus(cell, paging.ServiceSignalling))
	assert.Zero(t, ue.UplinkDataStatus(cell, paging.ServiceElevatedSignalling))
	assert.Equal(t, paging.ListOf(3), ue.UplinkDataStatus(cell, paging.ServiceEmergencyFallback))
	ue.NonAllowedArea = true
	assert.Equal(t, paging.ListOf(5), ue.UplinkDataStatus(cell, paging.ServiceMobileTerminated))
	assert.Equal(t, paging.ListOf(6), ue.UplinkDataStatus(wifi, paging.ServiceData))
	assert.Zero(t, paging.Terminal{}.UplinkDataStatus(cell, paging.ServiceData))
}

// TS 23.501 5.6.8.
func TestTerminalAnswersOver3GPP(t *testing.T) {
	want := paging.ServiceRequest{Access: cell, Type: paging.ServiceMobileTerminated,
		Lists: paging.Lists{Uplink: paging.ListOf(2, 3, 5), Status: paging.ListOf(1, 2, 3, 4, 5)}}
	for accessType, allowed := range map[session.Access]paging.List{cell: {}, wifi: paging.ListOf(6)} {
		got, ok := terminal().Answer(accessType)
		want.Allowed = allowed
		assert.True(t, ok)
		assert.Equal(t, want, got)
	}
}

// TS 24.501 5.6.1.1.
func TestTerminalRunsOneRequestPerAccess(t *testing.T) {
	for _, busy := range []session.Access{cell, wifi} {
		ue := paging.Terminal{Requesting3GPP: busy == cell, RequestingNon3GPP: busy == wifi}
		_, ok := ue.Request(busy, paging.ServiceData)
		assert.False(t, ok)
		_, ok = ue.Request(busy.Other(), paging.ServiceData)
		assert.True(t, ok)
		_, ok = ue.Answer(wifi)
		assert.Equal(t, busy == wifi, ok)
	}
}
