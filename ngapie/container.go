package ngapie

import (
	"fmt"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
)

// Bounds of TS 38.413 9.4.7.
const (
	maxFlows      = 64    // maxnoofQosFlows
	maxAdditional = 3     // maxnoofMultiConnectivityMinusOne
	maxDRBs       = 32    // maxnoofDRBs
	maxErrors     = 256   // maxnoofErrors
	maxIEs        = 65535 // maxProtocolIEs, maxProtocolExtensions and the highest ProtocolIE-ID
)

// noExtensions is the presence of iE-Extensions, the last optional component of nearly every SEQUENCE.
const noExtensions = false

// begin starts a SEQUENCE with so many optional components, iE-Extensions included.
func begin(r *per.Reader, field string, optionals uint) per.Sequence {
	r.Field(field)
	return r.Sequence(optionals)
}

// end passes over the iE-Extensions and the additions that end a SEQUENCE.
func end(r *per.Reader, s per.Sequence) {
	if s != 0 {
		skipExtensions(r, s)
	}
}

func skipExtensions(r *per.Reader, s per.Sequence) {
	outer := r.Field("extensions")
	if s.Next() {
		for n := r.Int(1, maxIEs); n > 0 && r.OK(); n-- {
			skipIE(r)
		}
	}
	r.SkipAdditions(s)
	r.Field(outer)
}

// readIE reads what precedes the value of a ProtocolIE-Field or a ProtocolExtensionField.
func readIE(r *per.Reader) (id uint) {
	id = r.Int(0, maxIEs)
	r.Int(0, 2) // criticality
	return id
}

func skipIE(r *per.Reader) {
	readIE(r)
	r.Skip()
}

// readFlag reads an optional ENUMERATED with one value, which says something by being there.
func readFlag(r *per.Reader, s *per.Sequence, field string) bool {
	if !s.Next() {
		return false
	}
	r.Field(field)
	return r.Enum(1) == 0
}

func writeFlag(w *per.Writer, set bool) {
	if set {
		w.Enum(0, 1)
	}
}

// finish returns the fault of r, and then clears t. Parsers fill in their named result, since a copy of
// it would take a third of their time.
func finish[T fmt.Stringer](r *per.Reader, transfer string, t *T) error {
	if r.OK() {
		return nil
	}
	var zero T
	*t = zero
	return in(transfer, r.Err())
}

// in says in which transfer err was found.
func in(transfer string, err error) error { return check.In(transfer+" transfer", err) }

// line builds the String of a transfer.
type line []string

// with adds a labelled value, if it is present.
func (l line) with(present bool, label string, value fmt.Stringer) line {
	if !present {
		return l
	}
	return append(l, label+" "+value.String())
}

// flag adds words, if they hold.
func (l line) flag(set bool, words string) line {
	if !set {
		return l
	}
	return append(l, words)
}

func (l line) of(transfer string) string {
	if len(l) == 0 {
		return transfer
	}
	return transfer + ": " + strings.Join(l, "; ")
}

// list prints its elements as in "[a b]".
type list[T fmt.Stringer] []T

func (l list[T]) String() string { return fmt.Sprint([]T(l)) }
