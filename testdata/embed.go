// Package testdata carries the scenarios into examples/callflow, since go:embed reaches only downwards.
// It is no part of the library's API, and the go command leaves it out of "./...".
package testdata

import "embed"

// Files holds scenarios/GROUP/NAME.txt.
//
//go:embed scenarios/*/*.txt
var Files embed.FS
