package session

import (
	"encoding/binary"
	"encoding/hex"
	"iter"
	"math/bits"
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// ID is a PDU session ID, 1 to 15, unique per UE (TS 24.501 9.4).
type ID uint8

// MaxID is the highest PDU session ID.
const MaxID ID = 15

// Validate refuses an ID outside 1 to 15.
func (id ID) Validate() error {
	if id < 1 || id > MaxID {
		return check.Invalid("session ID", uint8(id), "1 to 15")
	}
	return nil
}

// String returns the ID in decimal.
func (id ID) String() string { return strconv.Itoa(int(id)) }

// MarshalText returns the ID in decimal.
func (id ID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText reads a decimal ID.
func (id *ID) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 10, 8)
	if err != nil || ID(n).Validate() != nil {
		return check.Invalid("session ID", string(text), "1 to 15")
	}
	*id = ID(n)
	return nil
}

// MarshalJSON writes a number, as TS 29.571 does.
func (id ID) MarshalJSON() ([]byte, error) { return id.MarshalText() }

// UnmarshalJSON reads a number. Null and 0 are the absent ID.
func (id *ID) UnmarshalJSON(data []byte) error {
	text := strings.Trim(string(data), `"`)
	if text == "null" || text == "0" {
		*id = 0
		return nil
	}
	return id.UnmarshalText([]byte(text))
}

// IDSet is a set of PDU session IDs. Bit n stands for session n, and bit 0 is spare.
type IDSet uint16

// SetOf returns the set of the valid IDs among ids.
func SetOf(ids ...ID) IDSet {
	var s IDSet
	for _, id := range ids {
		s = s.With(id)
	}
	return s
}

// ParseBitmap reads the value octets of a NAS session bitmap: Uplink data status, PDU session
// status, Allowed PDU session status or PDU session reactivation result (TS 24.501 9.11.3.57,
// .44, .13, .42). It takes 2 to 32 octets and ignores the spare bits.
func ParseBitmap(value []byte) (IDSet, error) {
	if len(value) < 2 || len(value) > 32 {
		return 0, check.Invalid("session bitmap", hex.EncodeToString(value), "2 to 32 octets")
	}
	return IDSet(binary.LittleEndian.Uint16(value)) &^ 1, nil
}

// AppendBitmap appends the two value octets of a NAS session bitmap.
func (s IDSet) AppendBitmap(dst []byte) []byte {
	return binary.LittleEndian.AppendUint16(dst, uint16(s&^1))
}

// Has reports whether id is in the set.
func (s IDSet) Has(id ID) bool { return s&bit(id) != 0 }

// With returns the set with id in it. An invalid id changes nothing.
func (s IDSet) With(id ID) IDSet { return s | bit(id) }

// Without returns the set without id.
func (s IDSet) Without(id ID) IDSet { return s &^ bit(id) }

// Len returns the number of sessions in the set.
func (s IDSet) Len() int { return bits.OnesCount16(uint16(s &^ 1)) }

// All yields the IDs in ascending order.
func (s IDSet) All() iter.Seq[ID] { return members[ID](uint64(s &^ 1)) }

// String returns the IDs as in "{1,5}".
func (s IDSet) String() string { return "{" + list(s.All()) + "}" }

// MarshalText returns the IDs as in "1,5".
func (s IDSet) MarshalText() ([]byte, error) { return []byte(list(s.All())), nil }

// UnmarshalText reads IDs separated by commas. The empty text is the empty set.
func (s *IDSet) UnmarshalText(text []byte) error {
	var set IDSet
	if len(text) > 0 {
		for field := range strings.SplitSeq(string(text), ",") {
			var id ID
			if err := id.UnmarshalText([]byte(strings.TrimSpace(field))); err != nil {
				return err
			}
			set = set.With(id)
		}
	}
	*s = set
	return nil
}

func bit(id ID) IDSet { return IDSet(1) << id &^ 1 }

func members[T ~uint8](set uint64) iter.Seq[T] {
	return func(yield func(T) bool) {
		for rest := set; rest != 0; rest &= rest - 1 {
			if !yield(T(bits.TrailingZeros64(rest))) {
				return
			}
		}
	}
}

func list[T ~uint8](all iter.Seq[T]) string {
	var words []string
	for v := range all {
		words = append(words, strconv.Itoa(int(v)))
	}
	return strings.Join(words, ",")
}
