package tshark

import (
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

func TestDecodeTellsSoundMessagesFromBrokenOnes(t *testing.T) {
	unhex := func(s string) []byte {
		data, err := hex.DecodeString(s)
		require.NoError(t, err)
		return data
	}
	// A Session Modification Response for SEID 42 with the cause "request accepted".
	response := unhex("21350011000000000000002a000007000013000101")
	setup := unhex("0003e0c00002010000000104010140")

	got := Decode(t,
		PFCP(response),
		N2(session.N2SetupResponse, setup),
		PFCP(response[:len(response)-1]),
		N2(session.N2SetupResponse, setup[:8]),
		N2(session.N2SetupResponse, nil),
		PFCP(nil),
	)

	assert.Empty(t, got[0].Problems)
	assert.Equal(t, "0x000000000000002a", got[0].Field("pfcp.seid"))
	assert.Equal(t, "1", got[0].Field("pfcp.cause"))
	assert.Empty(t, got[0].Field("pfcp.far_id"))
	assert.Empty(t, got[1].Problems)
	assert.Equal(t, "192.0.2.1", got[1].Field("ngap.TransportLayerAddressIPv4"))
	assert.Equal(t, "00:00:00:01", got[1].Field("ngap.gTP_TEID"))
	assert.Equal(t, []string{"1", "5"}, got[1].Fields["ngap.qosFlowIdentifier"])
	for i := 2; i < len(got); i++ {
		assert.NotEmpty(t, got[i].Problems, "message %d", i)
	}
}

func TestDecodeOfNothing(t *testing.T) { assert.Empty(t, Decode(t)) }

func TestTransferWithoutACarrierIsRefused(t *testing.T) {
	_, err := capture([]Message{PFCP(nil), N2(session.N2Other, nil)})
	require.EqualError(t, err, "message 1: no NGAP PDU is known to carry OTHER")
	_, err = capture([]Message{N2(session.N2SetupRequest, make([]byte, 20000))})
	require.EqualError(t, err, "message 0: a transfer of 20000 octets needs fragments")
}
