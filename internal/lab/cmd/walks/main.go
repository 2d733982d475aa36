// Walks plays long random paths through the simulated network, and shrinks each that ends badly.
//
// Usage:
//
//	walks [-n COUNT] [-seed FIRST] [-brief]
//
// It exits 1 when a walk ends badly, and 2 when it cannot walk.
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/pdusm/pdusm/internal/lab/explore"
)

func main() {
	count := flag.Int("n", 100_000, "how many walks")
	first := flag.Uint64("seed", 1, "the seed of the first")
	brief := flag.Bool("brief", false, "print a bad walk as a scenario only, without its call flow")
	flag.Parse()
	debug.SetGCPercent(800)

	show := (*explore.Trace).String
	if *brief {
		show = func(t *explore.Trace) string { return t.Scenario + "\n" }
	}
	switch bad, err := explore.WalkAll(os.Stdout, *first, max(*count, 0), show); {
	case err != nil:
		fmt.Fprintln(os.Stderr, "walks:", err)
		os.Exit(2)
	case bad > 0:
		os.Exit(1)
	}
}
