// Package refusal holds the errors of the driver that have an answer of their own on N11. They stand here so that
// driver can return them and sbimsg can tell them apart, though neither imports the other.
package refusal

import "errors"

// Hosts see these under the same names in package driver.
var (
	ErrNotFound   = errors.New("driver: the key has no machine")
	ErrOverloaded = errors.New("driver: overloaded")
	ErrClosed     = errors.New("driver: closed")
)
