// Package testenv finds what tests need from outside the repository, and skips a test that cannot
// have it. It also has the helpers that the tests of several packages share.
package testenv

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Root returns the directory of the root module.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// Shared returns the path of a file in the folder "shared" beside the repository. That folder holds
// third-party captures and schemas, which the repository does not carry. The test is skipped where
// the folder is absent.
func Shared(t testing.TB, name string) string {
	t.Helper()
	dir := filepath.Join(Root(), "..", "shared")
	if _, err := os.Stat(dir); err != nil {
		t.Skipf("no folder ../shared beside the repository, so no %s", name)
	}
	return filepath.Join(dir, name)
}

// Vectors reads the captured messages of shared/vectors/name, one JSON value a line.
func Vectors[T any](t testing.TB, name string) []T {
	t.Helper()
	data, err := os.ReadFile(Shared(t, filepath.Join("vectors", name)))
	if err != nil {
		t.Fatal(err)
	}
	var vectors []T
	for dec := json.NewDecoder(bytes.NewReader(data)); dec.More(); {
		var v T
		if err := dec.Decode(&v); err != nil {
			t.Fatalf("%s: vector %d: %v", name, len(vectors)+1, err)
		}
		vectors = append(vectors, v)
	}
	return vectors
}

// Program returns the path of an installed program. Without it the test is skipped, or fails under
// CI=true.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	switch {
	case err == nil:
	case os.Getenv("CI") == "true":
		t.Fatalf("%s is not installed, and CI=true allows no skipping", name)
	default:
		t.Skipf("%s is not installed", name)
	}
	return path
}
