package scenario_test

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/sim"
)

func parse(t *testing.T, text string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse("f", []byte(text))
	require.NoError(t, err)
	return s
}

func play(t *testing.T, text string) *scenario.Run {
	t.Helper()
	return parse(t, text).Play(scenario.Options{})
}

// sent returns the messages of a run with their times.
func sent(run *scenario.Run) (messages []string) {
	for _, e := range run.Entries {
		if e.Kind == sim.Sent {
			messages = append(messages, e.At.String()+" "+e.Message.String())
		}
	}
	return messages
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestFilesWorkAsPeopleSaveThem(t *testing.T) {
	const text = `# Two flows
session 5 flows=1:9:8,2:1:2:gbr always-on
an-release 3gpp cause=redirection
amf answers 409 HIGHER_PRIORITY_REQUEST_ONGOING retry-after=1500ms
downlink 5 qfi=2 packets=3
wait 1m
expect sent Paging 1
expect upf 5 forward
expect delivered 5 3
`
	const bom = "\ufeff"
	want := sent(play(t, text))
	require.NotEmpty(t, want)
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }
	for name, variant := range map[string]string{
		"byte-order mark":     bom + text,
		"files joined":        replace("\n", "\n"+bom),
		"UTF-16LE":            inUTF16(binary.LittleEndian, bom+replace("\n", "\r\n")),
		"UTF-16BE":            inUTF16(binary.BigEndian, bom+text),
		"UTF-16LE, no mark":   inUTF16(binary.LittleEndian, text),
		"UTF-16BE, no mark":   inUTF16(binary.BigEndian, text),
		"Latin-1 comment":     replace("Two", "Zw\xf6"),
		"CRLF":                replace("\n", "\r\n"),
		"CR":                  replace("\n", "\r"),
		"no last line end":    strings.TrimSpace(text),
		"end-of-file mark":    text + "\x1a",
		"tabs":                replace(" ", "\t", "\n", "\t\n\t"),
		"no-break spaces":     replace(" ", "\u00a0"),
		"blanks around signs": replace("=", " = ", ",", ", "),
		"upper case":          strings.ToUpper(text),
		"lower case":          strings.ToLower(text),
		"blank lines":         "\n" + replace("\n", "\n\n \n"),
		"comments":            replace("\n", " # why\n#\n"),
	} {
		t.Run(name, func(t *testing.T) {
			run := play(t, variant)
			assert.Empty(t, run.Failures)
			assert.Equal(t, want, sent(run))
		})
	}
}

func TestLinesAreCountedAsAnEditorDoes(t *testing.T) {
	for _, end := range []string{"\n", "\r\n", "\r"} {
		text := strings.Join([]string{"# title", "", "session 5", "dance"}, end)
		for _, data := range []string{text, inUTF16(binary.LittleEndian, "\ufeff"+text)} {
			_, err := scenario.Parse("my.txt", []byte(data))
			assert.ErrorContains(t, err, "my.txt:4: ", "%q", data)
		}
	}
}

func TestAWrongLineIsRefusedWithWhatIsValid(t *testing.T) {
	for line, want := range map[string]string{
		"downlnk 5":                           `wrong command "downlnk"; want one of config, session, register, profile, an-release,`,
		"ue sleeps":                           `wrong word after "ue" "sleeps"; want one of silent, answers, misses, area,`,
		"expect":                              `missing word after "expect"; want one of state, access, upf,`,
		"an-release wifi":                     `wrong access "wifi"; want one of 3gpp, non-3gpp (usage: an-release ACCESS`,
		"an-release":                          `missing access; want one of 3gpp, non-3gpp`,
		"an-release 3gpp cause=rain":          `wrong cause "rain"; want one of unspecified,`,
		"enable-reachability now":             `"now" is one word too many`,
		"downlink 6":                          `unknown session 6; the session lines so far set up {5}`,
		"downlink 5 size=1":                   `wrong option "size="; want one of qfi=, dscp=, packets=`,
		"downlink 5 qfi=2":                    `session 5 has no QFI 2`,
		"downlink 5 dscp=64":                  `wrong dscp "64"; want a number from 0 to 63`,
		"downlink 5 packets=1 packets=2":      `packets= is given twice`,
		"downlink 5 packets=999999999":        `want a number from 1 to 1000000`,
		"session 0":                           `wrong session ID "0"; want a number from 1 to 15`,
		"session 16":                          `wrong session ID "16"`,
		"session 5":                           `session 5 is set up already`,
		"session 6 flows=1:9":                 `wrong flow "1:9"; want QFI:5QI:ARP or QFI:5QI:ARP:gbr`,
		"session 6 flows=1:9:16":              `wrong ARP "16"; want a number from 1 to 15`,
		"session 6 flows=1:9:8,1:8:8":         `QFI`,
		"service-request non-3gpp":            `put "register non-3gpp" first`,
		"service-request 3gpp sessions=5,":    `missing session ID`,
		"wait 5":                              `wrong duration "5"; want a time with its unit`,
		"wait -1s":                            `wrong duration "-1s"`,
		"wait 1000000h":                       `of 100 years at most`,
		"hold Page":                           `wrong message "Page"; want one of SessionReport,`,
		"refuse Paging":                       `wrong message "Paging"; want one of SessionModification, N1N2MessageTransfer,`,
		"amf answers 99 UNSPECIFIED":          `wrong status "99"; want a number from 200 to 599`,
		"amf answers 409 BUSY":                `HIGHER_PRIORITY_REQUEST_ONGOING`,
		"ue area=far":                         `wrong value "far"; want one of allowed, non-allowed`,
		"ue profile edrx-cycle=1m":            `a cycle that holds its window`,
		"config":                              `missing option; want one of upf=,`,
		"config notify=no":                    `wrong notify "no"; want one of off, on`,
		"config guard=0s":                     `wrong guard "0s"; want a time above zero`,
		"config async=on async=off":           `async is on already`,
		"config ppi=46":                       `wrong pair "46"; want DSCP:PPI`,
		"config ppi=46:8":                     `PPI`,
		"config strategy=colour:1":            `wrong option "colour="; want one of 5qi=,`,
		"expect state 5 up":                   `want one of idle, activating, activated, deactivated, released`,
		"expect state 5 idle leg=3gpp":        `session 5 is not multi-access`,
		"expect upf 5 keep":                   `want one of buffer+notify, buffer, drop, forward`,
		"expect sent Paging 4..1":             `wrong count "4..1"; want a number, or a range such as 1..4`,
		"profile 6":                           `missing setting; want always-on=on or always-on=off`,
		"ue establishes 6 always-on":          `wrong option "always-on"; want one of access=, flows=, asks-always-on,`,
		"modify 5 asks-always-on":             `wrong option "asks-always-on"`,
		"hold CreateSMContext":                `wrong message "CreateSMContext"`,
		"expect indication 5 on":              `want one of absent, not-allowed, required`,
		"expect delivered 5":                  `missing count`,
		strings.Repeat("x", 100_000) + " foo": `wrong command "` + strings.Repeat("x", 48) + `..."`,
	} {
		_, err := scenario.Parse("my.txt", []byte("session 5\n"+line+"\n"))
		if assert.ErrorContains(t, err, want) {
			assert.Regexp(t, `^my\.txt:2: `, err.Error())
		}
	}
}

func TestWhatIsNoScenarioIsRefused(t *testing.T) {
	for data, want := range map[string]string{
		"":                              "my.txt: the file has no command",
		"# only this\n":                 "my.txt: the file has no command",
		"\x7fELF\x02\x01\x00\x00":       "my.txt: the file is not text",
		"\xff\xfes\x00e":                "my.txt: the file is cut short",
		"\xff\xfe\x00\x00s\x00\x00\x00": "my.txt: the file is not text in UTF-8 or UTF-16",
	} {
		_, err := scenario.Parse("my.txt", []byte(data))
		assert.ErrorContains(t, err, want)
	}
}

func TestTheTitleIsTheCommentAtTheTop(t *testing.T) {
	assert.Equal(t, "f: One. Two.", parse(t, "# One.\n\n## Two.\nsession 5\n# Three.").Title())
	assert.Equal(t, "f", parse(t, "session 5 # One.").Title())
}
