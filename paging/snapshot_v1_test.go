package paging_test

import (
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// restored returns the UE in a file of testdata. Those files never change. They hold the first two moments of
// snapshots, at the time start.
func restored(t *testing.T, name string) paging.UE {
	data, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	ue, err := paging.Restore(nil, data)
	require.NoError(t, err)
	return ue
}

func TestVersion1DuringPaging(t *testing.T) {
	ue := restored(t, "paging-v1.bin")
	assert.Equal(t, "UE idle on 3gpp, connected on non-3gpp", ue.String())
	five, _ := ue.Session(5)
	assert.Equal(t, paging.Session{ID: 5, Access: cell, DNN: must(session.ParseDNN("ims")), SMF: session.NFID{1}}, five)

	at, _ := ue.Deadline()
	require.WithinDuration(t, start.Add(4*time.Second), at, 0)
	requireActions(t, []paging.Action{paging.Page{Attempt: 2, Attempts: 3, For: cell}}, must(ue.Step(at, paging.Tick{})))
	requireActions(t, []paging.Action{
		paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 1, N2: session.N2SetupRequest, InitialContext: true},
		delivered(1), paging.ServiceAccept{Access: cell, Link: 7, Paged: true},
	}, must(ue.Step(at, responds(7))))
}

// The deactivation of session 6 has token 1, and the activation waits behind it.
func TestVersion1DuringAServiceRequest(t *testing.T) {
	ue := restored(t, "service-v1.bin")
	requireActions(t, []paging.Action{paging.Update{Session: 6, Token: 3, Kind: paging.KindActivate, Access: cell}},
		must(ue.Step(start, paging.UpdateAnswer{Token: 1, Status: 200})))
	answer := paging.UpdateAnswer{Token: 3, Status: 200, State: session.Activating, N2: session.N2SetupRequest, Ref: 4}
	requireActions(t, []paging.Action{
		paging.Deliver{Session: 6, Access: cell, Link: 7, Ref: 4, N2: session.N2SetupRequest},
		delivered(4), paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(9), Paged: true},
	}, must(ue.Step(start, answer)))
}
