// Package snap is the envelope and the field coding of snapshots, as docs/snapshots.md describes
// them.
//
// One function lays a value out for both directions: given a Codec, it names each field in order,
// and the Codec writes or fills it.
package snap

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
)

// Kind says what a snapshot holds.
type Kind byte

// The kinds of snapshot.
const (
	Conn     Kind = 'C'
	UE       Kind = 'U'
	AlwaysOn Kind = 'A'
)

// version is the format that is written, and the newest that is read.
const version = 3

const (
	magic      = "pdsm"
	headerSize = len(magic) + 2 + 8 // magic, kind, version, base time
	sumSize    = 4
)

// Writer starts a snapshot at the end of dst. Times are written relative to base.
func Writer(dst []byte, kind Kind, base clock.Instant) Codec {
	start := len(dst)
	dst = append(append(dst, magic...), byte(kind), version)
	return Codec{buf: binary.BigEndian.AppendUint64(dst, uint64(base)), start: start, base: base, version: version}
}

// Seal ends a snapshot that is being written, and returns the buffer.
func (c *Codec) Seal() []byte {
	return binary.BigEndian.AppendUint32(c.buf, crc32.ChecksumIEEE(c.buf[c.start:]))
}

// Reader opens a snapshot. A fault in the envelope shows at Close, like any other.
func Reader(data []byte, kind Kind) Codec {
	c := Codec{reading: true}
	end := len(data) - sumSize
	switch {
	case end < headerSize:
		c.err = check.Invalid("length", len(data), "a whole snapshot")
	case string(data[:len(magic)]) != magic:
		c.err = check.Invalid("magic", string(data[:len(magic)]), magic)
	case data[5] == 0 || data[5] > version:
		c.err = check.Invalid("format version", data[5], fmt.Sprintf("1 to %d; a later one needs a later release", version))
	case binary.BigEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]):
		c.err = check.Invalid("checksum", binary.BigEndian.Uint32(data[end:]), "undamaged data")
	case Kind(data[4]) != kind:
		c.err = check.Invalid("kind", string(data[4:5]), string(kind))
	default:
		c.base, c.buf = Split(data)
		c.version = data[5]
	}
	return c
}

// Close ends a snapshot that is being read, and returns its first fault.
func (c *Codec) Close() error {
	c.checkAllRead()
	return check.In("snapshot", c.err)
}

// checkAllRead refuses a body or a section that goes on after its last field.
func (c *Codec) checkAllRead() {
	if len(c.buf) > 0 {
		c.Check(check.Invalid("number of octets after the last field", len(c.buf), "none"))
	}
}

// Split returns the base time and the body of a well-formed snapshot. Two machines that differ only
// by a shift in time have the same body.
func Split(data []byte) (base clock.Instant, body []byte) {
	return clock.Instant(binary.BigEndian.Uint64(data[headerSize-8:])), data[headerSize : len(data)-sumSize]
}
