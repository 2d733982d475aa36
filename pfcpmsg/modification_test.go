package pfcpmsg_test

import (
	"encoding/hex"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

type update = upcnx.UpdateDownlink

var (
	oneFAR    = []uint32{2}
	plain     = pfcpmsg.Session{SEID: seid, FARs: oneFAR}
	withBAR   = pfcpmsg.Session{SEID: seid, FARs: oneFAR, BAR: 7}
	createBAR = pfcpmsg.Session{SEID: seid, FARs: oneFAR, BAR: 7, CreateBAR: true}
	dropNOCP  = pfcpmsg.Session{SEID: seid, FARs: oneFAR, BAR: 7, DropWithNOCP: true}

	barID  = tlv(88, "07")
	drobu  = tlv(49, "01")
	toIPv4 = forwarding("010001020304" + hexIPv4)
)

// far returns an Update FAR for FAR 2.
func far(applyAction string, rest ...string) string {
	return tlv(10, append([]string{tlv(108, "00000002"), tlv(44, applyAction)}, rest...)...)
}

// forwarding returns Update Forwarding Parameters towards Access.
func forwarding(outerHeader string, rest ...string) string {
	return tlv(11, append([]string{tlv(42, "00"), tlv(84, outerHeader)}, rest...)...)
}

var modifications = []struct {
	name    string
	session pfcpmsg.Session
	action  update
	ies     string
}{
	{"buffer and notify", plain, update{}, far("0c00")},
	{"buffer", plain, update{Treatment: upcnx.Buffer}, far("0400")},
	{"drop", withBAR, update{Treatment: upcnx.Drop}, far("0100")},
	{"forward to IPv4", withBAR, update{Treatment: upcnx.Forward, Tunnel: v4}, far("0200", toIPv4)},
	{"forward to IPv6", plain, update{Treatment: upcnx.Forward, Tunnel: v6},
		far("0200", forwarding("020001020304"+hexIPv6))},
	{"forward to both", plain, update{Treatment: upcnx.Forward, Tunnel: both},
		far("0200", forwarding("030001020304"+hexIPv4+hexIPv6))},
	{"end marker", plain, update{Treatment: upcnx.Forward, Tunnel: v4, EndMarker: true},
		far("0200", forwarding("010001020304"+hexIPv4, tlv(49, "02")))},
	{"several FARs", pfcpmsg.Session{SEID: seid, FARs: []uint32{2, 0x70000004}},
		update{Treatment: upcnx.Forward, Tunnel: v4},
		far("0200", toIPv4) + tlv(10, tlv(108, "70000004"), tlv(44, "0200"), toIPv4)},
	{"one octet", pfcpmsg.Session{SEID: seid, FARs: oneFAR, OneOctetApplyAction: true}, update{}, far("0c")},

	{"discard and drop", plain, update{Treatment: upcnx.Drop, Discard: true}, far("0100") + drobu},
	{"discard and notify", withBAR, update{Discard: true}, far("0c00", barID) + drobu},
	{"DROP with NOCP", dropNOCP, update{Discard: true}, far("0900") + drobu},
	{"DROP with NOCP needs Discard", dropNOCP, update{}, far("0c00", barID)},
	{"DROP with NOCP leaves Drop alone", dropNOCP, update{Treatment: upcnx.Drop, Discard: true},
		far("0100") + drobu},
	{"DROP with NOCP leaves Buffer alone", dropNOCP, update{Treatment: upcnx.Buffer, Discard: true},
		far("0400", barID) + drobu},

	{"create the BAR", createBAR, update{}, tlv(85, barID) + far("0c00", barID)},
	{"create the BAR while forwarding", createBAR, update{Treatment: upcnx.Forward, Tunnel: v4},
		tlv(85, barID) + far("0200", toIPv4)},
	{"extended buffering", withBAR, update{Treatment: upcnx.Buffer, BufferFor: 61 * time.Second},
		far("0400", barID) + tlv(86, barID, tlv(47, "1f"))},
	{"packet count", withBAR, update{Treatment: upcnx.Buffer, BufferFor: time.Hour, BufferPackets: 255},
		far("0400", barID) + tlv(86, barID, tlv(47, "46"), tlv(48, "ff"))},
	{"long packet count in a new BAR", createBAR, update{BufferFor: time.Hour, BufferPackets: 256},
		tlv(85, barID, tlv(47, "46"), tlv(48, "0100")) + far("0c00", barID)},

	// TS 29.244 8.2.29: unit and value all zeros stop the timer.
	{"early end, to notify", withBAR, update{EndBuffering: true}, far("0c00", barID) + tlv(86, barID, tlv(47, "00"))},
	{"early end, to forward", withBAR, update{Treatment: upcnx.Forward, Tunnel: v4, EndBuffering: true},
		far("0200", toIPv4) + tlv(86, barID, tlv(47, "00"))},
	{"early end, to drop", withBAR, update{Treatment: upcnx.Drop, Discard: true, EndBuffering: true},
		far("0100") + tlv(86, barID, tlv(47, "00")) + drobu},
	{"early end with a new duration", withBAR, update{BufferFor: time.Hour, EndBuffering: true},
		far("0c00", barID) + tlv(86, barID, tlv(47, "46"))},
	{"nothing to end without a BAR", plain, update{EndBuffering: true}, far("0c00")},
	{"nothing to end in a new BAR", createBAR, update{EndBuffering: true}, tlv(85, barID) + far("0c00", barID)},

	{"inactivity", plain,
		update{Treatment: upcnx.Forward, Tunnel: v4, SetInactivity: true, Inactivity: time.Minute},
		far("0200", toIPv4) + tlv(117, "0000003c")},
	{"inactivity off", plain, update{SetInactivity: true}, far("0c00") + tlv(117, "00000000")},
	{"inactivity not set", plain, update{Inactivity: time.Minute}, far("0c00")},

	{"3GPP leg available", plain, update{Leg: session.Access3GPP}, far("0c00") + tlv(219, "04")},
	{"3GPP leg unavailable", plain, update{Treatment: upcnx.Drop, Leg: session.Access3GPP},
		far("0100") + tlv(219, "00")},
	{"non-3GPP leg available", plain, update{Treatment: upcnx.Forward, Tunnel: v4, Leg: session.AccessNon3GPP},
		far("0200", toIPv4) + tlv(219, "05")},
	{"non-3GPP leg unavailable", plain, update{Treatment: upcnx.Drop, Leg: session.AccessNon3GPP},
		far("0100") + tlv(219, "01")},
}

// TS 29.244 7.5.4.1, in its order.
// The IEs are also the values that go-pfcp makes of those bytes, so its getters work.
func TestModificationRequest(t *testing.T) {
	for _, c := range modifications {
		t.Run(c.name, func(t *testing.T) {
			m, err := c.session.ModificationRequest(c.action, seq)
			require.NoError(t, err)
			assert.Equal(t, pdu(52, c.ies), hex.EncodeToString(marshal(t, m)))

			got, err := c.session.ModificationIEs(c.action)
			require.NoError(t, err)
			want, err := ie.ParseMultiIEs(unhex(t, c.ies))
			require.NoError(t, err)
			assert.Equal(t, want, got)
		})
	}
}

// A FAR that the host adds to an idle session buffers like the others, and under the same BAR.
func TestAddedFARGetsTheTreatment(t *testing.T) {
	s := withBAR
	_, err := s.ModificationRequest(update{}, seq)
	require.NoError(t, err)

	s.FARs = []uint32{2, 4}
	m, err := s.ModificationRequest(update{}, seq)
	require.NoError(t, err)
	assert.Equal(t, pdu(52, far("0c00", barID), tlv(10, tlv(108, "00000004"), tlv(44, "0c00"), barID)),
		hex.EncodeToString(marshal(t, m)))
}

// TS 29.244 8.2.26.
func TestApplyActionIsLegal(t *testing.T) {
	for treatment := upcnx.BufferNotify; treatment <= upcnx.Forward; treatment++ {
		for _, discard := range []bool{false, true} {
			m, err := withBAR.ModificationRequest(update{Treatment: treatment, Tunnel: v4, Discard: discard}, seq)
			require.NoError(t, err)
			action, err := m.UpdateFAR[0].FindByType(ie.ApplyAction)
			require.NoError(t, err)
			assert.NoError(t, action.ValidateApplyAction(), "%v, discard %t", treatment, discard)
		}
	}
}

// TS 29.244 8.2.29: 31 units of 2 s, 1 min, 10 min, 1 h or 10 h, or infinite.
func TestBufferingDurationRoundsUp(t *testing.T) {
	for d, want := range map[time.Duration]byte{
		1: 0x01, 2 * time.Second: 0x01, 3 * time.Second: 0x02, 62 * time.Second: 0x1f,
		62*time.Second + 1: 0x22, 31 * time.Minute: 0x3f,
		31*time.Minute + 1: 0x44, 310 * time.Minute: 0x5f,
		310*time.Minute + 1: 0x66, 31 * time.Hour: 0x7f,
		31*time.Hour + 1: 0x84, 310 * time.Hour: 0x9f,
		310*time.Hour + 1: 0xe0, math.MaxInt64: 0xe0,
	} {
		m, err := withBAR.ModificationRequest(update{BufferFor: d}, seq)
		require.NoError(t, err)
		got, err := m.UpdateBAR.FindByType(ie.DLBufferingDuration)
		require.NoError(t, err)
		assert.Equal(t, []byte{want}, got.Payload, "%v", d)
	}
}

// TS 29.244 8.2.83.
func TestInactivityTimerRoundsUp(t *testing.T) {
	for d, want := range map[time.Duration]string{
		1: "00000001", time.Second: "00000001", time.Second + 1: "00000002", math.MaxInt64: "ffffffff",
	} {
		m, err := plain.ModificationRequest(update{SetInactivity: true, Inactivity: d}, seq)
		require.NoError(t, err)
		assert.Equal(t, want, hex.EncodeToString(m.UserPlaneInactivityTimer.Payload), "%v", d)
	}
}

func TestModificationRefused(t *testing.T) {
	for _, c := range []struct {
		words   string
		session pfcpmsg.Session
		action  update
	}{
		{`FARs "0"`, pfcpmsg.Session{}, update{}},
		{`FARs "1001"`, pfcpmsg.Session{FARs: make([]uint32, 1001)}, update{}},
		{"BAR to create", pfcpmsg.Session{FARs: oneFAR, CreateBAR: true}, update{}},
		{`Treatment "4"`, plain, update{Treatment: 4}},
		{"tunnel", plain, update{Treatment: upcnx.Forward}},
		{"tunnel IPv4", plain, update{Treatment: upcnx.Forward, Tunnel: session.Tunnel{IPv4: v6.IPv6}}},
		{"EndMarker", plain, update{EndMarker: true}},
		{"with BufferFor", withBAR, update{Treatment: upcnx.Drop, BufferFor: time.Minute}},
		{"extended buffering", plain, update{BufferFor: time.Minute}},
		{"BufferPackets", withBAR, update{BufferPackets: 1}},
		{`BufferFor "-1s"`, withBAR, update{BufferFor: -time.Second}},
		{`Inactivity "-1s"`, plain, update{SetInactivity: true, Inactivity: -time.Second}},
		{"Leg", plain, update{Leg: 3}},
	} {
		m, err := c.session.ModificationRequest(c.action, seq)
		requireInvalid(t, err, "Session Modification Request", c.words)
		assert.Nil(t, m)
	}
	_, err := plain.ModificationRequest(update{}, 1<<24)
	requireInvalid(t, err, "Session Modification Request", "sequence number")
}

func TestLargestModificationFitsADatagram(t *testing.T) {
	s := pfcpmsg.Session{FARs: make([]uint32, 1000), BAR: 1, CreateBAR: true}
	m, err := s.ModificationRequest(update{
		Treatment: upcnx.Forward, Tunnel: both, EndMarker: true, Discard: true, SetInactivity: true,
		Leg: session.Access3GPP,
	}, 1<<24-1)
	require.NoError(t, err)
	b := marshal(t, m)
	assert.LessOrEqual(t, len(b), 65535-20-8)
	assert.Len(t, parse[*message.SessionModificationRequest](t, hex.EncodeToString(b)).UpdateFAR, 1000)
}

func TestHostAddsIEs(t *testing.T) {
	s := pfcpmsg.Session{SEID: seid, FARs: []uint32{2, 2}}
	m, err := s.ModificationRequest(update{Treatment: upcnx.Forward, Tunnel: v4}, seq)
	require.NoError(t, err)
	parameters, err := m.UpdateFAR[0].FindByType(ie.UpdateForwardingParameters)
	require.NoError(t, err)
	parameters.Add(ie.NewNetworkInstance("a"))
	m.UpdateFAR[0].Add()
	m.RemoveURR = append(m.RemoveURR, ie.NewRemoveURR(ie.NewURRID(9)))

	assert.Equal(t, pdu(52,
		tlv(17, tlv(81, "00000009")),
		far("0200", forwarding("010001020304"+hexIPv4, tlv(22, "61"))),
		far("0200", toIPv4),
	), hex.EncodeToString(marshal(t, m)))
}

// go-pfcp's constructors take 32 allocations for this message.
func TestModificationAllocations(t *testing.T) {
	assert.LessOrEqual(t, testing.AllocsPerRun(100, func() {
		m, _ := plain.ModificationRequest(update{Treatment: upcnx.Forward, Tunnel: v4}, seq)
		_, _ = m.Marshal()
	}), 24.0)
}
