// Explore searches the simulated network for an order of messages that breaks a property.
//
// Usage:
//
//	explore [-quick] [-budget EVENTS,FAULTS]... [NETWORK...]
//
// It exits 1 when it finds a violation, and 2 when it cannot search.
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime/debug"
	"slices"

	"github.com/pdusm/pdusm/internal/lab/explore"
)

func main() {
	quick := flag.Bool("quick", false, "search within the small budgets of the tests")
	var budgets []explore.Budget
	flag.Func("budget", "search within `EVENTS,FAULTS` instead, as in 3,1", func(text string) error {
		var b explore.Budget
		_, err := fmt.Sscanf(text, "%d,%d", &b.Events, &b.Faults)
		budgets = append(budgets, b)
		return err
	})
	flag.Parse()
	debug.SetGCPercent(200)

	networks, err := choose(flag.Args())
	if budgets != nil {
		for i := range networks {
			networks[i].Quick, networks[i].Deep = budgets, budgets
		}
	}
	var total explore.Result
	if err == nil {
		total, err = explore.SearchAll(os.Stdout, networks, !*quick)
	}
	switch {
	case err != nil:
		fmt.Fprintln(os.Stderr, "explore:", err)
		os.Exit(2)
	case total.Violations > 0:
		os.Exit(1)
	}
}

// choose returns the networks with these names, or all.
func choose(names []string) ([]explore.Network, error) {
	all := explore.Networks()
	if len(names) == 0 {
		return all, nil
	}
	var known []string
	for _, n := range all {
		known = append(known, n.Name)
	}
	var chosen []explore.Network
	for _, name := range names {
		i := slices.Index(known, name)
		if i < 0 {
			return nil, fmt.Errorf("no network %q: want one of %v", name, known)
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}
