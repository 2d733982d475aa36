package paging_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// The ledger restores the UE before every step of every test. These are about snapshots that are wrong.

// snapshots returns a UE that is being paged, then in the middle of a Service Request, and then with much else under way.
func snapshots(t require.TestingT) (all [][]byte) {
	l, transfer := newLedger(t, &paging.Config{}), data(1, 5, 9)
	transfer.Area = session.Area{here}
	for _, events := range [][]paging.Event{{
		paging.Registration{Access: cell, Link: 1}, paging.Registration{Access: wifi, Link: 2},
		paging.SessionAdded{Session: paging.Session{ID: 5, Access: cell,
			DNN: must(session.ParseDNN("ims")), SMF: session.NFID{1}}},
		paging.SessionAdded{Session: on(cell, 6), Active: true}, paging.AreaChanged{TAI: here},
		paging.ANRelease{Link: 1}, transfer,
	}, {
		asks(7, 6, 9), paging.Forward{Ref: 2, Session: 5},
	}, {
		paging.Relay{Kind: paging.KindMove, Link: 2, Ref: 3, Session: 5},
		paging.Transfer{Ref: 4, Session: 5, N2: session.N2ModifyRequest},
		paging.ProcedureStarted{Procedure: paging.HandingOver}, paging.Reach{Ref: 5}, paging.Leave{},
	}} {
		for _, ev := range events {
			must(l.step(ev))
		}
		all = append(all, must(l.ue.MarshalBinary()))
	}
	return all
}

// resealed returns data with a right checksum in its last four octets.
func resealed(data []byte) []byte {
	body := slices.Clone(data[:max(len(data)-4, 0)])
	return binary.BigEndian.AppendUint32(body, crc32.ChecksumIEEE(body))
}

func TestRestoreRefusesWrongData(t *testing.T) {
	refused := func(data []byte, want string) {
		t.Helper()
		ue, err := paging.Restore(nil, data)
		require.ErrorIs(t, err, session.ErrInvalid)
		require.ErrorContains(t, err, want)
		require.Zero(t, ue)
	}
	for _, good := range snapshots(t) {
		with := func(i int, b byte) []byte { return slices.Concat(good[:i], []byte{b}, good[i+1:]) }
		for i := range good {
			for bit := range 8 {
				refused(with(i, good[i]^1<<bit), "snapshot")
			}
			refused(good[:i], "snapshot")
			refused(resealed(good[:i]), "snapshot")
		}
		refused(resealed(append(slices.Clone(good), 0)), "after the last field")
		refused(resealed(with(5, 4)), "format version")
		refused(resealed(with(4, 'C')), "kind")
	}
}

func TestASectionOfALaterReleaseIsRefusedByName(t *testing.T) {
	good := snapshots(t)[0]
	for _, tag := range []string{"pagingProcedure", "smfUpdates"} { // one of the UE, and one of a session
		later := bytes.Replace(good, []byte(tag), []byte(strings.ToUpper(tag)), 1)
		_, err := paging.Restore(nil, resealed(later))
		assert.ErrorContains(t, err, strings.ToUpper(tag))
	}
}

func TestAPartAtRestWritesNoSection(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(paging.ANRelease{Link: 1})
	h.given(h.ok(5))
	snapshot := string(must(h.ue.MarshalBinary()))
	for part := range paging.Tables {
		assert.Equal(t, part == "connection", strings.Contains(snapshot, part), part)
	}
}

// everyFormat returns snapshots of version 3, and those of version 1 in testdata.
func everyFormat(t require.TestingT) [][]byte {
	return append(snapshots(t), must(os.ReadFile("testdata/paging-v1.bin")), must(os.ReadFile("testdata/service-v1.bin")))
}

func TestAppendBinaryAppends(t *testing.T) {
	for _, good := range snapshots(t) {
		ue := must(paging.Restore(nil, good))
		assert.Equal(t, append([]byte("key"), good...), must(ue.AppendBinary([]byte("key"))))
	}
}

// useRestored steps whatever Restore accepts. It must send on no link 0, and come to rest.
func useRestored(t *testing.T, snapshot []byte) {
	restored, err := paging.Restore(nil, resealed(snapshot))
	if err != nil {
		require.ErrorIs(t, err, session.ErrInvalid)
		return
	}
	for _, ev := range []paging.Event{
		paging.Tick{}, data(100, 5, 1), asks(7, 5, 6), allows(8, 5, 6), setUp(7, 101, 5), paging.ANRelease{Link: 7},
		paging.UpdateAnswer{Token: 1, Status: 200, N2: session.N2SetupRequest}, paging.Deregistration{Access: cell},
		paging.Leave{},
	} {
		ue, now := restored, start
		for steps := 0; ; steps++ {
			require.Less(t, steps, 1000+10*len(snapshot), "the UE does not come to rest")
			actions, err := ue.Step(now, ev)
			if err != nil && ev != (paging.Tick{}) {
				require.ErrorIs(t, err, session.ErrInvalid, "an event may not fit, but no table may be broken")
			} else {
				require.NoError(t, err)
			}
			for _, a := range actions {
				switch a.(type) {
				case paging.Deliver, paging.Notification, paging.ServiceAccept:
					require.Contains(t, a.String(), "link=")
				}
			}
			at, ok := ue.Deadline()
			if !ok || at.UTC().Year() > 2199 {
				break
			}
			now, ev = at, paging.Tick{}
		}
	}
}

func TestAForgedSnapshotIsRefusedOrHarmless(t *testing.T) {
	for _, good := range everyFormat(t) {
		for i := range good {
			for _, b := range []byte{0, 1, 2, 3, 5, 6, 7, 0x7F, 0xFF} {
				useRestored(t, slices.Concat(good[:i], []byte{b}, good[i+1:]))
			}
		}
	}
}

func FuzzRestore(f *testing.F) {
	for _, good := range everyFormat(f) {
		f.Add(good)
	}
	f.Fuzz(useRestored)
}
