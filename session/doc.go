// Package session holds the words that every package of pdusm shares, and the admission of
// PDU sessions.
//
// Most values are small and comparable. Their zero means "absent", and their text form is the
// one that the service-based interfaces use (TS 29.571) wherever those have one.
package session

import "github.com/pdusm/pdusm/internal/check"

// ErrInvalid is wrapped by every error with which a package of pdusm refuses invalid input.
var ErrInvalid = check.ErrInvalid
