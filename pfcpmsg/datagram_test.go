package pfcpmsg_test

import (
	"bytes"
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/upcnx"
)

// used returns one octet in a buffer whose spare room is not blank.
func used() []byte { return bytes.Repeat([]byte{0xff}, 256)[:1] }

func TestDatagramsAreWritten(t *testing.T) {
	for _, c := range modifications {
		got, err := c.session.AppendModificationRequest(used(), c.action, seq)
		require.NoError(t, err, c.name)
		assert.Equal(t, "ff"+pdu(52, c.ies), hex.EncodeToString(got), c.name)
	}
	got, err := plain.AppendReportResponse(used(), upcnx.Acknowledge{}, seq)
	require.NoError(t, err)
	assert.Equal(t, "ff"+pdu(57, tlv(19, "01")), hex.EncodeToString(got))
}

func TestDatagramsAreRead(t *testing.T) {
	for _, c := range reports {
		got, err := mapped.ParseReport(unhex(t, pdu(56, c.ies)), ref)
		require.NoError(t, err, c.name)
		assert.Equal(t, c.want, got, c.name)
	}
	got, err := pfcpmsg.ParseModificationResponse(unhex(t, pdu(53, tlv(19, "48"))), 3)
	require.NoError(t, err)
	assert.Equal(t, upcnx.DownlinkUpdated{Token: 3, Outcome: upcnx.NoAssociation}, got)
}

func TestDatagramsAreRefused(t *testing.T) {
	got, err := pfcpmsg.Session{}.AppendModificationRequest(used(), update{}, seq)
	requireInvalid(t, err, "number of FARs")
	assert.Equal(t, used(), got)
	got, err = plain.AppendReportResponse(used(), upcnx.Acknowledge{}, 1<<24)
	requireInvalid(t, err, "Session Report Response", "sequence number")
	assert.Equal(t, used(), got)

	_, err = mapped.ParseReport(unhex(t, pdu(53, tlv(19, "01"))), ref)
	requireInvalid(t, err, "Session Report Request", `message type "53"`)
	_, err = pfcpmsg.ParseModificationResponse(unhex(t, pdu(57, tlv(19, "01"))), 3)
	requireInvalid(t, err, "Session Modification Response", `message type "57"`)
	_, err = pfcpmsg.ParseModificationResponse(nil, 3)
	requireInvalid(t, err, "header")
}
