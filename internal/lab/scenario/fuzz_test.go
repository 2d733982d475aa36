package scenario_test

import (
	"encoding/binary"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/ladder"
	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/testdata"
)

// FuzzFile parses, plays and draws any bytes.
func FuzzFile(f *testing.F) {
	for _, name := range scenario.Names() {
		data, err := testdata.Files.ReadFile("scenarios/" + name + ".txt")
		require.NoError(f, err)
		f.Add(data)
	}
	f.Add([]byte(inUTF16(binary.BigEndian, "\ufeff# 待機\r\n"+idle)))
	f.Add([]byte(restless + "wait 10000h"))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := scenario.Parse("f", data)
		if err != nil {
			require.Regexp(t, `^f(:\d+)?: `, err.Error())
			require.Less(t, len(err.Error()), 4*len(data)+2000)
			return
		}
		run := s.Play(scenario.Options{})
		for _, err := range run.Failures {
			require.Regexp(t, `^f:\d+: `, err.Error())
		}
		// A line or a message leaves a few entries.
		require.Less(t, len(run.Entries), 8*(len(data)+len(sent(run))))
		require.Less(t, len(sent(run)), scenario.MaxMessages+1000)
		const drawn = 1000 // entries; the rest would only slow the search
		text := ladder.Text(run.Entries[:min(len(run.Entries), drawn)], ladder.Options{Title: s.Title(), Hex: true})
		for line := range strings.SplitSeq(text, "\n") {
			require.LessOrEqual(t, len(line), ladder.Width, line)
		}
	})
}
