package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/testenv"
)

type result struct {
	code           int
	stdout, stderr string
}

func call(stdin string, args ...string) result {
	var stdout, stderr strings.Builder
	code := run(args, strings.NewReader(stdin), &stdout, &stderr)
	return result{code, stdout.String(), stderr.String()}
}

// inFolder moves the test to a new directory with these files.
func inFolder(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for name, text := range files {
		require.NoError(t, os.WriteFile(name, []byte(text), 0o644))
	}
}

func TestNoArgumentShowsTheWholeWakeUpFromAnyDirectory(t *testing.T) {
	inFolder(t, nil)
	got := call("")
	require.Equal(t, result{0, got.stdout, ""}, got)
	rest := got.stdout
	for _, step := range []string{
		"UEContextRelease", "[session 5 idle]", "-- 30s --", "[buffers 3 packets]", "SessionReport", "[session 5 activating]",
		"N1N2MessageTransfer", "Paging", "ServiceRequest", "ResourceSetup", "[forward]", "= 3 packets", "[session 5 activated]",
	} {
		var found bool
		_, rest, found = strings.Cut(rest, step)
		require.True(t, found, "%s is missing or out of order in\n%s", step, got.stdout)
	}
	for line := range strings.SplitSeq(got.stdout, "\n") {
		assert.LessOrEqual(t, len(line), 100, line)
	}
}

func TestEveryListedNamePrintsItsTranscript(t *testing.T) {
	inFolder(t, nil)
	list := call("", "-list")
	require.Zero(t, list.code)
	names := strings.Fields(list.stdout)
	require.Contains(t, names, "smf/guard-expires")
	for _, name := range names {
		want, err := os.ReadFile(filepath.Join(testenv.Root(), "testdata", "transcripts", name+".txt"))
		require.NoError(t, err)
		require.Equal(t, result{0, strings.ReplaceAll(string(want), "\r\n", "\n"), ""}, call("", name))
	}
}

func TestANameNeedsNoGroupAndAFileComesFirst(t *testing.T) {
	inFolder(t, map[string]string{"retry-after": "# Mine\nsession 5"})
	assert.Regexp(t, "^smf/guard-expires: ", call("", "Guard-Expires").stdout)
	assert.Regexp(t, "^retry-after: Mine\n", call("", "retry-after").stdout)
	assert.Regexp(t, "^stdin: Piped\n", call("# Piped\nsession 5", "-").stdout)
}

func TestFlags(t *testing.T) {
	// The answer to the first modification: SEID 5, then the cause "accepted" (TS 29.244 7.2.2, 8.2.1).
	const response = `213500110000000000000005[0-9a-f]{6}000013000101`
	assert.NotRegexp(t, response, call("").stdout)
	assert.Regexp(t, response, call("", "-hex").stdout)
	assert.Regexp(t, `^sequenceDiagram\n(?s:.*)AMF->>UE: Paging`, call("", "-mermaid").stdout)
	assert.Regexp(t, `^sequenceDiagram\n(?s:.*)`+response, call("", "--mermaid", "wake-up", "-hex").stdout)
	assert.Equal(t, result{0, usage, ""}, call("", "-h"))
}

func TestExitCodes(t *testing.T) {
	const restless = "config upf=sticky\nsession 5\nan-release 3gpp\nue silent\ndownlink 5\n"
	inFolder(t, map[string]string{
		"good.txt":    "\ufeffSESSION\t5\r\n\r\nexpect state 5 activated\r\n",
		"fails.txt":   "session 5\nexpect state 5 idle\n",
		"wrong.txt":   "session 5\nan-release wifi\n",
		"big.txt":     strings.Repeat("session 5\n", scenario.MaxSize/10+1),
		"long.txt":    restless + "wait 10000h\n",
		"packets.txt": "session 5\ndownlink 5 packets=999999999\n",
	})
	for _, c := range []struct {
		args   string
		code   int
		drawn  int // diagrams
		stderr string
	}{
		{"good.txt wake-up", 0, 2, "^$"},
		{"fails.txt", 1, 1, "^fails.txt:2: expect state 5 idle: wanted idle, got activated\n$"},
		{"fails.txt good.txt", 1, 2, "^fails.txt:2: "},
		{"wrong.txt", 2, 0, `^wrong.txt:2: wrong access "wifi"; want one of 3gpp, non-3gpp`},
		{"wrong.txt fails.txt good.txt", 2, 2, "^wrong.txt:2: .*\nfails.txt:2: "},
		{"big.txt", 2, 0, "^big.txt: .* over 1 MiB"},
		{"long.txt", 2, 0, "^long.txt:6: wait 10000h: the scenario is too long"},
		{"packets.txt", 2, 0, "^packets.txt:2: .* from 1 to 1000000"},
		{"missing.txt", 2, 0, "^missing.txt: no such file or built-in scenario; -list"},
		{".", 2, 0, `^\. is a directory`},
		{"-colour", 2, 0, "-colour\n\nUsage: "},
		{"-list good.txt", 2, 0, "-list takes no scenario"},
	} {
		t.Run(c.args, func(t *testing.T) {
			got := call("", strings.Fields(c.args)...)
			assert.Equal(t, c.code, got.code)
			assert.Equal(t, c.drawn, strings.Count(got.stdout, "\n   session 5\n")+strings.Count(got.stdout, "\n   SESSION 5\n"))
			assert.Regexp(t, c.stderr, got.stderr)
		})
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space") }

func TestOutputThatIsLostIsAnError(t *testing.T) {
	var stderr strings.Builder
	assert.Equal(t, 2, run(nil, nil, fullDisk{}, &stderr))
	assert.Equal(t, "no space\n", stderr.String())
}
