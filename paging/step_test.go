package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// The ledger checks that each error wraps session.ErrInvalid and changes nothing.
func TestInvalidEvents(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Connected, on(cell, 5))
	h.given(data(1, 5, 9))
	profile := func(p paging.Profile) paging.Event { return paging.ProfileChanged{Profile: p} }
	for _, c := range []struct {
		ev   paging.Event
		want string
	}{
		{nil, "event"},
		{&paging.Tick{}, "event"},
		{data(2, 0, 9), `session ID "0"`},
		{data(2, 5, 16), `ARP priority level "16"`},
		{paging.Transfer{Session: 5}, "content"},
		{paging.Transfer{Session: 5, N1: true, Target: 3}, "Target"},
		{paging.Transfer{Session: 5, N2: 99}, `n2SmInfoType "99"`},
		{paging.Transfer{Session: 5, N1: true, PPI: session.PPI{Value: 8}}, `PPI "8"`},
		{paging.Transfer{Session: 5, N1: true, Area: session.Area{{}}}, "Area"},
		{paging.UpdateAnswer{Status: 99}, `status "99"`},
		{paging.WatchReachability{Session: 16}, `session ID "16"`},
		{asks(0), `Link "0"`},
		{asks(2), "in use on non-3gpp"},
		{paging.ServiceRequest{Link: 7}, `access "0"`},
		{paging.ServiceRequest{Link: 7, Access: cell, Type: 16}, `service type "16"`},
		{paging.Registration{Access: cell}, `Link "0"`},
		{paging.Deregistration{Access: 3}, `access "3"`},
		{paging.SetupResponse{}, `Link "0"`},
		{paging.ReleaseResponse{}, `Link "0"`},
		{paging.ANRelease{Link: 2, Cause: 0x900}, "NGAP cause"},
		{paging.ContextEstablished{}, `Link "0"`},
		{paging.Moved{}, `Link "0"`},
		{paging.SessionAdded{Session: on(cell, 0)}, `session ID "0"`},
		{paging.SessionAdded{Session: on(cell, 6), Active: true}, `"idle"`},
		{paging.SessionRemoved{}, `session ID "0"`},
		{paging.Forward{Session: 9}, `session "9"`},
		{paging.AreaChanged{TAI: session.TAI{TAC: 1}}, "TAI"},
		{profile(paging.Profile{EDRX: paging.EDRX{Cycle: 1, Window: 2}}), "EDRX"},
		{profile(paging.Profile{PeriodicUpdate: -1}), "PeriodicUpdate"},
		{profile(paging.Profile{Restriction: 5}), `Restriction "5"`},
		{profile(paging.Profile{MaxActive: 3}), `MaxActive "3"`},
		{paging.Relay{Session: 5, Link: 2, Kind: paging.KindForward}, `Kind "8"`},
		{paging.Relay{Session: 5, Kind: paging.KindUplink}, `Link "0"`},
		{paging.ContextSetupFailed{}, `Link "0"`},
		{paging.NASNonDelivery{Session: 16}, `Session "16"`},
		{paging.ProcedureEnded{Access: 3}, `access "3"`},
		{paging.ProcedureStarted{}, `procedure "0"`},
		{paging.TakeOver{Context: &paging.HandoffContext{}}, "registered on no access of the context"},
	} {
		_, err := h.step(c.ev)
		assert.ErrorContains(t, err, c.want, "%#v", c.ev)
	}
	_, err := h.ue.Step(time.Time{}, paging.Tick{})
	assert.ErrorContains(t, err, "now")
}

func TestInvalidTakeOver(t *testing.T) {
	registered := paging.AccessContext{Registered: true}
	for want, ev := range map[string]paging.TakeOver{
		"Context":  {},
		"Link3GPP": {Context: &paging.HandoffContext{}, Link3GPP: 1},
		"LinkNon3GPP": {Context: &paging.HandoffContext{On3GPP: registered, OnNon3GPP: registered},
			Link3GPP: 1, LinkNon3GPP: 1},
		"TAI":          {Context: &paging.HandoffContext{TAI: session.TAI{TAC: 1}}},
		"MaxActive":    {Context: &paging.HandoffContext{Profile: paging.Profile{MaxActive: 3}}},
		"deregistered": {Context: &paging.HandoffContext{On3GPP: registered, Sessions: []paging.Session{on(wifi, 6)}}},
	} {
		_, err := newAMF(t, paging.Config{}).step(ev)
		assert.ErrorContains(t, err, want)
	}
}

func TestTheZeroUERefusesEverything(t *testing.T) {
	var ue paging.UE
	_, err := ue.Step(start, paging.Tick{})
	require.ErrorIs(t, err, session.ErrInvalid)
	_, err = ue.MarshalBinary()
	require.ErrorIs(t, err, session.ErrInvalid)
	assert.Equal(t, paging.Deregistered, ue.CM(0))
	assert.Zero(t, ue.Active(3))
}

func TestCopyingForks(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(data(1, 5, 9))
	fork := h.ue
	kept := []paging.Action{paging.Handoff{}}
	actions := must(fork.AppendStep(kept, start, paging.SessionRemoved{Session: 5}))
	assert.Equal(t, []paging.Action{paging.Handoff{}, paging.Free{Ref: 1, Fate: paging.Discarded}}, actions)
	h.expect(responds(7), discarded(1), paging.Update{Session: 5, Kind: paging.KindActivate, Access: cell})
	assert.Equal(t, paging.Idle, fork.CM(cell))
}
