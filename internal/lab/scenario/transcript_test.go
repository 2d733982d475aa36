package scenario_test

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/ladder"
	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/internal/lab/testenv"
)

var update = flag.Bool("update", false, "rewrite testdata/transcripts")

var transcripts = filepath.Join(testenv.Root(), "testdata", "transcripts")

func eachBuiltin(t *testing.T, test func(*testing.T, *scenario.Scenario)) {
	require.NotEmpty(t, scenario.Names())
	for _, name := range scenario.Names() {
		t.Run(name, func(t *testing.T) {
			s, err := scenario.Builtin(name)
			require.NoError(t, err)
			test(t, s)
		})
	}
}

func TestEveryScenarioPassesAndHasItsTranscript(t *testing.T) {
	eachBuiltin(t, func(t *testing.T, s *scenario.Scenario) {
		run := s.Play(scenario.Options{})
		got := ladder.Text(run.Entries, ladder.Options{Title: s.Title()})
		require.Empty(t, run.Failures, got)
		require.True(t, slices.ContainsFunc(run.Entries, func(e sim.Entry) bool { return e.Kind == scenario.Expectation }),
			"it expects nothing")

		path := filepath.Join(transcripts, s.Name+".txt")
		if *update {
			require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
			require.NoError(t, os.WriteFile(path, []byte(got), 0o644))
		}
		const advice = "run go test ./internal/lab/scenario -update, and review the difference"
		want, err := os.ReadFile(path)
		require.NoError(t, err, advice)
		require.Equal(t, strings.ReplaceAll(string(want), "\r\n", "\n"), got, advice)
	})
}

func TestEveryTranscriptHasItsScenario(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(transcripts, "*", "*.txt"))
	require.NoError(t, err)
	for _, path := range paths {
		name := filepath.Base(filepath.Dir(path)) + "/" + strings.TrimSuffix(filepath.Base(path), ".txt")
		switch {
		case slices.Contains(scenario.Names(), name):
		case *update:
			assert.NoError(t, os.Remove(path))
		default:
			t.Errorf("the scenario %s is gone; go test ./internal/lab/scenario -update removes its transcript", name)
		}
	}
}

func TestSnapshotsAfterEveryStepChangeNoByte(t *testing.T) {
	eachBuiltin(t, func(t *testing.T, s *scenario.Scenario) {
		plain, restored := s.Play(scenario.Options{}), s.Play(scenario.Options{Snapshots: true})
		require.Empty(t, restored.Failures)
		opts := ladder.Options{Hex: true}
		require.Equal(t, ladder.Text(plain.Entries, opts), ladder.Text(restored.Entries, opts))
	})
}

func TestTheSharedScenariosPass(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(testenv.Shared(t, "scenarios"), "*", "*.txt"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	next, err := filepath.Glob(filepath.Join(testenv.Shared(t, "scenarios"), "next", "*", "*.txt"))
	require.NoError(t, err)
	for _, path := range append(paths, next...) {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		if s, err := scenario.Parse(path, data); assert.NoError(t, err) {
			assert.Empty(t, s.Play(scenario.Options{}).Failures)
		}
	}
}

func TestFind(t *testing.T) {
	for _, name := range []string{"basic/wake-up", "wake-up", "Wake-Up.TXT", "basic/wake-up.txt"} {
		assert.Equal(t, []string{"basic/wake-up"}, scenario.Find(name), name)
	}
	for _, name := range []string{"", "basic", "up", "amf/wake-up"} {
		assert.Empty(t, scenario.Find(name), name)
	}
	_, err := scenario.Builtin("basic/nothing")
	assert.ErrorIs(t, err, os.ErrNotExist)
}
