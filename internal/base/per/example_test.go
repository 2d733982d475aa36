package per_test

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/per"
)

// This is the codec of SEQUENCE { a INTEGER (1..15), b INTEGER (0..255) OPTIONAL, ... }.
func Example() {
	w := per.NewWriter(nil)
	w.Sequence(true)
	w.Int(8, 1, 15)
	w.Int(42, 0, 255)
	data := w.Bytes()

	r := per.NewReader(data)
	s := r.Sequence(1)
	a, b := r.Int(1, 15), uint(0)
	if s.Next() {
		b = r.Int(0, 255)
	}
	r.SkipAdditions(s)
	fmt.Printf("%x %d %d %v\n", data, a, b, r.Err())
	// Output: 5c2a 8 42 <nil>
}
