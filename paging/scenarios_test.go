package paging_test

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/paging"
)

// A state that no scenario reaches has never met an SMF, an AN and a UE.
func TestTheScenariosReachEveryStateOfEveryPart(t *testing.T) {
	type partState struct {
		part  string
		state uint8
	}
	reached := map[partState]bool{}
	watch := func(u *paging.UE) {
		u.ShowStates(func(part string, state uint8) { reached[partState{part, state}] = true })
	}
	for _, name := range scenario.Names() {
		require.Empty(t, must(scenario.Builtin(name)).Play(scenario.Options{WatchAMF: watch}).Failures, name)
	}

	for part, table := range paging.Tables {
		for state, name := range table.States() {
			assert.True(t, reached[partState{part, uint8(state)}], "no scenario brings %s to %s", part, name)
		}
	}
}

// A table that Tables lacked would escape that test, and the manual.
func TestEveryTableIsListed(t *testing.T) {
	declaration := regexp.MustCompile(`chart\.New\[\w+\]\("(\w+)"`)
	var declared int
	for _, path := range must(filepath.Glob("part_*.go")) {
		for _, match := range declaration.FindAllStringSubmatch(string(must(os.ReadFile(path))), -1) {
			assert.Contains(t, paging.Tables, match[1])
			declared++
		}
	}
	assert.Len(t, paging.Tables, declared)
}
