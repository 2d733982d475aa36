package paging_test

import (
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// restored returns the UE in a file of testdata. Those files never change. They hold the two moments of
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
	assert.Equal(t, "[Page 2/3 for=3gpp]", fmt.Sprint(must(ue.Step(at, paging.Tick{}))))
	assert.Equal(t, "[Deliver session=5 link=7 ref=1 PDU_RES_SETUP_REQ initial-context Free ref=1 delivered "+
		"ServiceAccept link=7 paged]", fmt.Sprint(must(ue.Step(at, responds(7)))))
}

// The deactivation of session 6 has token 1, and the activation waits behind it.
func TestVersion1DuringAServiceRequest(t *testing.T) {
	ue := restored(t, "service-v1.bin")
	assert.Equal(t, "[Update session=6 token=3 activate 3gpp]",
		fmt.Sprint(must(ue.Step(start, paging.UpdateAnswer{Token: 1, Status: 200}))))
	answer := paging.UpdateAnswer{Token: 3, Status: 200, State: session.Activating, N2: session.N2SetupRequest, Ref: 4}
	assert.Equal(t, "[Deliver session=6 link=7 ref=4 PDU_RES_SETUP_REQ Free ref=4 delivered "+
		"ServiceAccept link=7 failed={9} paged]", fmt.Sprint(must(ue.Step(start, answer))))
}
