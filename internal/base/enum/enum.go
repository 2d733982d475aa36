// Package enum names the values of small enumerations.
package enum

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Names holds the name of each value of T at its index. A value without a name is invalid.
type Names[T ~uint8] struct {
	field string
	names []string
}

// New returns the names of an enumeration that errors call field.
func New[T ~uint8](field string, names []string) Names[T] {
	return Names[T]{field, names}
}

// Has reports whether v has a name.
func (n *Names[T]) Has(v T) bool { return int(v) < len(n.names) && n.names[v] != "" }

// String returns the name of v. Without one it is "none" for zero, else the number.
func (n *Names[T]) String(v T) string {
	switch {
	case n.Has(v):
		return n.names[v]
	case v == 0:
		return "none"
	}
	return n.field + "(" + strconv.Itoa(int(v)) + ")"
}

// Validate refuses a value without a name.
func (n *Names[T]) Validate(v T) error {
	if n.Has(v) {
		return nil
	}
	return check.Invalid(n.field, uint8(v), n.choices())
}

// Optional is Validate for a field that may be left zero.
func (n *Names[T]) Optional(v T) error {
	if v == 0 {
		return nil
	}
	return n.Validate(v)
}

// Marshal returns the name of v. A zero without a name is the empty text.
func (n *Names[T]) Marshal(v T) ([]byte, error) {
	if err := n.Optional(v); err != nil {
		return nil, err
	}
	return []byte(n.names[v]), nil
}

// Unmarshal sets *v to the value that text names, in any letter case.
func (n *Names[T]) Unmarshal(v *T, text []byte) error {
	i := slices.IndexFunc(n.names, func(name string) bool { return strings.EqualFold(name, string(text)) })
	if i < 0 || i > 0 && len(text) == 0 {
		return check.Invalid(n.field, string(text), n.choices())
	}
	*v = T(i)
	return nil
}

func (n *Names[T]) choices() string {
	named := slices.DeleteFunc(slices.Clone(n.names), func(name string) bool { return name == "" })
	return "one of " + strings.Join(named, ", ")
}
