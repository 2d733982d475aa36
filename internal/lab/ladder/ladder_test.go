package ladder_test

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/ladder"
	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/sim"
)

func entries(t *testing.T, text string) []sim.Entry {
	t.Helper()
	s, err := scenario.Parse("f", []byte(text))
	require.NoError(t, err)
	return s.Play(scenario.Options{}).Entries
}

// fates has a message that arrives, one that is lost, one that is held, and user data.
const fates = `session 5
downlink 5
an-release 3gpp
lose Paging
hold ServiceRequest
downlink 5
wait 4s
expect delivered 5 2`

func TestTheArrows(t *testing.T) {
	text := ladder.Text(entries(t, fates), ladder.Options{})
	for _, row := range []string{
		`UE +gNB +AMF +SMF +UPF`,
		` \|<=+ 1 packet of session 5 =+\|`,
		` \| +\|-+ UEContextRelease -+>\| +\| +\|`,
		` \| +\| +\| +\|<-+ SessionReport -+\|`,
		` \| +\| +\| +\[session 5 idle\] +\|`,
		` \|x-+ Paging -+\| +\| +\|`,
		` \|\.+ ServiceRequest \.+ \| +\| +\|`,
		`-- 0s -- wait 4s -+`,
		`\.\. 4s \.+`,
		` \| +\| FAILED: line 8: expect delivered 5 2: wanted 2, got 1 +\| +\|`,
	} {
		assert.Regexp(t, "(?m)^"+row+"$", text)
	}
}

func TestMermaid(t *testing.T) {
	text := ladder.Text(entries(t, fates), ladder.Options{Mermaid: true, Title: "a<b; #1"})
	assert.True(t, strings.HasPrefix(text, "sequenceDiagram\n    participant UE\n    participant gNB\n"), text)
	for _, statement := range []string{
		"Note over UE,UPF: a#60;b#59; #35;1",
		"UPF-->>UE: 1 packet of session 5",
		"gNB->>AMF: UEContextRelease<br/>user-inactivity",
		"Note over SMF: session 5 idle",
		"AMF-xUE: Paging<br/>1 of 3 (lost)",
		"UE-)AMF: ServiceRequest<br/>mobile-terminated (held)",
	} {
		assert.Contains(t, text, "\n    "+statement+"\n")
	}
}

func TestEveryScenarioFitsTheWidthAndMermaidsGrammar(t *testing.T) {
	const node = `(UE|gNB|AMF|SMF|UPF)`
	statement := regexp.MustCompile(`^(sequenceDiagram|    participant ` + node + `|    (Note over ` + node + `(,` + node +
		`)?|` + node + `--?(>>|x|\))` + node + `): ([^#;<>]|#\d+;|<br/>)+)?$`)
	for _, name := range scenario.Names() {
		s, err := scenario.Builtin(name)
		require.NoError(t, err)
		run := s.Play(scenario.Options{})
		opts := ladder.Options{Title: s.Title(), Hex: true}
		for line := range strings.SplitSeq(ladder.Text(run.Entries, opts), "\n") {
			require.LessOrEqual(t, len(line), ladder.Width, "%s: %s", name, line)
		}
		opts.Mermaid = true
		for line := range strings.SplitSeq(ladder.Text(run.Entries, opts), "\n") {
			require.True(t, statement.MatchString(line), "%s: %s", name, line)
		}
	}
}

func TestLongWordsAreBrokenAndKept(t *testing.T) {
	long := strings.Repeat("待", 300)
	text := ladder.Text(entries(t, "session 5\n# "+long+"\nservice-request 3gpp sessions=5"+strings.Repeat(",5", 200)),
		ladder.Options{Title: long})
	for line := range strings.SplitSeq(text, "\n") {
		require.LessOrEqual(t, len(line), ladder.Width, line)
		require.True(t, utf8.ValidString(line), line)
	}
	assert.Equal(t, 600, strings.Count(text, "待"))
}

func TestACommentStandsBelowTheHeadingOfItsCommand(t *testing.T) {
	text := ladder.Text(entries(t, "session 5\n# Why.\ndownlink 5\n# The end."), ladder.Options{})
	assert.Regexp(t, `downlink 5 -+\n # Why\.\n.*packet.*\n # The end\.\n$`, text)
}

func TestMessagesNameTheirSessionOnlyAmongSeveral(t *testing.T) {
	const label = "session 5: inactivity"
	assert.NotContains(t, ladder.Text(entries(t, "session 5\ninactivity 5"), ladder.Options{}), label)
	assert.Contains(t, ladder.Text(entries(t, "session 5\nsession 6\ninactivity 5"), ladder.Options{}), label)
}

func TestTimes(t *testing.T) {
	for _, want := range []string{"0s", "1.9s", "30s", "2m", "10m", "1m30s", "1h", "1h10m", "1h0m30s"} {
		at, err := time.ParseDuration(want)
		require.NoError(t, err)
		text := ladder.Text([]sim.Entry{{At: at, Kind: scenario.Command, Text: "x"}}, ladder.Options{})
		assert.Contains(t, text, "-- "+want+" -- x -")
	}
}

func TestHexCanBePastedTogether(t *testing.T) {
	run := entries(t, "session 5\nan-release 3gpp\ndownlink 5")
	joined := regexp.MustCompile(`\n \|   \|   (\S)`).ReplaceAllString(ladder.Text(run, ladder.Options{Hex: true}), "$1")
	var pfcp, containers, bodies int
	for _, e := range run {
		if e.Kind != sim.Arrived {
			continue
		}
		m := e.Message
		if m.PFCP != nil {
			pfcp++
			assert.Contains(t, joined, "B):"+hex.EncodeToString(m.PFCP)+"\n")
		}
		for _, c := range m.Containers {
			containers++
			assert.Contains(t, joined, "B):"+hex.EncodeToString(c.Bytes)+"\n")
		}
		if json.Valid(m.SBI.Body) {
			bodies++
			assert.Contains(t, joined, "JSON:"+string(m.SBI.Body)+"\n")
		}
	}
	assert.Equal(t, []int{6, 4, 4}, []int{pfcp, containers, bodies})
}

type fullDisk struct{}

var errFull = errors.New("no space")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestWriteReportsItsError(t *testing.T) {
	assert.ErrorIs(t, ladder.Write(fullDisk{}, entries(t, fates), ladder.Options{}), errFull)
}
