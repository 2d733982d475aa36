package scenario

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/internal/lab/testenv"
)

func manual(t *testing.T) string {
	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "scenarios.md"))
	require.NoError(t, err)
	return strings.ReplaceAll(string(page), "\r\n", "\n")
}

func TestTheManualHasEveryWord(t *testing.T) {
	var words []string
	for _, c := range commands {
		words = append(words, c.name)
	}
	a := &args{scope: new(scope)}
	for _, o := range slices.Concat(a.networkSettings(), a.smfSettings(), a.amfSettings()) {
		words = append(words, strings.TrimSuffix(o.key, "="))
	}
	for _, n := range sim.Names() {
		words = append(words, n.String())
	}
	page := manual(t)
	for _, word := range words {
		assert.True(t, regexp.MustCompile("`"+word+"[` =]").MatchString(page), "docs/scenarios.md lacks %q", word)
	}
}

func TestTheManualsExamplePasses(t *testing.T) {
	_, rest, found := strings.Cut(manual(t), "```text\n")
	require.True(t, found)
	example, _, _ := strings.Cut(rest, "```")
	s, err := Parse("example", []byte(example))
	require.NoError(t, err)
	assert.Empty(t, s.Play(Options{}).Failures)
}
