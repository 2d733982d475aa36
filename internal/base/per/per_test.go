package per

import (
	"bytes"
	"encoding/hex"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/base/check"
)

const wideMax = 4_000_000_000_000

func reader(t *testing.T, digits string) *Reader {
	data, err := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
	require.NoError(t, err)
	r := NewReader(data)
	r.Field("x")
	return &r
}

// codec writes and reads one ASN.1 type.
type codec struct {
	write func(*Writer, uint64)
	read  func(*Reader) uint64
}

func integer(lo, hi uint) codec {
	return codec{func(w *Writer, v uint64) { w.Int(uint(v), lo, hi) },
		func(r *Reader) uint64 { return uint64(r.Int(lo, hi)) }}
}

func extensible(lo, hi uint) codec {
	return codec{func(w *Writer, v uint64) { w.ExtInt(uint(v), lo, hi) },
		func(r *Reader) uint64 { return uint64(r.ExtInt(lo, hi)) }}
}

func enumerated(root uint) codec {
	return codec{func(w *Writer, v uint64) { w.Enum(uint(v), root) },
		func(r *Reader) uint64 { return uint64(r.Enum(root)) }}
}

var wide = codec{func(w *Writer, v uint64) { w.Wide(v, wideMax) },
	func(r *Reader) uint64 { return r.Wide(wideMax) }}

// Each value follows a single 1 bit, so that padding shows.
func TestValuesBothWays(t *testing.T) {
	for _, c := range []struct {
		name string
		codec
		value uint64
		hex   string
	}{
		{"11.5.4 one value takes no bits", integer(7, 7), 7, "80"},
		{"11.5.7.1 bit-field", integer(1, 15), 15, "f0"},
		{"11.5.7.1 range 255 is not aligned", integer(0, 254), 254, "ff00"},
		{"11.5.7.2 range 256 is one octet", integer(1, 256), 256, "80ff"},
		{"11.5.7.3 range 257 is two octets", integer(0, 256), 256, "800100"},
		{"11.5.7.3 range 65536", integer(0, 65535), 0xABCD, "80abcd"},
		{"13.1 extension bit", extensible(0, 63), 63, "bf"},
		{"11.5.7.4 zero takes an octet", wide, 0, "8000"},
		{"11.5.7.4 255", wide, 255, "80ff"},
		{"11.5.7.4 256", wide, 256, "880100"},
		{"11.5.7.4 highest", wide, wideMax, "a803a352944000"},
		{"14.3 one root value", enumerated(1), 0, "80"},
		{"14.3 last root value", enumerated(45), 44, "ac"},
		{"14.3 first addition", enumerated(45), 45, "c000"},
		{"11.6.1 last small addition", enumerated(2), 65, "df80"},
		{"11.6.2 first large addition", enumerated(2), 66, "e00140"},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := NewWriter([]byte{0xEE})
			w.Int(1, 0, 1)
			c.write(&w, c.value)
			require.Equal(t, "ee"+c.hex, hex.EncodeToString(w.Bytes()))

			r := reader(t, c.hex)
			assert.True(t, r.Bool())
			assert.Equal(t, c.value, c.read(r))
			require.NoError(t, r.Err())

			r = reader(t, c.hex[:len(c.hex)-2])
			r.Bool()
			c.read(r)
			require.ErrorIs(t, r.Err(), check.ErrInvalid)
			require.ErrorContains(t, r.Err(), "invalid x: truncated")
		})
	}
}

func TestValuesOutsideTheRoot(t *testing.T) {
	assert.EqualValues(t, 4096, reader(t, "80 03 1e8480").ExtInt(0, 4095))
	assert.EqualValues(t, uint64(wideMax+1), reader(t, "80 06 048c27395000").Wide(wideMax))
	assert.EqualValues(t, 2+0x100, reader(t, "c0 02 0100").Enum(2))
	assert.EqualValues(t, math.MaxUint16, reader(t, "c0 09 010000000000000000").Enum(2))
}

func TestMalformedValues(t *testing.T) {
	for want, c := range map[string]struct {
		hex  string
		read func(*Reader)
	}{
		`"16": want at most 15`:                       {"f0", func(r *Reader) { r.Int(1, 15) }},
		`"3": want at most 2`:                         {"60", func(r *Reader) { r.Enum(3) }},
		`"7": want at most 6`:                         {"60 01020304050607", func(r *Reader) { r.Wide(wideMax) }},
		`"4000000000001": want at most 4000000000000`: {"50 03a352944001", func(r *Reader) { r.Wide(wideMax) }},
		`"0xc0": want a length`:                       {"c0", (*Reader).Skip},
		`"0xc5": want a length`:                       {"c5", (*Reader).Skip},
		`"in fragments": want a length below 16384`:   {"c1", func(r *Reader) { r.Open() }},
	} {
		r := reader(t, c.hex)
		c.read(r)
		require.ErrorIs(t, r.Err(), check.ErrInvalid)
		assert.EqualError(t, r.Err(), "invalid x "+want)
	}
}

func TestTheFirstFaultStays(t *testing.T) {
	r := reader(t, "ffff")
	r.Refuse("a", "b")
	assert.Equal(t, "x", r.Field("y"))
	r.Refuse("c", "d")
	r.Close(r.Open())
	assert.False(t, r.Bool())
	assert.Nil(t, r.Octets(0))
	assert.EqualError(t, r.Err(), `invalid x "a": want b`)
}

func TestOpenTypeLengths(t *testing.T) {
	for n, length := range map[int][]byte{1: {1}, 127: {127}, 128: {0x80, 128}, 16383: {0xBF, 0xFF}} {
		content := bytes.Repeat([]byte{0xAB}, n)
		w := NewWriter(nil)
		w.Int(1, 0, 1)
		start := w.Open()
		w.Octets(content)
		w.Close(start)
		w.Int(1, 0, 1)
		data := w.Bytes()
		require.Equal(t, slices.Concat([]byte{0x80}, length, content, []byte{0x80}), data)

		r := NewReader(data)
		r.Bool()
		outer := r.Open()
		assert.EqualValues(t, 0xA, r.Int(0, 15))
		r.Close(outer)
		assert.EqualValues(t, 0x80, r.Int(0, 255))
		require.NoError(t, r.Err())
	}
}

func TestOpenTypeConfinesTheReader(t *testing.T) {
	r := reader(t, "01 aa bbcc")
	outer := r.Open()
	r.Octets(2)
	r.Close(outer)
	assert.EqualError(t, r.Err(), "invalid x: truncated after 2 octets")
}

// X.691 11.9.3.8: a last part follows the fragments, even if it is empty.
func TestSkipFollowsFragments(t *testing.T) {
	for _, last := range [][]byte{{0}, {2, 0, 0}} {
		r := NewReader(slices.Concat([]byte{0xC4}, make([]byte, 65536), []byte{0xC1}, make([]byte, 16384),
			last, []byte{42}))
		r.Skip()
		assert.Equal(t, []byte{42}, r.Octets(1))
	}
}

func TestSequencePreamble(t *testing.T) {
	w := NewWriter(nil)
	w.Sequence(true, false, true)
	require.Equal(t, []byte{0b0101_0000}, w.Bytes())

	r := reader(t, "50")
	s := r.Sequence(3)
	assert.Equal(t, []bool{true, false, true}, []bool{s.Next(), s.Next(), s.Next()})
	assert.Zero(t, s)
	r.SkipAdditions(s)
	assert.NoError(t, r.Err())
}

// X.691 19.7 to 19.9: a count, a bitmap, and an open type for each bit that is set.
func TestSkipAdditions(t *testing.T) {
	for name, digits := range map[string]string{
		"two of three": "8150 01aa 02bbcc 2a",              // 1 0 0000010 101
		"one of 65":    "a0 41 000000000000000080 01aa 2a", // 1 0 1, then a length
	} {
		r := reader(t, digits)
		s := r.Sequence(1)
		assert.False(t, s.Next(), name)
		r.SkipAdditions(s)
		assert.Equal(t, []byte{42}, r.Octets(1), name)
	}
}
