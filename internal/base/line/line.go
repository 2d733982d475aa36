// Package line writes events and actions as log lines.
package line

import (
	"fmt"
	"strings"
)

// Of joins the parts that are not empty.
func Of(parts ...string) string {
	var b strings.Builder
	for _, p := range parts {
		if p != "" && b.Len() > 0 {
			b.WriteByte(' ')
		}
		b.WriteString(p)
	}
	return b.String()
}

// Value returns v as text, or "" when it is zero.
func Value[T comparable](v T) string {
	var zero T
	if v == zero {
		return ""
	}
	return fmt.Sprint(v)
}

// Field returns "name=v", or "" when v is zero.
func Field[T comparable](name string, v T) string {
	if text := Value(v); text != "" {
		return name + "=" + text
	}
	return ""
}

// If returns text when cond holds, else "".
func If(cond bool, text string) string {
	if cond {
		return text
	}
	return ""
}
