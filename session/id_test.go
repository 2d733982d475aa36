package session_test

import (
	"bytes"
	"encoding/hex"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/session"
)

// TS 24.501 9.11.3.44. A round trip would not catch reversed bits.
func TestBitmapBytes(t *testing.T) {
	for text, ids := range map[string][]session.ID{
		"0000": nil, "0200": {1}, "8000": {7}, "0001": {8}, "0080": {15}, "2604": {1, 2, 5, 10},
	} {
		octets := must(hex.DecodeString(text))
		assert.Equal(t, ids, slices.Collect(must(session.ParseBitmap(octets)).All()))
		assert.Equal(t, append([]byte{0x50}, octets...), session.SetOf(ids...).AppendBitmap([]byte{0x50}))
	}
	assert.Equal(t, session.SetOf(1), must(session.ParseBitmap([]byte{0x03, 0x00, 0xFF})), "spare bits")
	assert.Equal(t, []byte{0xFE, 0xFF}, session.IDSet(0xFFFF).AppendBitmap(nil))
	for size := range 40 {
		if _, err := session.ParseBitmap(make([]byte, size)); size < 2 || size > 32 {
			invalid(t, err)
		} else {
			assert.NoError(t, err)
		}
	}
}

func TestIDSet(t *testing.T) {
	for n := range 256 {
		id, valid := session.ID(n), 1 <= n && n <= 15
		assert.Equal(t, valid, id.Validate() == nil)
		assert.Equal(t, valid, session.SetOf(id) != 0)
		assert.Equal(t, valid, session.IDSet(0xFFFF).Has(id))
		assert.False(t, session.IDSet(0xFFFF).Without(id).Has(id))
	}
	assert.Equal(t, 15, session.IDSet(0xFFFF).Len())
	assert.Equal(t, "{1,15}", session.SetOf(15, 7, 1, 1).Without(7).String())
	for id := range session.SetOf(3, 9).All() {
		assert.EqualValues(t, 3, id)
		break
	}
}

// nasWant is what tshark reads from a Service Request or Accept. A nil list is a missing IE.
type nasWant struct {
	Uplink    []int    `json:"uplink_data_status"`
	Status    []int    `json:"pdu_session_status"`
	Allowed   []int    `json:"allowed_pdu_session_status"`
	Result    []int    `json:"reactivation_result"`
	Container *nasWant `json:"container"`
}

// readBitmaps walks the IEs of a plain message (TS 24.501 8.2.16, 8.2.17).
func readBitmaps(t *testing.T, message []byte) (got nasWant) {
	rest := message[3:]
	if message[2] == 0x4C {
		rest = rest[10:] // the service type and the 5G-S-TMSI
	}
	for len(rest) > 0 {
		if rest[0] == 0x71 { // the NAS message container, which comes last; it may have a security header
			inner := rest[3:]
			if !bytes.HasPrefix(inner, []byte{0x7E, 0x00}) {
				inner = inner[7:]
			}
			contained := readBitmaps(t, inner)
			got.Container = &contained
			break
		}
		list := map[byte]*[]int{0x40: &got.Uplink, 0x50: &got.Status, 0x25: &got.Allowed, 0x26: &got.Result}[rest[0]]
		require.NotNil(t, list, "IEI %#x", rest[0])
		value := rest[2 : 2+rest[1]]
		set := must(session.ParseBitmap(value))
		assert.Equal(t, value, set.AppendBitmap(nil))
		*list = []int{}
		for id := range set.All() {
			*list = append(*list, int(id))
		}
		rest = rest[2+len(value):]
	}
	return got
}

func TestBitmapsOfCapturedMessages(t *testing.T) {
	type vector struct {
		Kind, Hex string
		Want      nasWant
	}
	read := 0
	for _, v := range testenv.Vectors[vector](t, "nas.jsonl") {
		if v.Kind == "ServiceRequest" || v.Kind == "ServiceAccept" {
			assert.Equal(t, v.Want, readBitmaps(t, must(hex.DecodeString(v.Hex))), v.Hex)
			read++
		}
	}
	require.NotZero(t, read)
	t.Logf("read %d messages", read)
}
