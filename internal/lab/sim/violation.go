package sim

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
)

// Clause says what demands a thing, such as "TS 29.502 5.2.2.3.3".
type Clause string

const (
	// Choice is for what this library does, and no clause demands.
	Choice Clause = "the library's choice"
	// kitRule is for what the simulated network needs of a node in order to run it.
	kitRule Clause = "a rule of the simulated network"
)

// violation is the failure of a check.
type violation struct {
	clause Clause
	cause  error
	// file and line are where the check stands. The tests use them to show that each check can fire.
	file string
	line int
}

func (v *violation) Error() string { return fmt.Sprintf("%v (%s)", v.cause, v.clause) }
func (v *violation) Unwrap() error { return v.cause }

// breach returns the failure of the check that calls it.
func breach(clause Clause, format string, args ...any) error {
	return newViolation(clause, fmt.Errorf(format, args...))
}

// mismatch is breach for one field of a message.
func mismatch[W, G any](clause Clause, field string, wanted W, got G) error {
	return newViolation(clause, fmt.Errorf("%s: wanted %v, got %v", field, wanted, got))
}

func newViolation(clause Clause, cause error) error {
	v := &violation{clause: clause, cause: cause}
	_, v.file, v.line, _ = runtime.Caller(2)
	return v
}

// orNone returns the text of a field that may be absent.
func orNone[T comparable](value T) string {
	var absent T
	if value == absent {
		return "none"
	}
	return fmt.Sprint(value)
}

// inMessage says whose message an error, which may be nil, is about.
func inMessage(m *Message, err error) error {
	switch {
	case err == nil:
		return nil
	case m.Session == 0:
		return fmt.Errorf("the %v's %v: %w", m.Name.From(), m.Name, err)
	}
	return fmt.Errorf("the %v's %v for session %v: %w", m.Name.From(), m.Name, m.Session, err)
}

// lacks says that a guest cannot be asked something. That is no violation.
type lacks struct {
	node Node
	what string
}

func (l lacks) Error() string { return fmt.Sprintf("the %v has no %s", l.node, l.what) }
func (lacks) Unwrap() error   { return errors.ErrUnsupported }

func (c Clause) withoutStep() Clause {
	number, _, _ := strings.Cut(string(c), " step")
	return Clause(number)
}

// ClauseOf returns the clause of the check that an error comes from, or nothing.
func ClauseOf(err error) Clause {
	var v *violation
	if errors.As(err, &v) {
		return v.clause
	}
	return ""
}
