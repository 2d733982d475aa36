package alwayson_test

import (
	"encoding/binary"
	"hash/crc32"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/session"
)

func sealed(kind, version byte, body ...byte) []byte {
	data := slices.Concat([]byte("pdsm"), []byte{kind, version}, make([]byte, 8), body)
	return binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

func TestEveryStatusSurvivesASnapshot(t *testing.T) {
	for _, s := range reachable() {
		data, err := s.AppendBinary([]byte("key"))
		require.NoError(t, err)
		require.Equal(t, "key", string(data[:3]))
		restored := established(alwayson.Requested, on)
		require.NoError(t, restored.UnmarshalBinary(data[3:]))
		assert.Equal(t, s, restored)
	}
}

// The file is a session from EPS whose request for always-on has been granted but not completed. It
// must open in every later release.
func TestVersion1Opens(t *testing.T) {
	data, err := os.ReadFile("testdata/status-v1.bin")
	require.NoError(t, err)
	var s, want alwayson.Status
	require.NoError(t, s.UnmarshalBinary(data))
	want.ArriveFromEPS(nil)
	want.ModifyByUE(alwayson.Requested, on, nil)
	assert.Equal(t, want, s)
	assert.True(t, s.Complete(nil))
	assert.Equal(t, "UE Requested & Enabled", s.String())
}

func TestSnapshotBytes(t *testing.T) {
	var released, fromEPS alwayson.Status
	released.Release(nil)
	fromEPS.ArriveFromEPS(nil)
	fromEPS.ModifyByNetwork(on, nil)
	for s, body := range map[alwayson.Status]string{
		{}:                                   "\x00",
		established(alwayson.NoRequest, on):  "\x06status\x01\x01\x00",
		established(alwayson.Requested, off): "\x06status\x01\x02\x00",
		fromEPS:                              "\x06status\x01\x04\x0cmodification\x01\x05\x00",
		released:                             "\x06status\x01\x08\x00",
	} {
		data, err := s.MarshalBinary()
		require.NoError(t, err)
		assert.Equal(t, sealed('A', 3, []byte(body)...), data)
	}
}

func TestBadSnapshotChangesNothing(t *testing.T) {
	good := sealed('A', 1, 0x0C, 0x03)
	bad := [][]byte{
		sealed('A', 4, 0), sealed('A', 3), sealed('A', 3, 0, 0), sealed('A', 3, 1, 'x', 0, 0),
		sealed('C', 1, 0, 0), sealed('A', 1, 0), sealed('A', 1, 0, 0, 0),
		sealed('A', 1, 0x20, 0), sealed('A', 1, 0x08, 0x08), // unknown flags
		sealed('A', 1, 0x11, 0), sealed('A', 1, 0, 0x01), sealed('A', 1, 0x08, 0x04), // flags that contradict
		append(slices.Clone(good), 0),
	}
	for i := range good {
		bad = append(bad, good[:i])
		for bit := range 8 {
			damaged := slices.Clone(good)
			damaged[i] ^= 1 << bit
			bad = append(bad, damaged)
		}
	}
	for _, data := range bad {
		s := established(alwayson.Requested, on)
		assert.ErrorIs(t, s.UnmarshalBinary(data), session.ErrInvalid, "%x", data)
		assert.Equal(t, established(alwayson.Requested, on), s)
	}
}

// FuzzUnmarshalBinary tries each input as a snapshot, and as the body of one with a right checksum.
func FuzzUnmarshalBinary(f *testing.F) {
	f.Add(sealed('A', 1, 0x0C, 0x03))
	f.Add([]byte{0x0B, 0x02})
	f.Fuzz(func(t *testing.T, input []byte) {
		for _, data := range [][]byte{input, sealed('A', 1, input...)} {
			var s, again alwayson.Status
			if err := s.UnmarshalBinary(data); err != nil {
				require.ErrorIs(t, err, session.ErrInvalid)
				require.Zero(t, s)
				continue
			}
			for _, step := range steps { // whatever is restored can go on, and be saved again
				next := s
				step(&next, nil)
				saved, err := next.MarshalBinary()
				require.NoError(t, err)
				require.NoError(t, again.UnmarshalBinary(saved))
				require.Equal(t, next, again)
			}
		}
	})
}
