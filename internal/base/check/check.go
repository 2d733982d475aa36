// Package check builds the errors with which every package refuses invalid input.
package check

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

// ErrInvalid is wrapped by every error of this package. Hosts see it as session.ErrInvalid.
var ErrInvalid = errors.New("invalid")

// Invalid reports that field holds value, and says what it should hold.
func Invalid[T comparable](field string, value T, want string) error {
	return fmt.Errorf("%w %s %q: want %s", ErrInvalid, field, Clip(fmt.Sprint(value)), want)
}

// In says where err, which may be nil, was found.
func In(where string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", where, err)
}

// First returns the first error that is not nil.
func First(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// Holds returns an error if an invariant of a restored machine does not hold.
func Holds(ok bool, invariant string) error {
	if ok {
		return nil
	}
	return Invalid("state", "inconsistent", "one in which "+invariant)
}

// MaxQuoted is how many octets of an input [Clip] keeps.
const MaxQuoted = 120

// Clip keeps an oversized input from becoming an oversized log line. It leaves no half of a character.
func Clip(s string) string {
	if len(s) > MaxQuoted {
		return strings.ToValidUTF8(s[:MaxQuoted], "") + "..."
	}
	return s
}

// Range refuses a number outside lo to hi.
func Range[T ~uint8 | ~uint16 | ~int](field string, value, lo, hi T) error {
	if value < lo || value > hi {
		return Invalid(field, int(value), fmt.Sprintf("%d to %d", int(lo), int(hi)))
	}
	return nil
}

// Duration refuses a negative duration.
func Duration(field string, d time.Duration) error {
	if d < 0 {
		return Invalid(field, d, "zero or more")
	}
	return nil
}
