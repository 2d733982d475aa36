// Package compat holds today's machines against the snapshots that each release wrote, which lie in
// testdata/releases. It has tests only.
package compat
