package ngapie_test

import (
	"net/netip"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/internal/lab/tshark"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

// Every container that Open5GS and its test gNB exchanged is read, and loses nothing: it is written as it came.
func TestEveryContainerOfTheCaptures(t *testing.T) {
	files, err := filepath.Glob(testenv.Shared(t, "captures/*.pcap"))
	require.NoError(t, err)
	counts, noForwarding := map[string]int{}, 0
	for _, file := range files {
		for _, c := range tshark.Transfers(t, file) {
			k := kinds[slices.IndexFunc(kinds, func(k kind) bool { return k.n2Type == c.Kind })]
			got, err := k.parse(c.Data)
			require.NoError(t, err, "%x", c.Data)
			written, err := got.AppendBinary(nil)
			require.NoError(t, err, "%x", c.Data)
			assert.Equal(t, c.Data, written, "%v", got)
			counts[k.name]++
			if r, ok := got.(ngapie.SetupRequest); ok && r.NoForwarding {
				noForwarding++
			}
		}
	}
	t.Log(counts)
	assert.Positive(t, counts["modify request"])
	assert.Positive(t, counts["modify response"])
	assert.Positive(t, noForwarding)
}

// An N2 handover of the capture is in frames 792, 793 and 801. The values are those that tshark shows.
func TestAHandoverOfOpen5GS(t *testing.T) {
	file := testenv.Shared(t, "captures/open5gs-2.7.7-n2.pcap")
	inFrame := func(frame int, kind string) []byte {
		found := tshark.TransfersOfFrame(t, file, frame)
		require.Len(t, found, 1)
		require.Equal(t, kind, found[0].Kind)
		return found[0].Data
	}
	upf := netip.MustParseAddr("127.0.0.7")
	atTarget := func(teid uint32) session.Tunnel {
		return session.Tunnel{IPv4: netip.MustParseAddr("127.0.0.3"), IPv6: netip.MustParseAddr("fd69:f21d:873c:fa::2"), TEID: teid}
	}

	request, err := ngapie.ParseSetupRequest(inFrame(792, "PDU_RES_SETUP_REQ"))
	require.NoError(t, err)
	assert.Equal(t, session.Tunnel{IPv4: upf, TEID: 0xf5d3}, request.Tunnel)
	assert.True(t, request.NoForwarding)
	assert.False(t, request.DirectForwarding)

	acknowledge, err := ngapie.ParseHandoverAcknowledge(inFrame(793, "HANDOVER_REQ_ACK"))
	require.NoError(t, err)
	assert.Equal(t, ngapie.HandoverAcknowledge{Tunnel: atTarget(0x0b), Flows: qfis(1), Forwarding: atTarget(0x15)}, acknowledge)
	assert.Equal(t, &session.Forwarding{Downlink: session.FlowTunnel{Tunnel: atTarget(0x15)}}, acknowledge.DataForwarding(),
		"an end, though the target accepts forwarding for no flow")

	data := inFrame(801, "HANDOVER_CMD")
	throughUPF := &session.Forwarding{Downlink: session.FlowTunnel{Tunnel: session.Tunnel{IPv4: upf, TEID: 0x31ba}, Flows: qfis(1)}}
	read, err := ngapie.ParseHandoverCommand(data)
	require.NoError(t, err)
	assert.Equal(t, throughUPF, read.DataForwarding())
	written, err := ngapie.NewHandoverCommand(throughUPF).AppendBinary(nil)
	require.NoError(t, err)
	assert.Equal(t, data, written)
}
