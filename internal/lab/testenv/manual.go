package testenv

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Drawn requires that a page of the manual has each block between "<!-- drawn: NAME -->" and "<!-- end -->". With update it
// puts them there instead.
func Drawn(t *testing.T, page string, blocks map[string]string, update bool) {
	t.Helper()
	const end = "<!-- end -->"
	path := filepath.Join(Root(), "docs", page)
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	got := strings.ReplaceAll(string(data), "\r\n", "\n")
	want := got
	for name, block := range blocks {
		begin := "<!-- drawn: " + name + " -->"
		head, rest, _ := strings.Cut(want, begin)
		_, tail, found := strings.Cut(rest, end)
		require.True(t, found, "%s has no place for %s", page, name)
		want = head + begin + "\n\n" + block + "\n" + end + tail
	}
	if update {
		require.NoError(t, os.WriteFile(path, []byte(want), 0o644))
		return
	}
	assert.Equal(t, want, got, "run this package's tests with -update")
}
