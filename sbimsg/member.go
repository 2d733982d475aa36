package sbimsg

import (
	"encoding"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/pdusm/pdusm/session"
)

// member is a member of a JSON object. It keeps its fault to itself, so that a parser can name the member
// or do without it, and is not troubled by one that it has no use for.
type member[T any] struct {
	value   T
	present bool
	err     error
}

// some returns a member that is present.
func some[T any](v T) member[T] { return member[T]{value: v, present: true} }

// optional returns a member that is present unless v is zero.
func optional[T comparable](v T) member[T] {
	var zero T
	return member[T]{value: v, present: v != zero}
}

// IsZero has omitzero leave out an absent member.
func (m member[T]) IsZero() bool { return !m.present }

func (m member[T]) MarshalJSON() ([]byte, error) { return json.Marshal(m.value) }

func (m *member[T]) UnmarshalJSON(data []byte) error {
	*m = member[T]{}
	if string(data) == "null" || string(data) == `""` {
		return nil
	}
	m.err = json.Unmarshal(data, &m.value)
	if m.present = m.err == nil; !m.present {
		*m = member[T]{err: m.err}
	}
	return nil
}

// get returns the value of the member at a JSON pointer, and records its fault if it has one.
func get[T any](r *reader, at string, m member[T]) T {
	var wrongType *json.UnmarshalTypeError
	if errors.As(m.err, &wrongType) {
		r.refuse(optionalIncorrect, at, fmt.Sprintf("unexpected %.40s", wrongType.Value))
	} else {
		r.check(at, m.err)
	}
	return m.value
}

// check records err, which may be nil, as the fault of the member at a JSON pointer.
func (r *reader) check(at string, err error) {
	if err != nil {
		r.refuse(optionalIncorrect, at, err.Error())
	}
}

// enumeration is one of those in package session.
type enumeration interface {
	~uint8
	fmt.Stringer
}

// nameOf returns the member that names v. It is absent for zero.
func nameOf[T enumeration](v T) member[string] {
	return member[string]{value: v.String(), present: v != 0}
}

// named returns the value that has the given name. An unknown name gives zero, since the enumerations of the
// service-based interfaces grow with each release.
func named[T enumeration, P interface {
	*T
	encoding.TextUnmarshaler
}](name string) T {
	var v T
	if name == "" || P(&v).UnmarshalText([]byte(name)) != nil {
		return 0
	}
	return v
}

// n2Named is named for a container, whose unknown kinds are not the same as none.
func n2Named(name string) session.N2Type {
	if t := named[session.N2Type](name); t != 0 || name == "" {
		return t
	}
	return session.N2Other
}
