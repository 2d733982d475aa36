// Package per reads and writes the aligned variant of the packed encoding rules (ITU-T X.691), as far
// as the transfers of NGAP need them.
//
// Each method stands for one kind of ASN.1 type and takes that type's constraints, so that a codec
// reads like the ASN.1 that it implements. Bounds are inclusive. Only a range of more than 65536
// values has a method of its own, Wide.
package per

import "math/bits"

// layout returns the width of a whole number that exceeds its lower bound by span at most, and whether
// it starts on an octet boundary (X.691 11.5.7).
func layout(span uint) (width uint, aligned bool) {
	switch {
	case span < 255:
		return uint(bits.Len(span)), false
	case span == 255:
		return 8, true
	}
	return 16, true
}

// octetsFor returns how many octets v takes, one at least.
func octetsFor(v uint64) uint { return uint(bits.Len64(v|1)+7) / 8 }
