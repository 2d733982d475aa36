package snap

import (
	"encoding/binary"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
)

// Codec writes fields or reads them. Writing changes no field. After a fault it reads zeros.
type Codec struct {
	buf     []byte // what has been written, or what is left to read
	start   int
	base    clock.Instant
	version byte
	reading bool
	err     error
}

// Reading reports whether fields are being filled.
func (c *Codec) Reading() bool { return c.reading }

// Since reports whether the snapshot has the fields that came with a version of the format.
func (c *Codec) Since(version byte) bool { return c.version >= version }

// Check records err, which may be nil, as a fault of the snapshot that is being read.
func (c *Codec) Check(err error) {
	if err != nil && c.err == nil && c.reading {
		c.err, c.buf = err, nil
	}
}

// Uint codes a number that is not negative, in as few octets as it needs.
func Uint[T ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~int | ~int64](c *Codec, v *T) {
	if !c.reading {
		c.buf = binary.AppendUvarint(c.buf, uint64(*v))
		return
	}
	n := c.number()
	if *v = T(n); *v < 0 || uint64(*v) != n {
		*v = 0
		c.Check(check.Invalid("number", n, "one that fits its field"))
	}
}

func (c *Codec) number() uint64 {
	n, size := binary.Uvarint(c.buf)
	if size <= 0 {
		c.Check(check.Invalid("number of octets left", len(c.buf), "a whole number"))
		return 0
	}
	c.buf = c.buf[size:]
	return n
}

// Enum codes a number that is at most limit.
func Enum[T ~uint8 | ~int](c *Codec, field string, v *T, limit T) {
	Uint(c, v)
	if c.reading && *v > limit {
		c.Check(check.Invalid(field, int(*v), "a value that this release knows"))
		*v = 0
	}
}

// Flags codes booleans as one number, the first in its lowest bit.
func (c *Codec) Flags(flags ...*bool) {
	var bits uint64
	if !c.reading {
		for i, f := range flags {
			if *f {
				bits |= 1 << i
			}
		}
		Uint(c, &bits)
		return
	}
	if bits = c.number(); bits>>len(flags) != 0 {
		c.Check(check.Invalid("flags", bits, "only those that this release knows"))
	}
	for i, f := range flags {
		*f = bits>>i&1 != 0
	}
}

// Bytes codes a field of fixed size.
func (c *Codec) Bytes(field []byte) {
	switch {
	case !c.reading:
		c.buf = append(c.buf, field...)
	case len(c.buf) < len(field):
		c.Check(check.Invalid("number of octets left", len(c.buf), "a whole field"))
	default:
		c.buf = c.buf[copy(field, c.buf):]
	}
}

// Time codes a deadline: 0 for none, else one more than its distance from the base time, which is
// the earliest deadline.
func (c *Codec) Time(t *clock.Instant) {
	var n clock.Instant
	if !c.reading && *t != 0 {
		n = *t - c.base + 1
	}
	if Uint(c, &n); c.reading && n != 0 {
		if *t = c.base + n - 1; c.base <= 0 || *t <= 0 {
			c.Check(check.Invalid("deadline", int64(*t), "a time after 1970"))
		}
	}
}

// Moment codes a time that is set and is no deadline, and so may lie before the base time. The lowest bit of its distance
// says whether it does.
func (c *Codec) Moment(t *clock.Instant) {
	n := uint64(*t-c.base) << 1
	if *t < c.base {
		n = uint64(c.base-*t)<<1 | 1
	}
	if Uint(c, &n); !c.reading {
		return
	}
	*t = c.base + clock.Instant(n>>1)
	if n&1 != 0 {
		*t = c.base - clock.Instant(n>>1)
	}
	if *t <= 0 {
		c.Check(check.Invalid("time", int64(*t), "one after 1970"))
	}
}

// Slice codes the length of s and, when reading, makes s that long. The caller codes the elements.
// Each takes an octet at least, so a forged length cannot claim more than the snapshot's own size.
func Slice[S ~[]E, E any](c *Codec, s *S) {
	n := len(*s)
	if Uint(c, &n); !c.reading || n == 0 {
		return
	}
	if n > len(c.buf) {
		c.Check(check.Invalid("length of a list", n, "no more than the snapshot holds"))
		return
	}
	*s = make(S, n)
}

// String codes a text with its length.
func (c *Codec) String(s *string) {
	if !c.reading {
		c.buf = append(binary.AppendUvarint(c.buf, uint64(len(*s))), *s...)
		return
	}
	var text []byte
	Slice(c, &text)
	c.Bytes(text)
	*s = string(text)
}
