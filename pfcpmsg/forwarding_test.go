package pfcpmsg_test

import (
	"encoding/hex"
	"fmt"
	"math"
	"net/netip"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/internal/lab/tshark"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var (
	relaying = pfcpmsg.Session{SEID: seid, FARs: oneFAR, ForwardingPDR: 0x100, ForwardingFAR: 0x200}

	// twoTunnels have the PDRs 0x103 and 0x104, and the FARs 0x203 and 0x204.
	twoTunnels = upcnx.UpdateForwarding{Token: 9, First: 3, Count: 2, Uplink: v4, To: &session.Forwarding{
		Downlink: session.FlowTunnel{Tunnel: v4, Flows: flowSet(1)},
		DRBs:     []session.DRBForwarding{{ID: 1, Uplink: both}, {ID: 2, Downlink: v6}},
	}}
	twoRemoved = upcnx.UpdateForwarding{Token: 9, First: 3, Count: 2}
)

func oneTunnel(uplink, target session.Tunnel) upcnx.UpdateForwarding {
	return upcnx.UpdateForwarding{Count: 1, Uplink: uplink, To: &session.Forwarding{Downlink: session.FlowTunnel{Tunnel: target}}}
}

// createPDR is TS 29.244 tables 7.5.2.2-1 and 7.5.2.2-2: from Access (8.2.2 NOTE 2), as "N3 for data forwarding" (8.2.118).
func createPDR(n, fteid, removal string, qer ...string) string {
	pdi := tlv(2, tlv(20, "00"), tlv(21, fteid), tlv(160, "0e"))
	return tlv(1, tlv(56, "01"+n), tlv(29, "00000001"), pdi, tlv(95, removal), tlv(108, "000002"+n), strings.Join(qer, ""))
}

// createFAR is tables 7.5.2.3-1 and 7.5.2.3-2.
func createFAR(n, applyAction, outerHeader string) string {
	return tlv(3, tlv(108, "000002"+n), tlv(44, applyAction), tlv(4, tlv(42, "00"), tlv(84, outerHeader), tlv(160, "0e")))
}

func TestForwardingRequest(t *testing.T) {
	const target = "010001020304" + hexIPv4
	allotting, release15 := relaying, relaying
	allotting.ForwardingTEID, release15.OneOctetApplyAction = 0x5000, true
	for name, c := range map[string]struct {
		session pfcpmsg.Session
		action  upcnx.UpdateForwarding
		ies     string
	}{
		// 8.2.3: CH with the kinds of address, and no CHOOSE ID. 8.2.64: no octet 6.
		"IPv4":       {relaying, oneTunnel(v4, v4), createPDR("00", "05", "00") + createFAR("00", "0200", target)},
		"IPv6":       {relaying, oneTunnel(v6, v4), createPDR("00", "06", "01") + createFAR("00", "0200", target)},
		"dual stack": {relaying, oneTunnel(both, v4), createPDR("00", "07", "06") + createFAR("00", "0200", target)},
		"one octet":  {release15, oneTunnel(v4, v4), createPDR("00", "05", "00") + createFAR("00", "02", target)},
		"two tunnels": {relaying, twoTunnels, createPDR("03", "05", "00") + createPDR("04", "05", "00") +
			createFAR("03", "0200", target) + createFAR("04", "0200", "020001020304"+hexIPv6)},
		"the host's TEIDs": {allotting, twoTunnels, createPDR("03", "0100005003"+hexIPv4, "00") + createPDR("04", "0100005004"+hexIPv4, "00") +
			createFAR("03", "0200", target) + createFAR("04", "0200", "020001020304"+hexIPv6)},
		"the host's TEID, dual stack": {allotting, oneTunnel(both, v4), createPDR("00", "0300005000"+hexIPv4+hexIPv6, "06") + createFAR("00", "0200", target)},
		// 7.5.4.6 and 7.5.4.7.
		"removal": {relaying, twoRemoved, tlv(15, tlv(56, "0103")) + tlv(15, tlv(56, "0104")) + tlv(16, tlv(108, "00000203")) + tlv(16, tlv(108, "00000204"))},
		"the last IDs": {
			pfcpmsg.Session{SEID: seid, ForwardingPDR: 0xffff - 71, ForwardingFAR: 0x7fffffff - 71, ForwardingTEID: math.MaxUint32 - 71},
			upcnx.UpdateForwarding{First: 71, Count: 1}, tlv(15, tlv(56, "ffff")) + tlv(16, tlv(108, "7fffffff")),
		},
	} {
		got, err := c.session.AppendForwardingRequest([]byte{0xee}, c.action, seq)
		require.NoError(t, err, name)
		assert.Equal(t, "ee"+pdu(52, c.ies), hex.EncodeToString(got), name)
	}
}

// TS 29.244 5.17.3 has a QER insert a QFI in the same way.
func TestTunnelOfOneFlowHasItsQER(t *testing.T) {
	s := relaying
	s.ForwardingQERs = map[session.QFI]uint32{1: 0x11, 2: 0x12, 3: 0x13, 4: 0x14}
	of := func(qfis ...session.QFI) session.FlowTunnel {
		return session.FlowTunnel{Tunnel: v4, Flows: flowSet(qfis...)}
	}
	drb := []session.DRBForwarding{{ID: 1, Downlink: v4}}
	for name, c := range map[string]struct {
		to   session.Forwarding
		qers []string
	}{
		"one, several, unlisted": {session.Forwarding{Downlink: of(1), Further: []session.FlowTunnel{of(2, 3), of(9), of(4)}, DRBs: drb}, []string{"11", "", "", "14", ""}},
		"the first is by DRB":    {session.Forwarding{Downlink: session.FlowTunnel{Flows: flowSet(1)}, Further: []session.FlowTunnel{of(2)}, DRBs: drb}, []string{"12", ""}},
	} {
		m, err := s.ForwardingRequest(upcnx.UpdateForwarding{To: &c.to, Uplink: v4, Count: uint8(len(c.qers))}, seq)
		require.NoError(t, err, name)
		for n, qer := range c.qers {
			if qer != "" {
				qer = tlv(109, "000000"+qer)
			}
			assert.Equal(t, createPDR(fmt.Sprintf("%02x", n), "05", "00", qer), tlv(1, hex.EncodeToString(m.CreatePDR[n].Payload)), name)
		}
	}
}

func TestTsharkReadsForwardingRequests(t *testing.T) {
	var j judged
	add := func(s pfcpmsg.Session, a upcnx.UpdateForwarding, want fields) {
		got, err := s.AppendForwardingRequest(nil, a, seq)
		require.NoError(t, err)
		j.add(got, want)
	}
	add(relaying, twoTunnels, fields{
		"pdr_id": list(0x103, 0x104), "far_id": list(0x203, 0x204, 0x203, 0x204), "source_interface": list(0, 0), "dst_interface": list(0, 0),
		"f_teid_flags.ch": list(1, 1), "f_teid_flags.ch_id": list(0, 0), "f_teid_flags.v4": list(1, 1), "f_teid_flags.v6": list(0, 0),
		"tgpp_interface_type": list(14, 14, 14, 14), "out_hdr_desc": list(0, 0), "apply_action.forw": list(1, 1),
		"outer_hdr_creation.ipv4": list(v4.IPv4), "outer_hdr_creation.ipv6": list(v6.IPv6),
	})
	add(relaying, twoRemoved, fields{"ie_type": list(15, 56, 15, 56, 16, 108, 16, 108), "pdr_id": list(0x103, 0x104), "far_id": list(0x203, 0x204)})

	allotting := relaying
	allotting.ForwardingTEID = 0x5000
	add(allotting, oneTunnel(both, v4), fields{
		"f_teid_flags.ch": list(0), "f_teid.teid": {"0x00005000"}, "f_teid.ipv4_addr": list(v4.IPv4), "f_teid.ipv6_addr": list(v6.IPv6),
	})

	// TS 38.413 9.4.7: an end for each of 4 N3 tunnels and 32 DRBs.
	largest := oneTunnel(both, both)
	for qfi := range session.QFI(3) {
		largest.To.Further = append(largest.To.Further, session.FlowTunnel{Tunnel: both, Flows: flowSet(qfi + 1)})
	}
	for id := range uint8(32) {
		largest.To.DRBs = append(largest.To.DRBs, session.DRBForwarding{ID: id + 1, Downlink: both})
	}
	largest.First, largest.Count = 36, 36
	add(relaying, largest, fields{"apply_action.forw": slices.Repeat(list(1), 36)})
	j.check(t)
}

func TestForwardingRequestRefused(t *testing.T) {
	type (
		rules  = pfcpmsg.Session
		action = upcnx.UpdateForwarding
	)
	for _, c := range []struct {
		words string
		spoil func(*rules, *action)
	}{
		{"ForwardingPDR", func(s *rules, _ *action) { s.ForwardingPDR = 0 }},
		{"ForwardingFAR", func(s *rules, a *action) { s.ForwardingFAR, a.To = 0, nil }},
		{"ForwardingPDR", func(s *rules, _ *action) { s.ForwardingPDR = 0xffff - 70 }},
		{"ForwardingFAR", func(s *rules, _ *action) { s.ForwardingFAR = 0x7fffffff - 70 }}, // TS 29.244 8.2.74
		{"ForwardingTEID", func(s *rules, _ *action) { s.ForwardingTEID = math.MaxUint32 - 70 }},
		{"QFIs has PDR 256", func(s *rules, _ *action) { s.QFIs = map[uint16]session.QFI{0x100: 1} }},
		{"FARs has 583", func(s *rules, _ *action) { s.FARs = []uint32{2, 0x200 + 71} }},
		{"First", func(_ *rules, a *action) { a.First = 255 }},
		{"Count", func(_ *rules, a *action) { a.First = 71 }},
		{"Count", func(_ *rules, a *action) { a.To, a.Count = nil, 0 }},
		{"Count", func(_ *rules, a *action) { a.Count = 1 }},
		{"Count", func(_ *rules, a *action) { a.Count = 3 }},
		{"Uplink", func(_ *rules, a *action) { a.Uplink = session.Tunnel{} }},
		{"To", func(_ *rules, a *action) { *a = oneTunnel(v4, session.Tunnel{TEID: 1}) }},
	} {
		s, a := relaying, twoTunnels
		c.spoil(&s, &a)
		got, err := s.AppendForwardingRequest([]byte{0xee}, a, seq)
		requireInvalid(t, err, "Session Modification Request", c.words)
		assert.Equal(t, []byte{0xee}, got)
	}
	_, err := relaying.ForwardingRequest(twoTunnels, 1<<24)
	requireInvalid(t, err, "sequence number")

	neighbours := relaying
	neighbours.FARs, neighbours.QFIs = []uint32{0x200 - 1, 0x200 + 72}, map[uint16]session.QFI{0x100 - 1: 1, 0x100 + 72: 2}
	_, err = neighbours.ForwardingIEs(twoTunnels)
	assert.NoError(t, err)
}

var (
	causeAccepted = tlv(19, "01")
	createdFirst  = tlv(8, tlv(56, "0103"), tlv(21, "0101020304"+hexIPv4))
	createdSecond = tlv(8, tlv(21, "0301020304"+hexIPv4+hexIPv6), tlv(56, "0104"))
)

// forwardingResponses answer twoTunnels (TS 29.244 7.5.5.1, 7.5.3.2).
var forwardingResponses = []struct {
	name, ies string
	outcome   upcnx.Outcome
	ends      []session.Tunnel
}{
	{"in order", causeAccepted + createdFirst + createdSecond, upcnx.Accepted, []session.Tunnel{v4, both}},
	{"in another order", createdSecond + createdFirst + causeAccepted, upcnx.Accepted, []session.Tunnel{v4, both}},
	{"among the host's PDRs", causeAccepted + tlv(8, tlv(56, "0001")) + createdFirst + tlv(8, tlv(56, "0105"), tlv(21, "0100000007"+hexIPv4)) + createdSecond,
		upcnx.Accepted, []session.Tunnel{v4, both}},
	{"with a redundant F-TEID", causeAccepted + tlv(8, tlv(56, "0103"), tlv(21, "0101020304"+hexIPv4), tlv(21, "0100000007"+hexIPv4)) + createdSecond,
		upcnx.Accepted, []session.Tunnel{v4, both}},
	{"none", causeAccepted, upcnx.Accepted, nil},
	{"partly accepted", tlv(19, "03") + createdFirst, upcnx.Accepted, nil},
	{"one twice", causeAccepted + createdFirst + createdFirst, upcnx.Accepted, nil},
	{"empty", causeAccepted + createdFirst + tlv(8), upcnx.Accepted, nil},
	{"no F-TEID", causeAccepted + createdFirst + tlv(8, tlv(56, "0104")), upcnx.Accepted, nil},
	{"short PDR ID", causeAccepted + createdFirst + tlv(8, tlv(56, "04"), tlv(21, "0101020304"+hexIPv4)), upcnx.Accepted, nil},
	{"short F-TEID", causeAccepted + createdFirst + tlv(8, tlv(56, "0104"), tlv(21, "0101020304c0")), upcnx.Accepted, nil},
	{"empty F-TEID", causeAccepted + createdFirst + tlv(8, tlv(56, "0104"), tlv(21)), upcnx.Accepted, nil},
	{"CHOOSE comes back", causeAccepted + createdFirst + tlv(8, tlv(56, "0104"), tlv(21, "05")), upcnx.Accepted, nil},
	{"rule failure", tlv(19, "49") + createdFirst + createdSecond, upcnx.Rejected, nil},
	{"no resources", tlv(19, "4b"), upcnx.NoResources, nil},
}

func TestForwardingResponse(t *testing.T) {
	allotting := relaying
	allotting.ForwardingTEID = 0x5000
	for _, c := range forwardingResponses {
		want := upcnx.ForwardingUpdated{Token: 9, Outcome: c.outcome, Ends: c.ends}
		got, err := relaying.ParseForwardingResponse(unhex(t, pdu(53, c.ies)), twoTunnels)
		require.NoError(t, err, c.name)
		assert.Equal(t, want, got, c.name)

		if c.outcome == upcnx.Accepted {
			want.Ends = []session.Tunnel{{IPv4: v4.IPv4, TEID: 0x5003}, {IPv4: v4.IPv4, TEID: 0x5004}}
		}
		got, err = allotting.ParseForwardingResponse(unhex(t, pdu(53, c.ies)), twoTunnels)
		require.NoError(t, err, c.name)
		assert.Equal(t, want, got, "%s, with the host's TEIDs", c.name)
	}
}

func TestResponseToARemoval(t *testing.T) {
	for cause, want := range map[string]upcnx.Outcome{
		"01": upcnx.Accepted, "49": upcnx.Accepted, "40": upcnx.Rejected, "41": upcnx.SessionLost, "48": upcnx.NoAssociation, "4a": upcnx.NoResources,
	} {
		got, err := relaying.ParseForwardingResponse(unhex(t, pdu(53, tlv(19, cause), createdFirst, createdSecond)), twoRemoved)
		require.NoError(t, err)
		assert.Equal(t, upcnx.ForwardingUpdated{Token: 9, Outcome: want}, got, cause)
	}
}

func TestForwardingResponseRefused(t *testing.T) {
	for datagram, words := range map[string]string{
		pdu(53, createdFirst): "Cause", pdu(53, tlv(19)): "Cause", pdu(55, causeAccepted): "message type", pdu(53, causeAccepted, tlv(8, "00")): "Created PDR",
	} {
		_, err := relaying.ParseForwardingResponse(unhex(t, datagram), twoRemoved)
		requireInvalid(t, err, "Session Modification Response", words)
	}
	_, err := relaying.ReadForwardingResponse(nil, twoTunnels)
	requireInvalid(t, err, "message")
	checkAnyForwardingResponse(t, &message.SessionModificationResponse{Cause: ie.NewCause(1), CreatedPDR: []*ie.IE{nil, {ChildIEs: []*ie.IE{nil}}}})
}

// checkAnyForwardingResponse holds for any response: it gives a valid end for each tunnel, or none.
func checkAnyForwardingResponse(t *testing.T, m *message.SessionModificationResponse) {
	t.Helper()
	for _, a := range []upcnx.UpdateForwarding{twoTunnels, twoRemoved} {
		ev, err := relaying.ReadForwardingResponse(m, a)
		require.Equal(t, err == nil, ev.Outcome != 0)
		if ev.Ends != nil {
			require.Equal(t, upcnx.Accepted, ev.Outcome)
			require.Len(t, ev.Ends, len(a.To.Downlinks()))
		}
		for _, end := range ev.Ends {
			require.NoError(t, end.Validate())
		}
	}
}

// The SMF of Open5GS 2.7.7 has its UPF make PDR 5 and FAR 4, and remove them.
func TestCapturedForwarding(t *testing.T) {
	capture := testenv.Shared(t, "captures/open5gs-2.7.7-n2.pcap")
	out, err := exec.Command(testenv.Program(t, "tshark"), "-n", "-r", capture, "-Y", "frame.number in {795, 796, 816}", "-T", "fields", "-e", "udp.payload").Output()
	require.NoError(t, err)
	frames := strings.Fields(string(out))
	require.Len(t, frames, 3)
	creation, response, removal := frames[0], frames[1], frames[2]

	s := pfcpmsg.Session{SEID: 0xccb, ForwardingPDR: 5, ForwardingFAR: 4}
	target := session.Tunnel{IPv4: netip.MustParseAddr("127.0.0.3"), IPv6: netip.MustParseAddr("fd69:f21d:873c:fa::2"), TEID: 0x15}
	a := oneTunnel(both, target)
	ours, err := s.AppendForwardingRequest(nil, a, 0x47)
	require.NoError(t, err)
	decoded := tshark.Decode(t, tshark.PFCP(unhex(t, creation)), tshark.PFCP(ours))
	for _, name := range []string{
		"seid", "seqno", "pdr_id", "far_id", "source_interface", "f_teid_flags.ch", "f_teid_flags.v4", "f_teid_flags.v6", "out_hdr_desc",
		"apply_action.forw", "dst_interface", "outer_hdr_creation.teid", "outer_hdr_creation.ipv4", "outer_hdr_creation.ipv6",
	} {
		require.NotEmpty(t, decoded[0].Fields["pfcp."+name], name)
		assert.Equal(t, decoded[0].Fields["pfcp."+name], decoded[1].Fields["pfcp."+name], name)
	}

	ev, err := s.ParseForwardingResponse(unhex(t, response), a)
	require.NoError(t, err)
	assert.Equal(t, upcnx.ForwardingUpdated{Outcome: upcnx.Accepted, Ends: []session.Tunnel{{IPv4: netip.MustParseAddr("127.0.0.7"), TEID: 0x31ba}}}, ev)

	ours, err = s.AppendForwardingRequest(nil, upcnx.UpdateForwarding{Count: 1}, 0x49)
	require.NoError(t, err)
	assert.Equal(t, removal, hex.EncodeToString(ours))
}
