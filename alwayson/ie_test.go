package alwayson_test

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/session"
)

// TS 24.501 6.4.1.3.
func TestAtEstablishment(t *testing.T) {
	assert.Equal(t, alwayson.Required, alwayson.AtEstablishment(true, true))
	assert.Equal(t, alwayson.Required, alwayson.AtEstablishment(false, true))
	assert.Equal(t, alwayson.NotAllowed, alwayson.AtEstablishment(true, false))
	assert.Equal(t, alwayson.Absent, alwayson.AtEstablishment(false, false))
}

type ie interface {
	comparable
	Octet() (byte, bool)
}

// octets checks an IE both ways, over all 256 values and all 256 octets.
func octets[T interface {
	~uint8
	ie
}](t *testing.T, parse func(byte) (T, error), want map[T]byte) {
	read := map[byte]T{}
	for v, octet := range want {
		read[octet] = v
	}
	for n := range 256 {
		octet, ok := T(n).Octet()
		assert.Equal(t, want[T(n)], octet)
		assert.Equal(t, want[T(n)] != 0, ok)

		got, err := parse(byte(n))
		v, ok := read[byte(n)&^0x0E] // the spare bits do not count
		assert.Equal(t, v, got)
		if ok {
			assert.NoError(t, err)
		} else {
			assert.ErrorIs(t, err, session.ErrInvalid)
			assert.ErrorContains(t, err, fmt.Sprintf("0x%02x", n))
		}
	}
}

// TS 24.501 9.11.4.3 and 9.11.4.4.
func TestOctets(t *testing.T) {
	octets(t, alwayson.ParseIndication,
		map[alwayson.Indication]byte{alwayson.NotAllowed: 0x80, alwayson.Required: 0x81})
	octets(t, alwayson.ParseRequest,
		map[alwayson.Request]byte{alwayson.NotRequested: 0xB0, alwayson.Requested: 0xB1})
	assert.Equal(t, "not requested, not allowed", fmt.Sprintf("%v, %v", alwayson.NotRequested, alwayson.NotAllowed))
}

// shortIEs returns the one-octet IEs among the optional ones of an establishment request or accept
// (TS 24.501 8.3.1, 8.3.2).
func shortIEs(message []byte) (found []byte) {
	rest := message[6:] // after the header and the integrity protection maximum data rate
	if message[3] == 0xC2 {
		rest = message[7+binary.BigEndian.Uint16(message[5:]):] // after the QoS rules
		rest = rest[1+rest[0]:]                                 // and the Session-AMBR
	}
	for len(rest) > 0 {
		size := 1
		switch iei := rest[0]; {
		case iei >= 0x80:
			found = append(found, iei)
		case iei == 0x59 || iei == 0x56:
			size = 2
		case iei >= 0x70:
			size = 3 + int(binary.BigEndian.Uint16(rest[1:]))
		default:
			size = 2 + int(rest[1])
		}
		rest = rest[size:]
	}
	return found
}

// captured checks that the message has the IE exactly if tshark found a value, and that we agree on it.
func captured[T ie](t *testing.T, message []byte, parse func(byte) (T, error), value *int, meaning [2]T) int {
	var got, want []T
	for _, octet := range shortIEs(message) {
		if v, err := parse(octet); err == nil {
			written, _ := v.Octet()
			assert.Equal(t, octet, written)
			got = append(got, v)
		}
	}
	if value != nil {
		want = append(want, meaning[*value])
	}
	assert.Equal(t, want, got, "%x", message)
	return len(got)
}

func TestOctetsOfCapturedMessages(t *testing.T) {
	type vector struct {
		Kind, Hex string
		Want      struct {
			Indication *int `json:"always_on_indication"`
			Requested  *int `json:"always_on_requested"`
		}
	}
	var indications, requests int
	for _, v := range testenv.Vectors[vector](t, "nas.jsonl") {
		message, err := hex.DecodeString(v.Hex)
		require.NoError(t, err)
		switch v.Kind {
		case "PDUSessionEstablishmentAccept":
			indications += captured(t, message, alwayson.ParseIndication, v.Want.Indication,
				[2]alwayson.Indication{alwayson.NotAllowed, alwayson.Required})
		case "PDUSessionEstablishmentRequest":
			requests += captured(t, message, alwayson.ParseRequest, v.Want.Requested,
				[2]alwayson.Request{alwayson.NotRequested, alwayson.Requested})
		}
	}
	require.NotZero(t, indications)
	require.NotZero(t, requests)
	t.Logf("read %d indications and %d requests", indications, requests)
}
