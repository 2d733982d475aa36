package pfcpmsg_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/tshark"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/upcnx"
)

// fields holds what tshark is to decode, by its names less "pfcp.". A nil value is an absent field.
type fields map[string][]string

// judged collects messages, since tshark is slow to start.
type judged struct {
	messages []tshark.Message
	want     []fields
}

func (j *judged) add(datagram []byte, want fields) {
	j.messages, j.want = append(j.messages, tshark.PFCP(datagram)), append(j.want, want)
}

func (j *judged) check(t *testing.T) {
	t.Helper()
	require.NotEmpty(t, j.messages)
	for n, got := range tshark.Decode(t, j.messages...) {
		assert.Empty(t, got.Problems, "message %d", n)
		assert.Empty(t, got.Warnings, "message %d", n)
		for name, want := range j.want[n] {
			assert.Equal(t, want, got.Fields["pfcp."+name], "message %d, %s", n, name)
		}
	}
}

func list[T any](values ...T) []string {
	var s []string
	for _, v := range values {
		s = append(s, fmt.Sprint(v))
	}
	return s
}

func header(typ uint8, seid uint64, seq uint32) fields {
	return fields{"msg_type": list(typ), "seid": {fmt.Sprintf("0x%016x", seid)}, "seqno": list(seq)}
}

// withFARs adds FARs that all have the Apply Action of those flags, and forward as a says.
func (f fields) withFARs(ids []uint32, flags []string, a update) fields {
	each := func(present bool, value any) []string {
		if !present {
			return nil
		}
		return slices.Repeat(list(value), len(ids))
	}
	f["far_id"] = list(ids...)
	for name, flag := range map[string]string{"drop": "DROP", "forw": "FORW", "buff": "BUFF", "nocp": "NOCP"} {
		f["apply_action."+name] = each(true, 0)
		if slices.Contains(flags, flag) {
			f["apply_action."+name] = each(true, 1)
		}
	}
	forwards := a.Treatment == upcnx.Forward
	f["dst_interface"] = each(forwards, 0)
	f["outer_hdr_creation.teid"] = each(forwards, fmt.Sprintf("0x%08x", a.Tunnel.TEID))
	f["outer_hdr_creation.ipv4"] = each(a.Tunnel.IPv4.IsValid(), a.Tunnel.IPv4)
	f["outer_hdr_creation.ipv6"] = each(a.Tunnel.IPv6.IsValid(), a.Tunnel.IPv6)
	return f
}

func TestTsharkReadsWhatWeWrite(t *testing.T) {
	var j judged
	add := func(s pfcpmsg.Session, a update, want fields) {
		m, err := s.ModificationRequest(a, seq)
		require.NoError(t, err)
		j.add(marshal(t, m), want)
	}
	flags := map[upcnx.Treatment][]string{
		upcnx.BufferNotify: {"BUFF", "NOCP"}, upcnx.Buffer: {"BUFF"}, upcnx.Drop: {"DROP"}, upcnx.Forward: {"FORW"},
	}
	for _, c := range modifications {
		want := flags[c.action.Treatment]
		if c.name == "DROP with NOCP" {
			want = []string{"DROP", "NOCP"}
		}
		add(c.session, c.action, header(52, seid, seq).withFARs(c.session.FARs, want, c.action))
	}
	add(plain, update{
		Treatment: upcnx.Forward, Tunnel: v4, EndMarker: true, Discard: true,
		SetInactivity: true, Inactivity: 1500 * time.Millisecond,
	}, fields{
		"smreq_flags.sndem": list(1, 0), "smreq_flags.drobu": list(0, 1), "user_plane_inactivity_time": list(2),
	})
	add(withBAR, update{Treatment: upcnx.Buffer, BufferFor: 45 * time.Minute, BufferPackets: 300}, fields{
		"bar_id": list(7, 7), "timer_unit": list(2), "timer_value": list(5), "packet_count": list(300),
	})
	j.add(marshal(t, plain.ReportResponse(upcnx.Acknowledge{}, seq)), fields{"cause": list(1)})
	j.add(marshal(t, plain.ReportResponse(upcnx.Acknowledge{Released: true}, seq)), fields{"cause": list(65)})
	j.check(t)
}
