// Package per reads and writes the aligned variant of the packed encoding rules (ITU-T X.691), as far
// as the transfers of NGAP need them.
//
// Each method stands for one kind of ASN.1 type and takes that type's constraints, so that a codec
// reads like the ASN.1 that it implements. Bounds are inclusive. Only a range of more than 65536
// values has a method of its own, Wide.
package per

import "math/bits"

// A whole number that can exceed its lower bound by this much starts on an octet boundary and fills one
// octet or two. With a smaller span it takes as few bits as it can (X.691 11.5.7).
const alignedSpan = 255

// octetsFor returns how many octets v takes, one at least.
func octetsFor(v uint64) uint { return uint(bits.Len64(v|1)+7) / 8 }
