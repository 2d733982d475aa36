package snap_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/base/snap"
)

// machine has two parts, each a text that is at rest when it is empty.
type machine struct{ old, later string }

func (m *machine) write() []byte {
	w := snap.Writer(nil, snap.Conn, 0)
	w.Section("later", m.later != "", func() { w.String(&m.later) })
	w.Section("old", m.old != "", func() { w.String(&m.old) })
	w.End()
	return w.Seal()
}

// read is a release that knows only the old part.
func read(data []byte) (old string, err error) {
	r := snap.Reader(data, snap.Conn)
	r.Section("old", false, func() { r.String(&old) })
	r.End()
	return old, r.Close()
}

func TestASectionIsItsTagItsLengthAndItsFields(t *testing.T) {
	_, body := snap.Split((&machine{old: "ab"}).write())
	assert.Equal(t, "\x03old\x03\x02ab\x00", string(body))
	_, body = snap.Split(new(machine).write())
	assert.Equal(t, "\x00", string(body))
}

func TestALaterPartAtRestDoesNotShow(t *testing.T) {
	for _, text := range []string{"", "ab", strings.Repeat("x", 300)} {
		got, err := read((&machine{old: text}).write())
		require.NoError(t, err)
		assert.Equal(t, text, got)
	}
}

func TestAnUnknownSectionIsRefusedByName(t *testing.T) {
	_, err := read((&machine{old: "ab", later: "c"}).write())
	assert.ErrorContains(t, err, `invalid section "later"`)
}

func TestASectionMustBeReadToItsEnd(t *testing.T) {
	r := snap.Reader((&machine{old: "ab"}).write(), snap.Conn)
	r.Section("old", false, func() {})
	r.End()
	assert.ErrorContains(t, r.Close(), "section old: invalid number of octets after the last field")
}
