package pfcpmsg_test

import (
	"encoding/hex"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/upcnx"
)

func readResponse(t *testing.T, ies ...string) (upcnx.DownlinkUpdated, error) {
	t.Helper()
	return pfcpmsg.ReadModificationResponse(parse[*message.SessionModificationResponse](t, pdu(53, ies...)), 9)
}

// TS 29.244 8.2.1.
func TestOutcomeOfEveryCause(t *testing.T) {
	for _, c := range []struct {
		from, to int
		want     upcnx.Outcome
	}{
		{1, 63, upcnx.Accepted},
		{64, 64, upcnx.Rejected},
		{65, 65, upcnx.SessionLost},
		{66, 71, upcnx.Rejected},
		{72, 72, upcnx.NoAssociation},
		{73, 73, upcnx.Rejected},
		{74, 75, upcnx.NoResources},
		{76, 255, upcnx.Rejected},
	} {
		for cause := c.from; cause <= c.to; cause++ {
			got, err := readResponse(t, tlv(19, fmt.Sprintf("%02x", cause)))
			require.NoError(t, err)
			assert.Equal(t, upcnx.DownlinkUpdated{Token: 9, Outcome: c.want}, got, "cause %d", cause)
		}
	}
}

func TestModificationResponseWithMore(t *testing.T) {
	got, err := readResponse(t, tlv(8, tlv(56, "0004")), tlv(19, "01ff"), tlv(0x8001, "0001aa"), tlv(9999))
	require.NoError(t, err)
	assert.Equal(t, upcnx.Accepted, got.Outcome)
}

// Open5GS answers so for a session that it has deleted.
func TestModificationResponseWithSEIDZero(t *testing.T) {
	m := parse[*message.SessionModificationResponse](t, tlv(0x2135, "0000000000000000", "00000100", tlv(19, "41")))
	got, err := pfcpmsg.ReadModificationResponse(m, 9)
	require.NoError(t, err)
	assert.Equal(t, upcnx.SessionLost, got.Outcome)
}

func TestModificationResponseRefused(t *testing.T) {
	for ies, words := range map[string]string{
		"": "Cause: it is missing", tlv(19): `Cause length "0"`, tlv(19, "00"): `Cause "0"`,
	} {
		got, err := readResponse(t, ies)
		requireInvalid(t, err, "Session Modification Response", words)
		assert.Zero(t, got)
	}
	_, err := pfcpmsg.ReadModificationResponse(nil, 9)
	requireInvalid(t, err, "Session Modification Response")
}

// TS 29.244 7.5.9, 7.2.2.4.2.
func TestReportResponse(t *testing.T) {
	accepted := plain.ReportResponse(upcnx.Acknowledge{}, seq)
	assert.Equal(t, pdu(57, tlv(19, "01")), hex.EncodeToString(marshal(t, accepted)))

	refused := plain.ReportResponse(upcnx.Acknowledge{Released: true}, seq)
	assert.Equal(t, tlv(0x2139, "0000000000000000", "abcdef00", tlv(19, "41")),
		hex.EncodeToString(marshal(t, refused)))
}

// TS 29.244 7.5.7.
func TestDeletionResponse(t *testing.T) {
	const deletionResponse = 55
	for cause, want := range map[string]upcnx.Outcome{"01": upcnx.Accepted, "40": upcnx.Rejected, "41": upcnx.SessionLost} {
		got, err := pfcpmsg.ParseDeletionResponse(must(hex.DecodeString(pdu(deletionResponse, tlv(19, cause)))), 9)
		require.NoError(t, err)
		assert.Equal(t, upcnx.DeletionAnswered{Token: 9, Outcome: want}, got)
	}
	_, err := pfcpmsg.ParseDeletionResponse(must(hex.DecodeString(pdu(deletionResponse))), 9)
	requireInvalid(t, err, "Session Deletion Response", "Cause: it is missing")
	_, err = pfcpmsg.ReadDeletionResponse(nil, 9)
	requireInvalid(t, err, "Session Deletion Response", "message")
}

func must(datagram []byte, err error) []byte {
	if err != nil {
		panic(err)
	}
	return datagram
}
