package pfcpmsg_test

import (
	"encoding/hex"
	"net/netip"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// capturedTunnel, capturedFAR and captured hold what tshark has decoded from real messages.
type capturedTunnel struct {
	IPv4, IPv6 netip.Addr
	TEID       uint32
}

type capturedFAR struct {
	capturedTunnel
	Op          string
	ID          uint32   `json:"far_id"`
	ApplyAction []string `json:"apply_action"`
	Octets      int      `json:"apply_action_octets"`
	BAR         uint8    `json:"bar_id"`
}

type captured struct {
	Kind, Hex string
	Want      struct {
		capturedTunnel
		Type       uint8 `json:"msg_type"`
		SEID       uint64
		Seq        uint32
		Cause      uint8
		FARs       []capturedFAR
		ReportType []string `json:"report_type"`
		PDRs       []uint16 `json:"pdr_ids"`
		QFI        session.QFI
		URRs       []uint32 `json:"urr_ids"`
	}
}

func captures(t *testing.T, kind string) []captured {
	t.Helper()
	all := slices.DeleteFunc(testenv.Vectors[captured](t, "pfcp.jsonl"), func(c captured) bool {
		return kind != "" && c.Kind != kind
	})
	require.NotEmpty(t, all)
	return all
}

func TestCapturedHeadersAndTruncations(t *testing.T) {
	for _, c := range captures(t, "") {
		m := parse[message.Message](t, c.Hex)
		assert.Equal(t, header(c.Want.Type, c.Want.SEID, c.Want.Seq), header(m.MessageType(), m.SEID(), m.Sequence()))
		checkTruncations(t, unhex(t, c.Hex))
	}
}

func TestCapturedModificationResponses(t *testing.T) {
	outcomes := map[uint8]upcnx.Outcome{1: upcnx.Accepted, 65: upcnx.SessionLost}
	for _, c := range captures(t, "SessionModificationResponse") {
		got, err := pfcpmsg.ReadModificationResponse(parse[*message.SessionModificationResponse](t, c.Hex), 9)
		require.NoError(t, err)
		assert.Equal(t, upcnx.DownlinkUpdated{Token: 9, Outcome: outcomes[c.Want.Cause]}, got, c.Hex)
	}
}

func TestCapturedReports(t *testing.T) {
	const qfiOfPDR = 33
	for _, c := range captures(t, "SessionReportRequest") {
		m := parse[*message.SessionReportRequest](t, c.Hex)
		var s pfcpmsg.Session
		var want pfcpmsg.Report
		require.Len(t, c.Want.ReportType, 1)
		switch c.Want.ReportType[0] {
		case "DLDR":
			s.QFIs = map[uint16]session.QFI{c.Want.PDRs[0]: qfiOfPDR, 999: c.Want.QFI}
			want = events(flow(first, c.Want.QFI))
			if c.Want.QFI == 0 {
				want = events(flow(first, qfiOfPDR))
			}
		case "ERIR":
			want = events(upcnx.ErrorIndication{Report: first, Tunnel: session.Tunnel(c.Want.capturedTunnel)})
		case "USAR":
			want.Usage = true
			urr, err := m.UsageReport[0].URRID()
			require.NoError(t, err)
			assert.Equal(t, c.Want.URRs, []uint32{urr})
		}
		got, err := s.ReadReport(m, ref)
		require.NoError(t, err)
		assert.Equal(t, want, got, c.Hex)
	}
}

func TestCapturedReportResponses(t *testing.T) {
	for _, c := range captures(t, "SessionReportResponse") {
		m := pfcpmsg.Session{SEID: c.Want.SEID}.ReportResponse(upcnx.Acknowledge{}, c.Want.Seq)
		assert.Equal(t, c.Hex, hex.EncodeToString(marshal(t, m)))
	}
}

// action returns what asks for the FAR's setting. There is none for NOCP alone, which TS 29.244 8.2.26
// forbids, nor for forwarding without a tunnel, which is an uplink FAR.
func (f capturedFAR) action() (a update, ok bool) {
	has := func(flag string) bool { return slices.Contains(f.ApplyAction, flag) }
	switch {
	case has("FORW"):
		a = update{Treatment: upcnx.Forward, Tunnel: session.Tunnel(f.capturedTunnel)}
		return a, !a.Tunnel.IsZero()
	case has("DROP"):
		return update{Treatment: upcnx.Drop}, true
	}
	return update{Treatment: upcnx.BufferNotify}, has("BUFF") && has("NOCP")
}

// Each FAR of each captured request is written again, as an update towards Access. A request that holds
// nothing else comes out octet for octet.
func TestCapturedModificationsWrittenAgain(t *testing.T) {
	var j judged
	for _, c := range captures(t, "SessionModificationRequest") {
		before := len(j.messages)
		for _, f := range c.Want.FARs {
			a, ok := f.action()
			if !ok {
				continue
			}
			s := pfcpmsg.Session{SEID: c.Want.SEID, FARs: []uint32{f.ID}, BAR: f.BAR}
			s.OneOctetApplyAction = f.Octets == 1
			m, err := s.ModificationRequest(a, c.Want.Seq)
			require.NoError(t, err)
			if a.Treatment == upcnx.BufferNotify {
				assert.Equal(t, c.Hex, hex.EncodeToString(marshal(t, m)))
			}
			j.add(marshal(t, m), header(c.Want.Type, c.Want.SEID, c.Want.Seq).withFARs(s.FARs, f.ApplyAction, a))
		}
		assert.Greater(t, len(j.messages), before, c.Hex)
	}
	j.check(t)
}

// The UPF's codec, which the simulated network trusts, must read real SMFs too.
func TestCapturedRequestsInTheUPFModel(t *testing.T) {
	bits := map[string]upfmodel.Action{"DROP": 0x01, "FORW": 0x02, "BUFF": 0x04, "NOCP": 0x08}
	for _, c := range captures(t, "SessionModificationRequest") {
		got, err := upfmodel.ReadModification(unhex(t, c.Hex))
		require.NoError(t, err)
		assert.Equal(t, c.Want.SEID, got.SEID)
		assert.Equal(t, c.Want.Seq, got.Sequence)
		require.Len(t, got.FARs, len(c.Want.FARs), c.Hex)
		for i, f := range c.Want.FARs {
			want := upfmodel.FAR{ID: f.ID, Tunnel: session.Tunnel(f.capturedTunnel), Destination: got.FARs[i].Destination}
			for _, flag := range f.ApplyAction {
				want.Action |= bits[flag]
			}
			assert.Equal(t, upfmodel.FARChange{FAR: want, Create: f.Op == "create"}, got.FARs[i], c.Hex)
		}
	}
}
