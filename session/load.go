package session

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"unicode/utf16"

	"github.com/pdusm/pdusm/internal/base/check"
)

// The most octets that the readers take. A real subscriber has a few thousand.
const (
	MaxSubscriptionSize = 1 << 20 // of any data from the UDM
	MaxPolicySize       = 4 << 20
)

// What decode does with an unknown member. In an operator's file it is a typing error; in a peer's
// data it comes from a later release.
const (
	refuseUnknown = true
	ignoreUnknown = false
)

// load reads a JSON document, which errors call what.
func load[T any](what string, data []byte, limit int, read func(root place) (T, error)) (none T, err error) {
	if len(data) > limit {
		return none, check.In(what, check.Invalid("size", len(data), fmt.Sprintf("at most %d MiB", limit>>20)))
	}
	data = toUTF8(data)
	var syntax *json.SyntaxError
	if errors.As(json.Unmarshal(data, new(json.RawMessage)), &syntax) {
		line := 1 + bytes.Count(data[:min(int(syntax.Offset), len(data))], []byte("\n"))
		return none, fmt.Errorf("%s: %w JSON near line %d: %w", what, ErrInvalid, line, syntax)
	}
	root := place{value: bytes.TrimSpace(data)}
	if root.isNull() {
		return none, check.Invalid(what, "null", "a document")
	}
	v, err := read(root)
	if err != nil {
		return none, check.In(what, err)
	}
	return v, nil
}

// toUTF8 drops a byte order mark, and converts UTF-16, which JSON shows by a zero in its first character.
func toUTF8(data []byte) []byte {
	var order binary.ByteOrder
	switch {
	case len(data) < 2 || len(data)%2 != 0:
	case data[0] == 0 || data[0] == 0xFE && data[1] == 0xFF:
		order = binary.BigEndian
	case data[1] == 0 || data[0] == 0xFF && data[1] == 0xFE:
		order = binary.LittleEndian
	}
	if order != nil {
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = order.Uint16(data[2*i:])
		}
		data = []byte(string(utf16.Decode(units)))
	}
	return bytes.TrimPrefix(data, []byte("\uFEFF"))
}

// decode returns the value at p, or an error that names the member at fault.
func decode[T any](p place, strict bool) (T, error) {
	try := func(doc []byte) (v T, err error) {
		dec := json.NewDecoder(bytes.NewReader(doc))
		if strict {
			dec.DisallowUnknownFields()
		}
		err = dec.Decode(&v)
		return v, err
	}
	p.before, p.after = "", ""
	v, err := try(p.value)
	if err != nil {
		err = p.narrow(func(p place) bool {
			_, again := try(slices.Concat([]byte(p.before), p.value, []byte(p.after)))
			return again != nil && again.Error() == err.Error()
		}).explain(err)
	}
	return v, err
}
