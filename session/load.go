package session

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/jsondoc"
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

// load reads a JSON document, which errors call what. Time and memory are linear in its size.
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
	value, err := jsondoc.Parse(string(data))
	if err != nil {
		return none, fmt.Errorf("%s: %w JSON: %w", what, ErrInvalid, err)
	}
	root := place{value: value}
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
	try := func(doc string) (v T, err error) {
		dec := json.NewDecoder(strings.NewReader(doc))
		if strict {
			dec.DisallowUnknownFields()
		}
		err = dec.Decode(&v)
		return v, err
	}
	v, err := try(p.value.Raw())
	if err != nil {
		text := err.Error() // once only, since it may be as long as the document
		err = p.narrow(func(doc string) bool {
			_, again := try(doc)
			return again != nil && again.Error() == text
		}).explain(err)
	}
	return v, err
}
