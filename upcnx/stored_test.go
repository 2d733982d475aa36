package upcnx_test

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// restored returns the connection in a file of testdata. Those files never change, and all were written at
// the time start.
func restored(t *testing.T, name string) *rig {
	data, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	conn, err := upcnx.Restore(nil, data)
	require.NoError(t, err)
	return &rig{T: t, Conn: conn, now: start}
}

// It holds every attribute. The UE is being paged for transfer 1, and an N1 message waits.
func TestVersion1DuringPaging(t *testing.T) {
	r := restored(t, "paging-v1.bin")
	require.Equal(t, newContext(everything), *r.Context())
	require.Equal(t, oldAMF, r.Serving().AMF)
	r.is(upcnx.Activating)
	at, _ := r.Conn.Deadline()
	require.WithinDuration(t, start.Add(pagingWait), at, 0)
	r.on(upcnx.TransferFailure{Token: 1, Cause: session.UENotResponding},
		watch, upcnx.UpdateDownlink{Treatment: upcnx.Drop, Leg: session.Access3GPP}, fate(upcnx.Failed, session.UENotReachable))
}

// The path switch 7 waits for modification 2, which moves the downlink from gnb to target.
func TestVersion1DuringAPathSwitch(t *testing.T) {
	r := restored(t, "switching-v1.bin")
	require.Equal(t, target, r.Tunnel())
	r.on(upcnx.DownlinkUpdated{Token: 2, Outcome: upcnx.Accepted},
		upcnx.Reply{Ref: 7, Status: 200, N2: session.N2PathSwitchAcknowledge})
	r.rests(upcnx.Activated)
}
