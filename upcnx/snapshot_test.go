package upcnx_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// The places in the envelope of a snapshot.
const kindAt, versionAt, sumSize = 4, 5, 4

// everything sets each attribute that a snapshot holds.
func everything(c *upcnx.Context) {
	protected(c)
	c.Security.FullRate, c.AlwaysOn, c.MultiAccess, c.LADN, c.Prioritized = true, true, true, true, true
	c.SSCMode, c.Uplink, c.N9 = session.SSCMode2, target, upcnx.ISMF
	c.AMBR = session.Rates{Downlink: session.MaxBitRate, Uplink: 1}
	c.Flows[3].GBR.Notify, c.Flows[3].EBI = true, 6
	c.Flows[3].Dynamic = session.Characteristics{Priority: 1, DelayBudget: 2, ErrorScalar: 3, ErrorExponent: 4,
		DelayCritical: true, AveragingWindow: 5, MaxBurst: 6}
}

// reseal returns a copy of a snapshot with a checksum that fits it.
func reseal(snapshot []byte) []byte {
	body := slices.Clone(snapshot[:max(len(snapshot)-sumSize, 0)])
	return binary.BigEndian.AppendUint32(body, crc32.ChecksumIEEE(body))
}

func requireRefused(t *testing.T, snapshot []byte, words string) {
	t.Helper()
	conn, err := upcnx.Restore(nil, snapshot)
	require.ErrorIs(t, err, session.ErrInvalid)
	require.ErrorContains(t, err, words)
	require.Zero(t, conn)
}

func TestSnapshotRestoresEveryMoment(t *testing.T) {
	for name, m := range moments(t) {
		conn, err := upcnx.Restore(m.cfg, m.snapshot())
		require.NoError(t, err, name)
		assert.Equal(t, m.Conn, conn, name)
	}
}

func TestSnapshotHoldsEveryAttribute(t *testing.T) {
	tai := must(session.ParseTAI("310-410-ffffff"))
	serving := upcnx.Serving{AMF: newAMF, PLMN: tai.PLMN, Location: session.Location{TAI: tai, Cell: 1<<36 - 1}}
	conn := must(upcnx.New(nil, newContext(everything), serving))
	snapshot, found := must(conn.AppendBinary([]byte("key"))), must(conn.MarshalBinary())
	assert.Equal(t, append([]byte("key"), found...), snapshot)

	restored := must(upcnx.Restore(nil, found))
	clear(found) // the connection keeps no part of it
	assert.Equal(t, newContext(everything), *restored.Context())
	assert.Equal(t, serving, restored.Serving())
}

func TestSnapshotHoldsThePriorityLevelOfAFlow(t *testing.T) {
	ctx := newContext(func(c *upcnx.Context) { c.Flows[1].Priority = 127 })
	conn := must(upcnx.New(nil, ctx, upcnx.Serving{}))
	restored := must(upcnx.Restore(nil, must(conn.MarshalBinary())))
	assert.Equal(t, ctx.Flows, restored.Context().Flows)
}

func TestBadSnapshotIsRefused(t *testing.T) {
	r := prepared(t, nil, everything)
	r.play(signal)
	good := r.snapshot()
	with := func(at int, value byte) []byte {
		bad := slices.Clone(good)
		bad[at] = value
		return bad
	}
	for bit := range len(good) * 8 {
		requireRefused(t, with(bit/8, good[bit/8]^1<<(bit%8)), "snapshot")
	}
	for n := range len(good) {
		requireRefused(t, good[:n], "snapshot")
		requireRefused(t, reseal(good[:n]), "snapshot")
	}
	requireRefused(t, reseal(append(slices.Clone(good), 0)), "after the last field")
	requireRefused(t, reseal(with(versionAt, 4)), `format version "4"`)
	requireRefused(t, reseal(with(kindAt, 'U')), `kind "U"`)
}

func TestAnIdleConnectionWritesNoSectionOfAPart(t *testing.T) {
	r := active(t, nil)
	assert.Contains(t, string(r.snapshot()), "\x02n4")
	r.goesIdle()
	for _, tag := range []string{"\x02an", "\x02n4", "pending", "service-request", "procedures"} {
		assert.NotContains(t, string(r.snapshot()), tag)
	}
}

func TestWhatALaterReleaseAddsIsRefusedByName(t *testing.T) {
	good := modifying(t).snapshot()
	end := len(good) - sumSize - 1
	requireRefused(t, reseal(slices.Concat(good[:end], []byte("\x0asuspension\x01\x07"), good[end:])), `section "suspension"`)
	requireRefused(t, reseal(bytes.Replace(good, []byte("modification"), []byte("registration"), 1)), `procedure "registration"`)
}

// exercise steps a snapshot that Restore takes. Whatever it holds, the connection must keep working.
func exercise(t *testing.T, snapshot []byte) {
	conn, err := upcnx.Restore(nil, snapshot)
	if err != nil {
		require.ErrorIs(t, err, session.ErrInvalid)
		return
	}
	events := append(requests(fromNewAMF(1)), data(urgent), signal, reachable, upcnx.Tick{}, upcnx.Release{})
	for token := range session.Token(4) {
		events = append(events, upcnx.DownlinkUpdated{Token: token, Outcome: upcnx.Accepted},
			upcnx.ForwardingUpdated{Token: token, Outcome: upcnx.Accepted, Ends: []session.Tunnel{target}},
			upcnx.TransferAnswer{Token: token}, upcnx.TransferFailure{Token: token},
			upcnx.TransferAnswer{Token: token, Result: session.TransferResult{Status: 202}},
			upcnx.TransferFailure{Token: token, Cause: session.N2NotTransferred},
			upcnx.TransferFailure{Token: token, Cause: session.ANNotResponding})
	}
	events = append(events, anAccepts, ueAccepts, ueReleases, upcnx.ModifyFailure{}, upcnx.ReleaseSession{Message: 1}, upcnx.ModifySession{Message: 1})
	for _, ev := range events {
		fork := conn
		must(fork.Step(start, ev))
		must(fork.Step(start.Add(pagingWait), upcnx.Tick{}))
		must(upcnx.Restore(nil, must(fork.MarshalBinary())))
	}
}

func TestForgedSnapshotIsRefusedOrWorks(t *testing.T) {
	for _, r := range []*rig{idle(t, nil), pagedForSignal(t, nil), stopping(t, nil), prepared(t, nil), modifying(t), moving(t), hasMoved(t)} {
		good := r.snapshot()
		for bit := range len(good) * 8 {
			forged := slices.Clone(good)
			forged[bit/8] ^= 1 << (bit % 8)
			exercise(t, reseal(forged))
		}
	}
}

// withTunnels returns a snapshot that has every section for dual connectivity and data forwarding.
func withTunnels() []byte {
	cfg := &upcnx.Config{DualConnectivity: true, DataForwarding: true, IndirectForwarding: forwardingTime}
	conn := must(upcnx.New(cfg, newContext(func(c *upcnx.Context) { c.FurtherUplinks = []session.Tunnel{target} }), upcnx.Serving{}))
	toSecondary := &session.Split{via(secondary, bulk)}
	for _, ev := range []upcnx.Event{
		upcnx.SetupResponse{Tunnel: gnb}, upcnx.DownlinkUpdated{Token: 1, Outcome: upcnx.Accepted},
		upcnx.HandoverAcknowledge{Tunnel: target, Forwarding: everyKindOfEnd()},
		upcnx.HandoverRequired{DirectForwarding: true}, upcnx.HandoverAcknowledge{Tunnel: target, Split: toSecondary},
		indication(via(gnb, normal), toSecondary),
	} {
		must(conn.Step(start, ev))
	}
	return must(conn.MarshalBinary())
}

func TestTunnelsHaveSectionsOnlyWhileTheyAreInUse(t *testing.T) {
	r := prepared(t, nil)
	for _, tag := range []string{
		"context.further-uplinks", "an.split", "handover.split", "handover.direct-path", "n4.split", "n4.unmoved", "pending.confirmation", "forwarding",
	} {
		assert.Contains(t, string(withTunnels()), tag)
		assert.NotContains(t, string(r.snapshot()), tag)
	}
}

func TestNoChangeOfTheTunnelsSectionsBreaksAConnection(t *testing.T) {
	good := withTunnels()
	for bit := bytes.Index(good, []byte("context.further-uplinks")) * 8; bit < (len(good)-sumSize)*8; bit++ {
		changed := slices.Clone(good)
		changed[bit/8] ^= 1 << (bit % 8)
		exercise(t, reseal(changed))
	}
}

func FuzzRestore(f *testing.F) {
	conn := must(upcnx.New(nil, newContext(everything), upcnx.Serving{AMF: oldAMF}))
	events := []upcnx.Event{upcnx.Tick{}, data(normal), signal}
	for _, ev := range append(events, requests(present(1, session.InArea))...) {
		must(conn.Step(start, ev))
		f.Add(must(conn.MarshalBinary()))
	}
	for _, name := range []string{"paging-v1.bin", "switching-v1.bin"} {
		f.Add(must(os.ReadFile("testdata/" + name)))
	}
	for _, ev := range []upcnx.Event{addVideo, upcnx.MoveSession{Request: on(session.AccessNon3GPP, 1), Message: 1}, tellUE} {
		conn := must(upcnx.New(nil, newContext(), upcnx.Serving{}))
		for _, ev := range []upcnx.Event{upcnx.SetupResponse{Tunnel: gnb}, upcnx.DownlinkUpdated{Token: 1, Outcome: upcnx.Accepted}, ev} {
			must(conn.Step(start, ev))
		}
		f.Add(must(conn.MarshalBinary()))
	}
	f.Add(withTunnels())
	f.Fuzz(func(t *testing.T, snapshot []byte) { exercise(t, reseal(snapshot)) })
}
