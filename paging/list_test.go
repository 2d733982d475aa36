package paging_test

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// TS 24.501 9.11.3.44, 7.7.1.
func TestParseList(t *testing.T) {
	for text, want := range map[string]paging.List{
		"0200": paging.ListOf(1), "0001": paging.ListOf(8), "0080": paging.ListOf(15), "0100": paging.ListOf(),
	} {
		assert.Equal(t, want, must(paging.ParseList(must(hex.DecodeString(text)))), text)
	}
	for size := range 40 {
		value := append([]byte{0x21, 0x00}, bytes.Repeat([]byte{0xFF}, 40)...)[:size]
		list, err := paging.ParseList(value)
		if size < 2 || size > 32 {
			require.ErrorIs(t, err, session.ErrInvalid)
			assert.Zero(t, list)
			continue
		}
		require.NoError(t, err)
		assert.Equal(t, paging.ListOf(5), list)
	}
}

type wantedLists struct {
	Uplink       []session.ID `json:"uplink_data_status"`
	Status       []session.ID `json:"pdu_session_status"`
	Allowed      []session.ID `json:"allowed_pdu_session_status"`
	Reactivation []session.ID `json:"reactivation_result"`
	Container    *wantedLists
}

// checkLists walks the optional IEs of a Service Request or Accept (TS 24.501 8.2.16, 8.2.17).
func checkLists(t *testing.T, message []byte, want wantedLists) {
	if message[1] != 0 {
		message = message[7:] // the security header
	}
	ies := message[3:]
	if message[2] == 0x4C {
		ies = message[6+binary.BigEndian.Uint16(message[4:]):]
	}
	got := map[byte]paging.List{}
	for len(ies) > 0 {
		if ies[0] == 0x71 {
			end := 3 + binary.BigEndian.Uint16(ies[1:])
			checkLists(t, ies[3:end], *want.Container)
			ies = ies[end:]
			continue
		}
		got[ies[0]], ies = must(paging.ParseList(ies[2:2+ies[1]])), ies[2+ies[1]:]
	}
	byIEI := map[byte][]session.ID{0x40: want.Uplink, 0x50: want.Status, 0x25: want.Allowed, 0x26: want.Reactivation}
	for iei, ids := range byIEI {
		assert.Equal(t, paging.List{IDs: session.SetOf(ids...), Present: ids != nil}, got[iei],
			"IEI %#x of %x", iei, message)
	}
}

func TestCapturedLists(t *testing.T) {
	checked := 0
	for _, v := range testenv.Vectors[struct {
		Kind, Hex string
		Want      wantedLists
	}](t, "nas.jsonl") {
		if v.Kind == "ServiceRequest" || v.Kind == "ServiceAccept" {
			checkLists(t, must(hex.DecodeString(v.Hex)), v.Want)
			checked++
		}
	}
	assert.NotZero(t, checked)
}
