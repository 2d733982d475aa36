package per

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Reader takes an encoding apart. It keeps its first fault and stays within bounds after it, so
// a codec calls Err once, at the end. A loop must also check OK, since a count is only a claim.
type Reader struct {
	data  []byte
	pos   uint   // in bits; past the end of data after a fault
	field string // that is being read, or that had the fault
	err   error  // nil if the fault is that data ended
}

// NewReader returns a Reader of data.
func NewReader(data []byte) Reader { return Reader{data: data} }

// OK reports whether there has been no fault.
func (r *Reader) OK() bool { return r.pos <= 8*uint(len(r.data)) }

// Field names what is read from here on, for the error. It returns the name so far.
func (r *Reader) Field(name string) (previous string) {
	previous = r.field
	if r.OK() {
		r.field = name
	}
	return previous
}

// Refuse makes it a fault that the current field holds got, unless there has been one before.
func (r *Reader) Refuse(got, want string) {
	if r.OK() {
		r.err = check.Invalid(r.field, got, want)
		r.stop()
	}
}

func (r *Reader) stop() { r.pos = 8*uint(len(r.data)) + 8 }

// Err returns the first fault. It names the field and wraps check.ErrInvalid.
func (r *Reader) Err() error {
	if r.OK() || r.err != nil {
		return r.err
	}
	return fmt.Errorf("%w %s: truncated after %d octets", check.ErrInvalid, r.field, len(r.data))
}

// bits reads a bit-field that lies within two octets: 9 bits anywhere, or 16 from an octet boundary.
func (r *Reader) bits(width uint) uint {
	i, window := r.pos/8, uint16(0)
	if i < uint(len(r.data)) {
		window = uint16(r.data[i]) << 8
	}
	if i+1 < uint(len(r.data)) {
		window |= uint16(r.data[i+1])
	}
	window <<= r.pos % 8
	r.pos += width
	return uint(window) << width >> 16
}

func (r *Reader) align() { r.pos += -r.pos % 8 }

// Bool reads one bit.
func (r *Reader) Bool() bool { return r.bits(1) == 1 }

// Int reads an INTEGER (lo..hi). The size of a list and the index of a CHOICE have the same form.
func (r *Reader) Int(lo, hi uint) uint {
	width := uint(bits.Len(hi - lo))
	if hi-lo >= alignedSpan {
		r.align()
		width = (width + 7) &^ 7
	}
	v := lo + r.bits(width)
	if v > hi {
		r.refuseAbove(uint64(v), uint64(hi))
		return lo
	}
	return v
}

func (r *Reader) refuseAbove(v, hi uint64) { r.Refuse(fmt.Sprint(v), fmt.Sprint("at most ", hi)) }

// ExtInt reads an INTEGER (lo..hi, ...). Any value outside the root reads as hi+1.
func (r *Reader) ExtInt(lo, hi uint) uint {
	if r.Bool() {
		r.Skip()
		return hi + 1
	}
	return r.Int(lo, hi)
}

// Wide reads an INTEGER (0..hi, ...), where hi takes 3 to 7 octets (X.691 11.5.7.4). Any value outside
// the root reads as hi+1.
func (r *Reader) Wide(hi uint64) uint64 {
	if r.Bool() {
		r.Skip()
		return hi + 1
	}
	var v uint64
	for _, b := range r.Octets(r.Int(1, octetsFor(hi))) {
		v = v<<8 | uint64(b)
	}
	if v > hi {
		r.refuseAbove(v, hi)
		return 0
	}
	return v
}

// Enum reads the position in an extensible ENUMERATED with root values before its "..." (X.691 14).
// An addition follows the root, and one too far out to count reads as math.MaxUint16.
func (r *Reader) Enum(root uint) uint {
	switch {
	case !r.Bool():
		return r.Int(0, root-1)
	case !r.Bool():
		return root + r.bits(6)
	}
	v := uint(0)
	for _, b := range r.Octets(r.length()) {
		v = min(v<<8|uint(b), math.MaxUint16)
	}
	return min(root+v, math.MaxUint16)
}

// Octets reads n octets from the next octet boundary on. The result is part of the input, or nil after
// a fault.
func (r *Reader) Octets(n uint) []byte {
	start := (r.pos + 7) / 8
	r.pos = 8 * (start + n)
	if !r.OK() {
		return nil
	}
	return r.data[start : start+n]
}

// fragment is the unit in which lengths of 16384 and more are told (X.691 11.9.3.8).
const fragment = 16384

// part reads an unconstrained length (X.691 11.9.3). If it is fragment or more, another part follows.
func (r *Reader) part() uint {
	r.align()
	first := r.bits(8)
	switch {
	case first < 0x80:
		return first
	case first < 0xC0:
		return first&0x3F<<8 | r.bits(8)
	case first == 0xC0 || first > 0xC4:
		r.Refuse(fmt.Sprintf("%#x", first), "a length")
		return 0
	}
	return (first - 0xC0) * fragment
}

// length reads the length of something that has no reason to come in fragments.
func (r *Reader) length() uint {
	n := r.part()
	if n >= fragment {
		r.Refuse("in fragments", "a length below 16384")
		return 0
	}
	return n
}

// Skip passes over an open type (X.691 11.2).
func (r *Reader) Skip() {
	for n := uint(fragment); n >= fragment && r.OK(); {
		n = r.part()
		r.Octets(n)
	}
}

// Open confines the Reader to the content of an open type. Close takes the result.
func (r *Reader) Open() (outer []byte) {
	outer = r.data
	n := r.length()
	start := r.pos
	if r.Octets(n); r.OK() {
		r.data, r.pos = r.data[:r.pos/8], start
	}
	return outer
}

// Close goes on after the open type, however much of it was read.
func (r *Reader) Close(outer []byte) {
	if r.OK() {
		r.data, r.pos = outer, 8*uint(len(r.data))
	}
}

// Sequence is what is left of the preamble of a SEQUENCE. It is zero when nothing more is present.
type Sequence uint32 // the presence bits from the top down, and the extension bit near the bottom

// Sequence starts an extensible SEQUENCE with 8 optional components at most (X.691 19).
func (r *Reader) Sequence(optional uint) Sequence {
	return Sequence(bits.RotateLeft32(uint32(r.bits(1+optional)), -int(optional)))
}

// Next reports whether the next optional component is present.
func (s *Sequence) Next() bool {
	present := *s>>31 == 1
	*s <<= 1
	return present
}

// SkipAdditions passes over what follows the "..." of s, if anything does (X.691 19.7). Next must have
// been called for every optional component.
func (r *Reader) SkipAdditions(s Sequence) {
	if s == 0 {
		return
	}
	var known, present uint
	if r.Bool() {
		known = r.length()
	} else {
		known = 1 + r.bits(6)
	}
	for ; known > 0 && r.OK(); known-- {
		present += r.bits(1)
	}
	for ; present > 0 && r.OK(); present-- {
		r.Skip()
	}
}
