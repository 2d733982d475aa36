package per

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Writer appends an encoding to a slice. It trusts its caller to keep values within their bounds.
type Writer struct {
	buf     []byte
	pending uint // its low bits, as many as count, are not in buf yet
	count   uint // less than 8 between calls
}

// NewWriter returns a Writer that appends to dst.
func NewWriter(dst []byte) Writer { return Writer{buf: dst} }

// Bytes pads the last octet and returns the extended slice.
func (w *Writer) Bytes() []byte {
	w.align()
	return w.buf
}

// bits writes v in n bits, 24 at most.
func (w *Writer) bits(v, n uint) {
	w.pending = w.pending<<n | v
	for w.count += n; w.count >= 8; {
		w.count -= 8
		w.buf = append(w.buf, byte(w.pending>>w.count))
	}
}

func (w *Writer) align() {
	if w.count > 0 {
		w.buf = append(w.buf, byte(w.pending<<(8-w.count)))
		w.count = 0
	}
}

// Sequence starts an extensible SEQUENCE without additions. It takes the presence of each optional
// component (X.691 19).
func (w *Writer) Sequence(present ...bool) {
	var bitmap uint
	for _, p := range present {
		bitmap = bitmap<<1 | Index(p)
	}
	w.bits(bitmap, uint(1+len(present)))
}

// Index returns the position of b in an enumeration of "no" and "yes".
func Index(b bool) uint {
	if b {
		return 1
	}
	return 0
}

// Int writes an INTEGER (lo..hi). The size of a list and the index of a CHOICE have the same form.
func (w *Writer) Int(v, lo, hi uint) {
	n := uint(bits.Len(hi - lo))
	if hi-lo >= alignedSpan {
		n = (n+7)&^7 + -w.count%8 // with the padding before it
	}
	w.bits(v-lo, n)
}

// ExtInt writes a value in the root of an INTEGER (lo..hi, ...).
func (w *Writer) ExtInt(v, lo, hi uint) {
	w.bits(0, 1)
	w.Int(v, lo, hi)
}

// Wide writes a value in the root of an INTEGER (0..hi, ...), where hi takes 3 to 7 octets
// (X.691 11.5.7.4).
func (w *Writer) Wide(v, hi uint64) {
	n := octetsFor(v)
	w.ExtInt(n, 1, octetsFor(hi))
	w.align()
	var octets [8]byte
	binary.BigEndian.PutUint64(octets[:], v)
	w.buf = append(w.buf, octets[8-n:]...)
}

// Enum writes position v, at most 255, of an extensible ENUMERATED with root values before its "..."
// (X.691 14).
func (w *Writer) Enum(v, root uint) {
	switch {
	case v < root:
		w.bits(v, 1+uint(bits.Len(root-1)))
	case v-root < 64:
		w.bits(0b10<<6|(v-root), 8)
	default:
		w.bits(0b11, 2)
		w.Octets([]byte{1, byte(v - root)})
	}
}

// Octets writes b from the next octet boundary on.
func (w *Writer) Octets(b []byte) {
	w.align()
	w.buf = append(w.buf, b...)
}

// Open starts an open type (X.691 11.2), whose content must stay below 16384 octets. Close takes the
// result.
func (w *Writer) Open() (start int) {
	w.align()
	w.buf = append(w.buf, 0)
	return len(w.buf)
}

// Close ends an open type and fills in its length.
func (w *Writer) Close(start int) {
	w.align()
	n := len(w.buf) - start
	if n < 128 {
		w.buf[start-1] = byte(n)
		return
	}
	w.buf[start-1] = 0x80 | byte(n>>8)
	w.buf = slices.Insert(w.buf, start, byte(n))
}
